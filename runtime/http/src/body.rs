//! What follows the head.

use crate::head::has_bare_line_feed;
use crate::{Fault, Framing};

const MAX_CHUNK_LINE: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Remaining(u64),
    UntilClose,
    ChunkSize,
    ChunkData(u64),
    ChunkEnd,
    Trailers,
}

pub enum Step<'a> {
    NeedsMore,
    Data(&'a [u8]),
    /// With the trailers.
    Done(Vec<httparse::Header<'a>>),
}

impl Body {
    pub fn new(framing: Framing) -> Self {
        match framing {
            Framing::Length(length) => Self::Remaining(length),
            Framing::Chunked => Self::ChunkSize,
            Framing::UntilClose => Self::UntilClose,
        }
    }

    /// Takes from the front of the input. `limit` is that of the trailers, in bytes.
    pub fn step<'a>(&mut self, input: &mut &'a [u8], limit: usize) -> Result<Step<'a>, Fault> {
        loop {
            match self {
                Self::Remaining(0) => return Ok(Step::Done(Vec::new())),
                _ if input.is_empty() => return Ok(Step::NeedsMore),
                Self::UntilClose => return Ok(Step::Data(std::mem::take(input))),
                Self::ChunkData(0) => *self = Self::ChunkEnd,
                Self::Remaining(left) | Self::ChunkData(left) => {
                    let data;
                    (data, *input) = input.split_at((*left).min(input.len() as u64) as usize);
                    *left -= data.len() as u64;
                    return Ok(Step::Data(data));
                }
                Self::ChunkEnd => match input {
                    [b'\r'] => return Ok(Step::NeedsMore),
                    [b'\r', b'\n', ..] => (*self, *input) = (Self::ChunkSize, &input[2..]),
                    _ => return Err(Fault("HPE_STRICT", "Expected LF after chunk data")),
                },
                Self::ChunkSize => match take_chunk_size(input)? {
                    None => return Ok(Step::NeedsMore),
                    Some(0) => *self = Self::Trailers,
                    Some(size) => *self = Self::ChunkData(size),
                },
                Self::Trailers => return take_trailers(input, limit),
            }
        }
    }
}

fn take_chunk_size(input: &mut &[u8]) -> Result<Option<u64>, Fault> {
    const INVALID: Fault = Fault("HPE_INVALID_CHUNK_SIZE", "Invalid character in chunk size");
    let window = &input[..input.len().min(MAX_CHUNK_LINE)];
    let (digits, rest) = window.split_at(window.iter().take_while(|byte| byte.is_ascii_hexdigit()).count());
    if digits.is_empty() || !matches!(rest.first(), None | Some(b';' | b'\r')) {
        return Err(INVALID);
    }
    let end = rest.iter().position(|&byte| byte.is_ascii_control() && byte != b'\t').unwrap_or(rest.len());
    match rest[end..] {
        [b'\r', b'\n', ..] => *input = &input[digits.len() + end + 2..],
        [] | [b'\r'] if window.len() < MAX_CHUNK_LINE => return Ok(None),
        [] | [b'\r'] => return Err(Fault::EXTENSIONS_OVERFLOW),
        _ => return Err(INVALID),
    }
    let append = |total: u64, &digit: &u8| Some(total.checked_mul(16)? + u64::from(char::from(digit).to_digit(16)?));
    digits.iter().try_fold(0, append).map(Some).ok_or(Fault(INVALID.0, "Chunk size overflow"))
}

fn take_trailers<'a>(input: &mut &'a [u8], limit: usize) -> Result<Step<'a>, Fault> {
    if let Some(rest) = input.strip_prefix(b"\r\n") {
        *input = rest;
        return Ok(Step::Done(Vec::new()));
    }
    let window = &input[..input.len().min(limit)];
    let mut slots = vec![httparse::EMPTY_HEADER; window.iter().filter(|&&byte| byte == b'\n').count()];
    match httparse::parse_headers(window, &mut slots).map_err(|_| Fault::HEADER_TOKEN)? {
        httparse::Status::Partial if input.len() >= limit => Err(Fault::HEADER_OVERFLOW),
        httparse::Status::Partial => Ok(Step::NeedsMore),
        httparse::Status::Complete((length, trailers)) => {
            if trailers.is_empty() || has_bare_line_feed(&window[..length]) {
                return Err(Fault::BARE_LINE_FEED);
            }
            *input = &input[length..];
            Ok(Step::Done(trailers.to_vec()))
        }
    }
}
