//! The object files of earlier builds, under `$CHAD_HOME/cache`.
//!
//! A file is named by its key, and holds the SHA-256 of an object followed by the object. It appears whole or not at
//! all, so builds need no lock. One that is damaged, or cannot be written, only costs the time to compile it again.

use chad_codegen::UnitCache;
use chad_sdk::files;
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

/// In `$CHAD_HOME/cache`. Its number is the version of the format.
const FOLDER: &str = "units-1";
const LIMIT: u64 = 512 << 20;
/// Each has its share of the limit, so that a build need only look through those that it added to.
const SHELVES: u8 = 16;

pub struct Units {
    folder: PathBuf,
    limit: u64,
    grown: Mutex<BTreeSet<PathBuf>>,
}

pub fn folder(home: &Path) -> PathBuf {
    home.join("cache").join(FOLDER)
}

impl Units {
    pub fn open(home: &Path) -> Units {
        Units { folder: folder(home), limit: LIMIT, grown: Mutex::default() }
    }

    fn path(&self, key: &[u8; 32]) -> PathBuf {
        let name: String = key.iter().map(|byte| format!("{byte:02x}")).collect();
        self.folder.join(format!("{:x}", key[0] % SHELVES)).join(name)
    }

    /// Removes what has gone unused longest, down to the limit.
    pub fn trim(self) {
        for shelf in self.grown.into_inner().unwrap_or_else(PoisonError::into_inner) {
            let described = |entry: fs::DirEntry| {
                let metadata = entry.metadata().ok()?;
                Some((metadata.modified().ok()?, metadata.len(), entry.path()))
            };
            let mut entries: Vec<_> =
                fs::read_dir(shelf).into_iter().flatten().flatten().filter_map(described).collect();
            entries.sort();
            let mut kept = 0;
            for (_, size, path) in entries.into_iter().rev() {
                kept += size;
                if kept > self.limit / u64::from(SHELVES) {
                    _ = fs::remove_file(path);
                }
            }
        }
    }
}

impl UnitCache for Units {
    fn find(&self, key: &[u8; 32]) -> Option<Vec<u8>> {
        let (mut file, mut digest, mut object) = (File::open(self.path(key)).ok()?, [0; 32], Vec::new());
        file.read_exact(&mut digest).and_then(|()| file.read_to_end(&mut object)).ok()?;
        _ = file.set_modified(SystemTime::now());
        (Sha256::digest(&object)[..] == digest).then_some(object)
    }

    fn keep(&self, key: &[u8; 32], object: &[u8]) {
        let path = self.path(key);
        if files::replace(&path, Sha256::digest(object)[..].chain(object), 0o666).is_ok() {
            self.grown.lock().unwrap_or_else(PoisonError::into_inner).insert(files::parent(&path).to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_object_is_not_found() {
        let home = tempfile::tempdir().unwrap();
        let units = Units::open(home.path());
        units.keep(&[1; 32], b"object");
        assert_eq!(units.find(&[1; 32]).as_deref(), Some(&b"object"[..]));
        File::options().write(true).open(units.path(&[1; 32])).unwrap().set_len(35).unwrap();
        assert_eq!(units.find(&[1; 32]), None);
    }

    #[test]
    fn the_least_recently_used_go_first() {
        let home = tempfile::tempdir().unwrap();
        let units = Units { limit: 300 * u64::from(SHELVES), ..Units::open(home.path()) };
        let keys = [[0; 32], [SHELVES; 32], [SHELVES * 2; 32]];
        for key in &keys {
            units.keep(key, &[7; 100]);
            File::open(units.path(key)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }
        assert!(units.find(&keys[0]).is_some() && units.find(&keys[2]).is_some());
        units.trim();
        assert_eq!(keys.map(|key| Units::open(home.path()).find(&key).is_some()), [true, false, true]);
    }
}
