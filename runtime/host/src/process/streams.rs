//! `process.stdout` and `process.stderr`. Their writes never wait in a queue, so they never ask for a pause.
//!
//! In a program that has streams, `runtime/lib/internal/process/outputs.ts` puts real `Writable`s in their place.

use chad_core::*;

use super::events::{self, EMITTER};
use super::signals;
use crate::encoding::Encoding;
use crate::output::{self, Stream};
use crate::{console, errors, event_loop, system};

struct Output {
    stream: Stream,
    ended: bool,
}
trace_fields!(Output);
payload!(Output, "WriteStream");

static MADE: [StaticRoot; 2] = [const { StaticRoot::new() }; 2];
/// The `write` that each had when it was made.
static FIRST_WRITE: [StaticRoot; 2] = [const { StaticRoot::new() }; 2];
static WRITE: SharedFunction = SharedFunction::new("write", 3, write);

owner! {
    static CLASS: ProcessStream = Template::constructor("WriteStream", 0, errors::illegal_constructor, &PROTOTYPE);
    static PROTOTYPE: ProcessStreamPrototype = Template::object().inherits(&EMITTER);
    static TERMINAL: ProcessTerminalPrototype = Template::object().inherits(&PROTOTYPE);
}

members! { Process:
    "stdout" => Member::lazy(|| make(Stream::Output)).enumerable(),
    "stderr" => Member::lazy(|| make(Stream::Error)).enumerable(),
}

members! { HostBinding:
    "terminalMethods" => Member::builtin(&TERMINAL),
    "adoptOutput" => Member::method(2, |args: &Args| {
        adopt(numbered(args.at(0)), args.at(1), get!(args.at(1), "write")?);
        Ok(Value::UNDEFINED)
    }),
    "writeOutput" => Member::method(3, |args: &Args| {
        Ok(send(numbered(args.at(0)), args.at(1), args.at(2))?.unwrap_or_default())
    }),
}

members! { ProcessStreamPrototype:
    always "constructor" => Member::builtin(&CLASS),
    always "write" => Member::shared(&WRITE),
    "end" => Member::method(3, end),
    "cork" => Member::method(0, |_: &Args| Ok(Value::UNDEFINED)),
    "uncork" => Member::method(0, |_: &Args| Ok(Value::UNDEFINED)),
    "writable" => Member::getter(|args: &Args| Ok((!this(args)?.borrow().ended).into())),
    "writableEnded" => Member::getter(|args: &Args| Ok(this(args)?.borrow().ended.into())),
    "destroy" => Member::method(0, |args: &Args| Ok(args.this)),
    "destroyed" => Member::lazy(|| Value::FALSE),
    "writableLength" => Member::number(0.0),
    "writableNeedDrain" => Member::lazy(|| Value::FALSE),
}

members! { ProcessTerminalPrototype:
    "isTTY" => Member::lazy(|| Value::TRUE),
    "getColorDepth" => Member::method(0, |_: &Args| Ok(console::color_depth().into())),
    "hasColors" => Member::method(0, has_colors),
    "getWindowSize" => Member::method(0, window_size),
    "cursorTo" => Member::method(3, cursor_to),
    "moveCursor" => Member::method(3, move_cursor),
    "clearLine" => Member::method(2, clear_line),
    "clearScreenDown" => Member::method(1, |args: &Args| control(args, &["\x1B[0J".into()])),
}

fn numbered(descriptor: Value) -> Stream {
    if descriptor.as_u32() == Some(1) { Stream::Output } else { Stream::Error }
}

fn make(stream: Stream) -> Value {
    let is_terminal = stream.is_terminal();
    let object = Host::new(if is_terminal { TERMINAL.get() } else { PROTOTYPE.get() }, Output { stream, ended: false });
    if is_terminal && let Some((columns, rows)) = system::terminal_size(stream.descriptor()) {
        object.init(key!("columns"), columns);
        object.init(key!("rows"), rows);
        let listener = Function::new(JsString::empty(), 0, &[object.into(), stream.descriptor().into()], resize);
        // Without the signal, the size only stays as it is.
        _ = signals::watch(string!("SIGWINCH").into(), listener.into()).map_err(Throw::catch);
    }
    object.init(key!("fd"), stream.descriptor());
    adopt(stream, object.into(), WRITE.value());
    object.into()
}

fn resize(args: &Args) -> JsResult {
    let object = args.capture(0).to_object()?;
    let Some((columns, rows)) = system::terminal_size(args.capture(1).to_int32()?) else { return Ok(Value::UNDEFINED) };
    if [get!(object, "columns")?, get!(object, "rows")?] != [columns.into(), rows.into()] {
        set!(object, "columns", columns)?;
        set!(object, "rows", rows)?;
        events::emit(object.into(), string!("resize").into(), &[])?;
    }
    Ok(Value::UNDEFINED)
}

fn adopt(stream: Stream, object: Value, write: Value) {
    MADE[stream as usize - 1].set(object);
    FIRST_WRITE[stream as usize - 1].set(write);
    console::REDIRECT.set(redirect);
}

/// A line goes through the stream only where that can make a difference.
fn redirect(stream: Stream, line: JsString) -> JsResult<bool> {
    let Some(object) = MADE[stream as usize - 1].get().defined() else { return Ok(false) };
    let write = get!(object, "write")?;
    let is_needed = write != FIRST_WRITE[stream as usize - 1].get() || get!(object, "writableCorked")?.to_boolean();
    if is_needed {
        write.call(object, &[line.concat(string!("\n"))?.into()])?;
    }
    Ok(is_needed)
}

fn this(args: &Args) -> JsResult<Host<Output>> {
    args.receiver("of WriteStream")
}

/// Gives the error of a write that failed.
fn send(stream: Stream, chunk: Value, encoding: Value) -> JsResult<Option<Value>> {
    if let Some(text) = chunk.as_string() {
        match Encoding::named(encoding)? {
            Encoding::Utf8 => output::write_text(stream, text),
            encoding => output::write(stream, &encoding.encode(text)),
        }
    } else if chunk.is_null() {
        return Err(errors::coded("ERR_STREAM_NULL_VALUES", type_error!("May not write null values to stream")));
    } else if chad_buffers::with_bytes(chunk, |bytes| output::write(stream, bytes)).is_none() {
        let expected = "of type string or an instance of Buffer, TypedArray, or DataView";
        return Err(errors::invalid_type("chunk", expected, chunk));
    }
    Ok(stream.take_failure().map(|errno| errors::failed_call(errno, "write").catch()))
}

fn write(args: &Args) -> JsResult {
    let stream = this(args)?.borrow().stream;
    let failure = send(stream, args.at(0), Some(args.at(1)).filter(|it| !it.is_callable()).unwrap_or_default())?;
    if let Some(&callback) = args.rest(1).iter().find(|it| it.is_callable()) {
        event_loop::next_tick(callback, &[failure.unwrap_or(Value::NULL)])?;
    }
    if let Some(error) = failure {
        emit_later(args.this, string!("error"), &[error])?;
    }
    Ok(failure.is_none().into())
}

fn emit_later(stream: Value, event: JsString, arguments: &[Value]) -> JsResult<()> {
    let body = |args: &Args| events::emit(args.capture(0), args.capture(1), args).map(Value::from);
    event_loop::next_tick(Function::new(JsString::empty(), 0, &[stream, event.into()], body).into(), arguments)
}

/// The descriptor stays open, as it does in Node.
fn end(args: &Args) -> JsResult {
    let object = this(args)?;
    let data = &args[..args.iter().position(|it| it.is_callable()).unwrap_or(args.len())];
    if data.first().is_some_and(|chunk| !chunk.is_nullish()) {
        args.this.invoke(key!("write"), data)?;
    }
    object.borrow_mut_untraced().ended = true;
    if let Some(&callback) = args.get(data.len()) {
        event_loop::next_tick(callback, &[Value::NULL])?;
    }
    emit_later(args.this, string!("finish"), &[])?;
    Ok(args.this)
}

fn has_colors(args: &Args) -> JsResult {
    Ok((args.at(0).as_u32().unwrap_or(16) <= 1 << console::color_depth()).into())
}

fn window_size(args: &Args) -> JsResult {
    Ok(Array::from_slice(&[get!(args.this, "columns")?, get!(args.this, "rows")?]).into())
}

/// Writes an escape sequence, and passes on the callback if the last argument is one.
fn control(args: &Args, sequence: &[Piece<'_>]) -> JsResult {
    let callback = args.last().copied().filter(|last| last.is_callable()).unwrap_or_default();
    args.this.invoke(key!("write"), &[message(sequence).into(), callback])
}

fn cursor_to(args: &Args) -> JsResult {
    let column = Piece::from(args.at(0).to_integer()? + 1.0);
    match args.at(1).as_number() {
        Some(row) => control(args, &["\x1B[".into(), (row + 1.0).into(), ";".into(), column, "H".into()]),
        None => control(args, &["\x1B[".into(), column, "G".into()]),
    }
}

fn move_cursor(args: &Args) -> JsResult {
    let step = |distance: f64, back: &'static str, forward: &'static str| match distance {
        0.0 => Piece::Text(""),
        _ => {
            message(&["\x1B[".into(), distance.abs().into(), if distance < 0.0 { back } else { forward }.into()]).into()
        }
    };
    control(args, &[step(args.at(0).to_integer()?, "D", "C"), step(args.at(1).to_integer()?, "A", "B")])
}

fn clear_line(args: &Args) -> JsResult {
    let side = args.at(0).as_number().unwrap_or(0.0);
    let sequence = [(side < 0.0, "\x1B[1K"), (side > 0.0, "\x1B[0K")].into_iter().find(|choice| choice.0);
    control(args, &[sequence.map_or("\x1B[2K", |choice| choice.1).into()])
}
