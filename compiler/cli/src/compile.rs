//! From source files to object files.

use crate::Reported;
use crate::arguments::{Compile, Source};
use crate::disk::WithoutOutputs;
use crate::output::Outputs;
use anyhow::Result;
use chad_frontend::Diagnostic;
use chad_ir::Program;
use chad_optimizer::Level;
use chad_sdk::status;
use chad_target::{Os, Platform};
use std::path::PathBuf;

pub struct Analyzed {
    pub program: Program,
    pub inputs: Vec<PathBuf>,
}

/// Loads and optimises the program, once for all targets. Refuses if one of `outputs` is among its inputs.
/// `observer` sees the program after each stage, with that stage's name.
pub fn analyze(source: &Source, outputs: &Outputs, mut observer: impl FnMut(&str, &Program)) -> Result<Analyzed> {
    let Analyzed { mut program, inputs } = load(source, outputs)?;
    outputs.check_against(&inputs)?;
    let verifying = cfg!(debug_assertions) || std::env::var_os("CHAD_VERIFY_IR").is_some_and(|value| value == "1");
    let mut after_stage = |stage: &str, program: &Program| {
        observer(stage, program);
        if verifying {
            verify(stage, program);
        }
    };
    after_stage("lower", &program);
    let level = if source.optimize() { Level::Full } else { Level::None };
    chad_optimizer::optimize_observed(&mut program, level, after_stage);
    Ok(Analyzed { program, inputs })
}

fn load(source: &Source, outputs: &Outputs) -> Result<Analyzed> {
    let show = |diagnostics: &[Diagnostic]| diagnostics.iter().for_each(|one| status(one.to_string().trim_end()));
    let loaded = chad_frontend::load(&source.entry, &WithoutOutputs::new(outputs)).map_err(|diagnostics| {
        show(&diagnostics);
        Reported
    })?;
    show(&loaded.warnings);
    Ok(Analyzed { program: loaded.program, inputs: loaded.inputs })
}

/// Stops at the stage that broke the IR, before a later one trips over it.
fn verify(stage: &str, program: &Program) {
    for (id, _) in program.functions.iter() {
        if let Err(fault) = chad_ir::verify(program, id) {
            panic!("after `{stage}`, {fault}\n{}", program.display_function(id));
        }
    }
}

pub fn emit(
    program: &Program,
    platform: &Platform,
    cpu: &str,
    options: &Compile,
    runtime_symbols: &[String],
) -> Result<Vec<Vec<u8>>> {
    let options = chad_codegen::Options {
        triple: &platform.llvm_triple,
        cpu,
        features: &platform.features,
        abi: &platform.abi,
        position_independent: platform.os == Os::Macos,
        optimize: options.source.optimize(),
        debug: options.keep_symbols,
        runtime_symbols,
    };
    Ok(chad_codegen::emit(program, &options)?)
}
