//! Turns object files and an SDK's libraries into an executable, with the LLD that is inside `chad`.

mod inputs;
mod universal;

pub use chad_llvm::known_cpus;
pub use inputs::{Input, Requested};
pub use universal::join_universal;

use chad_target::{Os, Platform};
use std::{ffi::OsString, fmt, path::Path, path::PathBuf};

pub struct Link<'a> {
    pub platform: &'a Platform,
    /// Start files, objects and libraries, in the order in which they are searched.
    pub inputs: &'a [PathBuf],
    /// The user's own, which are searched before those.
    pub extra: &'a [Input],
    /// On macOS its file name becomes the identifier in the signature.
    pub output: &'a Path,
    pub keep_symbols: bool,
    /// A file to list where each symbol went.
    pub map: Option<&'a Path>,
}

impl Link<'_> {
    pub fn arguments(&self) -> Vec<OsString> {
        let flags = match self.platform.os {
            Os::Linux => self.elf_flags(),
            Os::Macos => self.macho_flags(),
        };
        let mut arguments: Vec<OsString> = flags.split_whitespace().map(OsString::from).collect();
        arguments.extend(["-o".into(), self.output.into()]);
        match (self.map, self.platform.os) {
            (Some(map), Os::Linux) => arguments.extend(["--no-demangle".into(), "-Map".into(), map.into()]),
            (Some(map), Os::Macos) => arguments.extend(["-map".into(), map.into()]),
            (None, _) => {}
        }
        arguments.extend(self.extra.iter().flat_map(|input| self.input_arguments(input)));
        arguments.extend(self.inputs.iter().map(OsString::from));
        arguments
    }

    fn input_arguments(&self, input: &Input) -> Vec<OsString> {
        let (mut arguments, is_elf) = (Vec::<OsString>::new(), self.platform.os == Os::Linux);
        if let Some(folder) = &input.run_path {
            let beside = if is_elf { "$ORIGIN" } else { "@executable_path" };
            arguments.extend(["-rpath".into(), beside.into(), "-rpath".into(), folder.into()]);
        }
        match (input.path.parent(), input.path.file_name()) {
            // By its path, a library with no name of its own would be needed at that very path. What it needs in turn
            // may be newer than the SDK's glibc.
            (Some(folder), Some(name)) if input.is_shared && is_elf => {
                let mut by_name = OsString::from("-l:");
                by_name.push(name);
                arguments.extend(["--allow-shlib-undefined".into(), "-L".into(), folder.into(), by_name]);
            }
            _ => arguments.push(input.path.clone().into()),
        }
        arguments
    }

    /// Returns the linker's warnings.
    pub fn run(&self) -> Result<String, LinkError> {
        let arguments = [self.arguments(), vec!["--error-limit=0".into()]].concat();
        chad_llvm::run_lld(&arguments).map_err(|messages| LinkError { target: self.platform.name, messages })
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

#[derive(Debug)]
pub struct LinkError {
    target: &'static str,
    messages: String,
}

impl LinkError {
    pub fn undefined_symbols(&self) -> Vec<&str> {
        self.messages.lines().filter_map(|line| Some(line.split_once("error: undefined symbol: ")?.1.trim())).collect()
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "linking for {} failed:\n{}", self.target, self.messages.trim_end())
    }
}

impl std::error::Error for LinkError {}
