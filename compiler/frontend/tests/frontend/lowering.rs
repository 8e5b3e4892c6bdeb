//! What the optimiser relies on, and what no program could observe.

use chad_ir::{Hint, HintBase, Op, Program};

use crate::memory::compile;

fn ops(program: &Program) -> Vec<Op> {
    program.functions.values().flat_map(|function| function.body().map(|value| function.op(value))).collect()
}

fn count(source: &str, wanted: fn(&Op) -> bool) -> usize {
    ops(&compile(&[("main.mts", source)])).into_iter().filter(wanted).count()
}

#[test]
fn initialisation_is_checked_only_where_it_is_in_doubt() {
    let checks = |source| count(source, |op| matches!(op, Op::CheckInitialized(_)));
    assert_eq!(checks("function f() { return g() } function g() { return n } const n = 1; f();"), 0);
    assert_eq!(checks("const f = () => f() + g(); const g = () => 1; f();"), 0);
    assert_eq!(checks("class A { m() { return new A(new B()) } } class B {} new A().m();"), 0);
    assert_eq!(checks("export function f() { return n } const n = 1;"), 0);
    assert_eq!(checks("function f() { return g() } function g() { return n } f(); const n = 1;"), 1);
    assert_eq!(checks("class A { static a = A.m(); static m() { return n } } const n = 1;"), 1);
}

#[test]
fn scopes_exist_only_for_what_is_captured_more_than_once() {
    let scopes = |source| count(source, |op| matches!(op, Op::NewScope(_)));
    assert_eq!(scopes("let a = 1; { let b = 2; use(() => a + b) } (() => { let c = 3; use(() => c) })();"), 0);
    assert_eq!(scopes("function f(a) { for (let i = 0; i < a; i++) use(() => 1) }"), 0);
    assert_eq!(scopes("function f(a) { let b = this; return () => a + b + this.c }"), 1);
}

#[test]
fn annotations_become_hints() {
    let program = compile(&[(
        "main.ts",
        "type Row = number[]; function f(a: Row[] | null, b: Date) { return b as any as string }",
    )]);
    let hints: Vec<Hint> =
        ops(&program).into_iter().filter_map(|op| if let Op::Hint(hint) = op { Some(hint) } else { None }).collect();
    assert_eq!(hints, [Hint { base: HintBase::Number, depth: 2 }, Hint { base: HintBase::String, depth: 0 }]);
}

#[test]
fn the_build_folder_leaves_no_trace() {
    let build = |folder: &str| {
        let (main, other) = (format!("{folder}/app/main.ts"), format!("{folder}/other.cjs"));
        let program = compile(&[(&main, "import '../other.cjs'; use(import.meta.url)"), (&other, "use(__filename)")]);
        (program.to_string(), program.sources.iter().map(|source| source.path.clone()).collect::<Vec<_>>())
    };
    assert_eq!(build("one"), build("two/deeper"));
}

#[test]
fn a_package_with_no_side_effects_brings_only_the_modules_that_are_used() {
    let modules = |main: &str, package: &str| {
        let program = compile(&[
            ("main.ts", main),
            ("node_modules/kit/package.json", package),
            (
                "node_modules/kit/index.js",
                "export * from './more.js'; export { a } from './a.js'; export * from './c.js'; use('index')",
            ),
            ("node_modules/kit/more.js", "export * as b from './b.js'; use('more')"),
            ("node_modules/kit/a.js", "export const a = use('from a')"),
            ("node_modules/kit/b.js", "import { c } from './c.js'; export const b = c"),
            ("node_modules/kit/c.js", "export const c = use('from b')"),
        ]);
        ["index", "more", "from a", "from b"].map(|mark| program.strings.find(mark).is_some())
    };
    let pure = r#"{ "sideEffects": false }"#;
    assert_eq!(modules("import { a } from 'kit'; use(a)", pure), [true, false, true, false]);
    assert_eq!(modules("import * as kit from 'kit'; use(kit.b.b)", pure), [true, true, false, true]);
    assert_eq!(modules("import * as kit from 'kit'; use(kit)", pure), [true; 4]);
    assert_eq!(modules("import('kit')", pure), [true; 4]);
    assert_eq!(modules("import { a } from 'kit'; use(a)", "{}"), [true; 4]);
}
