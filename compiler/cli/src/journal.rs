//! Collects the facts that this process's build rests on, failed lookups included. Only `chad run` starts it; for
//! other commands it does nothing.

use crate::facts::{Fact, Question, Record, Stamp, UNSETTLED, Witnesses, answers};
use chad_check::Lookup;
use chad_frontend::{Disk, Entry, Sources};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

static JOURNAL: OnceLock<Mutex<Journal>> = OnceLock::new();

#[derive(Default)]
struct Journal {
    /// Not by `PathBuf`, to which `a` and `a/` are the same.
    facts: BTreeMap<(Question, OsString), Fact>,
    has_gaps: bool,
    report_to: Option<PathBuf>,
}

pub fn start(report_to: Option<PathBuf>) {
    JOURNAL.get_or_init(|| Mutex::new(Journal { report_to, ..Journal::default() }));
}

fn journal() -> Option<MutexGuard<'static, Journal>> {
    JOURNAL.get().map(|journal| journal.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn is_kept() -> bool {
    JOURNAL.get().is_some()
}

pub fn add(fact: Fact) {
    let Some(mut journal) = journal() else { return };
    let answer = fact.answer.clone();
    let known = journal.facts.entry((fact.question, fact.path().into())).or_insert(fact);
    if known.answer != answer {
        known.unsettle();
    }
}

/// For what the build is about to read by other means.
pub fn note(question: Question, path: &Path) {
    if is_kept() {
        add(Fact::ask(question, path));
    }
}

/// The build read files that cannot be named, so its result must not be used again.
pub fn note_gap() {
    journal().into_iter().for_each(|mut journal| journal.has_gaps = true);
}

/// For what the type checker, which began at `start`, has read already.
pub fn note_lookup(lookup: Lookup, start: SystemTime) {
    let absent = |question, path: &Path| add(Fact::new(question, path, false.to_string(), Witnesses::default()));
    match lookup {
        Lookup::Read(path) => note_afterwards(Question::Content, &path, start),
        Lookup::Listed(path) => note_afterwards(Question::Names, &path, start),
        Lookup::NoFile(path) => absent(Question::IsFile, &path),
        Lookup::NoFolder(path) => absent(Question::IsFolder, &path),
        Lookup::Probed(path) => note(Question::IsFolder, &path),
        Lookup::Searched(path) => {
            note(Question::AmbientFiles, &path);
            // One of them may have come too late for the checker.
            for file in chad_check::ambient_files_under(&path, &mut |_| {}) {
                note_afterwards(Question::Content, &file, start);
            }
        }
    }
}

fn note_afterwards(question: Question, path: &Path, start: SystemTime) {
    let was_seen_before = journal().is_some_and(|journal| journal.facts.contains_key(&(question, path.into())));
    let mut fact = Fact::ask(question, path);
    if !was_seen_before && Stamp::of(path).is_none_or(|stamp| stamp.may_have_changed_since(start)) {
        fact.unsettle();
    }
    add(fact);
}

/// None unless they account for the whole build.
pub fn complete_facts() -> Option<Vec<Fact>> {
    let journal = journal()?;
    let is_complete = !journal.has_gaps && journal.facts.values().all(|fact| fact.answer != UNSETTLED);
    is_complete.then(|| journal.facts.values().cloned().collect())
}

/// Tells `chad watch`, if that is who asked for the build, what to look at.
pub fn report(known: impl IntoIterator<Item = Fact>) -> anyhow::Result<()> {
    let Some(mut journal) = journal() else { return Ok(()) };
    let Some(path) = journal.report_to.take() else { return Ok(()) };
    Record::new(journal.facts.values().cloned().chain(known).collect(), None).write(&path)
}

/// The disk, with each answer noted.
#[derive(Clone, Copy)]
pub struct NotedDisk;

fn noted<T>(question: Question, path: &Path, ask: impl FnOnce() -> T, answer: impl FnOnce(&T) -> String) -> T {
    if !is_kept() {
        return ask();
    }
    let is_costly = matches!(question, Question::Content | Question::Names);
    let witnesses = if is_costly { Witnesses::of(path) } else { Witnesses::default() };
    let found = ask();
    add(Fact::new(question, path, answer(&found), witnesses));
    found
}

impl Sources for NotedDisk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        noted(Question::Content, path, || Disk.read(path), answers::content)
    }

    fn entry(&self, path: &Path) -> io::Result<Entry> {
        noted(Question::Kind, path, || Disk.entry(path), answers::kind)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        noted(Question::Link, path, || Disk.read_link(path), answers::path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        noted(Question::RealPath, path, || Disk.canonicalize(path), answers::path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        noted(Question::Names, folder, || Disk.list(folder), answers::names)
    }

    fn share(&self) -> Arc<dyn Sources> {
        Arc::new(NotedDisk)
    }
}
