//! The executables of `chad run`, under `$CHAD_HOME/cache/programs`.
//!
//! `1-KEY.json` is the record of the last build of one entry with one set of options, and `1-HASH/NAME` is an
//! executable, by its content. Each appears whole or not at all, and a record is believed only while the executable
//! that it names is intact, so runs need no lock.

use crate::arguments::Compile;
use crate::facts::{Fact, Question, Record, Renewal, Stamp};
use crate::{build, journal};
use anyhow::Result;
use chad_sdk::files;
use chad_sdk::installation::Installation;
use chad_target::Target;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const FORMAT: u32 = 1;
const LIMIT: u64 = 512 << 20;
/// What an entry counts for at least, which bounds their number too.
const SMALLEST_SHARE: u64 = 256 << 10;
/// What was used this lately may be about to start.
const GRACE: Duration = Duration::from_secs(60);

pub struct RunCache {
    folder: PathBuf,
    /// None where this `chad` cannot be told from another.
    record: Option<PathBuf>,
}

impl RunCache {
    pub fn open(installation: &Installation, options: &Compile, target: &Target) -> RunCache {
        let folder = installation.programs_folder();
        let record = key(installation, options, target).map(|key| folder.join(format!("{FORMAT}-{key:.32}.json")));
        RunCache { folder, record }
    }

    /// The executable, and the facts that it rests on, if they all still hold.
    pub fn find(&self) -> Option<(PathBuf, Vec<Fact>)> {
        let path = self.record.as_ref()?;
        let (mut record, mut is_restamped) = (Record::read(path)?, false);
        for fact in record.facts.iter_mut().chain(&mut record.executable) {
            match fact.renew() {
                Renewal::Same => {}
                Renewal::Restamped => is_restamped = true,
                Renewal::Changed => return None,
            }
        }
        if is_restamped {
            _ = record.write(path);
        }
        let executable = record.executable?.path();
        mark_used(path);
        mark_used(files::parent(&executable));
        Some((executable, record.facts))
    }

    /// Returns where the copy of `built` is.
    pub fn keep(&self, built: &Path, entry: &Path) -> Result<PathBuf> {
        let hash = files::sha256_of_file(built)?;
        let executable = self.folder.join(format!("{FORMAT}-{hash:.32}")).join(build::program_name(entry));
        // Replacing an equal one would take its path from a process that is running it.
        if Fact::ask(Question::Content, &executable).answer != hash || !is_runnable(&executable) {
            files::replace(&executable, File::open(built)?, 0o777)?;
        }
        mark_used(files::parent(&executable));
        let content = Fact::ask(Question::Content, &executable);
        if let (Some(path), Some(facts), true) = (&self.record, journal::complete_facts(), content.answer == hash) {
            // Without it, the next run only has to build again.
            _ = Record::new(facts, Some(content)).write(path);
        }
        trim(&self.folder, LIMIT);
        Ok(executable)
    }
}

pub fn is_runnable(path: &Path) -> bool {
    path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
}

/// All that decides the executable, but for the files that the build reads.
fn key(installation: &Installation, options: &Compile, target: &Target) -> Option<String> {
    // Every field is named, so that a new option cannot be forgotten here.
    let Compile {
        source,
        no_check,
        keep_symbols,
        target_cpu,
        link,
        check: _,
        no_debug: _,
        no_cache: _,
        timings: _,
        keep_temps: _,
        verbose: _,
        for_inspection: _,
    } = options;
    let absolute = |paths: &[PathBuf]| paths.iter().map(|path| std::path::absolute(path).ok()).collect::<Vec<_>>();
    let chad = (Stamp::of(&std::env::current_exe().ok()?)?, &installation.identity, installation.sdk_root());
    let code = (std::path::absolute(&source.entry).ok()?, source.optimize(), no_check, keep_symbols, target_cpu);
    let link = (target.name, absolute(&link.link_obj), &link.link_lib, absolute(&link.link_path));
    Some(files::sha256(format!("{:?}", (chad, code, link)).as_bytes()))
}

fn mark_used(path: &Path) {
    _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

/// Removes what has gone unused longest, down to the limit.
fn trim(folder: &Path, limit: u64) {
    let described = |entry: fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
    let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().filter_map(described).collect();
    entries.sort();
    let mut kept = 0;
    for (used, path) in entries.into_iter().rev() {
        kept += size_of_tree(&path).max(SMALLEST_SHARE);
        if kept > limit && !used.elapsed().is_ok_and(|age| age < GRACE) {
            // Another run may be removing it too.
            _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
        }
    }
}

/// Follows no link.
pub fn size_of_tree(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => {
            fs::read_dir(path).into_iter().flatten().flatten().map(|entry| size_of_tree(&entry.path())).sum()
        }
        found => found.map_or(0, |found| found.len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_go_first_but_none_that_may_be_starting() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["oldest", "older", "starting"];
        for (name, age) in names.into_iter().zip([GRACE * 3, GRACE * 2, Duration::ZERO]) {
            files::write(&folder.path().join(name).join("main"), b"code").unwrap();
            File::open(folder.path().join(name)).unwrap().set_modified(SystemTime::now() - age).unwrap();
        }
        for (limit, left) in [(SMALLEST_SHARE * 2, [false, true, true]), (0, [false, false, true])] {
            trim(folder.path(), limit);
            assert_eq!(names.map(|name| folder.path().join(name).exists()), left);
        }
    }
}
