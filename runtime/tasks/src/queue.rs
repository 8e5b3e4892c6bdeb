//! The microtask queue.

use std::collections::VecDeque;

use chad_core::{JsResult, Value, trace_fields};

use crate::{Rooted, context};

/// What a job is told: how a promise settled, and which of several it was.
#[derive(Clone, Copy)]
pub(crate) struct Settled {
    pub rejected: bool,
    pub index: u32,
}

impl Settled {
    pub const FULFILLED: Self = Self { rejected: false, index: 0 };
    pub const REJECTED: Self = Self { rejected: true, index: 0 };
}

pub(crate) type Run = fn(target: Value, value: Value, Settled) -> JsResult<()>;

/// It names its code by a pointer, so that a program with no promises links none of theirs.
#[derive(Clone, Copy)]
struct Job {
    run: Run,
    target: Value,
    value: Value,
    settled: Settled,
}
trace_fields!(Job: target, value);

static JOBS: Rooted<VecDeque<Job>> = Rooted::new(VecDeque::new());

/// The job will run in the current context.
#[inline(always)]
pub(crate) fn enqueue(run: Run, target: Value, value: Value, settled: Settled) {
    match context::CARRIER.get() {
        None => enqueue_bare(run, target, value, settled),
        Some(carrier) => (carrier.enqueue)(run, target, value, settled),
    }
}

/// The job will start in no context.
#[inline(always)]
pub(crate) fn enqueue_bare(run: Run, target: Value, value: Value, settled: Settled) {
    JOBS.borrow_mut().push_back(Job { run, target, value, settled });
}

pub fn has_microtasks() -> bool {
    !JOBS.borrow().is_empty()
}

/// Runs jobs until there are none, or one throws. The others then stay queued.
#[inline(never)]
pub fn run_microtasks() -> JsResult<()> {
    loop {
        context::leave();
        let Some(job) = JOBS.borrow_mut().pop_front() else { return Ok(()) };
        (job.run)(job.target, job.value, job.settled)?;
    }
}

/// Calls the function, with no arguments, as a microtask.
pub fn queue_microtask(callback: Value) {
    let run: Run = |callback, _, _| callback.call(Value::UNDEFINED, &[]).map(drop);
    enqueue(run, callback, Value::UNDEFINED, Settled::FULFILLED);
}
