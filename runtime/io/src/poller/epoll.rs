//! Linux's way to wait.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use chad_host::system::check;

use super::{READABLE, WRITABLE};

const MAX_EVENTS: usize = 256;

pub fn create() -> Result<i32, i32> {
    // SAFETY: it takes any number.
    check(unsafe { libc::epoll_create1(libc::EPOLL_CLOEXEC) })
}

pub fn change(queue: i32, descriptor: i32, before: u8, after: u8) -> Result<(), i32> {
    let operation = match (before, after) {
        (0, _) => libc::EPOLL_CTL_ADD,
        (_, 0) => libc::EPOLL_CTL_DEL,
        _ => libc::EPOLL_CTL_MOD,
    };
    let flag = |bit: u8, flag: i32| if after & bit == 0 { 0 } else { flag as u32 };
    let events = flag(READABLE, libc::EPOLLIN) | flag(WRITABLE, libc::EPOLLOUT);
    let mut event = libc::epoll_event { events, u64: descriptor as u64 };
    // SAFETY: the pointer is to one event.
    check(unsafe { libc::epoll_ctl(queue, operation, descriptor, &mut event) }).map(drop)
}

/// What epoll refuses is a file, which is always ready.
pub fn probe(_descriptor: i32) -> u8 {
    READABLE | WRITABLE
}

pub fn wait(queue: i32, timeout: Option<f64>, mut report: impl FnMut(i32, u8)) {
    let mut events = [const { MaybeUninit::<libc::epoll_event>::uninit() }; MAX_EVENTS];
    let timeout = timeout.map_or(-1, |timeout| (timeout + 0.999) as i32);
    // SAFETY: the pointer and the length are those of the array.
    let count = unsafe { libc::epoll_wait(queue, events.as_mut_ptr().cast(), MAX_EVENTS as i32, timeout) };
    for event in &events[..count.max(0) as usize] {
        // SAFETY: the system has written so many.
        let event = unsafe { event.assume_init() };
        let bit = |flag: i32, bit: u8| {
            if event.events & (flag | libc::EPOLLERR | libc::EPOLLHUP) as u32 == 0 { 0 } else { bit }
        };
        report(event.u64 as i32, bit(libc::EPOLLIN, READABLE) | bit(libc::EPOLLOUT, WRITABLE));
    }
}
