//! The operations on array-like objects that the methods share, each quick for a dense array.

use chad_core::{
    Array, Dense, JsResult, Key, Object, Protector, Throw, Value, get, owners, range_error, set, symbols, type_error,
};

/// The longest array-like object.
pub const MAX_LENGTH: u64 = (1 << 53) - 1;

#[cold]
pub fn invalid_length() -> Throw {
    range_error!("Invalid array length")
}

/// ToObject, for the methods whose error names them.
#[inline(always)]
pub fn receiver(this: Value, method: &str) -> JsResult<Object> {
    #[cold]
    fn wrap(this: Value, method: &str) -> JsResult<Object> {
        if this.is_nullish() {
            return Err(type_error!("Array.prototype.", method, " called on null or undefined"));
        }
        this.to_object()
    }
    this.as_object().map_or_else(|| wrap(this, method), Ok)
}

/// The storage of an array that can grow and shrink, and that inherits nothing at its holes.
#[inline(always)]
pub fn storage(object: Object) -> Option<Dense> {
    let array = object.as_array()?;
    array.plain().or_else(|| array.dense().filter(|_| object.inherits_no_elements()))
}

/// As [`storage`], if the array still has the length that the method read at its start.
#[inline(always)]
pub fn storage_of_length(object: Object, length: u64) -> Option<Dense> {
    storage(object).filter(|dense| dense.len() as u64 == length)
}

/// Whether this many elements fit dense storage.
#[inline(always)]
pub fn fits_dense(length: u64) -> bool {
    length <= Dense::MAX_LENGTH as u64
}

/// HasProperty and then Get.
#[inline(always)]
pub fn present(object: Object, index: u64) -> JsResult<Option<Value>> {
    #[inline(never)]
    fn look_up(object: Object, index: u64) -> JsResult {
        let key = Key::from(index);
        if !object.is_exotic()
            && let Some(value) = object.get_own_data(key)
        {
            return Ok(value);
        }
        if object.has_property(key)? { object.get(key) } else { Ok(Value::HOLE) }
    }
    match object.as_array().and_then(Array::dense).and_then(|dense| dense.get(index as usize)) {
        Some(value) => Ok(Some(value)),
        None => look_up(object, index).map(|value| (!value.is_hole()).then_some(value)),
    }
}

/// CreateDataPropertyOrThrow.
#[inline(always)]
pub fn define(target: Object, index: u64, value: Value) -> JsResult<()> {
    #[inline(never)]
    fn define_slowly(target: Object, index: u64, value: Value) -> JsResult<()> {
        target.define(index.into(), value)
    }
    if let Some(dense) = target.as_array().and_then(Array::dense) {
        if dense.set(index as usize, value) {
            return Ok(());
        }
        if index == dense.len() as u64 && fits_dense(index + 1) {
            dense.push(value);
            return Ok(());
        }
    }
    define_slowly(target, index, value)
}

/// Copies an element, or its absence, within an object.
pub fn move_element(object: Object, from: u64, to: u64) -> JsResult<()> {
    match present(object, from)? {
        Some(value) => object.set_index(to, value),
        None => object.delete_or_throw(to.into()),
    }
}

#[inline]
pub fn set_length(object: Object, length: u64) -> JsResult<()> {
    match object.as_array().and_then(Array::dense) {
        Some(dense) if dense.len() as u64 == length => Ok(()),
        _ => set!(object, "length", length),
    }
}

/// Turns the holes of a new array into `undefined`.
pub fn fill_holes(array: Array) -> Array {
    if let Some(dense) = array.dense() {
        dense.with_values_mut(|values| {
            for value in values {
                *value = if value.is_hole() { Value::UNDEFINED } else { *value };
            }
        });
    }
    array
}

/// An integer argument as a position that counts from the end if it is negative. `None` outside `0..length`.
#[inline]
pub fn position_within(relative: f64, length: u64) -> Option<u64> {
    let position = if relative < 0.0 { relative + length as f64 } else { relative };
    (position >= 0.0 && position < length as f64).then_some(position as u64)
}

/// Whether ArraySpeciesCreate would make an ordinary array, and run none of the program's code.
#[inline(always)]
pub fn has_default_species(object: Object) -> bool {
    Protector::SPECIES.holds()
        && object.as_array().is_some_and(|array| array.plain().is_some() || inherits_constructor(array))
}

#[inline(never)]
fn inherits_constructor(array: Array) -> bool {
    array.prototype() == Some(owners::ARRAY_PROTOTYPE.get())
        && array.ordinary_get_own_property(chad_core::key!("constructor")).is_none()
}

/// ArraySpeciesCreate.
#[inline]
pub fn species_create(original: Object, length: u64) -> JsResult<Object> {
    if !has_default_species(original)
        && let Some(constructor) = species(original)?
    {
        return constructor.construct(&[length.into()]);
    }
    Array::create(length, None).map(Object::from)
}

#[inline(never)]
fn species(original: Object) -> JsResult<Option<Value>> {
    if !original.is_array()? {
        return Ok(None);
    }
    let mut constructor = get!(original, "constructor")?;
    if constructor.is_object() {
        constructor = get!(constructor, symbols::species)?;
        if constructor.is_null() {
            return Ok(None);
        }
    }
    match constructor.defined() {
        Some(constructor) if !constructor.is_constructor() => {
            Err(type_error!("object.constructor[Symbol.species] is not a constructor"))
        }
        found => Ok(found),
    }
}
