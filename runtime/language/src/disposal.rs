//! `using`.

use chad_core::*;
use chad_tasks::Promise;

/// `await using` of something that disposes at once: its result is not awaited, and what it throws rejects.
fn dispose_in_promise(args: &Args) -> JsResult {
    Ok(Promise::from_result(args.capture(0).call(args.this, &[]).map(|_| Value::UNDEFINED)).into())
}

/// GetDisposeMethod, or `undefined` for a nullish value.
pub fn dispose_method(value: Value, is_async: bool) -> JsResult {
    if value.is_nullish() {
        return Ok(Value::UNDEFINED);
    }
    if !value.is_object() {
        return Err(type_error!("An object is expected with `using` declarations"));
    }
    if is_async && let Some(method) = get!(value, symbols::asyncDispose)?.as_method()? {
        return Ok(method);
    }
    match get!(value, symbols::dispose)? {
        method if !method.is_callable() => Err(type_error!("Symbol(Symbol.dispose) is not a function")),
        method if is_async => Ok(Function::new(JsString::empty(), 0, &[method], dispose_in_promise).into()),
        method => Ok(method),
    }
}

helpers! {
    fn cs_dispose_method(value: Value, is_async: Value) -> JsResult {
        dispose_method(value, is_async.to_boolean())
    }

    fn cs_new_suppressed_error(error: Value, suppressed: Value) -> JsResult<Object> {
        Ok(chad_objects::new_suppressed_error(error, suppressed))
    }
}
