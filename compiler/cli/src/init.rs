//! `chad init`.

use crate::print;
use anyhow::{Context, Result, ensure};
use chad_check::editor;
use chad_sdk::installation::Installation;
use chad_sdk::{files, shell_quote};
use serde_json::json;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

const MAIN: &str = r#"const name: string = process.argv[2] ?? "world";
console.log(`Hello, ${name}!`);
"#;

pub fn command(installation: &Installation, folder: &Path) -> Result<()> {
    ensure!(folder.is_dir() || !folder.exists(), "{} is not a folder", folder.display());
    files::create_dir(folder)?;
    let package = json!({ "name": package_name(folder), "version": "0.1.0", "private": true, "type": "module" });
    let shown = |name: &str| if folder == Path::new(".") { name.into() } else { folder.join(name) };
    let tell = |name: &str, is_new: bool| match is_new {
        true => print(&format!("Created {}\n", shown(name).display())),
        false => print(&format!("Kept {}, which was there already\n", shown(name).display())),
    };
    for (name, text) in [
        ("main.ts", MAIN),
        ("tsconfig.json", &editor::tsconfig()),
        ("package.json", &format!("{package:#}\n")),
        (".gitignore", ".build/\nnode_modules/\n"),
    ] {
        tell(name, create(&folder.join(name), text)?)?;
    }
    tell(editor::FOLDER, create_declarations(installation, folder)?)?;

    if !fs::read_to_string(folder.join("tsconfig.json")).is_ok_and(|text| text.contains(editor::FOLDER)) {
        let options = editor::declaration_options();
        print(&format!("\nFor an editor to see the declarations, add to \"compilerOptions\":\n{options}\n"))?;
    }
    let entry = shown("main.ts").to_string_lossy().into_owned();
    let is_plain = entry.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    print(&format!("\nRun it with: chad run {}\n", if is_plain { entry } else { shell_quote(&entry) }))
}

/// Returns false if the name is taken, even by a link that leads nowhere.
fn create(path: &Path, text: &str) -> Result<bool> {
    match File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        written => written.map(|()| true).with_context(|| format!("cannot write {}", path.display())),
    }
}

/// The folder is either whole or absent, so that a second `chad init` finishes an interrupted one.
fn create_declarations(installation: &Installation, project: &Path) -> Result<bool> {
    let folder = project.join(editor::FOLDER);
    if fs::symlink_metadata(&folder).is_ok() {
        return Ok(false);
    }
    let failure = || format!("cannot write {}", folder.display());
    let stage = tempfile::TempDir::with_prefix_in(files::PARTIAL_PREFIX, project).with_context(failure)?;
    let staged = stage.path().join(editor::FOLDER);
    editor::write_declarations(installation, &staged).with_context(failure)?;
    fs::rename(staged, &folder).with_context(failure)?;
    Ok(true)
}

/// The folder's name, in the letters that npm allows.
fn package_name(folder: &Path) -> String {
    let real = folder.canonicalize().unwrap_or_default();
    let name = real.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    Some(words.collect::<Vec<_>>().join("-")).filter(|name| !name.is_empty()).unwrap_or_else(|| "app".to_owned())
}
