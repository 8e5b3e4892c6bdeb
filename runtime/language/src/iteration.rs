//! Iterator objects for `yield*` and `for await`.

use chad_core::*;
use chad_tasks::{Capability, Promise, promise_resolve};

fn sync_iterator(iterable: Value, refuse: impl FnOnce() -> Throw) -> JsResult<Object> {
    let method = if iterable.is_nullish() { iterable } else { get!(iterable, symbols::iterator)? };
    if !method.is_callable() {
        return Err(refuse());
    }
    method
        .call(iterable, &[])?
        .as_object()
        .ok_or_else(|| type_error!("Result of the Symbol.iterator method is not an object"))
}

fn check_result(result: Value) -> JsResult {
    if result.is_object() { Ok(result) } else { Err(type_error!("Iterator result ", result, " is not an object")) }
}

/// IteratorClose, for a normal completion.
fn close(iterator: Value) -> JsResult<()> {
    let Some(method) = get!(iterator, "return")?.as_method()? else { return Ok(()) };
    check_result(method.call(iterator, &[])?).map(drop)
}

fn close_and_throw(iterator: Value, error: Value) -> Throw {
    _ = close(iterator).map_err(Throw::catch);
    throw(error)
}

/// CreateAsyncFromSyncIterator. Only lowered code sees it, so its methods are its own.
pub fn wrap(iterator: Object) -> JsResult<Object> {
    let captures = [iterator.into(), get!(iterator, "next")?];
    let wrapper = Object::with_prototype(None);
    wrapper.init(key!("next"), Function::new(JsString::empty(), 1, &captures, |args: &Args| settle(next(args))));
    wrapper.init(key!("return"), Function::new(JsString::empty(), 1, &captures, |args: &Args| settle(finish(args))));
    wrapper.init(key!("throw"), Function::new(JsString::empty(), 1, &captures, |args: &Args| settle(fail(args))));
    Ok(wrapper)
}

fn settle(outcome: JsResult) -> JsResult {
    outcome.or_else(|thrown| Ok(Promise::from_result(Err(thrown)).into()))
}

fn next(args: &Args) -> JsResult {
    let iterator = args.capture(0);
    continue_with(args.capture(1).call(iterator, args)?, Some(iterator))
}

fn finish(args: &Args) -> JsResult {
    let iterator = args.capture(0);
    match get!(iterator, "return")?.as_method()? {
        Some(method) => continue_with(method.call(iterator, args)?, None),
        None => Ok(Promise::from_result(Ok(iterator_result(args.at(0), true).into())).into()),
    }
}

fn fail(args: &Args) -> JsResult {
    let iterator = args.capture(0);
    match get!(iterator, "throw")?.as_method()? {
        Some(method) => continue_with(method.call(iterator, args)?, Some(iterator)),
        None => close(iterator).and_then(|()| Err(type_error!("The iterator does not provide a 'throw' method"))),
    }
}

/// AsyncFromSyncIteratorContinuation. `iterator` is to be closed if the value is a promise that rejects.
fn continue_with(result: Value, iterator: Option<Value>) -> JsResult {
    let is_done = get!(check_result(result)?, "done")?.to_boolean();
    let (value, iterator) = (get!(result, "value")?, iterator.filter(|_| !is_done));
    let awaited = promise_resolve(value).map_err(|thrown| match iterator {
        Some(iterator) => close_and_throw(iterator, thrown.catch()),
        None => thrown,
    })?;
    let unwrap = |args: &Args| Ok(iterator_result(args.at(0), args.capture(0).to_boolean()).into());
    let unwrap = Function::new(JsString::empty(), 1, &[is_done.into()], unwrap);
    let on_rejected = iterator.map_or(Value::UNDEFINED, |iterator| {
        let close = |args: &Args| Err(close_and_throw(args.capture(0), args.at(0)));
        Function::new(JsString::empty(), 1, &[iterator], close).into()
    });
    let promise = Promise::new();
    awaited.perform_then(unwrap.into(), on_rejected, Some(Capability::Native(promise)));
    Ok(promise.into())
}

helpers! {
    fn cs_get_iterator(iterable: Value, text: Value) -> JsResult<Object> {
        sync_iterator(iterable, || type_error!(text, " is not iterable"))
    }

    fn cs_get_async_iterator(iterable: Value, text: Value) -> JsResult<Object> {
        let refuse = || type_error!(text, " is not async iterable");
        match get!(iterable, symbols::asyncIterator)? {
            method if method.is_nullish() => wrap(sync_iterator(iterable, refuse)?),
            method if method.is_callable() => {
                let iterator = method.call(iterable, &[])?.as_object();
                iterator.ok_or_else(|| type_error!("Result of the Symbol.asyncIterator method is not an object"))
            }
            _ => Err(refuse()),
        }
    }

    fn cs_check_iterator_result(result: Value) -> JsResult {
        check_result(result).map(|_| Value::UNDEFINED)
    }
}
