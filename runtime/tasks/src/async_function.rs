//! Async functions, and `await`.

use chad_core::*;

use crate::queue::{Settled, enqueue};
use crate::{Promise, async_generator, promise_resolve};

runtime_functions! {
    fn cs_start_async(frame: Value) -> JsResult<Promise> {
        let (frame, promise) = (frame_of(frame), Promise::new());
        frame.set_owner(promise.into());
        advance(frame, promise, Resume::Next, Value::UNDEFINED);
        Ok(promise)
    }
}

#[inline(always)]
pub(crate) fn frame_of(frame: Value) -> Coroutine {
    Coroutine::from_value(frame).unwrap_or_else(|| fatal("a coroutine has lost its frame"))
}

/// The job that ends an `await`.
pub(crate) fn resume(frame: Value, value: Value, settled: Settled) -> JsResult<()> {
    let (frame, mode) = (frame_of(frame), if settled.rejected { Resume::Throw } else { Resume::Next });
    match Promise::from_value(frame.owner()) {
        Some(promise) => advance(frame, promise, mode, value),
        None => async_generator::resume(frame.owner(), mode, value),
    }
    Ok(())
}

#[inline(always)]
fn advance(frame: Coroutine, promise: Promise, mode: Resume, sent: Value) {
    if let Some(outcome) = run_past_awaits(frame, mode, sent) {
        promise.complete(outcome.map(|(_, value)| value));
    }
}

/// Resumes the frame. `None` means that it is waiting, and that a job will resume it.
#[inline(always)]
pub(crate) fn run_past_awaits(frame: Coroutine, mut mode: Resume, mut sent: Value) -> Option<JsResult<(Pause, Value)>> {
    loop {
        match frame.resume(mode, sent) {
            Ok((Pause::Await, awaited)) => (mode, sent) = (Resume::Throw, wait(frame, awaited).err()?.catch()),
            outcome => return Some(outcome),
        }
    }
}

/// Await. It throws only where a promise's `constructor` does.
#[inline(always)]
fn wait(frame: Coroutine, awaited: Value) -> JsResult<()> {
    if !awaited.is_object() {
        enqueue(resume, frame.into(), awaited, Settled::FULFILLED);
    } else if let Some(promise) = Promise::pristine(awaited) {
        promise.subscribe(frame.into(), 0);
    } else {
        wait_for_object(frame.into(), awaited)?;
    }
    Ok(())
}

#[inline(never)]
fn wait_for_object(frame: Value, awaited: Value) -> JsResult<()> {
    if Promise::from_value(awaited).is_some() {
        return promise_resolve(awaited).map(|promise| promise.subscribe(frame, 0));
    }
    match get!(awaited, "then") {
        Ok(then) if then.is_callable() => {
            let promise = Promise::new();
            promise.follow(awaited, then);
            promise.subscribe(frame, 0);
        }
        Ok(_) => enqueue(resume, frame, awaited, Settled::FULFILLED),
        Err(thrown) => enqueue(resume, frame, thrown.catch(), Settled::REJECTED),
    }
    Ok(())
}
