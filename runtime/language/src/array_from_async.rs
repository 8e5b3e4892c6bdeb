//! `Array.fromAsync`, which is `for await` as a built-in: <https://tc39.es/ecma262/#sec-array.fromasync>.

use chad_core::*;
use chad_tasks::Promise;

use crate::awaiting::await_then;
use crate::iteration::wrap;

members! { Array: "fromAsync" => Member::method(1, from_async) }

#[derive(Clone, Copy)]
struct Collecting {
    promise: Object,
    target: Object,
    /// An async iterator, or an array-like object.
    source: Value,
    /// The iterator's `next`.
    next: Option<Value>,
    /// The length of the array-like object.
    length: u64,
    mapper: Option<Value>,
    this: Value,
    index: u64,
}
trace_fields!(Collecting: promise, target, source, next, mapper, this);
payload!(Collecting, "Object");

type State = Host<Collecting>;

fn from_async(args: &Args) -> JsResult {
    let promise = Promise::new();
    match begin(args, promise) {
        Ok(state) => request(state),
        Err(thrown) => promise.reject(thrown.catch()),
    }
    Ok(promise.into())
}

fn begin(args: &Args, promise: Promise) -> JsResult<State> {
    let (items, this) = (args.at(0), args.at(2));
    let mapper = args.at(1).defined().map(Value::require_callable).transpose()?;
    let async_method = get!(items, symbols::asyncIterator)?.as_method()?;
    let method = if async_method.is_some() { async_method } else { get!(items, symbols::iterator)?.as_method()? };
    let create = |length: Option<u64>| match args.this.is_constructor() {
        true => args.this.construct(length.map(Value::from).as_slice()),
        false => Array::create(length.unwrap_or(0), None).map(Object::from),
    };
    let (target, source, next, length) = if let Some(method) = method {
        let target = create(None)?;
        let iterator = method.call(items, &[])?.as_object();
        let iterator = iterator.ok_or_else(|| type_error!("Result of the Symbol.iterator method is not an object"))?;
        let iterator = if async_method.is_some() { iterator } else { wrap(iterator)? };
        (target, iterator, Some(get!(iterator, "next")?), 0)
    } else {
        let source = items.to_object()?;
        let length = source.length()?;
        (create(Some(length))?, source, None, length)
    };
    let (promise, source) = (promise.object(), source.into());
    Ok(Host::with_prototype(None, Collecting { promise, target, source, next, length, mapper, this, index: 0 }))
}

fn settle(state: State, result: JsResult) {
    let promise = Promise::from_value(state.borrow().promise.into());
    promise.into_iter().for_each(|promise| promise.complete(result));
}

fn finish(state: State) {
    let Collecting { target, index, .. } = *state.borrow();
    settle(state, set!(target, "length", index).map(|()| target.into()));
}

fn request(state: State) {
    let Collecting { source, next, length, index, .. } = *state.borrow();
    match next {
        Some(next) => await_then(next.call(source, &[]), state, receive_result),
        None if index < length => await_then(source.get(index.into()), state, receive_value),
        None => finish(state),
    }
}

fn receive_result(state: State, result: JsResult) {
    match result.and_then(unpack_iterator_result) {
        Ok(Some(value)) => receive_value(state, Ok(value)),
        Ok(None) => finish(state),
        Err(thrown) => settle(state, Err(thrown)),
    }
}

fn receive_value(state: State, value: JsResult) {
    let Collecting { mapper, this, index, .. } = *state.borrow();
    match (mapper, value) {
        (Some(mapper), Ok(value)) => await_then(mapper.call(this, &[value, index.into()]), state, store),
        _ => store(state, value),
    }
}

fn store(state: State, value: JsResult) {
    let Collecting { target, index, .. } = *state.borrow();
    match value.and_then(|value| target.define(index.into(), value)) {
        Ok(()) => {
            state.borrow_mut_untraced().index += 1;
            request(state);
        }
        Err(thrown) => close_and_reject(state, thrown.catch()),
    }
}

/// AsyncIteratorClose, for a throw.
fn close_and_reject(state: State, error: Value) {
    let Collecting { source, next, .. } = *state.borrow();
    let method = next.and_then(|_| get!(source, "return").and_then(Value::as_method).ok().flatten());
    let Some(method) = method else { return settle(state, Err(throw(error))) };
    // The mapper's `this` is needed no more, so its place keeps the error.
    state.borrow_mut().this = error;
    await_then(method.call(source, &[]), state, |state, _| {
        let error = state.borrow().this;
        settle(state, Err(throw(error)));
    });
}
