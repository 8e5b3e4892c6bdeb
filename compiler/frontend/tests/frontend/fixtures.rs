//! Every fixture that loads must lower to well-formed IR.

use std::fs;
use std::path::{Path, PathBuf};

use chad_frontend::{Disk, load};

fn programs(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.is_symlink() {
            programs(&path, found);
        } else if path.extension().is_some_and(|it| it != "out") && path.with_extension("out").exists() {
            found.push(path);
        }
    }
}

#[test]
fn fixtures_lower_to_valid_ir() {
    let mut paths = Vec::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures");
    ["language", "modules", "assets"].iter().for_each(|area| programs(&root.join(area), &mut paths));
    assert!(!paths.is_empty());
    for path in paths {
        let program = load(&path, &Disk).unwrap_or_else(|errors| panic!("{}", errors[0])).program;
        for function in program.functions.keys() {
            assert_eq!(chad_ir::verify(&program, function), Ok(()), "{}", path.display());
        }
    }
}
