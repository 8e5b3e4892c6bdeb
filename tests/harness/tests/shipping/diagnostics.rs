//! Type checking, and how errors are shown.

use crate::support::server::{Server, send};
use crate::support::{Expect, HELLO, Sandbox, tree};
use chad_harness::{checkout, tool};
use std::fs;

const WRONG: &str = "const port: number = '80';\n";

type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;

/// A file of `tests/diagnostics` has a description, then files that each begin `--- path`, then `$ chad` commands with
/// what they print. Returns it with what they print now.
fn replay(snapshot: &str) -> String {
    let (project, transcript) = snapshot.split_at(snapshot.find("\n$ chad ").unwrap() + 1);
    let sandbox = Sandbox::new();
    for file in project.split("\n--- ").skip(1) {
        let (path, content) = file.split_once('\n').unwrap();
        sandbox.write(path, content);
    }
    let (before, mut replayed) = (tree(&sandbox.path("")), project.to_owned());
    for arguments in transcript.lines().filter_map(|line| line.strip_prefix("$ chad ")) {
        let outcome = sandbox.checking(arguments).outcome();
        let stdout: String = outcome.stdout.lines().map(|line| format!("stdout: {line}\n")).collect();
        replayed += &format!("$ chad {arguments}\n{}{stdout}{}\n", outcome.stderr, outcome.status);
    }
    assert!(tree(&sandbox.path("")) == before, "files were written:\n{replayed}");
    replayed.replace(&*sandbox.path("").canonicalize().unwrap().to_string_lossy(), "/project")
}

#[test]
fn diagnostics_match_their_snapshots() {
    Sandbox::new().chad("sdk checker").succeeds();
    let mut changes = String::new();
    for (name, content) in tree(&checkout().join("tests/diagnostics")) {
        let expected = String::from_utf8(content).unwrap();
        let replayed = replay(&expected);
        if std::env::var_os("CHAD_TEST_RECORD").is_some() {
            fs::write(checkout().join("tests/diagnostics").join(name), replayed).unwrap();
        } else if replayed != expected {
            changes += &format!("{} is now:\n{replayed}\n", name.display());
        }
    }
    assert!(changes.is_empty(), "{changes}CHAD_TEST_RECORD=1 accepts this.");
}

#[test]
fn a_type_error_leaves_the_earlier_output() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.checking("build main.ts -o program").succeeds();
    let earlier = sandbox.read("program");
    sandbox.write("main.ts", WRONG);
    sandbox.checking("build main.ts -o program").is_refused(&["main.ts:1:7: error[TS2322]"]);
    assert!(sandbox.read("program") == earlier);
}

#[test]
fn a_bom_crlf_and_utf_16_change_nothing() {
    let utf_16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect();
    let encodings: [Encode; 4] = [
        &|text| format!("\u{feff}{text}").into(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| utf_16(text, u16::to_le_bytes),
        &|text| utf_16(text, u16::to_be_bytes),
    ];
    for encode in encodings {
        let sandbox = Sandbox::new();
        sandbox.write("a (1)/tsconfig.json", encode("{\n// é\n\"compilerOptions\": { \"noUnusedLocals\": true } }\n"));
        sandbox.write("a (1)/main.ts", encode("const first = 1;\n/* é𝒳 */ const second = 2;\nexport {};\n"));
        let places = ["a (1)/main.ts:1:7: error[TS6133]", "a (1)/main.ts:2:17: error[TS6133]", "2 | /* é𝒳 */ const"];
        sandbox.checking("check 'a (1)/main.ts'").is_refused(&places);
    }
}

#[test]
fn colour_is_only_for_terminals() {
    let sandbox = Sandbox::with(WRONG);
    let on_terminal = |settings: &str| {
        let mut script = sandbox.shell(&format!("script -qec '{settings} \"$CHAD\" check main.ts' /dev/null"));
        script.env("CHAD", tool("CHAD")).env("CHAD_HOME", tool("CHAD_HOME")).outcome().stdout
    };
    assert!(on_terminal("TERM=xterm").contains("\x1b[1mmain.ts:1:7\x1b[0m: \x1b[1;31merror[TS2322]\x1b[0m: Type"));
    let piped = sandbox.checking("check main.ts").env("TERM", "xterm").outcome().stderr;
    for plain in [on_terminal("TERM=xterm NO_COLOR=1"), on_terminal("TERM=dumb"), piped] {
        assert!(plain.contains("main.ts:1:7: error[TS2322]") && !plain.contains('\x1b'), "{plain}");
    }
}

#[test]
fn a_checker_that_cannot_run_names_the_way_out() {
    let sandbox = Sandbox::with(HELLO);
    let chad = |arguments: &str| {
        let mut chad = sandbox.checking(arguments);
        chad.env("CHAD_CACHE_DIR", sandbox.path("cache"));
        chad
    };
    let checker = format!("{}/typescript/lib/tsc", chad("sdk checker").succeeds().trim_end());
    sandbox.command("chmod").args(["a-x", &checker]).succeeds();
    chad("run main.ts").is_refused(&["error[checker]: cannot start the type checker", "--no-check"]);
    assert_eq!(chad("run main.ts --no-check").succeeds(), "hello\n");
    fs::remove_file(checker).unwrap();
    assert_eq!(chad("run main.ts").succeeds(), "hello\n", "a missing file is unpacked again");
}

#[test]
fn the_released_chad_checks_types_offline_in_an_empty_root() {
    let sandbox = Sandbox::new();
    sandbox.write("root/main.ts", format!("{WRONG}process.exit(port);\n"));
    sandbox.command("cp").arg(&crate::support::release::RELEASE.chad).arg("root").succeeds();
    let mut unshare = sandbox.command("unshare");
    unshare.args(["--map-root-user", "--root=root", "/chad", "check", "main.ts", "--offline"]);
    unshare.is_refused(&["main.ts:1:7: error[TS2322]"]);
}

#[test]
fn the_checker_comes_from_the_configured_registry_and_must_match_its_checksum() {
    let registry = Server::http(|_, stream| send(stream, "200 OK", b"another package"));
    let sandbox = Sandbox::new();
    // A machine with no npm.
    let tools = "awk curl cut dirname grep mkdir mktemp mv rm sed sha256sum uname";
    sandbox.shell(&format!("mkdir bin; for tool in {tools}; do ln -s \"$(command -v $tool)\" bin; done")).succeeds();
    let fetch = || {
        let mut fetch = sandbox.command(checkout().join("scripts/fetch-checker"));
        fetch.env("PATH", sandbox.path("bin")).arg("packages");
        fetch
    };
    let request =
        |folder: &str| [format!("GET /{folder}/@typescript/typescript-linux-x64/-/typescript-linux-x64-7.1.2.tgz")];
    fs::write(sandbox.home().join(".npmrc"), format!("; ours\r\nregistry = {}/${{TEAM}}/\r\n", registry.url)).unwrap();
    fetch().env("TEAM", "file").is_refused(&["does not match its SHA-256"]);
    assert_eq!(registry.take_requests(), request("file"));
    fetch()
        .env("NPM_CONFIG_REGISTRY", format!("{}/variable", registry.url))
        .is_refused(&["does not match its SHA-256"]);
    assert_eq!(registry.take_requests(), request("variable"));
    assert!(tree(&sandbox.path("packages")).is_empty());
}

#[test]
fn the_examples_and_the_benchmarks_pass_the_check() {
    for folder in ["examples", "tests/bench"].map(|folder| checkout().join(folder)) {
        let programs = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        for program in programs.filter(|path| path.extension().is_some_and(|extension| extension == "ts")) {
            Sandbox::new().checking("check").arg(program).succeeds();
        }
    }
}
