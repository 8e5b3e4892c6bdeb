//! LLVM's passes and back end.

use std::sync::Once;

use inkwell::module::{Linkage, Module};
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetMachineOptions, TargetTriple,
};
use inkwell::{GlobalVisibility, OptimizationLevel};

use crate::{Error, Options};

/// How hard LLVM works on a unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The quickest instruction selection and register allocation.
    Least,
    /// Real register allocation, which about halves the code, but no passes before it.
    Compact,
    Full,
}

pub fn initialize() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let config = InitializationConfig { disassembler: false, ..InitializationConfig::default() };
        Target::initialize_x86(&config);
        Target::initialize_aarch64(&config);
        Target::initialize_riscv(&config);
    });
}

pub fn compile(module: &Module, options: &Options, effort: Effort) -> Result<Vec<u8>, Error> {
    let failed = |message: inkwell::support::LLVMString| Error(message.to_string());
    let machine = target_machine(options, effort)?;
    module.set_triple(&machine.get_triple());
    module.set_data_layout(&machine.get_target_data().get_data_layout());
    module.verify().map_err(failed)?;
    if effort == Effort::Full {
        let passes = PassBuilderOptions::create();
        passes.set_loop_vectorization(true);
        passes.set_loop_interleaving(true);
        passes.set_loop_unrolling(true);
        module.run_passes("default<O2>", &machine, passes).map_err(failed)?;
    }
    // The table for stack traces refers to every function that is left.
    for function in module.get_functions().filter(|function| function.get_linkage() == Linkage::Internal) {
        function.set_linkage(Linkage::External);
        function.as_global_value().set_visibility(GlobalVisibility::Hidden);
    }
    Ok(machine.write_to_memory_buffer(module, FileType::Object).map_err(failed)?.as_slice().to_vec())
}

fn target_machine(options: &Options, effort: Effort) -> Result<TargetMachine, Error> {
    let triple = TargetTriple::create(options.triple);
    let target = Target::from_triple(&triple).map_err(|message| Error(message.to_string()))?;
    let level = match effort {
        Effort::Least => OptimizationLevel::None,
        Effort::Compact => OptimizationLevel::Less,
        Effort::Full => OptimizationLevel::Default,
    };
    let settings = TargetMachineOptions::new()
        .set_cpu(options.cpu)
        .set_features(options.features)
        .set_abi(options.abi)
        .set_level(level)
        .set_reloc_mode(if options.position_independent { RelocMode::PIC } else { RelocMode::Static })
        .set_code_model(CodeModel::Default);
    target
        .create_target_machine_from_options(&triple, settings)
        .ok_or_else(|| Error(format!("LLVM has no machine for {}", options.triple)))
}
