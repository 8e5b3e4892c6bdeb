//! The licences of everything that an SDK links into a program.

use super::{run, runtime, zig::Zig};
use crate::files;
use anyhow::{Context, Result};
use chad_target::{Os, Platform};
use std::path::Path;

fn text_of(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&files::read(path)?).into_owned())
}

pub fn collect(runtime: &runtime::Runtime, zig: &Zig, platform: &Platform) -> Result<String> {
    let ours = text_of(&runtime.sources.join("LICENSE"))?;
    let mit_terms = &ours[ours.find("Permission is hereby").context("LICENSE is not the MIT licence")?..];
    let rust = format!("Copyright (c) The Rust Project Contributors\n\n{mit_terms}");
    let mut sections =
        vec![("The chad runtime (MIT)".to_owned(), ours), ("The Rust standard library (MIT)".into(), rust)];
    if platform.os == Os::Linux {
        sections.push(("Zig's C library and compiler runtime (MIT)".into(), text_of(&zig.root().join("LICENSE"))?));
        let (title, file) = if platform.is_static() {
            ("musl (MIT)", "lib/libc/musl/COPYRIGHT")
        } else {
            ("The GNU C Library's start files (LGPL-2.1-or-later with a linking exception)", "lib/libc/glibc/LICENSES")
        };
        sections.push((title.into(), text_of(&zig.root().join(file))?));
    }
    sections.extend(crate_sections(runtime, platform)?);
    let rule = "=".repeat(79);
    Ok(sections.iter().map(|(title, text)| format!("{rule}\n{title}\n{rule}\n\n{}\n\n", text.trim())).collect())
}

fn crate_sections(runtime: &runtime::Runtime, platform: &Platform) -> Result<Vec<(String, String)>> {
    let triple = &platform.rust_triple;
    let tree =
        ["tree", "--package", runtime::PACKAGE, "--edges=normal,no-proc-macro", "--prefix=none", "--target", triple];
    let (linked, _) = run(runtime.cargo(&[]).args(tree))?;
    let (metadata, _) = run(runtime.cargo(&[]).args(["metadata", "--format-version=1", "--filter-platform", triple]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let mut sections = Vec::new();
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let label = format!("{} v{}", field("name"), field("version"));
        let is_ours = package["source"].is_null();
        if is_ours || !linked.lines().any(|line| line.trim_end_matches(" (*)") == label) {
            continue;
        }
        let folder = files::parent(Path::new(field("manifest_path")));
        let is_notice = |name: &str| {
            ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"]
                .iter()
                .any(|start| name.to_uppercase().starts_with(start))
        };
        let texts = files::list(folder, &|name| !is_notice(name))?.into_iter().map(|name| text_of(&folder.join(name)));
        sections.push((format!("{label} ({})", field("license")), texts.collect::<Result<Vec<_>>>()?.join("\n")));
    }
    sections.sort();
    Ok(sections)
}
