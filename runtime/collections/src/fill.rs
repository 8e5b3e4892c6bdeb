//! What the constructors of the collections do with their argument.

use chad_core::{Iter, JsResult, Key, Object, SharedFunction, Value, key, type_error};

/// The method that adds, unless it is the built-in one, which need not be called.
fn replaced_adder(target: Object, name: Key, builtin: &SharedFunction) -> JsResult<Option<Value>> {
    match target.get(name)? {
        adder if builtin.is(adder) => Ok(None),
        adder if adder.is_callable() => Ok(Some(adder)),
        adder => Err(type_error!(
            "'",
            adder,
            "' returned for property '",
            name,
            "' of object '",
            target,
            "' is not a function"
        )),
    }
}

/// <https://tc39.es/ecma262/2025/#sec-add-entries-from-iterable>. `insert` does what `builtin` would.
pub fn with_entries(
    target: Object,
    iterable: Value,
    builtin: &SharedFunction,
    insert: &dyn Fn(Value, Value) -> JsResult<()>,
) -> JsResult {
    if !iterable.is_nullish() {
        let adder = replaced_adder(target, key!("set"), builtin)?;
        Iter::open(iterable)?.for_each(|item| {
            let entry =
                item.as_object().ok_or_else(|| type_error!("Iterator value ", item, " is not an entry object"))?;
            let (key, value) = (entry.get_index(0)?, entry.get_index(1)?);
            match adder {
                Some(adder) => adder.call(target.into(), &[key, value]).map(drop),
                None => insert(key, value),
            }
        })?;
    }
    Ok(target.into())
}

/// As [`with_entries`], for sets.
pub fn with_values(
    target: Object,
    iterable: Value,
    builtin: &SharedFunction,
    insert: &dyn Fn(Value) -> JsResult<()>,
) -> JsResult {
    if !iterable.is_nullish() {
        let adder = replaced_adder(target, key!("add"), builtin)?;
        Iter::open(iterable)?.for_each(|value| match adder {
            Some(adder) => adder.call(target.into(), &[value]).map(drop),
            None => insert(value),
        })?;
    }
    Ok(target.into())
}
