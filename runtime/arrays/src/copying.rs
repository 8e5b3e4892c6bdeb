//! The methods that make a new array from the elements of others.

use chad_core::{Args, Array, Dense, JsResult, Object, Value, check_stack, get, range_error, symbols, type_error};

use crate::elements::{
    MAX_LENGTH, define, fill_holes, fits_dense, has_default_species, position_within, present, receiver, set_length,
    species_create, storage, storage_of_length,
};
use crate::mutating::{copy_range, spliced_range};

pub fn slice(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let start = args.at(0).to_relative_index(length, 0)?;
    let end = args.at(1).to_relative_index(length, length)?;
    copy_range(object, length, start, end.saturating_sub(start)).map(Value::from)
}

/// IsConcatSpreadable.
fn as_spreadable(value: Value) -> JsResult<Option<Object>> {
    let Some(object) = value.as_object() else { return Ok(None) };
    let spreads = match get!(object, symbols::isConcatSpreadable)?.defined() {
        Some(flag) => flag.to_boolean(),
        None => object.is_array()?,
    };
    Ok(spreads.then_some(object))
}

pub fn concat(args: &Args) -> JsResult {
    let object = receiver(args.this, "concat")?;
    let items = || std::iter::once(object.into()).chain(args.iter().copied());
    let target = if has_default_species(object) {
        let expected = items().map(|item: Value| item.as_array().and_then(Array::dense).map_or(1, Dense::len));
        Array::with_capacity(expected.sum::<usize>().min(Dense::MAX_LENGTH)).into()
    } else {
        species_create(object, 0)?
    };
    let mut length = 0;
    for item in items() {
        let source = as_spreadable(item)?;
        let count = source.map_or(Ok(1), Object::length)?;
        if length + count > MAX_LENGTH {
            return Err(type_error!("Invalid array length"));
        }
        match source {
            Some(source) => append_elements(target, length, source, count)?,
            None => define(target, length, item)?,
        }
        length += count;
    }
    set_length(target, length)?;
    Ok(target.into())
}

/// Defines the elements that the source has, from `offset` on.
fn append_elements(target: Object, offset: u64, source: Object, count: u64) -> JsResult<()> {
    if let Some(from) = storage_of_length(source, count).filter(|_| source != target)
        && let Some(to) = storage_of_length(target, offset).filter(|_| fits_dense(offset + count))
    {
        to.extend_from(from, 0, from.len());
        return Ok(());
    }
    for index in 0..count {
        if let Some(value) = present(source, index)? {
            define(target, offset + index, value)?;
        }
    }
    Ok(())
}

/// The array that `flat` or `flatMap` is filling.
struct Flattened {
    target: Object,
    length: u64,
}

impl Flattened {
    /// Adds a value, or down to `depth` levels its elements.
    #[inline]
    fn add(&mut self, value: Value, depth: u64) -> JsResult<()> {
        match value.as_object() {
            Some(object) if depth > 0 && object.is_array()? => self.add_elements(object, object.length()?, depth - 1),
            _ => {
                self.length += 1;
                define(self.target, self.length - 1, value)
            }
        }
    }

    /// FlattenIntoArray.
    fn add_elements(&mut self, source: Object, length: u64, depth: u64) -> JsResult<()> {
        check_stack()?;
        for index in 0..length {
            if let Some(value) = present(source, index)? {
                self.add(value, depth)?;
            }
        }
        Ok(())
    }
}

pub fn flat(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let depth = args.at(0).defined().map_or(Ok(1.0), Value::to_number)? as u64;
    let mut flattened = Flattened { target: species_create(object, 0)?, length: 0 };
    flattened.add_elements(object, length, depth)?;
    Ok(flattened.target.into())
}

pub fn flat_map(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    let length = object.length()?;
    let mapper = args.at(0).require_callable()?;
    let mut flattened = Flattened { target: species_create(object, 0)?, length: 0 };
    for index in 0..length {
        if let Some(value) = present(object, index)? {
            flattened.add(mapper.call(args.at(1), &[value, index.into(), object.into()])?, 1)?;
        }
    }
    Ok(flattened.target.into())
}

/// A new array with the value that `element` gives for each index.
fn generate(length: u64, element: &dyn Fn(u64) -> JsResult) -> JsResult {
    let array = Array::create(length, None)?;
    for index in 0..length {
        define(*array, index, element(index)?)?;
    }
    Ok(array.into())
}

/// A copy with `undefined` for holes.
fn copy_of(dense: Dense) -> Dense {
    let copy = Dense::with_capacity(dense.len());
    copy.extend_from(dense, 0, dense.len());
    fill_holes(copy.array());
    copy
}

pub fn to_reversed(args: &Args) -> JsResult {
    let object = args.this.to_object()?;
    if let Some(copy) = storage(object).map(copy_of) {
        copy.with_values_mut(<[Value]>::reverse);
        return Ok(copy.array().into());
    }
    let length = object.length()?;
    generate(length, &|index| object.get_index(length - index - 1))
}

pub fn to_spliced(args: &Args) -> JsResult {
    let (object, values) = (args.this.to_object()?, args.rest(2));
    let length = object.length()?;
    let (start, removed) = spliced_range(args, length)?;
    let added = values.len() as u64;
    let new_length = length - removed + added;
    if let Some(dense) = storage_of_length(object, length).filter(|_| fits_dense(new_length)) {
        let copy = Dense::with_capacity(new_length as usize);
        copy.extend_from(dense, 0, start as usize);
        copy.extend_from_slice(values);
        copy.extend_from(dense, (start + removed) as usize, dense.len());
        return Ok(fill_holes(copy.array()).into());
    }
    generate(new_length, &|index| match index.checked_sub(start) {
        None => object.get_index(index),
        Some(offset) if offset < added => Ok(values[offset as usize]),
        Some(_) => object.get_index(index - added + removed),
    })
}

pub fn with(args: &Args) -> JsResult {
    let (object, value) = (args.this.to_object()?, args.at(1));
    let length = object.length()?;
    let replaced = position_within(args.at(0).to_integer()?, length);
    let replaced = replaced.ok_or_else(|| range_error!("Invalid index : ", args.at(0)))?;
    if let Some(copy) = storage_of_length(object, length).map(copy_of) {
        copy.set(replaced as usize, value);
        return Ok(copy.array().into());
    }
    generate(length, &|index| if index == replaced { Ok(value) } else { object.get_index(index) })
}
