//! The helpers that run through an iterator at once.

use chad_core::{Args, JsResult, Value, type_error};

use super::open;

pub fn to_array(args: &Args) -> JsResult {
    Ok(open(args, "toArray", Ok)?.0.collect()?.into_array().into())
}

pub fn reduce(args: &Args) -> JsResult {
    let (mut source, reducer) = open(args, "reduce", Value::require_callable)?;
    let (mut accumulator, mut index) = match args.get(1) {
        Some(&initial) => (initial, 0_u64),
        None => (source.step()?.ok_or_else(|| type_error!("Reduce of a done iterator with no initial value"))?, 1),
    };
    source.for_each(|value| {
        accumulator = reducer.call(Value::UNDEFINED, &[accumulator, value, index.into()])?;
        index += 1;
        Ok(())
    })?;
    Ok(accumulator)
}

/// The first value for which the function's result is `wanted` as a boolean, after which the iterator is closed.
fn first_giving(args: &Args, method: &str, wanted: Option<bool>) -> JsResult<Option<Value>> {
    let (mut source, function) = open(args, method, Value::require_callable)?;
    let mut index = 0_u64;
    while let Some(value) = source.step()? {
        let result = function.call(Value::UNDEFINED, &[value, index.into()]).map_err(|it| source.close_after(it))?;
        if Some(result.to_boolean()) == wanted {
            return source.close().map(|()| Some(value));
        }
        index += 1;
    }
    Ok(None)
}

pub fn for_each(args: &Args) -> JsResult {
    first_giving(args, "forEach", None).map(|_| Value::UNDEFINED)
}

pub fn some(args: &Args) -> JsResult {
    Ok(first_giving(args, "some", Some(true))?.is_some().into())
}

pub fn every(args: &Args) -> JsResult {
    Ok(first_giving(args, "every", Some(false))?.is_none().into())
}

pub fn find(args: &Args) -> JsResult {
    first_giving(args, "find", Some(true)).map(Option::unwrap_or_default)
}
