//! Deflate, Brotli and Zstandard, on their reference libraries. Each direction of each is linked only where it is used.
//!
//! `runtime/lib/internal/compress/codec.ts` declares the binding for the library.
#![allow(unsafe_code)]

mod binding;
mod brotli;
mod deflate;
mod zstandard;

use std::ffi::{CStr, c_char};

pub use self::deflate::deflate;
pub use self::zstandard::zstd;

/// What one call of a codec did.
struct Progress {
    read: usize,
    written: usize,
    /// The stream is complete.
    ended: bool,
}

/// The parts of the error that Node throws.
struct Failure {
    errno: i32,
    code: String,
    message: String,
}

impl Failure {
    fn new(errno: i32, code: &str, message: &str) -> Self {
        Self { errno, code: code.to_owned(), message: message.to_owned() }
    }

    fn truncated() -> Self {
        Self::new(libz_sys::Z_BUF_ERROR, "Z_BUF_ERROR", "unexpected end of file")
    }

    fn initialization(message: &str) -> Self {
        Self::new(-1, "ERR_ZLIB_INITIALIZATION_FAILED", message)
    }
}

trait Codec {
    /// Works until the input is used up or the output is full. `flush` is a constant of the codec's own library.
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure>;

    /// Changes deflate's level and strategy. All earlier input must have been flushed.
    fn tune(&mut self, _level: i32, _strategy: i32) {}
}

/// A parameter's number and its value.
type Parameter = (i32, u32);

/// # Safety
/// `text` must be a C string.
unsafe fn owned_text(text: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}
