use crate::support::release::RELEASE;
use crate::support::{Expect, HELLO, Sandbox, TARGETS, contains};
use chad_harness::{binary, tool};
use chad_target::Target;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::Stdio;
use std::time::Duration;

const WITH_ASSET: &str = "console.log(ChadScript.embedFile('./note.txt').length);";

/// Arithmetic that newer CPUs have instructions for, and enough garbage for several collections.
const WORKLOAD: &str = "
let kept: { n: number; text: string }[] = [];
let sum = 0;
for (let n = 0; n < 400000; n++) {
  const item = { n, text: 'item ' + n };
  if (n % 1000 === 0) kept.push(item);
  sum += Math.floor(n / 3) + Math.trunc(n * 0.7) + Math.clz32(n) + Math.round(Math.sqrt(n)) + item.text.length;
}
console.log(sum, kept.length, kept[399].text);";
const WORKLOAD_OUTPUT: &str = "82844804743 400 item 399000\n";

fn with_asset() -> Sandbox {
    let sandbox = Sandbox::with(WITH_ASSET);
    sandbox.write("note.txt", "0123456789".repeat(5000));
    sandbox
}

fn build_and_check(sandbox: &Sandbox, targets: &[&str]) {
    sandbox.chad("build main.ts -o out --target").arg(targets.join(",")).succeeds();
    for target in targets {
        binary::check(Target::find(target).unwrap(), &sandbox.read(&format!("out/main-{target}"))).unwrap();
    }
}

#[test]
fn e1_every_installed_target_builds_with_an_empty_path() {
    let sandbox = Sandbox::with(HELLO);
    let list = sandbox.chad("sdk list").succeeds();
    let rows = list.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    let installed: Vec<_> = rows.filter(|row| row[1] == "installed").map(|row| row[0]).collect();
    assert!(TARGETS.iter().all(|target| installed.contains(target)), "{list}");
    build_and_check(&sandbox, &installed);
}

fn hello_world_is_small_for(targets: &[&str]) {
    let sandbox = Sandbox::with(HELLO);
    build_and_check(&sandbox, targets);
    for target in targets {
        let size = sandbox.read(&format!("out/main-{target}")).len();
        assert!(size <= 400_000, "{target}: {size} bytes");
    }
}

#[test]
fn hello_world_is_small_for_linux() {
    hello_world_is_small_for(&["x86_64-linux", "aarch64-linux"]);
}

#[test]
#[ignore = "needs optimised macOS SDKs: tests/run --full"]
fn hello_world_is_small_for_macos() {
    hello_world_is_small_for(&["x86_64-macos", "aarch64-macos"]);
}

#[test]
fn e2_programs_and_the_released_chad_are_static() {
    build_and_check(&Sandbox::with(HELLO), &["x86_64-linux", "aarch64-linux"]);
    binary::check(Target::host().unwrap(), &fs::read(&RELEASE.chad).unwrap()).unwrap();
}

#[test]
fn e2_the_released_chad_downloads_builds_and_runs_in_an_empty_root() {
    let sandbox = Sandbox::new();
    sandbox.write("root/main.ts", HELLO);
    sandbox.command("cp").arg(&RELEASE.chad).arg("root").succeeds();
    let mut unshare = sandbox.command("unshare");
    assert_eq!(unshare.args(["--map-root-user", "--root=root", "/chad", "run", "main.ts"]).succeeds(), "hello\n");
}

#[test]
fn e3_e4_macho_files_end_in_a_correct_signature() {
    for sandbox in [Sandbox::with(HELLO), with_asset()] {
        build_and_check(&sandbox, &["aarch64-macos", "x86_64-macos", "universal-macos"]);
        let mut altered = sandbox.read("out/main-aarch64-macos");
        altered[20_000] ^= 1;
        assert!(binary::check(Target::find("aarch64-macos").unwrap(), &altered).is_err());
    }
}

#[test]
fn e5_e6_old_cpus_and_large_pages() {
    let sandbox = Sandbox::with(WORKLOAD);
    build_and_check(&sandbox, &["x86_64-linux", "aarch64-linux"]);
    for command in [
        "qemu-x86_64 -cpu qemu64 out/main-x86_64-linux",
        "qemu-aarch64 -cpu cortex-a53 out/main-aarch64-linux",
        "qemu-aarch64 -p 16384 out/main-aarch64-linux",
        "qemu-aarch64 -p 65536 out/main-aarch64-linux",
    ] {
        assert_eq!(sandbox.shell(command).succeeds(), WORKLOAD_OUTPUT, "{command}");
    }
}

#[test]
fn e7_a_stripped_or_packed_program_keeps_its_assets() {
    let sandbox = with_asset();
    for (flags, shrink) in [("-g", "strip"), ("", "strip"), ("", "$(command -v upx-ucl upx | head -n 1) -q")] {
        sandbox.chad(&format!("build main.ts {flags} -o program")).succeeds();
        sandbox.shell(&format!("{shrink} program")).env("PATH", tool("PATH")).succeeds();
        assert_eq!(sandbox.command(sandbox.path("program")).succeeds(), "50000\n", "{shrink}");
    }
}

#[test]
fn e8_the_folder_home_and_file_times_leave_no_trace() {
    let sandboxes = [Sandbox::new(), Sandbox::new()];
    for (sandbox, (folder, year)) in sandboxes.iter().zip([("one", 2001), ("two/deeper", 2020)]) {
        let source = "import { f } from './lib/f.ts';\nChadScript.embedDir('./data');\nf();";
        sandbox.write(&format!("{folder}/main.ts"), source);
        sandbox.write(&format!("{folder}/lib/f.ts"), "export function f() { throw new Error('here'); }");
        for name in if year == 2001 { ["a", "b", "c"] } else { ["c", "a", "b"] } {
            sandbox.write(&format!("{folder}/data/{name}"), name);
        }
        sandbox.shell(&format!("find {folder} -exec touch -d {year}-01-01 {{}} +")).succeeds();
    }
    let build = |sandbox: &Sandbox| sandbox.chad(&format!("build -o out --target {}", TARGETS.join(",")));
    build(&sandboxes[0]).arg("one/main.ts").succeeds();
    build(&sandboxes[1]).arg(sandboxes[1].path("two/deeper/main.ts")).env("TZ", "Asia/Tokyo").succeeds();
    let private = [sandboxes[1].path(""), tool("CHAD_HOME"), tool("CHAD_CACHE_DIR"), tool("HOME").join(".cargo")];
    for target in TARGETS {
        let [first, second] = sandboxes.each_ref().map(|sandbox| sandbox.read(&format!("out/main-{target}")));
        assert!(first == second, "{target} differs");
        assert!(!private.iter().any(|path| contains(&second, &path.to_string_lossy())), "{target} holds a path");
    }
}

#[test]
fn e9_an_output_never_replaces_a_source_an_asset_or_a_folder() {
    let sandbox =
        Sandbox::with("import './lib.ts';\nChadScript.embedFile('./note.txt');\nChadScript.embedDir('./public');");
    for name in ["lib.ts", "unrelated.ts", "note.txt", "public/page"] {
        sandbox.write(name, HELLO);
    }
    symlink("note.txt", sandbox.path("link")).unwrap();
    sandbox.shell("mkfifo tmp/pipe").succeeds();
    sandbox.chad("build main.ts -o tmp/pipe").is_refused(&["not an ordinary file"]);
    fs::remove_file(sandbox.path("tmp/pipe")).unwrap();
    let before = crate::support::tree(&sandbox.path(""));
    for output in ["main.ts", "public/../lib.ts", "unrelated.ts", "note.txt", "link", "public/page", "public", "new/"] {
        sandbox.chad("build main.ts -o").arg(output).is_refused(&[output]);
    }
    assert_eq!(crate::support::tree(&sandbox.path("")), before);
}

#[test]
fn e10_a_running_output_can_be_replaced() {
    let sandbox = Sandbox::with("console.log('up'); setTimeout(() => {}, 600000);");
    let mut running = sandbox.build().stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(running.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    sandbox.write("main.ts", HELLO);
    let rebuilt = sandbox.chad("build main.ts -o program").outcome();
    let was_running = running.try_wait().unwrap().is_none();
    running.kill().unwrap();
    running.wait().unwrap();
    assert!(rebuilt.status.success() && was_running, "{rebuilt:?}");
    assert_eq!(sandbox.command(sandbox.path("program")).succeeds(), "hello\n");
}

#[test]
fn e10_a_killed_build_leaves_a_whole_file() {
    let sandbox = with_asset();
    sandbox.build();
    let old = sandbox.read("program");
    sandbox.write("note.txt", vec![b'x'; 8 << 20]);
    sandbox.chad("build main.ts -o new").succeeds();
    let new = sandbox.read("new");
    // Each build gets longer than the last, until one ends by itself.
    let mut delay = Duration::from_millis(2);
    loop {
        let mut build = sandbox.chad("build main.ts -o program").spawn().unwrap();
        std::thread::sleep(delay);
        build.kill().unwrap();
        let ended = build.wait().unwrap().code().is_some();
        let found = sandbox.read("program");
        assert!(found == new || (found == old && !ended));
        if ended {
            break;
        }
        delay = delay * 5 / 4;
    }
}
