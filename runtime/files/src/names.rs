//! Folders, links and the names in them. A name that is given back is text in the encoding asked for, or bytes.

use chad_core::*;
use chad_host::encoding::Encoding;
use chad_host::{errors, system};

use crate::path::{Path, attempt, failure, perform};

members! { FilesBinding:
    "makeFolder" => Member::method(2, mkdir),
    "makeTemporaryFolder" => Member::method(2, mkdtemp),
    "removeFolder" => Member::method(1, |args: &Args| on_one(args, "rmdir", libc::rmdir)),
    "removeFile" => Member::method(1, |args: &Args| on_one(args, "unlink", libc::unlink)),
    "renamePath" => Member::method(2, |args: &Args| on_two(args, "rename", ["oldPath", "newPath"], libc::rename)),
    "makeLink" => Member::method(2, |args: &Args| on_two(args, "link", ["existingPath", "newPath"], libc::link)),
    "makeSymlink" => Member::method(2, |args: &Args| on_two(args, "symlink", ["target", "path"], libc::symlink)),
    "readSymlink" => Member::method(2, readlink),
    "realPath" => Member::method(2, realpath),
    "readFolder" => Member::method(2, readdir),
    "pathText" => Member::method(1, |args: &Args| name(Path::new("path", args.at(0))?.bytes(), Some(Encoding::Utf8))),
}

type Text = *const std::ffi::c_char;

fn on_one(args: &Args, call: &str, function: unsafe extern "C" fn(Text) -> i32) -> JsResult {
    let path = Path::new("path", args.at(0))?;
    // SAFETY: the function takes a path, which is a C string.
    perform(call, &[&path], || unsafe { function(path.pointer()) })
}

fn on_two(args: &Args, call: &str, names: [&str; 2], function: unsafe extern "C" fn(Text, Text) -> i32) -> JsResult {
    let (from, to) = (Path::new(names[0], args.at(0))?, Path::new(names[1], args.at(1))?);
    // SAFETY: the function takes two paths, which are C strings.
    perform(call, &[&from, &to], || unsafe { function(from.pointer(), to.pointer()) })
}

fn name(bytes: &[u8], encoding: Option<Encoding>) -> JsResult {
    match encoding {
        Some(encoding) => encoding.decode(bytes).map(Value::from),
        None => chad_buffers::uint8_array_from(bytes).map(Value::from),
    }
}

fn mkdir(args: &Args) -> JsResult {
    let (path, mode) = (Path::new("path", args.at(0))?, errors::require_mode("mode", args.at(1))?);
    // SAFETY: the path is a C string.
    perform("mkdir", &[&path], || unsafe { libc::mkdir(path.pointer(), mode as libc::mode_t) })
}

fn mkdtemp(args: &Args) -> JsResult {
    let prefix = Path::new("prefix", args.at(0))?;
    let pattern = [prefix.bytes(), b"XXXXXX"].concat();
    let mut made = [&pattern[..], &[0]].concat();
    // SAFETY: it is a C string, which the function changes in place.
    if prefix.is_read_only() || unsafe { libc::mkdtemp(made.as_mut_ptr().cast()) }.is_null() {
        let errno = if prefix.is_read_only() { libc::EROFS } else { system::errno() };
        return Err(errors::failed_file_call(errno, "mkdtemp", &[JsString::from_utf8(&pattern)?]));
    }
    name(&made[..pattern.len()], Encoding::find(args.at(1)))
}

fn readlink(args: &Args) -> JsResult {
    let (path, mut target) = (Path::new("path", args.at(0))?, [0u8; libc::PATH_MAX as usize]);
    if let Some(found) = path.embedded() {
        return Err(failure(found.err().unwrap_or(libc::EINVAL), "readlink", &[&path]));
    }
    // SAFETY: the path is a C string, and the pointer and the length are those of the array.
    let length = attempt(|| unsafe { libc::readlink(path.pointer(), target.as_mut_ptr().cast(), target.len()) });
    let length = length.map_err(|errno| failure(errno, "readlink", &[&path]))?;
    name(&target[..length as usize], Encoding::find(args.at(1)))
}

fn realpath(args: &Args) -> JsResult {
    let path = Path::new("path", args.at(0))?;
    let real = path.embedded().map_or_else(|| system::real_path(path.c_str()), |found| Ok(found?.real_path()));
    name(&real.map_err(|errno| failure(errno, "realpath", &[&path]))?, Encoding::find(args.at(1)))
}

fn names_in(path: &Path) -> Result<Vec<(Vec<u8>, u32)>, i32> {
    if let Some(found) = path.embedded() {
        return found?.names();
    }
    let mut entries = Vec::new();
    // SAFETY: the path is a C string, the folder is used only while it is open, and each name is copied at once. An
    // entry may be shorter than its type, so no reference to one is made.
    unsafe {
        let folder = libc::opendir(path.pointer());
        if folder.is_null() {
            return Err(system::errno());
        }
        while let Some(entry) = std::ptr::NonNull::new(libc::readdir(folder)).map(|entry| entry.as_ptr()) {
            let text = system::text((&raw const (*entry).d_name).cast()).unwrap_or_default();
            if !matches!(text, b"." | b"..") {
                entries.push((text.to_vec(), u32::from((*entry).d_type) << 12));
            }
        }
        libc::closedir(folder);
    }
    Ok(entries)
}

/// Each name in order, followed by the type bits of its mode, or by zero where the file system does not say. The last
/// argument names the call, for errors.
fn readdir(args: &Args) -> JsResult {
    let (path, encoding) = (Path::new("path", args.at(0))?, Encoding::find(args.at(1)));
    let call = args.at(2).as_string().unwrap_or(string!("scandir"));
    let mut entries = names_in(&path).map_err(|errno| failure(errno, &call.to_utf8(), &[&path]))?;
    entries.sort_unstable();
    entries.dedup();
    let mut result = List::with_capacity(entries.len() * 2);
    for (text, kind) in entries {
        result.extend_from_slice(&[name(&text, encoding)?, kind.into()]);
    }
    Ok(result.into_array().into())
}
