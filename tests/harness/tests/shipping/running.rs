use crate::support::{Expect, Sandbox};
use std::io::{Read, Write, pipe};
use std::os::fd::OwnedFd;
use std::os::unix::{fs::symlink, net::UnixStream};
use std::process::Stdio;
use std::time::Duration;

#[test]
fn r1_annotations_change_nothing() {
    let annotated = "
        function counter()«: () => number» { let n«: number» = 0; return () => ++n; }
        const next = counter(); next();
        let total«: number» = 0;
        [1, 2, 3].forEach((x«: number») => { total += x; });
        const numbers«: number[]» = [1, 2];
        const beyond«: number» = numbers[5];
        const lie«: number» = '4'« as any as number»;
        console.log(next(), total, beyond, beyond + 1, numbers[-1], 'ab'[9], lie + 1, lie * 2);
        process.exitCode = 3;";
    let plain: String = annotated.split(['«', '»']).step_by(2).collect();
    for source in [annotated.replace(['«', '»'], ""), plain] {
        let outcome = Sandbox::with(&source).chad("run main.ts").outcome();
        assert_eq!(
            (outcome.status.code(), &*outcome.stdout),
            (Some(3), "2 6 undefined NaN undefined undefined 41 8\n")
        );
    }
}

#[test]
fn r3_every_byte_reaches_a_slow_reader() {
    let sandbox = Sandbox::with(
        "const line = 'x'.repeat(999);
         for (let i = 0; i < 5000; i++) console.log(line);
         process.stdout.write((line + '\\n').repeat(5000));
         if (process.argv[2] === 'exit') process.exit(4);
         if (process.argv[2] === 'throw') throw new Error('late');",
    );
    sandbox.build();
    for (ending, code) in [("return", 0), ("exit", 4), ("throw", 1)] {
        for channel in ["pipe", "non-blocking pipe", "non-blocking socket"] {
            let (mut reader, writer): (Box<dyn Read>, OwnedFd) = if channel.ends_with("pipe") {
                pipe().map(|(reader, writer)| (Box::new(reader) as _, writer.into())).unwrap()
            } else {
                UnixStream::pair().map(|(reader, writer)| (Box::new(reader) as _, writer.into())).unwrap()
            };
            if channel.starts_with("non-blocking") {
                rustix::fs::fcntl_setfl(&writer, rustix::fs::OFlags::NONBLOCK).unwrap();
            }
            let spawned =
                sandbox.command(sandbox.path("program")).arg(ending).stdout(writer).stderr(Stdio::null()).spawn();
            let mut received = Vec::new();
            while reader.by_ref().take(500_000).read_to_end(&mut received).unwrap() > 0 {
                std::thread::sleep(Duration::from_millis(5));
            }
            assert_eq!(spawned.unwrap().wait().unwrap().code(), Some(code), "{ending}, {channel}");
            assert!(
                received == ("x".repeat(999) + "\n").repeat(10_000).as_bytes(),
                "{ending}, {channel}: {}",
                received.len()
            );
        }
    }
}

#[test]
fn r4_a_reader_may_leave_early() {
    let sandbox = Sandbox::with(
        "const print = process.argv[2] === 'log' ? console.log : (text: string) => process.stdout.write(text);
         for (let i = 0; i < 1000; i++) print('x'.repeat(999));
         setTimeout(() => console.error('went on'), 1);",
    );
    sandbox.build();
    for (method, code, message) in [("log", 0, "went on"), ("write", 1, "write EPIPE")] {
        let writer = pipe().unwrap().1;
        let output = sandbox.command(sandbox.path("program")).arg(method).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{method}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{method}");
    }
}

#[test]
fn r5_deep_recursion_is_a_range_error() {
    let sandbox = Sandbox::with(
        "function attempt(action: () => unknown) {
           try { action(); console.log('done'); } catch (error) { console.log(error instanceof RangeError ? 'range' : error); }
         }
         function plain(n: number): number { return plain(n + 1) + 1; }
         function tail(n: number): number { return tail(n + 1); }
         function native(): unknown { return [1].map(native); }
         attempt(() => plain(0)); attempt(() => tail(0)); attempt(native);
         attempt(() => JSON.parse('['.repeat(100000) + ']'.repeat(100000)));
         let nested: unknown = [];
         for (let i = 0; i < 100000; i++) nested = [nested];
         attempt(() => JSON.stringify(nested));
         tail(0);",
    );
    for level in ["-O0", "-O2"] {
        sandbox.chad("build main.ts -o program").arg(level).succeeds();
        for limit in ["", "ulimit -s 512;"] {
            let outcome = sandbox.shell(&format!("{limit} exec ./program")).outcome();
            let lines: Vec<_> = outcome.stdout.lines().collect();
            assert!(
                matches!(lines[..], ["range", "range", "range", "range" | "done", "range" | "done"]),
                "{outcome:?}"
            );
            assert!(outcome.status.code() == Some(1) && outcome.stderr.contains("RangeError"), "{outcome:?}");
        }
    }
}

#[test]
fn r8_arguments_arrive_exactly() {
    let sandbox = Sandbox::with("console.log(JSON.stringify(process.argv.slice(2)));");
    let direct = sandbox.build();
    symlink("program", sandbox.path("link")).unwrap();
    let mut by_path = sandbox.command("program");
    by_path.env("PATH", sandbox.path(""));
    for mut command in [direct, by_path, sandbox.command(sandbox.path("link"))] {
        let printed = command.args(["program", "", "é 🎉", "--help", "--", "-e"]).succeeds();
        assert_eq!(printed, "[\"program\",\"\",\"é 🎉\",\"--help\",\"--\",\"-e\"]\n");
    }
}

#[test]
fn r7_a_missing_time_zone_is_reported() {
    let sandbox = Sandbox::with("console.log(new Date(0).getHours(), process.execPath);");
    sandbox.build();
    sandbox.shell("mkdir root && cp program root").succeeds();
    for (zone, hour, warns) in [("Asia/Tokyo", 0, true), ("JST-9", 9, false), ("UTC", 0, false)] {
        let mut unshare = sandbox.command("unshare");
        let output = unshare.env("TZ", zone).args(["--map-root-user", "--root=root", "/program"]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("{hour} /program\n"));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains(&format!("time zone {zone} is not")), warns);
    }
}

#[test]
fn r9_files_in_the_working_folder_change_nothing() {
    let sandbox = Sandbox::with(
        "console.log(process.env.SECRET, process.env.NODE_OPTIONS);
         process.loadEnvFile();
         console.log(process.env.SECRET);",
    );
    sandbox.build();
    sandbox.write(".env", "SECRET=read\nNODE_OPTIONS=--require=./preload.js\n");
    for name in ["package.json", "tsconfig.json", "node.config.json", "bunfig.toml", "preload.js", "main.ts"] {
        sandbox.write(name, "{ broken");
    }
    assert_eq!(sandbox.command(sandbox.path("program")).succeeds(), "undefined undefined\nread\n");
}

#[test]
fn r3_r4_standard_streams_serve_files_pipes_and_terminals() {
    let sandbox = Sandbox::with(
        "const { stdin, stdout } = process;
         stdout.on('error', (error) => process.exit(error.code === 'EPIPE' ? 0 : 9));
         if (process.argv[2] === 'copy') stdin.pipe(stdout);
         if (process.argv[2] === 'pause') stdin.once('data', (chunk) => console.log(`${chunk}`, stdin.pause().isTTY));
         if (process.argv[2] === 'unref') stdin.resume().unref();
         if (process.argv[2] === 'raw') console.log(stdin.setRawMode(true).isRaw, stdout.isTTY);
         if (process.argv[3] === 'killed') process.kill(process.pid, 'SIGTERM');",
    );
    sandbox.build();
    sandbox.write("large", (0..10_000_000).map(|index| (index % 251) as u8).collect::<Vec<u8>>());
    sandbox.shell("./program copy < large | ./program copy | (sleep 0.2; cmp - large)").succeeds();
    assert_eq!(sandbox.shell("yes | ./program copy | head -n 1").succeeds(), "y\n");
    // The input stays open, so these end only if they stop waiting for it.
    for (mode, expected) in [("pause", "a undefined\n"), ("unref", "")] {
        let (reader, mut writer) = pipe().unwrap();
        writer.write_all(b"a").unwrap();
        let output = sandbox.command(sandbox.path("program")).arg(mode).stdin(reader).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    }
    sandbox.write("session", "stty -g > before; ./program raw; ./program raw killed; stty -g > after");
    let shown = sandbox.shell("script -qec 'sh session' /dev/null").succeeds();
    assert_eq!(shown.matches("true").count(), 4, "{shown}");
    assert_eq!(sandbox.read("before"), sandbox.read("after"));
}
