//! Decides where a missing SDK comes from.

use crate::download::Mirror;
use crate::installation::{Installation, Profile};
use crate::manifest::{Check, Manifest};
use crate::release::{CHECKSUMS, dist::sdk_archive_name, stamp::Stamp};
use crate::store::{Sdk, Slot, State};
use crate::{archive, build, files, status};
use anyhow::{Context, Result, bail, ensure};
use chad_target::Platform;
use std::{fs, path::Path};

impl Slot<'_> {
    /// The SDK that a build links, installed first if it is missing.
    pub fn require(&self) -> Result<Sdk> {
        let name = self.platform.name;
        let mut state = self.state(Check::Quick);
        if matches!(state, State::Absent | State::Stale(_)) && !self.installation.offline {
            self.ensure_installed()?;
            state = self.state(Check::Quick);
        }
        match state {
            State::Ready(sdk) => Ok(*sdk),
            State::Damaged(cause) => {
                bail!("the {name} SDK is damaged: {cause:#}\nRun `chad sdk install {name}` to repair it.")
            }
            State::Absent | State::Stale(_) => {
                let others = self.other_versions().into_iter();
                let others: String = others.map(|(other, _)| format!("\nThere is one for chad {other}.")).collect();
                bail!(
                    "the {name} SDK for chad {} is not installed, and --offline forbids getting it.{others}\n\
                     Run `chad sdk install {name}`.",
                    self.installation.identity
                )
            }
        }
    }

    /// Installs or repairs the SDK. Returns false if a sound one was there already.
    pub fn ensure_installed(&self) -> Result<bool> {
        let lock = self.lock()?;
        if matches!(self.state(Check::EveryHash), State::Ready(_)) {
            return Ok(false);
        }
        // A download that fails is an error, never a reason to build.
        let installed =
            match self.installation.mirror()?.filter(|_| self.installation.identity.profile == Profile::Release) {
                Some(mirror) => self.install(&lock, |stage| self.download(&mirror, stage)),
                None => self.install(&lock, |stage| build::build(self.installation, self.platform, stage)),
            };
        installed.with_context(|| format!("cannot install the {} SDK", self.platform.name))?;
        status(&format!("Installed the {} SDK", self.platform.name));
        Ok(true)
    }

    fn download(&self, mirror: &Mirror, stage: &Path) -> Result<()> {
        let name = sdk_archive_name(&self.installation.identity, self.platform);
        let download = mirror.fetch_verified(&name, &self.expected_checksum(mirror, &name)?, stage)?;
        archive::unpack(download.path(), stage).with_context(|| format!("cannot unpack {}", mirror.show(&name)))
    }

    fn expected_checksum(&self, mirror: &Mirror, archive_name: &str) -> Result<String> {
        let target = self.platform.name;
        if let Some(mut stamp) = Stamp::own()? {
            return stamp.sdks.remove(target).with_context(|| {
                format!("the release that this chad came from has none; `chad sdk build {target}` makes it from source")
            });
        }
        let list = mirror.show(CHECKSUMS);
        status(&format!("warning: this chad was built from source and carries no checksums, so it trusts {list}"));
        let checksums = mirror.read(CHECKSUMS)?;
        let checksums = String::from_utf8_lossy(&checksums);
        ensure!(!checksums.trim_start().starts_with('<'), "{list} is an HTML page, not a list of checksums");
        let found = checksums.lines().filter_map(|line| line.split_once("  ")).find(|(_, name)| *name == archive_name);
        Ok(found.with_context(|| format!("{list} does not list {archive_name}, the SDK for this chad"))?.0.to_owned())
    }

    pub fn build_from_source(&self) -> Result<()> {
        self.install(&self.lock()?, |stage| build::build(self.installation, self.platform, stage))
            .with_context(|| format!("cannot build the {} SDK", self.platform.name))
    }
}

/// Installs an SDK archive from disk. If `wanted` names any platforms, it must be for one of them.
pub fn install_archive(installation: &Installation, path: &Path, wanted: &[&Platform]) -> Result<()> {
    let install = || {
        // The target is known only once the archive is open. The same file system, so that it can be renamed.
        files::create_dir(&installation.home)?;
        let scratch = tempfile::TempDir::with_prefix_in(files::PARTIAL_PREFIX, &installation.home)?;
        let unpacked = scratch.path().join("sdk");
        files::create_dir(&unpacked)?;
        archive::unpack(path, &unpacked)?;
        let target = Manifest::read(&unpacked)?.target;
        let platform = Platform::all().iter().find(|platform| platform.name == target);
        let platform = platform.with_context(|| format!("it is for `{target}`, which this chad does not know"))?;
        ensure!(wanted.is_empty() || wanted.contains(&platform), "it is for {target}");
        if let Some(expected) = Stamp::own()?.and_then(|mut stamp| stamp.sdks.remove(&target)) {
            let is_genuine = files::sha256_of_file(path)? == expected;
            ensure!(is_genuine, "it does not match the SHA-256 checksum that came with this chad, {expected}");
        }
        let slot = Slot { installation, platform };
        slot.install(&slot.lock()?, |stage| Ok(fs::rename(&unpacked, stage)?))?;
        status(&format!("Installed the {target} SDK"));
        Ok(())
    };
    install().with_context(|| format!("cannot install {}", path.display()))
}
