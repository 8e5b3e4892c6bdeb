//! What calls of C and `chadscript/ffi` do not do inline. `compiler/codegen/src/foreign.rs` calls these by name.
//!
//! **Invariant:** an address is as good as the program's word for it. Nothing here can check one.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};

use chad_core::{BigInt, Bytes, JsResult, JsString, Throw, TypedArray, Units, Value};
use chad_host::errors::{invalid_type, require_integer};
use chad_host::output;

/// A conversion's result, in two registers, since any word may be a good one.
#[repr(C)]
struct Converted {
    word: u64,
    succeeded: u64,
}

/// Exports conversions of an argument. `refuse` makes the error, from what the argument must be.
macro_rules! conversions {
    ($($(#[$doc:meta])* fn $symbol:ident($value:ident, $refuse:ident) $body:block)*) => {$(
        $(#[$doc])*
        #[unsafe(no_mangle)]
        extern "C" fn $symbol($value: Value, name: Value) -> Converted {
            let $refuse = |expected: &str| refusal(name, expected, $value);
            let result: JsResult<u64> = $body;
            Converted { succeeded: result.is_ok().into(), word: result.unwrap_or(0) }
        }
    )*};
}

const POINTER: &str = "a pointer, a string or bytes";

conversions! {
    fn cs_ffi_refuse_number(value, refuse) {
        Err(refuse("of type number"))
    }

    fn cs_ffi_refuse_boolean(value, refuse) {
        Err(refuse("of type boolean"))
    }

    fn cs_ffi_to_integer(value, refuse) {
        value.as_bigint().map(BigInt::wrap_to_u64).ok_or_else(|| refuse("of type number or bigint"))
    }

    fn cs_ffi_to_offset(value, refuse) {
        value.as_bigint().map(BigInt::wrap_to_u64).ok_or_else(|| refuse("an integer"))
    }

    fn cs_ffi_to_string(value, refuse) {
        terminated(value.as_string().ok_or_else(|| refuse("of type string")))
    }

    fn cs_ffi_to_string_or_null(value, refuse) {
        if value.is_null() { Ok(0) } else { terminated(value.as_string().ok_or_else(|| refuse("of type string or null"))) }
    }

    fn cs_ffi_to_pointer(value, refuse) {
        match value.as_string() {
            Some(text) => terminated(Ok(text)),
            None if value.is_null() => Ok(0),
            None => address(value).ok_or_else(|| refuse(POINTER)),
        }
    }

    /// For a pointer that is about to be followed.
    fn cs_ffi_to_address(value, refuse) {
        address(value).ok_or_else(|| refuse(ADDRESS))
    }
}

const ADDRESS: &str = "a pointer other than null";

#[cold]
fn refusal(name: Value, expected: &str, actual: Value) -> Throw {
    invalid_type(&name.as_string().unwrap_or_else(JsString::empty).to_utf8(), expected, actual)
}

fn address(value: Value) -> Option<u64> {
    if let Some(number) = value.as_number() {
        return (number as i64 as f64 == number).then_some(number as i64 as u64);
    }
    let of_bytes = || chad_buffers::with_bytes(value, |bytes| bytes.as_ptr() as u64);
    value.as_bigint().map(BigInt::wrap_to_u64).or_else(of_bytes)
}

/// The address of a copy in the heap, as UTF-8 with a NUL after it. It lives while the stack holds the address.
fn terminated(text: JsResult<JsString>) -> JsResult<u64> {
    let copy = |source: &[u8]| {
        let bytes = chad_buffers::allocate(source.len() as u64 + 1)?;
        Ok(bytes.with_mut(|target| {
            target[..source.len()].copy_from_slice(source);
            target.as_ptr() as u64
        }))
    };
    let text = text?;
    let result = match text.units() {
        Units::Latin1(units) if units.is_ascii() => copy(units),
        _ => copy(text.to_utf8().as_bytes()),
    };
    std::hint::black_box(text);
    result
}

#[unsafe(no_mangle)]
extern "C" fn cs_ffi_hand_over_output() {
    // SAFETY: a null pointer means every stream.
    output::hand_over_to_c(|| _ = unsafe { libc::fflush(std::ptr::null_mut()) });
}

#[unsafe(no_mangle)]
extern "C" fn cs_ffi_from_integer(integer: i64) -> Value {
    chad_bigint::install();
    BigInt::from_i64(integer).into()
}

#[unsafe(no_mangle)]
extern "C" fn cs_ffi_from_large_pointer(address: u64) -> Value {
    chad_bigint::install();
    BigInt::from_u64(address).into()
}

/// # Safety
/// `text` is null, or has a NUL at its end.
#[unsafe(no_mangle)]
unsafe extern "C" fn cs_ffi_from_string(text: *const c_char) -> Value {
    if text.is_null() {
        return Value::NULL;
    }
    // SAFETY: the caller's promise.
    let copy = JsString::from_utf8(unsafe { CStr::from_ptr(text) }.to_bytes());
    // It may point into the copy of an argument, which only this pointer keeps alive.
    std::hint::black_box(text);
    Value::returned(copy)
}

/// # Safety
/// So many bytes at `pointer` outlive the view's last use.
unsafe fn bytes_at(pointer: Value, length: Value) -> JsResult<Bytes> {
    let start =
        address(pointer).filter(|&start| start != 0).ok_or_else(|| invalid_type("pointer", ADDRESS, pointer))?;
    let length = require_integer("length", length, 0, TypedArray::MAX_LENGTH as i64)?;
    // SAFETY: the caller's promise.
    Ok(unsafe { Bytes::external(start as *mut u8, length as usize) })
}

/// # Safety
/// As for [`bytes_at`].
#[unsafe(no_mangle)]
unsafe extern "C" fn cs_ffi_view(pointer: Value, length: Value) -> Value {
    // SAFETY: the caller's promise.
    let bytes = unsafe { bytes_at(pointer, length) };
    Value::returned(bytes.and_then(|bytes| chad_buffers::new_uint8_array(bytes, bytes.len())))
}

/// # Safety
/// `pointer` leads to `length` bytes or, with no length, to a string with a NUL at its end.
#[unsafe(no_mangle)]
unsafe extern "C" fn cs_ffi_read_string(pointer: Value, length: Value) -> Value {
    // SAFETY: the caller's promise.
    unsafe {
        match address(pointer) {
            _ if pointer.is_null() => Value::NULL,
            Some(start) if length.is_undefined() => cs_ffi_from_string(start as *const c_char),
            _ => Value::returned(bytes_at(pointer, length).and_then(|bytes| bytes.with(JsString::from_utf8))),
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn cs_ffi_errno() -> Value {
    output::errno().into()
}
