//! The licences of everything that an SDK links into a program.

use super::{run, runtime, zig::Zig};
use crate::files;
use crate::release::package::Notice;
use anyhow::{Context, Result};
use chad_target::{Os, Platform};
use std::path::Path;

/// Code within a package that has a licence of its own: the package, a title and the file.
const BUNDLED: &[(&str, &str, &str)] = &[
    ("libz-sys", "zlib (Zlib)", "src/zlib/LICENSE"),
    ("tree-sitter", "ICU's headers in tree-sitter (Unicode)", "src/unicode/LICENSE"),
    ("zstd-sys", "Zstandard (BSD-3-Clause)", "zstd/LICENSE"),
];

fn notice(title: &str, file: &Path) -> Result<Notice> {
    Ok(Notice { title: title.to_owned(), text: String::from_utf8_lossy(&files::read(file)?).into_owned() })
}

pub fn collect(runtime: &runtime::Runtime, zig: &Zig, platform: &Platform) -> Result<String> {
    let ours = notice("The chad runtime (MIT)", &runtime.sources.join("LICENSE"))?;
    let mit_terms = &ours.text[ours.text.find("Permission is hereby").context("LICENSE is not the MIT licence")?..];
    let text = format!("Copyright (c) The Rust Project Contributors\n\n{mit_terms}");
    let mit_terms = &mit_terms.to_owned();
    let mut notices = vec![ours, Notice { title: "The Rust standard library (MIT)".to_owned(), text }];
    // Its package holds only the licence of the bindings. SQLite's does too, but SQLite is in the public domain.
    let text = format!("Copyright (c) 2009, 2010, 2013-2016 by the Brotli Authors.\n\n{mit_terms}");
    notices.push(Notice { title: "Brotli (MIT)".to_owned(), text });
    if platform.os == Os::Linux {
        notices.push(notice("Zig's C library and compiler runtime (MIT)", &zig.root().join("LICENSE"))?);
        let (title, file) = if platform.is_static() {
            ("musl (MIT)", "lib/libc/musl/COPYRIGHT")
        } else {
            ("The GNU C Library's start files (LGPL-2.1-or-later with a linking exception)", "lib/libc/glibc/LICENSES")
        };
        notices.push(notice(title, &zig.root().join(file))?);
    }
    notices.extend(crate_notices(runtime, platform, mit_terms)?);
    Ok(Notice::render(&notices))
}

fn crate_notices(runtime: &runtime::Runtime, platform: &Platform, mit_terms: &str) -> Result<Vec<Notice>> {
    let triple = &platform.rust_triple;
    let tree =
        ["tree", "--package", runtime::PACKAGE, "--edges=normal,no-proc-macro", "--prefix=none", "--target", triple];
    let (linked, _) = run(runtime.cargo(&[]).args(tree))?;
    let (metadata, _) = run(runtime.cargo(&[]).args(["metadata", "--format-version=1", "--filter-platform", triple]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let mut notices = Vec::new();
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let label = format!("{} v{}", field("name"), field("version"));
        let is_ours = package["source"].is_null();
        if !is_ours && linked.lines().any(|line| line.trim_end_matches(" (*)") == label) {
            let folder = files::parent(Path::new(field("manifest_path")));
            let mut own = Notice::of_package(format!("{label} ({})", field("license")), folder)?;
            // Some packages name their licence, and leave its file behind in their repository.
            if own.text.is_empty() && field("license").split([' ', '/']).any(|name| name == "MIT") {
                let authors = package["authors"].as_array().into_iter().flatten().filter_map(|author| author.as_str());
                let holders = Some(authors.collect::<Vec<&str>>().join(", ")).filter(|holders| !holders.is_empty());
                let holders = holders.unwrap_or_else(|| format!("the authors of {}", field("name")));
                own.text = format!("Copyright (c) {holders}\n\n{mit_terms}");
            }
            notices.push(own);
            for (_, title, file) in BUNDLED.iter().filter(|(name, ..)| *name == field("name")) {
                notices.push(notice(title, &folder.join(file))?);
            }
        }
    }
    notices.sort_by(|first, second| first.title.cmp(&second.title));
    Ok(notices)
}
