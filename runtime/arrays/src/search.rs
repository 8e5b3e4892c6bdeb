//! The methods that look for an element.

use chad_core::{Args, Dense, JsResult, Value};

use crate::elements::{position_within, present, receiver, storage_of_length};

pub fn at(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    position_within(args.at(0).to_integer()?, length).map_or(Ok(Value::UNDEFINED), |index| object.get_index(index))
}

/// The first match. A whole group is tested with no branch, which the compiler turns into vector instructions.
#[inline(always)]
fn scan(values: &[Value], matches: impl Fn(Value) -> bool) -> Option<usize> {
    const GROUP: usize = 8;
    let (groups, _) = values.as_chunks::<GROUP>();
    let misses = |group: &&[Value; GROUP]| !group.iter().fold(false, |found, &value| found | matches(value));
    let skipped = groups.iter().take_while(misses).count() * GROUP;
    values[skipped..].iter().position(|&value| matches(value)).map(|index| skipped + index)
}

/// The first element from `start` on that is strictly equal. A hole equals nothing.
fn find_equal(dense: Dense, start: usize, wanted: Value) -> Option<usize> {
    let found = dense.with_values(|values| {
        let values = &values[start..];
        if let Some(number) = wanted.as_number() {
            // The bits of any other value are a NaN.
            scan(values, |value| f64::from_bits(value.to_bits()) == number)
        } else if let Some(text) = wanted.as_string() {
            values.iter().position(|value| value.as_string() == Some(text))
        } else if wanted.is_bigint() {
            values.iter().position(|&value| value.is_bigint() && value.strict_equals(wanted))
        } else {
            scan(values, |value| value == wanted)
        }
    });
    found.map(|index| start + index)
}

fn index_or_minus_one(index: Option<impl Into<Value>>) -> JsResult {
    Ok(index.map_or((-1).into(), Into::into))
}

pub fn index_of(args: &Args) -> JsResult {
    let (object, wanted) = (receiver(args.this, "indexOf")?, args.at(0));
    let length = object.length()?;
    let start = if length == 0 { 0 } else { args.at(1).to_relative_index(length, 0)? };
    if let Some(dense) = storage_of_length(object, length) {
        return index_or_minus_one(find_equal(dense, start as usize, wanted));
    }
    for index in start..length {
        if present(object, index)?.is_some_and(|value| value.strict_equals(wanted)) {
            return Ok(index.into());
        }
    }
    Ok((-1).into())
}

pub fn last_index_of(args: &Args) -> JsResult {
    let (object, wanted) = (args.this.to_object()?, args.at(0));
    let length = object.length()?;
    let end = match args.get(1) {
        Some(last) if length > 0 => {
            let last = last.to_integer()?;
            ((if last < 0.0 { last + length as f64 } else { last } + 1.0) as u64).min(length)
        }
        _ => length,
    };
    for index in (0..end).rev() {
        if present(object, index)?.is_some_and(|value| value.strict_equals(wanted)) {
            return Ok(index.into());
        }
    }
    Ok((-1).into())
}

pub fn includes(args: &Args) -> JsResult {
    let (object, wanted) = (args.this.to_object()?, args.at(0));
    let length = object.length()?;
    let start = if length == 0 { 0 } else { args.at(1).to_relative_index(length, 0)? };
    // Unlike `indexOf`, it finds NaN, and takes a hole for `undefined`.
    if !wanted.is_nan()
        && !wanted.is_undefined()
        && let Some(dense) = storage_of_length(object, length)
    {
        return Ok(find_equal(dense, start as usize, wanted).is_some().into());
    }
    for index in start..length {
        if object.get_index(index)?.same_value_zero(wanted) {
            return Ok(Value::TRUE);
        }
    }
    Ok(Value::FALSE)
}
