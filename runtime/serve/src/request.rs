//! From a request's bytes to a call of the handler.

use chad_core::*;
use chad_http::{Body, Fault, Framing, Head, Kind, Step, parse_head};

use crate::connection::{Connection, Phase};
use crate::response::{self, Reply, Terms};
use crate::websocket;

pub fn header<'a>(head: &Head<'a>, name: &str) -> Option<&'a [u8]> {
    head.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)).map(|header| header.value)
}

/// Answers with a status alone, and reads no more.
pub fn refuse(state: &mut Connection, status: u16, headers: &[u8]) {
    response::write_status(state.outbox.tail(), Terms::default(), status, headers);
    (state.phase, state.content, state.request) = (Phase::Refusing, Vec::new(), Value::UNDEFINED);
}

fn refuse_for(connection: Host<Connection>, fault: Fault) -> JsResult<bool> {
    let status = match fault {
        Fault::HEADER_OVERFLOW => 431,
        Fault::EXTENSIONS_OVERFLOW => 413,
        _ => 400,
    };
    refuse(&mut connection.borrow_mut_untraced(), status, b"");
    Ok(false)
}

/// Each of these says whether there may be more to do.
pub fn read_head(connection: Host<Connection>, input: &mut &[u8]) -> JsResult<bool> {
    let limit = connection.borrow().server.max_header_size;
    match parse_head(input, Kind::Request, limit, |head| (head.length, begin(&mut connection.borrow_mut(), head))) {
        Err(fault) => refuse_for(connection, fault),
        Ok(None) => Ok(false),
        Ok(Some((length, begun))) => {
            *input = &input[length..];
            begun?;
            if connection.borrow().phase == Phase::WebSocket {
                websocket::announce(connection, string!("open"), JsString::empty().into())?;
            }
            Ok(true)
        }
    }
}

fn begin(state: &mut Connection, head: &Head) -> JsResult<()> {
    let is_websocket = || header(head, "upgrade").is_some_and(|name| name.eq_ignore_ascii_case(b"websocket"));
    if head.is_upgrade && !state.server.on_socket_event.is_undefined() && is_websocket() {
        return websocket::accept(state, head);
    }
    if matches!(head.framing, Framing::Length(length) if length > state.server.max_body_size as u64) {
        refuse(state, 413, b"");
        return Ok(());
    }
    if head.minor_version == 1 && head.expectation.is_some_and(|value| value.eq_ignore_ascii_case(b"100-continue")) {
        state.outbox.tail().extend_from_slice(b"HTTP/1.1 100 Continue\r\n\r\n");
    }
    let (path, query) = split_target(head.text);
    let values = [
        JsString::intern_str(head.method).into(),
        JsString::from_utf8(path)?.into(),
        JsString::from_utf8(query)?.into(),
        JsString::empty().into(),
        0.into(),
        JsString::from_utf8(header(head, "content-type").unwrap_or_default())?.into(),
        header_lines(head)?.into(),
    ];
    let keys = [
        key!("method"),
        key!("path"),
        key!("queryString"),
        key!("body"),
        key!("bodyLen"),
        key!("contentType"),
        key!("headers"),
    ];
    state.request = Object::from_entries(&keys, &values).into();
    (state.terms, state.phase) = (Terms::of(head, path), Phase::Body(Body::new(head.framing)));
    Ok(())
}

/// The path and the query. A proxy puts a scheme and a host before them.
fn split_target(target: &[u8]) -> (&[u8], &[u8]) {
    let mut halves = target.splitn(2, |&byte| byte == b'?');
    let (mut path, query) = (halves.next().unwrap_or_default(), halves.next().unwrap_or_default());
    if let Some(rest) = path.strip_prefix(b"http://").or_else(|| path.strip_prefix(b"https://")) {
        path = rest.iter().position(|&byte| byte == b'/').map_or(b"/", |start| &rest[start..]);
    }
    (path, query)
}

fn header_lines(head: &Head) -> JsResult<JsString> {
    let length: usize = head.headers.iter().map(|header| header.name.len() + header.value.len() + 3).sum();
    let parts = head.headers.iter().flat_map(|header| [b"\n", header.name.as_bytes(), b": ", header.value]).skip(1);
    if !head.headers.iter().all(|header| header.value.is_ascii()) {
        return JsString::from_utf8(&parts.collect::<Vec<_>>().concat());
    }
    Ok(JsString::build_latin1(length.saturating_sub(1), |target| {
        parts.fold(0, |at, part| {
            target[at..][..part.len()].copy_from_slice(part);
            at + part.len()
        });
    }))
}

pub fn read_body(connection: Host<Connection>, mut body: Body, input: &mut &[u8]) -> JsResult<bool> {
    let server = connection.borrow().server;
    let step = match body.step(input, server.max_header_size) {
        Ok(step) => step,
        Err(fault) => return refuse_for(connection, fault),
    };
    let mut state = connection.borrow_mut_untraced();
    state.phase = Phase::Body(body);
    match step {
        Step::NeedsMore => return Ok(false),
        Step::Data(data) if state.content.len() + data.len() > server.max_body_size => refuse(&mut state, 413, b""),
        Step::Data(data) => state.content.extend_from_slice(data),
        Step::Done(_) => {
            state.phase = Phase::Handling;
            let (request, content) = (state.request, std::mem::take(&mut state.content));
            drop(state);
            let outcome = add_body(request, content).and_then(|()| server.handler.call(Value::UNDEFINED, &[request]));
            match outcome {
                Ok(result) if chad_tasks::Promise::from_value(result).is_some() => {
                    server.defer.call(Value::UNDEFINED, &[connection.into(), result])?;
                }
                _ => settle(connection, outcome)?,
            }
        }
    }
    Ok(true)
}

fn add_body(request: Value, content: Vec<u8>) -> JsResult<()> {
    if content.is_empty() {
        return Ok(());
    }
    set!(request, "body", JsString::from_utf8(&content)?)?;
    if str::from_utf8(&content).is_err() {
        set!(request, "binaryBody", chad_buffers::uint8_array_from(&content)?)?;
    }
    set!(request, "bodyLen", content.len())
}

/// Queues the response to the request that is being handled, or a 500.
pub fn settle(connection: Host<Connection>, outcome: JsResult) -> JsResult<()> {
    let (request, report) = (connection.borrow().request, connection.borrow().server.report);
    let reply = outcome.and_then(|response| Reply::read(response, request));
    let mut state = connection.borrow_mut_untraced();
    let (terms, is_awaited) = (state.terms, state.phase == Phase::Handling);
    let mut keeps_alive = terms.keeps_alive;
    let written = reply.and_then(|reply| if is_awaited { reply.write(state.outbox.tail(), terms) } else { Ok(false) });
    let error = written.map(|stays| keeps_alive = stays).err().map(Throw::catch);
    if is_awaited {
        if error.is_some() {
            response::write_status(state.outbox.tail(), terms, 500, b"");
        }
        (state.request, state.idle) = (Value::UNDEFINED, 0);
        state.phase = if keeps_alive { Phase::Head } else { Phase::Closing };
    }
    drop(state);
    error.map_or(Ok(()), |error| report.call(Value::UNDEFINED, &[error]).map(drop))
}
