//! Tells a script that was started through its `#!` line from a command that was typed. All that follows the script's
//! name is then the script's own, `--help` included.

use crate::run_cache::is_runnable;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// No system reads more of the line.
const LONGEST_LINE: u64 = 512;

/// This process's arguments, as they would be typed.
pub fn command_line() -> Vec<OsString> {
    let given: Vec<OsString> = std::env::args_os().collect();
    (1..given.len()).find_map(|script| as_typed(&given, script, &first_line(given[script].as_ref())?)).unwrap_or(given)
}

/// Of a file that the system could have started under this name.
fn first_line(script: &Path) -> Option<String> {
    if !script.as_os_str().as_encoded_bytes().contains(&b'/') || !is_runnable(script) {
        return None;
    }
    let mut start = Vec::new();
    File::open(script).ok()?.take(LONGEST_LINE).read_to_end(&mut start).ok()?;
    Some(String::from_utf8_lossy(start.strip_prefix(b"#!")?).lines().next()?.to_owned())
}

/// None unless `line` is what put the words before `given[script]` there.
fn as_typed(given: &[OsString], script: usize, line: &str) -> Option<Vec<OsString>> {
    // Linux passes all the words after the interpreter as one.
    let before = given[1..script].iter().map(|word| word.to_str()).collect::<Option<Vec<_>>>()?;
    let mut words: Vec<&str> = before.iter().flat_map(|word| word.split_whitespace()).collect();
    let written: Vec<&str> = line.split_whitespace().collect();
    let interpreter = written.strip_suffix(&words[..])?.last()?;
    if Path::new(interpreter).file_name() != Path::new(&given[0]).file_name() {
        return None;
    }
    if !words.iter().any(|word| matches!(*word, "run" | "watch")) {
        words.insert(0, "run");
    }
    let options = words.into_iter().filter(|&word| word != "--").chain(["--"]).map(OsString::from);
    Some(given[..1].iter().cloned().chain(options).chain(given[script..].iter().cloned()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_words_of_the_line_make_a_script() {
        for (given, line, expected) in [
            ("chad|./s|-h", "/usr/bin/env chad", Some("chad|run|--|./s|-h")),
            ("chad|run|./s|--|a b", "/usr/bin/env -S chad run", Some("chad|run|--|./s|--|a b")),
            ("/b/chad|run -O0|./s", " /b/chad run -O0", Some("/b/chad|run|-O0|--|./s")),
            ("chad|build|./s", "/usr/bin/env -S chad run", None),
            ("chad|run|./s|-g", "/usr/bin/env chad", None),
            ("chad|./s", "/usr/bin/env node", None),
        ] {
            let words = |text: &str| text.split('|').map(OsString::from).collect::<Vec<_>>();
            let script = words(given).iter().position(|word| word == "./s").unwrap();
            assert_eq!(as_typed(&words(given), script, line), expected.map(words), "{given}");
        }
    }
}
