//! From what a handler returns to bytes.

use std::borrow::Cow;
use std::cell::Cell;

use chad_core::*;
use chad_http::{DateText, Head, date_text, is_field_value, is_token, list_items, reason_of, unix_seconds};
use chad_tasks::Shared;

use crate::request::header;

const MAX_PLAIN_SIZE: usize = 256;
const ZSTD_LEVEL: i32 = 1;
const DEFLATE_LEVEL: i32 = 4;

static DATE: Shared<Cell<(i64, DateText)>> = Shared::new(Cell::new((-1, [0; 29])));

/// What a request says of its response.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub keeps_alive: bool,
    /// HTTP/1.0 closes unless it is told otherwise.
    is_old: bool,
    is_head: bool,
    takes_zstd: bool,
    takes_deflate: bool,
    type_of_path: Option<&'static str>,
}

impl Terms {
    pub fn of(head: &Head, path: &[u8]) -> Self {
        let codings = header(head, "accept-encoding").unwrap_or_default();
        Self {
            keeps_alive: head.keeps_alive,
            is_old: head.minor_version == 0,
            is_head: head.method == "HEAD",
            takes_zstd: accepts(codings, b"zstd"),
            takes_deflate: accepts(codings, b"deflate"),
            type_of_path: type_of_path(path),
        }
    }
}

/// A weight of zero is a refusal.
fn accepts(codings: &[u8], coding: &[u8]) -> bool {
    list_items(codings).any(|item| {
        let mut parts = item.split(|&byte| byte == b';').map(<[u8]>::trim_ascii);
        parts.next().is_some_and(|name| name.eq_ignore_ascii_case(coding))
            && parts.next().is_none_or(|weight| weight.iter().any(|digit| (b'1'..=b'9').contains(digit)))
    })
}

fn type_of_path(path: &[u8]) -> Option<&'static str> {
    const TYPES: [(&str, &str); 11] = [
        ("html", "text/html"),
        ("htm", "text/html"),
        ("css", "text/css"),
        ("js", "text/javascript"),
        ("json", "application/json"),
        ("wasm", "application/wasm"),
        ("svg", "image/svg+xml"),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
        ("jpeg", "image/jpeg"),
        ("woff2", "font/woff2"),
    ];
    let extension = &path[path.iter().rposition(|&byte| byte == b'.')? + 1..];
    TYPES.iter().find(|row| extension.eq_ignore_ascii_case(row.0.as_bytes())).map(|row| row.1)
}

fn type_of_content(body: &[u8]) -> &'static str {
    match body.first() {
        Some(b'<') => "text/html",
        Some(b'{' | b'[') => "application/json",
        _ => "text/plain",
    }
}

/// The fields of a response, after all that could run the program's code.
pub struct Reply {
    status: u16,
    headers: JsString,
    /// A string, or a view.
    body: Value,
}

fn text_or_empty(value: Value) -> JsResult<JsString> {
    if value.is_nullish() { Ok(JsString::empty()) } else { value.to_js_string() }
}

impl Reply {
    pub fn read(response: Value, request: Value) -> JsResult<Self> {
        if !response.is_object() {
            return Err(type_error!("An httpServe handler must return a response, not ", response));
        }
        let given = get!(response, "status")?;
        let status = match if given.is_nullish() { 0.0 } else { given.to_number()? } {
            0.0 => 200,
            status @ 200.0..=999.0 => status as u16,
            _ => return Err(range_error!("Invalid status code: ", given)),
        };
        let (headers, mut body) = (text_or_empty(get!(response, "headers")?)?, get!(response, "body")?);
        if body.is_string() {
            // A binary body that is sent back gets the bytes that its text could not hold.
            let original = get!(request, "binaryBody")?;
            if original.as_typed_array().is_some() && body == get!(request, "body")? {
                body = original;
            }
        } else if chad_buffers::with_bytes(body, |_| ()).is_none() {
            body = text_or_empty(body)?.into();
        }
        Ok(Self { status, headers, body })
    }

    /// It says whether the connection stays open. After an error nothing has been written.
    pub fn write(&self, output: &mut Vec<u8>, terms: Terms) -> JsResult<bool> {
        let (headers, start) = (self.headers.to_utf8(), output.len());
        let mut write = |body: &[u8]| write(output, terms, self.status, headers.as_bytes(), body);
        let written = match self.body.as_string() {
            Some(text) => write(text.to_utf8().as_bytes()),
            None => chad_buffers::with_bytes(self.body, &mut write).flatten(),
        };
        written.ok_or_else(|| {
            output.truncate(start);
            type_error!(
                r#"A response's headers must be "Name: value" lines joined by \n, with no \r or other controls"#
            )
        })
    }
}

/// A response whose body is its reason.
pub fn write_status(output: &mut Vec<u8>, terms: Terms, status: u16, headers: &[u8]) {
    write(output, Terms { type_of_path: None, ..terms }, status, headers, reason_of(status).as_bytes());
}

fn append(output: &mut Vec<u8>, parts: &[&[u8]]) {
    parts.iter().for_each(|part| output.extend_from_slice(part));
}

fn append_number(output: &mut Vec<u8>, number: usize) {
    if number >= 10 {
        append_number(output, number / 10);
    }
    output.push(b'0' + (number % 10) as u8);
}

fn date() -> DateText {
    let second = unix_seconds();
    if DATE.get().0 != second {
        DATE.set((second, date_text(second)));
    }
    DATE.get().1
}

/// The coding, and the body in it.
fn compress(terms: Terms, body: &[u8]) -> Option<(&'static [u8], Vec<u8>)> {
    let packed: (&[u8], _) = match terms {
        Terms { takes_zstd: true, .. } => (b"zstd", chad_compress::zstd(body, ZSTD_LEVEL)?),
        Terms { takes_deflate: true, .. } => (b"deflate", chad_compress::deflate(body, DEFLATE_LEVEL)?),
        _ => return None,
    };
    (packed.1.len() < body.len()).then_some(packed)
}

/// Whether the connection stays open, or `None` if a header is malformed.
fn write(output: &mut Vec<u8>, terms: Terms, status: u16, headers: &[u8], body: &[u8]) -> Option<bool> {
    let (mut keeps_alive, mut has_type, mut has_date, mut is_final) = (terms.keeps_alive, false, false, status == 206);
    output.extend_from_slice(b"HTTP/1.1 ");
    append_number(output, status.into());
    append(output, &[b" ", reason_of(status).as_bytes(), b"\r\n"]);
    for line in headers.trim_ascii_end().split(|&byte| byte == b'\n').filter(|line| !line.is_empty()) {
        let (name, value) = line.split_at(line.iter().position(|&byte| byte == b':')?);
        if !is_token(name) || !is_field_value(value) {
            return None;
        }
        let is = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
        has_type |= is("content-type");
        has_date |= is("date");
        is_final |= is("content-encoding");
        // The framing is the server's own, so that a wrong header cannot make one response pass for two.
        if is("connection") {
            keeps_alive &= !list_items(&value[1..]).any(|item| item.eq_ignore_ascii_case(b"close"));
        } else if !is("content-length") && !is("transfer-encoding") {
            append(output, &[line, b"\r\n"]);
        }
    }
    if !has_date {
        append(output, &[b"Date: ", &date(), b"\r\n"]);
    }
    if !keeps_alive {
        output.extend_from_slice(b"Connection: close\r\n");
    } else if terms.is_old {
        output.extend_from_slice(b"Connection: keep-alive\r\n");
    }
    if matches!(status, 204 | 304) {
        output.extend_from_slice(b"\r\n");
        return Some(keeps_alive);
    }
    if !has_type {
        let guess = terms.type_of_path.unwrap_or_else(|| type_of_content(body));
        append(output, &[b"Content-Type: ", guess.as_bytes(), b"\r\n"]);
    }
    let mut body = Cow::Borrowed(body);
    if body.len() > MAX_PLAIN_SIZE && !is_final {
        output.extend_from_slice(b"Vary: Accept-Encoding\r\n");
        if let Some((coding, packed)) = compress(terms, &body) {
            append(output, &[b"Content-Encoding: ", coding, b"\r\n"]);
            body = packed.into();
        }
    }
    output.extend_from_slice(b"Content-Length: ");
    append_number(output, body.len());
    append(output, &[b"\r\n\r\n", if terms.is_head { b"" } else { &body }]);
    Some(keeps_alive)
}
