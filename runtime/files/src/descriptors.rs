//! Opening, reading and writing files.

use chad_core::*;
use chad_host::encoding::Encoding;
use chad_host::{errors, output, system};

use crate::path::{Path, attempt, descriptor, failure, perform};
use crate::{embedded, status};

/// The most that one call moves, and the largest file that is read whole.
const MAX_SIZE: usize = i32::MAX as usize;
const CHUNK: usize = 64 << 10;

type Transfer = fn(i32, &mut [u8], i64) -> Result<Option<usize>, i32>;

members! { FilesBinding:
    "openFile" => Member::method(3, open),
    "openWithoutWaiting" => Member::method(3, open_without_waiting),
    "closeFile" => Member::method(1, close),
    "readInto" => Member::method(5, read),
    "readIfReady" => Member::method(5, read_if_ready),
    "writeIfReady" => Member::method(5, write_if_ready),
    "readRest" => Member::method(2, read_rest),
    "writeFrom" => Member::method(5, write),
    "writeWhole" => Member::method(3, write_whole),
    "truncateFile" => Member::method(2, truncate),
    "syncFile" => Member::method(1, sync),
    "copyFile" => Member::method(3, copy),
}

fn open_path(path: &Path, flags: i32, mode: u32) -> Result<i32, i32> {
    if let Some(found) = path.embedded() {
        let writes = flags & (libc::O_WRONLY | libc::O_RDWR | libc::O_CREAT | libc::O_TRUNC) != 0;
        return if writes { Err(libc::EROFS) } else { found?.open() };
    }
    // Opening a named pipe blocks.
    output::flush();
    // SAFETY: the path is a C string.
    system::with_more_descriptors(|| attempt(|| unsafe { libc::open(path.pointer(), flags | libc::O_CLOEXEC, mode) }))
}

fn open(args: &Args) -> JsResult {
    let (path, flags) = (Path::new("path", args.at(0))?, args.at(1).to_int32()?);
    let opened = open_path(&path, flags, errors::require_mode("mode", args.at(2))?);
    opened.map(Value::from).map_err(|errno| failure(errno, "open", &[&path]))
}

/// Gives -1 for a named pipe that is to be written, and has no reader yet.
fn open_without_waiting(args: &Args) -> JsResult {
    let (path, flags) = (Path::new("path", args.at(0))?, args.at(1).to_int32()?);
    let would_wait = || flags & libc::O_NONBLOCK == 0 && status::of_path(&path, 0).is_ok_and(|it| it.is(libc::S_IFIFO));
    // On macOS, opening one of these shares the flags of a descriptor that other processes have.
    if cfg!(target_os = "macos") && [&b"/dev/fd/"[..], b"/dev/std"].iter().any(|it| path.bytes().starts_with(it)) {
        return open(args);
    }
    match open_path(&path, flags | libc::O_NONBLOCK, errors::require_mode("mode", args.at(2))?) {
        Ok(descriptor) => {
            // SAFETY: it takes any numbers.
            unsafe { libc::fcntl(descriptor, libc::F_SETFL, flags) };
            Ok(descriptor.into())
        }
        Err(libc::ENXIO) if would_wait() => Ok((-1).into()),
        Err(errno) => Err(failure(errno, "open", &[&path])),
    }
}

fn close_descriptor(descriptor: i32) -> i32 {
    output::flush();
    embedded::forget(descriptor);
    // SAFETY: it takes any number.
    unsafe { libc::close(descriptor) }
}

fn close(args: &Args) -> JsResult {
    let descriptor = descriptor(args.at(0))?;
    perform("close", &[], || close_descriptor(descriptor))
}

/// The arguments of `read` and `write`: a descriptor, a view, a range of it, and a position or -1. A call that gives
/// no count would have had to wait, and the result is then -1.
fn transfer(args: &Args, name: &str, call: Transfer) -> JsResult {
    let descriptor = descriptor(args.at(0))?;
    let (offset, length) = (args.at(2).to_length()? as usize, (args.at(3).to_length()? as usize).min(MAX_SIZE));
    let position = args.at(4).to_integer()? as i64;
    output::flush();
    let count = chad_buffers::with_bytes_mut(args.at(1), |bytes| {
        call(descriptor, bytes.get_mut(offset..offset + length).ok_or(libc::EINVAL)?, position)
    });
    let count = count.unwrap_or(Err(libc::EINVAL)).map_err(|errno| failure(errno, name, &[]))?;
    Ok(count.map_or((-1).into(), Value::from))
}

fn read_once(descriptor: i32, bytes: &mut [u8], position: i64) -> Result<usize, i32> {
    if let Some(taken) = embedded::read(descriptor, bytes.len(), position.try_into().ok()).transpose()? {
        bytes[..taken.len()].copy_from_slice(taken);
        return Ok(taken.len());
    }
    // SAFETY: the pointer and the length are those of a slice.
    let count = attempt(|| unsafe {
        match position {
            ..0 => libc::read(descriptor, bytes.as_mut_ptr().cast(), bytes.len()),
            _ => libc::pread(descriptor, bytes.as_mut_ptr().cast(), bytes.len(), position),
        }
    });
    count.map(|count| count as usize)
}

fn write_once(descriptor: i32, bytes: &[u8], position: i64) -> Result<usize, i32> {
    // SAFETY: the pointer and the length are those of a slice.
    let count = attempt(|| unsafe {
        match position {
            ..0 => libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()),
            _ => libc::pwrite(descriptor, bytes.as_ptr().cast(), bytes.len(), position),
        }
    });
    count.map(|count| count as usize)
}

fn read(args: &Args) -> JsResult {
    transfer(args, "read", |descriptor, bytes, position| read_once(descriptor, bytes, position).map(Some))
}

fn write(args: &Args) -> JsResult {
    transfer(args, "write", |descriptor, bytes, position| write_once(descriptor, bytes, position).map(Some))
}

/// Whether a read or a write would return at once, be it with an error. Asking leaves the descriptor blocking, which
/// matters to the other processes that share it.
#[cfg(target_os = "linux")]
fn is_ready(descriptor: i32, writes: bool) -> bool {
    let mut wanted =
        libc::pollfd { fd: descriptor, events: if writes { libc::POLLOUT } else { libc::POLLIN }, revents: 0 };
    // SAFETY: the pointer is to one record.
    attempt(|| unsafe { libc::poll(&mut wanted, 1, 0) }) != Ok(0)
}

/// Here `poll` does not work on devices, and `select` does.
#[cfg(target_os = "macos")]
fn is_ready(descriptor: i32, writes: bool) -> bool {
    let none = std::ptr::null_mut();
    // SAFETY: zeros are a valid set and a valid time, and the set has room for the descriptor.
    unsafe {
        if descriptor as usize >= libc::FD_SETSIZE {
            let events = if writes { libc::POLLOUT } else { libc::POLLIN };
            return libc::poll(&mut libc::pollfd { fd: descriptor, events, revents: 0 }, 1, 0) != 0;
        }
        let (mut set, mut time): (libc::fd_set, libc::timeval) = std::mem::zeroed();
        libc::FD_SET(descriptor, &mut set);
        let (reading, writing) = if writes { (none, &raw mut set) } else { (&raw mut set, none) };
        attempt(|| libc::select(descriptor + 1, reading, writing, none, &mut time)) != Ok(0)
    }
}

fn unless_blocked(result: Result<usize, i32>) -> Result<Option<usize>, i32> {
    if result == Err(libc::EAGAIN) { Ok(None) } else { result.map(Some) }
}

fn read_if_ready(args: &Args) -> JsResult {
    transfer(args, "read", |descriptor, bytes, position| match position < 0 && !bytes.is_empty() {
        true if !is_ready(descriptor, false) => Ok(None),
        _ => unless_blocked(read_once(descriptor, bytes, position)),
    })
}

fn write_if_ready(args: &Args) -> JsResult {
    transfer(args, "write", |descriptor, bytes, position| {
        if position >= 0 || bytes.is_empty() || status::of_descriptor(descriptor)?.is(libc::S_IFREG) {
            return write_once(descriptor, bytes, position).map(Some);
        }
        // A pipe that is ready takes this much without blocking.
        let mut total = None;
        for part in bytes.chunks(libc::PIPE_BUF).take_while(|_| is_ready(descriptor, true)) {
            let Some(count) = unless_blocked(write_once(descriptor, part, -1))? else { break };
            total = Some(total.unwrap_or(0) + count);
            if count < part.len() {
                break;
            }
        }
        Ok(total)
    })
}

/// Appends what one call gives, and says whether there was any. It waits where the descriptor would not.
fn read_more(descriptor: i32, content: &mut Vec<u8>) -> Result<bool, i32> {
    if let Some(rest) = embedded::read(descriptor, MAX_SIZE, None).transpose()? {
        content.extend_from_slice(rest);
        return Ok(!rest.is_empty());
    }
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
            system::wait_for_input(&[descriptor], None);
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
    let size = status::of_descriptor(descriptor).map_err(|errno| failure(errno, "fstat", &[]))?.size() as usize;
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
    let status = status::of_descriptor(source.0)?;
    if status.is(libc::S_IFDIR) {
        return Err(libc::EISDIR);
    }
    // A copy of an embedded file is an ordinary one, which its owner can write.
    let mode = status.mode() | if from.is_read_only() { libc::S_IWUSR } else { 0 };
    // It is emptied only once it is known not to be the source.
    let target = Opened(open_path(to, libc::O_WRONLY | libc::O_CREAT | flags, mode as _)?);
    let target_status = status::of_descriptor(target.0)?;
    if status.identity() == target_status.identity() {
        return Ok(());
    }
    if target_status.is(libc::S_IFREG) {
        // SAFETY: both take any numbers.
        attempt(|| unsafe { libc::ftruncate(target.0, 0).min(libc::fchmod(target.0, mode)) })?;
    }
    let mut chunk = Vec::new();
    while read_more(source.0, &mut chunk)? {
        output::write_all(target.0, &chunk)?;
        chunk.clear();
    }
    Ok(())
}
