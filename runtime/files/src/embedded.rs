//! The files that were embedded at build time, as a read-only folder.

use std::cell::RefCell;

use chad_core::{assets, find_asset};
use chad_tasks::Shared;

use crate::path::attempt;
use crate::status::Status;

pub const ROOT: &[u8] = b"/$chad";
/// No real device has it, so no embedded file passes for a real one.
const DEVICE: u64 = u32::MAX as u64;

#[derive(Clone)]
pub struct Entry {
    pub key: Vec<u8>,
    /// `None` for a folder.
    pub content: Option<&'static [u8]>,
}

struct Opened {
    descriptor: i32,
    entry: Entry,
    position: usize,
}

static OPENED: Shared<RefCell<Vec<Opened>>> = Shared::new(RefCell::new(Vec::new()));

/// What follows the root, if the path lies under it.
pub fn relative(path: &[u8]) -> Option<&[u8]> {
    path.strip_prefix(ROOT).filter(|rest| matches!(rest, [] | [b'/', ..]))
}

/// The rest of each key that lies in this folder.
fn keys_under(folder: &[u8]) -> impl Iterator<Item = &'static [u8]> {
    assets().filter_map(move |(key, _)| match folder {
        [] => Some(key),
        _ => key.strip_prefix(folder)?.strip_prefix(b"/"),
    })
}

/// `None` if the path is an ordinary one. The error is an `errno`.
pub fn find(path: &[u8]) -> Option<Result<Entry, i32>> {
    let mut key = Vec::new();
    for part in relative(path)?.split(|&byte| byte == b'/') {
        match part {
            _ if !key.is_empty() && find_asset(&key).is_some() => return Some(Err(libc::ENOTDIR)),
            b"" | b"." => {}
            b".." => key.truncate(key.iter().rposition(|&byte| byte == b'/').unwrap_or(0)),
            _ if key.is_empty() => key.extend_from_slice(part),
            _ => key.extend(b"/".iter().chain(part)),
        }
    }
    let content = find_asset(&key);
    let exists = content.is_some() || key.is_empty() || keys_under(&key).next().is_some();
    Some(if exists { Ok(Entry { key, content }) } else { Err(libc::ENOENT) })
}

impl Entry {
    pub fn status(&self) -> Status {
        let mode = if self.content.is_some() { libc::S_IFREG | 0o444 } else { libc::S_IFDIR | 0o555 };
        // FNV-1a, cut to what a double holds.
        let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        let inode = self.key.iter().fold(0xCBF2_9CE4_8422_2325, mix) & ((1 << 53) - 1);
        let size = self.content.map_or(0, <[u8]>::len) as u64;
        Status { numbers: [DEVICE, mode.into(), 1, 0, 0, 0, 4096, inode, size, size.div_ceil(512)], times: [(0, 0); 4] }
    }

    /// Each name with the type bits of its mode. A folder comes once for each file in it.
    pub fn names(&self) -> Result<Vec<(Vec<u8>, u32)>, i32> {
        let describe = |rest: &[u8]| match rest.iter().position(|&byte| byte == b'/') {
            Some(end) => (rest[..end].to_vec(), u32::from(libc::DT_DIR) << 12),
            None => (rest.to_vec(), u32::from(libc::DT_REG) << 12),
        };
        self.content.map_or_else(|| Ok(keys_under(&self.key).map(describe).collect()), |_| Err(libc::ENOTDIR))
    }

    pub fn real_path(&self) -> Vec<u8> {
        [ROOT, if self.key.is_empty() { b"" } else { b"/" }, &self.key].concat()
    }

    /// The reading end of an empty pipe holds the number, so the system gives it to no other file.
    pub fn open(self) -> Result<i32, i32> {
        let mut ends = [0; 2];
        // SAFETY: `pipe` writes two descriptors, and the other calls take plain numbers.
        unsafe {
            attempt(|| libc::pipe(ends.as_mut_ptr()))?;
            libc::close(ends[1]);
            libc::fcntl(ends[0], libc::F_SETFD, libc::FD_CLOEXEC);
        }
        OPENED.borrow_mut().push(Opened { descriptor: ends[0], entry: self, position: 0 });
        Ok(ends[0])
    }
}

pub fn opened_as(descriptor: i32) -> Option<Entry> {
    OPENED.borrow().iter().find(|file| file.descriptor == descriptor).map(|file| file.entry.clone())
}

pub fn forget(descriptor: i32) {
    OPENED.borrow_mut().retain(|file| file.descriptor != descriptor);
}

/// At most so many bytes, from a position or else from where the last such call ended.
pub fn read(descriptor: i32, most: usize, position: Option<usize>) -> Option<Result<&'static [u8], i32>> {
    let mut opened = OPENED.borrow_mut();
    let file = opened.iter_mut().find(|file| file.descriptor == descriptor)?;
    let Some(content) = file.entry.content else { return Some(Err(libc::EISDIR)) };
    let rest = content.get(position.unwrap_or(file.position)..).unwrap_or_default();
    let taken = &rest[..rest.len().min(most)];
    if position.is_none() {
        file.position += taken.len();
    }
    Some(Ok(taken))
}
