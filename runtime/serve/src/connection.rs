//! One client: when it is read, written and closed.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use chad_core::*;
use chad_host::event_loop;
use chad_io::poller::{self, READABLE, WRITABLE};
use chad_io::{Outbox, descriptor, socket};
use chad_tasks::Shared;

use crate::response::Terms;
use crate::{Server, request, websocket};

/// While more than this waits for a client, nothing more is read from it.
const MAX_BACKLOG: usize = 256 << 10;
const MAX_SPARE_INPUT: usize = 256 << 10;
/// How long a refused client may go on sending, in milliseconds.
const LINGER: u32 = 3000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Head,
    Body(chad_http::Body),
    /// The handler has not answered yet.
    Handling,
    WebSocket,
    /// It closes once all has been sent.
    Closing,
    /// As `Closing`, but more may come, and closing with unread input would discard the reply.
    Refusing,
    /// The reply has been sent, and what comes is dropped.
    Lingering,
    Closed,
}

pub struct Connection {
    pub server: Server,
    pub id: u64,
    socket: i32,
    pub phase: Phase,
    input: Vec<u8>,
    pub outbox: Outbox,
    /// The request that is being read or handled.
    pub request: Value,
    pub terms: Terms,
    /// The body, or the fragments of a message, so far.
    pub content: Vec<u8>,
    /// `Some` once it has become a WebSocket.
    pub fragments: Option<websocket::Fragments>,
    /// Milliseconds since it last made progress.
    pub idle: u32,
    /// Its input is being looked at, further up the stack.
    is_advancing: bool,
}
trace_fields!(Connection: server, request);
payload!(Connection, "Connection");

/// By id. The poller keeps each of them alive for as long as it is listed.
static CONNECTIONS: Shared<RefCell<BTreeMap<u64, Host<Connection>>>> = Shared::new(RefCell::new(BTreeMap::new()));
static LAST_ID: Shared<Cell<u64>> = Shared::new(Cell::new(0));
/// Input is usually used up at once, so the connections borrow one allocation.
static SPARE_INPUT: Shared<Cell<Vec<u8>>> = Shared::new(Cell::new(Vec::new()));

pub fn find(id: u64) -> Option<Host<Connection>> {
    CONNECTIONS.borrow().get(&id).copied()
}

pub fn all() -> Vec<u64> {
    CONNECTIONS.borrow().keys().copied().collect()
}

impl Connection {
    pub fn open(server: Server, socket: i32) -> Result<(), i32> {
        let id = LAST_ID.get() + 1;
        let connection = Self {
            server,
            id,
            socket,
            phase: Phase::Head,
            input: Vec::new(),
            outbox: Outbox::default(),
            request: Value::UNDEFINED,
            terms: Terms::default(),
            content: Vec::new(),
            fragments: None,
            idle: 0,
            is_advancing: false,
        };
        let connection = Host::with_prototype(None, connection);
        poller::watch(socket, connection.into(), on_ready)?;
        poller::set_interest(socket, READABLE, true);
        LAST_ID.set(id);
        CONNECTIONS.borrow_mut().insert(id, connection);
        Ok(())
    }

    fn takes_input(&self) -> bool {
        matches!(self.phase, Phase::Head | Phase::Body(_) | Phase::WebSocket) && self.outbox.len() <= MAX_BACKLOG
    }

    /// Sends what it can. It never runs the program's code, so a connection that is over is left to the poller.
    pub fn flush(&mut self) {
        let before = self.outbox.len();
        if self.outbox.flush(self.socket).is_err() {
            self.phase = Phase::Closing;
        } else if self.outbox.len() < before {
            self.idle = 0;
        }
        if self.phase == Phase::Refusing && self.outbox.is_empty() {
            _ = socket::shut_down(self.socket);
            (self.phase, self.idle) = (Phase::Lingering, 0);
        }
        self.update_interest();
    }

    fn update_interest(&self) {
        let reads = self.takes_input() || self.phase == Phase::Lingering;
        let writes = !self.outbox.is_empty() || self.phase == Phase::Closing;
        poller::set_interest(self.socket, if reads { READABLE } else { 0 } | if writes { WRITABLE } else { 0 }, true);
    }

    /// Sends a frame, unless earlier ones wait for the poller to say that there is room.
    pub fn send_frame(&mut self, frame: &[u8]) {
        let is_blocked = !self.outbox.is_empty();
        self.outbox.tail().extend_from_slice(frame);
        if !is_blocked || self.is_advancing {
            // The system also takes data for a client that has vanished, so that is no sign of life.
            let idle = self.idle;
            self.flush();
            self.idle = idle;
        }
    }

    /// Drops what waits. The next sweep closes it.
    pub fn abandon(&mut self) {
        (self.outbox, self.phase, self.idle) = (Outbox::default(), Phase::Closing, u32::MAX);
    }

    fn read(&mut self) {
        let is_fresh = self.input.is_empty();
        if self.input.capacity() == 0 {
            self.input = SPARE_INPUT.take();
        }
        let keeps = self.phase != Phase::Lingering;
        let take = |bytes: &[u8]| {
            self.input.extend_from_slice(if keeps { bytes } else { &[] });
            bytes.len()
        };
        match descriptor::read(self.socket, take) {
            Err(libc::EAGAIN) => {}
            Ok(0) | Err(_) => self.phase = Phase::Closing,
            // A head must arrive whole in time, or a byte now and then would hold the connection for ever.
            Ok(_) if keeps && (is_fresh || self.phase != Phase::Head) => self.idle = 0,
            Ok(_) => {}
        }
    }
}

fn on_ready(target: Value, ready: u8) {
    let Some(connection) = target.downcast::<Connection>() else { return };
    let mut state = connection.borrow_mut_untraced();
    if state.is_advancing {
        // A handler is running the event loop.
        return poller::set_interest(state.socket, 0, true);
    }
    if ready & WRITABLE != 0 {
        state.flush();
    }
    if ready & READABLE != 0 {
        state.read();
    }
    drop(state);
    event_loop::finish_callback(advance(connection));
}

/// Deals with as much of the input as it can, and sends the replies in one write.
pub fn advance(connection: Host<Connection>) -> JsResult<()> {
    let mut state = connection.borrow_mut_untraced();
    if state.is_advancing || state.phase == Phase::Closed {
        return Ok(());
    }
    state.is_advancing = true;
    let mut input = std::mem::take(&mut state.input);
    drop(state);

    let mut rest = &input[..];
    let outcome = consume(connection, &mut rest);
    input.drain(..input.len() - rest.len());

    let mut state = connection.borrow_mut_untraced();
    state.is_advancing = false;
    if !input.is_empty() {
        input.shrink_to(input.len() * 4);
        state.input = input;
        if matches!(state.phase, Phase::Closing | Phase::Refusing) {
            (state.phase, state.input) = (Phase::Refusing, Vec::new());
        }
    } else if (1..=MAX_SPARE_INPUT).contains(&input.capacity()) {
        SPARE_INPUT.set(input);
    }
    if state.phase == Phase::Closed {
        return outcome;
    }
    if state.outbox.len() > MAX_BACKLOG {
        // Were it all to go now, nothing would bring the connection back for the input that waits.
        state.update_interest();
    } else {
        state.flush();
    }
    let is_over = state.phase == Phase::Closing && state.outbox.is_empty();
    drop(state);
    if is_over { outcome.and(close(connection)) } else { outcome }
}

fn consume(connection: Host<Connection>, input: &mut &[u8]) -> JsResult<()> {
    loop {
        if connection.borrow().outbox.len() > MAX_BACKLOG {
            connection.borrow_mut_untraced().flush();
        }
        let (phase, takes_input) = (connection.borrow().phase, connection.borrow().takes_input());
        let goes_on = match phase {
            _ if !takes_input => false,
            Phase::Body(body) => request::read_body(connection, body, input)?,
            Phase::WebSocket => websocket::read_frame(connection, input)?,
            _ => !input.is_empty() && request::read_head(connection, input)?,
        };
        if !goes_on {
            return Ok(());
        }
    }
}

fn close(connection: Host<Connection>) -> JsResult<()> {
    let mut state = connection.borrow_mut_untraced();
    let socket = std::mem::replace(&mut state.socket, -1);
    (state.phase, state.outbox, state.input, state.content) =
        (Phase::Closed, Outbox::default(), Vec::new(), Vec::new());
    CONNECTIONS.borrow_mut().remove(&state.id);
    poller::unwatch(socket);
    descriptor::close(socket);
    let was_websocket = state.fragments.take().is_some();
    drop(state);
    if was_websocket { websocket::announce(connection, string!("close"), JsString::empty().into()) } else { Ok(()) }
}

/// So many milliseconds have passed since the last sweep.
pub fn sweep(elapsed: u32) -> JsResult<()> {
    for connection in all().into_iter().filter_map(find) {
        // The poller is silent until much of the system's buffer is free, and a slow reader frees a little at a time.
        if !connection.borrow().outbox.is_empty() {
            connection.borrow_mut_untraced().flush();
            advance(connection)?;
        }
        let mut state = connection.borrow_mut_untraced();
        let (timeout, before) = (state.server.idle_timeout, state.idle);
        let limit = match state.phase {
            Phase::Handling | Phase::Closed => continue,
            Phase::Lingering => LINGER.min(timeout),
            Phase::WebSocket => timeout.saturating_mul(2),
            _ => timeout,
        };
        state.idle = before.saturating_add(elapsed);
        if state.idle > limit {
            drop(state);
            close(connection)?;
        } else if state.phase == Phase::WebSocket && (before..state.idle).contains(&timeout) {
            websocket::ping(&mut state);
        }
    }
    Ok(())
}
