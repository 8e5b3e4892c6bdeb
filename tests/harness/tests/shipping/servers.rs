//! Servers that hold: `httpServe` and `node:http`, seen through plain sockets.

use crate::support::{Expect, Sandbox};
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

const MIB: usize = 1 << 20;
/// It only stops a hang.
const DEADLINE: Duration = Duration::from_secs(300);
const KINDS: [&str; 2] = ["httpServe", "node:http"];

const SOURCE: &str = r#"
    import { createServer } from "node:http";
    import { Readable } from "node:stream";
    import { wsBroadcast } from "chadscript/http";
    const large = "x".repeat(1 << 20);
    const idle = Number(process.env.CHAD_HTTP_IDLE_TIMEOUT ?? 300000);
    const echo = (path, body) => JSON.stringify({ path, words: body.split(" ").reverse() });
    function handle(req) {
      if (req.path === "/throw") throw new Error("broken");
      if (req.path === "/flood") for (let i = 0; i < 200; i++) wsBroadcast(large);
      const response = { status: 200, body: req.path === "/large" ? large : echo(req.path, req.body) };
      return req.path.endsWith("7") ? Promise.resolve(response) : response;
    }
    if (process.argv[2] === "httpServe") httpServe(0, handle, () => "");
    const options = { keepAliveTimeout: idle, headersTimeout: idle, connectionsCheckingInterval: 50 };
    const server = createServer(options, async (req, res) => {
      if (req.url === "/large") return res.end(large);
      if (req.url === "/endless") return Readable.from((function* () { for (;;) yield large; })()).pipe(res);
      if (req.url === "/unread") return;
      const chunks = await req.toArray().catch(() => []);
      res.end(echo(req.url, Buffer.concat(chunks).toString()));
    });
    server.listen(0, "127.0.0.1", () => console.log(server.address().port));"#;

/// The executable, which is built once.
static PROGRAM: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let sandbox = Sandbox::with(SOURCE);
    sandbox.build();
    sandbox.read("program")
});

struct Server {
    child: Child,
    port: u16,
    _sandbox: Sandbox,
}

impl Server {
    fn start(kind: &str, variables: &[(&str, &str)]) -> Server {
        Server::start_after("", kind, variables)
    }

    /// `prelude` is run by the shell that becomes the server.
    fn start_after(prelude: &str, kind: &str, variables: &[(&str, &str)]) -> Server {
        let sandbox = Sandbox::new();
        sandbox.write("bytes", &*PROGRAM);
        // A file that this process has written may still be open in another test's child, and could not be run.
        let mut shell = sandbox.shell(&format!("install bytes program; {prelude} exec ./program {kind}"));
        let mut child =
            shell.envs(variables.iter().copied()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let port = line.split_whitespace().last().expect("the server has started").parse().unwrap();
        Server { child, port, _sandbox: sandbox }
    }

    fn send(&self, request: &str) -> Client {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(DEADLINE)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        Client(BufReader::new(stream))
    }

    #[track_caller]
    fn assert_serving(&self) {
        assert_eq!(self.send(&post("/a", "b c")).response(), (200, r#"{"path":"/a","words":["c","b"]}"#.into()));
    }

    /// `field` is `VmRSS` for now, or `VmHWM` for the peak.
    fn memory(&self, field: &str) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap() << 10
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    /// The status and the body.
    fn response(&mut self) -> (u16, String) {
        let head: Vec<_> = self.0.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        self.0.read_exact(&mut body).unwrap();
        (head[0][9..12].parse().unwrap(), String::from_utf8(body).unwrap())
    }

    /// Reads until the server closes, and gives the number of bytes.
    fn await_close(&mut self) -> usize {
        let mut rest = Vec::new();
        let result = self.0.read_to_end(&mut rest).map_err(|error| error.kind());
        assert!(matches!(result, Ok(_) | Err(ErrorKind::ConnectionReset)), "{result:?}");
        rest.len()
    }

    /// Sends this over and over, and says whether the server stopped taking it before 256 MiB.
    fn is_held_back(&mut self, text: &str) -> bool {
        let block = text.repeat(MIB / text.len());
        self.0.get_ref().set_write_timeout(Some(Duration::from_secs(1))).unwrap();
        (0..256).any(|_| {
            self.0.get_mut().write_all(block.as_bytes()).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
        })
    }
}

fn get(path: &str) -> String {
    format!("GET {path} HTTP/1.1\r\nHost: a\r\n\r\n")
}

fn post_head(path: &str, length: usize) -> String {
    format!("POST {path} HTTP/1.1\r\nHost: a\r\nContent-Length: {length}\r\n\r\n")
}

fn post(path: &str, body: &str) -> String {
    post_head(path, body.len()) + body
}

const UPGRADE: &str = "GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\
                       Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n";

#[test]
fn a_head_above_the_limit_gets_431() {
    for kind in KINDS {
        let server = Server::start(kind, &[]);
        let padded = |size: usize| format!("GET / HTTP/1.1\r\nHost: a\r\nPad: {}\r\n\r\n", "a".repeat(size));
        assert_eq!(server.send(&padded(16_000)).response().0, 200, "{kind}");
        let mut client = server.send(&padded(16_400));
        assert_eq!(client.response().0, 431, "{kind}");
        client.await_close();
        server.assert_serving();
    }
}

#[test]
fn a_body_above_the_limit_gets_413() {
    let server = Server::start("httpServe", &[]);
    assert_eq!(server.send(&post_head("/", 16 * MIB + 1)).response().0, 413);
    // The reply must survive a client that reads only when it has sent everything.
    assert_eq!(server.send(&post("/", &"a".repeat(17 * MIB))).response().0, 413);
    assert_eq!(server.send(&post("/large", &"a".repeat(16 * MIB))).response().0, 200);

    let server = Server::start("httpServe", &[("CHAD_HTTP_MAX_BODY_SIZE", "5")]);
    let chunked = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n3\r\nabc\r\n";
    assert_eq!(server.send(chunked).response().0, 413);
    let mut socket = server.send(UPGRADE);
    assert_eq!(socket.response().0, 101);
    socket.0.get_mut().write_all(b"\x81\x86").unwrap();
    let mut close = Vec::new();
    socket.0.read_to_end(&mut close).unwrap();
    assert_eq!(close, b"\x88\x02\x03\xf1");
    server.assert_serving();
}

#[test]
fn an_idle_connection_is_closed() {
    for kind in KINDS {
        let server = Server::start(kind, &[("CHAD_HTTP_IDLE_TIMEOUT", "500")]);
        for mut client in [server.send(""), server.send("GET / HT"), server.send(&get("/"))] {
            client.await_close();
        }
        let mut dripping = server.send("GET / HTTP/1.1\r\nPad: ");
        let drip = |_| (thread::sleep(Duration::from_millis(50)), dripping.0.get_mut().write_all(b"a")).1.is_err();
        assert!((0..6000).any(drip), "{kind}");
    }
    let server = Server::start("httpServe", &[("CHAD_HTTP_IDLE_TIMEOUT", "500")]);
    let mut socket = server.send(UPGRADE);
    assert_eq!((socket.response().0, socket.await_close()), (101, 2), "one ping, and no more");
}

#[test]
fn a_handler_that_throws_gives_500() {
    let server = Server::start("httpServe", &[]);
    let mut client = server.send(&(get("/throw") + &get("/")));
    assert_eq!([client.response().0, client.response().0], [500, 200]);
}

#[test]
fn a_client_that_does_not_read_is_not_read() {
    for kind in KINDS {
        let server = Server::start(kind, &[]);
        let mut client = server.send("");
        assert!(client.is_held_back(&get("/large")), "{kind}");
        server.assert_serving();
        assert!(server.memory("VmHWM") < 64 * MIB, "{kind}: {}", server.memory("VmHWM"));
        assert!((0..30).all(|_| client.response().1.len() == MIB), "{kind}");
    }
}

#[test]
fn streams_wait_for_the_slower_side() {
    let server = Server::start("node:http", &[]);
    let _reader = server.send(&get("/endless"));
    assert!(server.send(&post_head("/unread", 1000 * MIB)).is_held_back("a"));
    assert!(server.memory("VmHWM") < 64 * MIB, "{}", server.memory("VmHWM"));
}

#[test]
fn a_websocket_that_falls_behind_is_dropped() {
    let server = Server::start("httpServe", &[]);
    let mut socket = server.send(UPGRADE);
    assert_eq!([socket.response().0, server.send(&get("/flood")).response().0], [101, 200]);
    assert!(socket.await_close() < 100 * MIB);
    assert!(server.memory("VmHWM") < 100 * MIB, "{}", server.memory("VmHWM"));
}

#[test]
fn a_server_outlives_a_lack_of_descriptors() {
    for kind in KINDS {
        let server = Server::start_after("ulimit -n 20;", kind, &[]);
        let mut clients: Vec<_> = (0..40).map(|_| server.send("")).collect();
        assert_eq!(clients[39].await_close(), 0, "{kind}");
        clients[0].0.get_mut().write_all(get("/").as_bytes()).unwrap();
        assert_eq!(clients[0].response().0, 200, "{kind}");
    }
}

#[test]
fn r4_a_client_may_leave_early() {
    for kind in KINDS {
        let server = Server::start(kind, &[]);
        for _ in 0..5 {
            for request in [String::new(), "GET / HT".into(), post_head("/", 9) + "half", get("/7"), UPGRADE.into()] {
                server.send(&request);
            }
            // Closing with input unread resets the connection.
            for request in [get("/large").repeat(20), get("/endless")] {
                server.send(&request).0.get_mut().read_exact(&mut [0; 10]).unwrap();
            }
            server.assert_serving();
        }
    }
}

/// Checks every reply until told to stop. Connections come and go.
fn load(server: &Server, stop: &AtomicBool) {
    while !stop.load(Ordering::Relaxed) {
        let mut client = server.send("");
        for index in (0..200).take_while(|_| !stop.load(Ordering::Relaxed)) {
            let word = "é".repeat(index * 7);
            client.0.get_mut().write_all(post(&format!("/{index}"), &format!("{word} {index}")).as_bytes()).unwrap();
            assert_eq!(client.response(), (200, format!(r#"{{"path":"/{index}","words":["{index}","{word}"]}}"#)));
        }
    }
}

/// `CHAD_TEST_SOAK_SECONDS` sets its length.
#[test]
#[ignore = "it takes ten minutes: tests/run --full"]
fn r2_a_server_under_load_stays_right_and_does_not_grow() {
    let length = Duration::from_secs(std::env::var("CHAD_TEST_SOAK_SECONDS").map_or(600, |text| text.parse().unwrap()));
    let soak = |kind: &str, variables: &[(&str, &str)]| {
        let (mut server, stop) = (Server::start(kind, variables), AtomicBool::new(false));
        let [early, late] = thread::scope(|scope| {
            (0..4).for_each(|_| _ = scope.spawn(|| load(&server, &stop)));
            let sizes = [length / 5, length * 4 / 5].map(|pause| (thread::sleep(pause), server.memory("VmRSS")).1);
            stop.store(true, Ordering::Relaxed);
            sizes
        });
        assert!(late * 5 <= early * 6, "{kind} {variables:?} grew from {early} to {late} bytes");
        Sandbox::new().shell(&format!("kill -TERM {}", server.child.id())).succeeds();
        assert_eq!(server.child.wait().unwrap().signal(), Some(15), "{kind}");
    };
    thread::scope(|scope| {
        for kind in KINDS {
            scope.spawn(move || soak(kind, &[]));
            scope.spawn(move || soak(kind, &[("CHAD_GC_STRESS", "1")]));
        }
    });
}
