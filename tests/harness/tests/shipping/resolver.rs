//! Host names, from a DNS server of our own in a network that has nothing else.

use crate::support::{Expect, Sandbox};
use std::io::{Read, Write};
use std::net::{TcpListener, UdpSocket};
use std::process::Command;
use std::thread;

/// Set where the test runs itself again, inside the namespace.
const INSIDE: &str = "CHAD_TEST_IN_NAMESPACE";

const SOURCE: &str = r#"
    import { lookup } from "node:dns/promises";
    import { once } from "node:events";
    import net from "node:net";
    for (const name of ["listed", "short", "large.test", "unknown.test"]) {
      console.log(await lookup(name).then(({ address }) => address, (error) => error.message));
    }
    const server = net.createServer((socket) => socket.end()).listen(0, "127.0.0.3");
    await once(server, "listening");
    console.log(await once(net.connect(server.address().port, "short").resume(), "close"));
    console.log((await once(net.connect(80, "unknown.test"), "error"))[0].code);
    server.close();"#;

fn answer(query: &[u8], is_tcp: bool) -> Vec<u8> {
    const TRUNCATED: u8 = 2;
    const NO_SUCH_NAME: u8 = 3;
    let name_end = 12 + query[12..].iter().position(|&byte| byte == 0).unwrap();
    let mut reply = query[..name_end + 5].to_vec();
    reply[2..12].copy_from_slice(&[0x81, 0x80, 0, 1, 0, 0, 0, 0, 0, 0]);
    let mut last_byte = None;
    match &query[12..name_end] {
        b"\x05short\x06office\x04test" => last_byte = Some(3),
        b"\x05large\x04test" if is_tcp => last_byte = Some(4),
        b"\x05large\x04test" => reply[2] |= TRUNCATED,
        _ => reply[3] |= NO_SUCH_NAME,
    }
    let asks_for_ipv4 = query[name_end + 2] == 1;
    if let Some(last_byte) = last_byte.filter(|_| asks_for_ipv4) {
        reply[7] = 1;
        reply.extend([0xC0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 127, 0, 0, last_byte]);
    }
    reply
}

fn serve_names() {
    let (udp, tcp) = (UdpSocket::bind("127.0.0.1:53").unwrap(), TcpListener::bind("127.0.0.1:53").unwrap());
    thread::spawn(move || {
        let mut query = [0; 512];
        while let Ok((length, client)) = udp.recv_from(&mut query) {
            udp.send_to(&answer(&query[..length], false), client).unwrap();
        }
    });
    thread::spawn(move || {
        for mut stream in tcp.incoming().flatten() {
            let mut length = [0; 2];
            stream.read_exact(&mut length).unwrap();
            let mut query = vec![0; u16::from_be_bytes(length).into()];
            stream.read_exact(&mut query).unwrap();
            let reply = answer(&query, true);
            stream.write_all(&[&(reply.len() as u16).to_be_bytes()[..], &reply].concat()).unwrap();
        }
    });
}

#[test]
fn r6_names_resolve_by_the_hosts_file_a_search_domain_and_tcp() {
    if std::env::var_os(INSIDE).is_some() {
        Command::new("ip").args(["link", "set", "lo", "up"]).succeeds();
        serve_names();
        let expected = "127.0.0.2\n127.0.0.3\n127.0.0.4\ngetaddrinfo ENOTFOUND unknown.test\n[ false ]\nENOTFOUND\n";
        return assert_eq!(Command::new("chroot").args([".", "/program"]).succeeds(), expected);
    }
    let sandbox = Sandbox::with(SOURCE);
    sandbox.build();
    sandbox.write("etc/hosts", "127.0.0.2 listed\n");
    sandbox.write("etc/resolv.conf", "nameserver 127.0.0.1\nsearch office.test\n");
    let mut unshare = sandbox.command("unshare");
    unshare.env(INSIDE, "1").args(["--map-root-user", "--net"]).arg(std::env::current_exe().unwrap());
    assert!(unshare.arg("resolver::r6_").succeeds().contains(" 1 passed"));
}
