//! Zig, as the C compiler for every target and the source of their C libraries.

use super::run;
use crate::files;
use crate::installation::{Installation, variable};
use anyhow::{Context, Result, ensure};
use chad_target::{Os, Platform};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const VERSION: &str = "0.17.1";
/// Lists a cached C library's files in link order.
const ORDER_FILE: &str = "order-v1.txt";
const NEEDS_PIP: &str = "zig comes from PyPI, which needs python3 with pip; or set CHAD_ZIG to a zig executable";
const PATCH_FLAGS: &str =
    "-c -O2 -g0 -fno-builtin -ffunction-sections -fno-omit-frame-pointer -fno-asynchronous-unwind-tables";

pub struct Zig {
    executable: PathBuf,
    cache: PathBuf,
}

impl Zig {
    pub fn find(installation: &Installation) -> Result<Zig> {
        let cache = installation.cache.join(format!("zig-{VERSION}"));
        if let Some(executable) = variable("CHAD_ZIG") {
            let (version, _) = run(Command::new(&executable).arg("version"))?;
            ensure!(version.trim() == VERSION, "CHAD_ZIG names zig {}, but SDKs need {VERSION}", version.trim());
            return Ok(Zig { executable: executable.canonicalize().context("CHAD_ZIG must be a path")?, cache });
        }
        let package = files::cached_dir(cache.join("package"), &format!("zig {VERSION}"), |stage| {
            ensure!(!installation.offline, "--offline forbids downloading it; CHAD_ZIG can name a copy");
            let mut pip = Command::new("python3");
            pip.args(["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--no-cache-dir", "--target"]);
            run(pip.arg(stage).arg(format!("ziglang=={VERSION}"))).context(NEEDS_PIP)?;
            Ok(())
        })?;
        Ok(Zig { executable: package.join("ziglang/zig"), cache })
    }

    pub fn check_obtainable(installation: &Installation) -> Result<()> {
        if variable("CHAD_ZIG").is_some() || installation.cache.join(format!("zig-{VERSION}/package")).is_dir() {
            return Zig::find(installation).map(drop);
        }
        run(Command::new("python3").args(["-m", "pip", "--version"])).context(NEEDS_PIP).map(drop)
    }

    /// The folder that holds zig's `LICENSE` and `lib`.
    pub fn root(&self) -> &Path {
        files::parent(&self.executable)
    }

    pub fn configure(&self, command: &mut Command) {
        let objects = self.cache.join("objects");
        command
            .env("CHAD_ZIG", &self.executable)
            .env("ZIG_GLOBAL_CACHE_DIR", &objects)
            .env("ZIG_LOCAL_CACHE_DIR", objects);
    }

    /// Scripts that stand in for `cc` and `ar` in the build scripts of crates. They need [`Zig::configure`].
    pub fn wrappers(&self, platform: &Platform) -> Result<[PathBuf; 2]> {
        let compiler = include_str!("zig-cc.sh").replace("@TARGET@", &platform.zig_target);
        let archiver = "#!/bin/sh\nexec \"$CHAD_ZIG\" ar \"$@\"\n";
        let write = |name: &str, script: &str| -> Result<PathBuf> {
            let path = self.cache.join("wrappers").join(format!("{:.12}", files::sha256(script.as_bytes()))).join(name);
            if !path.exists() {
                files::replace(&path, script.as_bytes(), 0o777)?;
            }
            Ok(path)
        };
        Ok([write("cc", &compiler)?, write("ar", archiver)?])
    }

    /// The start files and libraries of the platform's C library, in link order.
    pub fn c_library(&self, platform: &Platform) -> Result<Vec<PathBuf>> {
        let what = format!("the C library for {}", platform.name);
        let folder = files::cached_dir(self.cache.join("libc").join(&platform.zig_target), &what, |stage| {
            let names = match platform.os {
                Os::Linux => self.copy_linked_files(platform, stage)?,
                Os::Macos => self.write_system_stub(stage)?,
            };
            files::write(&stage.join(ORDER_FILE), names.join("\n").as_bytes())
        })?;
        let order = files::read(&folder.join(ORDER_FILE))?;
        Ok(String::from_utf8_lossy(&order).lines().map(|name| folder.join(name)).collect())
    }

    /// The objects of `c_bridges/libc`, which replace slow parts of zig's C library and supply missing ones.
    pub fn c_library_patches(&self, platform: &Platform, sources: &Path) -> Result<Vec<PathBuf>> {
        let names: &[&str] = match platform.os {
            Os::Linux if platform.is_static() => &["string", "unwind"],
            Os::Linux => &["unwind"],
            Os::Macos => &[],
        };
        let compile = |name: &&str| {
            let source = files::read(&sources.join(format!("c_bridges/libc/{name}.c")))?;
            let key = files::sha256(&[&source, PATCH_FLAGS.as_bytes()].concat());
            let folder = self.cache.join("patches").join(format!("{}-{key:.12}", platform.zig_target));
            let object = format!("cs_{name}.o");
            let folder = files::cached_dir(folder, &format!("{object} for {}", platform.name), |stage| {
                files::write(&stage.join("patch.c"), &source)?;
                let mut zig = Command::new(&self.executable);
                self.configure(&mut zig);
                zig.args(["cc", "-target", &platform.zig_target]).args(PATCH_FLAGS.split(' '));
                run(zig.args(["patch.c", "-o", &object]).current_dir(stage)).map(drop)
            })?;
            Ok(folder.join(object))
        };
        names.iter().map(compile).collect()
    }

    /// Zig builds a C library when a link needs one, and names its files only in the linker's command line.
    fn copy_linked_files(&self, platform: &Platform, stage: &Path) -> Result<Vec<String>> {
        let probe = stage.join("probe");
        files::write(&probe.join("probe.c"), b"int main(void) { return 0; }\n")?;
        let mut zig = Command::new(&self.executable);
        zig.args(["cc", "-v", "-O2", "-s", "-target", &platform.zig_target, "probe.c", "-o", "probe"]);
        // A cache of its own makes the paths relative, so that they hold no space to split on.
        let (_, log) = run(zig.current_dir(&probe).env("ZIG_GLOBAL_CACHE_DIR", "c").env("ZIG_LOCAL_CACHE_DIR", "c"))?;
        let link = log.lines().rfind(|line| line.starts_with("ld.lld")).context("zig printed no linker command")?;
        let mut names = Vec::new();
        for path in link.split(' ').filter(|word| word.starts_with("c/") && !word.ends_with("/probe.o")) {
            let name = path.rsplit('/').next().unwrap_or(path);
            files::copy(&probe.join(path), &stage.join(name))?;
            names.push(name.to_owned());
        }
        ensure!(names.iter().any(|name| name.starts_with("libc.")), "zig linked no C library: {link}");
        files::remove_dir(&probe)?;
        Ok(names)
    }

    fn write_system_stub(&self, stage: &Path) -> Result<Vec<String>> {
        let stub = files::read(&self.root().join("lib/libc/darwin/libSystem.tbd"))?;
        files::write(&stage.join("libSystem.tbd"), without_unknown_targets(&String::from_utf8(stub)?).as_bytes())?;
        Ok(vec!["libSystem.tbd".to_owned()])
    }
}

/// LLD 22 rejects a stub that lists `arm64e.x1`. Renaming it to the `arm64e` it extends leaves no list empty.
fn without_unknown_targets(stub: &str) -> String {
    stub.replace("arm64e.x1-", "arm64e-")
}
