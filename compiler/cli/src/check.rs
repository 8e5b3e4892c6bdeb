//! `chad check`, and the same check beside a build.

use crate::arguments::Check;
use crate::disk::WithoutOutputs;
use crate::output::Outputs;
use crate::{Reported, build, journal, report};
use anyhow::Result;
use chad_frontend::{Code, Diagnostic, Loaded};
use chad_sdk::installation::Installation;
use std::path::{Path, PathBuf};
use std::thread::{Scope, ScopedJoinHandle};
use std::time::SystemTime;

pub fn command(installation: &Installation, check: &Check) -> Result<()> {
    std::thread::scope(|scope| load(scope, Some(installation), &check.entry, &Outputs::default())?.1.wait())
}

/// A check of types that may still be running, and the warnings to show with what it finds.
pub struct Pending<'scope> {
    thread: Option<ScopedJoinHandle<'scope, Vec<Diagnostic>>>,
    found: Vec<Diagnostic>,
}

impl Pending<'_> {
    /// Shows every diagnostic, and fails if one is an error. A second call does nothing.
    pub fn wait(&mut self) -> Result<()> {
        let joined = self.thread.take().map(|thread| thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
        report::show(&chad_check::merge(std::mem::take(&mut self.found), joined.unwrap_or_default()))
    }
}

/// Runs the front end and, given an installation to find the checker in, starts to check types. It does so even after
/// an error, so that one run reports them all.
pub fn load<'scope>(
    scope: &'scope Scope<'scope, '_>,
    checker: Option<&'scope Installation>,
    entry: &'scope Path,
    outputs: &Outputs,
) -> Result<(Loaded, Pending<'scope>)> {
    let start = |modules: Vec<PathBuf>, found: Vec<Diagnostic>| -> Result<Pending<'scope>> {
        let Some(installation) = checker else { return Ok(Pending { thread: None, found }) };
        let scratch = build::scratch_folder(installation)?;
        let began = SystemTime::now();
        let work = move || {
            let note = |lookup| journal::note_lookup(lookup, began);
            chad_check::check(installation, entry, &modules, scratch.path(), journal::is_kept().then_some(&note))
        };
        Ok(Pending { thread: Some(std::thread::Builder::new().spawn_scoped(scope, work)?), found })
    };
    match chad_frontend::load(entry, &WithoutOutputs::new(outputs)) {
        Ok(mut loaded) => {
            let modules = loaded.program.sources.iter().map(|source| PathBuf::from(&source.path)).collect();
            let pending = start(modules, std::mem::take(&mut loaded.warnings))?;
            Ok((loaded, pending))
        }
        Err(found) => {
            // What is too large or too deep for us would keep the checker busy for long.
            let is_hopeless = found.iter().any(|diagnostic| diagnostic.line == 0 || diagnostic.code == Code::Limit);
            match entry.canonicalize() {
                Ok(real_entry) if !is_hopeless => start(vec![real_entry], found)?.wait()?,
                _ => report::show(&found)?,
            }
            Err(Reported.into())
        }
    }
}
