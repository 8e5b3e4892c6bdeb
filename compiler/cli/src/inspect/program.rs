//! The forms that build a program in order to look at it.

use super::arguments::{Building, Size, Summary};
use super::show;
use crate::arguments::{Compile, Source};
use crate::build::{self, Linked};
use crate::output::{self, Outputs};
use anyhow::{Result, bail, ensure};
use chad_inspect::attribution::{Attribution, Build, Role};
use chad_inspect::{summary, treemap};
use chad_sdk::installation::Installation;
use chad_sdk::{files, status};
use chad_target::Target;
use std::path::Path;

/// The executable as it would be shipped, and the linker's map of it.
fn link(installation: &Installation, entry: &Path, building: &Building, outputs: &Outputs) -> Result<(Linked, String)> {
    let target = building.target.map_or_else(Target::host, Ok)?;
    if let [first, second, ..] = target.platforms[..] {
        bail!("{} holds several programs; inspect {} or {}", target.name, first.name, second.name);
    }
    let source = Source { entry: entry.to_owned(), ..Source::default() };
    let options =
        Compile { source, no_check: true, link: building.link.clone(), for_inspection: true, ..Compile::default() };
    let linked = build::link_all(installation, &options, &[target], outputs)?;
    let map = files::read(&build::map_path(&linked.executables[0]))?;
    Ok((linked, String::from_utf8_lossy(&map).into_owned()))
}

pub fn size(installation: &Installation, options: &Size, json: bool) -> Result<()> {
    let [entry] = &options.files[..] else { bail!("give one program's entry, or else files that are built already") };
    ensure!(!options.sections, "--sections needs a file that is built already; `chad build` makes one");
    options.html.iter().try_for_each(|page| output::check_for("--html", page))?;
    let outputs = Outputs { executables: options.html.iter().cloned().collect(), others: Vec::new() };
    let (linked, map) = link(installation, entry, &options.building, &outputs)?;
    let executable = &linked.executables[0];
    let role = |input: &str| match Path::new(input) {
        _ if !input.contains('/') => Role::Linker,
        path if linked.inputs.iter().any(|own| own == path) => Role::User,
        path if path.parent() == executable.ancestors().nth(2) => Role::Program,
        path if path.ends_with("libchad_runtime.a") => Role::Runtime,
        _ => Role::CLibrary,
    };
    let (program, executable, read_file) =
        (&linked.program, &files::read(executable)?, &|path: &str| files::read(path.as_ref()));
    let attribution = Attribution::new(&Build { program, executable, map: &map, role: &role, read_file })?;
    let report = attribution.report(&entry.to_string_lossy());
    if let Some(page) = &options.html {
        files::replace(page, treemap::page(&report)?.as_bytes(), 0o666)?;
        status(&format!("Wrote {}", page.display()));
    }
    match options.why.as_ref().map(|name| attribution.why(name)).transpose()? {
        Some(why) => show(json, &why, || why.to_string()),
        None => show(json, &report, || report.to_string()),
    }
}

pub fn summary(installation: &Installation, options: &Summary, json: bool) -> Result<()> {
    let (linked, map) = link(installation, &options.entry, &options.building, &Outputs::default())?;
    let summary = summary::summarize(&linked.program, &linked.explanation, &map, options.all);
    show(json, &summary, || summary.to_string())
}
