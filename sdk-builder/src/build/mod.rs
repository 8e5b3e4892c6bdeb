//! Builds an SDK from source. Rust's standard library and the C library are built once per target and cached; only
//! the runtime is compiled again when its sources change.

mod notices;
mod runtime;
mod rust;
mod zig;

use crate::installation::{Installation, Profile, variable};
use crate::manifest::{self, Manifest};
use crate::{files, status};
use anyhow::{Context, Result, ensure};
use chad_target::Platform;
use std::path::Path;
use std::process::{Command, Stdio};

const RUNTIME_ARCHIVE: &str = "libchad_runtime.a";

pub fn build(installation: &Installation, platform: &'static Platform, folder: &Path) -> Result<()> {
    status(&format!("Building the {} SDK from source", platform.name));
    let rust = rust::Rust::find()?;
    let zig = zig::Zig::find(installation)?;
    let c_library = zig.c_library(platform)?;
    let runtime = runtime::Runtime::prepare(installation, platform, &rust, &zig)?;

    let archive = files::read(&runtime.compile()?)?;
    let mut libraries = vec![format!("lib/{RUNTIME_ARCHIVE}")];
    files::write(&folder.join(&libraries[0]), &archive)?;
    let mut start_files = Vec::new();
    for path in c_library.into_iter().chain(zig.c_library_patches(platform, &runtime.sources)?) {
        let name = format!("lib/{}", path.file_name().unwrap_or_default().display());
        files::copy(&path, &folder.join(&name))?;
        if name.ends_with(".o") { &mut start_files } else { &mut libraries }.push(name);
    }
    if installation.identity.profile == Profile::Release {
        files::write(&folder.join(manifest::NOTICES), notices::collect(&runtime, &zig, platform)?.as_bytes())?;
    }
    let manifest = Manifest {
        format: manifest::FORMAT,
        target: platform.name.to_owned(),
        identity: installation.identity.clone(),
        tools: vec![rust.version.clone(), format!("zig {}", zig::VERSION)],
        start_files,
        libraries,
        runtime_symbols: runtime::builtin_symbols(&archive, platform)?,
        files: Default::default(),
    };
    manifest.seal(folder)
}

/// For tests that only link a target's programs. Such an SDK builds several times sooner.
fn skips_optimization(platform: &Platform) -> bool {
    variable("CHAD_SDK_UNOPTIMIZED")
        .is_some_and(|names| names.to_string_lossy().split(',').any(|it| it == platform.name))
}

/// Fails, saying what to install, if an SDK could not be built from source here.
pub fn check_tools(installation: &Installation) -> Result<()> {
    rust::Rust::find()?;
    zig::Zig::check_obtainable(installation)
}

/// Runs a tool and returns its stdout and stderr. A stderr that the caller has redirected is not captured.
fn run(command: &mut Command) -> Result<(String, String)> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("cannot run {program}"))?;
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    ensure!(output.status.success(), "{}", format!("{program} failed ({})\n{stderr}", output.status).trim_end());
    Ok((stdout, stderr))
}
