//! Values, between SQLite and the program.

use std::ffi::c_void;

use chad_core::*;
use chad_host::errors;
use libsqlite3_sys::*;

const MAX_SAFE_INTEGER: i64 = (1 << 53) - 1;

/// How SQLite's values are read. The numbers are those of `Reading` in the library.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// An integer that no number holds is an error.
    Exact = 0,
    BigInts = 1,
    Rounded = 2,
    /// Everything in SQLite's text form.
    Text = 3,
}

impl Reading {
    pub fn of(value: Value) -> Self {
        let all = [Self::BigInts, Self::Rounded, Self::Text];
        all.into_iter().find(|&reading| value.as_u32() == Some(reading as u32)).unwrap_or(Self::Exact)
    }
}

/// # Safety
/// `start` must point at so many bytes, unless there are none.
pub unsafe fn bytes_at<'a>(start: *const c_void, length: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

/// # Safety
/// `value` must be a column of the current row or an argument of the current call.
pub unsafe fn read(value: *mut sqlite3_value, reading: Reading) -> JsResult {
    // SAFETY: the caller's promise. Each length is asked for after its pointer, as SQLite demands.
    unsafe {
        let content = |start: *const c_void| bytes_at(start, sqlite3_value_bytes(value) as usize);
        match if reading == Reading::Text { SQLITE_TEXT } else { sqlite3_value_type(value) } {
            SQLITE_INTEGER => integer(sqlite3_value_int64(value), reading),
            // SQLite turns a NaN into NULL.
            SQLITE_FLOAT => Ok(sqlite3_value_double(value).into()),
            SQLITE_TEXT => JsString::from_utf8(content(sqlite3_value_text(value).cast())).map(Value::from),
            SQLITE_BLOB => chad_buffers::uint8_array_from(content(sqlite3_value_blob(value))).map(Value::from),
            _ => Ok(Value::NULL),
        }
    }
}

fn integer(number: i64, reading: Reading) -> JsResult {
    match reading {
        Reading::BigInts => Ok(BigInt::from_i64(number).into()),
        Reading::Exact if number.unsigned_abs() > MAX_SAFE_INTEGER as u64 => {
            let digits = number.to_string();
            let error = range_error!("Value is too large to be represented as a JavaScript number: ", digits.as_str());
            Err(errors::coded("ERR_OUT_OF_RANGE", error))
        }
        Reading::Exact | Reading::Rounded | Reading::Text => Ok((number as f64).into()),
    }
}

/// A value on its way into SQLite, which copies it.
pub enum Input<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

pub enum Unfit {
    Type,
    TooLarge,
}

/// Shows `take` the value as SQLite would have it. Node passes every number as a REAL.
pub fn write<R>(value: Value, keeps_integers: bool, take: impl FnOnce(Input) -> R) -> Result<R, Unfit> {
    if let Some(number) = value.as_number() {
        let is_whole = keeps_integers && number.fract() == 0.0 && (i64::MIN as f64..i64::MAX as f64).contains(&number);
        return Ok(take(if is_whole { Input::Integer(number as i64) } else { Input::Real(number) }));
    }
    if let Some(text) = value.as_string() {
        return Ok(take(Input::Text(text.to_utf8().as_bytes())));
    }
    if let Some(big) = value.as_bigint() {
        let wrapped = big.wrap_to_u64() as i64;
        let fits = big.digits().len() <= 1 && (wrapped < 0) == big.is_negative();
        return if fits { Ok(take(Input::Integer(wrapped))) } else { Err(Unfit::TooLarge) };
    }
    if let Some(truth) = value.as_boolean() {
        return Ok(take(Input::Integer(truth.into())));
    }
    if value.is_null() {
        return Ok(take(Input::Null));
    }
    chad_buffers::with_bytes(value, |bytes| take(Input::Blob(bytes))).ok_or(Unfit::Type)
}
