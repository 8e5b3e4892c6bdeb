//! <https://tc39.es/ecma262/2025/#sec-typedarray-objects>

mod callbacks;
mod classes;
mod construct;
mod convert;
mod copying;
mod prototype;
mod search;
mod sort;

use chad_core::{
    Args, Element, FunctionKind, Host, JsResult, StaticRoot, Throw, TypedArray, Value, incompatible_receiver,
    species_constructor, type_error,
};

pub use self::classes::{new_uint8_array, prepare, uint8_array_inheriting};
use crate::buffer::{Buffer, allocate, detached_error};
use crate::new_array_buffer;

/// The length that a view of a buffer object was given. `None` if it follows the buffer's.
pub fn requested_length(array: TypedArray) -> Option<usize> {
    array.extra().as_u32().map(|length| length as usize)
}

fn attach(array: TypedArray, buffer: Host<Buffer>, requested_length: Option<usize>) -> TypedArray {
    array.set_buffer(buffer.into());
    array.set_extra(requested_length.map(Value::from).unwrap_or_default());
    buffer.borrow_mut().add_view(array);
    array
}

/// The array's buffer, which is made if this is the first time of asking.
pub fn buffer_of(array: TypedArray) -> Host<Buffer> {
    array.buffer().downcast().unwrap_or_else(|| {
        let buffer = new_array_buffer(array.bytes(), None);
        attach(array, buffer, Some(array.len()));
        buffer
    })
}

/// A view of another buffer with the element type and the range of this one. `None` if it does not fit.
pub fn view_like(array: TypedArray, buffer: Host<Buffer>) -> Option<TypedArray> {
    let (size, offset, length) = (array.element_type().size(), array.byte_offset(), requested_length(array));
    let span = buffer.borrow().span(offset, length.map(|length| length * size))?;
    let view = array.sibling(buffer.borrow().bytes(), offset, span / size);
    Some(attach(view, buffer, length))
}

#[inline]
pub fn length_in_bounds(array: TypedArray, method: &str) -> JsResult<usize> {
    if array.is_out_of_bounds() { Err(detached_error(method)) } else { Ok(array.len()) }
}

#[cold]
fn not_a_typed_array(value: Value, method: &str) -> Throw {
    let named = [".at", ".subarray", ".join", ".slice", ".sort", ".toLocaleString", ".of", ".from"];
    if method.starts_with("get ") || named.iter().any(|name| method.ends_with(name)) {
        return incompatible_receiver(method, value);
    }
    type_error!("this is not a typed array.")
}

#[inline]
fn require(value: Value, method: &str) -> JsResult<TypedArray> {
    value.as_typed_array().ok_or_else(|| not_a_typed_array(value, method))
}

/// ValidateTypedArray on `this`, and its length.
fn validate(args: &Args, method: &str) -> JsResult<(TypedArray, usize)> {
    let array = require(args.this, method)?;
    Ok((array, length_in_bounds(array, method)?))
}

/// The element, or `undefined` if the array has shrunk.
#[inline]
fn element_at(array: TypedArray, index: usize) -> Value {
    array.element(index).unwrap_or_default()
}

fn relative_index(value: Value, length: usize, default: usize) -> JsResult<usize> {
    Ok(value.to_relative_index(length as u64, default as u64)? as usize)
}

/// Runs the body with a constant for the size of the array's elements.
macro_rules! with_size {
    ($array:expr, $size:ident => $body:expr) => {
        match $array.element_type().size() {
            1 => {
                const $size: usize = 1;
                $body
            }
            2 => {
                const $size: usize = 2;
                $body
            }
            4 => {
                const $size: usize = 4;
                $body
            }
            _ => {
                const $size: usize = 8;
                $body
            }
        }
    };
}
use with_size;

/// The bytes of an element. Every target is little-endian.
#[inline(always)]
fn to_chunk<const SIZE: usize>(bits: u64) -> [u8; SIZE] {
    std::array::from_fn(|index| bits.to_le_bytes()[index])
}

#[inline(always)]
fn from_chunk<const SIZE: usize>(chunk: [u8; SIZE]) -> u64 {
    let mut word = [0; 8];
    word[..SIZE].copy_from_slice(&chunk);
    u64::from_le_bytes(word)
}

/// The index must be in bounds.
#[inline]
pub fn bits_at(array: TypedArray, index: usize) -> u64 {
    array.with_bytes(|bytes| with_size!(array, SIZE => from_chunk::<SIZE>(bytes.as_chunks().0[index])))
}

/// The index must be in bounds.
#[inline]
pub fn set_bits(array: TypedArray, index: usize, bits: u64) {
    array.with_bytes_mut(|bytes| with_size!(array, SIZE => bytes.as_chunks_mut().0[index] = to_chunk::<SIZE>(bits)));
}

fn is_float(element: Element) -> bool {
    matches!(element, Element::Float16 | Element::Float32 | Element::Float64)
}

fn require_same_content(left: TypedArray, right: TypedArray) -> JsResult<()> {
    if left.holds_bigints() != right.holds_bigints() {
        return Err(type_error!("Cannot mix BigInt and other types, use explicit conversions"));
    }
    Ok(())
}

/// TypedArrayCreateSameType.
fn create_same_type(array: TypedArray, length: usize) -> JsResult<TypedArray> {
    Ok(array.sibling(allocate((length * array.element_type().size()) as u64)?, 0, length))
}

/// A new array of the same type with the first elements of this one.
fn duplicate(array: TypedArray, length: usize) -> JsResult<TypedArray> {
    let copy = create_same_type(array, length)?;
    copying::transfer(copy, 0, array, 0, length.min(array.len()))?;
    Ok(copy)
}

/// TypedArrayCreateFromCtor.
fn create_with(constructor: Value, arguments: &[Value], min_length: usize, method: &str) -> JsResult<TypedArray> {
    let array = require(constructor.construct(arguments)?.into(), method)?;
    if length_in_bounds(array, method)? < min_length {
        return Err(type_error!("Derived TypedArray constructor created an array which was too small"));
    }
    Ok(array)
}

/// SpeciesConstructor. `None` for the built-in class of the array's type, which need not be called.
fn species(array: TypedArray) -> JsResult<Option<Value>> {
    /// By element type, once seen. A table of the owners would link them all.
    static BUILTIN: [StaticRoot; Element::ALL.len()] = [const { StaticRoot::new() }; _];
    let (element, constructor) = (array.element_type(), species_constructor(*array)?);
    let known = &BUILTIN[element as usize];
    if known.get().is_undefined()
        && let Some(function) = constructor.and_then(Value::as_function)
        && function.prototype().is_some_and(|parent| construct::TYPED_ARRAY.is(parent.into()))
        && function.function_kind() == FunctionKind::NativeConstructor
        && function.initial_name().is(element.constructor_name())
    {
        known.set(function.into());
    }
    Ok(constructor.filter(|&constructor| constructor != known.get()))
}

/// TypedArraySpeciesCreate with a length.
fn create_species(array: TypedArray, length: usize, method: &str) -> JsResult<TypedArray> {
    let Some(constructor) = species(array)? else { return create_same_type(array, length) };
    let created = create_with(constructor, &[length.into()], length, method)?;
    require_same_content(array, created).map(|()| created)
}
