//! The texts of a program, laid end to end in one range of positions, and what is reported about them.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use chad_ir::Source;
use swc_core::common::BytePos;

use crate::diagnostic::{Code, Diagnostic, Severity};

/// Of all sources together. Positions have 32 bits.
pub const MAX_SOURCE_BYTES: u64 = 1 << 30;

pub struct Files {
    /// The entry's folder, as an absolute path with no link in it.
    pub root: PathBuf,
    /// The same folder, as the user wrote it.
    shown_root: PathBuf,
    sources: Vec<Source>,
    shown_paths: Vec<PathBuf>,
    pub inputs: BTreeSet<PathBuf>,
    /// Each with its position. Their lines are worked out at the end.
    diagnostics: Vec<(BytePos, Diagnostic)>,
}

impl Files {
    pub fn new(root: PathBuf, shown_root: PathBuf) -> Self {
        Self {
            root,
            shown_root,
            sources: Vec::new(),
            shown_paths: Vec::new(),
            inputs: BTreeSet::new(),
            diagnostics: Vec::new(),
        }
    }

    /// From the entry's folder.
    pub fn relative(&self, path: &Path) -> PathBuf {
        relative_path(&self.root, path)
    }

    pub fn shown(&self, path: &Path) -> PathBuf {
        shown_path(&self.root, &self.shown_root, path)
    }

    pub fn next_start(&self) -> u32 {
        self.sources.last().map_or(1, |last| last.start + last.text.len() as u32 + 1)
    }

    /// Returns the index of the file.
    pub fn add(&mut self, path: &Path, text: String) -> usize {
        self.inputs.insert(path.to_owned());
        self.push(self.relative(path).to_string_lossy().into_owned(), self.shown(path), text)
    }

    pub fn add_built_in(&mut self, name: String, text: &str) -> usize {
        self.push(name.clone(), name.into(), text.to_owned())
    }

    fn push(&mut self, path: String, shown: PathBuf, text: String) -> usize {
        self.sources.push(Source { path, text, start: self.next_start() });
        self.shown_paths.push(shown);
        self.sources.len() - 1
    }

    pub fn source(&self, file: usize) -> &Source {
        &self.sources[file]
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub fn holds(&self, file: usize, position: BytePos) -> bool {
        let source = &self.sources[file];
        (source.start..=source.start + source.text.len() as u32).contains(&position.0)
    }

    /// The rest of a file, or nothing if the position is not in it.
    pub fn text_from(&self, file: usize, position: BytePos) -> &str {
        let source = &self.sources[file];
        position.0.checked_sub(source.start).and_then(|offset| source.text.get(offset as usize..)).unwrap_or_default()
    }

    pub fn error(&mut self, code: Code, position: BytePos, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push((position, Diagnostic::of_file(code, Path::new(""), message.into())));
        let last = self.diagnostics.len() - 1;
        &mut self.diagnostics[last].1
    }

    pub fn warn(&mut self, code: Code, position: BytePos, message: impl Into<String>) {
        self.error(code, position, message).severity = Severity::Warning;
    }

    /// In the order of the sources, with one for each place.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|(position, diagnostic)| (*position, diagnostic.severity));
        diagnostics.dedup_by(|later, earlier| {
            later.0 == earlier.0 && (later.1.code == Code::Syntax || later.1.message == earlier.1.message)
        });
        let located = |(position, mut diagnostic): (BytePos, Diagnostic)| {
            let file = self.sources.partition_point(|source| source.start <= position.0).saturating_sub(1);
            let source = &self.sources[file];
            diagnostic.file.clone_from(&self.shown_paths[file]);
            diagnostic.place(&source.text, position.0.saturating_sub(source.start) as usize);
            diagnostic
        };
        diagnostics.into_iter().map(located).collect()
    }

    pub fn finish(self) -> (Vec<Source>, Vec<PathBuf>) {
        (self.sources, self.inputs.into_iter().collect())
    }
}

fn relative_path(root: &Path, path: &Path) -> PathBuf {
    let shared = root.components().zip(path.components()).take_while(|(left, right)| left == right).count();
    let ups = root.components().skip(shared).map(|_| Component::ParentDir);
    ups.chain(path.components().skip(shared)).collect()
}

/// An absolute `path` as the user would write it, who wrote the folder `root` as `shown_root`.
pub fn shown_path(root: &Path, shown_root: &Path, path: &Path) -> PathBuf {
    let mut shown = shown_root.to_owned();
    for component in relative_path(root, path).components() {
        if component == Component::ParentDir && shown.file_name().is_some() {
            shown.pop();
        } else {
            shown.push(component);
        }
    }
    shown
}

/// Text in UTF-8, or in UTF-16 with a byte order mark. The error has the text with replacement characters, and the
/// offset of the first of them.
pub fn decode(bytes: Vec<u8>) -> Result<String, (String, usize)> {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        [0xEF, 0xBB, 0xBF, ..] => return decode_utf8(bytes[3..].to_vec()),
        _ => return decode_utf8(bytes),
    };
    let (pairs, odd_byte) = bytes[2..].as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let valid: String = char::decode_utf16(units.iter().copied()).map_while(Result::ok).collect();
    let text = String::from_utf16_lossy(&units);
    if valid.len() == text.len() && odd_byte.is_empty() { Ok(text) } else { Err((text, valid.len())) }
}

fn decode_utf8(bytes: Vec<u8>) -> Result<String, (String, usize)> {
    String::from_utf8(bytes)
        .map_err(|error| (String::from_utf8_lossy(error.as_bytes()).into_owned(), error.utf8_error().valid_up_to()))
}
