//! `await` for built-ins that are written as a chain of steps.

use chad_core::*;
use chad_tasks::promise_resolve;

/// What goes on once a value has been awaited.
struct Continuation {
    state: Value,
    step: Box<dyn Fn(Value, JsResult)>,
}
trace_fields!(Continuation: state);
payload!(Continuation, "Object");

/// Awaits the value, and then runs `step` with the outcome. If there is a throw in place of a value, it runs at once.
pub fn await_then<T: Payload>(value: JsResult, state: Host<T>, step: fn(Host<T>, JsResult)) {
    let promise = match value.and_then(promise_resolve) {
        Ok(promise) => promise,
        Err(thrown) => return step(state, Err(thrown)),
    };
    let step = Box::new(move |state: Value, outcome| state.downcast().into_iter().for_each(|it| step(it, outcome)));
    let captures = [Host::with_prototype(None, Continuation { state: state.into(), step }).into()];
    let on_fulfilled = Function::new(JsString::empty(), 1, &captures, |args: &Args| resume(args, Ok(args.at(0))));
    let on_rejected =
        Function::new(JsString::empty(), 1, &captures, |args: &Args| resume(args, Err(throw(args.at(0)))));
    promise.perform_then(on_fulfilled.into(), on_rejected.into(), None);
}

fn resume(args: &Args, outcome: JsResult) -> JsResult {
    if let Some(continuation) = args.capture(0).downcast::<Continuation>() {
        let continuation = continuation.borrow();
        (continuation.step)(continuation.state, outcome);
    }
    Ok(Value::UNDEFINED)
}
