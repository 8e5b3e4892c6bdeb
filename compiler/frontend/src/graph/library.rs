//! The modules of `runtime/lib`, which are compiled into the programs that use them.

use std::sync::OnceLock;

/// Each file's path from that folder, and its text, sorted by path.
type Files = &'static [(&'static str, &'static str)];

const EMBEDDED: Files = include!(concat!(env!("OUT_DIR"), "/library.rs"));
static REPLACEMENT: OnceLock<Files> = OnceLock::new();

/// Puts `files` in place of the embedded library, for the rest of the process. Only the first call counts.
pub fn replace_library(mut files: Vec<(String, String)>) {
    files.sort();
    REPLACEMENT
        .get_or_init(|| Vec::from_iter(files.into_iter().map(|(path, text)| (&*path.leak(), &*text.leak()))).leak());
}

fn files() -> Files {
    REPLACEMENT.get().unwrap_or(&EMBEDDED)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LibraryFile(usize);

impl LibraryFile {
    pub fn at(path: &str) -> Option<Self> {
        files().binary_search_by_key(&path, |(other, _)| other).ok().map(Self)
    }

    /// The module that programs import as `node:NAME` or `chadscript/NAME`.
    pub fn public(specifier: &str) -> Option<Self> {
        let (folder, name) = match specifier.strip_prefix("node:") {
            Some(name) => ("node", name),
            None => ("chadscript", specifier.strip_prefix("chadscript/")?),
        };
        Self::at(&format!("{folder}/{name}.ts"))
    }

    /// The module whose default export is the global of this name.
    pub fn global(name: &str) -> Option<Self> {
        // Some file systems cannot hold `crypto.ts` and `Crypto.ts` in one folder.
        Self::at(&format!("globals/{name}.ts")).or_else(|| Self::at(&format!("globals/classes/{name}.ts")))
    }

    /// Each module in `additions/`, with the names that must all occur in a program for it to be compiled in. Commas
    /// separate those of which one is enough.
    pub fn additions() -> impl Iterator<Item = (Self, impl Iterator<Item = &'static str>)> {
        files().iter().enumerate().filter_map(|(index, (path, _))| {
            Some((Self(index), path.strip_prefix("additions/")?.strip_suffix(".ts")?.split('+')))
        })
    }

    pub fn resolve(self, specifier: &str) -> Option<Self> {
        if !specifier.starts_with('.') {
            return Self::public(specifier);
        }
        let mut parts: Vec<&str> = self.path().split('/').collect();
        parts.pop();
        for part in specifier.split('/') {
            match part {
                "." => {}
                ".." => _ = parts.pop()?,
                name => parts.push(name),
            }
        }
        Self::at(&parts.join("/"))
    }

    pub fn path(self) -> &'static str {
        files()[self.0].0
    }

    pub fn text(self) -> &'static str {
        files()[self.0].1
    }

    /// As errors and stack traces show it.
    pub fn name(self) -> String {
        let path = self.path().trim_end_matches(".ts");
        match path.split_once('/') {
            Some(("node", name)) => format!("node:{name}"),
            Some(("chadscript", _)) => path.to_owned(),
            _ => format!("chad:{path}"),
        }
    }
}
