//! A program in `tests/fixtures`, and what its comments and its `.out` file expect of it.

use crate::process::Outcome;
use anyhow::{Context, Result, bail, ensure};
use std::fs;
use std::path::{Path, PathBuf};

const EXTENSIONS: &[&str] = &["ts", "tsx", "mts", "cts", "js", "mjs", "cjs"];
/// Folders of files that are only imported or embedded.
const SUPPORT_FOLDERS: &[&str] = &["support", "node_modules"];
const PASS_MARK: &str = "TEST_PASSED";

#[derive(Default)]
pub struct Fixture {
    pub path: PathBuf,
    pub arguments: Vec<String>,
    pub exit_code: i32,
    pub description: Option<String>,
    pub skip: Option<String>,
    /// Why it is too heavy to run with a collection at every allocation.
    pub no_stress: Option<String>,
    /// If there are any, the build must be refused with a message that holds each.
    pub build_errors: Vec<String>,
    pub stderr: Vec<String>,
}

pub fn find(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let path = entry?.path();
        if !path.is_dir() {
            let is_program =
                path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known));
            found.extend((is_program && !path.to_string_lossy().ends_with(".d.ts")).then_some(path));
        } else if !SUPPORT_FOLDERS.iter().any(|name| path.ends_with(name)) {
            found.extend(find(&path)?);
        }
    }
    found.sort();
    Ok(found)
}

impl Fixture {
    pub fn read(path: &Path) -> Result<Fixture> {
        let mut fixture = Fixture { path: path.to_owned(), ..Fixture::default() };
        let source = String::from_utf8_lossy(&fs::read(path)?).into_owned();
        for directive in source.trim_start_matches('\u{feff}').lines().filter_map(|line| line.strip_prefix("// @test-"))
        {
            let (name, value) = directive.split_once(':').with_context(|| format!("@test-{directive} has no colon"))?;
            let value = value.trim().to_owned();
            match name {
                "args" => fixture.arguments = shlex::split(&value).context("@test-args has an open quote")?,
                "exit-code" => fixture.exit_code = value.parse().context("@test-exit-code is not a number")?,
                "description" => fixture.description = Some(value),
                "skip" => fixture.skip = Some(value),
                "no-stress" => fixture.no_stress = Some(value),
                "build-error" => fixture.build_errors.push(value),
                "stderr" => fixture.stderr.push(value),
                _ => bail!("@test-{name} is not a directive"),
            }
        }
        Ok(fixture)
    }

    pub fn recording(&self) -> PathBuf {
        self.path.with_extension("out")
    }

    pub fn check_exit(&self, outcome: &Outcome) -> Result<()> {
        let (status, stderr) = (outcome.status, last_lines(&outcome.stderr));
        ensure!(status.code() == Some(self.exit_code), "expected exit code {}, got {status}\n{stderr}", self.exit_code);
        Ok(())
    }

    pub fn check_run(&self, outcome: &Outcome) -> Result<()> {
        self.check_exit(outcome)?;
        for expected in &self.stderr {
            ensure!(outcome.stderr.contains(expected), "stderr lacks {expected:?}\n{}", last_lines(&outcome.stderr));
        }
        if !self.recording().exists() {
            let stdout = last_lines(&outcome.stdout);
            ensure!(outcome.stdout.contains(PASS_MARK), "it has no .out file, and did not print {PASS_MARK}\n{stdout}");
            return Ok(());
        }
        compare(&String::from_utf8_lossy(&fs::read(self.recording())?), &outcome.stdout)
    }

    pub fn check_refusal(&self, build: &Outcome) -> Result<()> {
        ensure!(build.status.code() == Some(1), "the build should be refused, but ended with {}", build.status);
        for expected in &self.build_errors {
            ensure!(build.stderr.contains(expected), "the message lacks {expected:?}\n{}", build.stderr);
        }
        Ok(())
    }
}

pub fn compare(expected: &str, printed: &str) -> Result<()> {
    let (mut expected, mut printed) = (expected.split_inclusive('\n'), printed.split_inclusive('\n'));
    let show = |line: Option<&str>| line.map_or("the end".to_owned(), |line| format!("{:.300}", format!("{line:?}")));
    for number in 1.. {
        match (expected.next(), printed.next()) {
            (None, None) => break,
            (wanted, found) => {
                ensure!(wanted == found, "line {number}\nexpected {}\nprinted  {}", show(wanted), show(found))
            }
        }
    }
    Ok(())
}

fn last_lines(text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    lines[lines.len().saturating_sub(12)..].join("\n")
}
