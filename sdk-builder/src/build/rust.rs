//! The Rust toolchain that compiles the runtime, and its standard library built for a target.

use super::{run, skips_optimization};
use crate::files;
use crate::installation::{Installation, Profile, variable};
use anyhow::{Result, bail};
use chad_target::{Os, Platform};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// An SDK's bytes depend on the compiler, so this version is preferred to any other.
const PINNED_VERSION: &str = "1.96.0";

pub struct Rust {
    root: PathBuf,
    /// What `rustc -V` prints.
    pub version: String,
}

impl Rust {
    pub fn find() -> Result<Rust> {
        let candidates: Vec<(PathBuf, Option<String>)> = match variable("CHAD_SDK_RUSTC") {
            Some(rustc) => vec![(rustc, None)],
            None => vec![
                ("/usr/bin/rustc".into(), None),
                ("rustc".into(), Some(format!("+{PINNED_VERSION}"))),
                ("rustc".into(), None),
            ],
        };
        let mut unpinned = None;
        for rust in candidates.into_iter().filter_map(|(rustc, toolchain)| Rust::probe(&rustc, toolchain)) {
            if rust.version.starts_with(&format!("rustc {PINNED_VERSION} ")) {
                return Ok(rust);
            }
            unpinned = Some(rust);
        }
        match unpinned {
            Some(rust) => Ok(rust),
            None => bail!(
                "building an SDK from source needs Rust {PINNED_VERSION} with the sources of its standard library.\n\
                 With rustup: rustup toolchain install {PINNED_VERSION} --component rust-src\n\
                 On Debian 12: apt-get install rustc-web cargo-web rust-web-src\n\
                 CHAD_SDK_RUSTC names a rustc that is somewhere else."
            ),
        }
    }

    fn probe(rustc: &Path, toolchain: Option<String>) -> Option<Rust> {
        let ask = |question: &str| {
            let mut command = Command::new(rustc);
            command.env("RUSTUP_AUTO_INSTALL", "0").args(&toolchain).arg(question);
            run(&mut command).ok().map(|(answer, _)| answer.trim().to_owned())
        };
        let rust = Rust { root: ask("--print=sysroot")?.into(), version: ask("-V")? };
        (rust.library_sources().is_dir() && rust.root.join("bin/cargo").is_file()).then_some(rust)
    }

    fn library_sources(&self) -> PathBuf {
        self.root.join("lib/rustlib/src/rust/library")
    }

    /// A cargo that ignores what the caller's environment says about flags, profiles and folders.
    pub fn cargo(&self, installation: &Installation, platform: &Platform, flags: &[String]) -> Command {
        let mut cargo = Command::new(self.root.join("bin/cargo"));
        for (name, _) in std::env::vars_os() {
            let prefixes = ["CARGO_BUILD_", "CARGO_PROFILE_", "CARGO_TARGET_", "CARGO_INCREMENTAL", "RUSTC_", "CFLAGS"];
            // `cargo run` leaves these behind, and `ring` is built again whenever they differ.
            let inherited = ["CARGO_PKG_", "CARGO_MANIFEST_", "OUT_DIR"];
            if prefixes.iter().chain(&inherited).any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                cargo.env_remove(name);
            }
        }
        cargo.env("RUSTC", self.root.join("bin/rustc")).env("RUSTC_BOOTSTRAP", "1");
        cargo.env(
            "CARGO_ENCODED_RUSTFLAGS",
            [&code_flags(installation, platform), &self.path_flags(), flags].concat().join("\x1f"),
        );
        cargo.envs(platform.min_os_version.iter().map(|version| ("MACOSX_DEPLOYMENT_TARGET", version)));
        cargo.args(installation.offline.then_some("--offline")).stderr(Stdio::inherit());
        cargo
    }

    /// Keeps this machine's folders out of panic messages and debug information.
    fn path_flags(&self) -> Vec<String> {
        let sources = self.library_sources();
        let mut folders = vec![(sources.canonicalize().unwrap_or_default(), "rust"), (sources, "rust")];
        folders.extend(registry_folders().into_iter().map(|folder| (folder, "crates")));
        folders.iter().map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display())).collect()
    }

    /// A sysroot holding the standard library for `platform`. It is built here, not taken from rustup, because it must
    /// have frame pointers and no unwinder.
    pub fn sysroot(&self, installation: &Installation, platform: &Platform) -> Result<PathBuf> {
        let manifest = STD_MANIFEST.replace("LEVEL", if skips_optimization(platform) { "0" } else { "3" });
        let key =
            files::sha256(format!("{} {:?} {manifest}", self.version, code_flags(installation, platform)).as_bytes());
        let folder = installation.cache.join("std").join(format!("{}-{key:.12}", platform.name));
        files::cached_dir(folder, &format!("Rust's standard library for {}", platform.name), |stage| {
            let project = stage.join("project");
            files::write(&project.join("Cargo.toml"), manifest.as_bytes())?;
            files::write(&project.join("src/lib.rs"), b"")?;
            // The bitcode is what lets the runtime's link-time optimisation reach into `std`.
            let mut cargo = self.cargo(installation, platform, &["-Cembed-bitcode=yes".to_owned()]);
            cargo.args(["build", "--release", "--target", &platform.rust_triple, "--target-dir=target"]);
            run(cargo.args(["-Zbuild-std=std,panic_abort", "-Zbuild-std-features="]).current_dir(&project))?;
            let built = project.join("target").join(&platform.rust_triple).join("release/deps");
            let libraries = stage.join("lib/rustlib").join(&platform.rust_triple).join("lib");
            for name in files::list(&built, &|name| !name.ends_with(".rlib") || name.starts_with("libempty-"))? {
                files::copy(&built.join(&name), &libraries.join(&name))?;
            }
            files::remove_dir(&project)
        })
    }
}

const STD_MANIFEST: &str = r#"
package = { name = "empty", edition = "2024" }
workspace = {}
profile.release = { panic = "abort", opt-level = LEVEL }
"#;

/// Where cargo unpacks crates: one folder per registry, named after its host.
pub fn registry_folders() -> Vec<PathBuf> {
    let cargo_home = variable("CARGO_HOME").or_else(|| Some(std::env::home_dir()?.join(".cargo")));
    let sources = cargo_home.unwrap_or_default().join("registry/src");
    let registries = std::fs::read_dir(&sources).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut folders: Vec<_> = std::iter::once(sources).chain(registries).collect();
    folders.sort();
    folders
}

/// What the standard library and the runtime must agree on.
fn code_flags(installation: &Installation, platform: &Platform) -> Vec<String> {
    let mut flags = vec!["-Cforce-frame-pointers=yes", "-Cforce-unwind-tables=no"];
    if installation.identity.profile == Profile::Release {
        // A panic is a fault of the runtime's. The means to describe one would be a tenth of a small program.
        flags.extend(["-Zunstable-options", "-Cpanic=immediate-abort"]);
    }
    if platform.os == Os::Linux {
        flags.push("-Crelocation-model=static");
    }
    if platform.is_static() {
        flags.push("-Ctarget-feature=+crt-static");
    }
    flags.into_iter().map(str::to_owned).collect()
}
