//! The installed SDKs. One is either whole or absent: it is made in a staging folder, checked, and renamed into place.
//!
//! Each target has two locks. `install` is held for as long as an SDK is being made, so that racing installs do the
//! work once. `use` is shared by builds while they link, and taken alone only for the moment of the rename.

use crate::files;
use crate::installation::{Identity, Installation};
use crate::manifest::{self, Check, Manifest};
use anyhow::{Context, Result, ensure};
use chad_target::Platform;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Marks `$CHAD_HOME/sdk` as ours, and holds the version of its layout.
pub const MARKER: &str = ".chad-store";
const LAYOUT_VERSION: &[u8] = b"1\n";

/// An SDK that nothing can replace or remove while this value lives.
pub struct Sdk {
    pub folder: PathBuf,
    pub manifest: Manifest,
    _in_use: Option<File>,
}

impl Sdk {
    /// The linker's inputs: `objects`, with the SDK's files around them.
    pub fn link_inputs(&self, objects: Vec<PathBuf>) -> Vec<PathBuf> {
        let paths = |names: &[String]| names.iter().map(|name| self.folder.join(name)).collect::<Vec<_>>();
        [paths(&self.manifest.start_files), objects, paths(&self.manifest.libraries)].concat()
    }
}

pub enum State {
    Ready(Box<Sdk>),
    Absent,
    /// In this `chad`'s place, but made for another.
    Stale(Identity),
    Damaged(anyhow::Error),
}

/// Whether `folder` holds the SDKs of some version of `chad`.
pub fn is_sdk_root(folder: &Path) -> bool {
    Platform::all().iter().any(|platform| folder.join(format!(".{}.install", platform.name)).is_file())
}

/// The place of one target's SDK.
pub struct Slot<'a> {
    pub installation: &'a Installation,
    pub platform: &'static Platform,
}

/// The sole right to change a slot.
pub struct InstallLock(#[expect(dead_code, reason = "held until dropped")] File);

impl Slot<'_> {
    pub fn folder(&self) -> PathBuf {
        self.installation.sdk_root().join(self.platform.name)
    }

    fn sibling(&self, suffix: &str) -> PathBuf {
        self.installation.sdk_root().join(format!(".{}.{suffix}", self.platform.name))
    }

    pub fn state(&self, check: Check) -> State {
        let folder = self.folder();
        if !folder.exists() {
            return State::Absent;
        }
        // Opened for reading, so that a store that the user cannot write to still works.
        let in_use = File::open(self.sibling("use")).ok().filter(|file| file.lock_shared().is_ok());
        if !folder.exists() {
            return State::Absent;
        }
        match Manifest::read(&folder) {
            Err(error) => State::Damaged(error),
            Ok(manifest) if manifest.identity != self.installation.identity => State::Stale(manifest.identity),
            Ok(manifest) => match self.check_target(&manifest).and_then(|()| manifest.check_files(&folder, check)) {
                Ok(()) => State::Ready(Box::new(Sdk { folder, manifest, _in_use: in_use })),
                Err(error) => State::Damaged(error),
            },
        }
    }

    fn check_target(&self, manifest: &Manifest) -> Result<()> {
        ensure!(manifest.target == self.platform.name, "it is for {}, not {}", manifest.target, self.platform.name);
        Ok(())
    }

    /// The SDKs for this target that other versions of `chad` installed, with their folders.
    pub fn other_versions(&self) -> Vec<(Identity, PathBuf)> {
        let roots = fs::read_dir(self.installation.home.join("sdk")).into_iter().flatten().flatten();
        let mut others: Vec<_> = roots
            .map(|root| root.path().join(self.platform.name))
            .filter_map(|folder| Some((Manifest::read(&folder).ok()?.identity, folder)))
            .filter(|(identity, _)| *identity != self.installation.identity)
            .collect();
        others.sort_by(|a, b| a.1.cmp(&b.1));
        others
    }

    pub fn lock(&self) -> Result<InstallLock> {
        let waiting_for = format!("another chad to install the {} SDK", self.platform.name);
        let lock = files::lock(&self.sibling("install"), &waiting_for)?;
        let marker = self.installation.home.join("sdk").join(MARKER);
        if !marker.exists() {
            files::write(&marker, LAYOUT_VERSION)?;
        }
        Ok(InstallLock(lock))
    }

    /// Has `fill` make an SDK in an empty folder, checks it, and puts it in place of any that is there.
    pub fn install(&self, _lock: &InstallLock, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let stage = self.sibling("partial");
        // A killed install leaves its stage behind.
        files::remove_dir(&stage)?;
        files::create_dir(&stage)?;
        let installed = fill(&stage).and_then(|()| self.accept(&stage)).and_then(|()| self.swap_in(&stage));
        installed.and(files::remove_dir(&stage))
    }

    fn accept(&self, stage: &Path) -> Result<()> {
        let manifest = Manifest::read(stage)?;
        self.check_target(&manifest)?;
        let (found, needed) = (&manifest.identity, &self.installation.identity);
        ensure!(found == needed, "the SDK is for chad {found}, and this is chad {needed}");
        manifest.check_files(stage, Check::EveryHash)?;
        // From now on a file that is newer than the manifest has been changed.
        let manifest_file = File::options().append(true).open(stage.join(manifest::FILE_NAME))?;
        Ok(manifest_file.set_modified(SystemTime::now())?)
    }

    /// Leaves what was installed before, if anything, at `stage`.
    fn swap_in(&self, stage: &Path) -> Result<()> {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        let folder = self.folder();
        let _alone = self.lock_out_builds()?;
        if renameat_with(CWD, stage, CWD, &folder, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
        // Nothing was there, or the file system cannot exchange two names.
        self.discard(&folder)?;
        fs::rename(stage, &folder).with_context(|| format!("cannot create {}", folder.display()))
    }

    fn lock_out_builds(&self) -> Result<File> {
        files::lock(&self.sibling("use"), &format!("the builds that are using the {} SDK", self.platform.name))
    }

    /// Renames first, so that an interrupted removal leaves no half of an SDK under its name.
    fn discard(&self, folder: &Path) -> Result<bool> {
        let discarded = self.sibling("discarded");
        files::remove_dir(&discarded)?;
        if !folder.exists() {
            return Ok(false);
        }
        fs::rename(folder, &discarded).with_context(|| format!("cannot remove {}", folder.display()))?;
        files::remove_dir(&discarded).map(|()| true)
    }

    /// Returns whether there was anything to remove.
    pub fn remove(&self, other_versions_too: bool) -> Result<bool> {
        let _lock = self.lock()?;
        let _alone = self.lock_out_builds()?;
        let mut removed = self.discard(&self.folder())?;
        if other_versions_too {
            for (_, folder) in self.other_versions() {
                removed |= self.discard(&folder)?;
            }
        }
        Ok(removed)
    }
}
