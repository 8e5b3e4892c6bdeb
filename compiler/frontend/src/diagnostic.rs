//! Errors and warnings, as people read them.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        if self == Self::Error { "error" } else { "warning" }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Unreadable,
    Encoding,
    Syntax,
    Unsupported,
    Limit,
    Config,
    MissingModule,
    MissingExport,
    ComputedImport,
    Asset,
    Foreign,
    UndefinedSymbol,
    /// The type checker's, with its number.
    TypeScript(u32),
    Checker,
    Crash,
    Environment,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unreadable => "unreadable",
            Self::Encoding => "encoding",
            Self::Syntax => "syntax",
            Self::Unsupported => "unsupported",
            Self::Limit => "limit",
            Self::Config => "config",
            Self::MissingModule => "missing-module",
            Self::MissingExport => "missing-export",
            Self::ComputedImport => "computed-import",
            Self::Asset => "asset",
            Self::Foreign => "c-type",
            Self::UndefinedSymbol => "undefined-symbol",
            Self::TypeScript(_) => "TS",
            Self::Checker => "checker",
            Self::Crash => "crash",
            Self::Environment => "environment",
        }
    }

    /// What to do, where the diagnostic knows nothing better.
    pub(crate) fn hint(self) -> &'static str {
        match self {
            Self::Unreadable => "check the path and its permissions",
            Self::Encoding => "save the file as UTF-8",
            Self::Syntax => "correct the code at the mark, or just before it",
            Self::Unsupported => "docs/language.md lists what is left out",
            Self::Limit => "split it into smaller parts; docs/language.md lists the limits",
            Self::Config => "correct that file, and build again",
            Self::MissingModule => "check the spelling; a relative path starts from the importing file's folder",
            Self::MissingExport => "check the name against what that module exports",
            Self::ComputedImport => {
                "write a string, or a template that starts with a folder, as in `./locales/${name}.js`"
            }
            Self::Asset => "write a string literal: a path from the entry file's folder",
            Self::Foreign => "use i8 to u64, f32, f64, number, boolean, string, ptr or an alias from this file",
            Self::UndefinedSymbol => {
                "link its C code with --link-obj or --link-lib; if it is a JavaScript global, write `declare const`"
            }
            Self::TypeScript(_) => "correct it, or build with --no-check: types never change what a program does",
            Self::Checker => "build with --no-check to go without type checking; `chad doctor` checks the installation",
            Self::Crash => "this is a bug in chad: please report it with this code; -O0 may avoid it",
            Self::Environment => "`chad doctor` checks the installation",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        if let Self::TypeScript(number) = self { write!(out, "{number}") } else { Ok(()) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// It starts as the entry's path did.
    pub file: PathBuf,
    /// From one, or zero where the whole file is meant.
    pub line: u32,
    /// From one, in UTF-16 code units, as in a stack trace.
    pub column: u32,
    /// The line of source and, under it, a line that marks the place. Empty where the whole file is meant.
    pub excerpt: String,
    pub hint: String,
}

/// How many characters of a line an excerpt shows on each side of the place.
const EXCERPT_REACH: usize = 60;

impl Diagnostic {
    pub fn of_file(code: Code, file: &Path, message: String) -> Self {
        let (file, hint) = (file.to_owned(), code.hint().to_owned());
        Self { severity: Severity::Error, code, message, file, line: 0, column: 0, excerpt: String::new(), hint }
    }

    /// Points it at a byte offset of the file's text.
    pub fn place(&mut self, text: &str, offset: usize) {
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let start = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        self.line = (1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count()) as u32;
        self.column = 1 + start.encode_utf16().count() as u32;
        // A control character in the source must not reach the terminal.
        let printable = |character: char| if character.is_control() { ' ' } else { character };
        let skipped = start.chars().count().saturating_sub(EXCERPT_REACH);
        let left: String = start.chars().skip(skipped).map(printable).collect();
        let left = if skipped > 0 { format!("...{left}") } else { left };
        let mut rest = after.chars().take_while(|character| !matches!(character, '\n' | '\r')).map(printable);
        let right: String = rest.by_ref().take(EXCERPT_REACH).collect();
        let more = if rest.next().is_some() { "..." } else { "" };
        self.excerpt = format!("{left}{right}{more}\n{}^", " ".repeat(left.chars().count()));
    }
}

/// What a terminal may set apart.
#[derive(Clone, Copy)]
pub enum Part {
    Place,
    Label,
    Margin,
    Mark,
    Hint,
}

impl Diagnostic {
    pub fn render(&self, paint: &dyn Fn(Part, &str) -> String) -> String {
        let position = if self.line > 0 { format!(":{}:{}", self.line, self.column) } else { String::new() };
        let place = paint(Part::Place, &format!("{}{position}", self.file.display()));
        let label = paint(Part::Label, &format!("{}[{}]", self.severity.name(), self.code));
        let mut text = format!("{place}: {label}: {}", self.message);
        if let Some((source, mark)) = self.excerpt.split_once('\n') {
            let number = self.line.to_string();
            let [numbered, blank] =
                [&number, &" ".repeat(number.len())].map(|it| paint(Part::Margin, &format!("{it} |")));
            text += &format!("\n  {numbered} {}\n  {blank} {}", source.trim_end(), paint(Part::Mark, mark));
        }
        text + &format!("\n  {} {}", paint(Part::Hint, "hint:"), self.hint)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(&|_, text| text.to_owned()))
    }
}

impl std::error::Error for Diagnostic {}
