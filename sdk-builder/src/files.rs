//! File-system steps that the rest of the crate builds on.

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

pub fn create_dir(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create the folder {}", path.display()))
}

pub fn remove_dir(path: &Path) -> Result<()> {
    match fs::remove_dir_all(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result.with_context(|| format!("cannot remove {}", path.display())),
    }
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write(to, &read(from)?)
}

/// Makes missing folders too.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    create_dir(parent(path))?;
    fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

pub fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// How the temporary files of [`replace`] begin.
pub const PARTIAL_PREFIX: &str = ".chad-partial-";

/// Puts a whole new file at `path`, even while the old one is being run. The umask applies to `mode`.
pub fn replace(path: &Path, mut content: impl Read, mode: u32) -> Result<()> {
    create_dir(parent(path))?;
    let mut swap = || -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(PARTIAL_PREFIX).permissions(fs::Permissions::from_mode(mode));
        let mut partial = builder.tempfile_in(parent(path))?;
        io::copy(&mut content, partial.as_file_mut())?;
        // Closed before it has its name, or running it at once could fail with "text file busy".
        Ok(partial.into_temp_path().persist(path)?)
    };
    swap().with_context(|| format!("cannot write {}", path.display()))
}

/// The files under `root`, relative to it and sorted, leaving out the files and folders whose name `skip` accepts.
pub fn list(root: &Path, skip: &dyn Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![PathBuf::new()];
    while let Some(folder) = folders.pop() {
        let path = root.join(&folder);
        for entry in fs::read_dir(&path).with_context(|| format!("cannot list {}", path.display()))? {
            let entry = entry?;
            if !skip(&entry.file_name().to_string_lossy()) {
                let list = if entry.file_type()?.is_dir() { &mut folders } else { &mut files };
                list.push(folder.join(entry.file_name()));
            }
        }
    }
    files.sort();
    Ok(files)
}

pub fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

pub fn sha256_of_file(path: &Path) -> Result<String> {
    let hash = || -> io::Result<String> {
        let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer)? {
                0 => return Ok(hex(&hasher.finalize())),
                length => hasher.update(&buffer[..length]),
            }
        }
    };
    hash().with_context(|| format!("cannot read {}", path.display()))
}

/// Waits for sole use of the lock file at `path`. The system releases it when the file closes or the process dies.
pub fn lock(path: &Path, waiting_for: &str) -> Result<File> {
    create_dir(parent(path))?;
    let file = File::create(path).with_context(|| format!("cannot create {}", path.display()))?;
    if file.try_lock().is_err() {
        crate::status(&format!("Waiting for {waiting_for}"));
        file.lock().with_context(|| format!("cannot lock {}", path.display()))?;
    }
    Ok(file)
}

/// Returns `folder`, first having `fill` make it if it is missing. It is either whole or absent.
pub fn cached_dir(folder: PathBuf, what: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    if !folder.is_dir() {
        let _alone = lock(&folder.with_added_extension("lock"), &format!("another chad to prepare {what}"))?;
        if !folder.is_dir() {
            crate::status(&format!("Preparing {what} (once)"));
            let stage = folder.with_added_extension("partial");
            remove_dir(&stage)?;
            create_dir(&stage)?;
            fill(&stage).with_context(|| format!("cannot prepare {what}"))?;
            fs::rename(&stage, &folder).with_context(|| format!("cannot create {}", folder.display()))?;
        }
    }
    Ok(folder)
}
