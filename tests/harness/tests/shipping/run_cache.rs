//! `chad run`: its cache is used and never stale, and scripts get what is theirs.

use crate::support::{Expect, HELLO, SYSTEM_PATH, Sandbox};
use chad_harness::tool;
use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

const CACHED: &str = "Nothing has changed: running ";

/// Asserts that it prints `expected`, and goes on doing so from the cache. Returns the cached executable.
#[track_caller]
fn prints(sandbox: &Sandbox, arguments: &str, expected: &str) -> String {
    // A build that began just as a file was written is not kept.
    for _ in 0..3 {
        let outcome = sandbox.checking(&format!("run -O0 -v {arguments}")).outcome().succeeded().unwrap();
        assert_eq!(outcome.stdout.trim_end(), expected);
        if let Some(executable) = outcome.stderr.strip_prefix(CACHED) {
            return executable.trim_end().to_owned();
        }
    }
    panic!("it is never cached");
}

#[test]
fn sources_assets_and_resolution_are_never_stale() {
    let sandbox = Sandbox::new();
    let source = "import a from './a'; import b from 'b'; ChadScript.embedDir('site');\n\
                  console.log(a, b, ChadScript.getEmbeddedFile('deep/new') || '-');";
    sandbox.write("src/main.ts", source);
    sandbox.write("src/a.ts", "export default 1;");
    sandbox.write("src/site/deep/old", "");
    sandbox.write("node_modules/b/index.js", "module.exports = 1;");
    prints(&sandbox, "--no-check src/main.ts", "1 1 -");
    for (change, expected) in [
        (
            "cp -p src/a.ts old; echo 'export default 2' | dd of=src/a.ts bs=1 count=16 conv=notrunc; touch -r old src/a.ts",
            "2 1 -",
        ),
        ("echo 'export default 3' > src/a.js", "3 1 -"),
        ("printf x > src/site/deep/new", "3 1 x"),
        ("printf y > src/site/deep/new", "3 1 y"),
        (
            "cd node_modules/b; echo 'module.exports = 2' > two.js; echo '{\"main\": \"two.js\"}' > package.json",
            "3 2 y",
        ),
        (
            "mkdir -p src/node_modules 3 4; for n in 3 4; do echo \"module.exports = $n\" > $n/index.js; done; ln -s ../../3 src/node_modules/b",
            "3 3 y",
        ),
        ("ln -sfn ../../4 src/node_modules/b", "3 4 y"),
        ("echo '{\"compilerOptions\": {\"paths\": {\"b\": [\"./src/a.ts\"]}}}' > tsconfig.json", "3 2 y"),
    ] {
        sandbox.shell(change).succeeds();
        prints(&sandbox, "--no-check src/main.ts", expected);
    }
}

#[test]
fn what_only_the_type_checker_reads_is_never_stale() {
    let sandbox =
        Sandbox::with("import type { A } from 'a'; const a: A = 1; const b: B = { b: 2 }; console.log(a, b.b);");
    sandbox.write("tsconfig.json", r#"{ "extends": "./base.json" }"#);
    sandbox.write("base.json", r#"{ "compilerOptions": { "module": "preserve", "lib": ["esnext"] } }"#);
    sandbox.write("node_modules/@types/a/index.d.ts", "export type A = number;");
    sandbox.write("types/b.d.ts", "interface B { b: number }");
    sandbox.write("other.ts", "export {};");
    let executable = prints(&sandbox, "main.ts", "1 2");
    sandbox.write("unrelated.ts", "export const wrong: string = 1;");
    assert!(sandbox.checking("run -O0 -v main.ts").outcome().stderr.starts_with(CACHED));
    for (file, text) in [
        ("node_modules/@types/a/index.d.ts", "export type A = string;"),
        ("node_modules/a/index.d.ts", "export type A = string;"),
        ("types/b.d.ts", "interface B { b: string }"),
        ("types/new/c.d.ts", "interface B { c: number }"),
        ("other.ts", "export {}; declare global { interface B { c: number } }"),
        ("base.json", r#"{ "compilerOptions": { "types": ["absent"] } }"#),
    ] {
        let old = fs::read(sandbox.path(file));
        sandbox.write(file, text);
        sandbox.checking("run -O0 main.ts").is_refused(&["error[TS"]);
        old.map_or_else(|_| fs::remove_file(sandbox.path(file)), |old| fs::write(sandbox.path(file), old)).unwrap();
        assert_eq!(prints(&sandbox, "main.ts", "1 2"), executable);
    }
}

#[test]
fn flags_libraries_and_a_damaged_executable_are_noticed() {
    let sandbox = Sandbox::with("declare function answer(): i32; const text: string = answer(); console.log(text);");
    sandbox.shell("mkdir first second").succeeds();
    let arguments = "main.ts --link-lib answer --link-path first,second";
    for (folder, kind, answer) in [("second", "", "1"), ("second", "", "2"), ("first", "", "3"), ("first", "T", "4")] {
        let compile = format!("echo 'int answer(void) {{ return {answer}; }}' | cc -xc -c - -o a.o");
        sandbox.shell(&format!("cd {folder}; {compile}; rm -f *.a; ar rc{kind} libanswer.a a.o")).succeeds();
        if kind.is_empty() {
            let executable = prints(&sandbox, &format!("--no-check {arguments}"), answer);
            fs::write(executable, "#!/bin/sh\necho damaged").unwrap();
            sandbox.checking(&format!("run -O0 {arguments}")).is_refused(&["TS2322"]);
        }
        assert_eq!(sandbox.chad(&format!("run -O0 {arguments}")).succeeds().trim_end(), answer);
    }
    // A thin archive does not change with its members.
    sandbox.shell("echo 'int answer(void) { return 5; }' | cc -xc -c - -o first/a.o").succeeds();
    assert_eq!(sandbox.chad(&format!("run -O0 {arguments}")).succeeds(), "5\n");
}

#[test]
fn racing_runs_all_succeed() {
    let sandbox = Sandbox::with(HELLO);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..3).for_each(|_| assert_eq!(sandbox.chad("run main.ts").succeeds(), "hello\n")));
        }
    });
}

#[test]
fn a_script_gets_its_arguments_input_and_signals() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("bin")).unwrap();
    symlink(tool("CHAD"), sandbox.path("bin/chad")).unwrap();
    let (bin, body) = (
        sandbox.path("bin").display().to_string(),
        "import { readFileSync } from 'node:fs';\nconst input: string = readFileSync(0, 'utf8').trim();\n\
         console.log(input, process.argv.slice(2).join('|'));\n\
         if (input === 'die') process.kill(process.pid, 'SIGTERM'); else process.exitCode = 7;",
    );
    let shell = |script: &str| {
        sandbox.shell(script).env("PATH", format!("{bin}:{SYSTEM_PATH}")).env("CHAD_HOME", tool("CHAD_HOME")).outcome()
    };
    for line in ["/usr/bin/env -S chad run", &format!("{bin}/chad run -O0"), "/usr/bin/env chad"] {
        sandbox.write("tool", format!("#!{line}\n{body}"));
        let outcome = shell("chmod +x tool; echo in | ./tool --help -- -O0 'a b'");
        assert_eq!((outcome.status.code(), &*outcome.stdout), (Some(7), "in --help|--|-O0|a b\n"), "{outcome:?}");
    }
    assert_eq!(shell("echo in | chad run ./tool -- -x").stdout, "in -x\n");
    assert_eq!(shell("echo die > input; exec ./tool < input").status.signal(), Some(15));
}

#[test]
fn a_missing_emulator_is_named() {
    Sandbox::with(HELLO).chad("run main.ts --target aarch64-linux").is_refused(&["qemu-aarch64", "install qemu-user"]);
}
