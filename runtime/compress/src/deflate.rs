//! zlib's three formats. As in zlib, `window_bits` is negative for raw data, 16 more for gzip and 32 more to detect.

use std::ffi::c_void;
use std::ptr::null_mut;

use libz_sys::*;

use crate::{Codec, Failure, Progress, owned_text};

const GZIP_FIRST_BYTE: u8 = 0x1F;
const STREAM_SIZE: i32 = size_of::<z_stream>() as i32;

/// The data in zlib's format, which HTTP calls `deflate`. `level` is 0 to 9.
pub fn deflate(input: &[u8], level: i32) -> Option<Vec<u8>> {
    // A window no larger than the input packs as well, and is much quicker to set up.
    let window_bits = (input.len() + 262).next_power_of_two().ilog2().clamp(9, 15) as i32;
    let mut deflater = Deflater::new(window_bits, level, window_bits - 7, Z_DEFAULT_STRATEGY, &[]).ok()?;
    // SAFETY: the stream is initialised.
    let mut output = vec![0; unsafe { deflateBound(&mut *deflater.0, input.len() as uLong) } as usize];
    let progress = deflater.step(input, &mut output, Z_FINISH).ok()?;
    output.truncate(progress.written);
    progress.ended.then_some(output)
}

/// Boxed, since zlib's state points back at it.
fn new_stream() -> Box<z_stream> {
    unsafe extern "C" fn allocate(_: *mut c_void, count: uInt, size: uInt) -> *mut c_void {
        // SAFETY: it takes any size.
        unsafe { libc::malloc(count as usize * size as usize) }
    }
    unsafe extern "C" fn release(_: *mut c_void, block: *mut c_void) {
        // SAFETY: zlib passes what `allocate` gave it.
        unsafe { libc::free(block) }
    }
    Box::new(z_stream {
        next_in: null_mut(),
        avail_in: 0,
        total_in: 0,
        next_out: null_mut(),
        avail_out: 0,
        total_out: 0,
        msg: null_mut(),
        state: null_mut(),
        zalloc: allocate,
        zfree: release,
        opaque: null_mut(),
        data_type: 0,
        adler: 0,
        reserved: 0,
    })
}

/// Lends the buffers to the stream while `work` runs. That gets the flush to use, and gives zlib's status.
fn run(
    stream: &mut z_stream,
    (input, output, flush): (&[u8], &mut [u8], i32),
    work: impl FnOnce(&mut z_stream, i32) -> i32,
) -> Result<Progress, Failure> {
    let (offered, room) = (input.len().min(uInt::MAX as usize), output.len().min(uInt::MAX as usize));
    let flush = if offered < input.len() { Z_NO_FLUSH } else { flush };
    (stream.next_in, stream.avail_in) = (input.as_ptr().cast_mut(), offered as uInt);
    (stream.next_out, stream.avail_out) = (output.as_mut_ptr(), room as uInt);
    let status = work(stream, flush);
    let (read, written) = (offered - stream.avail_in as usize, room - stream.avail_out as usize);
    (stream.avail_in, stream.avail_out) = (0, 0);
    let (code, fallback) = match status {
        Z_OK | Z_BUF_ERROR if flush == Z_FINISH && written < room => return Err(Failure::truncated()),
        Z_OK | Z_BUF_ERROR | Z_STREAM_END => return Ok(Progress { read, written, ended: status == Z_STREAM_END }),
        Z_NEED_DICT => ("Z_NEED_DICT", "Missing dictionary"),
        Z_DATA_ERROR => ("Z_DATA_ERROR", "zlib error"),
        Z_MEM_ERROR => ("Z_MEM_ERROR", "zlib error"),
        _ => ("Z_STREAM_ERROR", "zlib error"),
    };
    // SAFETY: zlib's messages are C strings.
    let message = (!stream.msg.is_null()).then(|| unsafe { owned_text(stream.msg) });
    Err(Failure::new(status, code, message.as_deref().unwrap_or(fallback)))
}

fn initialised(status: i32) -> Result<(), Failure> {
    if status == Z_OK { Ok(()) } else { Err(Failure::initialization("Initialization failed")) }
}

pub(crate) struct Deflater(Box<z_stream>);

impl Deflater {
    pub fn new(window_bits: i32, level: i32, memory: i32, strategy: i32, dictionary: &[u8]) -> Result<Self, Failure> {
        let mut this = Self(new_stream());
        let stream = &raw mut *this.0;
        // SAFETY: the stream is blank, zlib checks the numbers, and it copies the dictionary.
        unsafe {
            let version = zlibVersion();
            initialised(deflateInit2_(stream, level, Z_DEFLATED, window_bits, memory, strategy, version, STREAM_SIZE))?;
            if !dictionary.is_empty() && window_bits < 16 {
                initialised(deflateSetDictionary(stream, dictionary.as_ptr(), dictionary.len() as uInt))?;
            }
        }
        Ok(this)
    }
}

impl Codec for Deflater {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        // SAFETY: the stream is initialised, and its buffers are live.
        run(&mut self.0, (input, output, flush), |stream, flush| unsafe { libz_sys::deflate(stream, flush) })
    }

    fn tune(&mut self, level: i32, strategy: i32) {
        // SAFETY: the stream is initialised, and has no input to read and no room to write.
        unsafe { deflateParams(&mut *self.0, level, strategy) };
    }
}

impl Drop for Deflater {
    fn drop(&mut self) {
        // SAFETY: it also accepts a stream that failed to start.
        unsafe { deflateEnd(&mut *self.0) };
    }
}

pub(crate) struct Inflater {
    stream: Box<z_stream>,
    dictionary: Vec<u8>,
    /// Unknown until the first byte.
    is_gzip: Option<bool>,
}

impl Inflater {
    pub fn new(window_bits: i32, dictionary: Vec<u8>) -> Result<Self, Failure> {
        let mut this = Self { stream: new_stream(), dictionary, is_gzip: (window_bits < 16).then_some(false) };
        let (stream, dictionary) = (&raw mut *this.stream, &this.dictionary);
        // SAFETY: the stream is blank, zlib checks the number, and it copies the dictionary.
        unsafe {
            initialised(inflateInit2_(stream, window_bits, zlibVersion(), STREAM_SIZE))?;
            if !dictionary.is_empty() && window_bits < 0 {
                initialised(inflateSetDictionary(stream, dictionary.as_ptr(), dictionary.len() as uInt))?;
            }
        }
        Ok(this)
    }
}

impl Codec for Inflater {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: i32) -> Result<Progress, Failure> {
        self.is_gzip = self.is_gzip.or(input.first().map(|&byte| byte == GZIP_FIRST_BYTE));
        let (dictionary, is_gzip) = (&self.dictionary, self.is_gzip == Some(true));
        // SAFETY: the stream is initialised, its buffers are live, and `next_in` is read only while input remains.
        run(&mut self.stream, (input, output, flush), |stream, flush| unsafe {
            let mut status = inflate(stream, flush);
            if status == Z_NEED_DICT && !dictionary.is_empty() {
                match inflateSetDictionary(stream, dictionary.as_ptr(), dictionary.len() as uInt) {
                    Z_OK => status = inflate(stream, flush),
                    _ => stream.msg = c"Bad dictionary".as_ptr().cast_mut(),
                }
            }
            // A gzip file may hold several members, and may be padded with zeros.
            while is_gzip && status == Z_STREAM_END && stream.avail_in > 0 && *stream.next_in != 0 {
                inflateReset(stream);
                status = inflate(stream, flush);
            }
            status
        })
    }
}

impl Drop for Inflater {
    fn drop(&mut self) {
        // SAFETY: it also accepts a stream that failed to start.
        unsafe { inflateEnd(&mut *self.stream) };
    }
}

pub(crate) fn checksum(start: u32, bytes: &[u8]) -> u32 {
    // SAFETY: the pointer and the length are those of a slice.
    let add = |sum, part: &[u8]| unsafe { crc32(sum, part.as_ptr(), part.len() as uInt) };
    bytes.chunks(uInt::MAX as usize).fold(uLong::from(start), add) as u32
}
