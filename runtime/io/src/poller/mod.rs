//! Which descriptors the program waits for. Readiness is by level: it is reported on every turn while it lasts.

#[cfg_attr(target_os = "linux", path = "epoll.rs")]
#[cfg_attr(target_os = "macos", path = "kqueue.rs")]
mod system;

use std::cell::{Cell, RefCell};

use chad_core::{Value, trace_fields};
use chad_host::event_loop::{self, Poller};
use chad_tasks::{Rooted, Shared};

/// Bits of interest and of readiness. An error or a hang-up counts as both.
pub const READABLE: u8 = 1;
pub const WRITABLE: u8 = 2;

/// How often a device that the system cannot wait for is asked, in milliseconds.
const PROBE_INTERVAL: f64 = 10.0;

/// It gets the watcher's target and what is ready, and passes each callback's result to `finish_callback`.
pub type Handler = fn(Value, u8);

#[derive(Clone, Copy)]
struct Watcher {
    target: Value,
    handler: Handler,
    wanted: u8,
    /// What the system was last told. It is narrowed only once it reports something unwanted, which saves calls.
    armed: u8,
    keeps_alive: bool,
    /// Events of this turn were for an earlier descriptor with the same number.
    first_turn: u64,
}
trace_fields!(Watcher: target);

static QUEUE: Shared<Cell<i32>> = Shared::new(Cell::new(-1));
static TURN: Shared<Cell<u64>> = Shared::new(Cell::new(0));
static KEEPING_ALIVE: Shared<Cell<usize>> = Shared::new(Cell::new(0));
/// By descriptor.
static WATCHERS: Rooted<Vec<Option<Watcher>>> = Rooted::new(Vec::new());
/// Files and devices that the system refuses to wait for, with what is wanted of each.
static PROBED: Shared<RefCell<Vec<(i32, u8)>>> = Shared::new(RefCell::new(Vec::new()));
static POLLER: Poller = Poller { keeps_alive: || KEEPING_ALIVE.get() != 0, watch_source, poll };

/// Starts with no interest. The target is kept alive until [`unwatch`].
pub fn watch(descriptor: i32, target: Value, handler: Handler) -> Result<(), i32> {
    let index = usize::try_from(descriptor).map_err(|_| libc::EBADF)?;
    if QUEUE.get() < 0 {
        QUEUE.set(system::create()?);
        event_loop::set_poller(&POLLER);
    }
    let mut watchers = WATCHERS.borrow_mut();
    if watchers.len() <= index {
        watchers.resize(index + 1, None);
    }
    if watchers[index].is_some() {
        return Err(libc::EEXIST);
    }
    watchers[index] =
        Some(Watcher { target, handler, wanted: 0, armed: 0, keeps_alive: false, first_turn: TURN.get() });
    Ok(())
}

pub fn set_interest(descriptor: i32, wanted: u8, keeps_alive: bool) {
    let mut watchers = WATCHERS.borrow_mut();
    let Some(Some(watcher)) = watchers.get_mut(descriptor as usize) else { return };
    KEEPING_ALIVE.set(KEEPING_ALIVE.get() + usize::from(keeps_alive) - usize::from(watcher.keeps_alive));
    (watcher.wanted, watcher.keeps_alive) = (wanted, keeps_alive);
    if wanted & !watcher.armed != 0 {
        arm(descriptor, watcher);
    }
}

/// It must come before the descriptor is closed.
pub fn unwatch(descriptor: i32) {
    set_interest(descriptor, 0, false);
    if let Some(mut watcher) = WATCHERS.borrow_mut().get_mut(descriptor as usize).and_then(Option::take) {
        arm(descriptor, &mut watcher);
    }
}

fn arm(descriptor: i32, watcher: &mut Watcher) {
    let before = std::mem::replace(&mut watcher.armed, watcher.wanted);
    if before == watcher.wanted {
        return;
    }
    let mut probed = PROBED.borrow_mut();
    probed.retain(|&(other, _)| other != descriptor);
    if system::change(QUEUE.get(), descriptor, before, watcher.wanted).is_err() && watcher.wanted != 0 {
        probed.push((descriptor, watcher.wanted));
    }
}

fn watch_source(descriptor: i32) {
    let handler = |target: Value, _| event_loop::dispatch_source(target.as_u32().map_or(-1, u32::cast_signed));
    if watch(descriptor, descriptor.into(), handler).is_ok() {
        set_interest(descriptor, READABLE, false);
    }
}

fn poll(mut timeout: Option<f64>) {
    TURN.set(TURN.get() + 1);
    let mut probed = PROBED.borrow().clone();
    if !probed.is_empty() {
        probed.iter_mut().for_each(|(descriptor, ready)| *ready &= system::probe(*descriptor));
        probed.retain(|&(_, ready)| ready != 0);
        timeout = Some(if probed.is_empty() { timeout.unwrap_or(PROBE_INTERVAL).min(PROBE_INTERVAL) } else { 0.0 });
    }
    let turn = TURN.get();
    system::wait(QUEUE.get(), timeout, |descriptor, ready| dispatch(descriptor, ready, turn));
    probed.into_iter().for_each(|(descriptor, ready)| dispatch(descriptor, ready, turn));
}

fn dispatch(descriptor: i32, ready: u8, turn: u64) {
    let mut watchers = WATCHERS.borrow_mut();
    let Some(Some(watcher)) = watchers.get_mut(descriptor as usize) else { return };
    if ready & !watcher.wanted != 0 {
        arm(descriptor, watcher);
    }
    let Watcher { target, handler, wanted, first_turn, .. } = *watcher;
    drop(watchers);
    if ready & wanted != 0 && first_turn < turn {
        handler(target, ready & wanted);
    }
}
