//! The constructor and the prototype of each element type. None refers to another, so a program links those it names.

use chad_core::{Args, Bytes, Element, JsResult, Member, Template, TypedArray, members, owner};

use super::construct::{TYPED_ARRAY, construct};
use super::prototype::TYPED_ARRAY_PROTOTYPE;
use crate::buffer::{allocate, allocation_failed};

/// Readies what values of this type need. With a constant type, only the BigInt ones link any arithmetic.
#[inline(always)]
pub fn prepare(element: Element) {
    if matches!(element, Element::BigInt64 | Element::BigUint64) {
        chad_bigint::install();
    }
}

macro_rules! classes {
    ($($module:ident $element:ident $name:literal $class:ident $prototype:ident)*) => {
        $(mod $module {
            use super::*;

            const ELEMENT: Element = Element::$element;

            owner! {
                pub static CLASS: $class = Template::constructor($name, 3, new, &PROTOTYPE).inherits(&TYPED_ARRAY);
                pub static PROTOTYPE: $prototype = Template::object().inherits(&TYPED_ARRAY_PROTOTYPE);
            }

            members! { $class: "BYTES_PER_ELEMENT" => Member::number(ELEMENT.size() as f64) }
            members! { $prototype:
                always "constructor" => Member::builtin(&CLASS),
                "BYTES_PER_ELEMENT" => Member::number(ELEMENT.size() as f64),
            }

            fn new(args: &Args) -> JsResult {
                prepare(ELEMENT);
                match args.at(0).as_u32().filter(|_| args.new_target == args.callee.into()) {
                    Some(length) => {
                        let bytes = allocate(u64::from(length) * ELEMENT.size() as u64)?;
                        Ok(TypedArray::new(ELEMENT, &PROTOTYPE, None, bytes, 0, length as usize).into())
                    }
                    None => construct(args, ELEMENT, &PROTOTYPE).map(Into::into),
                }
            }
        })*

        members! { Global: $($name => Member::builtin(&$module::CLASS)),* }
    };
}

classes! {
    uint8 Uint8 "Uint8Array" Uint8Array Uint8ArrayPrototype
    int8 Int8 "Int8Array" Int8Array Int8ArrayPrototype
    uint16 Uint16 "Uint16Array" Uint16Array Uint16ArrayPrototype
    int16 Int16 "Int16Array" Int16Array Int16ArrayPrototype
    uint32 Uint32 "Uint32Array" Uint32Array Uint32ArrayPrototype
    int32 Int32 "Int32Array" Int32Array Int32ArrayPrototype
    big_uint64 BigUint64 "BigUint64Array" BigUint64Array BigUint64ArrayPrototype
    big_int64 BigInt64 "BigInt64Array" BigInt64Array BigInt64ArrayPrototype
    uint8_clamped Uint8Clamped "Uint8ClampedArray" Uint8ClampedArray Uint8ClampedArrayPrototype
    float32 Float32 "Float32Array" Float32Array Float32ArrayPrototype
    float64 Float64 "Float64Array" Float64Array Float64ArrayPrototype
    float16 Float16 "Float16Array" Float16Array Float16ArrayPrototype
}

/// A `Uint8Array` that owns the bytes, and shows so many of them.
pub fn new_uint8_array(bytes: Bytes, length: usize) -> JsResult<TypedArray> {
    if bytes.len() > TypedArray::MAX_LENGTH {
        return Err(allocation_failed());
    }
    Ok(TypedArray::new(Element::Uint8, &uint8::PROTOTYPE, None, bytes, 0, length))
}

/// A `Uint8Array` of a copy of the bytes, with the prototype of a subclass such as `Buffer`.
pub fn uint8_array_inheriting(prototype: Option<chad_core::Object>, source: &[u8]) -> JsResult<TypedArray> {
    if source.len() > TypedArray::MAX_LENGTH {
        return Err(allocation_failed());
    }
    Ok(TypedArray::new(Element::Uint8, &uint8::PROTOTYPE, prototype, Bytes::from_slice(source), 0, source.len()))
}
