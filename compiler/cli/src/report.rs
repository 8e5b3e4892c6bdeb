//! Shows diagnostics: as text, in colour on a terminal, or as JSON lines.

use crate::arguments::{Arguments, Command, DiagnosticsFormat};
use crate::{Reported, print};
use chad_frontend::{Code, Diagnostic, Severity};
use chad_ir::{Program, crash::Crash};
use chad_sdk::{installation::variable, status};
use serde_json::json;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::OnceLock;

const JSON_FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    Coloured,
    JsonOnStdout,
    /// For the commands whose stdout is taken.
    JsonOnStderr,
}

static STYLE: OnceLock<Style> = OnceLock::new();

pub fn configure(arguments: &Arguments) {
    let is_dumb = variable("TERM").is_some_and(|terminal| terminal == Path::new("dumb"));
    let has_colour = std::io::stderr().is_terminal() && variable("NO_COLOR").is_none() && !is_dumb;
    STYLE.get_or_init(|| match (arguments.diagnostics, &arguments.command) {
        (DiagnosticsFormat::Json, Command::Build(_) | Command::Check(_) | Command::Package(_)) => Style::JsonOnStdout,
        (DiagnosticsFormat::Json, _) => Style::JsonOnStderr,
        (DiagnosticsFormat::Text, _) if has_colour => Style::Coloured,
        (DiagnosticsFormat::Text, _) => Style::Plain,
    });
}

fn style() -> Style {
    STYLE.get().copied().unwrap_or(Style::Plain)
}

/// Fails if any of them is an error.
pub fn show(diagnostics: &[Diagnostic]) -> anyhow::Result<()> {
    diagnostics.iter().for_each(show_one);
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
    if errors > 1 && matches!(style(), Style::Plain | Style::Coloured) {
        status(&format!("Found {errors} errors."));
    }
    if errors == 0 { Ok(()) } else { Err(Reported.into()) }
}

/// A failure that is not about the program: a missing SDK, a full disk.
pub fn show_failure(code: Code, message: String) {
    match style() {
        Style::Plain => status(&format!("error: {message}")),
        Style::Coloured => status(&format!("{}: {message}", paint(ERROR, "error"))),
        Style::JsonOnStdout | Style::JsonOnStderr => {
            show_one(&Diagnostic::of_file(code, Path::new(""), message));
        }
    }
}

pub fn show_one(diagnostic: &Diagnostic) {
    match style() {
        Style::Plain => status(&diagnostic.to_string()),
        Style::Coloured => status(&coloured(diagnostic)),
        // The exit code still tells of the error if nothing can be written.
        Style::JsonOnStdout => _ = print(&format!("{}\n", as_json(diagnostic))),
        Style::JsonOnStderr => status(&as_json(diagnostic)),
    }
}

/// Points at the function that was being compiled. `activity` is what was being done to it.
pub fn of_crash(crash: &Crash, activity: &str, program: &Program, entry: &Path) -> Diagnostic {
    let mut diagnostic = Diagnostic::of_file(Code::Crash, entry, crash.describe(activity, &program.strings));
    place(&mut diagnostic, program, crash.offset(), entry);
    diagnostic
}

/// Points it at the offset of a `Location`.
pub fn place(diagnostic: &mut Diagnostic, program: &Program, offset: u32, entry: &Path) {
    if let Some(source) = program.source_at(offset) {
        // The library's modules have names, such as `node:fs`, in place of paths.
        let path = Path::new(&source.path);
        diagnostic.file = if path.extension().is_some() { entry.with_file_name(path) } else { path.to_owned() };
        diagnostic.place(&source.text, (offset - source.start) as usize);
    }
}

fn as_json(diagnostic: &Diagnostic) -> String {
    let Diagnostic { severity, code, message, file, line, column, excerpt, hint } = diagnostic;
    let json = json!({
        "format": JSON_FORMAT,
        "severity": severity.name(),
        "code": code.to_string(),
        "message": message,
        "file": Some(file.to_string_lossy()).filter(|file| !file.is_empty()),
        "line": (*line > 0).then_some(line),
        "column": (*line > 0).then_some(column),
        "excerpt": (*line > 0).then_some(excerpt),
        "hint": hint,
    });
    json.to_string()
}

const BOLD: &str = "1";
const ERROR: &str = "1;31";
const WARNING: &str = "1;33";
const MARGIN: &str = "34";
const HINT: &str = "1;36";

fn paint(colour: &str, text: &str) -> String {
    format!("\x1b[{colour}m{text}\x1b[0m")
}

fn coloured(diagnostic: &Diagnostic) -> String {
    let severity = if diagnostic.severity == Severity::Error { ERROR } else { WARNING };
    diagnostic.render(&|part, text| {
        let colour = match part {
            chad_frontend::Part::Place => BOLD,
            chad_frontend::Part::Label | chad_frontend::Part::Mark => severity,
            chad_frontend::Part::Margin => MARGIN,
            chad_frontend::Part::Hint => HINT,
        };
        paint(colour, text)
    })
}
