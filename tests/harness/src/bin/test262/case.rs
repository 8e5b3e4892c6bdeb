//! One test of test262, and what its front matter asks for.

use anyhow::{Context, Result};
use chad_harness::process::Outcome;
use std::fs;
use std::path::{Path, PathBuf};

/// Tests of these features need something that chad leaves out. Those that need `eval` show by failing in Node.
const LEFT_OUT: [&str; 5] = ["Temporal", "SharedArrayBuffer", "Atomics", "cross-realm", "ShadowRealm"];

pub struct Case {
    /// Its path from the checkout's `test` folder.
    pub name: String,
    pub path: PathBuf,
    pub source: String,
    flags: Vec<String>,
    features: Vec<String>,
    includes: Vec<String>,
    /// The phase and the class of the error that it must end with.
    negative: Option<(String, String)>,
}

/// The names of the tests in a folder of `root`, sorted.
pub fn find(root: &Path, folder: &str) -> Result<Vec<String>> {
    let path = root.join(folder);
    let mut names = Vec::new();
    for entry in fs::read_dir(&path).with_context(|| format!("cannot read {}", path.display()))? {
        let entry = entry?;
        let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            names.extend(find(root, &name)?);
        } else if name.ends_with(".js") && !name.contains("_FIXTURE") {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

/// The words under a key of the front matter, be they written as `[a, b]`, as a list or as a map.
fn words(front_matter: &str, key: &str) -> Vec<String> {
    let mut lines = front_matter.split(['\n', '\r']).skip_while(|line| !line.starts_with(key));
    let Some(first) = lines.next() else { return Vec::new() };
    let more = lines.take_while(|line| line.is_empty() || line.starts_with([' ', '-']));
    std::iter::once(&first[key.len()..])
        .chain(more)
        .flat_map(|line| line.split([' ', ',', '[', ']']))
        .filter(|word| !matches!(*word, "" | "-"))
        .map(str::to_owned)
        .collect()
}

impl Case {
    pub fn read(root: &Path, name: &str) -> Result<Self> {
        let path = root.join(name);
        let source = fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let front_matter = source.split_once("/*---").and_then(|(_, rest)| rest.split_once("---*/"));
        let (front_matter, _) = front_matter.with_context(|| format!("{name} has no front matter"))?;
        let negative = words(front_matter, "negative:");
        let field = |key: &str| negative.iter().skip_while(|word| *word != key).nth(1).cloned();
        Ok(Self {
            name: name.to_owned(),
            path,
            flags: words(front_matter, "flags:"),
            features: words(front_matter, "features:"),
            includes: words(front_matter, "includes:"),
            negative: field("phase:").zip(field("type:")),
            source,
        })
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|other| other == flag)
    }

    pub fn is_left_out(&self) -> bool {
        self.features.iter().any(|feature| LEFT_OUT.iter().any(|left_out| feature.starts_with(left_out)))
    }

    /// Whether it must be refused before it runs.
    pub fn is_invalid(&self) -> bool {
        self.negative.as_ref().is_some_and(|(phase, _)| phase != "runtime")
    }

    /// The files of test262's `harness` folder that run before it.
    pub fn harness_files(&self) -> Vec<&str> {
        let done = self.has_flag("async").then_some("doneprintHandle.js");
        ["sta.js", "assert.js"].into_iter().chain(done).chain(self.includes.iter().map(String::as_str)).collect()
    }

    /// The text to run. A script becomes a CommonJS module, in which `this` is still the global object.
    pub fn text(&self, prefer_strict: bool) -> String {
        if self.has_flag("module") || self.has_flag("raw") {
            return self.source.clone();
        }
        let is_strict = self.has_flag("onlyStrict") || prefer_strict && !self.has_flag("noStrict");
        let directive = if is_strict { "\"use strict\";" } else { "" };
        match self.negative {
            Some(_) => format!("{directive}{}", self.source),
            None => format!("(function () {{{directive}{}\n}}).call(globalThis);\n", self.source),
        }
    }

    /// Why a run of it failed, if it did.
    pub fn fault_in(&self, run: &Outcome) -> Option<String> {
        let line = |prefix: &str| run.stdout.lines().find_map(|line| line.strip_prefix(prefix));
        let fault = match (line("Test262:Threw:"), &self.negative) {
            (Some(error), Some((_, class))) if error.starts_with(&format!("{class}:")) => return None,
            (Some(error), _) => error,
            (None, _) if !run.status.success() => return Some(format!("{}: {}", run.status, first_lines(&run.stderr))),
            (None, Some(_)) => "it threw nothing",
            (None, None) if line("Test262:Ended").is_none() => "it did not end",
            (None, None) => match line("Test262:AsyncTestFailure:") {
                Some(error) => error,
                None if self.has_flag("async") && line("Test262:AsyncTestComplete").is_none() => "$DONE was not called",
                None => return None,
            },
        };
        Some(fault.to_owned())
    }
}

/// The start of what a program wrote, on one line.
pub fn first_lines(text: &str) -> String {
    text.lines().filter(|line| !line.is_empty()).take(2).collect::<Vec<_>>().join(" ").chars().take(300).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::unix::process::ExitStatusExt;
    use std::process::ExitStatus;

    fn case(front_matter: &str) -> Case {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.js"), format!("/*---\n{front_matter}\n---*/\n")).unwrap();
        Case::read(folder.path(), "a.js").unwrap()
    }

    fn passes(case: &Case, wait_status: i32, stdout: &str) -> bool {
        let run = Outcome { status: ExitStatus::from_raw(wait_status), stdout: stdout.into(), stderr: String::new() };
        case.fault_in(&run).is_none()
    }

    #[test]
    fn lists_are_read_in_both_notations() {
        let case = case(
            "info: |\n  flags: [raw]\nincludes:\n  - a.js\n  - b.js\nflags: [async]\nfeatures: [x, Atomics.pause]",
        );
        assert_eq!(case.harness_files(), ["sta.js", "assert.js", "doneprintHandle.js", "a.js", "b.js"]);
        assert!(case.is_left_out() && !case.has_flag("raw"));
    }

    #[test]
    fn a_test_passes_only_by_ending_as_it_should() {
        let (plain, waiting) = (case(""), case("flags: [async]"));
        assert!(passes(&plain, 0, "Test262:Ended\n"));
        assert!(!passes(&plain, 0, "") && !passes(&plain, 11, "Test262:Ended\n"));
        assert!(!passes(&plain, 0, "Test262:Threw:Test262Error: no\n"));
        assert!(passes(&waiting, 0, "Test262:Ended\nTest262:AsyncTestComplete\n"));
        assert!(!passes(&waiting, 0, "Test262:Ended\n"));

        let negative = case("negative:\n  phase: runtime\n  type: TypeError");
        assert!(passes(&negative, 0, "Test262:Threw:TypeError: no\n") && !negative.is_invalid());
        assert!(!passes(&negative, 0, "Test262:Threw:RangeError: no\n") && !passes(&negative, 0, "Test262:Ended\n"));
    }
}
