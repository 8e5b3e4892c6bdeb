//! Async generator objects: <https://tc39.es/ecma262/#sec-asyncgenerator-objects>.

use std::collections::VecDeque;

use chad_core::*;

use crate::async_function::{frame_of, run_past_awaits};
use crate::function_classes::link;
use crate::generator::method_name;
use crate::promise::Reaction;
use crate::queue::Settled;
use crate::{Capability, Promise, promise_resolve};

#[derive(Clone, Copy)]
struct Request {
    mode: Resume,
    sent: Value,
    promise: Promise,
}
trace_fields!(Request: sent, promise);

struct AsyncGenerator {
    /// `None` once it has ended.
    frame: Option<Coroutine>,
    started: bool,
    /// Whether requests are being served, so that a new one must wait for its turn.
    busy: bool,
    requests: VecDeque<Request>,
}
trace_fields!(AsyncGenerator: frame, requests);
payload!(AsyncGenerator, "AsyncGenerator");

runtime_functions! {
    fn cs_start_async_generator(frame: Value, callee: Value) -> JsResult<Object> {
        let prototype = prototype_from_constructor(callee, &owners::ASYNC_GENERATOR_PROTOTYPE)?;
        let frame = frame_of(frame);
        let state = AsyncGenerator { frame: Some(frame), started: false, busy: false, requests: VecDeque::new() };
        let generator = Host::new(prototype, state);
        frame.set_owner(generator.into());
        Ok(*generator)
    }
}

members! { AsyncIteratorPrototype:
    [asyncIterator] => Member::method(0, |args: &Args| Ok(args.this)),
    [asyncDispose] => Member::method(0, dispose_of_iterator),
}

fn dispose_of_iterator(args: &Args) -> JsResult {
    let close = || {
        let Some(method) = get!(args.this, "return")?.as_method()? else { return Ok(None) };
        promise_resolve(method.call(args.this, &[])?).map(Some)
    };
    let promise = Promise::new();
    match close() {
        Ok(Some(closing)) => {
            let forget = Function::new(JsString::empty(), 1, &[], |_: &Args| Ok(Value::UNDEFINED));
            closing.perform_then(forget.into(), Value::UNDEFINED, Some(Capability::Native(promise)));
        }
        other => promise.complete(other.map(|_| Value::UNDEFINED)),
    }
    Ok(promise.into())
}

members! { AsyncGeneratorPrototype:
    always "constructor" => link(&owners::ASYNC_GENERATOR_FUNCTION_PROTOTYPE),
    always "next" => Member::method(1, |args: &Args| request(args, Resume::Next)),
    always "return" => Member::method(1, |args: &Args| request(args, Resume::Return)),
    always "throw" => Member::method(1, |args: &Args| request(args, Resume::Throw)),
    [toStringTag] => Member::tag("AsyncGenerator"),
}

fn request(args: &Args, mode: Resume) -> JsResult {
    let promise = Promise::new();
    let Some(generator) = args.this.downcast::<AsyncGenerator>() else {
        let (method, ending) = (method_name(mode), " called on incompatible receiver ");
        promise.reject(type_error!("Method [AsyncGenerator].prototype.", method, ending, args.this).catch());
        return Ok(promise.into());
    };
    generator.borrow_mut().requests.push_back(Request { mode, sent: args.at(0), promise });
    let was_busy = std::mem::replace(&mut generator.borrow_mut_untraced().busy, true);
    if !was_busy {
        serve(generator);
    }
    Ok(promise.into())
}

/// Answers requests until there are none, or one has to wait.
fn serve(generator: Host<AsyncGenerator>) {
    loop {
        let mut state = generator.borrow_mut_untraced();
        let Some(Request { mode, sent, .. }) = state.requests.front().copied() else {
            state.busy = false;
            return;
        };
        if !std::mem::replace(&mut state.started, true) && mode != Resume::Next {
            state.frame = None;
        }
        let frame = state.frame;
        drop(state);
        let outcome = match (frame, mode) {
            (Some(frame), _) => run_past_awaits(frame, mode, sent),
            (None, Resume::Next) => Some(Ok((Pause::Return, Value::UNDEFINED))),
            (None, Resume::Throw) => Some(Err(throw(sent))),
            (None, Resume::Return) => await_return(generator, sent).err().map(Err),
        };
        let Some(outcome) = outcome else { return };
        answer(generator, outcome);
    }
}

/// Goes on after an `await` in the body.
pub(crate) fn resume(generator: Value, mode: Resume, sent: Value) {
    let generator = generator_of(generator);
    let frame = generator.borrow().frame;
    if let Some(outcome) = frame.and_then(|frame| run_past_awaits(frame, mode, sent)) {
        answer(generator, outcome);
        serve(generator);
    }
}

fn generator_of(owner: Value) -> Host<AsyncGenerator> {
    owner.downcast().unwrap_or_else(|| fatal("a frame has lost its generator"))
}

/// AsyncGeneratorCompleteStep.
fn answer(generator: Host<AsyncGenerator>, outcome: JsResult<(Pause, Value)>) {
    let done = !matches!(outcome, Ok((Pause::Yield, _)));
    let mut state = generator.borrow_mut_untraced();
    if done {
        state.frame = None;
    }
    let request = state.requests.pop_front();
    drop(state);
    if let Some(request) = request {
        request.promise.complete(outcome.map(|(_, value)| iterator_result(value, done).into()));
    }
}

/// AsyncGeneratorAwaitReturn.
fn await_return(generator: Host<AsyncGenerator>, sent: Value) -> JsResult<()> {
    fn run(reaction: Value, value: Value, settled: Settled) -> JsResult<()> {
        let generator = generator_of(Reaction::unboxed(reaction).target);
        answer(generator, if settled.rejected { Err(throw(value)) } else { Ok((Pause::Return, value)) });
        serve(generator);
        Ok(())
    }
    promise_resolve(sent)?.subscribe(Reaction::native(run, generator.into()), 0);
    Ok(())
}
