//! Converts runs of numbers, with a loop of its own for each element type.

use chad_core::{Element, JsResult, TypedArray, Value};

use super::{from_chunk, to_chunk};

/// Runs the body with a constant for the array's element type, which must not be of BigInts.
macro_rules! with_number_type {
    ($array:expr, $element:ident => $body:expr) => {
        with_number_type!(@ $array, $element, $body, Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64)
    };
    (@ $array:expr, $element:ident, $body:expr, $($name:ident)*) => {
        match $array.element_type() {
            $(Element::$name => {
                const $element: Element = Element::$name;
                $body
            })*
            Element::BigInt64 | Element::BigUint64 => chad_core::fatal("BigInts were converted as numbers"),
        }
    };
}

pub fn are_numbers(values: &[Value]) -> bool {
    values.iter().all(|value| value.is_number())
}

/// The values must be numbers, and must fit.
pub fn store(target: TypedArray, offset: usize, numbers: &[Value]) -> JsResult<()> {
    target.with_bytes_mut(|bytes| {
        with_number_type!(target, ELEMENT => {
            let places = &mut bytes.as_chunks_mut::<{ ELEMENT.size() }>().0[offset..];
            for (place, &number) in places.iter_mut().zip(numbers) {
                *place = to_chunk(TypedArray::encode(ELEMENT, number)?);
            }
        });
        Ok(())
    })
}

fn load(source: TypedArray, start: usize, numbers: &mut [Value]) {
    source.with_bytes(|bytes| {
        with_number_type!(source, ELEMENT => {
            for (number, &chunk) in numbers.iter_mut().zip(&bytes.as_chunks::<{ ELEMENT.size() }>().0[start..]) {
                *number = TypedArray::decode(ELEMENT, from_chunk(chunk));
            }
        });
    });
}

/// The ranges must be in bounds, and must not overlap.
pub fn between(target: TypedArray, offset: usize, source: TypedArray, start: usize, count: usize) -> JsResult<()> {
    const BLOCK: usize = 64;
    let mut block = [Value::NAN; BLOCK];
    (0..count).step_by(BLOCK).try_for_each(|done| {
        let numbers = &mut block[..BLOCK.min(count - done)];
        load(source, start + done, numbers);
        store(target, offset + done, numbers)
    })
}
