//! Calls, and the other operations that pass a list of values on the stack.

use std::mem::offset_of;

use chad_abi::cell::{self, kind};
use chad_abi::functions::RuntimeFunction;
use chad_abi::value::UNDEFINED;
use chad_ir::{FuncId, Function, Op, StrId, Value};
use inkwell::IntPredicate;
use inkwell::attributes::AttributeLoc;
use inkwell::values::BasicMetadataValueEnum;

use crate::emitter::{Int, Pointer, built};
use crate::function::Translator;
use crate::heap::Memory;
use crate::symbols::Datum;
use crate::values::Held;

/// How much of the function's scratch space an instruction may need.
pub fn scratch_words(function: &Function, value: Value) -> usize {
    let count = function.args(value).len();
    match function.op(value) {
        Op::Call { .. } | Op::Construct { .. } => count - 2,
        Op::Concat | Op::NewArray | Op::NewObject(_) => count,
        _ => 0,
    }
}

impl<'c> Translator<'_, 'c> {
    /// Puts values in the scratch space, and gives their count and address.
    pub fn spill(&self, values: &[Value]) -> (Int<'c>, Pointer<'c>) {
        for (index, &value) in values.iter().enumerate() {
            self.store(self.scratch, index * 8, self.boxed_value(value), Memory::Arguments);
        }
        (self.word(values.len() as u64), self.scratch)
    }

    /// Calls a runtime function that may throw.
    pub fn throwing(&self, function: RuntimeFunction, args: &[BasicMetadataValueEnum<'c>]) -> Held<'c> {
        self.checked(self.runtime(function, args).into_int_value())
    }

    /// `Call` or `Construct`.
    pub fn dynamic_call(&self, function: RuntimeFunction, args: &[Value], text: StrId) -> Held<'c> {
        let (callee, second) = (self.boxed_value(args[0]), self.boxed_value(args[1]));
        let (count, values) = self.spill(&args[2..]);
        let through_runtime = || {
            let text = self.unit.datum(Datum::String(text));
            self.runtime(function, &[callee.into(), second.into(), count.into(), values.into(), text.into()])
                .into_int_value()
        };
        if function != RuntimeFunction::Call || !self.spells_out.get() {
            return self.checked(through_runtime());
        }
        let through_code = |other| {
            self.require(self.is_object(callee), other);
            let closure = self.cell(callee);
            self.require(self.is(self.kind_of(closure), kind::FUNCTION.into()), other);
            let code = self.load_pointer(closure, offset_of!(cell::Function, code), Memory::Function);
            let args = [callee.into(), second.into(), count.into(), values.into(), self.word(UNDEFINED).into()];
            let call = built(self.builder.build_indirect_call(self.unit.generic_type(), code, &args, ""));
            call.add_attribute(AttributeLoc::Function, self.unit.attribute("nomerge", 0));
            call.try_as_basic_value().expect_basic("it returns a value").into_int_value()
        };
        self.checked(self.or_else(through_code, through_runtime))
    }

    pub fn direct_call(&self, id: FuncId, args: &[Value]) -> Held<'c> {
        let result = self.call_direct(id, |position| self.held(args[position]));
        if self.unit.program.functions[id].linkage.may_throw {
            self.guard(self.not(self.has_thrown(result)));
        }
        result
    }

    pub fn rest_arguments(&self, from: u32) -> Held<'c> {
        let (count, values) = self.arguments.expect("a variadic function has only a generic entry");
        let from = self.word(from.into());
        let skipped = self.select(self.icmp(IntPredicate::UGT, count, from), from, count);
        let rest = self.index(values, self.int_type(64), skipped);
        Held::Boxed(
            self.runtime(RuntimeFunction::NewArray, &[self.sub(count, skipped).into(), rest.into()]).into_int_value(),
        )
    }
}
