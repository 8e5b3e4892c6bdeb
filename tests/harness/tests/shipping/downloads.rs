//! `chad sdk install` against servers that fail.

use crate::support::release::{HOST, RELEASE};
use crate::support::server::{Server, send, send_file, send_part, stall};
use crate::support::{Expect, HELLO, Sandbox};
use std::fs;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

const OTHER: &str = "aarch64-linux";

fn archive(target: &str) -> Vec<u8> {
    fs::read(RELEASE.sdk_archive(target)).unwrap()
}

#[test]
fn s2_an_interrupted_install_counts_for_nothing() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.released("sdk install").succeeds();
    let size = archive(OTHER).len();
    for (length, delay) in [(0, 0), (size / 2, 0), (size - 1, 0), (size, 1), (size, 10), (size, 30)] {
        let (sent, is_sent) = mpsc::channel();
        let server = Server::http(move |_, stream| {
            send_part(stream, "200 OK", &archive(OTHER), length)?;
            sent.send(()).unwrap();
            stall(stream)
        });
        let mut install =
            sandbox.released_from(&server.url, "sdk install aarch64-linux").stderr(Stdio::null()).spawn().unwrap();
        is_sent.recv_timeout(Duration::from_secs(600)).unwrap();
        std::thread::sleep(Duration::from_millis(delay));
        install.kill().unwrap();
        install.wait().unwrap();
        // With every byte sent it may have got to the end, but then it is whole.
        assert!(sandbox.sdk_state(OTHER) == "available" || length == size);
        sandbox.released("sdk verify").succeeds();
        assert_eq!(sandbox.released("run main.ts --offline").succeeds(), "hello\n");
        if sandbox.sdk_state(OTHER) == "installed" {
            sandbox.released("sdk remove aarch64-linux").succeeds();
        }
    }
    sandbox.released("sdk install aarch64-linux").succeeds();
    assert!(!sandbox.kept_files().iter().any(|name| name.to_string_lossy().contains("partial")));
}

#[test]
fn s2_a_cut_connection_and_a_busy_server_are_tried_again() {
    let requests = AtomicUsize::new(0);
    let server = Server::http(move |path, stream| match requests.fetch_add(1, Ordering::SeqCst) {
        0 => send_part(stream, "200 OK", &archive(HOST), 1000),
        1 => send(stream, "503 Service Unavailable", b""),
        _ => send_file(stream, &RELEASE.folder, path),
    });
    Sandbox::new().released_from(&server.url, "sdk install").succeeds();
    assert_eq!(server.take_requests().len(), 3);
}

#[test]
fn s4_a_bad_reply_is_refused_with_its_cause() {
    let servers = [
        ("checksum", 1, Server::http(|_, stream| send(stream, "200 OK", &archive(OTHER)))),
        ("HTML page", 1, Server::http(|_, stream| send(stream, "200 OK", b"<!doctype html><title>Sign in</title>"))),
        ("404", 1, Server::http(|_, stream| send(stream, "404 Not Found", b""))),
        ("503", 3, Server::http(|_, stream| send(stream, "503 Service Unavailable", b""))),
        ("connection was cut", 3, Server::http(|_, stream| send_part(stream, "200 OK", &archive(HOST), 1000))),
        ("timed out", 3, Server::http(|_, stream| stall(stream))),
        (
            "timed out",
            3,
            Server::http(|_, stream| send_part(stream, "200 OK", &archive(HOST), 9).and_then(|()| stall(stream))),
        ),
    ];
    std::thread::scope(|scope| {
        for (cause, attempts, server) in &servers {
            scope.spawn(move || {
                let sandbox = Sandbox::with(HELLO);
                let timeout = if *cause == "timed out" { "2" } else { "300" };
                let mut build = sandbox.released_from(&server.url, "build main.ts -o program --no-check");
                build.env("CHAD_HTTP_TIMEOUT", timeout).is_refused(&[cause, &server.url]);
                assert_eq!(server.take_requests().len(), *attempts, "{cause}");
                assert!(sandbox.kept_files().is_empty() && !sandbox.path("program").exists(), "{cause}");
            });
        }
    });
}

#[test]
fn s5_a_proxy_sees_exactly_the_requests_it_should() {
    let (origin, origin_ca) = Server::https(|path, stream| send_file(stream, &RELEASE.folder, path));
    let origin_url = origin.url.replace("127.0.0.1", "localhost");
    let destination = origin_url.clone();
    let (front, front_ca) =
        Server::https(move |path, stream| send(stream, &format!("302 Found\r\nLocation: {destination}{path}"), b""));
    let proxy = Server::proxy();
    let [to_front, to_origin] = [&front.url, &origin_url].map(|url| url.replace("https://", "CONNECT "));
    for (proxy_variable, exempt_variable) in [("HTTPS_PROXY", "NO_PROXY"), ("https_proxy", "no_proxy")] {
        for (exempt, expected) in
            [("", vec![&*to_front, &to_origin]), ("localhost", vec![&to_front]), ("127.0.0.1,localhost", vec![])]
        {
            let sandbox = Sandbox::new();
            sandbox.write("ca.pem", format!("{origin_ca}{front_ca}"));
            let mut install = sandbox.released_from(&front.url, "sdk install");
            install
                .env("SSL_CERT_FILE", "ca.pem")
                .env(proxy_variable, &proxy.url)
                .env(exempt_variable, exempt)
                .succeeds();
            assert_eq!(proxy.take_requests(), expected, "{exempt_variable}={exempt}");
        }
    }
    Sandbox::new().released("sdk install").env("HTTPS_PROXY", &proxy.url).succeeds();
    assert!(proxy.take_requests().is_empty(), "plain http does not use HTTPS_PROXY");
}

#[test]
fn s6_a_private_ca_is_trusted_only_when_named() {
    let (server, authority) = Server::https(|path, stream| send_file(stream, &RELEASE.folder, path));
    let sandbox = Sandbox::new();
    sandbox.write("ca.pem", authority);
    sandbox.released_from(&server.url, "sdk install").is_refused(&["certificate", "SSL_CERT_FILE"]);
    assert!(server.take_requests().is_empty());
    sandbox.released_from(&server.url, "sdk install").env("SSL_CERT_FILE", "ca.pem").succeeds();
}
