//! The sources that an SDK is built from. A release build of `chad` carries a snapshot of them; a development build
//! reads its checkout, so that an edit to the runtime needs no new `chad`.
//!
//! The build script of the `chad` command compiles this file too, so it uses only `std` and `sha2`.

use sha2::{Digest, Sha256};
use std::{fs, io, path::Path};

/// What an SDK depends on, relative to a checkout. The recipe is here so that changing it makes SDKs stale.
pub const ROOTS: &[&str] = &["LICENSE", "c_bridges", "runtime", "sdk-builder/src/build", "targets"];
pub const ABI_ROOT: &str = "runtime/abi";

/// Files by relative path, sorted.
pub struct Snapshot(pub Vec<(String, Vec<u8>)>);

impl Snapshot {
    pub fn read(checkout: &Path) -> io::Result<Snapshot> {
        let mut files = Vec::new();
        let mut pending: Vec<String> = ROOTS.iter().map(|root| root.to_string()).collect();
        while let Some(relative) = pending.pop() {
            let path = checkout.join(&relative);
            if !path.is_dir() {
                files.push((relative, fs::read(path)?));
                continue;
            }
            for entry in fs::read_dir(path)? {
                let name = entry?.file_name().to_string_lossy().into_owned();
                // The TypeScript half of the runtime is compiled with each program, not into the SDK.
                let is_hidden = name.starts_with('.') && name != ".cargo";
                let is_foreign = is_hidden || [".ts", ".md", "~"].iter().any(|end| name.ends_with(end));
                if !is_foreign && name != "target" && name != "node_modules" {
                    pending.push(format!("{relative}/{name}"));
                }
            }
        }
        files.sort();
        Ok(Snapshot(files))
    }

    /// The SHA-256 of the files whose path begins with `prefix`.
    pub fn hash(&self, prefix: &str) -> String {
        let digest = Sha256::digest(encode(self.0.iter().filter(|(path, _)| path.starts_with(prefix))));
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The bytes are only ever read by the executable that holds them, so they need no version.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self.0.iter())
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Option<Snapshot> {
        let mut field = || {
            let (length, rest) = bytes.split_first_chunk()?;
            let (field, rest) = rest.split_at_checked(u64::from_le_bytes(*length) as usize)?;
            bytes = rest;
            Some(field.to_vec())
        };
        let mut files = Vec::new();
        while let Some(path) = field() {
            files.push((String::from_utf8(path).ok()?, field()?));
        }
        Some(Snapshot(files))
    }
}

fn encode<'a>(files: impl Iterator<Item = &'a (String, Vec<u8>)>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for field in files.flat_map(|(path, content)| [path.as_bytes(), content]) {
        bytes.extend_from_slice(&(field.len() as u64).to_le_bytes());
        bytes.extend_from_slice(field);
    }
    bytes
}
