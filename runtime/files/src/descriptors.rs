//! Opening, reading and writing files.

use chad_core::*;
use chad_host::encoding::Encoding;
use chad_host::{errors, output};

use crate::path::{Path, attempt, descriptor, failure, perform};

/// The most that one call moves, and the largest file that is read whole.
const MAX_SIZE: usize = i32::MAX as usize;
const CHUNK: usize = 64 << 10;

members! { FilesBinding:
    "openFile" => Member::method(3, open),
    "closeFile" => Member::method(1, close),
    "readInto" => Member::method(5, read),
    "readRest" => Member::method(2, read_rest),
    "writeFrom" => Member::method(5, write),
    "writeWhole" => Member::method(3, write_whole),
    "truncateFile" => Member::method(2, truncate),
    "syncFile" => Member::method(1, sync),
    "copyFile" => Member::method(3, copy),
}

fn open_path(path: &Path, flags: i32, mode: u32) -> Result<i32, i32> {
    // Opening a named pipe blocks.
    output::flush();
    // SAFETY: the path is a C string.
    attempt(|| unsafe { libc::open(path.pointer(), flags | libc::O_CLOEXEC, mode) })
}

fn open(args: &Args) -> JsResult {
    let (path, flags) = (Path::new("path", args.at(0))?, args.at(1).to_int32()?);
    let opened = open_path(&path, flags, errors::require_mode("mode", args.at(2))?);
    opened.map(Value::from).map_err(|errno| failure(errno, "open", &[&path]))
}

fn close_descriptor(descriptor: i32) -> i32 {
    output::flush();
    // SAFETY: it takes any number.
    unsafe { libc::close(descriptor) }
}

fn close(args: &Args) -> JsResult {
    let descriptor = descriptor(args.at(0))?;
    perform("close", &[], || close_descriptor(descriptor))
}

/// The arguments of `read` and `write`: a descriptor, a view, a range of it, and a position or -1.
fn transfer(args: &Args, name: &str, call: impl Fn(i32, &mut [u8], i64) -> isize) -> JsResult {
    let descriptor = descriptor(args.at(0))?;
    let (offset, length) = (args.at(2).to_length()? as usize, (args.at(3).to_length()? as usize).min(MAX_SIZE));
    let position = args.at(4).to_integer()? as i64;
    output::flush();
    let count = chad_buffers::with_bytes_mut(args.at(1), |bytes| {
        let range = bytes.get_mut(offset..offset + length).ok_or(libc::EINVAL)?;
        attempt(|| call(descriptor, range, position))
    });
    count.unwrap_or(Err(libc::EINVAL)).map(|count| (count as usize).into()).map_err(|errno| failure(errno, name, &[]))
}

fn read(args: &Args) -> JsResult {
    // SAFETY: the pointer and the length are those of a slice.
    transfer(args, "read", |descriptor, bytes, position| unsafe {
        match position {
            ..0 => libc::read(descriptor, bytes.as_mut_ptr().cast(), bytes.len()),
            _ => libc::pread(descriptor, bytes.as_mut_ptr().cast(), bytes.len(), position),
        }
    })
}

fn write(args: &Args) -> JsResult {
    // SAFETY: the pointer and the length are those of a slice.
    transfer(args, "write", |descriptor, bytes, position| unsafe {
        match position {
            ..0 => libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()),
            _ => libc::pwrite(descriptor, bytes.as_ptr().cast(), bytes.len(), position),
        }
    })
}

/// Appends what one call gives, and says whether there was any. It waits where the descriptor would not.
fn read_more(descriptor: i32, content: &mut Vec<u8>) -> Result<bool, i32> {
    if content.len() == content.capacity() {
        content.try_reserve(CHUNK).map_err(|_| libc::ENOMEM)?;
    }
    let space = content.spare_capacity_mut();
    // SAFETY: the pointer and the length are those of the spare room.
    match attempt(|| unsafe { libc::read(descriptor, space.as_mut_ptr().cast(), space.len().min(MAX_SIZE)) }) {
        Ok(count) => {
            // SAFETY: so many bytes have been written.
            unsafe { content.set_len(content.len() + count as usize) };
            Ok(count != 0)
        }
        Err(libc::EAGAIN) => {
            chad_host::system::wait_for_input(&[descriptor], None);
            Ok(true)
        }
        Err(errno) => Err(errno),
    }
}

/// Reads to the end, as a string if there is an encoding, and otherwise as a `Uint8Array`.
fn read_rest(args: &Args) -> JsResult {
    let (descriptor, encoding) = (descriptor(args.at(0))?, Encoding::find(args.at(1)));
    let too_large = |size: usize| {
        errors::coded("ERR_FS_FILE_TOO_LARGE", range_error!("File size (", size, ") is greater than 2 GiB"))
    };
    let size = crate::status::of_descriptor(descriptor).map_err(|errno| failure(errno, "fstat", &[]))?.st_size as usize;
    if size > MAX_SIZE {
        return Err(too_large(size));
    }
    output::flush();
    // The spare byte lets the read that finds the end go without growing.
    let mut content = Vec::with_capacity(if size == 0 { 0 } else { size + 1 });
    while read_more(descriptor, &mut content).map_err(|errno| failure(errno, "read", &[]))? {
        if content.len() > MAX_SIZE {
            return Err(too_large(content.len()));
        }
    }
    match encoding {
        Some(encoding) => encoding.decode(&content).map(Value::from),
        None => chad_buffers::uint8_array_from(&content).map(Value::from),
    }
}

fn write_whole(args: &Args) -> JsResult {
    let (descriptor, data) = (descriptor(args.at(0))?, args.at(1));
    output::flush();
    let written = match chad_buffers::with_bytes(data, |bytes| output::write_all(descriptor, bytes)) {
        Some(written) => written,
        None => output::write_all(descriptor, &Encoding::named(args.at(2))?.encode(data.to_js_string()?)),
    };
    written.map(Value::from).map_err(|errno| failure(errno, "write", &[]))
}

fn truncate(args: &Args) -> JsResult {
    let (descriptor, length) = (descriptor(args.at(0))?, args.at(1).to_length()? as i64);
    // SAFETY: it takes any numbers.
    perform("ftruncate", &[], || unsafe { libc::ftruncate(descriptor, length) })
}

fn sync(args: &Args) -> JsResult {
    let descriptor = descriptor(args.at(0))?;
    output::flush();
    // SAFETY: it takes any number.
    perform("fsync", &[], || unsafe { libc::fsync(descriptor) })
}

struct Opened(i32);

impl Drop for Opened {
    fn drop(&mut self) {
        close_descriptor(self.0);
    }
}

fn copy(args: &Args) -> JsResult {
    let (from, to) = (Path::new("src", args.at(0))?, Path::new("dest", args.at(1))?);
    let exclusive = if args.at(2).to_boolean() { libc::O_EXCL } else { 0 };
    copy_content(&from, &to, exclusive).map(Value::from).map_err(|errno| failure(errno, "copyfile", &[&from, &to]))
}

fn copy_content(from: &Path, to: &Path, flags: i32) -> Result<(), i32> {
    let source = Opened(open_path(from, libc::O_RDONLY, 0)?);
    let status = crate::status::of_descriptor(source.0)?;
    if status.st_mode & libc::S_IFMT == libc::S_IFDIR {
        return Err(libc::EISDIR);
    }
    // It is emptied only once it is known not to be the source.
    let target = Opened(open_path(to, libc::O_WRONLY | libc::O_CREAT | flags, status.st_mode as _)?);
    let target_status = crate::status::of_descriptor(target.0)?;
    if (status.st_dev, status.st_ino) == (target_status.st_dev, target_status.st_ino) {
        return Ok(());
    }
    if target_status.st_mode & libc::S_IFMT == libc::S_IFREG {
        // SAFETY: both take any numbers.
        attempt(|| unsafe { libc::ftruncate(target.0, 0).min(libc::fchmod(target.0, status.st_mode)) })?;
    }
    let mut chunk = Vec::new();
    while read_more(source.0, &mut chunk)? {
        output::write_all(target.0, &chunk)?;
        chunk.clear();
    }
    Ok(())
}
