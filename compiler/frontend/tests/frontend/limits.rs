//! M7: deep and long programs build or are refused, and never overflow the stack.

use chad_frontend::Code;

use crate::memory::{compile, load};

/// What opens a level, what stands innermost, and what closes a level.
const SHAPES: [[&str; 3]; 20] = [
    ["(", "a", ")"],
    ["[", "a", "]"],
    ["{", "a", "}"],
    ["f(", "a", ")"],
    ["`${", "a", "}`"],
    ["!", "a", ""],
    ["typeof ", "a", ""],
    ["new ", "a", ""],
    ["a = ", "a", ""],
    ["a ** ", "a", ""],
    ["a => ", "a", ""],
    ["a ? a : ", "a", ""],
    ["if (a) ", "a", ""],
    ["if (a) a; else ", "a", ""],
    ["function f() {", "a", "}"],
    ["class A { m() {", "a", "} }"],
    ["try {", "a", "} finally {}"],
    ["", "a", " + a"],
    ["", "a", ".a"],
    ["", "a as a", "[]"],
];

fn nest([open, inner, close]: [&str; 3], depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_thousand_levels_and_twenty_thousand_terms_build() {
    for shape in SHAPES {
        compile(&[("main.ts", nest(shape, 1_000))]);
    }
    compile(&[("main.ts", nest(["", "a", " + a"], 20_000))]);
}

#[test]
fn deeper_nesting_is_refused() {
    for shape in SHAPES {
        for depth in [19_000, 70_000, 300_000] {
            if depth > 50_000 || shape[2] != " + a" {
                let errors =
                    load(&[("main.ts", nest(shape, depth))]).err().unwrap_or_else(|| panic!("{shape:?} built"));
                assert_eq!(errors[0].code, Code::Limit, "{shape:?} at {depth}");
            }
        }
    }
}
