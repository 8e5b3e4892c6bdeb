//! The server's side of <https://www.rfc-editor.org/rfc/rfc6455>, with no extensions.

use chad_core::*;
use chad_host::encoding::Encoding;
use chad_http::Head;
use sha1::{Digest, Sha1};

use crate::connection::{Connection, Phase};
use crate::request::{header, refuse};

const CONTINUATION: u8 = 0;
const TEXT: u8 = 1;
const BINARY: u8 = 2;
const CLOSE: u8 = 8;
const PING: u8 = 9;
const PONG: u8 = 10;
const FINAL: u8 = 0x80;
const RESERVED: u8 = 0x70;
const MASKED: u8 = 0x80;
const MAX_CONTROL_SIZE: u64 = 125;

const PROTOCOL_ERROR: u16 = 1002;
const INVALID_TEXT: u16 = 1007;
const TOO_LARGE: u16 = 1009;

/// The opcode of the message that is not whole yet.
#[derive(Clone, Copy, Default)]
pub struct Fragments(Option<u8>);

pub fn accept(state: &mut Connection, head: &Head) -> JsResult<()> {
    let key = header(head, "sec-websocket-key").filter(|key| key.len() == 24 && head.method == "GET");
    match (key, header(head, "sec-websocket-version")) {
        (Some(key), Some(b"13")) => {
            let digest = Sha1::digest([key, b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"].concat());
            let output = state.outbox.tail();
            output.extend_from_slice(
                b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n",
            );
            output.extend_from_slice(b"Sec-WebSocket-Accept: ");
            Encoding::Base64.decode(&digest)?.write_utf8(output);
            output.extend_from_slice(b"\r\n\r\n");
            (state.phase, state.fragments) = (Phase::WebSocket, Some(Fragments::default()));
        }
        _ => refuse(state, 400, b"Sec-WebSocket-Version: 13"),
    }
    Ok(())
}

pub fn announce(connection: Host<Connection>, event: JsString, data: Value) -> JsResult<()> {
    let (listener, id) = (connection.borrow().server.on_socket_event, connection.borrow().id);
    listener.call(Value::UNDEFINED, &[event.into(), data, id.into()]).map(drop)
}

fn write_frame(output: &mut Vec<u8>, opcode: u8, payload: &[u8]) {
    output.push(FINAL | opcode);
    match u16::try_from(payload.len()) {
        Ok(length @ ..126) => output.push(length as u8),
        Ok(length) => output.extend([126].into_iter().chain(length.to_be_bytes())),
        Err(_) => output.extend([127].into_iter().chain((payload.len() as u64).to_be_bytes())),
    }
    output.extend_from_slice(payload);
}

/// The frame of a view, or of anything else as text.
pub fn message(data: Value) -> JsResult<Vec<u8>> {
    let mut frame = Vec::new();
    if chad_buffers::with_bytes(data, |bytes| write_frame(&mut frame, BINARY, bytes)).is_none() {
        write_frame(&mut frame, TEXT, data.to_js_string()?.to_utf8().as_bytes());
    }
    Ok(frame)
}

/// A sender cannot be made to wait, so a client that falls too far behind is dropped.
pub fn send(connection: Host<Connection>, frame: &[u8]) {
    let mut state = connection.borrow_mut_untraced();
    if state.phase != Phase::WebSocket {
        return;
    }
    if state.outbox.len() > state.server.max_body_size {
        return state.abandon();
    }
    state.send_frame(frame);
}

pub fn ping(state: &mut Connection) {
    state.send_frame(&[FINAL | PING, 0]);
}

fn fail(state: &mut Connection, code: u16) -> JsResult<bool> {
    write_frame(state.outbox.tail(), CLOSE, &code.to_be_bytes());
    (state.phase, state.content) = (Phase::Refusing, Vec::new());
    Ok(false)
}

/// The payload's length, and what follows it. `None` if more must come.
fn split_length(second: u8, rest: &[u8]) -> Option<(u64, &[u8])> {
    match second & !MASKED {
        126 => rest.split_first_chunk().map(|(&digits, rest)| (u16::from_be_bytes(digits).into(), rest)),
        127 => rest.split_first_chunk().map(|(&digits, rest)| (u64::from_be_bytes(digits), rest)),
        length => Some((length.into(), rest)),
    }
}

fn append_unmasked(target: &mut Vec<u8>, payload: &[u8], mask: [u8; 4]) {
    target.extend(payload.iter().enumerate().map(|(index, byte)| byte ^ mask[index % 4]));
}

/// No string could give back bytes that are not UTF-8.
fn text_or_bytes(bytes: &[u8]) -> JsResult {
    match str::from_utf8(bytes) {
        Ok(_) => JsString::from_utf8(bytes).map(Value::from),
        Err(_) => chad_buffers::uint8_array_from(bytes).map(Value::from),
    }
}

/// It says whether there may be more to do.
pub fn read_frame(connection: Host<Connection>, input: &mut &[u8]) -> JsResult<bool> {
    let Some((&[first, second], rest)) = input.split_first_chunk() else { return Ok(false) };
    let Some((length, rest)) = split_length(second, rest) else { return Ok(false) };
    let mut state = connection.borrow_mut_untraced();
    let (opcode, is_final, begun) = (first & 0x0F, first & FINAL != 0, state.fragments.unwrap_or_default().0);
    let is_in_place = match opcode {
        CONTINUATION => begun.is_some(),
        TEXT | BINARY => begun.is_none(),
        CLOSE | PING | PONG => is_final && length <= MAX_CONTROL_SIZE,
        _ => false,
    };
    if !is_in_place || first & RESERVED != 0 || second & MASKED == 0 {
        return fail(&mut state, PROTOCOL_ERROR);
    }
    if opcode < CLOSE && length > (state.server.max_body_size - state.content.len()) as u64 {
        return fail(&mut state, TOO_LARGE);
    }
    let Some((&mask, rest)) = rest.split_first_chunk() else { return Ok(false) };
    let Some((payload, rest)) = rest.split_at_checked(length as usize) else { return Ok(false) };
    *input = rest;
    if opcode >= CLOSE {
        let mut content = Vec::new();
        append_unmasked(&mut content, payload, mask);
        return control(&mut state, opcode, &content);
    }
    append_unmasked(&mut state.content, payload, mask);
    let kind = begun.unwrap_or(opcode);
    state.fragments = Some(Fragments((!is_final).then_some(kind)));
    if is_final {
        let data = text_or_bytes(&std::mem::take(&mut state.content))?;
        if kind == TEXT && !data.is_string() {
            return fail(&mut state, INVALID_TEXT);
        }
        drop(state);
        announce(connection, string!("message"), data)?;
    }
    Ok(true)
}

fn control(state: &mut Connection, opcode: u8, content: &[u8]) -> JsResult<bool> {
    if opcode == PING {
        write_frame(state.outbox.tail(), PONG, content);
    } else if opcode == CLOSE {
        let is_valid = content.split_first_chunk().map_or(content.is_empty(), |(&code, reason)| {
            matches!(u16::from_be_bytes(code), 1000..=1003 | 1007..=1014 | 3000..=4999)
                && str::from_utf8(reason).is_ok()
        });
        if !is_valid {
            return fail(state, PROTOCOL_ERROR);
        }
        write_frame(state.outbox.tail(), CLOSE, content);
        state.phase = Phase::Closing;
    }
    Ok(true)
}
