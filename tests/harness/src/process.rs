//! Runs a command to its end, or to a deadline.

use anyhow::{Context, Result, bail, ensure};
use chad_target::Platform;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use wait_timeout::ChildExt;

/// A runaway program can write far more than any test expects.
const MAX_OUTPUT_BYTES: u64 = 64 << 20;

#[derive(Debug)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn succeeded(self) -> Result<Outcome> {
        ensure!(self.status.success(), "{}\n{}{}", self.status, self.stdout, self.stderr);
        Ok(self)
    }
}

/// The deadline only stops a hang; no test depends on it.
pub fn run(command: &mut Command, deadline: Duration) -> Result<Outcome> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;
    let Some(status) = child.wait_timeout(deadline)? else {
        child.kill()?;
        child.wait()?;
        bail!("{} was still running after {} s", command.get_program().display(), deadline.as_secs());
    };
    Ok(Outcome { status, stdout: text_of(stdout)?, stderr: text_of(stderr)? })
}

fn text_of(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// How to run `executable` here: by itself, under qemu with the oldest CPU of its kind, or not at all.
pub fn launcher(platform: &Platform, executable: &Path) -> Option<Command> {
    if platform.runs_on_host() {
        return Some(Command::new(executable));
    }
    let (qemu, flags) = platform.emulator.split_first().filter(|_| platform.has_host_os())?;
    let mut command = Command::new(qemu);
    command.args(flags).arg(executable);
    Some(command)
}
