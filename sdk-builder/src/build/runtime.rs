//! Compiles the runtime archive with cargo.

use super::{RUNTIME_ARCHIVE, run, rust, skips_optimization, zig::Zig};
use crate::files;
use crate::installation::{Installation, Profile, RuntimeSources};
use crate::sources::Snapshot;
use anyhow::{Context, Result};
use chad_target::{Os, Platform};
use object::read::archive::ArchiveFile;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PACKAGE: &str = "chad-runtime";

pub struct Runtime<'a> {
    installation: &'a Installation,
    platform: &'static Platform,
    rust: &'a rust::Rust,
    zig: &'a Zig,
    /// Laid out as a checkout is.
    pub sources: PathBuf,
    build_folder: PathBuf,
    _alone: File,
}

impl<'a> Runtime<'a> {
    pub fn prepare(
        installation: &'a Installation,
        platform: &'static Platform,
        rust: &'a rust::Rust,
        zig: &'a Zig,
    ) -> Result<Runtime<'a>> {
        let key = match installation.sources {
            RuntimeSources::Checkout(_) => installation.sources_key(),
            // A folder each lets several targets build at once.
            RuntimeSources::Embedded { .. } => format!("{}-{}", installation.sources_key(), platform.name),
        };
        let build_folder = installation.cache.join("runtime").join(key);
        let _alone = files::lock(&build_folder.join("lock"), "another chad to compile the runtime")?;
        let sources = match installation.sources {
            RuntimeSources::Checkout(checkout) => checkout.into(),
            RuntimeSources::Embedded { snapshot, .. } => {
                let snapshot = Snapshot::from_bytes(snapshot).context("the sources inside chad are damaged")?;
                let folder = build_folder.join("sources");
                mirror(&snapshot, &folder)?;
                folder
            }
        };
        Ok(Runtime { installation, platform, rust, zig, sources, build_folder, _alone })
    }

    pub fn cargo(&self, flags: &[String]) -> Command {
        let mut cargo = self.rust.cargo(self.installation, self.platform, flags);
        cargo.current_dir(self.sources.join("runtime"));
        if matches!(self.installation.sources, RuntimeSources::Embedded { .. }) {
            cargo.arg("--locked");
        }
        cargo
    }

    /// Returns the archive's path.
    pub fn compile(&self) -> Result<PathBuf> {
        let triple = &self.platform.rust_triple;
        let profile = match self.installation.identity.profile {
            _ if skips_optimization(self.platform) => "sdk-unoptimized",
            Profile::Dev => "sdk-dev",
            Profile::Release => "release",
        };
        let sysroot = self.rust.sysroot(self.installation, self.platform)?;
        // Crates must be on disk before their folder can be remapped.
        run(self.cargo(&[]).args(["fetch", "--quiet", "--target", triple]))?;
        let mut flags = vec![format!("--sysroot={}", sysroot.display())];
        // On ARM and RISC-V, LLVM would merge neighbouring statics, and the linker could then drop none of them.
        flags.push("-Cllvm-args=-enable-global-merge=false".to_owned());
        let mut remapped: Vec<_> = rust::registry_folders().into_iter().map(|folder| (folder, "crates")).collect();
        if self.installation.identity.profile == Profile::Release {
            let own = [(self.build_folder.clone(), "build"), (self.sources.clone(), "chad")];
            flags.extend(own.iter().map(|(from, to)| format!("--remap-path-prefix={}={to}", from.display())));
            remapped.extend(own);
        }
        let c_flags = remapped.iter().map(|(from, to)| format!("-ffile-prefix-map={}={to}", from.display()));
        let c_flags: Vec<_> = c_flags.map(|flag| crate::shell_quote(&flag)).collect();

        let target_folder = self.build_folder.join("target");
        let mut cargo = self.cargo(&flags);
        cargo.args(["build", "--package", PACKAGE, "--profile", profile, "--target", triple]);
        let [compiler, archiver] = self.zig.wrappers(self.platform)?;
        self.zig.configure(&mut cargo);
        let variable = |name: &str| format!("{name}_{}", triple.replace('-', "_"));
        cargo.env(variable("CC"), compiler).env(variable("AR"), archiver);
        cargo.env(variable("CFLAGS"), c_flags.join(" ")).env("CC_SHELL_ESCAPED_FLAGS", "1");
        run(cargo.arg("--target-dir").arg(&target_folder))?;
        Ok(target_folder.join(triple).join(profile).join(RUNTIME_ARCHIVE))
    }
}

/// Makes `folder` hold exactly `snapshot`. Unchanged files keep their times, so cargo does not compile them again.
fn mirror(snapshot: &Snapshot, folder: &Path) -> Result<()> {
    for (name, content) in &snapshot.0 {
        let path = folder.join(name);
        if fs::read(&path).ok().as_ref() != Some(content) {
            files::write(&path, content)?;
        }
    }
    for found in files::list(folder, &|_| false)? {
        if !snapshot.0.iter().any(|(name, _)| found == Path::new(name)) {
            fs::remove_file(folder.join(found))?;
        }
    }
    Ok(())
}

/// The built-ins in the archive's index, from which the compiler makes the tables that a program can reach.
pub fn builtin_symbols(archive: &[u8], platform: &Platform) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for symbol in ArchiveFile::parse(archive)?.symbols()?.context("the runtime archive has no index")? {
        let name = String::from_utf8_lossy(symbol?.name());
        let name = name.strip_prefix(if platform.os == Os::Macos { "_" } else { "" }).unwrap_or(&name);
        if name.starts_with("cs_member.") || name.starts_with("cs_builtin.") {
            names.push(name.to_owned());
        }
    }
    names.sort();
    names.dedup();
    Ok(names)
}
