//! Runs the checker, and reads what it prints.

use anyhow::{Context, Result, bail, ensure};
use chad_sdk::files;
use chad_sdk::installation::Installation;
use serde_json::Value;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::lookups::{self, Lookup};
use crate::{normalize, packages};

/// Where the checker asks Linux for its own path, and a name of the same length to ask the working folder instead.
const OWN_PATH_LINK: &str = "/proc/self/exe";
const STAND_IN_LINK: &str = "checker-itself";

pub struct Checker<'a> {
    /// Where its packages are unpacked.
    pub folder: PathBuf,
    /// Its working folder, with no link in the path.
    pub scratch: PathBuf,
    executable: PathBuf,
    observer: Option<&'a dyn Fn(Lookup)>,
}

/// One diagnostic, as the checker prints it.
#[derive(Debug, PartialEq)]
pub struct Message {
    /// None for what concerns the options.
    pub file: Option<PathBuf>,
    pub line: u32,
    pub column: u32,
    pub code: u32,
    pub text: String,
}

impl Message {
    /// After a syntax error in any file, the checker looks at no types.
    pub fn stops_the_checker(&self) -> bool {
        (1000..1200).contains(&self.code)
    }
}

impl<'a> Checker<'a> {
    pub fn new(installation: &Installation, scratch: &Path, observer: Option<&'a dyn Fn(Lookup)>) -> Result<Self> {
        let scratch = scratch.canonicalize()?;
        let folder = match packages::unpack(installation) {
            // The home may be read-only.
            Err(error) if packages::are_inside_chad() => {
                packages::fill(installation, &scratch).map_err(|_| error)?;
                scratch.clone()
            }
            outcome => outcome?,
        };
        let mut executable = folder.join(packages::EXECUTABLE);
        if cfg!(target_os = "linux") && std::fs::read_link(OWN_PATH_LINK).is_err() {
            executable = without_proc(&executable, &scratch)?;
        }
        Ok(Self { folder, scratch, executable, observer })
    }

    /// What lies in the checker's own folders is none of the project's.
    pub fn note(&self, lookup: Lookup) {
        let is_own = [&self.folder, &self.scratch].iter().any(|own| lookup.path().starts_with(own));
        if let Some(observer) = self.observer.filter(|_| !is_own) {
            observer(lookup);
        }
    }

    pub fn check(&self, tsconfig: &Path) -> Result<Vec<Message>> {
        let flags = if self.observer.is_some() { lookups::FLAGS } else { &[] };
        let (succeeded, printed) = self.output(tsconfig, flags)?;
        lookups::parse(&printed).into_iter().for_each(|lookup| self.note(lookup));
        if succeeded { Ok(Vec::new()) } else { self.messages(&printed) }
    }

    /// The options and the files of a project, with `extends` and `include` worked out.
    pub fn show_config(&self, tsconfig: &Path) -> Result<Result<Value, Vec<Message>>> {
        self.note(Lookup::Read(tsconfig.to_owned()));
        Ok(match self.output(tsconfig, &["--showConfig"])? {
            (true, json) => Ok(serde_json::from_str(&json).context("the type checker's --showConfig is not JSON")?),
            (false, printed) => Err(self.messages(&printed)?),
        })
    }

    pub fn list_files(&self, tsconfig: &Path) -> Result<HashSet<PathBuf>> {
        Ok(self.output(tsconfig, &["--listFilesOnly"])?.1.lines().map(PathBuf::from).collect())
    }

    /// Of a run that failed.
    fn messages(&self, printed: &str) -> Result<Vec<Message>> {
        let messages = parse(printed, &self.scratch);
        ensure!(
            !messages.is_empty(),
            "the type checker failed: {}",
            printed.lines().next().unwrap_or("it gave no cause")
        );
        Ok(messages)
    }

    fn output(&self, tsconfig: &Path, flags: &[&str]) -> Result<(bool, String)> {
        let mut command = Command::new(&self.executable);
        command.arg("--project").arg(tsconfig).args(["--pretty", "false"]).args(flags).current_dir(&self.scratch);
        // A pipe, since there may be no /dev/null. Go collects garbage less often, within a bound.
        command.stdin(Stdio::piped()).env("GOGC", "400").env("GOMEMLIMIT", "2GiB").env_remove("PWD");
        let output = command
            .output()
            .with_context(|| format!("cannot start the type checker, {}", self.executable.display()))?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        if output.status.code().is_none() || !output.status.success() && !stderr.is_empty() {
            bail!(
                "the type checker failed ({}): {}",
                output.status,
                stderr.lines().next().unwrap_or("it gave no cause")
            );
        }
        Ok((output.status.success(), String::from_utf8_lossy(&output.stdout).into_owned()))
    }
}

/// The checker needs its own path to find the standard declarations, and stops where `/proc` is not mounted. There, a
/// copy runs that reads a link of ours.
fn without_proc(executable: &Path, scratch: &Path) -> Result<PathBuf> {
    std::os::unix::fs::symlink(executable, scratch.join(STAND_IN_LINK))?;
    let kept = executable.with_file_name("tsc-without-proc");
    if kept.is_file() {
        return Ok(kept);
    }
    let mut bytes = files::read(executable)?;
    let start = memchr::memmem::find(&bytes, OWN_PATH_LINK.as_bytes()).context("the type checker needs /proc")?;
    bytes[start..start + OWN_PATH_LINK.len()].copy_from_slice(STAND_IN_LINK.as_bytes());
    let write = |path: PathBuf| files::replace(&path, bytes.as_slice(), 0o777).map(|()| path);
    write(kept).or_else(|_| write(scratch.join("tsc")))
}

/// Each begins `file(line,column): error TS1234: text` or `error TS1234: text`, and goes on in indented lines.
fn parse(printed: &str, working_folder: &Path) -> Vec<Message> {
    let mut messages: Vec<Message> = Vec::new();
    for line in printed.lines() {
        match (parse_heading(line, working_folder), messages.last_mut()) {
            (Some(message), _) if !line.starts_with("  ") => messages.push(message),
            (_, Some(last)) if line.starts_with("  ") => last.text.extend(["\n", line]),
            _ => {}
        }
    }
    messages
}

fn parse_heading(heading: &str, working_folder: &Path) -> Option<Message> {
    heading.match_indices("error TS").find_map(|(start, marker)| {
        let (code, text) = heading[start + marker.len()..].split_once(": ")?;
        let message = Message { file: None, line: 0, column: 0, code: code.parse().ok()?, text: text.to_owned() };
        if start == 0 {
            return Some(message);
        }
        let (file, place) = heading[..start].strip_suffix("): ")?.rsplit_once('(')?;
        let (line, column) = place.split_once(',')?;
        let file = Some(normalize(&working_folder.join(file)));
        Some(Message { file, line: line.parse().ok()?, column: column.parse().ok()?, ..message })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_names_and_messages_keep_their_parts() {
        let printed = "../a (1,2)/error TS.ts(3,4): error TS2322: Type '\"x(1,1): error TS1: \"' is wrong.\n  Why.\n\
                       error TS2688: Cannot find it.\n";
        let text = "Type '\"x(1,1): error TS1: \"' is wrong.\n  Why.".to_owned();
        let located = Message { file: Some("/a (1,2)/error TS.ts".into()), line: 3, column: 4, code: 2322, text };
        let general = Message { file: None, line: 0, column: 0, code: 2688, text: "Cannot find it.".to_owned() };
        assert_eq!(parse(printed, Path::new("/work")), [located, general]);
    }
}
