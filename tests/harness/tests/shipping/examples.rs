//! The programs in `examples/`, type-checked, built and used.

use crate::support::{Expect, Sandbox, contains};
use chad_harness::checkout;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

fn build(entry: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.checking("build -o program").arg(checkout().join("examples").join(entry)).succeeds();
    sandbox
}

#[test]
fn duplicates_finds_equal_files() {
    let sandbox = build("duplicates.ts");
    let long = "a".repeat(300_000);
    for (name, content) in [("a", &*long), ("b/a copy", &long), ("c", &format!("{}b", &long[1..])), ("d", "hi")] {
        sandbox.write(&format!("files/{name}"), content);
    }
    sandbox.write("files/b/.git/d", "hi");
    sandbox.shell("ln files/c files/hard; ln -s a files/soft").succeeds();
    let program = || sandbox.command(sandbox.path("program"));

    let report = "2 files of 300.0 kB\n  files/a\n  files/b/a copy\n\n2 files of 2 B\n  files/b/.git/d\n  files/d\n\n";
    assert_eq!(program().arg("files").succeeds(), format!("{report}The copies take 300.0 kB.\n"));
    let groups = program().args(["files", "--json", "--ignore", "**/.git"]).succeeds();
    assert_eq!(groups, "[{\"size\":300000,\"paths\":[\"files/a\",\"files/b/a copy\"]}]\n");
    program().arg("absent").is_refused(&["ENOENT", "absent"]);
    program().arg("--min-size=big").is_refused(&["--min-size", "big"]);
    program().arg("--min-size").is_refused(&["requires a value"]);

    // It hashes, and neither queries nor compresses.
    let executable = sandbox.read("program");
    for trace in ["sqlite_master", "incorrect header check", "Unknown frame descriptor"] {
        assert!(!contains(&executable, trace), "{trace}");
    }
}

struct Site {
    server: Child,
    port: u16,
}

impl Site {
    fn start(sandbox: &Sandbox) -> Site {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut program = sandbox.command(sandbox.path("program"));
        program.args(["--port", &port.to_string(), "--db", "news.db"]).stdout(Stdio::piped());
        let mut site = Site { server: program.spawn().unwrap(), port };
        let mut greeting = String::new();
        BufReader::new(site.server.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        assert_eq!(greeting, format!("HTTP server listening on port {port}\n"));
        site
    }

    /// The response's head and its body.
    fn ask(&self, line: &str, body: &str) -> (String, String) {
        let mut socket = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        let headers = "Host: localhost\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length";
        write!(socket, "{line} HTTP/1.1\r\n{headers}: {}\r\n\r\n{body}", body.len()).unwrap();
        let mut response = String::new();
        socket.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.to_owned(), body.to_owned())
    }

    #[track_caller]
    fn json(&self, line: &str, body: &str, status: u16) -> Value {
        let (head, body) = self.ask(line, body);
        assert!(head.starts_with(&format!("HTTP/1.1 {status} ")), "{head}\n{body}");
        serde_json::from_str(&body).unwrap()
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.server.kill().unwrap();
        self.server.wait().unwrap();
    }
}

#[test]
fn hackernews_serves_its_pages_and_keeps_votes_and_posts() {
    let sandbox = build("hackernews/app.ts");
    let site = Site::start(&sandbox);
    for (path, file, kind) in [("", "index.html", "html"), ("app.js", "app.js", "javascript")] {
        let (head, body) = site.ask(&format!("GET /{path}"), "");
        assert!(head.contains(&format!("text/{kind}")), "{head}");
        assert_eq!(body, std::fs::read_to_string(checkout().join("examples/hackernews/public").join(file)).unwrap());
    }
    assert!(site.ask("GET /app.ts", "").0.starts_with("HTTP/1.1 404 "));

    let first = site.json("GET /api/posts", "", 200)[0].clone();
    let voted = site.json(&format!("POST /upvote/{}", first["id"]), "", 200);
    assert_eq!(voted["points"], first["points"].as_i64().unwrap() + 1);
    site.json("POST /upvote/0+OR+1", "", 404);

    let title = "<b>é</b>'); DROP TABLE posts; --";
    let posted =
        site.json("POST /api/posts", &json!({ "title": title, "url": "https://example.com/" }).to_string(), 201);
    assert_eq!(posted["title"], title);
    for refused in
        ["{", "null", r#"{"title":" ","url":"https://example.com"}"#, r#"{"title":"a","url":"javascript:1"}"#]
    {
        assert!(site.json("POST /api/posts", refused, 400)["error"].is_string());
    }

    drop(site);
    let site = Site::start(&sandbox);
    assert_eq!(site.json("GET /api/posts", "", 200)[0], voted);
    assert_eq!(site.json("GET /api/posts?sort=new", "", 200)[0], posted);

    sandbox.command(sandbox.path("program")).args(["--port", "http"]).is_refused(&["--port", "http"]);
    let size = sandbox.read("program").len();
    assert!(size <= 5_000_000, "{size} bytes");
}
