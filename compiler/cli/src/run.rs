//! `chad run`. The program replaces this process, so its input, signals and exit status are its own.

use crate::arguments::Run;
use crate::output::Outputs;
use crate::run_cache::{RunCache, is_runnable};
use crate::{build, journal};
use anyhow::{Context, Result, ensure};
use chad_sdk::installation::Installation;
use chad_sdk::{files, status};
use chad_target::{Os, Target};
use std::ffi::OsString;
use std::fs::File;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn command(installation: &Installation, run: &Run) -> Result<()> {
    let (options, target) = (&run.compile, run.target.map_or_else(Target::host, Ok)?);
    let emulator = emulator(target, options.target_cpu.is_some())?;
    let start = |executable: &Path| {
        let mut words = emulator.iter().map(OsString::as_os_str).chain([executable.as_os_str()]);
        Command::new(words.next().unwrap_or_default()).args(words).args(&run.program_arguments).exec()
    };

    let cache = RunCache::open(installation, options, target);
    if !options.no_cache
        && !options.keep_temps
        && let Some((executable, facts)) = cache.find()
    {
        if options.verbose || options.timings {
            status(&format!("Nothing has changed: running {}", executable.display()));
        }
        journal::report(facts)?;
        // It fails if the cache has just been emptied, which a build mends.
        _ = start(&executable);
    }
    let executable = build_anew(installation, run, target, &cache)?;
    journal::report([])?;
    Err(start(&executable)).with_context(|| format!("cannot start {}", executable.display()))
}

fn build_anew(installation: &Installation, run: &Run, target: &Target, cache: &RunCache) -> Result<PathBuf> {
    let linked = build::link_all(installation, &run.compile, &[target], &Outputs::default())?;
    let (built, entry) = (&linked.executables[0], &run.compile.source.entry);
    if let Some(kept) = cache.keep(built, entry).ok().filter(|kept| is_runnable(kept)) {
        return Ok(kept);
    }
    // The home is read-only, or may not hold programs.
    let executable = build::scratch_folder(installation)?.keep().join(build::program_name(entry));
    files::replace(&executable, File::open(built)?, 0o777)?;
    Ok(executable)
}

/// Empty for a target that runs natively.
fn emulator(target: &Target, beyond_baseline: bool) -> Result<Vec<OsString>> {
    if target.platforms.iter().any(|platform| platform.runs_on_host()) {
        return Ok(Vec::new());
    }
    let platform = target.platforms[0];
    ensure!(platform.has_host_os(), "a {} program cannot run on this machine; use `chad build`", target.name);
    // macOS translates Intel programs by itself.
    let Some(qemu) = platform.emulator.first().filter(|_| platform.os == Os::Linux) else { return Ok(Vec::new()) };
    let mut command: Vec<OsString> = platform.emulator.iter().map(OsString::from).collect();
    command[0] = on_path(qemu).or_else(|| on_path(&format!("{qemu}-static"))).with_context(|| {
        format!("running a program for {} here takes {qemu}, which is not on the PATH; install qemu-user", target.name)
    })?;
    if let Some(flag) = command.iter().position(|word| beyond_baseline && word == "-cpu") {
        command[flag + 1] = "max".into();
    }
    Ok(command)
}

fn on_path(name: &str) -> Option<OsString> {
    let folders = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    std::env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| is_runnable(path)).map(Into::into)
}
