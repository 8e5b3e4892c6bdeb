//! `chad clean`.

use crate::run_cache::size_of_tree;
use crate::{build, output, print, unit_cache};
use anyhow::{Context, Result};
use chad_sdk::files;
use chad_sdk::installation::Installation;
use std::fs;
use std::path::{Path, PathBuf};

/// The runtime reads this variable, so its name is in every executable that chad builds, and in no other.
const RUNTIME_MARK: &[u8] = b"CHAD_GC_STRESS";

pub fn command(installation: &Installation) -> Result<()> {
    let folder = Path::new(build::OUTPUT_FOLDER);
    let (outputs, others): (Vec<_>, Vec<_>) = children(folder)?.into_iter().partition(|path| is_output(path));
    let mut freed = remove("executables in .build", &outputs)?;
    if !outputs.is_empty() && others.is_empty() {
        // It fails on a link to a folder, which is the user's.
        _ = fs::remove_dir(folder);
    }
    freed += remove("programs of `chad run`", &[installation.programs_folder()])?;
    freed += remove("machine code of earlier builds", &[unit_cache::folder(&installation.home)])?;
    for path in others {
        print(&format!("Kept {}, which chad did not build\n", path.display()))?;
    }
    print(&if freed == 0 { "Nothing to remove\n".to_owned() } else { format!("Freed {}\n", shown_size(freed)) })
}

fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.with_context(|| format!("cannot list {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}

/// Other tools write to `.build` too.
fn is_output(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let has_runtime = || fs::read(path).is_ok_and(|bytes| memchr::memmem::find(&bytes, RUNTIME_MARK).is_some());
    fs::symlink_metadata(path).is_ok_and(|found| found.is_file())
        && (name.starts_with(files::PARTIAL_PREFIX.as_bytes()) || output::is_executable(path) && has_runtime())
}

/// Returns the bytes freed.
fn remove(what: &str, paths: &[PathBuf]) -> Result<u64> {
    let size = paths.iter().map(|path| size_of_tree(path)).sum();
    for path in paths {
        if path.is_file() {
            fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))?;
        } else {
            files::remove_dir(path)?;
        }
    }
    if size > 0 {
        print(&format!("Removed the {what}: {}\n", shown_size(size)))?;
    }
    Ok(size)
}

fn shown_size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{} KB", bytes.div_ceil(1000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}
