//! Loopback servers that can misbehave in any way a test likes.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, thread};

pub trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

/// It lives until the tests end.
pub struct Server {
    pub url: String,
    /// What each connection asked for, such as `GET /SHA256SUMS`.
    log: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// `respond` gets the path of each request.
    pub fn http(respond: impl Fn(&str, &mut dyn Stream) -> io::Result<()> + Send + Sync + 'static) -> Server {
        Server::listen("http", move |mut socket, log| respond(&read_request(&mut socket, log)?, &mut socket))
    }

    /// Also returns the certificate of the private CA that vouches for it.
    pub fn https(
        respond: impl Fn(&str, &mut dyn Stream) -> io::Result<()> + Send + Sync + 'static,
    ) -> (Server, String) {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.distinguished_name.push(DnType::CommonName, "Test CA");
        let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let names = CertificateParams::new(["127.0.0.1", "localhost"].map(str::to_owned)).unwrap();
        let chain = vec![names.signed_by(&key, &authority).unwrap().into()];
        #[expect(deprecated, reason = "ring is the only provider compiled in")]
        let config = ServerConfig::builder().with_no_client_auth().with_single_cert(chain, key.into());
        let config = Arc::new(config.unwrap());
        let server = Server::listen("https", move |socket, log| {
            let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
            respond(&read_request(&mut stream, log)?, &mut stream)?;
            stream.conn.send_close_notify();
            stream.flush()
        });
        (server, authority.pem())
    }

    /// Tunnels `CONNECT` requests, to loopback only.
    pub fn proxy() -> Server {
        Server::listen("http", |mut client, log| {
            let port = read_request(&mut client, log)?.rsplit(':').next().unwrap().parse().unwrap();
            let mut origin = TcpStream::connect(SocketAddr::from(([127, 0, 0, 1], port)))?;
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            let (mut from_client, mut to_origin) = (client.try_clone()?, origin.try_clone()?);
            thread::spawn(move || io::copy(&mut from_client, &mut to_origin));
            io::copy(&mut origin, &mut client)?;
            client.shutdown(Shutdown::Write)
        })
    }

    fn listen(
        scheme: &str,
        serve: impl Fn(TcpStream, &Mutex<Vec<String>>) -> io::Result<()> + Send + Sync + 'static,
    ) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Server { url: format!("{scheme}://{}", listener.local_addr().unwrap()), log: Arc::default() };
        let shared = Arc::new((serve, server.log.clone()));
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let shared = shared.clone();
                thread::spawn(move || (shared.0)(socket, &shared.1));
            }
        });
        server
    }

    /// The requests since the last call.
    pub fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.log.lock().unwrap())
    }
}

fn read_request(stream: &mut dyn Stream, log: &Mutex<Vec<String>>) -> io::Result<String> {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte)?;
        head.push(byte[0]);
    }
    let head = String::from_utf8_lossy(&head);
    let words: Vec<_> = head.split(' ').take(2).collect();
    log.lock().unwrap().push(words.join(" "));
    Ok(words[1].to_owned())
}

/// Promises all of `body`, and sends only its first `length` bytes.
pub fn send_part(stream: &mut dyn Stream, status: &str, body: &[u8], length: usize) -> io::Result<()> {
    write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len())?;
    stream.write_all(&body[..length])
}

pub fn send(stream: &mut dyn Stream, status: &str, body: &[u8]) -> io::Result<()> {
    send_part(stream, status, body, body.len())
}

pub fn send_file(stream: &mut dyn Stream, folder: &Path, path: &str) -> io::Result<()> {
    match fs::read(folder.join(path.trim_start_matches('/'))) {
        Ok(body) => send(stream, "200 OK", &body),
        Err(_) => send(stream, "404 Not Found", b""),
    }
}

/// Says nothing more until the client leaves.
pub fn stall(stream: &mut dyn Stream) -> io::Result<()> {
    stream.read(&mut [0]).map(drop)
}
