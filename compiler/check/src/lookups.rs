//! What a check asked of the file system, for those who must know when its verdict no longer holds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::project::is_ambient;
use crate::{is_checked, is_declarations};

/// They make the checker print the lines that [`parse`] reads.
pub const FLAGS: &[&str] = &["--listFiles", "--traceResolution"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lookup {
    Read(PathBuf),
    Listed(PathBuf),
    NoFile(PathBuf),
    NoFolder(PathBuf),
    /// It mattered whether this is a folder.
    Probed(PathBuf),
    /// For what [`ambient_files_under`] finds.
    Searched(PathBuf),
}

impl Lookup {
    pub fn path(&self) -> &Path {
        let (Self::Read(path)
        | Self::Listed(path)
        | Self::NoFile(path)
        | Self::NoFolder(path)
        | Self::Probed(path)
        | Self::Searched(path)) = self;
        path
    }
}

pub fn parse(printed: &str) -> BTreeSet<Lookup> {
    let probed = printed.lines().filter_map(untraced_folders).flatten().map(Lookup::Probed);
    printed.lines().filter_map(parse_line).chain(probed).filter(|lookup| lookup.path().is_absolute()).collect()
}

/// The trace is silent about the files in a missing package or a candidate's missing folder.
fn untraced_folders(line: &str) -> Option<Vec<PathBuf>> {
    if let Some((_, rest)) = line.split_once("candidate module location '") {
        let candidate = Path::new(rest.rsplit_once("', target file types")?.0);
        return Some(candidate.ancestors().take(2).map(Path::to_owned).collect());
    }
    let request = line.strip_prefix("======== Resolving module '")?.strip_suffix("'. ========")?;
    let (name, importer) =
        request.split_once("' from '").filter(|(name, _)| !name.starts_with(['.', '/']) && !name.contains(':'))?;
    let types = format!("@types/{}", name.strip_prefix('@').map_or(name.to_owned(), |it| it.replacen('/', "__", 1)));
    let holders = Path::new(importer).ancestors().map(|folder| folder.join("node_modules")).filter(|it| it.is_dir());
    let parts: Vec<&Path> = [name, &types].into_iter().flat_map(|name| Path::new(name).ancestors()).collect();
    Some(holders.flat_map(|holder| parts.iter().map(move |part| holder.join(part))).collect())
}

fn parse_line(line: &str) -> Option<Lookup> {
    let between = |start: &str, end: &str| Some(PathBuf::from(line.strip_prefix(start)?.rsplit_once(end)?.0));
    if line.starts_with('/') && !line.contains("): error TS") {
        return Some(Lookup::Read(line.into()));
    }
    let read = between("File '", "' exists").or_else(|| between("Found 'package.json' at '", "'."));
    read.map(Lookup::Read)
        .or_else(|| between("File '", "' does not exist").map(Lookup::NoFile))
        .or_else(|| between("Directory '", "' does not exist").map(Lookup::NoFolder))
}

/// The files at or under `root` that would count without being imported, if a `tsconfig.json` included them all.
/// `visit` is told of each file and folder before it is read.
pub fn ambient_files_under(root: &Path, visit: &mut dyn FnMut(&Path)) -> Vec<PathBuf> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![root.to_owned()], BTreeSet::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            // A link may lead back up.
            if seen.insert(path.canonicalize().ok()) {
                visit(&path);
                let names = std::fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.file_name());
                let mut names: Vec<_> =
                    names.filter(|name| name != "node_modules" && !name.as_encoded_bytes().starts_with(b".")).collect();
                names.sort();
                pending.extend(names.into_iter().map(|name| path.join(name)));
            }
        } else if is_checked(root, &path) && path.is_file() {
            if !is_declarations(&path) {
                visit(&path);
            }
            if is_ambient(root, &path) {
                found.push(path);
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trace_and_the_list_of_files_become_lookups() {
        let printed = "======== Resolving module './b' from '/p/a.ts'. ========\n\
                       File '/p/it's.ts' does not exist.\n\
                       File '/p/b.d.ts' exists - use it as a name resolution result.\n\
                       Directory '/node_modules' does not exist, skipping all lookups in it.\n\
                       Found 'package.json' at '/p/package.json'.\n\
                       ../p/a.ts(1,2): error TS2306: File '/p/c.ts' is not a module.\n\
                       /p/a.ts\n";
        let read = ["/p/a.ts", "/p/b.d.ts", "/p/package.json"].map(|path| Lookup::Read(path.into()));
        let absent = [Lookup::NoFile("/p/it's.ts".into()), Lookup::NoFolder("/node_modules".into())];
        assert_eq!(parse(printed), read.into_iter().chain(absent).collect());
    }
}
