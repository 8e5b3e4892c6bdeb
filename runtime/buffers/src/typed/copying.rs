//! The methods that move many elements at once.

use chad_core::{Args, Element, Host, JsResult, Object, TypedArray, Value, range_error};

use super::{
    attach, buffer_of, convert, create_species, create_with, duplicate, element_at, is_float, length_in_bounds,
    relative_index, requested_length, require, require_same_content, species, to_chunk, validate, with_size,
};
use crate::buffer::{Buffer, detached_error};

/// Whether converting an element from one type to the other leaves its bits alone.
fn keeps_bits(from: Element, to: Element) -> bool {
    from == to
        || from.size() == to.size()
            && !is_float(from)
            && !is_float(to)
            && (from, to) != (Element::Int8, Element::Uint8Clamped)
}

/// Copies elements between arrays of the same content type, as if through a third. Both ranges must be in bounds.
pub fn transfer(target: TypedArray, offset: usize, source: TypedArray, start: usize, count: usize) -> JsResult<()> {
    if count == 0 {
        return Ok(());
    }
    if keeps_bits(source.element_type(), target.element_type()) {
        let size = source.element_type().size();
        let (to, from) = (target.byte_offset() + offset * size, source.byte_offset() + start * size);
        target.bytes().copy_from(to, source.bytes(), from, count * size);
        return Ok(());
    }
    let source = if source.bytes() == target.bytes() { duplicate(source, start + count)? } else { source };
    convert::between(target, offset, source, start, count)
}

/// Reads and converts the first elements of any object.
pub fn assign(target: TypedArray, offset: usize, source: Object, count: usize) -> JsResult<()> {
    let dense = source.as_array().and_then(|array| array.dense()).filter(|_| offset + count <= target.len());
    if let Some(dense) = dense.filter(|dense| dense.len() >= count && !target.holds_bigints())
        && dense.with_values(|values| convert::are_numbers(&values[..count]))
    {
        return dense.with_values(|values| convert::store(target, offset, &values[..count]));
    }
    (0..count).try_for_each(|index| target.set_element(offset + index, source.get_index(index as u64)?))
}

pub fn set(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.set";
    let (target, offset) = (require(args.this, method)?, args.at(1).to_integer()?);
    let out_of_range = || range_error!("offset is out of bounds");
    if offset < 0.0 {
        return Err(out_of_range());
    }
    let room = length_in_bounds(target, method)? as f64 - offset;
    let fitting = |count: usize| if count as f64 <= room { Ok(count) } else { Err(out_of_range()) };
    if let Some(source) = args.at(0).as_typed_array() {
        let count = length_in_bounds(source, method)?;
        require_same_content(target, source)?;
        transfer(target, offset as usize, source, 0, fitting(count)?)?;
    } else {
        let source = args.at(0).to_object()?;
        assign(target, offset as usize, source, fitting(source.length()? as usize)?)?;
    }
    Ok(Value::UNDEFINED)
}

pub fn copy_within(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.copyWithin";
    let (array, length) = validate(args, method)?;
    let (to, from) = (relative_index(args.at(0), length, 0)?, relative_index(args.at(1), length, 0)?);
    let count = relative_index(args.at(2), length, length)?.saturating_sub(from).min(length - to);
    if count > 0 {
        transfer(array, to, array, from, count.min(length_in_bounds(array, method)?.saturating_sub(to.max(from))))?;
    }
    Ok(args.this)
}

pub fn fill(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.fill";
    let (array, length) = validate(args, method)?;
    let bits = TypedArray::encode(array.element_type(), args.at(0))?;
    let (start, end) = (relative_index(args.at(1), length, 0)?, relative_index(args.at(2), length, length)?);
    let end = end.min(length_in_bounds(array, method)?);
    if start < end {
        array.with_bytes_mut(|bytes| {
            with_size!(array, SIZE => bytes.as_chunks_mut().0[start..end].fill(to_chunk::<SIZE>(bits)));
        });
    }
    Ok(args.this)
}

fn reversed(array: TypedArray) -> Value {
    array.with_bytes_mut(|bytes| with_size!(array, SIZE => bytes.as_chunks_mut::<SIZE>().0.reverse()));
    array.into()
}

pub fn reverse(args: &Args) -> JsResult {
    Ok(reversed(validate(args, "%TypedArray%.prototype.reverse")?.0))
}

pub fn to_reversed(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.toReversed")?;
    duplicate(array, length).map(reversed)
}

pub fn with(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.with")?;
    let relative = args.at(0).to_integer()?;
    let index = if relative < 0.0 { relative + length as f64 } else { relative };
    let value: Value =
        if array.holds_bigints() { args.at(1).to_bigint()?.into() } else { args.at(1).to_number()?.into() };
    if !(0.0..array.len() as f64).contains(&index) {
        return Err(range_error!("Invalid typed array index"));
    }
    let copy = duplicate(array, length)?;
    (array.len()..length).try_for_each(|lost| copy.set_element(lost, Value::UNDEFINED))?;
    copy.set_element(index as usize, value)?;
    Ok(copy.into())
}

pub fn slice(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.slice";
    let (array, length) = validate(args, method)?;
    let (start, end) = (relative_index(args.at(0), length, 0)?, relative_index(args.at(1), length, length)?);
    let result = create_species(array, end.saturating_sub(start), method)?;
    if start < end {
        let count = end.min(length_in_bounds(array, method)?).saturating_sub(start);
        if result.bytes() == array.bytes() {
            // A species may view the same buffer, and the copy then goes upwards one element at a time.
            (0..count).try_for_each(|index| result.set_element(index, element_at(array, start + index)))?;
        } else {
            transfer(result, 0, array, start, count)?;
        }
    }
    Ok(result.into())
}

pub fn subarray(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.subarray";
    let array = require(args.this, method)?;
    let (buffer, length, size) = (buffer_of(array), array.len(), array.element_type().size());
    let start = relative_index(args.at(0), length, 0)?;
    let offset = array.byte_offset() + start * size;
    let count = match requested_length(array).is_none() && args.at(1).is_undefined() {
        true => None,
        false => Some(relative_index(args.at(1), length, length)?.saturating_sub(start)),
    };
    let Some(constructor) = species(array)? else { return same_type_view(array, buffer, offset, count) };
    let arguments = [buffer.into(), offset.into(), count.map(Value::from).unwrap_or_default()];
    let result = create_with(constructor, &arguments[..2 + usize::from(count.is_some())], 0, method)?;
    require_same_content(array, result).map(|()| result.into())
}

fn same_type_view(array: TypedArray, buffer: Host<Buffer>, offset: usize, count: Option<usize>) -> JsResult {
    let (size, content) = (array.element_type().size(), buffer.borrow());
    let span = content.span(offset, count.map(|count| count * size)).ok_or_else(|| match content.is_detached() {
        true => detached_error("Construct"),
        false if count.is_some() => range_error!("Invalid typed array length: ", count.unwrap_or(0)),
        false => range_error!("Start offset ", offset, " is outside the bounds of the buffer"),
    })?;
    let view = array.sibling(content.bytes(), offset, count.unwrap_or_else(|| span / size));
    drop(content);
    Ok(attach(view, buffer, count).into())
}
