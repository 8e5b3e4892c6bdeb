//! Zstandard.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;

use zstd_sys::*;

use crate::{Codec, Failure, Parameter, Progress, owned_text};

const FLUSH: i32 = 1;
const END: i32 = 2;

// The crate declares these with Rust enums, which may not hold the numbers that a program can pass.
unsafe extern "C" {
    fn ZSTD_CCtx_setParameter(context: *mut ZSTD_CCtx, key: i32, value: i32) -> usize;
    fn ZSTD_DCtx_setParameter(context: *mut ZSTD_DCtx, key: i32, value: i32) -> usize;
}

/// One frame of the data. `level` is 1 to 22.
pub fn zstd(input: &[u8], level: i32) -> Option<Vec<u8>> {
    // Making a context takes longer than packing a small response.
    thread_local!(static CONTEXT: Cell<*mut ZSTD_CCtx> = const { Cell::new(null_mut()) });
    // SAFETY: the context is this thread's, and the library writes no more than the capacity, saying how much.
    unsafe {
        if CONTEXT.get().is_null() {
            CONTEXT.set(ZSTD_createCCtx());
        }
        let context = CONTEXT.get().as_mut()?;
        let mut output = Vec::<u8>::with_capacity(ZSTD_compressBound(input.len()));
        let (to, from) = (output.as_mut_ptr().cast(), input.as_ptr().cast());
        output.set_len(checked(ZSTD_compressCCtx(context, to, output.capacity(), from, input.len(), level)).ok()?);
        Some(output)
    }
}

fn error_name(errno: i32) -> &'static str {
    match errno {
        10 => "prefix_unknown",
        12 => "version_unsupported",
        14 => "frameParameter_unsupported",
        16 => "frameParameter_windowTooLarge",
        20 => "corruption_detected",
        22 => "checksum_wrong",
        24 => "literals_headerWrong",
        30 => "dictionary_corrupted",
        32 => "dictionary_wrong",
        40 => "parameter_unsupported",
        42 => "parameter_outOfBound",
        44 => "tableLog_tooLarge",
        60 => "stage_wrong",
        64 => "memory_allocation",
        70 => "dstSize_tooSmall",
        72 => "srcSize_wrong",
        _ => "GENERIC",
    }
}

fn checked(result: usize) -> Result<usize, Failure> {
    // SAFETY: both take any number, and the name is a C string.
    let message = unsafe {
        if ZSTD_isError(result) == 0 {
            return Ok(result);
        }
        owned_text(ZSTD_getErrorName(result))
    };
    let errno = result.wrapping_neg() as i32;
    Err(Failure::new(errno, &["ZSTD_error_", error_name(errno)].concat(), &message))
}

fn configured(result: usize) -> Result<(), Failure> {
    checked(result).map(drop).map_err(|_| Failure::initialization("Setting parameter failed"))
}

fn buffers(input: &[u8], output: &mut [u8]) -> (ZSTD_inBuffer, ZSTD_outBuffer) {
    let from = ZSTD_inBuffer { src: input.as_ptr().cast::<c_void>(), size: input.len(), pos: 0 };
    (from, ZSTD_outBuffer { dst: output.as_mut_ptr().cast(), size: output.len(), pos: 0 })
}

pub(crate) struct Encoder {
    context: *mut ZSTD_CCtx,
    ended: bool,
}

impl Encoder {
    pub fn new(parameters: &[Parameter], dictionary: &[u8], pledged_size: Option<u64>) -> Result<Self, Failure> {
        // SAFETY: the context is checked before its use, the library checks the numbers, and it copies the dictionary.
        unsafe {
            let this = Self { context: ZSTD_createCCtx(), ended: false };
            let context = this.context.as_mut().ok_or_else(|| Failure::initialization("Initialization failed"))?;
            for &(key, value) in parameters {
                configured(ZSTD_CCtx_setParameter(context, key, value as i32))?;
            }
            checked(ZSTD_CCtx_loadDictionary(context, dictionary.as_ptr().cast(), dictionary.len()))?;
            checked(ZSTD_CCtx_setPledgedSrcSize(context, pledged_size.unwrap_or(u64::MAX)))?;
            Ok(this)
        }
    }
}

impl Codec for Encoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        // The library would start an empty frame.
        if self.ended && input.is_empty() {
            return Ok(Progress { read: 0, written: 0, ended: true });
        }
        let directive = match flush {
            FLUSH => ZSTD_EndDirective::ZSTD_e_flush,
            END => ZSTD_EndDirective::ZSTD_e_end,
            _ => ZSTD_EndDirective::ZSTD_e_continue,
        };
        let (mut from, mut to) = buffers(input, output);
        // SAFETY: the context and both buffers are live.
        let pending = checked(unsafe { ZSTD_compressStream2(self.context, &mut to, &mut from, directive) })?;
        self.ended = flush == END && pending == 0;
        Ok(Progress { read: from.pos, written: to.pos, ended: self.ended })
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: it accepts null, and the pointer is not used again.
        unsafe { ZSTD_freeCCtx(self.context) };
    }
}

pub(crate) struct Decoder {
    context: *mut ZSTD_DCtx,
    /// It stands between two frames.
    ended: bool,
}

impl Decoder {
    pub fn new(parameters: &[Parameter], dictionary: &[u8]) -> Result<Self, Failure> {
        // SAFETY: the context is checked before its use, the library checks the numbers, and it copies the dictionary.
        unsafe {
            let this = Self { context: ZSTD_createDCtx(), ended: false };
            let context = this.context.as_mut().ok_or_else(|| Failure::initialization("Initialization failed"))?;
            for &(key, value) in parameters {
                configured(ZSTD_DCtx_setParameter(context, key, value as i32))?;
            }
            checked(ZSTD_DCtx_loadDictionary(context, dictionary.as_ptr().cast(), dictionary.len()))?;
            Ok(this)
        }
    }
}

/// Whether the bytes could begin a frame, of data or skippable.
fn begins_frame(bytes: &[u8]) -> bool {
    let matches = |magic: [u8; 4]| bytes.iter().zip(magic).all(|(&byte, expected)| byte == expected);
    let skippable = |first: &u8| matches([0x50 | (first & 15), 0x2A, 0x4D, 0x18]);
    bytes.first().is_some_and(|first| matches([0x28, 0xB5, 0x2F, 0xFD]) || skippable(first))
}

impl Codec for Decoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        let (mut from, mut to) = buffers(input, output);
        while !self.ended || begins_frame(&input[from.pos..]) {
            // SAFETY: the context and both buffers are live.
            self.ended = checked(unsafe { ZSTD_decompressStream(self.context, &mut to, &mut from) })? == 0;
            if to.pos == to.size || from.pos == from.size {
                break;
            }
        }
        if flush == END && !self.ended && to.pos < to.size {
            return Err(Failure::truncated());
        }
        Ok(Progress { read: from.pos, written: to.pos, ended: self.ended })
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: it accepts null, and the pointer is not used again.
        unsafe { ZSTD_freeDCtx(self.context) };
    }
}
