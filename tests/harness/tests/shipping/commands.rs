//! The command line, and bad input.

use crate::support::{Expect, HELLO, Sandbox, TARGETS, contains};
use std::process::Stdio;

#[test]
fn wrong_usage_exits_2_and_an_unknown_target_suggests_the_nearest() {
    let sandbox = Sandbox::with(HELLO);
    for arguments in ["", "build", "bulid main.ts", "build main.ts -O7", "sdk remove"] {
        assert_eq!(sandbox.chad(arguments).outcome().status.code(), Some(2), "{arguments}");
    }
    let refusal = sandbox.chad("build main.ts --target arch64-linux").outcome();
    assert_eq!(refusal.status.code(), Some(2));
    assert!(refusal.stderr.contains("did you mean `aarch64-linux`?"), "{}", refusal.stderr);
    assert!(TARGETS.iter().all(|target| refusal.stderr.contains(target)));
    assert!(sandbox.chad("--version").succeeds().starts_with("chad 0."));
}

#[test]
fn outputs_are_named_after_the_entry() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.chad("build main.ts").succeeds();
    sandbox.chad("build main.ts --target linux-arm64,x86_64-unknown-linux-musl -o out").succeeds();
    assert!(sandbox.read(".build/main") == sandbox.read("out/main-x86_64-linux"));
    assert_eq!(sandbox.launcher("aarch64-linux", "out/main-aarch64-linux").succeeds(), "hello\n");
}

#[test]
fn run_passes_arguments_and_exits_as_the_program_does() {
    let sandbox = Sandbox::with("console.log(process.arch, process.argv.slice(2).join('|')); process.exitCode = 7;");
    for (target, arch) in [("x86_64-linux", "x64"), ("aarch64-linux", "arm64")] {
        let mut chad = sandbox.chad(&format!("run main.ts --target {target} -- --help -O0"));
        let outcome = chad.env("PATH", "/usr/bin").outcome();
        assert_eq!((outcome.status.code(), outcome.stdout), (Some(7), format!("{arch} --help|-O0\n")));
    }
    sandbox.chad("run main.ts --target aarch64-macos").is_refused(&["cannot run on this machine"]);
}

#[test]
fn bad_source_names_the_place_and_leaves_the_old_output() {
    let sandbox = Sandbox::with(HELLO);
    let mut program = sandbox.build();
    for (source, causes) in [
        ("const a = 1;\nconst b = ;\n", ["main.ts:2:11", "const b = ;"]),
        ("import { a } from './gone.ts';\nconsole.log(a);\n", ["main.ts:1:", "./gone.ts"]),
    ] {
        sandbox.write("main.ts", source);
        sandbox.chad("build main.ts -o program").is_refused(&causes);
        assert_eq!(program.succeeds(), "hello\n");
    }
    sandbox.chad("build absent.ts").is_refused(&["absent.ts"]);
}

#[test]
fn target_cpu_is_checked_and_used() {
    let sandbox =
        Sandbox::with("let x = process.argv.length / 3; for (let i = 0; i < 9; i++) x = x * 1.5 + i; console.log(x);");
    let expected = sandbox.build().succeeds();
    sandbox.chad("build main.ts --target-cpu haswell -o tuned").succeeds();
    assert!(sandbox.read("tuned") != sandbox.read("program"));
    assert_eq!(sandbox.command("qemu-x86_64").args(["-cpu", "max", "tuned"]).succeeds(), expected);
    for cpu in ["cortex-a72", "i686"] {
        sandbox.chad("build main.ts --target-cpu").arg(cpu).is_refused(&[cpu, "haswell"]);
    }
}

#[test]
fn symbols_are_kept_only_with_g() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.build();
    sandbox.chad("build main.ts -g -o debuggable").succeeds();
    assert!(contains(&sandbox.read("debuggable"), ".symtab") && !contains(&sandbox.read("program"), ".symtab"));
}

#[test]
fn r4_ir_does_not_mind_a_reader_that_leaves() {
    let sandbox = Sandbox::with(&HELLO.repeat(3000));
    assert!(sandbox.chad("ir main.ts -O0").succeeds().contains("hello"));
    let mut chad = sandbox.chad("ir main.ts -O0").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(chad.stdout.take());
    let output = chad.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn m4_odd_paths_a_bom_crlf_and_a_shebang() {
    let sandbox = Sandbox::new();
    let entry = "my [app] é/entrée (1).ts";
    sandbox.write("my [app] é/lib 日本.ts", "\u{feff}export const text = `a\r\nb é`;\r\n");
    sandbox.write(
        entry,
        "#!/usr/bin/env node\r\nimport { text } from './lib 日本.ts';\r\nconsole.log(JSON.stringify(text));\r\n",
    );
    sandbox.chad("build").arg(entry).succeeds();
    assert_eq!(sandbox.command(sandbox.path(".build/entrée (1)")).succeeds(), "\"a\\nb é\"\n");
    sandbox.write(entry, "\u{feff}// é\r\n\r\nlet é = ;\r\n");
    sandbox.chad("build").arg(entry).is_refused(&["entrée (1).ts:3:9", "let é = ;"]);
}

#[test]
fn m5_equal_file_names_and_crossed_aliases_bind_to_their_own_modules() {
    let sandbox = Sandbox::with(
        "import { name as label, label as name } from './a/util.ts';\n\
         import other, { name as otherName } from './b/util.ts';\n\
         import * as a from './a/util.ts';\n\
         console.log(name(), label(), otherName(), other(), a.default());",
    );
    for folder in ["a", "b"] {
        let source = "const own = 'X';\nexport function name() { return own + '.name'; }\n\
                      export function label() { return own + '.label'; }\nexport default () => own + '.default';";
        sandbox.write(&format!("{folder}/util.ts"), source.replace('X', folder));
    }
    assert_eq!(sandbox.build().succeeds(), "a.label a.name b.name b.default a.default\n");
}
