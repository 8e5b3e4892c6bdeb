//! The value that `AsyncLocalStorage` carries from the code that schedules some work to that work.
//!
//! Work that is scheduled in no context is queued as it is, and starts in none. Other work is wrapped, so a program
//! that never sets a context pays one test for each job, and links none of the wrappers.

use chad_core::{Args, Function, JsResult, JsString, StaticRoot, Value};

use crate::Hook;
use crate::promise::{Reaction, job_of};
use crate::queue::{Run, Settled, enqueue_bare};

/// The ways to tie work to the current context.
pub(crate) struct Carrier {
    pub enqueue: fn(Run, Value, Value, Settled),
    pub waiter: fn(Value) -> Value,
    function: fn(Value) -> Value,
}

/// Set exactly while there is a context.
pub(crate) static CARRIER: Hook<&'static Carrier> = Hook::unset();
static CURRENT: StaticRoot = StaticRoot::new();
static WRAPPERS: Carrier = Carrier { enqueue: enqueue_wrapped, waiter: wrap_waiter, function: wrap_function };

/// `undefined` if there is none.
pub fn current() -> Value {
    if CARRIER.get().is_some() { CURRENT.get() } else { Value::UNDEFINED }
}

/// It lasts until another is entered, or the current callback or job is over.
pub fn enter(context: Value) {
    CURRENT.set(context);
    if context.is_undefined() { leave() } else { CARRIER.set(&WRAPPERS) }
}

#[inline(always)]
pub fn leave() {
    CARRIER.clear();
}

/// A function that enters the current context and calls this one. It is for the event loop, which leaves the context.
#[inline]
pub fn carry(function: Value) -> Value {
    CARRIER.get().map_or(function, |carrier| (carrier.function)(function))
}

fn wrap_function(function: Value) -> Value {
    let call = |args: &Args| {
        enter(args.capture(1));
        args.capture(0).call(args.this, args.rest(0))
    };
    Function::new(JsString::empty(), 0, &[function, CURRENT.get()], call).into()
}

fn wrap(run: Run, target: Value) -> Value {
    Reaction { run, on_fulfilled: CURRENT.get(), on_rejected: Value::UNDEFINED, target }.boxed()
}

/// Enters the context of what [`wrap`] made.
fn unwrap(wrapper: Value) -> Reaction {
    let wrapper = Reaction::unboxed(wrapper);
    enter(wrapper.on_fulfilled);
    wrapper
}

fn enqueue_wrapped(run: Run, target: Value, value: Value, settled: Settled) {
    fn run_wrapped(wrapper: Value, value: Value, settled: Settled) -> JsResult<()> {
        let Reaction { run, target, .. } = unwrap(wrapper);
        run(target, value, settled)
    }
    enqueue_bare(run_wrapped, wrap(run, target), value, settled);
}

fn wrap_waiter(waiter: Value) -> Value {
    fn run_waiter(wrapper: Value, value: Value, settled: Settled) -> JsResult<()> {
        let waiter = unwrap(wrapper).target;
        job_of(waiter)(waiter, value, settled)
    }
    wrap(run_waiter, waiter)
}
