//! The parser for TypeScript, which pulls one event at a time. `runtime/lib/internal/http/parser.ts` is its face.

use chad_core::*;
use chad_host::errors;
use chad_io::{append_data, chunk_like};

use crate::{Body, Fault, Framing, Head, Header, Kind, Step, parse_head};

/// An idle connection keeps no more than this.
const KEPT_CAPACITY: usize = 1 << 10;

/// `parser.ts` has the same numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    NeedsMore,
    Head,
    Body,
    Complete,
    Invalid,
}

struct Parser {
    kind: Kind,
    limit: usize,
    input: Vec<u8>,
    consumed: usize,
    /// `None` between messages.
    body: Option<Body>,
    /// A long head that is not complete needs no new look until a line has ended.
    awaits_line: bool,
    has_ended: bool,
}
trace_fields!(Parser);
payload!(Parser, "HTTPParser");

owner! { static HTTP: HttpBinding = Template::object(); }
members! { Optional: "httpBinding" => Member::builtin(&HTTP) }
members! { HttpBinding:
    "parserCreate" => Member::method(2, create),
    "parserFeed" => Member::method(2, feed),
    "parserNext" => Member::method(3, next),
    "parserFinish" => Member::method(1, |args: &Args| change(args, |parser| parser.has_ended = true)),
    "parserSkipBody" => Member::method(1, |args: &Args| change(args, |parser| parser.body = Some(Body::Remaining(0)))),
    "parserUnread" => Member::method(1, |args: &Args| Ok(given(args)?.borrow().unread().len().into())),
    "parserTakeRest" => Member::method(2, |args: &Args| {
        let rest = chunk_like(args.at(1), given(args)?.borrow().unread())?;
        change(args, |parser| parser.consume(parser.unread().len())).map(|_| rest.into())
    }),
}

impl Parser {
    fn unread(&self) -> &[u8] {
        &self.input[self.consumed..]
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
        if self.consumed == self.input.len() {
            self.consumed = 0;
            self.input.clear();
            if self.body.is_none() {
                self.input.shrink_to(KEPT_CAPACITY);
            }
        }
    }
}

fn given(args: &Args) -> JsResult<Host<Parser>> {
    args.at(0).downcast().ok_or_else(|| errors::invalid_type("parser", "an HTTP parser", args.at(0)))
}

fn change(args: &Args, edit: impl FnOnce(&mut Parser)) -> JsResult {
    edit(&mut given(args)?.borrow_mut_untraced());
    Ok(Value::UNDEFINED)
}

fn create(args: &Args) -> JsResult {
    let kind = if args.at(0).to_boolean() { Kind::Response } else { Kind::Request };
    let limit = args.at(1).to_length()? as usize;
    let parser =
        Parser { kind, limit, input: Vec::new(), consumed: 0, body: None, awaits_line: false, has_ended: false };
    Ok(Host::with_prototype(None, parser).into())
}

fn feed(args: &Args) -> JsResult {
    let parser = given(args)?;
    let parser = &mut *parser.borrow_mut_untraced();
    parser.input.drain(..std::mem::take(&mut parser.consumed));
    let before = parser.input.len();
    append_data(&mut parser.input, args.at(1), true)?;
    parser.awaits_line &= parser.input.len() < parser.limit && !parser.input[before..].contains(&b'\n');
    Ok(Value::UNDEFINED)
}

/// A parser, the plain object that gets what is found, and a sample of the class of its chunks.
fn next(args: &Args) -> JsResult {
    let (parser, target) = (given(args)?, args.at(1));
    let (body, has_ended) = (parser.borrow().body, parser.borrow().has_ended);
    let mut outcome = match body {
        None => read_head(parser, target),
        Some(body) => read_body(parser, body, target, args.at(2)),
    };
    if has_ended && matches!(outcome, Ok(Ok(Event::NeedsMore))) {
        if body == Some(Body::UntilClose) {
            parser.borrow_mut_untraced().body = None;
            outcome = Ok(set!(target, "trailers", Value::UNDEFINED).map(|()| Event::Complete));
        } else if body.is_some() || !parser.borrow().unread().trim_ascii().is_empty() {
            outcome = Err(Fault::CUT_SHORT);
        }
    }
    let event = outcome.unwrap_or_else(|Fault(code, reason)| {
        set!(target, "code", code)?;
        set!(target, "reason", reason).map(|()| Event::Invalid)
    })?;
    Ok((event as u8).into())
}

fn read_head(parser: Host<Parser>, target: Value) -> Result<JsResult<Event>, Fault> {
    const LONG_HEAD: usize = 256;
    let state = parser.borrow();
    if state.awaits_line || state.unread().is_empty() {
        return Ok(Ok(Event::NeedsMore));
    }
    let look = |head: &Head| (head.length, head.framing, describe(head, target));
    let found = parse_head(state.unread(), state.kind, state.limit, look)?;
    drop(state);
    let mut state = parser.borrow_mut_untraced();
    let Some((length, framing, described)) = found else {
        state.awaits_line = state.unread().len() > LONG_HEAD;
        return Ok(Ok(Event::NeedsMore));
    };
    state.consume(length);
    state.body = Some(Body::new(framing));
    Ok(described.map(|()| Event::Head))
}

fn describe(head: &Head, target: Value) -> JsResult<()> {
    if head.method.is_empty() {
        set!(target, "statusCode", head.status)?;
        set!(target, "statusMessage", JsString::from_latin1(head.text))?;
    } else {
        set!(target, "method", JsString::intern_str(head.method))?;
        set!(target, "url", JsString::from_latin1(head.text))?;
        set!(target, "hasHost", head.has_host)?;
        set!(target, "hasExpectation", head.expectation.is_some())?;
    }
    set!(target, "versionMinor", head.minor_version)?;
    set!(target, "keepAlive", head.keeps_alive)?;
    set!(target, "upgrade", head.is_upgrade)?;
    set!(target, "endsWithConnection", head.framing == Framing::UntilClose)?;
    set!(target, "rawHeaders", flatten(head.headers)?)
}

fn flatten(headers: &[Header]) -> JsResult<Array> {
    let list = Array::with_capacity(headers.len() * 2);
    for header in headers {
        list.append(JsString::from_latin1(header.name.as_bytes()))?;
        list.append(JsString::from_latin1(header.value))?;
    }
    Ok(list)
}

fn read_body(parser: Host<Parser>, mut body: Body, target: Value, like: Value) -> Result<JsResult<Event>, Fault> {
    let state = parser.borrow();
    let mut rest = state.unread();
    let event = match body.step(&mut rest, state.limit)? {
        Step::NeedsMore => Ok(Event::NeedsMore),
        Step::Data(data) => chunk_like(like, data).and_then(|chunk| set!(target, "chunk", chunk)).map(|()| Event::Body),
        Step::Done(trailers) => {
            let list = if trailers.is_empty() { Ok(Value::UNDEFINED) } else { flatten(&trailers).map(Value::from) };
            list.and_then(|list| set!(target, "trailers", list)).map(|()| Event::Complete)
        }
    };
    let count = state.unread().len() - rest.len();
    drop(state);
    let mut state = parser.borrow_mut_untraced();
    state.body = (!matches!(event, Ok(Event::Complete))).then_some(body);
    state.consume(count);
    Ok(event)
}
