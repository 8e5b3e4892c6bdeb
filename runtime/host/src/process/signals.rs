//! Signals as events of `process`. The handler writes each to a pipe, which the event loop reads.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::atomic::{AtomicI32, Ordering};

use chad_core::*;
use chad_tasks::{Hook, Rooted, Shared};

use crate::event_loop::{self, Source};
use crate::{errors, output, system};

macro_rules! signals {
    ($($name:ident)*) => {
        pub static SIGNALS: &[(&str, i32)] = &[$((stringify!($name), libc::$name)),*];
    };
}
signals! {
    SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGBUS SIGFPE SIGKILL SIGUSR1 SIGSEGV SIGUSR2 SIGPIPE SIGALRM SIGTERM
    SIGCHLD SIGCONT SIGSTOP SIGTSTP SIGTTIN SIGTTOU SIGURG SIGXCPU SIGXFSZ SIGVTALRM SIGPROF SIGWINCH SIGIO SIGSYS
}

/// To be told of an event whose last listener has gone.
pub(super) static RELEASE: Hook<fn(Value)> = Hook::unset();
static READ_END: Shared<Cell<Option<i32>>> = Shared::new(Cell::new(None));
static WRITE_END: AtomicI32 = AtomicI32::new(-1);
/// For each signal that is being caught, the handler that it had before.
static REPLACED: Shared<[Cell<Option<libc::sigaction>>; 32]> = Shared::new([const { Cell::new(None) }; 32]);

/// The library's own listeners, which the program neither sees nor removes.
static WATCHERS: Rooted<Vec<Watcher>> = Rooted::new(Vec::new());
/// Whether the program must wait for a signal.
static IS_AWAITED: Shared<Cell<bool>> = Shared::new(Cell::new(false));

struct Watcher {
    signal: i32,
    function: Value,
}
trace_fields!(Watcher: function);

members! { Process: "kill" => Member::method(2, kill).enumerable() }
members! { HostBinding:
    "watchSignal" => Member::method(2, |args: &Args| watch(args.at(0), args.at(1)).map(Value::from)),
    "awaitSignals" => Member::method(1, |args: &Args| {
        IS_AWAITED.set(args.at(0).to_boolean());
        Ok(Value::UNDEFINED)
    }),
}

pub(super) fn watch(name: Value, function: Value) -> JsResult<()> {
    let signal = signal_number(name)?;
    catch(name)?;
    WATCHERS.borrow_mut().push(Watcher { signal, function });
    Ok(())
}

/// From a name or a number.
pub fn signal_number(given: Value) -> JsResult<i32> {
    let refuse = || errors::coded("ERR_UNKNOWN_SIGNAL", type_error!("Unknown signal: ", given));
    given.as_u32().map(|number| number as i32).or_else(|| number_of(given)).ok_or_else(refuse)
}

#[inline(never)]
fn number_of(name: Value) -> Option<i32> {
    let name = name.as_string()?;
    SIGNALS.iter().find(|signal| name.is(signal.0)).map(|signal| signal.1)
}

extern "C" fn forward(signal: i32) {
    #[cfg(target_os = "linux")]
    use libc::__errno_location as errno_location;
    #[cfg(target_os = "macos")]
    use libc::__error as errno_location;

    // SAFETY: `write` may be called in a handler, and the interrupted code gets its `errno` back.
    unsafe {
        let errno = *errno_location();
        libc::write(WRITE_END.load(Ordering::Relaxed), [signal as u8].as_ptr().cast(), 1);
        *errno_location() = errno;
    }
}

fn open_pipe() -> Result<(), i32> {
    let mut ends = [0; 2];
    // SAFETY: `pipe` writes two descriptors, and the requests to `fcntl` take plain numbers.
    unsafe {
        system::check(libc::pipe(ends.as_mut_ptr()))?;
        for end in ends {
            libc::fcntl(end, libc::F_SETFD, libc::FD_CLOEXEC);
            libc::fcntl(end, libc::F_SETFL, libc::O_NONBLOCK);
        }
    }
    READ_END.set(Some(ends[0]));
    RELEASE.set(release);
    WRITE_END.store(ends[1], Ordering::Relaxed);
    event_loop::add_source(Source { descriptor: ends[0], keeps_alive: || IS_AWAITED.get(), dispatch });
    Ok(())
}

fn dispatch() {
    let mut signals = [0u8; 64];
    // SAFETY: the pointer and the length are those of the array.
    let count = unsafe { libc::read(READ_END.get().unwrap_or(-1), signals.as_mut_ptr().cast(), signals.len()) };
    for &signal in &signals[..count.max(0) as usize] {
        let watchers: List =
            WATCHERS.borrow().iter().filter(|it| it.signal == signal.into()).map(|it| it.function).collect();
        watchers.iter().for_each(|function| event_loop::finish_callback(function.call(Value::UNDEFINED, &[])));
        if let Some(&(name, number)) = SIGNALS.iter().find(|known| known.1 == signal.into()) {
            let name = Key::from(name).as_string().unwrap_or_else(JsString::empty);
            event_loop::finish_callback(super::emit(name, &[name.into(), number.into()]));
        }
    }
}

/// If the event is a signal, has it delivered from now on.
pub(super) fn catch(event: Value) -> JsResult<()> {
    let Some(signal) = number_of(event).filter(|&signal| REPLACED[signal as usize].get().is_none()) else {
        return Ok(());
    };
    let refuse = |errno| errors::failed_call(errno, "uv_signal_start");
    if READ_END.get().is_none() {
        open_pipe().map_err(refuse)?;
    }
    // SAFETY: zeros are a valid `sigaction`, and the handler calls only what is safe in one.
    unsafe {
        let [mut action, mut before]: [libc::sigaction; 2] = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (forward as extern "C" fn(i32) as usize, libc::SA_RESTART);
        system::check(libc::sigaction(signal, &action, &mut before)).map_err(refuse)?;
        REPLACED[signal as usize].set(Some(before));
        // The parent may have left it blocked.
        libc::sigaddset(&mut action.sa_mask, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &action.sa_mask, std::ptr::null_mut());
    }
    Ok(())
}

/// If the event is a signal that is being caught, gives it its earlier action back.
fn release(event: Value) {
    if let Some(signal) = number_of(event)
        && !WATCHERS.borrow().iter().any(|watcher| watcher.signal == signal)
        && let Some(before) = REPLACED[signal as usize].take()
    {
        // SAFETY: it is an action that the system gave.
        unsafe { libc::sigaction(signal, &before, std::ptr::null_mut()) };
        output::guard_against_signals();
    }
}

fn kill(args: &Args) -> JsResult {
    let process = args.at(0).as_string().map_or(args.at(0), |text| text.to_number().into());
    let process = errors::require_integer("pid", process, i32::MIN.into(), i32::MAX.into())? as i32;
    let signal = args.at(1).defined().map_or(Ok(libc::SIGTERM), signal_number)?;
    output::flush();
    system::send_signal(process, signal).map(|()| Value::TRUE).map_err(|errno| errors::failed_call(errno, "kill"))
}
