//! A socket, a pipe or a terminal that TypeScript reads and writes. `runtime/lib/internal/io/stream.ts` is its face.

use chad_core::*;
use chad_host::{errors, event_loop};

use crate::poller::{self, READABLE, WRITABLE};
use crate::{Outbox, append_data, chunk_like, descriptor, socket, status};

/// What the listener is told, with a value. `binding.ts` has the same numbers.
#[derive(Clone, Copy)]
enum Event {
    Data,
    End,
    Drain,
    Connect,
    Connection,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Paused,
    Reading,
    Accepting,
}

struct Stream {
    /// -1 once it is closed.
    descriptor: i32,
    listener: Value,
    /// The listener's `this`.
    owner: Value,
    /// A sample of the class of its chunks.
    like: Value,
    outbox: Outbox,
    mode: Mode,
    is_connecting: bool,
    /// A write did not finish at once, so a `Drain` is owed.
    is_blocked: bool,
    is_referenced: bool,
}
trace_fields!(Stream: listener, owner, like);
payload!(Stream, "DescriptorStream");

members! { IoBinding:
    "streamOpen" => Member::method(4, open),
    "streamAwaitConnection" => Member::method(1, |args: &Args| change(args, |stream| stream.is_connecting = true)),
    "streamAccept" => Member::method(1, |args: &Args| change(args, |stream| stream.mode = Mode::Accepting)),
    "streamRead" => Member::method(2, |args: &Args| {
        change(args, |stream| (stream.mode, stream.like) = (Mode::Reading, args.at(1)))
    }),
    "streamPause" => Member::method(1, |args: &Args| change(args, |stream| stream.mode = Mode::Paused)),
    "streamReference" => Member::method(2, |args: &Args| {
        change(args, |stream| stream.is_referenced = args.at(1).to_boolean())
    }),
    "streamQueue" => Member::method(3, |args: &Args| queue(given(args)?, args).map(Value::from)),
    "streamWrite" => Member::method(3, write),
    "streamBacklog" => Member::method(1, |args: &Args| Ok(given(args)?.borrow().outbox.len().into())),
    "streamShutDown" => Member::method(1, |args: &Args| {
        Ok(status(socket::shut_down(given(args)?.borrow().descriptor)))
    }),
    "streamClose" => Member::method(1, close),
}

impl Stream {
    /// As in Node, an unfinished write or connection holds the program even if the stream is not referenced.
    fn update_interest(&self) {
        let (reads, writes) = (self.mode != Mode::Paused && !self.is_connecting, self.is_blocked || self.is_connecting);
        let wanted = if reads { READABLE } else { 0 } | if writes { WRITABLE } else { 0 };
        poller::set_interest(self.descriptor, wanted, writes || reads && self.is_referenced);
    }
}

fn given(args: &Args) -> JsResult<Host<Stream>> {
    args.at(0).downcast().ok_or_else(|| errors::invalid_type("stream", "a descriptor stream", args.at(0)))
}

fn change(args: &Args, edit: impl FnOnce(&mut Stream)) -> JsResult {
    let stream = given(args)?;
    let mut stream = stream.borrow_mut();
    edit(&mut stream);
    stream.update_interest();
    Ok(Value::UNDEFINED)
}

/// A descriptor, whether it is known not to block, an owner and a listener. It gives the stream or an error.
fn open(args: &Args) -> JsResult {
    let descriptor = args.at(0).to_int32()?;
    // Other processes share the flags of the standard descriptors. One read after each report cannot block anyway.
    if descriptor > 2
        && !args.at(1).to_boolean()
        && let Err(errno) = descriptor::set_non_blocking(descriptor)
    {
        return Ok((-errno).into());
    }
    let stream = Stream {
        descriptor,
        listener: args.at(3),
        owner: args.at(2),
        like: Value::UNDEFINED,
        outbox: Outbox::default(),
        mode: Mode::Paused,
        is_connecting: false,
        is_blocked: false,
        is_referenced: true,
    };
    let stream = Value::from(Host::with_prototype(None, stream));
    Ok(poller::watch(descriptor, stream, on_ready).map_or_else(|errno| (-errno).into(), |()| stream))
}

/// Gives the number of bytes.
fn queue(stream: Host<Stream>, args: &Args) -> JsResult<usize> {
    let mut stream = stream.borrow_mut_untraced();
    let tail = stream.outbox.tail();
    let before = tail.len();
    append_data(tail, args.at(1), args.at(2).to_boolean())?;
    Ok(tail.len() - before)
}

/// Sends what is queued and then the data, if there is any. It gives 0, 1 if some must wait, or an error.
fn write(args: &Args) -> JsResult {
    let stream = given(args)?;
    let is_held = stream.borrow().is_blocked || stream.borrow().is_connecting;
    let is_queued = args.at(1).is_string() || is_held;
    if is_queued && !args.at(1).is_undefined() {
        queue(stream, args)?;
    }
    let stream = &mut *stream.borrow_mut_untraced();
    if stream.descriptor < 0 {
        return Ok((-libc::EBADF).into());
    }
    if stream.descriptor <= 2 {
        chad_host::output::flush();
    }
    if !is_held {
        let view = if is_queued { Value::UNDEFINED } else { args.at(1) };
        let sent = chad_buffers::with_bytes(view, |bytes| stream.outbox.send(stream.descriptor, bytes));
        if let Err(errno) = sent.unwrap_or_else(|| stream.outbox.flush(stream.descriptor)) {
            return Ok((-errno).into());
        }
    }
    if !stream.outbox.is_empty() {
        stream.is_blocked = true;
        stream.update_interest();
    }
    Ok(u8::from(stream.is_blocked).into())
}

/// What has not been sent is dropped. The standard descriptors stay open, so that no file takes their numbers.
fn close(args: &Args) -> JsResult {
    let stream = given(args)?;
    let mut stream = stream.borrow_mut_untraced();
    let descriptor = std::mem::replace(&mut stream.descriptor, -1);
    (stream.outbox, stream.mode, stream.is_blocked) = (Outbox::default(), Mode::Paused, false);
    poller::unwatch(descriptor);
    if descriptor > 2 {
        descriptor::close(descriptor);
    }
    Ok(Value::UNDEFINED)
}

fn tell(stream: Host<Stream>, event: Event, value: JsResult) {
    let (listener, owner) = (stream.borrow().listener, stream.borrow().owner);
    event_loop::finish_callback(value.and_then(|value| listener.call(owner, &[(event as u8).into(), value])));
}

fn on_ready(target: Value, ready: u8) {
    let Some(stream) = target.downcast::<Stream>() else { return };
    if ready & READABLE != 0 {
        let mode = stream.borrow().mode;
        if mode == Mode::Accepting { accept(stream) } else { read(stream) }
    }
    if ready & WRITABLE != 0 {
        resume_writing(stream);
    }
}

fn accept(stream: Host<Stream>) {
    const MAX_PER_TURN: usize = 32;
    for _ in 0..MAX_PER_TURN {
        let listener = stream.borrow().descriptor;
        let Some(connection) = socket::accept(listener) else { return };
        tell(stream, Event::Connection, Ok(connection.into()));
    }
}

fn read(stream: Host<Stream>) {
    let (descriptor, like) = (stream.borrow().descriptor, stream.borrow().like);
    let errno = match descriptor::read(descriptor, |bytes| (!bytes.is_empty()).then(|| chunk_like(like, bytes))) {
        Ok(Some(chunk)) => return tell(stream, Event::Data, chunk.map(Value::from)),
        Err(libc::EAGAIN) => return,
        Ok(None) => 0,
        Err(errno) => errno,
    };
    stream.borrow_mut_untraced().mode = Mode::Paused;
    stream.borrow().update_interest();
    tell(stream, Event::End, Ok((-errno).into()));
}

fn resume_writing(host: Host<Stream>) {
    let mut stream = host.borrow_mut_untraced();
    let descriptor = stream.descriptor;
    let (event, errno) = if descriptor < 0 {
        return;
    } else if std::mem::take(&mut stream.is_connecting) {
        (Event::Connect, socket::take_error(descriptor))
    } else {
        let result = stream.outbox.flush(descriptor);
        if !stream.outbox.is_empty() || !std::mem::take(&mut stream.is_blocked) {
            return;
        }
        (Event::Drain, result.err().unwrap_or(0))
    };
    stream.update_interest();
    drop(stream);
    tell(host, event, Ok((-errno).into()));
}
