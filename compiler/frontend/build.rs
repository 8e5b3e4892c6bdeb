//! Embeds the library that is written in TypeScript, so that the compiler needs no file beside it.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.to_str().is_some_and(|name| name.ends_with(".ts") && !name.ends_with(".d.ts")) {
            files.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../runtime/lib");
    println!("cargo::rerun-if-changed={}", root.display());
    let mut files = Vec::new();
    collect(&root, &mut files)?;
    files.sort_by(|one, other| one.as_os_str().cmp(other.as_os_str()));
    let mut table = String::from("&[\n");
    for path in files {
        writeln!(table, "({:?}, include_str!({path:?})),", path.strip_prefix(&root)?)?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("library.rs"), table + "]")?;
    Ok(())
}
