//! What writers of messages need.

use std::cell::Cell;

use chad_core::*;
use chad_tasks::Shared;

use crate::{date_text, unix_seconds};

macro_rules! reasons {
    ($($status:literal $text:literal)*) => { static REASONS: &[(u16, &str)] = &[$(($status, $text)),*]; };
}
reasons! {
    100 "Continue" 101 "Switching Protocols" 102 "Processing" 103 "Early Hints"
    200 "OK" 201 "Created" 202 "Accepted" 203 "Non-Authoritative Information" 204 "No Content" 205 "Reset Content"
    206 "Partial Content" 207 "Multi-Status" 208 "Already Reported" 226 "IM Used"
    300 "Multiple Choices" 301 "Moved Permanently" 302 "Found" 303 "See Other" 304 "Not Modified" 305 "Use Proxy"
    307 "Temporary Redirect" 308 "Permanent Redirect"
    400 "Bad Request" 401 "Unauthorized" 402 "Payment Required" 403 "Forbidden" 404 "Not Found"
    405 "Method Not Allowed" 406 "Not Acceptable" 407 "Proxy Authentication Required" 408 "Request Timeout"
    409 "Conflict" 410 "Gone" 411 "Length Required" 412 "Precondition Failed" 413 "Payload Too Large"
    414 "URI Too Long" 415 "Unsupported Media Type" 416 "Range Not Satisfiable" 417 "Expectation Failed"
    418 "I'm a Teapot" 421 "Misdirected Request" 422 "Unprocessable Entity" 423 "Locked" 424 "Failed Dependency"
    425 "Too Early" 426 "Upgrade Required" 428 "Precondition Required" 429 "Too Many Requests"
    431 "Request Header Fields Too Large" 451 "Unavailable For Legal Reasons"
    500 "Internal Server Error" 501 "Not Implemented" 502 "Bad Gateway" 503 "Service Unavailable"
    504 "Gateway Timeout" 505 "HTTP Version Not Supported" 506 "Variant Also Negotiates" 507 "Insufficient Storage"
    508 "Loop Detected" 509 "Bandwidth Limit Exceeded" 510 "Not Extended" 511 "Network Authentication Required"
}

static TOKEN_BYTES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'#'..=b'\'' | b'*' | b'+' | b'-' | b'.' | b'^'..=b'`' | b'|' | b'~');
        byte += 1;
    }
    table
};

static DATE_LINE: StaticRoot = StaticRoot::new();
static DATE_LINE_SECOND: Shared<Cell<i64>> = Shared::new(Cell::new(-1));

members! { HttpBinding:
    "statusReasons" => Member::method(0, |_: &Args| {
        let table = Object::new();
        REASONS.iter().try_for_each(|&(status, text)| table.set_index(status.into(), text.into()))?;
        Ok(table.into())
    }),
    "isHttpToken" => Member::method(1, |args: &Args| Ok(holds(args.at(0).to_js_string()?, is_token).into())),
    "isFieldValue" => Member::method(1, |args: &Args| Ok(holds(args.at(0).to_js_string()?, is_field_value).into())),
    "utf8ByteLength" => Member::method(1, |args: &Args| Ok(utf8_length(args.at(0).to_js_string()?).into())),
    "dateHeaderLine" => Member::method(0, |_: &Args| {
        let second = unix_seconds();
        if DATE_LINE_SECOND.replace(second) != second {
            DATE_LINE.set(JsString::from_latin1(&[b"Date: ", &date_text(second)[..], b"\r\n"].concat()).into());
        }
        Ok(DATE_LINE.get())
    }),
}

/// Empty for a status that has none.
pub fn reason_of(status: u16) -> &'static str {
    REASONS.iter().find(|row| row.0 == status).map_or("", |row| row.1)
}

pub fn is_token(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|&byte| TOKEN_BYTES[usize::from(byte)])
}

pub fn is_field_value(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == b'\t' || !byte.is_ascii_control())
}

/// Whether the text is Latin-1 that passes the test.
fn holds(text: JsString, test: fn(&[u8]) -> bool) -> bool {
    match text.units() {
        Units::Latin1(bytes) => test(bytes),
        Units::Wide(units) => {
            units.iter().map(|&unit| u8::try_from(unit)).collect::<Result<Vec<_>, _>>().is_ok_and(|bytes| test(&bytes))
        }
    }
}

pub fn utf8_length(text: JsString) -> usize {
    match text.units() {
        Units::Latin1(bytes) => bytes.len() + bytes.iter().filter(|byte| !byte.is_ascii()).count(),
        Units::Wide(units) => char::decode_utf16(units.iter().copied()).map(|one| one.map_or(3, char::len_utf8)).sum(),
    }
}
