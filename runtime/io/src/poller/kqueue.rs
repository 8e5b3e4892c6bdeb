//! macOS's way to wait.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};

use chad_host::system::check;

use super::{READABLE, WRITABLE};

const MAX_EVENTS: usize = 256;

pub fn create() -> Result<i32, i32> {
    // SAFETY: it takes nothing.
    check(unsafe { libc::kqueue() }).inspect(|&queue| crate::descriptor::close_on_exec(queue))
}

pub fn change(queue: i32, descriptor: i32, before: u8, after: u8) -> Result<(), i32> {
    // A queue takes a file, but never reports its end.
    if after & !before != 0 && is_file(descriptor) {
        return Err(libc::EPERM);
    }
    let mut result = Ok(());
    for (bit, filter) in [(READABLE, libc::EVFILT_READ), (WRITABLE, libc::EVFILT_WRITE)] {
        if (before ^ after) & bit != 0 {
            let flags = if after & bit == 0 { libc::EV_DELETE } else { libc::EV_ADD };
            let event =
                libc::kevent { ident: descriptor as usize, filter, flags, fflags: 0, data: 0, udata: null_mut() };
            // SAFETY: the pointer is to one event, and none are asked for.
            result = result.and(check(unsafe { libc::kevent(queue, &event, 1, null_mut(), 0, null()) }).map(drop));
        }
    }
    result
}

fn is_file(descriptor: i32) -> bool {
    // SAFETY: zeros are a valid `stat`, and the pointer is to one.
    unsafe {
        let mut status: libc::stat = std::mem::zeroed();
        libc::fstat(descriptor, &mut status) == 0 && status.st_mode & libc::S_IFMT == libc::S_IFREG
    }
}

/// Of the ways to wait, only `select` knows `/dev/tty`.
pub fn probe(descriptor: i32) -> u8 {
    if descriptor as usize >= libc::FD_SETSIZE {
        return READABLE | WRITABLE;
    }
    // SAFETY: zeros are an empty set and no time, and the descriptor fits in a set.
    unsafe {
        let (mut reading, mut time): (libc::fd_set, libc::timeval) = std::mem::zeroed();
        libc::FD_SET(descriptor, &mut reading);
        let mut writing = reading;
        // After a failure both sets are as they were, so the read or the write reports the cause.
        libc::select(descriptor + 1, &mut reading, &mut writing, null_mut(), &mut time);
        let bit = |set: &libc::fd_set, bit: u8| if libc::FD_ISSET(descriptor, set) { bit } else { 0 };
        bit(&reading, READABLE) | bit(&writing, WRITABLE)
    }
}

pub fn wait(queue: i32, timeout: Option<f64>, mut report: impl FnMut(i32, u8)) {
    let mut events = [const { MaybeUninit::<libc::kevent>::uninit() }; MAX_EVENTS];
    let time = timeout.map(|timeout| (timeout * 1e6) as i64);
    let time = time.map(|total| libc::timespec { tv_sec: total / 1_000_000_000, tv_nsec: total % 1_000_000_000 });
    let time = time.as_ref().map_or(null(), std::ptr::from_ref);
    // SAFETY: the pointer and the length are those of the array, and the time is null or one `timespec`.
    let count = unsafe { libc::kevent(queue, null(), 0, events.as_mut_ptr().cast(), MAX_EVENTS as i32, time) };
    for event in &events[..count.max(0) as usize] {
        // SAFETY: the system has written so many.
        let event = unsafe { event.assume_init() };
        report(event.ident as i32, if event.filter == libc::EVFILT_READ { READABLE } else { WRITABLE });
    }
}
