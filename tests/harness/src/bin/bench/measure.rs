//! Running one command, and what it cost.

use anyhow::{Context, Result, ensure};
use chad_harness::tool;
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Sample {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
}

pub fn run(command: &mut Command, stdout: Option<&Path>) -> Result<Sample> {
    command.stdin(Stdio::null()).stdout(stdout.map(File::create).transpose()?.map_or(Stdio::null(), Stdio::from));
    let started = Instant::now();
    let ended = command.spawn().with_context(|| format!("cannot start {command:?}"))?.wait4()?;
    let wall_seconds = started.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{command:?} ended with {}", ended.status);
    let usage = ended.rusage;
    Ok(Sample { wall_seconds, cpu_seconds: (usage.utime + usage.stime).as_secs_f64(), peak_bytes: usage.maxrss })
}

pub fn chad_build(source: &Path, executable: &Path, flags: &[&str]) -> Command {
    let mut chad = Command::new(tool("CHAD"));
    chad.arg("build").arg(source).args(flags).arg("-o").arg(executable);
    chad
}

pub fn bun_build(source: &Path, executable: &Path) -> Command {
    let mut bun = Command::new(tool("CHAD_TEST_BUN"));
    bun.args(["build", "--compile", "--aot", "--trim"]).arg(source).arg("--outfile").arg(executable);
    bun.current_dir(executable.parent().unwrap_or(executable)).stderr(Stdio::null());
    bun
}

/// Returns the command that runs it.
pub fn c_build(source: &Path, executable: &Path) -> Result<Command> {
    run(Command::new(tool("CHAD_TEST_CC")).arg("-O2").arg(source).args(["-lm", "-o"]).arg(executable), None)?;
    Ok(Command::new(executable))
}
