//! Turns object files and an SDK's libraries into an executable, with the LLD that is inside `chad`.

mod universal;

pub use chad_llvm::known_cpus;
pub use universal::join_universal;

use anyhow::{Result, anyhow};
use chad_target::{Os, Platform};
use std::{ffi::OsString, path::Path, path::PathBuf};

pub struct Link<'a> {
    pub platform: &'a Platform,
    /// Start files, objects and libraries, in the order in which they are searched.
    pub inputs: &'a [PathBuf],
    /// On macOS its file name becomes the identifier in the signature.
    pub output: &'a Path,
    pub keep_symbols: bool,
}

impl Link<'_> {
    pub fn arguments(&self) -> Vec<OsString> {
        let flags = match self.platform.os {
            Os::Linux => self.elf_flags(),
            Os::Macos => self.macho_flags(),
        };
        let mut arguments: Vec<OsString> = flags.split_whitespace().map(OsString::from).collect();
        arguments.extend(["-o".into(), self.output.into()]);
        arguments.extend(self.inputs.iter().map(OsString::from));
        arguments
    }

    /// Returns the linker's warnings.
    pub fn run(&self) -> Result<String> {
        chad_llvm::run_lld(&self.arguments())
            .map_err(|messages| anyhow!("linking for {} failed:\n{}", self.platform.name, messages.trim_end()))
    }

    fn elf_flags(&self) -> String {
        let page_size = self.platform.max_page_size;
        let loading = match &self.platform.interpreter {
            Some(interpreter) => format!("--dynamic-linker={interpreter} --as-needed --eh-frame-hdr -z now"),
            // Nothing is relocated at start-up, so there is nothing to protect afterwards.
            None => "-static -z norelro".to_owned(),
        };
        // No folding of equal functions: the runtime tells them apart by their address.
        let symbols = if self.keep_symbols { "" } else { "--strip-all -O2" };
        format!("ld.lld {loading} --gc-sections --build-id=none -z noexecstack -z max-page-size={page_size} {symbols}")
    }

    fn macho_flags(&self) -> String {
        let arch = if self.platform.arch == "aarch64" { "arm64" } else { &self.platform.arch };
        let version = self.platform.min_os_version.as_deref().unwrap_or_default();
        // `-S` always: a debug map would name object files that are gone, by their path on this machine.
        let symbols = if self.keep_symbols { "" } else { "-x -no_exported_symbols -no_function_starts" };
        format!(
            "ld64.lld -arch {arch} -platform_version macos {version} {version} -dead_strip -adhoc_codesign -S {symbols}"
        )
    }
}
