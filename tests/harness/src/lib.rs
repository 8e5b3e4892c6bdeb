//! What the fixture runner, the benchmarks and the shipping tests share. They see `chad` only from outside.

pub mod binary;
pub mod fixture;
pub mod generator;
pub mod process;

use std::path::{Path, PathBuf};

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the harness is in tests/harness").to_owned()
}

/// A path that `tests/run` or `tests/bench/run` passes down.
pub fn tool(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set: use tests/run")).into()
}

/// Node 24, set to run TypeScript.
pub fn node() -> std::process::Command {
    let mut node = std::process::Command::new(tool("CHAD_TEST_NODE"));
    node.args(["--experimental-transform-types", "--no-warnings"]);
    node
}
