//! `sort` and `toSorted`. They sort a copy, so a comparator that changes the array or throws does no harm.

use chad_core::{Args, JsResult, List, Object, Value, type_error};

use crate::elements::{fits_dense, invalid_length, present, storage_of_length};
use crate::timsort;

fn comparator(value: Value) -> JsResult<Option<Value>> {
    match value.defined() {
        Some(value) if !value.is_callable() => {
            Err(type_error!("The comparison function must be either a function or undefined: ", value))
        }
        comparator => Ok(comparator),
    }
}

/// SortIndexedProperties. `read` gives an element, or `None` to leave it out.
#[inline(always)]
fn sorted(
    object: Object,
    length: u64,
    comparator: Option<Value>,
    read: impl Fn(u64) -> JsResult<Option<Value>>,
) -> JsResult<List> {
    let mut values = List::with_capacity(storage_of_length(object, length).map_or(0, |dense| dense.len()));
    let mut undefined = 0;
    for index in 0..length {
        match read(index)? {
            Some(_) if !fits_dense((values.len() + undefined + 1) as u64) => return Err(invalid_length()),
            Some(value) if value.is_undefined() => undefined += 1,
            Some(value) => values.push(value),
            None => {}
        }
    }
    match comparator {
        Some(comparator) => timsort::sort_by_function(&mut values, comparator)?,
        None => sort_as_text(&mut values)?,
    }
    values.extend(std::iter::repeat_n(Value::UNDEFINED, undefined));
    Ok(values)
}

fn sort_as_text(values: &mut List) -> JsResult<()> {
    let precedes = |left: Value, right: Value| Ok(left.to_js_string()? < right.to_js_string()?);
    let converts_unseen = |value: &Value| !value.is_object() && !value.is_symbol();
    if values.iter().all(|value| value.is_string()) || !values.iter().all(converts_unseen) {
        return timsort::sort_by(values, &precedes);
    }
    // No program can tell that each is converted only once. What is sorted is their positions.
    let mut texts = List::<Value>::with_capacity(values.len());
    for value in values.iter() {
        texts.push(value.to_js_string()?.into());
    }
    let position = |value: Value| value.as_u32().unwrap_or_default() as usize;
    let mut order: List = (0..values.len()).map(Value::from).collect();
    timsort::sort_by(&mut order, &|left, right| precedes(texts[position(left)], texts[position(right)]))?;
    *values = order.iter().map(|&index| values[position(index)]).collect();
    Ok(())
}

pub fn sort(args: &Args) -> JsResult {
    let comparator = comparator(args.at(0))?;
    let object = args.this.to_object()?;
    let length = object.length()?;
    if length < 2 {
        return Ok(object.into());
    }
    let values = sorted(object, length, comparator, |index| present(object, index))?;
    if let Some(dense) = storage_of_length(object, length) {
        dense.with_values_mut(|elements| {
            let (front, holes) = elements.split_at_mut(values.len());
            front.copy_from_slice(&values);
            holes.fill(Value::HOLE);
        });
        return Ok(object.into());
    }
    for (&value, index) in values.iter().zip(0..) {
        object.set_index(index, value)?;
    }
    for index in values.len() as u64..length {
        object.delete_or_throw(index.into())?;
    }
    Ok(object.into())
}

pub fn to_sorted(args: &Args) -> JsResult {
    let comparator = comparator(args.at(0))?;
    let object = args.this.to_object()?;
    let length = object.length()?;
    if !fits_dense(length) {
        return Err(invalid_length());
    }
    Ok(sorted(object, length, comparator, |index| object.get_index(index).map(Some))?.into_array().into())
}
