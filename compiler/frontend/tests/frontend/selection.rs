//! A program holds only the parts of the library that it can reach.

use crate::memory::compile;

fn holds(file: &str, source: &str, name: &str) -> bool {
    compile(&[(file, source)]).strings.find(name).is_some()
}

#[test]
fn members_that_are_not_named_are_dropped() {
    for (file, source) in [
        ("main.ts", "import { format } from 'node:util'; format();"),
        ("main.ts", "import util from 'node:util'; util.format(); function f(util: any) { f(util) }"),
        ("main.ts", "import * as util from 'node:util'; util.format();"),
        ("main.cjs", "const util = require('util'); util.format();"),
        ("main.cjs", "const { format } = require('util'); format();"),
    ] {
        assert!(holds(file, source, "formatValues") && !holds(file, source, "parseArgs"), "{source}");
    }
    assert!(!holds("main.ts", "import fs from 'node:fs'; fs.readFileSync('a');", "_readableState"));
    assert!(!holds("main.ts", "path.join('a');", "matchesGlob"));
}

#[test]
fn a_module_that_escapes_is_whole() {
    for (file, source) in [
        ("main.ts", "import util from 'node:util'; use(util);"),
        ("main.ts", "import util from 'node:util'; export const same = util;"),
        ("main.cjs", "const util = require('util'); util[name]();"),
        ("main.cjs", "const { format, ...rest } = require('util');"),
        ("main.cjs", "require('util').format(); const load = require; load(name);"),
    ] {
        assert!(holds(file, source, "parseArgs"), "{source}");
    }
}

#[test]
fn an_extension_may_be_in_capitals() {
    assert!(holds("MAIN.TS", "const word: string = 'typed'; use(word);", "typed"));
}
