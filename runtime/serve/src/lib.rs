//! The server behind `httpServe`. `runtime/lib/internal/serve/server.ts` starts it, and sees to promises and errors.

mod connection;
mod request;
mod response;
mod websocket;

use chad_core::*;
use chad_host::event_loop;
use chad_io::socket::{self, Address};
use chad_io::{descriptor, poller};

use self::connection::Connection;

const BACKLOG: i32 = 4096;
const MAX_ACCEPTS_PER_TURN: usize = 64;

/// What a server's connections share.
#[derive(Clone, Copy)]
struct Server {
    listener: i32,
    handler: Value,
    /// It gets a connection and the promise of its response.
    defer: Value,
    /// It gets what a handler threw.
    report: Value,
    /// It gets an event, its data and a connection's id. Without it there are no WebSockets.
    on_socket_event: Value,
    max_header_size: usize,
    max_body_size: usize,
    /// In milliseconds.
    idle_timeout: u32,
}
trace_fields!(Server: handler, defer, report, on_socket_event);
payload!(Server, "Server");

owner! { static SERVE: ServeBinding = Template::object(); }
members! { Optional: "serveBinding" => Member::builtin(&SERVE) }
members! { ServeBinding:
    "serveListen" => Member::method(2, listen),
    "serveUntilDone" => Member::method(0, |_: &Args| {
        event_loop::finish_callback(Ok(()));
        event_loop::run();
        Ok(Value::UNDEFINED)
    }),
    "serveSettle" => Member::method(3, |args: &Args| {
        let outcome = if args.at(1).to_boolean() { Ok(args.at(2)) } else { Err(throw(args.at(2))) };
        args.at(0).downcast().map(|connection| request::settle(connection, outcome)).transpose()?;
        args.at(0).downcast().map(connection::advance).transpose().map(|_| Value::UNDEFINED)
    }),
    "serveSweep" => Member::method(1, |args: &Args| connection::sweep(args.at(0).to_uint32()?).map(Value::from)),
    "serveSend" => Member::method(2, |args: &Args| {
        let (id, message) = (args.at(0).to_number()?, websocket::message(args.at(1))?);
        connection::find(id as u64).inspect(|&connection| websocket::send(connection, &message));
        Ok(Value::UNDEFINED)
    }),
    "serveBroadcast" => Member::method(1, |args: &Args| {
        let message = websocket::message(args.at(0))?;
        connection::all().into_iter().filter_map(connection::find).for_each(|one| websocket::send(one, &message));
        Ok(Value::UNDEFINED)
    }),
}

/// A port and the settings. It gives the port, or why it cannot listen.
fn listen(args: &Args) -> JsResult {
    let (port, settings) = (args.at(0).to_uint32()? as u16, args.at(1));
    let mut server = Server {
        listener: -1,
        handler: get!(settings, "handler")?,
        defer: get!(settings, "defer")?,
        report: get!(settings, "report")?,
        on_socket_event: get!(settings, "onSocketEvent")?,
        max_header_size: get!(settings, "maxHeaderSize")?.to_length()? as usize,
        max_body_size: get!(settings, "maxBodySize")?.to_length()? as usize,
        idle_timeout: get!(settings, "idleTimeout")?.to_uint32()?,
    };
    let open = |host| socket::listen(&Address::internet(host, port)?, BACKLOG, false, false);
    let mut start = || {
        server.listener =
            open("::").or_else(|errno| if errno == libc::EADDRINUSE { Err(errno) } else { open("0.0.0.0") })?;
        poller::watch(server.listener, Host::with_prototype(None, server).into(), accept)?;
        poller::set_interest(server.listener, poller::READABLE, true);
        Address::of(server.listener, false).map(|address| address.port())
    };
    Ok(start().map_or_else(|errno| chad_io::error_name(errno).1.into(), Value::from))
}

fn accept(target: Value, _: u8) {
    let Some(server) = target.downcast::<Server>().map(|server| *server.borrow()) else { return };
    for socket in std::iter::from_fn(|| socket::accept(server.listener)).take(MAX_ACCEPTS_PER_TURN) {
        socket::set_no_delay(socket, true);
        if Connection::open(server, socket).is_err() {
            descriptor::close(socket);
        }
    }
}
