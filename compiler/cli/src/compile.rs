//! From source files to object files.

use crate::arguments::Source;
use crate::build::Timings;
use anyhow::{Result, bail};
use chad_ir::Program;
use chad_target::Platform;
use std::path::PathBuf;

/// Loads and optimises the program, once for all targets. Refuses if one of `outputs` is among its inputs.
pub fn analyze(source: &Source, outputs: &[PathBuf], _timings: &mut Timings) -> Result<Program> {
    crate::output::check_against_inputs(outputs, std::slice::from_ref(&source.entry))?;
    bail!("this build of chad has no front end")
}

pub fn emit(
    _: &Program,
    _: &Platform,
    _cpu: &str,
    _optimize: bool,
    _runtime_symbols: &[String],
) -> Result<Vec<Vec<u8>>> {
    bail!("this build of chad has no code generator")
}
