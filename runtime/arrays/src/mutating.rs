//! The methods that change an array in place.

use chad_core::{Args, JsResult, Object, Value, type_error};

use crate::elements::{
    MAX_LENGTH, define, fits_dense, has_default_species, move_element, present, set_length, species_create, storage,
    storage_of_length,
};

#[inline(always)]
pub fn push(args: &Args) -> JsResult {
    if let [value] = *args.values
        && let Some(dense) = args.this.as_object().and_then(storage)
        && fits_dense(dense.len() as u64 + 1)
    {
        dense.push(value);
        return Ok((dense.len() as u32).into());
    }
    push_all(args.this, args)
}

#[inline(never)]
fn push_all(this: Value, values: &[Value]) -> JsResult {
    let object = this.to_object()?;
    let length = object.length()?;
    let new_length = length + values.len() as u64;
    if let Some(dense) = storage(object).filter(|_| fits_dense(new_length)) {
        dense.extend_from_slice(values);
        return Ok(new_length.into());
    }
    if new_length > MAX_LENGTH {
        return Err(type_error!(
            "Pushing ",
            values.len(),
            " elements on an array-like of length ",
            length,
            " is disallowed, as the total surpasses 2**53-1"
        ));
    }
    for (&value, index) in values.iter().zip(length..) {
        object.set_index(index, value)?;
    }
    set_length(object, new_length)?;
    Ok(new_length.into())
}

pub fn pop(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    if let Some(dense) = storage(object) {
        return Ok(dense.pop().unwrap_or_default());
    }
    let Some(last) = object.length()?.checked_sub(1) else { return set_length(object, 0).map(Value::from) };
    let value = object.get_index(last)?;
    object.delete_or_throw(last.into())?;
    set_length(object, last)?;
    Ok(value)
}

pub fn shift(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    if let Some(dense) = storage(object) {
        return Ok(dense.shift().unwrap_or_default());
    }
    let length = object.length()?;
    if length == 0 {
        return set_length(object, 0).map(Value::from);
    }
    let first = object.get_index(0)?;
    replace_range(object, length, 0, 1, &[])?;
    Ok(first)
}

pub fn unshift(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let new_length = length + args.len() as u64;
    if new_length > MAX_LENGTH {
        return Err(type_error!("Invalid array length"));
    }
    replace_range(object, length, 0, 0, args)?;
    Ok(new_length.into())
}

/// Puts values in the place of `removed` elements at `start`, and moves the rest up or down.
fn replace_range(object: Object, length: u64, start: u64, removed: u64, values: &[Value]) -> JsResult<()> {
    let added = values.len() as u64;
    let new_length = length - removed + added;
    if let Some(dense) = storage_of_length(object, length).filter(|_| fits_dense(new_length)) {
        dense.splice(start as usize, removed as usize, values);
        return Ok(());
    }
    let mut moved = start..length - removed;
    let shift_one = |index: u64| move_element(object, index + removed, index + added);
    if added < removed {
        moved.try_for_each(shift_one)?;
        (new_length..length).rev().try_for_each(|index| object.delete_or_throw(index.into()))?;
    } else if added > removed {
        moved.rev().try_for_each(shift_one)?;
    }
    for (&value, index) in values.iter().zip(start..) {
        object.set_index(index, value)?;
    }
    set_length(object, new_length)
}

/// Where `splice` and `toSpliced` start, and how many elements they remove.
pub fn spliced_range(args: &Args, length: u64) -> JsResult<(u64, u64)> {
    let start = args.at(0).to_relative_index(length, 0)?;
    let removed = match *args.values {
        [] => 0,
        [_] => length - start,
        [_, count, ..] => (count.to_number()? as u64).min(length - start),
    };
    if length - removed + args.rest(2).len() as u64 > MAX_LENGTH {
        return Err(type_error!("Invalid array length"));
    }
    Ok((start, removed))
}

pub fn splice(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let (start, count) = spliced_range(args, length)?;
    let removed = copy_range(object, length, start, count)?;
    replace_range(object, length, start, count, args.rest(2))?;
    Ok(removed.into())
}

/// A new array of the object's species with `count` of its elements from `start` on.
#[inline]
pub fn copy_range(object: Object, length: u64, start: u64, count: u64) -> JsResult<Object> {
    if let Some(dense) = storage_of_length(object, length).filter(|_| has_default_species(object)) {
        return Ok(dense.slice(start as usize, (start + count) as usize).into());
    }
    let copy = species_create(object, count)?;
    for index in 0..count {
        if let Some(value) = present(object, start + index)? {
            define(copy, index, value)?;
        }
    }
    set_length(copy, count)?;
    Ok(copy)
}

pub fn fill(args: &Args) -> JsResult {
    let (object, value) = (args.this.to_object()?, args.at(0));
    let length = object.length()?;
    let start = args.at(1).to_relative_index(length, 0)?;
    let end = args.at(2).to_relative_index(length, length)?.max(start);
    match storage_of_length(object, length) {
        Some(dense) => dense.with_values_mut(|values| values[start as usize..end as usize].fill(value)),
        None => (start..end).try_for_each(|index| object.set_index(index, value))?,
    }
    Ok(object.into())
}

pub fn copy_within(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let to = args.at(0).to_relative_index(length, 0)?;
    let from = args.at(1).to_relative_index(length, 0)?;
    let count = args.at(2).to_relative_index(length, length)?.saturating_sub(from).min(length - to);
    let copy_one = |offset: u64| move_element(object, from + offset, to + offset);
    if let Some(dense) = storage_of_length(object, length) {
        dense.with_values_mut(|values| values.copy_within(from as usize..(from + count) as usize, to as usize));
    } else if from < to && to < from + count {
        (0..count).rev().try_for_each(copy_one)?;
    } else {
        (0..count).try_for_each(copy_one)?;
    }
    Ok(object.into())
}

pub fn reverse(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    if let Some(dense) = storage(object) {
        dense.with_values_mut(<[Value]>::reverse);
        return Ok(object.into());
    }
    let length = object.length()?;
    let put = |index: u64, value: Option<Value>| match value {
        Some(value) => object.set_index(index, value),
        None => object.delete_or_throw(index.into()),
    };
    for lower in 0..length / 2 {
        let upper = length - lower - 1;
        let (lower_value, upper_value) = (present(object, lower)?, present(object, upper)?);
        if lower_value.is_some() || upper_value.is_some() {
            put(lower, upper_value)?;
            put(upper, lower_value)?;
        }
    }
    Ok(object.into())
}
