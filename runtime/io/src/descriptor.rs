//! System calls on any descriptor.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use chad_host::system::{check, errno};

const READ_SIZE: usize = 64 << 10;

/// Repeats a call that a signal interrupted.
pub(crate) fn retry(mut call: impl FnMut() -> isize) -> Result<usize, i32> {
    loop {
        match usize::try_from(call()).map_err(|_| errno()) {
            Err(libc::EINTR) => {}
            result => return result,
        }
    }
}

/// Reads once, and shows what came: nothing at the end of the input.
// Its frame is large, and would otherwise stay on the stack for the collector to scan.
#[inline(never)]
pub fn read<R>(descriptor: i32, look: impl FnOnce(&[u8]) -> R) -> Result<R, i32> {
    let mut buffer = MaybeUninit::<[u8; READ_SIZE]>::uninit();
    // SAFETY: the pointer and the length are those of the buffer.
    let count = retry(|| unsafe { libc::read(descriptor, buffer.as_mut_ptr().cast(), READ_SIZE) })?;
    // SAFETY: the system has written so many bytes.
    Ok(look(unsafe { std::slice::from_raw_parts(buffer.as_ptr().cast(), count) }))
}

/// Writes what the system takes at once, and gives its length.
pub fn write(descriptor: i32, bytes: &[u8]) -> Result<usize, i32> {
    // macOS refuses a length above that of an `int`.
    let length = bytes.len().min(i32::MAX as usize);
    // SAFETY: the pointer and the length are within the slice.
    match retry(|| unsafe { libc::write(descriptor, bytes.as_ptr().cast(), length) }) {
        Err(libc::EAGAIN | libc::ENOBUFS) => Ok(0),
        // What macOS says of a socket that is being torn down.
        Err(libc::EPROTOTYPE) => Err(libc::ECONNRESET),
        result => result,
    }
}

pub fn close(descriptor: i32) {
    // SAFETY: it takes any number.
    unsafe { libc::close(descriptor) };
}

pub fn set_non_blocking(descriptor: i32) -> Result<(), i32> {
    // SAFETY: this request reads one `int`.
    check(unsafe { libc::ioctl(descriptor, libc::FIONBIO, &1i32) }).map(drop)
}

pub(crate) fn close_on_exec(descriptor: i32) {
    // SAFETY: this request takes a plain number.
    unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
}

/// The end to read and the end to write. Neither blocks, and no child inherits them.
pub(crate) fn pipe() -> Result<[i32; 2], i32> {
    let mut ends = [0; 2];
    // SAFETY: it writes two descriptors.
    check(unsafe { libc::pipe(ends.as_mut_ptr()) })?;
    for end in ends {
        close_on_exec(end);
        set_non_blocking(end)?;
    }
    Ok(ends)
}
