//! LLVM's instructions, with short names.

use std::cell::Cell;

use chad_abi::functions::RuntimeFunction;
use chad_ir::FuncId;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::intrinsics::Intrinsic;
use inkwell::llvm_sys::core::LLVMBuildFreeze;
use inkwell::types::{BasicType, BasicTypeEnum};
use inkwell::values::{
    AsValueRef, BasicMetadataValueEnum, BasicValue, BasicValueEnum, CallSiteValue, FloatValue, FunctionValue, IntValue,
    PointerValue,
};
use inkwell::{AddressSpace, FloatPredicate, IntPredicate};

use crate::unit::Unit;

pub type Int<'c> = IntValue<'c>;
pub type Float<'c> = FloatValue<'c>;
pub type Pointer<'c> = PointerValue<'c>;

/// The builder fails only when it has no block or is given operands of the wrong kind.
pub fn built<T>(result: Result<T, BuilderError>) -> T {
    result.expect("code generation makes well-formed instructions")
}

/// Which way a branch is expected to go.
#[derive(Clone, Copy)]
pub enum Odds {
    Even,
    Likely,
    Unlikely,
}

pub struct Emitter<'u, 'c> {
    pub unit: &'u Unit<'c>,
    pub builder: Builder<'c>,
    pub id: FuncId,
    pub function: FunctionValue<'c>,
    /// Whether the instruction at hand is worth spelling out, instead of calling the runtime.
    pub spells_out: Cell<bool>,
}

macro_rules! int_operations {
    ($($name:ident => $build:ident,)*) => {$(
        pub fn $name(&self, left: Int<'c>, right: Int<'c>) -> Int<'c> {
            built(self.builder.$build(left, right, ""))
        }
    )*};
}

macro_rules! float_operations {
    ($($name:ident => $build:ident,)*) => {$(
        pub fn $name(&self, left: Float<'c>, right: Float<'c>) -> Float<'c> {
            built(self.builder.$build(left, right, ""))
        }
    )*};
}

impl<'u, 'c> Emitter<'u, 'c> {
    pub fn new(unit: &'u Unit<'c>, id: FuncId, function: FunctionValue<'c>) -> Self {
        let emitter = Self { id, ..Self::without_source(unit, function) };
        emitter.describe();
        emitter
    }

    /// For code that is in no stack trace.
    pub fn without_source(unit: &'u Unit<'c>, function: FunctionValue<'c>) -> Self {
        unit.prepare_definition(function);
        let (builder, id) = (unit.context.create_builder(), unit.program.main);
        let emitter = Self { unit, builder, id, function, spells_out: Cell::new(unit.hot) };
        emitter.enter(emitter.new_block());
        emitter
    }

    int_operations! {
        add => build_int_add,
        sub => build_int_sub,
        mul => build_int_mul,
        add_exact => build_int_nsw_add,
        sub_exact => build_int_nsw_sub,
        mul_exact => build_int_nsw_mul,
        and => build_and,
        or => build_or,
        xor => build_xor,
        shl => build_left_shift,
        signed_div => build_int_signed_div,
        signed_rem => build_int_signed_rem,
        unsigned_rem => build_int_unsigned_rem,
    }

    float_operations! {
        fadd => build_float_add,
        fsub => build_float_sub,
        fmul => build_float_mul,
        fdiv => build_float_div,
    }

    pub fn word(&self, word: u64) -> Int<'c> {
        self.unit.context.i64_type().const_int(word, false)
    }

    /// A constant as wide as `like`.
    pub fn like(&self, like: Int<'c>, value: u64) -> Int<'c> {
        like.get_type().const_int(value, false)
    }

    pub fn flag(&self, flag: bool) -> Int<'c> {
        self.unit.context.bool_type().const_int(flag.into(), false)
    }

    pub fn double(&self, number: f64) -> Float<'c> {
        self.unit.context.f64_type().const_float(number)
    }

    pub fn int_type(&self, bits: u32) -> inkwell::types::IntType<'c> {
        let context = self.unit.context;
        match bits {
            8 => context.i8_type(),
            16 => context.i16_type(),
            32 => context.i32_type(),
            _ => context.i64_type(),
        }
    }

    pub fn not(&self, value: Int<'c>) -> Int<'c> {
        built(self.builder.build_not(value, ""))
    }

    pub fn shr(&self, value: Int<'c>, count: Int<'c>, signed: bool) -> Int<'c> {
        built(self.builder.build_right_shift(value, count, signed, ""))
    }

    pub fn icmp(&self, predicate: IntPredicate, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        built(self.builder.build_int_compare(predicate, left, right, ""))
    }

    pub fn fcmp(&self, predicate: FloatPredicate, left: Float<'c>, right: Float<'c>) -> Int<'c> {
        built(self.builder.build_float_compare(predicate, left, right, ""))
    }

    pub fn equal(&self, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        self.icmp(IntPredicate::EQ, left, right)
    }

    pub fn is(&self, value: Int<'c>, constant: u64) -> Int<'c> {
        self.equal(value, self.like(value, constant))
    }

    pub fn is_not(&self, value: Int<'c>, constant: u64) -> Int<'c> {
        self.icmp(IntPredicate::NE, value, self.like(value, constant))
    }

    /// Compares without sign.
    pub fn below(&self, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        self.icmp(IntPredicate::ULT, left, right)
    }

    pub fn has_bits(&self, value: Int<'c>, mask: u64) -> Int<'c> {
        self.is_not(self.and(value, self.like(value, mask)), 0)
    }

    pub fn select(&self, condition: Int<'c>, then: Int<'c>, otherwise: Int<'c>) -> Int<'c> {
        built(self.builder.build_select(condition, then, otherwise, "")).into_int_value()
    }

    pub fn select_float(&self, condition: Int<'c>, then: Float<'c>, otherwise: Float<'c>) -> Float<'c> {
        built(self.builder.build_select(condition, then, otherwise, "")).into_float_value()
    }

    /// Truncates or extends.
    pub fn resize(&self, value: Int<'c>, bits: u32, signed: bool) -> Int<'c> {
        built(self.builder.build_int_cast_sign_flag(value, self.int_type(bits), signed, ""))
    }

    pub fn widen(&self, value: Int<'c>) -> Int<'c> {
        self.resize(value, 64, false)
    }

    pub fn bits_of(&self, number: Float<'c>) -> Int<'c> {
        built(self.builder.build_bit_cast(number, self.int_type(64), "")).into_int_value()
    }

    pub fn float_from_bits(&self, bits: Int<'c>) -> Float<'c> {
        built(self.builder.build_bit_cast(bits, self.unit.context.f64_type(), "")).into_float_value()
    }

    pub fn int_to_float(&self, value: Int<'c>) -> Float<'c> {
        built(self.builder.build_signed_int_to_float(value, self.unit.context.f64_type(), ""))
    }

    /// Rounds towards zero. The number must fit.
    pub fn float_to_int(&self, number: Float<'c>, bits: u32) -> Int<'c> {
        built(self.builder.build_float_to_signed_int(number, self.int_type(bits), ""))
    }

    /// Rounds towards zero, or gives any integer where the number does not fit.
    pub fn float_to_some_int(&self, number: Float<'c>, bits: u32) -> Int<'c> {
        self.freeze(self.float_to_int(number, bits))
    }

    #[allow(unsafe_code)]
    pub fn freeze(&self, value: Int<'c>) -> Int<'c> {
        // SAFETY: inkwell has no `freeze`. The builder and the value are live, and the result has the value's type.
        unsafe { IntValue::new(LLVMBuildFreeze(self.builder.as_mut_ptr(), value.as_value_ref(), c"".as_ptr())) }
    }

    pub fn address(&self, pointer: Pointer<'c>) -> Int<'c> {
        built(self.builder.build_ptr_to_int(pointer, self.int_type(64), ""))
    }

    pub fn pointer(&self, address: Int<'c>) -> Pointer<'c> {
        built(self.builder.build_int_to_ptr(address, self.unit.context.ptr_type(AddressSpace::default()), ""))
    }

    #[allow(unsafe_code)]
    pub fn index(&self, base: Pointer<'c>, item: impl BasicType<'c>, index: Int<'c>) -> Pointer<'c> {
        // SAFETY: one integer index is valid for any sized item.
        built(unsafe { self.builder.build_in_bounds_gep(item, base, &[index], "") })
    }

    pub fn at(&self, base: Pointer<'c>, offset: usize) -> Pointer<'c> {
        if offset == 0 { base } else { self.index(base, self.int_type(8), self.word(offset as u64)) }
    }

    pub fn call(&self, function: FunctionValue<'c>, args: &[BasicMetadataValueEnum<'c>]) -> CallSiteValue<'c> {
        built(self.builder.build_call(function, args, ""))
    }

    pub fn call_value(&self, function: FunctionValue<'c>, args: &[BasicMetadataValueEnum<'c>]) -> BasicValueEnum<'c> {
        self.call(function, args).try_as_basic_value().expect_basic("the function returns a value")
    }

    pub fn runtime(&self, function: RuntimeFunction, args: &[BasicMetadataValueEnum<'c>]) -> BasicValueEnum<'c> {
        self.call_value(self.unit.runtime_function(function), args)
    }

    pub fn intrinsic(
        &self,
        name: &str,
        overload: BasicTypeEnum<'c>,
        args: &[BasicMetadataValueEnum<'c>],
    ) -> BasicValueEnum<'c> {
        let function = Intrinsic::find(name).and_then(|found| found.get_declaration(&self.unit.module, &[overload]));
        self.call_value(function.expect("LLVM has this intrinsic"), args)
    }

    pub fn float_intrinsic(&self, name: &str, args: &[Float<'c>]) -> Float<'c> {
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        self.intrinsic(name, self.unit.context.f64_type().into(), &args).into_float_value()
    }

    pub fn new_block(&self) -> BasicBlock<'c> {
        self.unit.context.append_basic_block(self.function, "")
    }

    /// A block that follows the current one in the code, which matters where LLVM does not lay blocks out.
    pub fn next_block(&self) -> BasicBlock<'c> {
        self.unit.context.insert_basic_block_after(self.current_block(), "")
    }

    pub fn current_block(&self) -> BasicBlock<'c> {
        self.builder.get_insert_block().expect("an emitter always stands in a block")
    }

    pub fn enter(&self, block: BasicBlock<'c>) {
        self.builder.position_at_end(block);
    }

    pub fn jump(&self, target: BasicBlock<'c>) {
        built(self.builder.build_unconditional_branch(target));
    }

    pub fn branch(&self, condition: Int<'c>, then: BasicBlock<'c>, otherwise: BasicBlock<'c>, odds: Odds) {
        let branch = built(self.builder.build_conditional_branch(condition, then, otherwise));
        let weights = match odds {
            Odds::Even => return,
            Odds::Likely => [2000, 1],
            Odds::Unlikely => [1, 2000],
        };
        let context = self.unit.context;
        let [first, second] = weights.map(|weight| context.i32_type().const_int(weight, false).into());
        let node = context.metadata_node(&[context.metadata_string("branch_weights").into(), first, second]);
        branch.set_metadata(node, context.get_kind_id("prof")).expect("it is a node");
    }

    /// Goes on if the condition holds, and otherwise to `failed`.
    pub fn require(&self, condition: Int<'c>, failed: BasicBlock<'c>) {
        let next = self.next_block();
        self.branch(condition, next, failed, Odds::Likely);
        self.enter(next);
    }

    pub fn when(&self, condition: Int<'c>, odds: Odds, then: impl FnOnce()) {
        let (join, body) = (self.next_block(), self.next_block());
        self.branch(condition, body, join, odds);
        self.enter(body);
        then();
        self.jump(join);
        self.enter(join);
    }

    /// The value of `fast`, or of `slow` if that goes to the block it is given.
    pub fn or_else<T: BasicValue<'c> + TryFrom<BasicValueEnum<'c>, Error = ()>>(
        &self,
        fast: impl FnOnce(BasicBlock<'c>) -> T,
        slow: impl FnOnce() -> T,
    ) -> T {
        let (join, fallback) = (self.next_block(), self.next_block());
        let first = (fast(fallback), self.current_block());
        self.jump(join);
        self.enter(fallback);
        let second = (slow(), self.current_block());
        self.jump(join);
        self.enter(join);
        let phi = built(self.builder.build_phi(first.0.as_basic_value_enum().get_type(), ""));
        phi.add_incoming(&[(&first.0, first.1), (&second.0, second.1)]);
        T::try_from(phi.as_basic_value()).expect("a phi has the type of its inputs")
    }

    pub fn choose(
        &self,
        condition: Int<'c>,
        odds: Odds,
        then: impl FnOnce() -> Int<'c>,
        otherwise: impl FnOnce() -> Int<'c>,
    ) -> Int<'c> {
        let first = |other: BasicBlock<'c>| {
            let body = self.next_block();
            self.branch(condition, body, other, odds);
            self.enter(body);
            then()
        };
        self.or_else(first, otherwise)
    }
}
