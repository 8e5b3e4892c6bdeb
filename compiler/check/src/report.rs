//! Turns the checker's messages into diagnostics like the front end's.

use chad_frontend::{Code, Diagnostic, Severity};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::checker::Message;
use crate::{config, hints, is_checked, is_declarations};

/// "Could not find a declaration file for module": what it exports is `any`.
const UNTYPED_IMPORT: u32 = 7016;

pub struct Reporter<'a> {
    /// As the user wrote it.
    entry: &'a Path,
    /// The entry's, with no link in it.
    folder: &'a Path,
    pub tsconfig: Option<PathBuf>,
    texts: HashMap<PathBuf, Text>,
}

struct Text {
    content: String,
    line_starts: Vec<usize>,
}

impl<'a> Reporter<'a> {
    pub fn new(entry: &'a Path, folder: &'a Path) -> Self {
        Self { entry, folder, tsconfig: None, texts: HashMap::new() }
    }

    pub fn diagnostics(&mut self, messages: Vec<Message>) -> Vec<Diagnostic> {
        messages.into_iter().filter_map(|message| self.diagnostic(message)).collect()
    }

    fn diagnostic(&mut self, message: Message) -> Option<Diagnostic> {
        let mut diagnostic = Diagnostic::of_file(Code::TypeScript(message.code), self.entry, message.text.clone());
        diagnostic.hint = hints::hint(message.code).unwrap_or(&diagnostic.hint).to_owned();
        let is_json = |file: &Path| file.extension().is_some_and(|extension| extension == "json");
        // The tsconfig.json that we wrote has gone by the time that anyone could look at it.
        let Some(file) = message.file.as_deref().filter(|file| !file.ends_with(config::FILE_NAME)) else {
            if let Some(tsconfig) = &self.tsconfig {
                diagnostic.file = self.shown(tsconfig);
            }
            diagnostic.hint = hints::CONFIG.to_owned();
            return Some(diagnostic);
        };
        if is_json(file) {
            diagnostic.hint = hints::CONFIG.to_owned();
        } else if !is_checked(self.folder, file) {
            if !message.stops_the_checker() && !is_declarations(file) {
                return None;
            }
            diagnostic.severity = Severity::Warning;
            diagnostic.hint = hints::FOREIGN_SYNTAX.to_owned();
        } else if message.code == UNTYPED_IMPORT {
            self.tsconfig.as_ref()?;
            diagnostic.severity = Severity::Warning;
        }
        diagnostic.file = self.shown(file);
        let text = self.texts.entry(file.to_owned()).or_insert_with(|| Text::read(file));
        diagnostic.place(&text.content, text.offset(message.line, message.column));
        Some(diagnostic)
    }

    fn shown(&self, file: &Path) -> PathBuf {
        let written = if self.entry.is_symlink() { self.folder } else { self.entry.parent().unwrap_or(self.entry) };
        chad_frontend::shown_path(self.folder, written, file)
    }
}

impl Text {
    fn read(file: &Path) -> Self {
        let content = chad_frontend::decode(std::fs::read(file).unwrap_or_default()).unwrap_or_else(|(text, _)| text);
        let ends = content.match_indices(['\n', '\r', '\u{2028}', '\u{2029}']);
        let ends =
            ends.filter(|&(index, _)| !content[index..].starts_with("\r\n")).map(|(index, end)| index + end.len());
        Self { line_starts: std::iter::once(0).chain(ends).collect(), content }
    }

    /// Both count from one, and the column in UTF-16 code units.
    fn offset(&self, line: u32, column: u32) -> usize {
        let Some(&start) = self.line_starts.get(line.saturating_sub(1) as usize) else { return self.content.len() };
        let mut units = 0;
        let before = self.content[start..].chars().take_while(|character| {
            units += character.len_utf16();
            units < column as usize
        });
        start + before.map(char::len_utf8).sum::<usize>()
    }
}
