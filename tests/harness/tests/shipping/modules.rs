use crate::support::{Expect, Sandbox, contains};
use std::fs;

#[test]
fn m1_paths_follow_the_executable_and_never_name_the_build_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("source-folder/lib/part.ts", "export const meta = import.meta;");
    sandbox.write(
        "source-folder/main.ts",
        "import { meta } from './lib/part.ts';\n\
         console.log(import.meta.main, meta.main, import.meta.filename, meta.dirname, meta.url);",
    );
    sandbox.chad("build source-folder/main.ts -o program").succeeds();
    assert!(!contains(&sandbox.read("program"), "source-folder"));
    fs::create_dir(sandbox.path("moved")).unwrap();
    fs::rename(sandbox.path("program"), sandbox.path("moved/program")).unwrap();
    let moved = sandbox.path("moved").canonicalize().unwrap().display().to_string();
    let expected = format!("true false {moved}/program {moved}/lib file://{moved}/lib/part.ts\n");
    assert_eq!(sandbox.command(sandbox.path("moved/program")).succeeds(), expected);
}

#[test]
fn m2_what_is_loaded_later_outlives_its_sources() {
    let sandbox = Sandbox::new();
    sandbox.write("app/node_modules/word/index.js", "module.exports = 'package';");
    sandbox.write("app/parts/one.mjs", "export default 'part';");
    sandbox.write(
        "app/main.cjs",
        "const name = 'one';\n\
         import(`./parts/${name}.mjs`).then((part) => console.log(part.default, require('word')));\n\
         try { require(name); } catch (error) { console.log(error.code); }",
    );
    let build = sandbox.chad("build app/main.cjs -o program").output().unwrap();
    assert!(build.status.success() && contains(&build.stderr, "app/main.cjs:3:15: warning"), "{build:?}");
    fs::remove_dir_all(sandbox.path("app")).unwrap();
    assert_eq!(sandbox.command(sandbox.path("program")).succeeds(), "MODULE_NOT_FOUND\npart package\n");
}

#[test]
fn m7_an_expression_of_twenty_thousand_terms() {
    let sandbox =
        Sandbox::with(&format!("const one = process.argv.length - 1;\nconsole.log(0{});", " + one".repeat(20_000)));
    assert_eq!(sandbox.build().succeeds(), "20000\n");
}

#[test]
fn m8_a_rebuild_equals_a_clean_build() {
    let main = "import { word } from './word.ts';\nconsole.log(word);";
    let (used, clean) = (Sandbox::with(main), Sandbox::with(main));
    used.write("word.ts", "export const word = 'before';");
    used.chad("build main.ts -o program").succeeds();
    used.chad("build main.ts -O0 -o program").succeeds();
    for sandbox in [&used, &clean] {
        sandbox.write("word.ts", "export const word = 'after!';");
        sandbox.chad("build main.ts -o program").succeeds();
    }
    assert_eq!(used.command(used.path("program")).succeeds(), "after!\n");
    assert!(used.read("program") == clean.read("program"));
}
