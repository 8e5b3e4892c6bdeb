//! What the system records about a file: its status, permissions, owner and times.

use std::ffi::CStr;

use chad_core::*;
use chad_host::errors;

use crate::embedded;
use crate::path::{Path, attempt, descriptor, failure, perform};

members! { FilesBinding:
    "statPath" => Member::method(3, stat),
    "statFile" => Member::method(1, fstat),
    "statVolume" => Member::method(1, statfs),
    "pathExists" => Member::method(1, exists),
    "checkAccess" => Member::method(2, access),
    "changeMode" => Member::method(2, chmod),
    "changeOwner" => Member::method(3, chown),
    "changeTimes" => Member::method(3, utimes),
}

#[derive(Clone, Copy)]
pub struct Status {
    /// In the order of the fields of `Stats`.
    pub numbers: [u64; 10],
    /// Of access, modification, change and birth, in seconds and nanoseconds.
    pub times: [(i64, i64); 4],
}

impl Status {
    pub fn mode(&self) -> libc::mode_t {
        self.numbers[1] as libc::mode_t
    }

    pub fn is(&self, kind: libc::mode_t) -> bool {
        self.mode() & libc::S_IFMT == kind
    }

    /// The device and the inode.
    pub fn identity(&self) -> [u64; 2] {
        [self.numbers[0], self.numbers[7]]
    }

    pub fn size(&self) -> u64 {
        self.numbers[8]
    }

    /// The numbers, the times, and then the halves of the inode, which a double may be too small for.
    fn to_value(self) -> Value {
        let times = self.times.into_iter().flat_map(|(seconds, nanoseconds)| [seconds as f64, nanoseconds as f64]);
        let halves = [self.numbers[7] >> 32, self.numbers[7] & 0xFFFF_FFFF].map(|half| half as f64);
        let all = self.numbers.into_iter().map(|number| number as f64).chain(times).chain(halves);
        all.map(Value::from).collect::<List>().into_array().into()
    }
}

/// Linux tells a file's time of birth only through `statx`, which old kernels and some sandboxes lack.
#[cfg(target_os = "linux")]
fn extended_status(folder: i32, path: &CStr, flags: i32) -> Result<Status, i32> {
    const BASIC_AND_BIRTH: u32 = 0xFFF;
    // `struct statx`, which is laid out alike on every CPU, and which musl's headers may not have.
    let mut words = [0u64; 32];
    let flags = if path.is_empty() && folder >= 0 { libc::AT_EMPTY_PATH } else { flags };
    // SAFETY: the path is a C string, and the array is as large as the structure.
    attempt(|| unsafe {
        libc::syscall(libc::SYS_statx, folder, path.as_ptr(), flags, BASIC_AND_BIRTH, &raw mut words)
    })?;
    let (low, high) = (|index: usize| words[index] & 0xFFFF_FFFF, |index: usize| words[index] >> 32);
    let device = |index| libc::makedev(low(index) as u32, high(index) as u32);
    let (mode, links, user, group) = (high(3) & 0xFFFF, low(2), high(2), low(3));
    Ok(Status {
        numbers: [device(17), mode, links, user, group, device(16), high(0), words[4], words[5], words[6]],
        times: [8, 14, 12, 10].map(|index| (words[index] as i64, low(index + 1) as i64)),
    })
}

/// Of the path, or of the descriptor if the path is empty.
fn query(file: i32, path: &CStr, flags: i32) -> Result<Status, i32> {
    #[cfg(target_os = "linux")]
    match extended_status(file, path, flags) {
        Err(libc::ENOSYS | libc::EPERM | libc::EINVAL | libc::EOPNOTSUPP) => {}
        result => return result,
    }
    // SAFETY: zeros are a valid `stat`, the pointer is to one, and the path is a C string.
    let status = unsafe {
        let mut status: libc::stat = std::mem::zeroed();
        attempt(|| match file {
            libc::AT_FDCWD => libc::fstatat(file, path.as_ptr(), &mut status, flags),
            _ => libc::fstat(file, &mut status),
        })?;
        status
    };
    let changed = (status.st_ctime, status.st_ctime_nsec);
    #[cfg(target_os = "macos")]
    let born = (status.st_birthtime, status.st_birthtime_nsec);
    #[cfg(target_os = "linux")]
    let born = changed;

    macro_rules! numbers {
        ($($field:ident)*) => { [$(status.$field as u64),*] };
    }
    Ok(Status {
        numbers: numbers!(st_dev st_mode st_nlink st_uid st_gid st_rdev st_blksize st_ino st_size st_blocks),
        times: [(status.st_atime, status.st_atime_nsec), (status.st_mtime, status.st_mtime_nsec), changed, born],
    })
}

pub fn of_descriptor(descriptor: i32) -> Result<Status, i32> {
    embedded::opened_as(descriptor).map_or_else(|| query(descriptor, c"", 0), |entry| Ok(entry.status()))
}

pub fn of_path(path: &Path, flags: i32) -> Result<Status, i32> {
    path.embedded().map_or_else(|| query(libc::AT_FDCWD, path.c_str(), flags), |found| Ok(found?.status()))
}

/// With whether to follow a link, and whether a missing file is an error.
fn stat(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0))?;
    let (name, flags) = if args.at(1).to_boolean() { ("stat", 0) } else { ("lstat", libc::AT_SYMLINK_NOFOLLOW) };
    match of_path(&path, flags) {
        Ok(status) => Ok(status.to_value()),
        Err(libc::ENOENT | libc::ENOTDIR) if !args.at(2).to_boolean() => Ok(Value::UNDEFINED),
        Err(errno) => Err(failure(errno, name, &[&path])),
    }
}

fn fstat(args: &Args) -> JsResult {
    chad_host::output::flush();
    of_descriptor(descriptor(args.at(0))?).map(Status::to_value).map_err(|errno| failure(errno, "fstat", &[]))
}

/// The numbers in the order of the fields of `StatFs`.
fn statfs(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0))?;
    // SAFETY: zeros are a valid `statfs`.
    let mut volume: libc::statfs = unsafe { std::mem::zeroed() };
    // SAFETY: the path is a C string, and the pointer is to one `statfs`.
    attempt(|| unsafe { libc::statfs(path.pointer(), &mut volume) })
        .map_err(|errno| failure(errno, "statfs", &[&path]))?;
    #[cfg(target_os = "linux")]
    let fragment = volume.f_frsize as f64;
    #[cfg(target_os = "macos")]
    let fragment = volume.f_bsize as f64;
    let counts = [volume.f_blocks, volume.f_bfree, volume.f_bavail, volume.f_files, volume.f_ffree];
    let all = [volume.f_type as f64, volume.f_bsize as f64, fragment].into_iter().chain(counts.map(|it| it as f64));
    Ok(all.map(Value::from).collect::<List>().into_array().into())
}

fn may_access(path: &Path, mode: i32) -> Result<(), i32> {
    match path.embedded().transpose()? {
        Some(_) if mode & libc::W_OK != 0 => Err(libc::EROFS),
        Some(entry) if mode & libc::X_OK != 0 && entry.content.is_some() => Err(libc::EACCES),
        Some(_) => Ok(()),
        // SAFETY: the path is a C string.
        None => attempt(|| unsafe { libc::access(path.pointer(), mode) }).map(drop),
    }
}

fn exists(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0)).map_err(Throw::catch);
    Ok(path.is_ok_and(|path| may_access(&path, libc::F_OK).is_ok()).into())
}

fn access(args: &Args) -> JsResult {
    let (path, mode) = (Path::new("path", args.at(0))?, errors::require_integer("mode", args.at(1), 0, 7)?);
    may_access(&path, mode as i32).map(Value::from).map_err(|errno| failure(errno, "access", &[&path]))
}

/// Makes the first call if the first argument is a descriptor, and the second if it is a path. That one gets the flags
/// for a call relative to a folder. The names are for a descriptor, a path and a link itself.
fn change(
    args: &Args,
    names: [&str; 3],
    is_link: bool,
    by_descriptor: impl Fn(i32) -> i32,
    by_path: impl Fn(&Path, i32) -> i32,
) -> JsResult {
    if args.at(0).is_number() {
        let descriptor = descriptor(args.at(0))?;
        if embedded::opened_as(descriptor).is_some() {
            return Err(failure(libc::EROFS, names[0], &[]));
        }
        return perform(names[0], &[], || by_descriptor(descriptor));
    }
    let path = Path::new("path", args.at(0))?;
    let (name, flags) = if is_link { (names[2], libc::AT_SYMLINK_NOFOLLOW) } else { (names[1], 0) };
    perform(name, &[&path], || by_path(&path, flags))
}

fn chmod(args: &Args) -> JsResult {
    let mode = errors::require_mode("mode", args.at(1))? as libc::mode_t;
    // SAFETY: the path is a C string, and the rest are plain numbers.
    unsafe {
        let by_path = |path: &Path, flags| libc::fchmodat(libc::AT_FDCWD, path.pointer(), mode, flags);
        change(args, ["fchmod", "chmod", "lchmod"], args.at(2).to_boolean(), |file| libc::fchmod(file, mode), by_path)
    }
}

fn chown(args: &Args) -> JsResult {
    let id = |name, index| errors::require_integer(name, args.at(index), -1, u32::MAX.into()).map(|id| id as u32);
    let (user, group) = (id("uid", 1)?, id("gid", 2)?);
    // SAFETY: the path is a C string, and the rest are plain numbers.
    unsafe {
        let by_path = |path: &Path, flags| libc::fchownat(libc::AT_FDCWD, path.pointer(), user, group, flags);
        change(
            args,
            ["fchown", "chown", "lchown"],
            args.at(3).to_boolean(),
            |file| libc::fchown(file, user, group),
            by_path,
        )
    }
}

/// The times are in seconds, and are kept to the microsecond.
fn utimes(args: &Args) -> JsResult {
    let times = [args.at(1).to_number()?, args.at(2).to_number()?].map(|seconds| {
        let total = (seconds * 1e6).round() as i64;
        libc::timespec { tv_sec: total.div_euclid(1_000_000), tv_nsec: total.rem_euclid(1_000_000) * 1000 }
    });
    // SAFETY: the path is a C string, and the pointer is to two times.
    unsafe {
        let by_path = |path: &Path, flags| libc::utimensat(libc::AT_FDCWD, path.pointer(), times.as_ptr(), flags);
        change(
            args,
            ["futime", "utime", "lutime"],
            args.at(3).to_boolean(),
            |file| libc::futimens(file, times.as_ptr()),
            by_path,
        )
    }
}
