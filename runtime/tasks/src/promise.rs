//! A promise's state, and what waits for it.

use std::collections::VecDeque;

use chad_core::*;

use crate::queue::{Run, Settled, enqueue, enqueue_bare};
use crate::{Capability, PROMISE_PROTOTYPE, Rooted, async_function, constructor, context};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Pending,
    Fulfilled,
    Rejected,
}

pub(crate) struct Data {
    /// The result. While pending, the waiters: `undefined`, one of them, or an array of each with its index.
    ///
    /// A waiter is a suspended [`Coroutine`], a promise that follows this one, or a [`Reaction`].
    value: Value,
    /// The index of a sole waiter.
    index: u32,
    status: Status,
    handled: bool,
}
trace_fields!(Data: value);
payload!(Data, "Promise");

/// A waiter that runs a job. One can wait for many promises, which it tells apart by their indexes.
#[derive(Clone, Copy)]
pub(crate) struct Reaction {
    pub run: Run,
    pub on_fulfilled: Value,
    pub on_rejected: Value,
    pub target: Value,
}
trace_fields!(Reaction: on_fulfilled, on_rejected, target);
payload!(Reaction, "Reaction");

impl Reaction {
    /// One with no handlers of the program's.
    pub fn native(run: Run, target: Value) -> Value {
        Self { run, on_fulfilled: Value::UNDEFINED, on_rejected: Value::UNDEFINED, target }.boxed()
    }

    #[inline]
    pub fn boxed(self) -> Value {
        Host::with_prototype(None, self).into()
    }

    /// What a job that was queued for a reaction gets as its target.
    #[inline]
    pub fn unboxed(waiter: Value) -> Self {
        *waiter.downcast::<Self>().unwrap_or_else(|| fatal("a job has lost its reaction")).borrow()
    }
}

#[derive(Clone, Copy)]
pub enum PromiseState {
    Pending,
    Fulfilled(Value),
    Rejected(Value),
}

#[derive(Clone, Copy)]
pub struct Promise(Host<Data>);
trace_fields!(Promise: 0);

impl From<Promise> for Value {
    #[inline(always)]
    fn from(promise: Promise) -> Self {
        promise.0.into()
    }
}

/// Those that had no waiter when they were rejected.
static REJECTED: Rooted<VecDeque<Promise>> = Rooted::new(VecDeque::new());

/// Each promise that has been rejected since the last call and still has no handler, followed by its reason.
pub fn take_unhandled_rejections() -> Option<List> {
    if REJECTED.borrow().is_empty() {
        return None;
    }
    let mut found = List::new();
    loop {
        let Some(promise) = REJECTED.borrow_mut().pop_front() else { return Some(found) };
        let (handled, reason) = (promise.0.borrow().handled, promise.0.borrow().value);
        if !handled {
            found.extend_from_slice(&[promise.into(), reason]);
        }
    }
}

impl Promise {
    #[inline]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self::with_prototype(PROMISE_PROTOTYPE.get())
    }

    #[inline]
    pub(crate) fn with_prototype(prototype: Object) -> Self {
        Self(Host::new(prototype, Data { value: Value::UNDEFINED, index: 0, status: Status::Pending, handled: false }))
    }

    /// A new promise that is resolved with the value, or rejected with what was thrown.
    pub fn from_result(result: JsResult) -> Self {
        let result = result.map_err(Throw::catch);
        let promise = Self::new();
        match result {
            Ok(value) => promise.resolve(value),
            Err(reason) => promise.reject(reason),
        }
        promise
    }

    #[inline(always)]
    pub fn from_value(value: Value) -> Option<Self> {
        value.downcast().map(Self)
    }

    /// A promise whose `then`, `constructor` and species are known to be the built-in ones.
    #[inline(always)]
    pub(crate) fn pristine(value: Value) -> Option<Self> {
        let promise = Self::from_value(value)?;
        (Protector::PROMISE.holds() && promise.0.is_bare_instance_of(PROMISE_PROTOTYPE.peek()?)).then_some(promise)
    }

    pub fn object(self) -> Object {
        *self.0
    }

    pub fn state(self) -> PromiseState {
        let data = self.0.borrow();
        match data.status {
            Status::Pending => PromiseState::Pending,
            Status::Fulfilled => PromiseState::Fulfilled(data.value),
            Status::Rejected => PromiseState::Rejected(data.value),
        }
    }

    /// Resolves a promise that has been neither resolved nor rejected. Looking for `then` may run the program's code.
    #[inline]
    pub fn resolve(self, resolution: Value) {
        if resolution.is_object() { self.resolve_with_object(resolution) } else { self.fulfill(resolution) }
    }

    fn resolve_with_object(self, resolution: Value) {
        if resolution == self.into() {
            return self.reject(type_error!("Chaining cycle detected for promise #<Promise>").catch());
        }
        if Self::pristine(resolution).is_some() {
            return enqueue(follow_promise, self.into(), resolution, Settled::FULFILLED);
        }
        match get!(resolution, "then") {
            Ok(then) if then.is_callable() => self.follow(resolution, then),
            Ok(_) => self.fulfill(resolution),
            Err(thrown) => self.reject(thrown.catch()),
        }
    }

    /// Queues NewPromiseResolveThenableJob.
    pub(crate) fn follow(self, thenable: Value, then: Value) {
        let run: Run = |reaction, thenable, _| {
            let Reaction { on_fulfilled: then, target, .. } = Reaction::unboxed(reaction);
            Self::of(target).call_with_resolvers(then, thenable);
            Ok(())
        };
        let reaction = Reaction { run, on_fulfilled: then, on_rejected: Value::UNDEFINED, target: self.into() };
        enqueue(run, reaction.boxed(), thenable, Settled::FULFILLED);
    }

    #[inline(always)]
    pub(crate) fn of(value: Value) -> Self {
        Self::from_value(value).unwrap_or_else(|| fatal("a job has lost its promise"))
    }

    #[inline]
    pub(crate) fn fulfill(self, value: Value) {
        self.settle(value, false);
    }

    /// Rejects a promise that has been neither resolved nor rejected.
    pub fn reject(self, reason: Value) {
        if !self.0.borrow().handled {
            REJECTED.borrow_mut().push_back(self);
        }
        self.settle(reason, true);
    }

    #[inline]
    pub fn complete(self, result: JsResult) {
        match result {
            Ok(value) => self.resolve(value),
            Err(thrown) => self.reject(thrown.catch()),
        }
    }

    #[inline]
    fn settle(self, value: Value, rejected: bool) {
        let (waiters, index) = {
            let mut data = self.0.borrow_mut_untraced();
            debug_assert!(data.status == Status::Pending);
            data.status = if rejected { Status::Rejected } else { Status::Fulfilled };
            self.0.note_store(value);
            (std::mem::replace(&mut data.value, value), data.index)
        };
        if let Some(waiters) = waiters.as_array().and_then(Array::dense) {
            notify_all(waiters, value, rejected);
        } else if !waiters.is_undefined() {
            notify(waiters, value, Settled { rejected, index });
        }
    }

    /// Queues the waiter's job once the promise has settled. It will run in the current context.
    #[inline]
    pub(crate) fn subscribe(self, waiter: Value, index: u32) {
        let waiter = context::CARRIER.get().map_or(waiter, |carrier| (carrier.waiter)(waiter));
        let mut data = self.0.borrow_mut_untraced();
        data.handled = true;
        if data.status != Status::Pending {
            notify(waiter, data.value, Settled { rejected: data.status == Status::Rejected, index });
        } else if data.value.is_undefined() {
            (data.value, data.index) = (waiter, index);
            self.0.note_store(waiter);
        } else {
            drop(data);
            self.add_waiter(waiter, index);
        }
    }

    #[inline(never)]
    fn add_waiter(self, waiter: Value, index: u32) {
        let (first, first_index) = (self.0.borrow().value, self.0.borrow().index);
        match first.as_array().and_then(Array::dense) {
            Some(waiters) => waiters.extend_from_slice(&[waiter, index.into()]),
            None => {
                let waiters = Array::from_slice(&[first, first_index.into(), waiter, index.into()]);
                self.0.borrow_mut().value = waiters.into();
            }
        }
    }

    /// PerformPromiseThen. A handler that cannot be called passes the result on.
    pub fn perform_then(self, on_fulfilled: Value, on_rejected: Value, derived: Option<Capability>) {
        let target = derived.map_or(Value::UNDEFINED, Capability::boxed);
        self.subscribe(Reaction { run: run_handler, on_fulfilled, on_rejected, target }.boxed(), 0);
    }

    /// Calls `function` with the two resolving functions, and rejects with what it throws unless one has been used.
    pub(crate) fn call_with_resolvers(self, function: Value, this: Value) {
        let [resolve, reject] = self.resolving_functions();
        if let Err(thrown) = function.call(this, &[resolve.into(), reject.into()]) {
            let reason = thrown.catch();
            if let Some(promise) = take_unresolved(resolve) {
                promise.reject(reason);
            }
        }
    }

    /// CreateResolvingFunctions. The first holds the promise for both, until either is called.
    pub fn resolving_functions(self) -> [Function; 2] {
        let resolve = Function::new(JsString::empty(), 1, &[self.into()], |args: &Args| {
            if let Some(promise) = take_unresolved(args.callee) {
                promise.resolve(args.at(0));
            }
            Ok(Value::UNDEFINED)
        });
        let reject = Function::new(JsString::empty(), 1, &[resolve.into()], |args: &Args| {
            if let Some(promise) = args.capture(0).as_function().and_then(take_unresolved) {
                promise.reject(args.at(0));
            }
            Ok(Value::UNDEFINED)
        });
        [resolve, reject]
    }
}

fn take_unresolved(resolve: Function) -> Option<Promise> {
    let promise = Promise::from_value(resolve.capture(0))?;
    resolve.set_capture(0, Value::UNDEFINED);
    Some(promise)
}

#[inline(always)]
fn notify(waiter: Value, value: Value, settled: Settled) {
    enqueue_bare(job_of(waiter), waiter, value, settled);
}

#[inline(always)]
pub(crate) fn job_of(waiter: Value) -> Run {
    if !waiter.is_object() {
        async_function::resume
    } else if let Some(reaction) = waiter.downcast::<Reaction>() {
        reaction.borrow().run
    } else {
        pass_on
    }
}

#[inline(never)]
fn notify_all(waiters: Dense, value: Value, rejected: bool) {
    for position in (0..waiters.len()).step_by(2) {
        let index = waiters.get(position + 1).and_then(Value::as_u32).unwrap_or(0);
        notify(waiters.get(position).unwrap_or_default(), value, Settled { rejected, index });
    }
}

fn pass_on(follower: Value, value: Value, settled: Settled) -> JsResult<()> {
    let follower = Promise::of(follower);
    if settled.rejected {
        follower.reject(value);
    } else {
        follower.resolve(value);
    }
    Ok(())
}

/// NewPromiseResolveThenableJob where `then` was the built-in one.
fn follow_promise(follower: Value, leader: Value, _: Settled) -> JsResult<()> {
    match Promise::pristine(leader) {
        Some(leader) => leader.subscribe(follower, 0),
        None => Promise::of(follower).call_with_resolvers(constructor::THEN.value(), leader),
    }
    Ok(())
}

/// NewPromiseReactionJob.
fn run_handler(reaction: Value, value: Value, settled: Settled) -> JsResult<()> {
    let reaction = Reaction::unboxed(reaction);
    let result = match if settled.rejected { reaction.on_rejected } else { reaction.on_fulfilled } {
        handler if handler.is_callable() => handler.call(Value::UNDEFINED, &[value]),
        _ if settled.rejected => Err(throw(value)),
        _ => Ok(value),
    };
    match Capability::unboxed(reaction.target) {
        Some(derived) => derived.complete(result),
        None => result.map(drop),
    }
}
