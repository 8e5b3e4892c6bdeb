//! What the constructors of the collections do with their argument.

use chad_core::{Args, Host, Iter, JsResult, Object, Protector, SharedFunction, Value, get, symbols, type_error};

use crate::Collection;

/// The argument of the built-in constructor itself, if iterating it would only copy its table.
pub fn plain_source<C: Collection>(args: &Args, iterate: &SharedFunction) -> Option<Host<C>> {
    let source = args.at(0).downcast::<C>().filter(|_| args.new_target == args.callee.into())?;
    let is_builtin = source.get_data(symbols::iterator.key()).is_some_and(|method| iterate.is(method));
    (is_builtin && Protector::COLLECTIONS.holds()).then_some(source)
}

/// The method that adds, unless it is the built-in one, which need not be called.
fn replaced_adder(target: Object, name: &str, found: Value, builtin: &SharedFunction) -> JsResult<Option<Value>> {
    match found {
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
        let adder = replaced_adder(target, "set", get!(target, "set")?, builtin)?;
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
        let adder = replaced_adder(target, "add", get!(target, "add")?, builtin)?;
        Iter::open(iterable)?.for_each(|value| match adder {
            Some(adder) => adder.call(target.into(), &[value]).map(drop),
            None => insert(value),
        })?;
    }
    Ok(target.into())
}
