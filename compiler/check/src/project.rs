//! The user's `tsconfig.json`, as the checker itself reads it.

use anyhow::Result;
use chad_sdk::files;
use serde_json::Value;
use std::path::{Path, PathBuf};

use crate::checker::{Checker, Message};
use crate::lookups::Lookup;
use crate::{editor, is_checked, is_declarations, normalize};

/// "The 'files' list is empty" and "No inputs were found": the entry says what to check.
const NO_INPUTS: [u32; 2] = [18002, 18003];

pub struct Project {
    pub tsconfig: PathBuf,
    /// Paths in it start from the folder of `tsconfig`.
    resolved: Value,
}

/// A `tsconfig.json`, and what is wrong with it.
pub type Faults = (PathBuf, Vec<Message>);

impl Project {
    /// The nearest one above the entry, or the one among its `references` that holds the entry.
    pub fn find(checker: &Checker, entry: &Path) -> Result<Result<Option<Project>, Faults>> {
        let mut candidates = entry.ancestors().skip(1).map(|folder| folder.join("tsconfig.json"));
        let exists = |path: &PathBuf| {
            let is_file = path.is_file();
            if !is_file {
                checker.note(Lookup::NoFile(path.clone()));
            }
            is_file
        };
        let Some(nearest) = candidates.find(exists) else { return Ok(Ok(None)) };
        let nearest = match Project::read(checker, nearest)? {
            Ok(project) => project,
            Err(faults) => return Ok(Err(faults)),
        };
        if !nearest.holds(entry) {
            let references = nearest.resolved["references"].as_array().into_iter().flatten();
            for path in references.filter_map(|reference| reference["path"].as_str()).map(|path| nearest.absolute(path))
            {
                let path = if path.is_dir() { path.join("tsconfig.json") } else { path };
                if let Ok(referenced) = Project::read(checker, path)?
                    && referenced.holds(entry)
                {
                    return Ok(Ok(Some(referenced)));
                }
            }
        }
        Ok(Ok(Some(nearest)))
    }

    fn read(checker: &Checker, tsconfig: PathBuf) -> Result<Result<Project, Faults>> {
        Ok(match checker.show_config(&tsconfig)? {
            Ok(resolved) => Ok(Project { tsconfig, resolved }),
            Err(mut messages) => {
                messages.retain(|message| !NO_INPUTS.contains(&message.code));
                if messages.is_empty() {
                    Ok(Project { tsconfig, resolved: Value::Null })
                } else {
                    Err((tsconfig, messages))
                }
            }
        })
    }

    pub fn option(&self, name: &str) -> &Value {
        &self.resolved["compilerOptions"][name]
    }

    pub fn absolute(&self, path: &str) -> PathBuf {
        normalize(&files::parent(&self.tsconfig).join(path))
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> {
        strings(&self.resolved["files"]).map(|path| self.absolute(path))
    }

    fn holds(&self, file: &Path) -> bool {
        self.files().any(|held| held == file)
    }

    /// The files whose declarations count though nothing imports them.
    pub fn ambient_files(&self, roots: &[PathBuf]) -> Vec<PathBuf> {
        let folder = files::parent(&self.tsconfig);
        self.files()
            .filter(|file| !roots.contains(file) && !editor::is_copy(file) && is_ambient(folder, file))
            .collect()
    }

    /// The files and folders where more of those could appear.
    pub fn searched(&self) -> Vec<PathBuf> {
        let before_wildcards = |pattern: &str| {
            self.absolute(
                &pattern.split_inclusive('/').take_while(|part| !part.contains(['*', '?'])).collect::<String>(),
            )
        };
        let mut roots: Vec<PathBuf> = strings(&self.resolved["include"]).map(before_wildcards).collect();
        if roots.is_empty() {
            roots.push(self.absolute("."));
        }
        let outside: Vec<_> = self.files().filter(|file| !roots.iter().any(|root| file.starts_with(root))).collect();
        [roots, outside].concat()
    }

    /// Whether it is as `chad init` wrote it, and has not taken the DOM's declarations since.
    pub fn wants_web_types(&self) -> bool {
        let has_dom = !self.option("lib").is_array() || strings(self.option("lib")).any(|name| name == "dom");
        !has_dom && strings(self.option("types")).any(|name| name == editor::PACKAGE)
    }
}

/// `folder` is the project's.
pub fn is_ambient(folder: &Path, file: &Path) -> bool {
    let augments = || {
        let text = std::fs::read(file).ok().and_then(|bytes| chad_frontend::decode(bytes).ok());
        text.is_some_and(|text| text.contains("declare global") || text.contains("declare module"))
    };
    is_declarations(file) || is_checked(folder, file) && augments()
}

pub fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}
