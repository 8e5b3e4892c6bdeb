//! `ArrayBuffer` and its views: <https://tc39.es/ecma262/2025/#sec-structured-data>.
//!
//! A typed array has no `ArrayBuffer` object until the program asks for one. From then on the buffer knows its views,
//! weakly, and keeps their `data` and `length` true when it is resized or detached.

mod array_buffer;
mod atomics;
mod buffer;
mod data_view;
mod typed;
mod views;

use chad_core::{Bytes, JsResult, TypedArray, Value};

pub use self::array_buffer::new_array_buffer;
pub use self::buffer::{Buffer, allocate, detach};
pub use self::data_view::{DataView, new_data_view};
pub use self::typed::{buffer_of, new_uint8_array, requested_length, uint8_array_inheriting, view_like};

/// A `Uint8Array` of a copy of the bytes.
pub fn uint8_array_from(source: &[u8]) -> JsResult<TypedArray> {
    let bytes = allocate(source.len() as u64)?;
    bytes.with_mut(|target| target.copy_from_slice(source));
    new_uint8_array(bytes, source.len())
}

/// Shows the bytes of a typed array, a `DataView` or a buffer. `None` for any other value.
///
/// `look` must not write them or run the program's code.
pub fn with_bytes<R>(value: Value, look: impl FnOnce(&[u8]) -> R) -> Option<R> {
    let (bytes, offset, length) = range_of(value)?;
    Some(bytes.with(|all| look(if length == 0 { &[] } else { &all[offset..][..length] })))
}

/// As [`with_bytes`], to write them.
pub fn with_bytes_mut<R>(value: Value, change: impl FnOnce(&mut [u8]) -> R) -> Option<R> {
    let (bytes, offset, length) = range_of(value)?;
    Some(bytes.with_mut(|all| change(if length == 0 { &mut [] } else { &mut all[offset..][..length] })))
}

fn range_of(value: Value) -> Option<(Bytes, usize, usize)> {
    if let Some(array) = value.as_typed_array() {
        return Some((array.bytes(), array.byte_offset(), array.byte_length()));
    }
    if let Some(view) = value.downcast::<DataView>() {
        let view = view.borrow();
        return Some((view.buffer.borrow().bytes(), view.byte_offset, view.byte_length().unwrap_or(0)));
    }
    let buffer = value.downcast::<Buffer>()?;
    let buffer = buffer.borrow();
    Some((buffer.bytes(), 0, buffer.len()))
}
