//! Sources that exist only in memory, under `/project`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use chad_frontend::{Diagnostic, Entry, EntryKind, Loaded, Sources};

#[derive(Clone)]
struct Memory(BTreeMap<PathBuf, Vec<u8>>);

fn absolute(path: &Path) -> PathBuf {
    let mut result = PathBuf::from("/project");
    for component in path.components() {
        if component == Component::ParentDir {
            result.pop();
        } else {
            result.push(component);
        }
    }
    result.components().collect()
}

fn missing() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "no such file or directory")
}

impl Sources for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(&absolute(path)).cloned().ok_or_else(missing)
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        let path = absolute(path);
        match self.0.get(&path) {
            Some(bytes) => Ok(Entry { kind: EntryKind::File, size: bytes.len() as u64 }),
            None if self.0.keys().any(|file| file.starts_with(&path)) => Ok(Entry { kind: EntryKind::Folder, size: 0 }),
            None => Err(missing()),
        }
    }

    fn read_link(&self, _: &Path) -> io::Result<PathBuf> {
        Err(missing())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.entry(path).map(|_| absolute(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let names = self.0.keys().filter_map(|file| file.strip_prefix(absolute(folder)).ok()?.iter().next());
        Ok(names.map(OsString::from).collect::<BTreeSet<_>>().into_iter().collect())
    }

    fn share(&self) -> Arc<dyn Sources> {
        Arc::new(self.clone())
    }
}

/// The first file is the entry.
pub fn load(files: &[(&str, impl AsRef<[u8]>)]) -> Result<Loaded, Vec<Diagnostic>> {
    let memory = Memory(files.iter().map(|(path, bytes)| (absolute(path.as_ref()), bytes.as_ref().to_vec())).collect());
    chad_frontend::load(files[0].0.as_ref(), &memory)
}

pub fn compile(files: &[(&str, impl AsRef<[u8]>)]) -> chad_ir::Program {
    load(files).unwrap_or_else(|errors| panic!("{}", errors[0])).program
}
