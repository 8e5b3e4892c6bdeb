//! `manifest.json`: what an SDK is for, how it is linked, and what each of its files must hold.

use crate::files;
use crate::installation::Identity;
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

pub const FORMAT: u32 = 1;
pub const FILE_NAME: &str = "manifest.json";
pub const NOTICES: &str = "NOTICES.txt";

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub target: String,
    #[serde(flatten)]
    pub identity: Identity,
    /// The compilers that built it.
    pub tools: Vec<String>,
    /// Linked before the program's objects.
    pub start_files: Vec<String>,
    /// Linked after them, in this order.
    pub libraries: Vec<String>,
    /// The built-ins that the runtime archive defines.
    pub runtime_symbols: Vec<String>,
    pub files: BTreeMap<String, FileRecord>,
}

#[derive(Serialize, Deserialize)]
pub struct FileRecord {
    pub size: u64,
    pub sha256: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    /// Every size, and the hash of each file written after the manifest: cheap enough for every build.
    Quick,
    EveryHash,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Manifest> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let bytes = files::read(&folder.join(FILE_NAME))?;
        let invalid = || format!("{FILE_NAME} is not an SDK manifest");
        let Versioned { format } = serde_json::from_slice(&bytes).with_context(invalid)?;
        ensure!(format == FORMAT, "{FILE_NAME} has format {format}, and this chad reads format {FORMAT}");
        let manifest: Manifest = serde_json::from_slice(&bytes).with_context(invalid)?;
        for name in manifest.files.keys() {
            let is_inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            ensure!(is_inside, "{FILE_NAME} lists `{name}`, which is outside the SDK");
        }
        for name in manifest.start_files.iter().chain(&manifest.libraries) {
            ensure!(manifest.files.contains_key(name), "{FILE_NAME} links `{name}`, which it does not list");
        }
        Ok(manifest)
    }

    /// Records the files now in `folder`, and writes the manifest beside them.
    pub fn seal(mut self, folder: &Path) -> Result<()> {
        for name in files::list(folder, &|_| false)? {
            let path = folder.join(&name);
            let record = FileRecord { size: fs::metadata(&path)?.len(), sha256: files::sha256_of_file(&path)? };
            self.files.insert(name.to_string_lossy().into_owned(), record);
        }
        files::write(&folder.join(FILE_NAME), &serde_json::to_vec_pretty(&self)?)
    }

    pub fn check_files(&self, folder: &Path, check: Check) -> Result<()> {
        let sealed = fs::metadata(folder.join(FILE_NAME))?.modified()?;
        for (name, record) in &self.files {
            let path = folder.join(name);
            let Ok(found) = fs::metadata(&path) else { bail!("{name} is missing") };
            ensure!(found.len() == record.size, "{name} has {} bytes, not {}", found.len(), record.size);
            if check == Check::EveryHash || found.modified()? > sealed {
                ensure!(files::sha256_of_file(&path)? == record.sha256, "{name} does not match its SHA-256 checksum");
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_manifest_is_refused_or_stays_within_its_sdk() {
        let folder = tempfile::tempdir().unwrap();
        let good = r#"{"format":1,"target":"t","version":"1","abi":"a","runtime":"r","profile":"dev",
            "tools":[],"start_files":["lib/a.o"],"libraries":[],
            "runtime_symbols":[],"files":{"lib/a.o":{"size":1,"sha256":"0"},"b":{"size":2,"sha256":"0"}}}"#;
        let read = |bytes: &[u8]| {
            fs::write(folder.path().join(FILE_NAME), bytes).unwrap();
            Manifest::read(folder.path())
        };
        assert_eq!(read(good.as_bytes()).unwrap().files.len(), 2);
        let splinters = ["../", "/", "\"", "\\u0000", "-1", "1e999", "{", "]", ",", "null", "", "99999999999999999999"];
        let (mut state, mut accepted) = (1u64, 0);
        let mut below = |limit: usize| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as usize % limit
        };
        for _ in 0..3000 {
            let (mut text, at) = (good.to_owned(), below(good.len() - 2));
            text.replace_range(at..at + below(3), splinters[below(splinters.len())]);
            match read(text.as_bytes()) {
                Err(error) => assert!(error.to_string().starts_with(FILE_NAME), "{error}"),
                Ok(manifest) => {
                    accepted += 1;
                    for name in manifest.files.keys().chain(&manifest.start_files) {
                        assert!(!name.starts_with('/') && name.split('/').all(|part| part != ".."), "{text}");
                    }
                    assert!(manifest.check_files(folder.path(), Check::EveryHash).is_err(), "{text}");
                }
            }
        }
        assert!(accepted > 0);
    }
}
