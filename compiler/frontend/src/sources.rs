//! The file system, as far as the front end reads it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    Link,
    /// A device, a socket or a pipe.
    Special,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub kind: EntryKind,
    pub size: u64,
}

pub trait Sources: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
    /// Of the link itself, if it is one.
    fn entry(&self, path: &Path) -> io::Result<Entry>;
    fn read_link(&self, path: &Path) -> io::Result<PathBuf>;
    /// The absolute path, with no link in it.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;
    /// The names in a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;
    /// Another handle to the same files, for the resolver to own.
    fn share(&self) -> Arc<dyn Sources>;

    /// Of what a link leads to.
    fn target(&self, path: &Path) -> io::Result<Entry> {
        let entry = self.entry(path)?;
        if entry.kind == EntryKind::Link { self.entry(&self.canonicalize(path)?) } else { Ok(entry) }
    }
}

/// The real file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Sources for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        let metadata = fs::symlink_metadata(path)?;
        let kind = match metadata.file_type() {
            kind if kind.is_file() => EntryKind::File,
            kind if kind.is_dir() => EntryKind::Folder,
            kind if kind.is_symlink() => EntryKind::Link,
            _ => EntryKind::Special,
        };
        Ok(Entry { kind, size: metadata.len() })
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn share(&self) -> Arc<dyn Sources> {
        Arc::new(Self)
    }
}

/// An I/O error as people should read it, without its number.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}
