//! `sort` and `toSorted`. They sort a copy, so a comparator that changes the array or throws does no harm.

use chad_core::{Args, JsResult, JsString, List, Object, Value, type_error};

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

/// The first code units as one number. Where two of these differ, the texts are in the same order.
fn leading_units(text: JsString) -> u64 {
    let mut bytes = [0; 8];
    for (byte, unit) in bytes.iter_mut().zip(text.units().iter()) {
        *byte = u8::try_from(unit).unwrap_or(u8::MAX);
        if *byte == u8::MAX {
            break;
        }
    }
    u64::from_be_bytes(bytes)
}

fn sort_as_text(values: &mut List) -> JsResult<()> {
    if values.iter().any(|value| value.is_object() || value.is_symbol()) {
        return timsort::sort_by(values, &|left, right| Ok(left.to_js_string()? < right.to_js_string()?));
    }
    // No program can tell that each is converted only once, or which pairs are compared.
    let mut texts = List::<Value>::with_capacity(values.len());
    let mut order = Vec::with_capacity(values.len());
    for (index, value) in values.iter().enumerate() {
        let text = value.to_js_string()?;
        texts.push(text.into());
        order.push((leading_units(text), index));
    }
    order.sort_by(|left, right| {
        left.0.cmp(&right.0).then_with(|| texts[left.1].as_string().cmp(&texts[right.1].as_string()))
    });
    *values = order.iter().map(|&(_, index)| values[index]).collect();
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
