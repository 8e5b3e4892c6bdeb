//! Writes docs/support.md from what the compiler says to a program that names each part of Node, and fails if the page
//! is stale. `UPDATE_SNAPSHOTS=1` rewrites it.

use std::fs;
use std::path::Path;

use chad_frontend::Code;

use crate::memory::load;

const SURFACE: &str = include_str!("../../src/graph/node-surface.txt");
const INTRODUCTION: &str = "# What is supported

Each of Node 24's modules and globals, with what `chad` has of it. A member counts if it can be imported by name. \
[Node's APIs](node.md) gives the limits of those that are there, and says what happens to a program that names one \
that is not.

This page is produced from the compiler's own answers, by `UPDATE_SNAPSHOTS=1 cargo test -p chad-frontend support`.

| Module | Supported | Missing |
|---|---|---|
";

/// The lines of the program, counted from 0, that use something missing.
fn refused_lines(lines: impl Iterator<Item = String>) -> Vec<usize> {
    let diagnostics = load(&[("main.mts", lines.collect::<String>())]).err().unwrap_or_default();
    assert!(diagnostics.iter().all(|it| it.code == Code::Unsupported), "{}", diagnostics[0]);
    diagnostics.iter().map(|it| it.line as usize - 1).collect()
}

/// Long runs of constants are only counted.
fn cell(names: &[&str]) -> String {
    let (constants, others): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| name.to_uppercase() == **name);
    let listed = if constants.len() > 12 { &others } else { names };
    let mut items: Vec<String> = listed.iter().map(|name| format!("`{name}`")).collect();
    items.extend((constants.len() > 12).then(|| format!("{} constants", constants.len())));
    items.join(", ")
}

fn row(title: &str, members: &[&str], refused: &[usize]) -> String {
    let those = |is_refused: bool| -> Vec<&str> {
        (0..members.len()).filter(|index| refused.contains(index) == is_refused).map(|index| members[index]).collect()
    };
    format!("| {title} | {} | {} |\n", cell(&those(false)), cell(&those(true)))
}

fn page() -> String {
    let (mut page, mut absent) = (INTRODUCTION.to_owned(), Vec::new());
    for line in SURFACE.lines().skip(1) {
        let (module, members) = line.split_once(' ').unwrap();
        let members: Vec<&str> = members.split(' ').collect();
        if module == "globalThis" {
            page += &row("Globals", &members, &refused_lines(members.iter().map(|name| format!("use({name});\n"))));
        } else if refused_lines([format!("import 'node:{module}';")].into_iter()).is_empty() {
            let import = |name: &&str| format!("import {{ {name} as _{name} }} from 'node:{module}'; use(_{name});\n");
            page += &row(&format!("`{module}`"), &members, &refused_lines(members.iter().map(import)));
        } else {
            absent.push(module);
        }
    }
    page + &format!("| Other modules | | {} |\n", cell(&absent))
}

#[test]
fn the_page_is_current() {
    let (path, page) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/support.md"), page());
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == page,
        "docs/support.md is stale: run this test with UPDATE_SNAPSHOTS=1"
    );
}
