//! One LLVM module, and the declarations of what it refers to.

use std::cell::RefCell;

use chad_abi::cell;
use chad_abi::functions::{Effect, Passed, RuntimeFunction};
use chad_abi::helpers::Helper;
use chad_abi::program::{FunctionInfo, Layout, PropertyCache, STATE_SYMBOL, State};
use chad_ir::{FuncId, Program, Repr};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType};
use inkwell::values::{FunctionValue, MetadataValue, PointerValue};
use inkwell::{AddressSpace, GlobalVisibility};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::debug::DebugInfo;
use crate::heap::Memory;
use crate::machine::Effort;
use crate::plan::Plan;
use crate::symbols::{Datum, LocalNames, Symbol};

/// LLVM's `memory(read)`: two bits for each of its six kinds of location.
const READS_MEMORY: u64 = 0b01_01_01_01_01_01;

pub struct Unit<'c> {
    pub context: &'c Context,
    pub debug: DebugInfo,
    pub module: Module<'c>,
    pub program: &'c Program,
    pub plan: &'c Plan,
    pub options: &'c Options<'c>,
    /// Whether LLVM's passes will run on it.
    pub hot: bool,
    /// The unit for data has none: it is never cached, and uses the names of the executable.
    pub names: Option<RefCell<LocalNames>>,
    pub alias_tags: RefCell<FxHashMap<Memory, MetadataValue<'c>>>,
}

impl<'c> Unit<'c> {
    /// The unit of that index in the plan, or the one for data.
    pub fn new(
        context: &'c Context,
        program: &'c Program,
        plan: &'c Plan,
        options: &'c Options<'c>,
        index: Option<usize>,
    ) -> Self {
        let module = context.create_module("program");
        Self {
            context,
            debug: DebugInfo::new(&module, options.debug),
            module,
            program,
            plan,
            options,
            hot: index.is_some_and(|index| plan.units[index].effort >= Effort::Light),
            names: index.map(|_| RefCell::default()),
            alias_tags: RefCell::default(),
        }
    }

    pub fn word_type(&self) -> BasicTypeEnum<'c> {
        self.context.i64_type().into()
    }

    pub fn pointer_type(&self) -> BasicTypeEnum<'c> {
        self.context.ptr_type(AddressSpace::default()).into()
    }

    pub fn repr_type(&self, repr: Repr) -> BasicTypeEnum<'c> {
        match repr {
            Repr::Boxed | Repr::Int => self.word_type(),
            Repr::Float => self.context.f64_type().into(),
            Repr::Bool => self.context.bool_type().into(),
        }
    }

    pub fn datum(&self, datum: Datum) -> PointerValue<'c> {
        let size = match datum {
            Datum::String(_) => size_of::<cell::String>(),
            Datum::Private(_) => size_of::<cell::Symbol>(),
            Datum::Layout(_) => size_of::<Layout>(),
            Datum::Cache(..) => size_of::<PropertyCache>(),
            Datum::Info(_) => size_of::<FunctionInfo>(),
            Datum::Global(_) => 8,
        };
        self.external(&self.name(Symbol::Datum(datum)), size)
    }

    pub fn state(&self) -> PointerValue<'c> {
        self.external(STATE_SYMBOL, size_of::<State>())
    }

    /// Data of at least this size, from this module or another object of the executable.
    pub fn external(&self, symbol: &str, size: usize) -> PointerValue<'c> {
        let global = self.module.get_global(symbol).unwrap_or_else(|| {
            let global = self.module.add_global(self.context.i8_type().array_type(size as u32), None, symbol);
            global.set_visibility(GlobalVisibility::Hidden);
            global.set_alignment(8);
            global
        });
        global.as_pointer_value()
    }

    pub fn runtime_function(&self, function: RuntimeFunction) -> FunctionValue<'c> {
        let signature = function.signature();
        self.module.get_function(signature.symbol).unwrap_or_else(|| {
            let params: Vec<BasicMetadataTypeEnum> =
                signature.params.iter().filter_map(|&passed| self.passed_type(passed)).map(Into::into).collect();
            let function_type = match self.passed_type(signature.result) {
                Some(result) => result.fn_type(&params, false),
                None => self.context.void_type().fn_type(&params, false),
            };
            let declared = self.declare(signature.symbol, function_type);
            if signature.effect == Effect::Pure {
                let reads = signature.params.contains(&Passed::Value);
                self.add_attribute(declared, "memory", if reads { READS_MEMORY } else { 0 });
            }
            if signature.effect <= Effect::Barrier {
                self.add_attribute(declared, "willreturn", 0);
            }
            declared
        })
    }

    pub fn helper(&self, helper: Helper) -> FunctionValue<'c> {
        let signature = helper.signature();
        self.declare(signature.symbol, self.word_type().fn_type(&vec![self.word_type().into(); signature.arity], false))
    }

    /// The type of `NativeCode`.
    pub fn generic_type(&self) -> FunctionType<'c> {
        let (word, pointer) = (self.word_type().into(), self.pointer_type().into());
        self.word_type().fn_type(&[word, word, word, pointer, word], false)
    }

    pub fn generic_entry(&self, id: FuncId) -> FunctionValue<'c> {
        self.declare(&self.name(Symbol::GenericEntry(id)), self.generic_type())
    }

    /// The `search` of a `Matcher`.
    pub fn matcher(&self, index: usize) -> FunctionValue<'c> {
        let (word, pointer) = (self.word_type().into(), self.pointer_type().into());
        let function_type = self.word_type().fn_type(&[pointer, word, word, word, pointer], false);
        self.declare(&self.name(Symbol::Matcher(index)), function_type)
    }

    /// The direct entry, or the `resume` of a frame.
    pub fn direct_entry(&self, id: FuncId) -> FunctionValue<'c> {
        let linkage = &self.program.functions[id].linkage;
        let params: Vec<BasicMetadataTypeEnum> = if linkage.resumes {
            vec![self.word_type().into(), self.context.i32_type().into(), self.word_type().into()]
        } else {
            self.plan.direct_params[id].iter().flatten().map(|&repr| self.repr_type(repr).into()).collect()
        };
        let function =
            self.declare(&self.name(Symbol::DirectEntry(id)), self.repr_type(linkage.result).fn_type(&params, false));
        if !self.plan.shared[id] {
            function.as_global_value().set_visibility(GlobalVisibility::Default);
            function.set_linkage(Linkage::Internal);
        }
        function
    }

    /// Sets what every function that is defined here has.
    pub fn prepare_definition(&self, function: FunctionValue<'c>) {
        // A call in tail position must still use stack, or endless recursion would never become a RangeError.
        for (key, value) in [("frame-pointer", "all"), ("disable-tail-calls", "true")] {
            function.add_attribute(AttributeLoc::Function, self.context.create_string_attribute(key, value));
        }
        if !self.hot {
            self.add_attribute(function, "optsize", 0);
        }
    }

    fn name(&self, symbol: Symbol) -> String {
        match &self.names {
            Some(names) => names.borrow_mut().name(symbol, self.program).to_owned(),
            None => symbol.name(self.program),
        }
    }

    pub fn declare(&self, symbol: &str, function_type: FunctionType<'c>) -> FunctionValue<'c> {
        self.module.get_function(symbol).unwrap_or_else(|| {
            let function = self.module.add_function(symbol, function_type, None);
            function.as_global_value().set_visibility(GlobalVisibility::Hidden);
            self.add_attribute(function, "nounwind", 0);
            // Two calls made into one would have one site for stack traces.
            self.add_attribute(function, "nomerge", 0);
            function
        })
    }

    pub fn attribute(&self, name: &str, value: u64) -> Attribute {
        self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    fn add_attribute(&self, function: FunctionValue<'c>, name: &str, value: u64) {
        function.add_attribute(AttributeLoc::Function, self.attribute(name, value));
    }

    fn passed_type(&self, passed: Passed) -> Option<BasicTypeEnum<'c>> {
        match passed {
            Passed::Value | Passed::Word => Some(self.word_type()),
            Passed::F64 => Some(self.context.f64_type().into()),
            Passed::Values | Passed::Cell | Passed::Cache | Passed::Layout | Passed::Info => Some(self.pointer_type()),
            Passed::Void => None,
        }
    }
}
