//! `chad init`, `chad clean`, `chad completions`, and the options in `package.json`.

use crate::support::{Expect, HELLO, Sandbox, tree};
use chad_harness::tool;
use std::fs;
use std::os::unix::fs::symlink;

const USES_EVERYTHING: &str = "import { join } from 'node:path';
import { Router } from 'chadscript/http';
declare function abs(value: i32): i32;
export const unused = async (body: BodyInit) => {
  // @ts-expect-error: the status has a type.
  const status: string = (await fetch('/', { body })).status;
  // @ts-expect-error: an index may be out of range.
  const first: string = process.argv[0];
  return [status, first, new Router(), ChadScript.getEmbeddedFile(join('a', 'b')).length, abs(-1)];
};";

#[test]
fn a_new_project_runs_and_passes_tsc_after_a_move() {
    let sandbox = Sandbox::new();
    sandbox.chad("init 'My App'").succeeds();
    fs::rename(sandbox.path("My App"), sandbox.path("app")).unwrap();
    assert_eq!(sandbox.checking("run main.ts").current_dir(sandbox.path("app")).succeeds(), "Hello, world!\n");
    assert!(String::from_utf8(sandbox.read("app/package.json")).unwrap().contains("\"my-app\""));
    sandbox.write("app/all.ts", USES_EVERYTHING);
    sandbox.checking("check app/all.ts").succeeds();
    let tsc = format!("{}/typescript/lib/tsc", sandbox.chad("sdk checker").succeeds().trim_end());
    sandbox.command(tsc).args(["--project", "app", "--skipLibCheck", "false"]).succeeds();
    // The copy is for editors alone.
    sandbox.write("app/.chad-types/chadscript/index.d.ts", "not TypeScript (");
    sandbox.checking("check app/all.ts").succeeds();
}

#[test]
fn init_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("app/main.ts", HELLO);
    sandbox.write("app/tsconfig.json", "{}");
    symlink("../elsewhere", sandbox.path("app/.gitignore")).unwrap();
    let said = sandbox.chad("init app").succeeds();
    for line in ["Kept app/main.ts", "Kept app/.gitignore", "Created app/package.json", "\"typeRoots\""] {
        assert!(said.contains(line), "{said}");
    }
    assert!(sandbox.read("app/main.ts") == HELLO.as_bytes() && !sandbox.path("elsewhere").exists());
    sandbox.write("elsewhere", "");
    let before = tree(&sandbox.path("app"));
    assert!(!sandbox.chad("init app").succeeds().contains("Created") && tree(&sandbox.path("app")) == before);
    sandbox.chad("init app/main.ts").is_refused(&["app/main.ts is not a folder"]);
}

#[test]
fn clean_removes_only_what_chad_built() {
    let sandbox = Sandbox::with(HELLO);
    sandbox.write("home/cache/checker/kept", "");
    symlink(tool("CHAD_HOME").join("sdk"), sandbox.path("home/sdk")).unwrap();
    let chad = |arguments| sandbox.chad(arguments).env("CHAD_HOME", sandbox.path("home")).succeeds();
    chad("build main.ts");
    chad("run main.ts");
    sandbox.write(".build/notes.txt", "CHAD_GC_STRESS");
    fs::copy("/bin/true", sandbox.path(".build/true")).unwrap();
    let said = chad("clean");
    assert!(
        said.matches("Removed").count() == 3 && said.contains("Kept .build/true") && said.contains("Freed"),
        "{said}"
    );
    let names = |folder| tree(&sandbox.path(folder)).into_iter().map(|(name, _)| name.display().to_string());
    assert!(names(".build").eq(["notes.txt", "true"]) && names("home/cache").eq(["checker/kept"]));
    assert!(chad("clean").ends_with("Nothing to remove\n"));
    assert_eq!(chad("run main.ts --offline"), "hello\n");
}

#[test]
fn bash_completes_commands_and_options() {
    let sandbox = Sandbox::new();
    sandbox.write("chad.bash", sandbox.chad("completions bash").succeeds());
    for (words, last, expected) in [("chad wat", 1, "watch\n"), ("chad build --no-ch", 2, "--no-check\n")] {
        let script = format!(
            ". ./chad.bash; COMP_WORDS=({words}); COMP_CWORD={last}
             _chad chad \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        assert_eq!(sandbox.command("bash").args(["-c", &script]).succeeds(), expected);
    }
}

#[test]
fn package_json_gives_options_and_flags_win() {
    let sandbox = Sandbox::new();
    sandbox
        .write("app/src/main.ts", "declare function answer(): i32; const text: string = answer(); console.log(text);");
    let options = r#"{ "chad": { "output": "bin/tool", "check": false, "linkObj": "42.o", "target": ["linux-x64"] } }"#;
    sandbox.write("app/package.json", options);
    sandbox
        .shell("for n in 42 7; do echo \"int answer(void) { return $n; }\" | cc -xc -c - -o app/$n.o; done")
        .succeeds();
    sandbox.checking("build app/src/main.ts").succeeds();
    sandbox.checking("build app/src/main.ts -o other --link-obj app/7.o").succeeds();
    for (program, expected) in [("app/bin/tool", "42\n"), ("other", "7\n")] {
        assert_eq!(sandbox.command(sandbox.path(program)).succeeds(), expected);
    }
    assert_eq!(sandbox.checking("run app/src/main.ts").succeeds(), "42\n");
    sandbox.checking("run app/src/main.ts --check").is_refused(&["TS2322"]);
}

#[test]
fn a_wrong_option_in_package_json_is_located() {
    let sandbox = Sandbox::with(HELLO);
    for (options, causes) in [
        (r#"{ "optimise": false }"#, ["package.json:2:11", "unknown option `optimise`"]),
        (r#"{ "check": "no" }"#, ["package.json:2:20", "expected a boolean"]),
        (r#"{ "linkLib": ["m", 12] }"#, ["package.json:2:28", "expected a string"]),
        (r#"{ "target": "arch64-linux" }"#, ["package.json:2:21", "did you mean `aarch64-linux`?"]),
        ("[]", ["package.json:2:", "expected an object"]),
        ("{,}", ["package.json:2:10", "not valid JSON"]),
    ] {
        sandbox.write("package.json", format!("{{\n\"chad\": {options}\n}}"));
        sandbox.chad("build main.ts").is_refused(&causes);
    }
}
