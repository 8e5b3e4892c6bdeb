//! The methods that find an element.

use std::ops::Range;

use chad_core::{Args, JsResult, TypedArray, Value};

use super::{element_at, is_float, relative_index, to_chunk, validate, with_size};

pub fn at(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.at")?;
    let relative = args.at(0).to_integer()?;
    let index = if relative < 0.0 { relative + length as f64 } else { relative };
    Ok(if (0.0..length as f64).contains(&index) { element_at(array, index as usize) } else { Value::UNDEFINED })
}

/// Where an element is strictly equal to the value. Indices past the end have none.
fn position(array: TypedArray, value: Value, range: Range<usize>, backwards: bool) -> JsResult<Option<usize>> {
    let (element, range) = (array.element_type(), range.start..range.end.min(array.len()));
    if range.is_empty() || !(if array.holds_bigints() { value.is_bigint() } else { value.is_number() }) {
        return Ok(None);
    }
    let bits = TypedArray::encode(element, value)?;
    if !TypedArray::decode(element, bits).strict_equals(value) {
        return Ok(None);
    }
    // Equal values have equal bits, but for the two zeros.
    let is_zero = is_float(element) && value.as_number() == Some(0.0);
    let twin = if is_zero { bits ^ 1 << (8 * element.size() - 1) } else { bits };
    let found = array.with_bytes(|bytes| {
        with_size!(array, SIZE => {
            let (wanted, twin) = (to_chunk::<SIZE>(bits), to_chunk::<SIZE>(twin));
            scan(&bytes.as_chunks().0[range.clone()], backwards, |&chunk| (chunk == wanted) | (chunk == twin))
        })
    });
    Ok(found.map(|index| range.start + index))
}

fn scan<T>(items: &[T], backwards: bool, is_wanted: impl Fn(&T) -> bool) -> Option<usize> {
    const BLOCK: usize = 32;
    if backwards {
        return items.iter().rposition(is_wanted);
    }
    // A test of a whole block has no early exit, so it becomes vector instructions.
    let lacks = |block: &&[T; BLOCK]| !block.iter().fold(false, |found, item| found | is_wanted(item));
    let skipped = items.as_chunks().0.iter().take_while(lacks).count() * BLOCK;
    items[skipped..].iter().position(is_wanted).map(|index| skipped + index)
}

fn index_value(index: Option<usize>) -> Value {
    index.map_or((-1).into(), Value::from)
}

pub fn includes(args: &Args) -> JsResult {
    let ((array, length), value) = (validate(args, "%TypedArray%.prototype.includes")?, args.at(0));
    if length == 0 {
        return Ok(Value::FALSE);
    }
    let mut range = relative_index(args.at(1), length, 0)?..length;
    Ok(Value::from(if value.is_undefined() {
        // The array may have shrunk meanwhile.
        !range.is_empty() && array.len() < length
    } else if value.is_nan() {
        range.any(|index| element_at(array, index).is_nan())
    } else {
        position(array, value, range, false)?.is_some()
    }))
}

pub fn index_of(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.indexOf")?;
    let start = if length == 0 { 0 } else { relative_index(args.at(1), length, 0)? };
    position(array, args.at(0), start..length, false).map(index_value)
}

pub fn last_index_of(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.lastIndexOf")?;
    let last = if length > 0 && args.len() > 1 { args.at(1).to_integer()? } else { f64::INFINITY };
    let end = if last < 0.0 { last + length as f64 + 1.0 } else { last + 1.0 };
    position(array, args.at(0), 0..length.min(end as usize), true).map(index_value)
}
