//! One connection's state.

use std::io::{Read, Write};

use chad_core::*;
use chad_io::{append_data, chunk_like};
use rustls::server::{Accepted, Acceptor};
use rustls::{Connection, ProtocolVersion};
use webpki::KeyUsage;

use crate::certificate::Certificate;
use crate::context::Context;
use crate::errors::{failure, protocol_failure};
use crate::{each_bytes_of, given, handshake, trust};

#[derive(Default)]
struct Session {
    /// A server has each of these in turn, and a client only the last.
    acceptor: Option<Box<Acceptor>>,
    hello: Option<Box<Accepted>>,
    connection: Option<Box<Connection>>,
    /// Records that have come and have not been looked at.
    received: Vec<u8>,
    /// Data that waits to be encrypted.
    unsent: Vec<u8>,
    /// The alert of a server that refused a hello.
    refusal: Vec<u8>,
    is_released: bool,
    has_peer_closed: bool,
}
trace_fields!(Session);
payload!(Session, "TLSSession");

members! { TlsBinding:
    "tlsConnect" => Member::method(3, connect),
    "tlsAwaitHello" => Member::method(0, |_: &Args| {
        Ok(Host::with_prototype(None, Session { acceptor: Some(Box::default()), ..Session::default() }).into())
    }),
    "tlsReadHello" => Member::method(2, |args: &Args| with(args, |session| read_hello(session, args.at(1)))),
    "tlsAccept" => Member::method(5, accept),
    "tlsReceive" => Member::method(3, |args: &Args| with(args, |session| receive(session, args.at(1), args.at(2)))),
    "tlsIsEstablished" => Member::method(1, |args: &Args| {
        with(args, |session| Ok(session.connection.as_ref().is_some_and(|it| !it.is_handshaking()).into()))
    }),
    "tlsHasPeerClosed" => Member::method(1, |args: &Args| with(args, |session| Ok(session.has_peer_closed.into()))),
    "tlsRelease" => Member::method(1, |args: &Args| with(args, |session| {
        session.is_released = true;
        Ok(Value::UNDEFINED)
    })),
    "tlsQueue" => Member::method(3, |args: &Args| with(args, |session| {
        let before = session.unsent.len();
        append_data(&mut session.unsent, args.at(1), args.at(2).to_boolean())?;
        Ok((session.unsent.len() - before).into())
    })),
    "tlsTakeOutput" => Member::method(2, |args: &Args| {
        with(args, |session| take_output(session, args.at(1).to_boolean()))
    }),
    "tlsVerifyPeer" => Member::method(2, |args: &Args| with(args, |session| verify_peer(session, args.at(1)))),
    "tlsPeerCertificates" => Member::method(2, |args: &Args| with(args, |session| {
        let chain = session.connection.as_ref().and_then(|it| it.peer_certificates());
        describe_chain(chain.unwrap_or_default(), args.at(1))
    })),
    "tlsOwnCertificates" => Member::method(2, |args: &Args| {
        let identity = given::<Context>(args.at(0))?.borrow().identity.clone();
        describe_chain(identity.as_ref().map_or(&[], |identity| &identity.cert), args.at(1))
    }),
    "tlsAgreement" => Member::method(1, |args: &Args| with(args, |session| agreement(session))),
}

/// `work` must not run the program's code.
fn with(args: &Args, work: impl FnOnce(&mut Session) -> JsResult) -> JsResult {
    work(&mut given::<Session>(args.at(0))?.borrow_mut_untraced())
}

fn unlimited(connection: impl Into<Connection>) -> Option<Box<Connection>> {
    let mut connection = Box::new(connection.into());
    connection.set_buffer_limit(None);
    Some(connection)
}

/// A context, the server's name, and the protocols to offer.
fn connect(args: &Args) -> JsResult {
    let (name, protocols) = (args.at(1).to_js_string()?, each_bytes_of(args.at(2))?);
    let connection = handshake::connect(&given::<Context>(args.at(0))?.borrow(), &name.to_utf8(), protocols);
    let connection = unlimited(connection.map_err(|error| protocol_failure(&error))?);
    Ok(Host::with_prototype(None, Session { connection, ..Session::default() }).into())
}

fn overlong(error: std::io::Error) -> Throw {
    failure("ERR_SSL_", "packet length too long", &error.to_string())
}

/// Once the hello is whole, it gives the name that is asked for, or `false`, and then the protocols that are offered.
fn read_hello(session: &mut Session, chunk: Value) -> JsResult {
    append_data(&mut session.received, chunk, true)?;
    while let Some(acceptor) = session.acceptor.as_mut().filter(|_| !session.received.is_empty()) {
        let count = acceptor.read_tls(&mut &session.received[..]).map_err(overlong)?;
        session.received.drain(..count);
        let accepted = acceptor.accept().map_err(|(error, mut alert)| {
            _ = alert.write_all(&mut session.refusal);
            protocol_failure(&error)
        })?;
        if let Some(accepted) = accepted {
            let hello = accepted.client_hello();
            let list = Array::from_slice(&[hello.server_name().map_or(Value::FALSE, Value::from)]);
            hello.alpn().into_iter().flatten().try_for_each(|name| list.append(JsString::from_latin1(name)))?;
            (session.acceptor, session.hello) = (None, Some(Box::new(accepted)));
            return Ok(list.into());
        }
    }
    Ok(Value::UNDEFINED)
}

/// A session, a context, the protocols to agree to, whether to ask for a certificate, and whether to insist.
fn accept(args: &Args) -> JsResult {
    let (protocols, wants_certificate) =
        (each_bytes_of(args.at(2))?, args.at(3).to_boolean().then_some(args.at(4).to_boolean()));
    let config = handshake::server_config(&given::<Context>(args.at(1))?.borrow(), protocols, wants_certificate);
    let config = config.map_err(|error| protocol_failure(&error))?;
    with(args, |session| {
        if let Some(hello) = session.hello.take() {
            session.connection = unlimited(hello.into_connection(config).map_err(|(error, mut alert)| {
                _ = alert.write_all(&mut session.refusal);
                protocol_failure(&error)
            })?);
        }
        Ok(Value::UNDEFINED)
    })
}

/// Gives the data in the records, if there is any.
fn receive(session: &mut Session, chunk: Value, like: Value) -> JsResult {
    append_data(&mut session.received, chunk, true)?;
    let Some(connection) = &mut session.connection else { return Ok(Value::UNDEFINED) };
    let received = std::mem::take(&mut session.received);
    let (mut input, mut data) = (&received[..], Vec::new());
    while !input.is_empty() && !session.has_peer_closed {
        connection.read_tls(&mut input).map_err(overlong)?;
        session.has_peer_closed =
            connection.process_new_packets().map_err(|error| protocol_failure(&error))?.peer_has_closed();
        // It always ends in an error that says there is no more yet, or at the peer's close.
        _ = connection.reader().read_to_end(&mut data);
    }
    if data.is_empty() { Ok(Value::UNDEFINED) } else { chunk_like(like, &data).map(Value::from) }
}

/// Gives the records to send, if there are any.
fn take_output(session: &mut Session, is_last: bool) -> JsResult {
    let mut output = std::mem::take(&mut session.refusal);
    if let Some(connection) = &mut session.connection {
        if session.is_released {
            let unsent = std::mem::take(&mut session.unsent);
            connection.writer().write_all(&unsent).map_err(overlong)?;
            output.reserve(unsent.len() + unsent.len() / 256 + 64);
        }
        if is_last {
            connection.send_close_notify();
        }
        while connection.wants_write() {
            connection.write_tls(&mut output).map_err(overlong)?;
        }
    }
    if output.is_empty() { Ok(Value::UNDEFINED) } else { chad_buffers::uint8_array_from(&output).map(Value::from) }
}

/// Gives an error if the context does not trust the peer's certificate.
fn verify_peer(session: &Session, context: Value) -> JsResult {
    let is_server = matches!(session.connection.as_deref(), Some(Connection::Server(_)));
    let usage = if is_server { KeyUsage::client_auth() } else { KeyUsage::server_auth() };
    let chain = session.connection.as_ref().and_then(|it| it.peer_certificates()).unwrap_or_default();
    let context = given::<Context>(context)?;
    let outcome = trust::verify(chain, context.borrow().trusted.as_deref().unwrap_or_else(|| trust::defaults()), usage);
    let Err((code, text)) = outcome else { return Ok(Value::UNDEFINED) };
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(JsString::new(text)));
    error.init(key!("code"), code);
    Ok(error.into())
}

fn describe_chain(chain: &[rustls::pki_types::CertificateDer], like: Value) -> JsResult {
    let list = Array::new();
    chain.iter().map_while(|der| Certificate::parse(der)).try_for_each(|one| list.append(one.describe(like)?))?;
    Ok(list.into())
}

/// The version, the cipher suite and the application's protocol.
fn agreement(session: &Session) -> JsResult {
    let Some(connection) = &session.connection else { return Ok(Array::new().into()) };
    let version = if connection.protocol_version() == Some(ProtocolVersion::TLSv1_2) { "TLSv1.2" } else { "TLSv1.3" };
    let suite = connection.negotiated_cipher_suite().and_then(|suite| suite.suite().as_str()).unwrap_or_default();
    let protocol = connection.alpn_protocol().map_or(Value::FALSE, |name| JsString::from_latin1(name).into());
    Ok(Array::from_slice(&[version.into(), suite.into(), protocol]).into())
}
