//! Compiles every file of `targets/` into the crate, so that adding a target is adding a file.

use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../../targets");
    let mut rows = Vec::new();
    for entry in fs::read_dir("../../targets")? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            rows.push(format!("({name:?}, {:?}),", fs::read_to_string(&path)?));
        }
    }
    rows.sort();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("files.rs"), format!("&[{}]", rows.concat()))?;
    Ok(())
}
