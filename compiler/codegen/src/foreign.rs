//! Calls of C functions, and access to C's memory. `runtime/foreign` has the conversions that are not done inline.

use chad_abi::value::{CANONICAL_NAN, NULL, UNDEFINED};
use chad_ir::{CType, Foreign, ForeignAction, Ordering, StrId, Test};
use inkwell::attributes::AttributeLoc;
use inkwell::intrinsics::Intrinsic;
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum};
use inkwell::values::{BasicMetadataValueEnum, BasicValue, BasicValueEnum, InstructionValue};
use inkwell::{AtomicOrdering, FloatPredicate};

use crate::emitter::{Float, Int, Odds, Pointer, built};
use crate::function::Translator;
use crate::heap::Memory;
use crate::symbols::Datum;
use crate::values::Held;

/// A word of the runtime's that is not zero while its own output buffer is known to be empty.
const C_HAS_OUTPUT: &str = "cs_c_has_output";
const MAX_EXACT: u64 = 1 << 53;

impl<'c> Translator<'_, 'c> {
    pub fn foreign(&self, foreign: &Foreign, args: &[Held<'c>]) -> Held<'c> {
        let name = |position: usize| foreign.params[position].0;
        let passed = |position: usize| self.c_value(foreign.params[position].1, args[position], name(position));
        let sum = |conversion: &str, offset: usize| {
            let base = self.exact_or(conversion, args[0], name(0));
            let given = || self.exact_or("cs_ffi_to_offset", args[offset], name(offset));
            let bytes = match args[offset] {
                Held::Boxed(boxed) => self.choose(self.is(boxed, UNDEFINED), Odds::Even, || self.word(0), given),
                Held::Float(_) | Held::Int(_) | Held::Bool(_) => given(),
            };
            self.pointer(self.add(base, bytes))
        };
        match &foreign.action {
            ForeignAction::Call { symbol, fixed_params, may_print } => {
                let values: Vec<BasicValueEnum> = (0..args.len()).map(passed).collect();
                if *may_print {
                    self.hand_over_output();
                }
                self.call_c(foreign, symbol, *fixed_params, values)
            }
            &ForeignAction::Load(ordering) => {
                let item = self.c_type(foreign.result).expect("no load is of nothing");
                let value = self.load(item, sum("cs_ffi_to_address", 1), memory_class(ordering));
                self.order(value.as_instruction_value().expect("a load is an instruction"), item, ordering);
                self.program_value(foreign.result, value)
            }
            &ForeignAction::Store(ordering) => {
                let (address, value) = (sum("cs_ffi_to_address", 2), passed(1));
                let value = match foreign.params[1].1 {
                    CType::Bool => self.resize(value.into_int_value(), 8, false).into(),
                    _ => value,
                };
                self.store(address, 0, value, memory_class(ordering));
                let store = self.current_block().get_last_instruction().expect("it has just been added");
                self.order(store, value.get_type(), ordering);
                Held::Boxed(self.word(UNDEFINED))
            }
            ForeignAction::Offset => self.program_value(CType::Pointer, sum("cs_ffi_to_address", 1).into()),
        }
    }

    fn order(&self, access: InstructionValue<'c>, item: BasicTypeEnum<'c>, ordering: Ordering) {
        let bytes = match item {
            BasicTypeEnum::IntType(integer) => integer.get_bit_width() / 8,
            _ if item == self.unit.context.f32_type().into() => 4,
            _ => 8,
        };
        // A plain access may be to a field of a packed struct.
        access.set_alignment(if ordering == Ordering::Plain { 1 } else { bytes }).expect("it is a load or a store");
        match ordering {
            Ordering::Plain => {}
            Ordering::Volatile => access.set_volatile(true).expect("it is a load or a store"),
            Ordering::Atomic => {
                access.set_atomic_ordering(AtomicOrdering::SequentiallyConsistent).expect("it is a load or a store");
            }
        }
    }

    /// Empties the program's output buffer, unless it has printed nothing since the last call of C.
    fn hand_over_output(&self) {
        let handed_over = self.load_word(self.unit.external(C_HAS_OUTPUT, 8), 0, Memory::Runtime);
        self.when(self.is(handed_over, 0), Odds::Unlikely, || {
            let function_type = self.unit.context.void_type().fn_type(&[], false);
            self.call(self.unit.declare("cs_ffi_hand_over_output", function_type), &[]);
        });
    }

    fn call_c(
        &self,
        foreign: &Foreign,
        symbol: &str,
        fixed: Option<usize>,
        mut values: Vec<BasicValueEnum<'c>>,
    ) -> Held<'c> {
        let fixed_count = fixed.unwrap_or(values.len());
        for (value, &(_, passed)) in values.iter_mut().zip(&foreign.params).skip(fixed_count) {
            *value = self.promoted(passed, *value);
        }
        let params: Vec<BasicMetadataTypeEnum> = values[..fixed_count].iter().map(|it| it.get_type().into()).collect();
        let function_type = match self.c_type(foreign.result) {
            Some(result) => result.fn_type(&params, fixed.is_some()),
            None => self.unit.context.void_type().fn_type(&params, fixed.is_some()),
        };
        // Not hidden, as it may be in a shared library. Two declarations may give one symbol two types.
        let module = &self.unit.module;
        let callee = module.get_function(symbol).unwrap_or_else(|| module.add_function(symbol, function_type, None));
        let args: Vec<BasicMetadataValueEnum> = values.iter().map(|&value| value.into()).collect();
        let address = callee.as_global_value().as_pointer_value();
        let call = built(self.builder.build_indirect_call(function_type, address, &args, ""));
        for name in ["nounwind", "nobuiltin"] {
            call.add_attribute(AttributeLoc::Function, self.unit.attribute(name, 0));
        }
        for (position, (value, &(_, passed))) in values.iter().zip(&foreign.params).enumerate() {
            if let Some(name) = extension(passed, value.get_type()) {
                call.add_attribute(AttributeLoc::Param(position as u32), self.unit.attribute(name, 0));
            }
        }
        match call.try_as_basic_value().basic() {
            Some(result) => self.program_value(foreign.result, result),
            None => Held::Boxed(self.word(UNDEFINED)),
        }
    }

    /// C's promotions of the arguments for a `...`.
    fn promoted(&self, passed: CType, value: BasicValueEnum<'c>) -> BasicValueEnum<'c> {
        match passed {
            CType::Integer { bits: 8 | 16, signed } => self.resize(value.into_int_value(), 32, signed).into(),
            CType::Bool => self.resize(value.into_int_value(), 32, false).into(),
            CType::Float => self.widen_float(value.into_float_value()).into(),
            _ => value,
        }
    }

    /// As a result, and in memory.
    fn c_type(&self, c_type: CType) -> Option<BasicTypeEnum<'c>> {
        Some(match c_type {
            CType::Integer { bits, .. } => self.int_type(bits.into()).into(),
            CType::Bool => self.int_type(8).into(),
            CType::BigInt | CType::Value => self.unit.word_type(),
            CType::Float => self.unit.context.f32_type().into(),
            CType::Double => self.unit.context.f64_type().into(),
            CType::String { .. } | CType::Pointer => self.unit.pointer_type(),
            CType::Void => return None,
        })
    }

    /// The bytes of a string are a cell, which the pointer to them keeps alive until the call.
    fn c_value(&self, wanted: CType, held: Held<'c>, name: StrId) -> BasicValueEnum<'c> {
        let text = |conversion: &str| self.pointer(self.converted(conversion, held, name)).into();
        match wanted {
            CType::Integer { bits: 64, signed } => self.wide_integer(held, signed, name).into(),
            CType::BigInt => self.wide_integer(held, true, name).into(),
            CType::Integer { bits, .. } => self.resize(self.int32(self.numeric(held, name)), bits.into(), false).into(),
            CType::Float => self.narrow_float(self.float(self.numeric(held, name))).into(),
            CType::Double => self.float(self.numeric(held, name)).into(),
            CType::Bool => {
                self.insist(self.test(Test::Boolean, self.boxed(held)), "cs_ffi_refuse_boolean", held, name);
                self.bool(held).into()
            }
            CType::String { nullable: false } => text("cs_ffi_to_string"),
            CType::String { nullable: true } => text("cs_ffi_to_string_or_null"),
            CType::Pointer => self.pointer(self.exact_or("cs_ffi_to_pointer", held, name)).into(),
            CType::Value | CType::Void => self.boxed(held).into(),
        }
    }

    fn numeric(&self, held: Held<'c>, name: StrId) -> Held<'c> {
        if let Held::Boxed(_) | Held::Bool(_) = held {
            self.insist(self.is_number(self.boxed(held)), "cs_ffi_refuse_number", held, name);
        }
        held
    }

    /// Throws unless the condition holds.
    fn insist(&self, condition: Int<'c>, refusal: &str, held: Held<'c>, name: StrId) {
        let refused = self.new_block();
        self.require(condition, refused);
        let next = self.current_block();
        self.enter(refused);
        self.converted(refusal, held, name);
        self.jump(self.failed());
        self.enter(next);
    }

    /// A number is cut to an integer, and held at the ends of the type. A negative one wraps where there is no sign.
    fn wide_integer(&self, held: Held<'c>, signed: bool, name: StrId) -> Int<'c> {
        let of_number = || {
            let number = self.float(held);
            let whole = self.saturated("llvm.fptosi.sat", number);
            let is_negative = self.fcmp(FloatPredicate::OLT, number, self.double(0.0));
            if signed { whole } else { self.select(is_negative, whole, self.saturated("llvm.fptoui.sat", number)) }
        };
        match held {
            Held::Int(integer) => integer,
            Held::Float(_) => of_number(),
            Held::Boxed(_) | Held::Bool(_) => {
                let other = || self.converted("cs_ffi_to_integer", held, name);
                self.choose(self.is_number(self.boxed(held)), Odds::Likely, of_number, other)
            }
        }
    }

    fn saturated(&self, intrinsic: &str, number: Float<'c>) -> Int<'c> {
        let types = [self.unit.word_type(), number.get_type().into()];
        let function = Intrinsic::find(intrinsic).and_then(|found| found.get_declaration(&self.unit.module, &types));
        self.call_value(function.expect("LLVM has this intrinsic"), &[number.into()]).into_int_value()
    }

    /// A whole number as it is, and anything else through the runtime. Whatever is no number reads as NaN.
    fn exact_or(&self, conversion: &str, held: Held<'c>, name: StrId) -> Int<'c> {
        if let Held::Int(integer) = held {
            return integer;
        }
        let whole = |other| {
            let number = self.float(held);
            let integer = self.float_to_some_int(number, 64);
            self.require(self.fcmp(FloatPredicate::OEQ, self.int_to_float(integer), number), other);
            integer
        };
        self.or_else(whole, || self.converted(conversion, held, name))
    }

    /// Calls a conversion of the runtime's. It gives a word, and beside it zero if it has thrown.
    fn converted(&self, symbol: &str, held: Held<'c>, name: StrId) -> Int<'c> {
        let word = self.unit.word_type();
        let function_type = self.unit.context.struct_type(&[word, word], false).fn_type(&[word.into(); 2], false);
        let name = self.tagged(self.unit.datum(Datum::String(name)), chad_abi::value::TAG_STRING);
        let pair = self.call_value(self.unit.declare(symbol, function_type), &[self.boxed(held).into(), name.into()]);
        let part =
            |index| built(self.builder.build_extract_value(pair.into_struct_value(), index, "")).into_int_value();
        self.guard(self.is_not(part(1), 0));
        part(0)
    }

    fn program_value(&self, c_type: CType, value: BasicValueEnum<'c>) -> Held<'c> {
        let canonical = |number: Float<'c>| {
            let is_nan = self.fcmp(FloatPredicate::UNO, number, number);
            Held::Float(self.select_float(is_nan, self.double(f64::from_bits(CANONICAL_NAN)), number))
        };
        match c_type {
            CType::Integer { bits: 64, signed: true } => Held::Float(self.int_to_float(value.into_int_value())),
            CType::Integer { bits: 64, signed: false } => {
                let double = self.unit.context.f64_type();
                Held::Float(built(self.builder.build_unsigned_int_to_float(value.into_int_value(), double, "")))
            }
            CType::Integer { signed, .. } => Held::Int(self.resize(value.into_int_value(), 64, signed)),
            CType::BigInt => Held::Boxed(self.made_by("cs_ffi_from_integer", value.into_int_value())),
            CType::Float => canonical(self.widen_float(value.into_float_value())),
            CType::Double => canonical(value.into_float_value()),
            CType::Bool => Held::Bool(self.is_not(value.into_int_value(), 0)),
            CType::String { .. } => self.checked(self.made_by("cs_ffi_from_string", value.into_pointer_value())),
            CType::Pointer => Held::Boxed(self.pointer_value(value.into_pointer_value())),
            CType::Value => self.checked(value.into_int_value()),
            CType::Void => Held::Boxed(self.word(UNDEFINED)),
        }
    }

    fn pointer_value(&self, pointer: Pointer<'c>) -> Int<'c> {
        let address = self.address(pointer);
        let is_exact = self.below(self.add(address, self.word(MAX_EXACT)), self.word(2 * MAX_EXACT + 1));
        let small = || self.select(self.is(address, 0), self.word(NULL), self.boxed(Held::Int(address)));
        self.choose(is_exact, Odds::Likely, small, || self.made_by("cs_ffi_from_large_pointer", address))
    }

    fn made_by(&self, symbol: &str, source: impl BasicValue<'c>) -> Int<'c> {
        let source = source.as_basic_value_enum();
        let function_type = self.unit.word_type().fn_type(&[source.get_type().into()], false);
        self.call_value(self.unit.declare(symbol, function_type), &[source.into()]).into_int_value()
    }
}

/// C's memory may be what a typed array shows, and is never any other part of the heap.
fn memory_class(ordering: Ordering) -> Memory {
    if ordering == Ordering::Plain { Memory::TypedElement } else { Memory::Any }
}

/// How the caller fills the rest of an argument's register. x86-64 and Apple's arm64 extend to 32 bits by the type's
/// sign. RISC-V then extends all 32-bit integers with sign, unsigned ones too, which the others ignore.
fn extension(passed: CType, held_as: BasicTypeEnum) -> Option<&'static str> {
    let BasicTypeEnum::IntType(integer) = held_as else { return None };
    match (integer.get_bit_width(), passed) {
        (64, _) => None,
        (32, _) | (_, CType::Integer { signed: true, .. }) => Some("signext"),
        _ => Some("zeroext"),
    }
}
