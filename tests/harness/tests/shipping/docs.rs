//! Runs the examples in README.md and docs/. docs/testing.md describes the comments that steer this.

use crate::support::{Expect, SYSTEM_PATH, Sandbox, tree};
use chad_harness::{checkout, tool};
use std::fs;
use std::os::unix::fs::symlink;

struct Example<'a> {
    line: usize,
    language: &'a str,
    /// The text of the `<!-- example: ... -->` on the line before.
    note: &'a str,
    code: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut found, mut lines, mut note) = (Vec::new(), page.lines().map(str::trim_start).enumerate(), "");
    while let Some((index, line)) = lines.next() {
        if let Some(language) = line.strip_prefix("```") {
            let code = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```").collect();
            found.push(Example { line: index + 1, language, note, code });
        }
        note = line.strip_prefix("<!-- example: ").and_then(|note| note.strip_suffix(" -->")).unwrap_or("");
    }
    found
}

impl Example<'_> {
    /// The shell script that tries it, if there is to be one.
    fn script(&self, sandbox: &Sandbox) -> Result<Option<String>, String> {
        let text = self.code.join("\n") + "\n";
        if let Some(name) = self.note.strip_prefix("save as ") {
            sandbox.write(name, text);
            return Ok(None);
        }
        let (action, reason) = self.note.split_once(": ").unwrap_or((self.note, ""));
        match (self.language, action) {
            _ if reason.is_empty() && !action.is_empty() => Err("its comment gives no reason".into()),
            (_, "skip") => Ok(None),
            ("text", "") if !text.starts_with("$ ") => Ok(None),
            ("ts" | "tsx" | "js", "" | "check") => {
                let name = format!("example.{}", self.language);
                sandbox.write(&name, text);
                Ok(Some(format!("chad {} {name}", if action.is_empty() { "run -O0" } else { "check" })))
            }
            ("sh", "") => Ok(Some(text)),
            ("sh", _) if action.starts_with("skip `") => {
                let mut code = self.code.clone();
                for start in action.split('`').skip(1).step_by(2) {
                    let count = code.len();
                    code.retain(|line| !line.starts_with(start));
                    if code.len() == count {
                        return Err(format!("no line begins with `{start}`"));
                    }
                }
                Ok(Some(code.join("\n")))
            }
            _ => Err("nothing runs it: see \"Examples in the docs\" in docs/testing.md".into()),
        }
    }
}

/// The project that the pages speak of.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    for (from, to) in [("tests/docs", "."), ("examples", "examples")] {
        for (name, content) in tree(&checkout().join(from)) {
            sandbox.write(&format!("{to}/{}", name.display()), content);
        }
    }
    symlink(tool("CHAD"), sandbox.home().join("chad")).unwrap();
    sandbox
}

#[test]
fn every_example_in_the_docs_works() {
    let manual =
        tree(&checkout().join("docs")).into_iter().filter(|(name, _)| name.extension().is_some_and(|it| it == "md"));
    let readme = ("../README.md".into(), fs::read(checkout().join("README.md")).unwrap());
    let (mut faults, mut tried) = (Vec::new(), 0);
    for (name, page) in manual.chain([readme]) {
        let (page, sandbox) = (String::from_utf8(page).unwrap(), project());
        // A home of its own, which `chad clean` may empty, with the SDKs and the checker that are there already.
        let home = sandbox.home().join(".chad");
        fs::create_dir(&home).unwrap();
        symlink(tool("CHAD_HOME").join("sdk"), home.join("sdk")).unwrap();
        for example in examples(&page) {
            let run = |script: String| {
                tried += 1;
                let mut shell = sandbox.shell(&script);
                shell.env("PATH", format!("{}:{SYSTEM_PATH}", sandbox.home().display())).env("CHAD_HOME", &home);
                let outcome = shell.env("CHAD_CACHE_DIR", tool("CHAD_HOME").join("cache")).outcome();
                outcome.succeeded().map(drop).map_err(|error| error.to_string())
            };
            if let Err(fault) = example.script(&sandbox).and_then(|script| script.map_or(Ok(()), run)) {
                faults.push(format!("docs/{}:{}: {fault}", name.display(), example.line));
            }
        }
    }
    assert!(faults.is_empty() && tried > 0, "{}", faults.join("\n"));
}
