//! The event loop, in Node's order: timers, input and output, immediates, and after each callback the ticks and the
//! microtasks.
//!
//! Each kind of work plugs itself in when it is first used, so a program links only the kinds that it has.

use std::cell::RefCell;
use std::collections::VecDeque;

use chad_core::*;
use chad_tasks::{Hook, Rooted, Shared, context, queue_microtask, run_microtasks, take_unhandled_rejections};

use crate::lifetime::{self, Origin};
use crate::{errors, output, system};

/// Something outside the process that the loop waits for. An epoll or a kqueue descriptor can stand for many.
#[derive(Clone, Copy)]
pub struct Source {
    /// It becomes readable when there is work.
    pub descriptor: i32,
    /// Whether the program must go on waiting for it.
    pub keeps_alive: fn() -> bool,
    /// Does the work that is ready, and passes the result of each callback to [`finish_callback`].
    pub dispatch: fn(),
}

/// What waits in the loop's place once a program has sockets or pipes, so that a turn is one system call.
pub struct Poller {
    pub keeps_alive: fn() -> bool,
    /// Starts watching the descriptor of a [`Source`], for [`dispatch_source`].
    pub watch_source: fn(i32),
    /// Waits at most so many milliseconds, and does the work that is ready.
    pub poll: fn(Option<f64>),
}

/// Timers, completions or immediates.
pub(crate) struct Phase {
    pub keeps_alive: fn() -> bool,
    /// The milliseconds until it has work.
    pub due_in: fn() -> Option<f64>,
    pub run: fn(),
}

type PhaseSlot = Hook<&'static Phase>;

pub(crate) static TIMERS: PhaseSlot = Hook::unset();
pub(crate) static COMPLETIONS: PhaseSlot = Hook::unset();
pub(crate) static IMMEDIATES: PhaseSlot = Hook::unset();
static POLLER: Hook<&'static Poller> = Hook::unset();
static SOURCES: Shared<RefCell<Vec<Source>>> = Shared::new(RefCell::new(Vec::new()));
static TICKS: Rooted<VecDeque<Callback>> = Rooted::new(VecDeque::new());

/// A function with the arguments that it will be given, and the async context that it will run in.
#[derive(Clone, Copy)]
pub(crate) struct Callback {
    function: Value,
    arguments: Option<Array>,
}
trace_fields!(Callback: function, arguments);

impl Callback {
    pub const NONE: Self = Self { function: Value::UNDEFINED, arguments: None };

    pub fn new(function: Value, arguments: &[Value]) -> JsResult<Self> {
        let function = context::carry(errors::require_function("callback", function)?);
        Ok(Self { function, arguments: (!arguments.is_empty()).then(|| Array::from_slice(arguments)) })
    }

    pub fn call(self, this: Value) -> JsResult {
        match self.arguments {
            Some(arguments) => self.function.call(this, &Value::from(arguments).to_list()?),
            None => self.function.call(this, &[]),
        }
    }
}

members! { Global:
    "queueMicrotask" => Member::method(1, |args: &Args| {
        errors::require_function("callback", args.at(0)).map(queue_microtask).map(Value::from)
    }).enumerable(),
}

pub fn add_source(source: Source) {
    SOURCES.borrow_mut().push(source);
    POLLER.get().inspect(|poller| (poller.watch_source)(source.descriptor));
}

pub fn set_poller(poller: &'static Poller) {
    POLLER.set(poller);
    SOURCES.borrow().iter().for_each(|source| (poller.watch_source)(source.descriptor));
}

/// As `process.nextTick`.
pub fn next_tick(function: Value, arguments: &[Value]) -> JsResult<()> {
    let callback = Callback::new(function, arguments)?;
    if !lifetime::is_exiting() {
        TICKS.borrow_mut().push_back(callback);
    }
    Ok(())
}

/// Deals with what a callback threw, and then runs the ticks and the microtasks.
#[inline]
pub fn finish_callback<T>(result: JsResult<T>) {
    catch(result);
    drain();
}

/// Deals with what a callback threw.
#[inline]
pub(crate) fn catch<T>(result: JsResult<T>) {
    if let Err(thrown) = result {
        lifetime::uncaught(thrown.catch(), Origin::Exception);
    }
}

pub(crate) fn drain() {
    loop {
        while let Some(tick) = take_tick() {
            catch(tick.call(Value::UNDEFINED));
        }
        drain_microtasks();
        if TICKS.borrow().is_empty() {
            let Some(rejections) = take_unhandled_rejections() else { return };
            for &[promise, reason] in rejections.as_chunks().0 {
                lifetime::unhandled_rejection(promise, reason);
            }
        }
    }
}

fn take_tick() -> Option<Callback> {
    context::leave();
    TICKS.borrow_mut().pop_front()
}

pub(crate) fn drain_microtasks() {
    while let Err(thrown) = run_microtasks() {
        lifetime::uncaught(thrown.catch(), Origin::Exception);
    }
}

pub(crate) fn is_alive() -> bool {
    [&TIMERS, &COMPLETIONS, &IMMEDIATES].into_iter().filter_map(|slot| slot.get()).any(|phase| (phase.keeps_alive)())
        || SOURCES.borrow().iter().any(|source| (source.keeps_alive)())
        || POLLER.get().is_some_and(|poller| (poller.keeps_alive)())
}

/// Runs callbacks until nothing keeps the program alive.
pub fn run() {
    // Node takes long enough to get here that `setTimeout(f, 0)` usually comes before `setImmediate(g)`.
    if let Some(delay) = due_in(&TIMERS).filter(|&delay| delay <= 1.0 && is_alive()) {
        system::wait_for_input(&[], Some(delay));
    }
    if is_alive() {
        run_phase(&TIMERS);
    }
    while is_alive() {
        poll(due_in(&COMPLETIONS).or_else(|| due_in(&IMMEDIATES)).or_else(|| due_in(&TIMERS)));
        run_phase(&COMPLETIONS);
        run_phase(&IMMEDIATES);
        run_phase(&TIMERS);
    }
}

fn due_in(slot: &PhaseSlot) -> Option<f64> {
    (slot.get()?.due_in)()
}

fn run_phase(slot: &PhaseSlot) {
    if let Some(phase) = slot.get() {
        (phase.run)();
    }
}

/// Waits at most so many milliseconds, and dispatches the sources that are ready.
fn poll(timeout: Option<f64>) {
    if timeout != Some(0.0) {
        output::flush_before_waiting();
    }
    if let Some(poller) = POLLER.get() {
        return (poller.poll)(timeout);
    }
    let descriptors: Vec<i32> = SOURCES.borrow().iter().map(|source| source.descriptor).collect();
    if timeout != Some(0.0) || !descriptors.is_empty() {
        system::wait_for_input(&descriptors, timeout).into_iter().for_each(dispatch_source);
    }
}

pub fn dispatch_source(descriptor: i32) {
    // An earlier callback may have removed it.
    let source = SOURCES.borrow().iter().find(|source| source.descriptor == descriptor).copied();
    if let Some(source) = source {
        (source.dispatch)();
    }
}
