//! What the system records about a file: its status, permissions, owner and times.

use chad_core::*;
use chad_host::errors;

use crate::path::{Path, attempt, descriptor, failure, perform};

members! { FilesBinding:
    "statPath" => Member::method(3, stat),
    "statFile" => Member::method(1, fstat),
    "pathExists" => Member::method(1, exists),
    "checkAccess" => Member::method(2, access),
    "changeMode" => Member::method(2, chmod),
    "changeOwner" => Member::method(3, chown),
    "changeTimes" => Member::method(3, utimes),
}

fn query(call: impl Fn(&mut libc::stat) -> i32) -> Result<libc::stat, i32> {
    // SAFETY: zeros are a valid `stat`.
    let mut status = unsafe { std::mem::zeroed() };
    attempt(|| call(&mut status)).map(|_| status)
}

pub fn of_descriptor(descriptor: i32) -> Result<libc::stat, i32> {
    // SAFETY: the pointer is to one `stat`.
    query(|status| unsafe { libc::fstat(descriptor, status) })
}

/// The numbers in the order of the fields of `Stats`, with each time as seconds and nanoseconds.
fn fields(status: &libc::stat) -> Value {
    #[cfg(target_os = "macos")]
    let birth = (status.st_birthtime, status.st_birthtime_nsec);
    // What Node gives on a kernel without `statx`.
    #[cfg(not(target_os = "macos"))]
    let birth = (status.st_ctime, status.st_ctime_nsec);

    macro_rules! numbers {
        ($($field:ident)*) => { [$(status.$field as f64,)* birth.0 as f64, birth.1 as f64] };
    }
    let numbers = numbers! {
        st_dev st_mode st_nlink st_uid st_gid st_rdev st_blksize st_ino st_size st_blocks
        st_atime st_atime_nsec st_mtime st_mtime_nsec st_ctime st_ctime_nsec
    };
    Array::from_slice(&numbers.map(Value::from)).into()
}

/// With whether to follow a link, and whether a missing file is an error.
fn stat(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0))?;
    let (name, flags) = if args.at(1).to_boolean() { ("stat", 0) } else { ("lstat", libc::AT_SYMLINK_NOFOLLOW) };
    // SAFETY: the path is a C string, and the pointer is to one `stat`.
    match query(|status| unsafe { libc::fstatat(libc::AT_FDCWD, path.pointer(), status, flags) }) {
        Ok(status) => Ok(fields(&status)),
        Err(libc::ENOENT | libc::ENOTDIR) if !args.at(2).to_boolean() => Ok(Value::UNDEFINED),
        Err(errno) => Err(failure(errno, name, &[&path])),
    }
}

fn fstat(args: &Args) -> JsResult {
    chad_host::output::flush();
    of_descriptor(descriptor(args.at(0))?).map(|status| fields(&status)).map_err(|errno| failure(errno, "fstat", &[]))
}

fn may_access(path: &Path, mode: i32) -> i32 {
    // SAFETY: the path is a C string.
    unsafe { libc::access(path.pointer(), mode) }
}

fn exists(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0)).map_err(Throw::catch);
    Ok(path.is_ok_and(|path| may_access(&path, libc::F_OK) == 0).into())
}

fn access(args: &Args) -> JsResult {
    let (path, mode) = (Path::new("path", args.at(0))?, errors::require_integer("mode", args.at(1), 0, 7)?);
    perform("access", &[&path], || may_access(&path, mode as i32))
}

/// Makes the first call if the first argument is a descriptor, and the second if it is a path.
fn change(
    args: &Args,
    names: [&str; 2],
    by_descriptor: impl Fn(i32) -> i32,
    by_path: impl Fn(&Path) -> i32,
) -> JsResult {
    if args.at(0).is_number() {
        let descriptor = descriptor(args.at(0))?;
        return perform(names[0], &[], || by_descriptor(descriptor));
    }
    let path = Path::new("path", args.at(0))?;
    perform(names[1], &[&path], || by_path(&path))
}

fn chmod(args: &Args) -> JsResult {
    let mode = errors::require_mode("mode", args.at(1))? as libc::mode_t;
    // SAFETY: the path is a C string, and the rest are plain numbers.
    unsafe {
        change(args, ["fchmod", "chmod"], |file| libc::fchmod(file, mode), |path| libc::chmod(path.pointer(), mode))
    }
}

fn chown(args: &Args) -> JsResult {
    let id = |name, index| errors::require_integer(name, args.at(index), -1, u32::MAX.into()).map(|id| id as u32);
    let (user, group) = (id("uid", 1)?, id("gid", 2)?);
    // SAFETY: the path is a C string, and the rest are plain numbers.
    unsafe {
        let by_path = |path: &Path| libc::chown(path.pointer(), user, group);
        change(args, ["fchown", "chown"], |file| libc::fchown(file, user, group), by_path)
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
        let by_path = |path: &Path| libc::utimensat(libc::AT_FDCWD, path.pointer(), times.as_ptr(), 0);
        change(args, ["futime", "utime"], |file| libc::futimens(file, times.as_ptr()), by_path)
    }
}
