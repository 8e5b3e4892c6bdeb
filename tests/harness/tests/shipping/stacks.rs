//! What a program that fails tells its user, and a debugger.

use crate::support::{Expect, Sandbox};

const LEDGER: &str = "export class Ledger {
  total = 0;
  add(amount: number): void {
    if (amount > 9000) throw new RangeError('too large');
    this.total += amount;
  }
}
";
const THROWS: &str = "import { Ledger } from './lib/ledger.ts';
function fill(ledger: Ledger): void {
  for (let amount = 0; amount < 10000; amount++) ledger.add(amount);
}
";
const FRAMES: &str = "RangeError: too large\n    at Ledger.add (lib/ledger.ts:4:30)\n    at fill (main.ts:3:57)\n";

fn project(last_lines: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{THROWS}{last_lines}"));
    sandbox.write("lib/ledger.ts", LEDGER);
    sandbox
}

fn fails_with_frames(target: &str) {
    let uncaught = project("fill(new Ledger());\n");
    let rejected = project("async function later() {\n  await null;\n  fill(new Ledger());\n}\nlater();\n");
    for (sandbox, caller) in [(uncaught, "    at main.ts:5:1\n"), (rejected, "    at later (main.ts:7:3)\n")] {
        for flags in ["-O2", "-O0", "-g"] {
            sandbox.chad(&format!("build main.ts -o program {flags} --target {target}")).succeeds();
            sandbox.command("/usr/lib/llvm-22/bin/llvm-strip").arg("program").succeeds();
            sandbox.launcher(target, "program").is_refused(&[&format!("{FRAMES}{caller}")]);
        }
    }
}

#[test]
fn uncaught_errors_and_rejections_show_their_frames_after_strip() {
    fails_with_frames("x86_64-linux");
}

#[test]
fn frames_show_on_aarch64() {
    fails_with_frames("aarch64-linux");
}

#[test]
#[ignore = "its SDK is installed only for the full run"]
fn frames_show_on_riscv64() {
    fails_with_frames("riscv64-linux");
}

#[test]
fn gdb_breaks_on_a_typescript_line_and_shows_a_backtrace() {
    let sandbox = project("fill(new Ledger());\n");
    for level in ["-O2", "-O0"] {
        sandbox.chad(&format!("build main.ts -o program -g {level}")).succeeds();
        let session =
            sandbox.shell("gdb -batch -nx -ex 'break ledger.ts:5' -ex run -ex backtrace ./program").succeeds();
        let frames: Vec<&str> = session.lines().filter(|line| line.starts_with('#')).collect();
        let expected = ["Ledger.add () at lib/ledger.ts:5", "fill () at main.ts:3", "<module> () at main.ts:5"];
        let mut rest = frames.iter();
        assert!(expected.iter().all(|wanted| rest.any(|frame| frame.ends_with(wanted))), "{level}:\n{session}");
        assert!(session.contains("this.total += amount;"), "{level}:\n{session}");
    }
}
