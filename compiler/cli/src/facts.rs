//! What a build learnt from the file system, in a form that is quick to ask again. While every fact holds, another
//! build would give the same executable.

use chad_frontend::{Disk, Sources};
use chad_sdk::files;
use serde::{Deserialize, Serialize};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, io};

const FORMAT: u32 = 1;
/// A file system's clock may lag by a tick of the kernel's.
const TICK: Duration = Duration::from_millis(10);
/// Some file systems keep only even seconds.
const COARSE_TICK: Duration = Duration::from_secs(2);
/// The answer for what changed while the build was reading it. Asking never gives it.
pub const UNSETTLED: &str = "unsettled";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Question {
    Content,
    Kind,
    IsFile,
    IsFolder,
    Link,
    RealPath,
    Names,
    /// Which files under it declare something for the whole project.
    AmbientFiles,
}

/// Differs after any change to a file: unlike the time of modification, the time of change cannot be set back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    file: (u64, u64),
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Stamp> {
        let found = fs::metadata(path).ok()?;
        let (modified, changed) = ((found.mtime(), found.mtime_nsec()), (found.ctime(), found.ctime_nsec()));
        Some(Stamp { file: (found.dev(), found.ino()), size: found.len(), modified, changed })
    }

    /// None for a file so new that a second change could get the same time.
    fn settled(path: &Path) -> Option<Stamp> {
        let now = SystemTime::now();
        Stamp::of(path).filter(|stamp| stamp.latest_change() + TICK < now)
    }

    fn latest_change(&self) -> SystemTime {
        let (seconds, nanoseconds) = self.changed;
        let recorded = SystemTime::UNIX_EPOCH + Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        recorded + if nanoseconds == 0 { COARSE_TICK } else { TICK }
    }

    /// A time far in the future comes from a wrong clock, not from a change.
    pub fn may_have_changed_since(&self, start: SystemTime) -> bool {
        (start..SystemTime::now() + COARSE_TICK * 2).contains(&self.latest_change())
    }
}

/// An absolute path. JSON has no strings for those that are not Unicode.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPath {
    Text(String),
    Bytes(Vec<u8>),
}

impl StoredPath {
    fn new(path: &Path) -> StoredPath {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let bytes = || StoredPath::Bytes(path.as_os_str().as_encoded_bytes().to_vec());
        path.to_str().map_or_else(bytes, |text| StoredPath::Text(text.to_owned()))
    }

    fn path(&self) -> PathBuf {
        match self {
            StoredPath::Text(text) => text.into(),
            StoredPath::Bytes(bytes) => OsString::from_vec(bytes.clone()).into(),
        }
    }
}

/// The files that an answer was worked out from, each stamped before it was read.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Witnesses(Vec<(StoredPath, Option<Stamp>)>);

impl Witnesses {
    pub fn of(path: &Path) -> Witnesses {
        let mut witnesses = Witnesses::default();
        witnesses.add(path);
        witnesses
    }

    fn add(&mut self, path: &Path) {
        self.0.push((StoredPath::new(path), Stamp::settled(path)));
    }

    fn are_settled(&self) -> bool {
        !self.0.is_empty() && self.0.iter().all(|(_, stamp)| stamp.is_some())
    }

    fn are_unchanged(&self) -> bool {
        self.are_settled() && self.0.iter().all(|(path, stamp)| Stamp::of(&path.path()) == *stamp)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Fact {
    pub question: Question,
    path: StoredPath,
    pub answer: String,
    witnesses: Witnesses,
}

impl Fact {
    pub fn new(question: Question, path: &Path, answer: String, witnesses: Witnesses) -> Fact {
        Fact { question, path: StoredPath::new(path), answer, witnesses }
    }

    pub fn ask(question: Question, path: &Path) -> Fact {
        let mut witnesses = Witnesses::default();
        let answer = match question {
            Question::Content => {
                witnesses.add(path);
                // Opening a pipe would wait for a writer.
                path.is_file().then(|| files::sha256_of_file(path).ok()).flatten().unwrap_or_else(answers::failure)
            }
            Question::Kind => answers::kind(&Disk.entry(path)),
            Question::IsFile => path.is_file().to_string(),
            Question::IsFolder => path.is_dir().to_string(),
            Question::Link => answers::path(&Disk.read_link(path)),
            Question::RealPath => answers::path(&Disk.canonicalize(path)),
            Question::Names => {
                witnesses.add(path);
                answers::names(&Disk.list(path))
            }
            Question::AmbientFiles => answers::set(&chad_check::ambient_files_under(path, &mut |it| witnesses.add(it))),
        };
        Fact::new(question, path, answer, witnesses)
    }

    pub fn path(&self) -> PathBuf {
        self.path.path()
    }

    pub fn unsettle(&mut self) {
        (self.answer, self.witnesses) = (UNSETTLED.to_owned(), Witnesses::default());
    }

    /// Brings it up to date.
    pub fn renew(&mut self) -> Renewal {
        if self.witnesses.are_unchanged() {
            return Renewal::Same;
        }
        let old = std::mem::replace(self, Fact::ask(self.question, &self.path()));
        match old.answer == self.answer {
            false => Renewal::Changed,
            true if self.witnesses.are_settled() => Renewal::Restamped,
            true => Renewal::Same,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Renewal {
    Same,
    /// It holds, and will be quicker to confirm from now on.
    Restamped,
    Changed,
}

/// The text of each kind of answer.
pub mod answers {
    use super::{OsStr, OsString, PathBuf, files, io};

    pub fn failure() -> String {
        "none".to_owned()
    }

    pub fn content(read: &io::Result<Vec<u8>>) -> String {
        read.as_ref().map_or_else(|_| failure(), |bytes| files::sha256(bytes))
    }

    pub fn kind(entry: &io::Result<chad_frontend::Entry>) -> String {
        entry.as_ref().map_or_else(|_| failure(), |entry| format!("{:?}", entry.kind))
    }

    pub fn path(path: &io::Result<PathBuf>) -> String {
        path.as_ref().map_or_else(|_| failure(), |path| format!("{path:?}"))
    }

    pub fn names(listed: &io::Result<Vec<OsString>>) -> String {
        listed.as_ref().map_or_else(|_| failure(), |names| set(names))
    }

    pub fn set(names: &[impl AsRef<OsStr>]) -> String {
        let mut names: Vec<&[u8]> = names.iter().map(|name| name.as_ref().as_encoded_bytes()).collect();
        names.sort();
        files::sha256(&names.join(&0))
    }
}

/// One build, as it is stored.
#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u32,
    pub facts: Vec<Fact>,
    /// The content of the executable, if there is one that may be used again.
    pub executable: Option<Fact>,
}

impl Record {
    pub fn new(facts: Vec<Fact>, executable: Option<Fact>) -> Record {
        Record { format: FORMAT, facts, executable }
    }

    pub fn read(path: &Path) -> Option<Record> {
        serde_json::from_slice(&fs::read(path).ok()?).ok().filter(|record: &Record| record.format == FORMAT)
    }

    pub fn write(&self, path: &Path) -> anyhow::Result<()> {
        files::replace(path, serde_json::to_vec(self)?.as_slice(), 0o666)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_is_trusted_only_once_a_change_would_alter_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        fs::write(&path, "one").unwrap();
        let (mut fact, modified) = (Fact::ask(Question::Content, &path), path.metadata().unwrap().modified().unwrap());
        for (text, waits) in [("two", false), ("six", true), ("ten", false)] {
            while waits && !fact.witnesses.are_settled() {
                assert_ne!(fact.renew(), Renewal::Changed);
            }
            fs::write(&path, text).unwrap();
            fs::File::open(&path).unwrap().set_modified(modified).unwrap();
            assert_eq!(fact.renew(), Renewal::Changed);
        }
    }

    #[test]
    fn a_record_keeps_odd_paths_and_refuses_other_formats() {
        let folder = tempfile::tempdir().unwrap();
        let (stored, odd) = (folder.path().join("record"), folder.path().join(OsString::from_vec(vec![0xff])));
        let record = Record::new(vec![Fact::ask(Question::Kind, &odd)], None);
        record.write(&stored).unwrap();
        assert_eq!(Record::read(&stored).unwrap().facts[0].path(), odd);
        Record { format: FORMAT + 1, ..record }.write(&stored).unwrap();
        assert!(Record::read(&stored).is_none());
    }
}
