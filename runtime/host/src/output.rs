//! Standard output and standard error.
//!
//! A few writes go straight out. A program that makes many, to a file or a pipe, gets a buffer, which is emptied
//! before a write to standard error, before the program waits, and however it ends, fatal signals included.
#![allow(unsafe_code)]

use std::cell::{Cell, UnsafeCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use chad_core::{JsString, Units};
use chad_tasks::{Hook, Shared};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Output = 1,
    Error = 2,
}

const CAPACITY: usize = 64 << 10;
/// How many writes go straight out after each wait.
const DIRECT_WRITES: u32 = 32;
/// How long a dying process waits for its reader, in milliseconds.
const LAST_PATIENCE: i32 = 200;

static BUFFER: Shared<UnsafeCell<[u8; CAPACITY]>> = Shared::new(UnsafeCell::new([0; CAPACITY]));
/// How much of the buffer is filled. A signal handler reads it.
static FILLED: AtomicUsize = AtomicUsize::new(0);
static RECENT_WRITES: Shared<Cell<u32>> = Shared::new(Cell::new(0));
static MAY_BUFFER: Shared<Cell<Option<bool>>> = Shared::new(Cell::new(None));
static LAST_DUTY: Hook<extern "C" fn()> = Hook::unset();
/// The `errno` of the last write that failed, for each stream.
static FAILURES: Shared<[Cell<i32>; 2]> = Shared::new([Cell::new(0), Cell::new(0)]);

/// One from a call of C until the program next writes or flushes. Generated code tests it before each such call.
#[unsafe(export_name = "cs_c_has_output")]
static C_HAS_OUTPUT: AtomicUsize = AtomicUsize::new(0);
static FLUSH_C: Hook<fn()> = Hook::unset();

impl Stream {
    pub fn descriptor(self) -> i32 {
        self as i32
    }

    pub fn is_terminal(self) -> bool {
        // SAFETY: it takes any number.
        unsafe { libc::isatty(self.descriptor()) == 1 }
    }

    /// The `errno` of a write that has failed since the last call.
    pub fn take_failure(self) -> Option<i32> {
        Some(FAILURES[self as usize - 1].take()).filter(|&errno| errno != 0)
    }

    fn send(self, bytes: &[u8]) {
        if let Err(errno) = write_all(self.descriptor(), bytes) {
            FAILURES[self as usize - 1].set(errno);
        }
    }
}

/// Makes a write to a closed pipe fail, where it would kill the process.
pub(crate) fn ignore_broken_pipes() {
    // SAFETY: it installs no code.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

pub fn write(stream: Stream, bytes: &[u8]) {
    write_parts(stream, bytes, b"");
}

pub fn write_text(stream: Stream, text: JsString) {
    write_encoded(stream, text, b"");
}

pub fn write_line(stream: Stream, text: JsString) {
    write_encoded(stream, text, b"\n");
}

fn write_encoded(stream: Stream, text: JsString, ending: &[u8]) {
    match text.units() {
        Units::Latin1(units) if units.is_ascii() => write_parts(stream, units, ending),
        units => {
            let mut bytes = Vec::new();
            units.write_utf8(&mut bytes);
            write_parts(stream, &bytes, ending);
        }
    }
}

fn write_parts(stream: Stream, body: &[u8], ending: &[u8]) {
    take_over_from_c();
    let length = body.len() + ending.len();
    if stream == Stream::Error || FILLED.load(Ordering::Relaxed) + length > CAPACITY {
        flush();
    }
    if length > CAPACITY {
        stream.send(body);
        return stream.send(ending);
    }
    let start = FILLED.load(Ordering::Relaxed);
    // SAFETY: the range is within the buffer, and a signal handler reads only what lies before it.
    let space = unsafe { std::slice::from_raw_parts_mut(BUFFER.get().cast::<u8>().add(start), length) };
    let (head, tail) = space.split_at_mut(body.len());
    head.copy_from_slice(body);
    tail.copy_from_slice(ending);
    if stream == Stream::Error {
        return stream.send(space);
    }
    FILLED.store(start + length, Ordering::Release);
    if RECENT_WRITES.get() < DIRECT_WRITES {
        RECENT_WRITES.set(RECENT_WRITES.get() + 1);
        flush();
    } else if !MAY_BUFFER.get().unwrap_or_else(decide_on_buffering) {
        flush();
    }
}

/// Empties the buffer, and gives what it held.
fn take_buffered() -> &'static [u8] {
    // SAFETY: so much has been filled, and both callers have done with it before the next write.
    unsafe { std::slice::from_raw_parts(BUFFER.get().cast(), FILLED.swap(0, Ordering::Acquire)) }
}

/// Call it before anything that blocks, or that lets another process write to the same place.
pub fn flush() {
    take_over_from_c();
    if FILLED.load(Ordering::Relaxed) != 0 {
        Stream::Output.send(take_buffered());
    }
}

/// Flushes, and has C's own buffers emptied before the program's next write, so that the two keep their order.
pub fn hand_over_to_c(flush_c: fn()) {
    flush();
    FLUSH_C.set(flush_c);
    C_HAS_OUTPUT.store(1, Ordering::Relaxed);
}

fn take_over_from_c() {
    if let Some(flush_c) = FLUSH_C.get().filter(|_| C_HAS_OUTPUT.load(Ordering::Relaxed) != 0) {
        C_HAS_OUTPUT.store(0, Ordering::Relaxed);
        flush_c();
    }
}

/// Flushes, and lets the next few writes go straight out again.
pub(crate) fn flush_before_waiting() {
    flush();
    RECENT_WRITES.set(0);
}

#[cold]
fn decide_on_buffering() -> bool {
    let may_buffer = !Stream::Output.is_terminal();
    MAY_BUFFER.set(Some(may_buffer));
    guard_against_signals();
    may_buffer
}

/// Has the function called, in a handler, by each signal that would end the process.
pub(crate) fn before_fatal_signal(duty: extern "C" fn()) {
    LAST_DUTY.set(duty);
    guard_against_signals();
}

/// Once there is a buffer or a last duty, has each signal that would end the process see to them.
pub(crate) fn guard_against_signals() {
    if MAY_BUFFER.get() == Some(true) || LAST_DUTY.get().is_some() {
        [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS]
            .into_iter()
            .for_each(flush_on_signal);
    }
}

/// It leaves a signal alone that is ignored or handled already.
fn flush_on_signal(signal: i32) {
    extern "C" fn flush_and_die(signal: i32) {
        if let Some(duty) = LAST_DUTY.get() {
            duty();
        }
        // A pipe that is ready takes this much without blocking.
        for part in take_buffered().chunks(libc::PIPE_BUF) {
            if !wait_until_writable(1, LAST_PATIENCE) || write_all(1, part).is_err() {
                break;
            }
        }
        // SAFETY: it takes any number. `SA_RESETHAND` has brought the default action back.
        unsafe { libc::raise(signal) };
    }
    // SAFETY: zeros are a valid `sigaction`, and the handler calls only what is safe in one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        if libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL {
            action.sa_sigaction = flush_and_die as extern "C" fn(i32) as usize;
            action.sa_flags = libc::SA_RESETHAND | libc::SA_NODEFER;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// Writes everything, waiting for a descriptor that does not block by itself. The error is an `errno`.
pub fn write_all(descriptor: i32, mut bytes: &[u8]) -> Result<(), i32> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the length are those of a slice. macOS refuses 2 GiB at once.
        let written = unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len().min(1 << 30)) };
        match usize::try_from(written).map_err(|_| errno()) {
            Ok(count) => bytes = bytes.get(count..).unwrap_or_default(),
            Err(libc::EINTR) => {}
            Err(libc::EAGAIN | libc::ENOBUFS) => _ = wait_until_writable(descriptor, -1),
            Err(errno) => return Err(errno),
        }
    }
    Ok(())
}

fn wait_until_writable(descriptor: i32, milliseconds: i32) -> bool {
    let mut wanted = libc::pollfd { fd: descriptor, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the pointer is to one record.
    unsafe { libc::poll(&mut wanted, 1, milliseconds) == 1 }
}

pub fn errno() -> i32 {
    std::io::Error::last_os_error().raw_os_error().unwrap_or(0)
}
