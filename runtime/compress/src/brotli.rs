//! Brotli.

use std::ptr::null_mut;

use compu_brotli_sys::*;

use crate::{Codec, Failure, Parameter, Progress, owned_text};

const FINISH: i32 = 2;
const RAW_DICTIONARY: BrotliSharedDictionaryType = 0;
const MAX_QUALITY: i32 = 11;
const RESULT_ERROR: BrotliDecoderResult = 0;
const RESULT_SUCCESS: BrotliDecoderResult = 1;
const RESULT_NEEDS_INPUT: BrotliDecoderResult = 2;

fn initialised(succeeded: bool) -> Result<(), Failure> {
    if succeeded { Ok(()) } else { Err(Failure::initialization("Initialization failed")) }
}

pub(crate) struct Encoder {
    state: *mut BrotliEncoderState,
    prepared: *mut BrotliEncoderPreparedDictionary,
    /// The library refers to it.
    dictionary: Vec<u8>,
}

impl Encoder {
    pub fn new(parameters: &[Parameter], dictionary: Vec<u8>) -> Result<Self, Failure> {
        // SAFETY: each pointer is checked before its use, and the dictionary lives as long as the state.
        unsafe {
            let state = BrotliEncoderCreateInstance(None, None, null_mut());
            let mut this = Self { state, prepared: null_mut(), dictionary };
            initialised(!state.is_null())?;
            initialised(parameters.iter().all(|&(key, value)| BrotliEncoderSetParameter(state, key, value) != 0))?;
            if !this.dictionary.is_empty() {
                let (size, data) = (this.dictionary.len(), this.dictionary.as_ptr());
                this.prepared =
                    BrotliEncoderPrepareDictionary(RAW_DICTIONARY, size, data, MAX_QUALITY, None, None, null_mut());
                initialised(!this.prepared.is_null())?;
                initialised(BrotliEncoderAttachPreparedDictionary(state, this.prepared) != 0)?;
            }
            Ok(this)
        }
    }
}

impl Codec for Encoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        let (mut left, mut from, mut room, mut to) = (input.len(), input.as_ptr(), output.len(), output.as_mut_ptr());
        // SAFETY: the state is live, and the pointers and lengths are those of slices.
        let ended = unsafe {
            if BrotliEncoderCompressStream(self.state, flush, &mut left, &mut from, &mut room, &mut to, null_mut()) == 0
            {
                return Err(Failure::new(-1, "ERR_BROTLI_COMPRESSION_FAILED", "Compression failed"));
            }
            BrotliEncoderIsFinished(self.state) != 0
        };
        Ok(Progress { read: input.len() - left, written: output.len() - room, ended })
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: both accept null, and neither pointer is used again.
        unsafe {
            BrotliEncoderDestroyInstance(self.state);
            BrotliEncoderDestroyPreparedDictionary(self.prepared);
        }
    }
}

pub(crate) struct Decoder {
    state: *mut BrotliDecoderState,
    /// The library refers to it.
    dictionary: Vec<u8>,
}

impl Decoder {
    pub fn new(parameters: &[Parameter], dictionary: Vec<u8>) -> Result<Self, Failure> {
        // SAFETY: the state is checked before its use, and the dictionary lives as long as it does.
        unsafe {
            let this = Self { state: BrotliDecoderCreateInstance(None, None, null_mut()), dictionary };
            let (state, size, data) = (this.state, this.dictionary.len(), this.dictionary.as_ptr());
            initialised(!state.is_null())?;
            initialised(parameters.iter().all(|&(key, value)| BrotliDecoderSetParameter(state, key, value) != 0))?;
            initialised(size == 0 || BrotliDecoderAttachDictionary(state, RAW_DICTIONARY, size, data) != 0)?;
            Ok(this)
        }
    }

    fn failure(&self) -> Failure {
        // SAFETY: the state is live, and every code has a name.
        let (errno, name) = unsafe {
            let errno = BrotliDecoderGetErrorCode(self.state);
            (errno, owned_text(BrotliDecoderErrorString(errno)))
        };
        Failure::new(errno, &["ERR_", &name].concat(), "Decompression failed")
    }
}

impl Codec for Decoder {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        let (mut left, mut from, mut room, mut to) = (input.len(), input.as_ptr(), output.len(), output.as_mut_ptr());
        // SAFETY: the state is live, and the pointers and lengths are those of slices.
        match unsafe { BrotliDecoderDecompressStream(self.state, &mut left, &mut from, &mut room, &mut to, null_mut()) }
        {
            RESULT_ERROR => Err(self.failure()),
            RESULT_NEEDS_INPUT if flush == FINISH && room > 0 => Err(Failure::truncated()),
            result => {
                Ok(Progress { read: input.len() - left, written: output.len() - room, ended: result == RESULT_SUCCESS })
            }
        }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: it accepts null, and the pointer is not used again.
        unsafe { BrotliDecoderDestroyInstance(self.state) };
    }
}
