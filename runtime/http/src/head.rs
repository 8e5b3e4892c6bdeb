//! The first line and the headers.

use std::mem::MaybeUninit;

use httparse::{Error, Header, ParserConfig, Status};

use crate::Fault;

const USUAL_HEADERS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Request,
    Response,
}

/// How the body ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    Length(u64),
    Chunked,
    UntilClose,
}

pub struct Head<'a> {
    /// Empty in a response.
    pub method: &'a str,
    /// A request's target, or a response's reason.
    pub text: &'a [u8],
    pub status: u16,
    pub minor_version: u8,
    pub headers: &'a [Header<'a>],
    /// In bytes, with the empty line.
    pub length: usize,
    pub framing: Framing,
    pub keeps_alive: bool,
    pub is_upgrade: bool,
    pub has_host: bool,
    pub expectation: Option<&'a [u8]>,
}

/// Shows the head at the start of the input. `None` if more must come first.
pub fn parse_head<R>(
    input: &[u8],
    kind: Kind,
    limit: usize,
    look: impl FnOnce(&Head) -> R,
) -> Result<Option<R>, Fault> {
    let window = &input[..input.len().min(limit)];
    let mut few = [const { MaybeUninit::uninit() }; USUAL_HEADERS];
    let mut many;
    let mut parsed = parse_with(window, kind, &mut few);
    if matches!(parsed, Err(Error::TooManyHeaders)) {
        many = vec![MaybeUninit::uninit(); window.iter().filter(|&&byte| byte == b'\n').count()];
        parsed = parse_with(window, kind, &mut many);
    }
    let Some(mut head) = parsed.map_err(|error| explain(error, kind, window))? else {
        return if input.len() >= limit { Err(Fault::HEADER_OVERFLOW) } else { Ok(None) };
    };
    if has_bare_line_feed(window[..head.length].trim_ascii_start()) {
        return Err(Fault::BARE_LINE_FEED);
    }
    interpret(&mut head, kind)?;
    Ok(Some(look(&head)))
}

pub(crate) fn has_bare_line_feed(bytes: &[u8]) -> bool {
    let after = bytes.get(1..).unwrap_or_default();
    // With no early exit, this is vectorised.
    bytes.iter().zip(after).fold(false, |found, (&before, &byte)| found | ((byte == b'\n') & (before != b'\r')))
}

fn parse_with<'a, 'b: 'a>(
    input: &'b [u8],
    kind: Kind,
    slots: &'a mut [MaybeUninit<Header<'b>>],
) -> Result<Option<Head<'a>>, Error> {
    let (outcome, method, text, status, version, headers): (_, _, _, _, _, &[Header]) = if kind == Kind::Request {
        let mut line = httparse::Request::new(&mut []);
        let outcome = line.parse_with_uninit_headers(input, slots)?;
        (outcome, line.method, line.path.unwrap_or_default().as_bytes(), None, line.version, line.headers)
    } else {
        let mut line = httparse::Response::new(&mut []);
        let outcome = ParserConfig::default().parse_response_with_uninit_headers(&mut line, input, slots)?;
        // The parser's own reason is empty unless it is ASCII.
        let first_line = input.trim_ascii_start().split(|&byte| byte == b'\r').next().unwrap_or_default();
        (
            outcome,
            None,
            first_line.get("HTTP/1.1 200 ".len()..).unwrap_or_default(),
            line.code,
            line.version,
            line.headers,
        )
    };
    let Status::Complete(length) = outcome else { return Ok(None) };
    Ok(Some(Head {
        method: method.unwrap_or_default(),
        text,
        status: status.unwrap_or(0),
        minor_version: version.unwrap_or(1),
        headers,
        length,
        framing: Framing::Length(0),
        keeps_alive: false,
        is_upgrade: false,
        has_host: false,
        expectation: None,
    }))
}

fn explain(error: Error, kind: Kind, input: &[u8]) -> Fault {
    let has_method = input.iter().find(|byte| !byte.is_ascii_uppercase()) == Some(&b' ');
    match error {
        Error::HeaderName | Error::TooManyHeaders => Fault::HEADER_TOKEN,
        Error::HeaderValue => Fault("HPE_INVALID_HEADER_TOKEN", "Invalid header value char"),
        Error::Status => Fault("HPE_INVALID_STATUS", "Invalid status code"),
        _ if kind == Kind::Request && !has_method => Fault("HPE_INVALID_METHOD", "Invalid method encountered"),
        Error::Token => Fault("HPE_INVALID_URL", "Invalid char in url path"),
        Error::NewLine => Fault("HPE_INVALID_VERSION", "Expected CRLF after version"),
        Error::Version if kind == Kind::Request => Fault("HPE_INVALID_VERSION", "Invalid HTTP version"),
        Error::Version => Fault("HPE_INVALID_CONSTANT", "Expected HTTP/, RTSP/ or ICE/"),
    }
}

/// The trimmed parts of a header that is a list.
pub fn list_items(value: &[u8]) -> impl Iterator<Item = &[u8]> {
    value.split(|&byte| byte == b',').map(<[u8]>::trim_ascii)
}

fn parse_length(value: &[u8]) -> Option<u64> {
    let append = |total: u64, &digit: &u8| total.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into());
    value.iter().try_fold(0, append).filter(|_| !value.is_empty())
}

fn interpret(head: &mut Head, kind: Kind) -> Result<(), Fault> {
    const BAD_CODING: Fault = Fault("HPE_INVALID_TRANSFER_ENCODING", "Request has invalid `Transfer-Encoding`");
    let (mut length, mut is_chunked) = (None, None);
    let (mut closes, mut stays, mut asks_upgrade, mut names_upgrade) = (false, false, false, false);
    for header in head.headers {
        let is = |name: &str| header.name.eq_ignore_ascii_case(name);
        if is("host") {
            head.has_host = true;
        } else if is("connection") {
            for item in list_items(header.value) {
                closes |= item.eq_ignore_ascii_case(b"close");
                stays |= item.eq_ignore_ascii_case(b"keep-alive");
                asks_upgrade |= item.eq_ignore_ascii_case(b"upgrade");
            }
        } else if is("content-length") {
            if is_chunked.is_some() {
                return Err(Fault(
                    "HPE_INVALID_CONTENT_LENGTH",
                    "Content-Length can't be present with Transfer-Encoding",
                ));
            } else if length.is_some() {
                return Err(Fault("HPE_UNEXPECTED_CONTENT_LENGTH", "Duplicate Content-Length"));
            }
            let fault = Fault("HPE_INVALID_CONTENT_LENGTH", "Invalid character in Content-Length");
            length = Some(parse_length(header.value).ok_or(fault)?);
        } else if is("transfer-encoding") {
            if length.is_some() {
                return Err(Fault(BAD_CODING.0, "Transfer-Encoding can't be present with Content-Length"));
            }
            for item in list_items(header.value) {
                if is_chunked.replace(item.eq_ignore_ascii_case(b"chunked")) == Some(true) && kind == Kind::Request {
                    return Err(BAD_CODING);
                }
            }
        } else if is("upgrade") {
            names_upgrade |= !header.value.is_empty();
        } else if is("expect") {
            head.expectation = Some(header.value);
        }
    }
    head.framing = match (is_chunked, length, kind) {
        _ if matches!(head.status, 100..200 | 204 | 304) => Framing::Length(0),
        (Some(true), _, _) => Framing::Chunked,
        (Some(false), _, Kind::Request) => return Err(BAD_CODING),
        (None, Some(length), _) => Framing::Length(length),
        (None, None, Kind::Request) => Framing::Length(0),
        (_, _, Kind::Response) => Framing::UntilClose,
    };
    head.keeps_alive = !closes && (stays || head.minor_version == 1);
    head.is_upgrade =
        head.method == "CONNECT" || asks_upgrade && names_upgrade && (kind == Kind::Request || head.status == 101);
    Ok(())
}
