//! The file system as a program's sources see it.

use crate::journal::NotedDisk;
use crate::output::Outputs;
use chad_frontend::{Entry, Sources};
use chad_sdk::files;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The disk, but its folders do not list what earlier builds wrote. Otherwise an output inside an embedded folder would
/// hold the last one, and grow with every build.
#[derive(Clone)]
pub struct WithoutOutputs {
    hidden: Vec<PathBuf>,
}

impl WithoutOutputs {
    pub fn new(outputs: &Outputs) -> WithoutOutputs {
        let resolve = |path: &Path| Some(files::parent(path).canonicalize().ok()?.join(path.file_name()?));
        WithoutOutputs { hidden: outputs.earlier_results().into_iter().filter_map(resolve).collect() }
    }
}

impl Sources for WithoutOutputs {
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let (mut names, folder) = (NotedDisk.list(folder)?, folder.canonicalize()?);
        let is_partial = |name: &OsString| name.as_encoded_bytes().starts_with(files::PARTIAL_PREFIX.as_bytes());
        names.retain(|name| !is_partial(name) && !self.hidden.contains(&folder.join(name)));
        Ok(names)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        NotedDisk.read(path)
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        NotedDisk.entry(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        NotedDisk.read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        NotedDisk.canonicalize(path)
    }

    fn share(&self) -> Arc<dyn Sources> {
        Arc::new(self.clone())
    }
}
