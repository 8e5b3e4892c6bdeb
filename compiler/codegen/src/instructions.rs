//! What each operation becomes.

use std::mem::offset_of;

use chad_abi::cell::{self, Coroutine, MAX_INLINE_ALLOCATION, header_word, kind, shape};
use chad_abi::functions::{Effect, RuntimeFunction};
use chad_abi::program::{Layout, State, inline_capacity};
use chad_abi::value::{HOLE, TAG_INTERNAL, TAG_OBJECT, UNDEFINED};
use chad_ir::{
    BinaryOp, CompareOp, Constant, CoroutineKind, FrameField, FuncId, Key, LayoutId, Op, Repr, ScopeId, UnaryOp, Value,
};
use inkwell::values::BasicMetadataValueEnum;

use crate::emitter::{Int, Odds};
use crate::function::Translator;
use crate::heap::Memory;
use crate::symbols::{Access, Datum};
use crate::values::Held;

/// What an empty array literal has room for, since one is nearly always about to be filled.
const EMPTY_ARRAY_CAPACITY: usize = 4;

impl<'c> Translator<'_, 'c> {
    pub fn instruction(&self, value: Value) -> Held<'c> {
        let args = self.ir.args(value);
        let held = |position: usize| self.held(args[position]);
        let boxed = |position: usize| self.boxed_value(args[position]);
        let all_held = || args.iter().map(|&arg| self.held(arg)).collect::<Vec<Held>>();
        let generic = |function, extra: &[BasicMetadataValueEnum<'c>]| self.generic(function, args, extra);
        let cache = |access, key| self.unit.datum(Datum::Cache(access, key)).into();
        let text = |text| self.unit.datum(Datum::String(text));
        let flag = |flag: bool| self.word(flag.into()).into();
        let nothing = Held::Boxed(self.word(UNDEFINED));
        match self.ir.op(value) {
            op @ (Op::Const(_)
            | Op::Param
            | Op::LoadLocal(_)
            | Op::StoreLocal(_)
            | Op::Hint(_)
            | Op::StartCoroutine(_)
            | Op::Suspend(_)
            | Op::ResumeMode) => unreachable!("the optimiser leaves no {op:?} in a block"),

            Op::LoadGlobal { global, .. } => {
                Held::Boxed(self.load_word(self.unit.datum(Datum::Global(global)), 0, Memory::Global))
            }
            Op::StoreGlobal(global) => {
                self.store(self.unit.datum(Datum::Global(global)), 0, boxed(0), Memory::Global);
                nothing
            }
            Op::NewScope(scope) => Held::Boxed(self.new_scope(scope)),
            Op::LoadSlot { scope, slot, .. } => {
                Held::Boxed(self.load_word(self.cell(boxed(0)), scope_offset(slot), Memory::Slot(scope, slot)))
            }
            Op::StoreSlot { scope, slot, barrier } => {
                let (cell, stored) = (self.cell(boxed(0)), boxed(1));
                self.store(cell, scope_offset(slot), stored, Memory::Slot(scope, slot));
                self.barrier(barrier, cell, stored);
                nothing
            }
            Op::CheckInitialized(name) => {
                self.raise_if(self.is(boxed(0), HOLE), RuntimeFunction::ThrowUninitialized, &[text(name).into()]);
                held(0)
            }
            Op::Closure(id) => Held::Boxed(self.new_closure(id, boxed(0))),
            Op::ClosureScope(_) => {
                Held::Boxed(self.load_word(self.cell(boxed(0)), offset_of!(cell::Function, scope), Memory::Function))
            }
            Op::RestArguments(from) => self.rest_arguments(from),

            Op::Unary(unary) => generic(unary_function(unary), &[]),
            Op::Binary(binary) => generic(binary_function(binary), &[]),
            Op::Compare(CompareOp::StrictEqual) => Held::Bool(match self.ir.as_constant(args[1]) {
                Some(Constant::String(atom)) => {
                    self.equals_atom(boxed(0), boxed(1), self.unit.program.strings.units(atom).len())
                }
                _ => self.strict_equal(boxed(0), boxed(1)),
            }),
            Op::Compare(CompareOp::LooseEqual) => generic(RuntimeFunction::LooseEqual, &[]),
            Op::Compare(CompareOp::Less) => generic(RuntimeFunction::Less, &[]),
            Op::Compare(CompareOp::LessEqual) => generic(RuntimeFunction::LessEqual, &[]),
            Op::Compare(CompareOp::Greater) => generic(RuntimeFunction::Greater, &[]),
            Op::Compare(CompareOp::GreaterEqual) => generic(RuntimeFunction::GreaterEqual, &[]),
            Op::Test(test) => Held::Bool(self.test(test, boxed(0))),
            Op::Not => Held::Bool(self.not(self.bool(held(0)))),
            Op::ToBoolean => Held::Bool(self.truthy(held(0))),
            Op::ToNumber => generic(RuntimeFunction::ToNumber, &[]),
            Op::ToNumeric => generic(RuntimeFunction::ToNumeric, &[]),
            Op::ToString => generic(RuntimeFunction::ToString, &[]),
            Op::ToPropertyKey => generic(RuntimeFunction::ToPropertyKey, &[]),
            Op::TypeOf => generic(RuntimeFunction::TypeOf, &[]),
            Op::Concat => {
                let (count, parts) = self.spill(args);
                self.throwing(RuntimeFunction::Concat, &[count.into(), parts.into()])
            }
            Op::InstanceOf => generic(RuntimeFunction::InstanceOf, &[]),
            Op::In => generic(RuntimeFunction::In, &[]),

            Op::Get(key) => generic(RuntimeFunction::Get, &[cache(Access::Get, key)]),
            Op::Set { key, strict } => generic(RuntimeFunction::Set, &[cache(Access::Set, key), flag(strict)]),
            Op::Define(key) => generic(RuntimeFunction::Define, &[cache(Access::Define, key)]),
            Op::GetKeyed => generic(RuntimeFunction::GetKeyed, &[]),
            Op::SetKeyed { strict } => generic(RuntimeFunction::SetKeyed, &[flag(strict)]),
            Op::DefineKeyed => generic(RuntimeFunction::DefineKeyed, &[]),
            Op::GetGlobal { name, lenient } => {
                generic(RuntimeFunction::GetGlobal, &[cache(Access::Global, Key::Name(name)), flag(lenient)])
            }
            Op::NewObject(layout) => Held::Boxed(self.object_literal(layout, args)),
            Op::NewArray => Held::Boxed(self.array_literal(args)),

            Op::Call { text } => self.dynamic_call(RuntimeFunction::Call, args, text),
            Op::Construct { text } => self.dynamic_call(RuntimeFunction::Construct, args, text),
            Op::Helper(helper) => {
                let result = self.call_value(self.unit.helper(helper), &self.boxed_args(args)).into_int_value();
                if helper.signature().effect == Effect::Throws { self.checked(result) } else { Held::Boxed(result) }
            }
            Op::Foreign(id) => self.foreign(&self.unit.program.foreign[id], &all_held()),

            Op::IteratorOpen { text: iterable } => generic(RuntimeFunction::IteratorOpen, &[text(iterable).into()]),
            Op::IteratorStep => generic(RuntimeFunction::IteratorStep, &[]),
            Op::IteratorClose { quiet } => {
                self.close_iterator(boxed(0), quiet);
                nothing
            }

            Op::Throw => {
                self.store(self.unit.state(), offset_of!(State, exception), boxed(0), Memory::Exception);
                self.guard(self.flag(false));
                nothing
            }
            Op::Caught => {
                let thrown = self.load_word(self.unit.state(), offset_of!(State, exception), Memory::Exception);
                self.store(self.unit.state(), offset_of!(State, exception), self.word(UNDEFINED), Memory::Exception);
                Held::Boxed(thrown)
            }

            Op::Float(arith) => self.float_arithmetic(arith, &all_held(), self.ir.insts[value].repr == Repr::Int),
            Op::Int(arith) => self.int_arithmetic(arith, &all_held()),
            Op::CompareFloat(compare) => {
                Held::Bool(self.compare_floats(compare, self.float(held(0)), self.float(held(1))))
            }
            Op::CompareInt(compare) => Held::Bool(self.compare_ints(compare, self.int(held(0)), self.int(held(1)))),
            Op::Identical => Held::Bool(self.equal(boxed(0), boxed(1))),
            Op::Try(attempt) => self.attempt(attempt, &all_held()),
            Op::CallDirect(id) => self.direct_call(id, args),
            Op::NewThis => generic(RuntimeFunction::NewThis, &[]),
            Op::NewInstance(layout) => Held::Boxed(self.instance(layout, boxed(0), &args[1..])),
            Op::StringFromUnit => Held::Boxed(self.string_from_unit(self.and(self.int(held(0)), self.word(0xFFFF)))),
            Op::CaseNumber => Held::Int(self.case_number(held(0))),
            Op::CaseAtom => Held::Boxed(self.case_atom(boxed(0))),
            Op::CheckStack => {
                self.check_stack();
                nothing
            }
            Op::NewFrame { resume, slots } => Held::Boxed(self.new_frame(resume, slots as usize)),
            Op::LaunchFrame(CoroutineKind::Async) => self.generic(RuntimeFunction::StartAsync, &args[..1], &[]),
            Op::LaunchFrame(CoroutineKind::Generator) => generic(RuntimeFunction::StartGenerator, &[]),
            Op::LaunchFrame(CoroutineKind::AsyncGenerator) => generic(RuntimeFunction::StartAsyncGenerator, &[]),
            Op::LoadFrame(field @ FrameField::Slot(_)) => {
                Held::Boxed(self.load_word(self.cell(boxed(0)), frame_offset(field), Memory::Frame))
            }
            Op::LoadFrame(field) => Held::Int(self.widen(self.load_int(
                32,
                self.at(self.cell(boxed(0)), frame_offset(field)),
                Memory::Frame,
            ))),
            Op::StoreFrame(field) => {
                let stored =
                    if let FrameField::Slot(_) = field { boxed(1) } else { self.resize(self.int(held(1)), 32, false) };
                self.store(self.cell(boxed(0)), frame_offset(field), stored, Memory::Frame);
                nothing
            }
            Op::RememberFrame => {
                self.remember_if(self.cell(boxed(0)), self.flag(true));
                nothing
            }
        }
    }

    fn boxed_args(&self, args: &[Value]) -> Vec<BasicMetadataValueEnum<'c>> {
        args.iter().map(|&arg| self.boxed_value(arg).into()).collect()
    }

    /// Calls a runtime function with an operation's own arguments and then `extra`.
    fn generic(&self, function: RuntimeFunction, args: &[Value], extra: &[BasicMetadataValueEnum<'c>]) -> Held<'c> {
        let result = self.runtime(function, &[&self.boxed_args(args), extra].concat()).into_int_value();
        if function.signature().effect == Effect::Throws { self.checked(result) } else { Held::Boxed(result) }
    }

    /// Calls a function that always throws.
    fn raise_if(&self, condition: Int<'c>, function: RuntimeFunction, args: &[BasicMetadataValueEnum<'c>]) {
        let (next, raise) = (self.next_block(), self.new_block());
        self.branch(condition, raise, next, Odds::Unlikely);
        self.enter(raise);
        self.runtime(function, args);
        self.jump(self.failed());
        self.enter(next);
    }

    fn check_stack(&self) {
        let level = self.int_type(32).const_zero();
        let frame = self.intrinsic("llvm.frameaddress", self.unit.pointer_type(), &[level.into()]).into_pointer_value();
        let limit = self.load_word(self.unit.state(), offset_of!(State, stack_limit), Memory::Runtime);
        self.raise_if(self.below(self.address(frame), limit), RuntimeFunction::StackOverflow, &[]);
    }

    fn close_iterator(&self, iterator: Int<'c>, quiet: bool) {
        // What stands for its own iterator has nothing to close.
        self.when(self.has_tag(iterator, TAG_INTERNAL), Odds::Unlikely, || {
            let result =
                self.runtime(RuntimeFunction::IteratorClose, &[iterator.into(), self.word(quiet.into()).into()]);
            if !quiet {
                self.checked(result.into_int_value());
            }
        });
    }

    fn new_scope(&self, scope: ScopeId) -> Int<'c> {
        let slots = self.unit.program.scopes[scope];
        let cell =
            self.allocate(self.word(header_word(kind::SCOPE, 0, 0, 0)), size_of::<cell::Scope>(), slots as usize);
        (0..slots).for_each(|slot| self.store(cell, scope_offset(slot), self.word(HOLE), Memory::Slot(scope, slot)));
        self.tagged(cell, TAG_INTERNAL)
    }

    fn new_closure(&self, id: FuncId, scope: Int<'c>) -> Int<'c> {
        let (info, function) = (self.unit.datum(Datum::Info(id)), &self.unit.program.functions[id]);
        if !self.spells_out.get() {
            return self.runtime(RuntimeFunction::NewClosure, &[info.into(), scope.into()]).into_int_value();
        }
        let header = header_word(kind::FUNCTION, 0, 0, shape::FIRST_FUNCTION + function.kind as u32);
        let closure = self.allocate_object(self.word(header), size_of::<cell::Function>(), 0);
        let code = self.load_pointer(info, offset_of!(chad_abi::program::FunctionInfo, code), Memory::Runtime);
        self.store(closure, offset_of!(cell::Function, code), code, Memory::Function);
        self.store(closure, offset_of!(cell::Function, info), info, Memory::Function);
        self.store(closure, offset_of!(cell::Function, scope), scope, Memory::Function);
        self.store(closure, offset_of!(cell::Function, instance_header), self.word(0), Memory::Function);
        self.tagged(closure, TAG_OBJECT)
    }

    fn object_literal(&self, layout: LayoutId, values: &[Value]) -> Int<'c> {
        let record = self.unit.datum(Datum::Layout(layout));
        let through_runtime =
            || self.runtime(RuntimeFunction::NewObject, &[record.into(), self.spill(values).1.into()]).into_int_value();
        if !self.spells_out.get() {
            return through_runtime();
        }
        let inline = |first_use| {
            let header = self.load_word(record, offset_of!(Layout, header), Memory::Runtime);
            self.require(self.is_not(header, 0), first_use);
            self.filled_object(header, layout, values)
        };
        self.or_else(inline, through_runtime)
    }

    fn instance(&self, layout: LayoutId, class: Int<'c>, values: &[Value]) -> Int<'c> {
        let record = self.unit.datum(Datum::Layout(layout));
        let header = || self.load_word(record, offset_of!(Layout, header), Memory::Runtime);
        // Making the first instance the usual way fills in the layout. For a class, that cannot throw.
        self.when(self.is(header(), 0), Odds::Unlikely, || _ = self.runtime(RuntimeFunction::NewThis, &[class.into()]));
        self.filled_object(header(), layout, values)
    }

    fn filled_object(&self, header: Int<'c>, layout: LayoutId, values: &[Value]) -> Int<'c> {
        let keys = self.unit.program.layouts[layout].iter().copied();
        let fields: Vec<(Key, Int)> = keys.zip(values.iter().map(|&value| self.boxed_value(value))).collect();
        self.new_object(header, inline_capacity(fields.len()), &fields)
    }

    fn array_literal(&self, values: &[Value]) -> Int<'c> {
        let capacity = if values.is_empty() { EMPTY_ARRAY_CAPACITY } else { values.len().next_multiple_of(2) };
        if self.spells_out.get() && size_of::<cell::Array>() + capacity * 8 <= MAX_INLINE_ALLOCATION {
            return self
                .new_array(&values.iter().map(|&value| self.boxed_value(value)).collect::<Vec<Int>>(), capacity);
        }
        let (count, elements) = self.spill(values);
        self.runtime(RuntimeFunction::NewArray, &[count.into(), elements.into()]).into_int_value()
    }

    fn new_frame(&self, resume: FuncId, slots: usize) -> Int<'c> {
        let frame = self.allocate(self.word(header_word(kind::COROUTINE, 0, 0, 0)), size_of::<Coroutine>(), slots);
        let code = self.unit.direct_entry(resume).as_global_value().as_pointer_value();
        self.store(frame, offset_of!(Coroutine, resume), code, Memory::Frame);
        // One word holds both `state` and `pause`.
        self.store(frame, offset_of!(Coroutine, state), self.word(0), Memory::Frame);
        self.store(frame, offset_of!(Coroutine, owner), self.word(UNDEFINED), Memory::Frame);
        self.fill(frame, size_of::<Coroutine>(), slots, UNDEFINED);
        self.tagged(frame, TAG_INTERNAL)
    }
}

fn scope_offset(slot: u32) -> usize {
    size_of::<cell::Scope>() + slot as usize * 8
}

fn frame_offset(field: FrameField) -> usize {
    match field {
        FrameField::State => offset_of!(Coroutine, state),
        FrameField::Pause => offset_of!(Coroutine, pause),
        FrameField::Slot(slot) => size_of::<Coroutine>() + slot as usize * 8,
    }
}

fn unary_function(unary: UnaryOp) -> RuntimeFunction {
    match unary {
        UnaryOp::Negate => RuntimeFunction::Negate,
        UnaryOp::BitNot => RuntimeFunction::BitNot,
        UnaryOp::Increment => RuntimeFunction::Increment,
        UnaryOp::Decrement => RuntimeFunction::Decrement,
    }
}

fn binary_function(binary: BinaryOp) -> RuntimeFunction {
    match binary {
        BinaryOp::Add => RuntimeFunction::Add,
        BinaryOp::Subtract => RuntimeFunction::Subtract,
        BinaryOp::Multiply => RuntimeFunction::Multiply,
        BinaryOp::Divide => RuntimeFunction::Divide,
        BinaryOp::Remainder => RuntimeFunction::Remainder,
        BinaryOp::Power => RuntimeFunction::Power,
        BinaryOp::BitAnd => RuntimeFunction::BitAnd,
        BinaryOp::BitOr => RuntimeFunction::BitOr,
        BinaryOp::BitXor => RuntimeFunction::BitXor,
        BinaryOp::ShiftLeft => RuntimeFunction::ShiftLeft,
        BinaryOp::ShiftRight => RuntimeFunction::ShiftRight,
        BinaryOp::ShiftRightUnsigned => RuntimeFunction::ShiftRightUnsigned,
    }
}
