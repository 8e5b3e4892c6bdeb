//! The functions of `chad_abi::helpers`: the rarer parts of the language, which lowered code calls.

mod arguments;
mod array_from_async;
mod awaiting;
mod classes;
mod disposable_stack;
mod disposal;
mod for_in;
mod iteration;
mod literals;
mod names;
mod namespace;

use chad_core::*;

/// An operand that lowering has made or checked.
fn object(value: Value) -> Object {
    value.as_object().unwrap_or_else(|| fatal("lowered code passed no object"))
}

/// An array that lowering has made, and that the program has not seen.
fn array(value: Value) -> Dense {
    value.as_array().and_then(Array::dense).unwrap_or_else(|| fatal("lowered code passed no array"))
}

/// What a helper with no result returns.
fn done(result: JsResult<()>) -> JsResult {
    result.map(|()| Value::UNDEFINED)
}
