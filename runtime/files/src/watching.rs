//! inotify. On macOS, `runtime/lib/internal/fs/changes.ts` compares the status of files instead.

use chad_core::*;

use crate::path::{Path, attempt, descriptor, failure};

const EVENTS: u32 = libc::IN_ATTRIB
    | libc::IN_CREATE
    | libc::IN_MODIFY
    | libc::IN_DELETE
    | libc::IN_DELETE_SELF
    | libc::IN_MOVE_SELF
    | libc::IN_MOVED_FROM
    | libc::IN_MOVED_TO;

members! { FilesBinding:
    "openNotifier" => Member::method(0, open),
    "addNotice" => Member::method(2, add),
    "removeNotice" => Member::method(2, remove),
}

fn open(_: &Args) -> JsResult {
    // SAFETY: it takes any number.
    let opened = attempt(|| unsafe { libc::inotify_init1(libc::IN_CLOEXEC | libc::IN_NONBLOCK) });
    opened.map(Value::from).map_err(|errno| failure(errno, "watch", &[]))
}

fn add(args: &Args) -> JsResult {
    let (notifier, path) = (descriptor(args.at(0))?, Path::new("filename", args.at(1))?);
    // SAFETY: the path is a C string.
    let added = attempt(|| unsafe { libc::inotify_add_watch(notifier, path.pointer(), EVENTS) });
    added.map(Value::from).map_err(|errno| failure(errno, "watch", &[&path]))
}

/// It is no error if the file has gone, and its watch with it.
fn remove(args: &Args) -> JsResult {
    let (notifier, watch) = (descriptor(args.at(0))?, args.at(1).to_int32()?);
    // SAFETY: it takes any numbers.
    unsafe { libc::inotify_rm_watch(notifier, watch) };
    Ok(Value::UNDEFINED)
}
