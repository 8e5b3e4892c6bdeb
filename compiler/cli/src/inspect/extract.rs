//! Writes out embedded files, whose names come from an executable that anyone may have made.

use anyhow::{Context, Result, ensure};
use chad_inspect::assets::Asset;
use chad_inspect::printable;
use chad_sdk::files;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

/// Nothing is written unless every file has a place within the folder, and none would replace another.
pub fn write_all(assets: &[Asset], folder: &Path) -> Result<()> {
    let mut missing = Vec::new();
    for asset in assets {
        let relative = asset.relative_path()?;
        let path = folder.join(&relative);
        let shown = printable(&path.to_string_lossy());
        for step in relative.ancestors().filter(|step| !step.as_os_str().is_empty()) {
            ensure!(
                !folder.join(step).is_symlink(),
                "cannot write {shown}: a link on the way could lead outside the folder"
            );
        }
        if path.exists() {
            let is_same = path.is_file() && fs::read(&path).is_ok_and(|found| found == asset.bytes);
            ensure!(is_same, "{shown} exists with other content; extract into an empty folder");
        } else {
            missing.push((path, shown, asset.bytes));
        }
    }
    for (path, shown, bytes) in missing {
        let write =
            || fs::create_dir_all(files::parent(&path)).and_then(|()| File::create_new(&path)?.write_all(bytes));
        write().with_context(|| format!("cannot write {shown}"))?;
    }
    Ok(())
}
