//! The table of targets, read from the files of `targets/`.

use serde::Deserialize;
use std::{fmt, str::FromStr, sync::LazyLock};
use target_lexicon::{Environment, OperatingSystem, Triple};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Os {
    Linux,
    Macos,
}

/// One CPU, system and C library: what an SDK is built for and code is generated for.
#[derive(Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Platform {
    #[serde(skip)]
    pub name: &'static str,
    pub description: String,
    aliases: Vec<String>,
    pub os: Os,
    /// As Rust's `std::env::consts::ARCH` spells it.
    pub arch: String,
    pub rust_triple: String,
    pub llvm_triple: String,
    pub zig_target: String,
    pub cpu: String,
    #[serde(default)]
    pub features: String,
    #[serde(default)]
    pub abi: String,
    pub max_page_size: u64,
    /// The ELF interpreter. A Linux platform without one is static.
    pub interpreter: Option<String>,
    pub min_os_version: Option<String>,
    /// Set for the platforms that can stand alone in a container image.
    pub oci_arch: Option<String>,
    /// The command that runs an executable on a Linux host with another CPU.
    #[serde(default)]
    pub emulator: Vec<String>,
}

impl Platform {
    pub fn all() -> &'static [Platform] {
        &PLATFORMS
    }

    pub fn is_static(&self) -> bool {
        self.os == Os::Linux && self.interpreter.is_none()
    }

    pub fn has_host_os(&self) -> bool {
        self.os == if cfg!(target_os = "macos") { Os::Macos } else { Os::Linux }
    }

    pub fn runs_on_host(&self) -> bool {
        self.has_host_os() && self.arch == std::env::consts::ARCH
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UniversalFile {
    description: String,
    aliases: Vec<String>,
    slices: Vec<String>,
}

/// What `--target` names: one platform, or several joined in a universal Mach-O file.
#[derive(Debug, PartialEq, Eq)]
pub struct Target {
    pub name: &'static str,
    pub description: String,
    aliases: Vec<String>,
    pub platforms: Vec<&'static Platform>,
}

fn parse_file<T: for<'de> Deserialize<'de>>(name: &str, text: &str) -> T {
    toml::from_str(text).unwrap_or_else(|error| panic!("targets/{name}.toml: {error}"))
}

fn is_universal(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("slices"))
}

static PLATFORMS: LazyLock<Vec<Platform>> = LazyLock::new(|| {
    let files = FILES.iter().filter(|(_, text)| !is_universal(text));
    files.map(|&(name, text)| Platform { name, ..parse_file(name, text) }).collect()
});

static TARGETS: LazyLock<Vec<Target>> = LazyLock::new(|| {
    let single = PLATFORMS.iter().map(|platform| Target {
        name: platform.name,
        description: platform.description.clone(),
        aliases: platform.aliases.clone(),
        platforms: vec![platform],
    });
    let universal = FILES.iter().filter(|(_, text)| is_universal(text)).map(|&(name, text)| {
        let UniversalFile { description, aliases, slices } = parse_file(name, text);
        let find = |slice: &String| {
            let platform = PLATFORMS.iter().find(|platform| platform.name == slice);
            platform.unwrap_or_else(|| panic!("targets/{name}.toml: there is no target {slice}"))
        };
        Target { name, description, aliases, platforms: slices.iter().map(find).collect() }
    });
    single.chain(universal).collect()
});

impl Target {
    pub fn all() -> &'static [Target] {
        &TARGETS
    }

    /// The default target: on Linux the static one, whatever C library `chad` itself uses.
    pub fn host() -> Result<&'static Target, UnknownTarget> {
        Target::find(&format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS))
    }

    /// Accepts a name, an alias or a full triple.
    pub fn find(spelling: &str) -> Result<&'static Target, UnknownTarget> {
        let name = name_of_triple(spelling);
        let by_name = |name: &str| TARGETS.iter().find(|target| target.spellings().any(|known| known == name));
        by_name(spelling).or_else(|| by_name(name.as_deref()?)).ok_or_else(|| UnknownTarget(spelling.to_owned()))
    }

    fn spellings(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name).chain(self.aliases.iter().map(String::as_str))
    }
}

fn name_of_triple(spelling: &str) -> Option<String> {
    let triple = Triple::from_str(&spelling.replacen("amd64", "x86_64", 1)).ok()?;
    let system = match (triple.operating_system, triple.environment) {
        (OperatingSystem::Linux, Environment::Musl | Environment::Unknown) => "linux",
        (OperatingSystem::Linux, Environment::Gnu) => "linux-gnu",
        (OperatingSystem::Darwin(_) | OperatingSystem::MacOSX(_), Environment::Unknown) => "macos",
        _ => return None,
    };
    Some(format!("{}-{system}", triple.architecture))
}

#[derive(Debug)]
pub struct UnknownTarget(String);

impl fmt::Display for UnknownTarget {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "unknown target `{}`", self.0)?;
        let distance = |target: &&Target| target.spellings().map(|known| strsim::osa_distance(known, &self.0)).min();
        if let Some(nearest) = TARGETS.iter().min_by_key(distance) {
            write!(out, "; did you mean `{}`?", nearest.name)?;
        }
        write!(out, "\nThe known targets are:")?;
        TARGETS.iter().try_for_each(|target| write!(out, "\n  {:<19}{}", target.name, target.description))
    }
}

impl std::error::Error for UnknownTarget {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aliases_and_triples_name_their_target() {
        for (spelling, name) in [
            ("linux-x64", "x86_64-linux"),
            ("darwin-arm64", "aarch64-macos"),
            ("amd64-unknown-linux-gnu", "x86_64-linux-gnu"),
            ("arm64-apple-darwin", "aarch64-macos"),
        ] {
            assert_eq!(Target::find(spelling).unwrap().name, name);
        }
        for platform in Platform::all() {
            assert_eq!(Target::find(&platform.rust_triple).unwrap().name, platform.name);
            assert_eq!(Target::find(&platform.llvm_triple).unwrap().name, platform.name);
        }
    }

    #[test]
    fn an_unknown_target_suggests_the_nearest() {
        let message = Target::find("arch64-linx").unwrap_err().to_string();
        assert!(message.contains("did you mean `aarch64-linux`?"), "{message}");
        assert!(Target::find("x86_64-pc-windows-msvc").is_err());
        assert!(Target::find("aarch64-linux-android").is_err());
    }
}
