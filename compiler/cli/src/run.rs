//! `chad run`. The program replaces this process, so its signals and exit status are its own.

use crate::arguments::Run;
use crate::build;
use anyhow::{Context, Result, ensure};
use chad_sdk::installation::Installation;
use chad_target::{Os, Target};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::{fs, time::Duration};

/// Nothing is left to delete an executable once it runs, so later runs do.
const KEEP_FOR: Duration = Duration::from_secs(60 * 60);

pub fn command(installation: &Installation, run: &Run) -> Result<()> {
    let target = run.target.map_or_else(Target::host, Ok)?;
    let emulator = emulator(target, run.compile.target_cpu.is_some())?;
    remove_old_runs(&installation.programs_folder());
    let folder = build::programs_folder(installation)?;
    let executable = folder.path().join(build::program_name(&run.compile.source.entry));
    build::write_executables(installation, &run.compile, &[(target, executable.clone())])?;

    let Some((qemu, flags)) = emulator.split_first() else {
        return Err(Command::new(&executable).args(&run.program_arguments).exec()).context("cannot start the program");
    };
    Err(Command::new(qemu).args(flags).arg(&executable).args(&run.program_arguments).exec())
        .with_context(|| format!("cannot start {qemu}, which runs {} programs here (install qemu-user)", target.name))
}

/// Empty for a target that runs natively.
fn emulator(target: &Target, beyond_baseline: bool) -> Result<Vec<String>> {
    if target.platforms.iter().any(|platform| platform.runs_on_host()) {
        return Ok(Vec::new());
    }
    let platform = target.platforms[0];
    ensure!(platform.has_host_os(), "a {} program cannot run on this machine; use `chad build`", target.name);
    // macOS translates Intel programs by itself.
    let mut command = if platform.os == Os::Linux { platform.emulator.clone() } else { Vec::new() };
    if let Some(flag) = command.iter().position(|word| beyond_baseline && word == "-cpu") {
        command[flag + 1] = "max".to_owned();
    }
    Ok(command)
}

fn remove_old_runs(runs: &Path) {
    for entry in fs::read_dir(runs).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
        if age.is_some_and(|age| age > KEEP_FOR)
            && entry.file_name().to_string_lossy().starts_with(build::FOLDER_PREFIX)
        {
            // Another run may be removing it too.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
