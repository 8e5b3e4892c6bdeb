//! Type checking. TypeScript's own native checker runs as a child process, on a `tsconfig.json` that extends the
//! project's.
//!
//! **Invariant:** nothing that the checker says reaches code generation, so a program is the same with `--no-check`.

mod checker;
mod config;
pub mod editor;
mod hints;
mod lookups;
mod packages;
mod project;
mod report;

use anyhow::{Context, Result};
use chad_frontend::{Code, Diagnostic, Severity};
use chad_sdk::files;
use chad_sdk::installation::Installation;
use std::path::{Path, PathBuf};

use crate::checker::Checker;
use crate::config::{Config, Declarations};
use crate::project::Project;
use crate::report::Reporter;

pub use lookups::{Lookup, ambient_files_under};
pub use packages::unpack as unpack_checker;

/// "Duplicate identifier", "Cannot redeclare block-scoped variable" and "Enum declarations can only merge".
const REDECLARED: [u32; 3] = [2300, 2451, 2567];

/// Checks the TypeScript among a program's `modules`, and all that it imports. `entry` is as the user wrote it, and the
/// modules' paths start from its folder. `scratch` is an empty folder. `observer` hears of all that the verdict rests on.
pub fn check(
    installation: &Installation,
    entry: &Path,
    modules: &[PathBuf],
    scratch: &Path,
    observer: Option<&dyn Fn(Lookup)>,
) -> Vec<Diagnostic> {
    let mut diagnostics = try_check(installation, entry, modules, scratch, observer)
        .unwrap_or_else(|error| vec![Diagnostic::of_file(Code::Checker, entry, format!("{error:#}"))]);
    diagnostics.extend(modules.iter().filter_map(|module| unreadable_extension(entry, module)));
    diagnostics
}

/// The front end takes `MAIN.TS` for TypeScript, but the checker refuses such a name.
fn unreadable_extension(entry: &Path, module: &Path) -> Option<Diagnostic> {
    let renamed = module.with_extension(module.extension()?.to_ascii_lowercase());
    (renamed != module && is_checked(Path::new(""), &renamed)).then(|| Diagnostic {
        severity: Severity::Warning,
        hint: format!("rename it to {}", renamed.file_name().unwrap_or_default().display()),
        ..Diagnostic::of_file(
            Code::Checker,
            &entry.with_file_name(module),
            "its types are not checked, as the checker knows extensions only in small letters".into(),
        )
    })
}

fn try_check(
    installation: &Installation,
    entry: &Path,
    modules: &[PathBuf],
    scratch: &Path,
    observer: Option<&dyn Fn(Lookup)>,
) -> Result<Vec<Diagnostic>> {
    let real_entry = entry.canonicalize().with_context(|| format!("cannot read {}", entry.display()))?;
    let folder = files::parent(&real_entry);
    let modules = modules.iter().map(|module| normalize(&folder.join(module)));
    let roots: Vec<PathBuf> = modules.filter(|module| is_checked(folder, module)).collect();
    if roots.is_empty() {
        return Ok(Vec::new());
    }
    let checker = Checker::new(installation, scratch, observer)?;
    let found = Project::find(&checker, &real_entry)?;
    let mut reporter = Reporter::new(entry, folder);
    let project = match found {
        Ok(project) => project,
        Err((tsconfig, messages)) => {
            reporter.tsconfig = Some(tsconfig);
            return Ok(reporter.diagnostics(messages));
        }
    };
    reporter.tsconfig = project.as_ref().map(|project| project.tsconfig.clone());
    let mut config =
        Config { checker: &checker, project: project.as_ref(), folder, roots: &roots, forces_modules: false };
    if project.is_none()
        && needs_little(&roots)
        && checker.check(&config.write(Declarations::Console, &[])?)?.is_empty()
    {
        return Ok(Vec::new());
    }

    project.iter().flat_map(Project::searched).for_each(|root| checker.note(Lookup::Searched(root)));
    let ambient = project.as_ref().map_or(Vec::new(), |project| project.ambient_files(&roots));
    let mut messages = checker.check(&config.write(Declarations::Node, &ambient)?)?;
    // To the checker, a script's `const path` clashes with the global. In the program it hides it, as in a module.
    if project.is_some() && messages.iter().any(|message| REDECLARED.contains(&message.code)) {
        config.forces_modules = true;
        messages = checker.check(&config.write(Declarations::Node, &ambient)?)?;
    }
    // Sources that are there only for what they declare are not the program's, and neither are their errors.
    if !messages.is_empty() && !ambient.iter().all(|file| is_declarations(file)) {
        let reached = checker.list_files(&config.write(Declarations::Node, &[])?)?;
        messages.retain(|message| {
            let is_stray = |file: &PathBuf| is_checked(folder, file) && !reached.contains(file);
            message.stops_the_checker() || !message.file.as_ref().is_some_and(is_stray)
        });
    }
    Ok(reporter.diagnostics(messages))
}

/// Adds what the checker found to what the front end did, leaving out the faults that both have seen.
pub fn merge(mut own: Vec<Diagnostic>, mut checked: Vec<Diagnostic>) -> Vec<Diagnostic> {
    checked.retain(|theirs| {
        !own.iter().filter(|ours| ours.severity == Severity::Error).any(|ours| match (ours.code, theirs.code) {
            (Code::Config, Code::TypeScript(_)) => theirs.file.extension().is_some_and(|it| it == "json"),
            _ if ours.file != theirs.file => false,
            // Two parsers recover from one mistake in different places.
            (Code::Syntax | Code::Encoding, Code::TypeScript(1000..2000 | 17000..18000)) => true,
            (Code::Syntax | Code::MissingModule | Code::MissingExport | Code::Unsupported, Code::TypeScript(_)) => {
                ours.line == theirs.line
            }
            _ => (ours.line, ours.column) == (theirs.line, theirs.column),
        })
    });
    own.extend(checked);
    let mut files: Vec<PathBuf> = own.iter().map(|diagnostic| diagnostic.file.clone()).collect();
    files.dedup();
    own.sort_by_cached_key(|it| (files.iter().position(|file| *file == it.file), it.line, it.column));
    own
}

/// Whether to try first without Node's declarations, which take most of a small program's time. They only add to what
/// `console.d.ts` declares, so a program that passes without them passes with them, unless it can observe what is
/// absent: the second group of words. The first group only spares an attempt that would fail.
fn needs_little(roots: &[PathBuf]) -> bool {
    const NODE: &[&str] = &["process", "Buffer", "require", "setTimeout", "performance", "fetch", "TextEncoder", "URL"];
    const OBSERVERS: &[&str] = &["import", "from \"", "from '", "declare", "globalThis", "keyof", "@ts-", "///"];
    let [root] = roots else { return false };
    let text = std::fs::read(root).ok().and_then(|bytes| chad_frontend::decode(bytes).ok());
    text.is_some_and(|text| !NODE.iter().chain(OBSERVERS).any(|word| text.contains(word)))
}

/// TypeScript of the program's own: not a package's, as seen from the entry's `folder`.
fn is_checked(folder: &Path, file: &Path) -> bool {
    let shared = folder.components().zip(file.components()).take_while(|(left, right)| left == right).count();
    file.extension().is_some_and(|extension| ["ts", "mts", "cts", "tsx"].iter().any(|known| extension == *known))
        && !file.components().skip(shared).any(|component| component.as_os_str() == "node_modules")
}

fn is_declarations(file: &Path) -> bool {
    [".d.ts", ".d.mts", ".d.cts"].iter().any(|ending| file.as_os_str().as_encoded_bytes().ends_with(ending.as_bytes()))
}

/// Resolves `..` by the text alone, as the checker does.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        if component == std::path::Component::ParentDir {
            normal.pop();
        } else {
            normal.push(component);
        }
    }
    normal
}
