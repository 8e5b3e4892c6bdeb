//! From source files to object files.

use crate::arguments::{Compile, Source};
use crate::report;
use anyhow::Result;
use chad_codegen::Form;
use chad_ir::{FuncId, Program, crash};
use chad_optimizer::Level;
use chad_target::{Os, Platform};

/// Optimises the program, once for all targets. `observer` sees it after each stage, with that stage's name.
pub fn optimize(program: &mut Program, source: &Source, mut observer: impl FnMut(&str, &Program)) -> Result<()> {
    let verifying = cfg!(debug_assertions) || std::env::var_os("CHAD_VERIFY_IR").is_some_and(|value| value == "1");
    let mut after_stage = |stage: &str, program: &Program| {
        observer(stage, program);
        if verifying {
            verify(stage, program);
        }
    };
    let level = if source.optimize() { Level::Full } else { Level::None };
    let passes = crash::catch(|| {
        after_stage("lower", program);
        chad_optimizer::optimize_observed(program, level, after_stage);
    });
    passes.map_err(|crash| report::of_crash(&crash, "optimising", program, &source.entry).into())
}

/// Stops at the stage that broke the IR, before a later one trips over it.
fn verify(stage: &str, program: &Program) {
    for (id, function) in program.functions.iter() {
        let _blame = function.blame();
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
    cache: Option<&dyn chad_codegen::UnitCache>,
) -> Result<Vec<Vec<u8>>> {
    let entry = &options.source.entry;
    let options = chad_codegen::Options {
        cpu,
        debug: options.keep_symbols,
        runtime_symbols,
        cache,
        ..baseline(platform, &options.source)
    };
    let objects = crash::catch(|| chad_codegen::emit(program, &options));
    Ok(objects.map_err(|crash| report::of_crash(&crash, "generating code for", program, entry))??)
}

/// Some functions, in a form for people or for LLVM's tools.
pub fn extract(
    program: &Program,
    platform: &Platform,
    source: &Source,
    wanted: &dyn Fn(FuncId) -> bool,
    form: Form,
) -> Result<Vec<u8>> {
    let bytes = crash::catch(|| chad_codegen::extract(program, &baseline(platform, source), wanted, form));
    Ok(bytes.map_err(|crash| report::of_crash(&crash, "generating code for", program, &source.entry))??)
}

fn baseline<'p>(platform: &'p Platform, source: &Source) -> chad_codegen::Options<'p> {
    chad_codegen::Options {
        triple: &platform.llvm_triple,
        cpu: &platform.cpu,
        features: &platform.features,
        abi: &platform.abi,
        position_independent: platform.os == Os::Macos,
        optimize: source.optimize(),
        debug: false,
        runtime_symbols: &[],
        cache: None,
    }
}
