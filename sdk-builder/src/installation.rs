//! Which `chad` this is, and where its things live.

use crate::download::Mirror;
use crate::files;
use crate::release::stamp::Stamp;
use crate::sources::{ABI_ROOT, Snapshot};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::{env, path::PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    /// Quick to rebuild, with assertions and symbols.
    Dev,
    Release,
}

#[derive(Clone, Copy)]
pub enum RuntimeSources {
    Checkout(&'static str),
    Embedded { snapshot: &'static [u8], hash: &'static str },
}

/// What an SDK must match to be linked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub version: String,
    /// The hash of `runtime/abi`: the layouts and functions that generated code relies on.
    pub abi: String,
    /// The hash of everything that the SDK is built from.
    pub runtime: String,
    pub profile: Profile,
}

impl Identity {
    /// The short form, for folder names, file names and messages.
    pub fn label(&self) -> String {
        format!("{}-{}", self.version, self.runtime.get(..12).unwrap_or(&self.runtime))
    }
}

/// In `$CHAD_HOME/cache`: where `chad run` puts executables.
pub const PROGRAMS_FOLDER: &str = "programs";

pub struct Installation {
    pub home: PathBuf,
    /// Tools and intermediate files for building SDKs from source. Safe to delete.
    pub cache: PathBuf,
    pub identity: Identity,
    pub sources: RuntimeSources,
    pub offline: bool,
}

pub fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

impl Installation {
    pub fn from_environment(sources: RuntimeSources, abi: &str, offline: bool) -> Result<Installation> {
        let user_home = || env::home_dir().context("cannot find the home folder: set HOME or CHAD_HOME");
        let home = match variable("CHAD_HOME") {
            Some(home) => home,
            None => installed_home().map_or_else(|| user_home().map(|home| home.join(".chad")), Ok)?,
        };
        let (runtime, default_profile) = match sources {
            RuntimeSources::Embedded { hash, .. } => (hash.to_owned(), Profile::Release),
            RuntimeSources::Checkout(checkout) => {
                let snapshot = Snapshot::read(checkout.as_ref())
                    .with_context(|| format!("this development build of chad needs its checkout, {checkout}"))?;
                ensure!(
                    snapshot.hash(ABI_ROOT) == abi,
                    "{ABI_ROOT} changed after this chad was built: run `cargo build`"
                );
                (snapshot.hash(""), Profile::Dev)
            }
        };
        let profile = match env::var("CHAD_SDK_PROFILE").unwrap_or_default().as_str() {
            "" => default_profile,
            "dev" => Profile::Dev,
            "release" => Profile::Release,
            other => bail!("CHAD_SDK_PROFILE is `{other}`, but must be `dev` or `release`"),
        };
        let cache = match (variable("CHAD_CACHE_DIR"), sources) {
            (Some(cache), _) => cache,
            (None, RuntimeSources::Checkout(_)) => user_home()?.join(".cache/chad"),
            (None, RuntimeSources::Embedded { .. }) => home.join("cache"),
        };
        Ok(Installation {
            home: std::path::absolute(home)?,
            cache: std::path::absolute(cache)?,
            identity: Identity { version: crate::VERSION.to_owned(), abi: abi.to_owned(), runtime, profile },
            sources,
            offline,
        })
    }

    /// Where releases are downloaded from, if anywhere.
    pub fn mirror(&self) -> Result<Option<Mirror>> {
        match variable("CHAD_DIST_URL") {
            Some(url) => Mirror::new(&url.to_string_lossy(), self.offline).context("CHAD_DIST_URL is wrong").map(Some),
            None => Stamp::own()?.map(|stamp| Mirror::new(&stamp.url, self.offline)).transpose(),
        }
    }

    pub fn programs_folder(&self) -> PathBuf {
        self.home.join("cache").join(PROGRAMS_FOLDER)
    }

    /// The folder that holds one SDK per target for this `chad`. A checkout changes too often to keep each version.
    pub fn sdk_root(&self) -> PathBuf {
        let folder = match self.sources {
            RuntimeSources::Embedded { .. } => self.identity.label(),
            RuntimeSources::Checkout(_) => self.sources_key(),
        };
        let suffix = if self.identity.profile == Profile::Dev { "-dev" } else { "" };
        self.home.join("sdk").join(folder + suffix)
    }

    /// Tells one place that sources are built from apart from another.
    pub(crate) fn sources_key(&self) -> String {
        match self.sources {
            RuntimeSources::Checkout(checkout) => {
                let folder = std::fs::canonicalize(checkout).unwrap_or_else(|_| checkout.into());
                format!("checkout-{}", &files::sha256(folder.as_os_str().as_encoded_bytes())[..12])
            }
            RuntimeSources::Embedded { .. } => "embedded".to_owned(),
        }
    }
}

/// A `chad` at `FOLDER/bin/chad`, with SDKs in `FOLDER/sdk`, was installed there: it needs no `CHAD_HOME` to find them.
fn installed_home() -> Option<PathBuf> {
    let executable = env::current_exe().ok()?.canonicalize().ok()?;
    let home = executable.parent().filter(|bin| bin.ends_with("bin"))?.parent()?;
    home.join("sdk").join(crate::store::MARKER).is_file().then(|| home.to_owned())
}

impl std::fmt::Display for Identity {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let profile = if self.profile == Profile::Dev { ", dev profile" } else { "" };
        write!(out, "{} (runtime {:.12}, ABI {:.12}{profile})", self.version, self.runtime, self.abi)
    }
}
