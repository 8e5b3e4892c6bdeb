//! LLVM's passes and back end.

use std::ffi::CStr;
use std::sync::Once;

use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::llvm_sys::target_machine::LLVMSetTargetMachineFastISel;
use inkwell::module::{Linkage, Module};
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetMachineOptions, TargetTriple,
};
use inkwell::{GlobalVisibility, OptimizationLevel};
use sha2::{Digest, Sha256};

use crate::{Error, Options};

/// How hard LLVM works on a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// The quickest instruction selection and register allocation.
    Least,
    /// Real register allocation, which about halves the code, but no passes before it.
    Compact,
    /// The few passes that merge the checks of fast paths. The others gain little outside loops, at ten times the cost.
    Light,
    /// For regular expressions, whose loops gain nothing from being unrolled.
    Matcher,
    Full,
}

impl Effort {
    /// The fast instruction selector halves the back end's time, for a twentieth more code.
    fn selects_quickly(self) -> bool {
        matches!(self, Self::Compact | Self::Light)
    }

    fn passes(self) -> Option<&'static str> {
        match self {
            Self::Least | Self::Compact => None,
            Self::Light => Some("function(simplifycfg,early-cse<memssa>,instcombine<no-verify-fixpoint>,simplifycfg)"),
            Self::Matcher => Some(
                "function(sroa,sccp,simplifycfg,early-cse,instcombine<no-verify-fixpoint>,\
                 jump-threading,simplifycfg),constmerge",
            ),
            Self::Full => Some("default<O2>"),
        }
    }
}

/// Debuggers are told of no variables, so following them through registers would be wasted.
const LLVM_SETTINGS: [&CStr; 2] = [c"chad", c"-experimental-debug-variable-locations=false"];

#[allow(unsafe_code)]
pub fn initialize() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let config = InitializationConfig { disassembler: false, ..InitializationConfig::default() };
        Target::initialize_x86(&config);
        Target::initialize_aarch64(&config);
        Target::initialize_riscv(&config);
        let settings = LLVM_SETTINGS.map(CStr::as_ptr);
        // SAFETY: the strings are static, and no other thread uses LLVM before this has run.
        unsafe { LLVMParseCommandLineOptions(settings.len() as i32, settings.as_ptr(), c"".as_ptr()) };
    });
}

/// The hash of all that decides what [`compile`] returns. Bitcode names the LLVM that wrote it.
pub fn fingerprint(module: &Module, options: &Options, effort: Effort) -> [u8; 32] {
    let Options { triple, cpu, features, abi, position_independent, .. } = options;
    let settings =
        (env!("CARGO_PKG_VERSION"), triple, cpu, features, abi, position_independent, effort, effort.passes());
    let hasher = Sha256::new().chain_update(format!("{settings:?} {} {LLVM_SETTINGS:?}", effort.selects_quickly()));
    hasher.chain_update(module.write_bitcode_to_memory().as_slice()).finalize().into()
}

/// Runs LLVM's passes, and gives the machine to write the module with.
pub fn prepare(module: &Module, options: &Options, effort: Effort) -> Result<TargetMachine, Error> {
    let failed = |message: inkwell::support::LLVMString| Error(message.to_string());
    let machine = target_machine(options, effort)?;
    module.set_triple(&machine.get_triple());
    module.set_data_layout(&machine.get_target_data().get_data_layout());
    module.verify().map_err(failed)?;
    if let Some(pipeline) = effort.passes() {
        let passes = PassBuilderOptions::create();
        passes.set_loop_vectorization(true);
        passes.set_loop_interleaving(true);
        passes.set_loop_unrolling(true);
        module.run_passes(pipeline, &machine, passes).map_err(failed)?;
    }
    // The table for stack traces refers to every function that is left.
    for function in module.get_functions().filter(|function| function.get_linkage() == Linkage::Internal) {
        function.set_linkage(Linkage::External);
        function.as_global_value().set_visibility(GlobalVisibility::Hidden);
    }
    Ok(machine)
}

pub fn compile(module: &Module, options: &Options, effort: Effort) -> Result<Vec<u8>, Error> {
    let object = prepare(module, options, effort)?.write_to_memory_buffer(module, FileType::Object);
    Ok(object.map_err(|message| Error(message.to_string()))?.as_slice().to_vec())
}

fn target_machine(options: &Options, effort: Effort) -> Result<TargetMachine, Error> {
    let triple = TargetTriple::create(options.triple);
    let target = Target::from_triple(&triple).map_err(|message| Error(message.to_string()))?;
    let level = match effort {
        Effort::Least => OptimizationLevel::None,
        Effort::Compact => OptimizationLevel::Less,
        Effort::Light | Effort::Matcher | Effort::Full => OptimizationLevel::Default,
    };
    let settings = TargetMachineOptions::new()
        .set_cpu(options.cpu)
        .set_features(options.features)
        .set_abi(options.abi)
        .set_level(level)
        .set_reloc_mode(if options.position_independent { RelocMode::PIC } else { RelocMode::Static })
        .set_code_model(CodeModel::Default);
    let machine = target
        .create_target_machine_from_options(&triple, settings)
        .ok_or_else(|| Error(format!("LLVM has no machine for {}", options.triple)))?;
    if effort.selects_quickly() {
        use_fast_selector(&machine);
    }
    Ok(machine)
}

#[allow(unsafe_code)]
fn use_fast_selector(machine: &TargetMachine) {
    // SAFETY: the machine is alive, and no other thread has it.
    unsafe { LLVMSetTargetMachineFastISel(machine.as_mut_ptr(), 1) };
}
