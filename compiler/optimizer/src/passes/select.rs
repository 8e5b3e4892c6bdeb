//! Gives each value its representation, and each operation on numbers its integer or floating-point form.

use chad_ir::{
    Arith, Attempt, Barrier, BinaryOp, Block, CompareOp, Constant, Container, FuncId, Function, IdMap, Op, Program,
    Repr, Value,
};
use rustc_hash::FxHashMap;

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::numeric::{exact_bounds, is_step};
use crate::analysis::program_types::Summaries;
use crate::analysis::types::kinds::*;
use crate::analysis::types::{MAX_INT, Type};
use crate::passes::simplify::simplify;

pub fn run(program: &mut Program, summaries: &Summaries) {
    let mut called_generically: IdMap<FuncId, bool> =
        summaries.functions.values().map(|summary| summary.escapes).collect();
    let callees = program.map_functions(|program, id, function| {
        if !summaries.functions[id].reached {
            return Vec::new();
        }
        let types = FunctionTypes::of_function(program, summaries, id, function);
        let calls = function.body().filter(|&value| matches!(function.op(value), Op::Call { .. }));
        let callees: Vec<FuncId> = calls.filter_map(|call| types.of(function.args(call)[0]).closure).collect();
        function.linkage.result = summaries.functions[id].result.current.repr();
        function.insts.keys().for_each(|value| function.insts[value].repr = types.of(value).repr());
        let mut selector = Selector { function, types: &types, twins: FxHashMap::default(), insts: Vec::new() };
        types.live_blocks().for_each(|block| selector.select_block(block));
        simplify(function);
        callees
    });
    callees.into_iter().flatten().for_each(|callee| called_generically[callee] = true);
    for id in program.functions.keys() {
        program.functions[id].linkage.generic_entry &= called_generically[id];
    }
}

struct Selector<'a> {
    function: &'a mut Function,
    types: &'a FunctionTypes,
    /// For a result that is an integer or -0, the same computed as an integer, for uses that cannot tell the zeros apart.
    twins: FxHashMap<Value, Value>,
    /// The instructions of the block at hand, so far.
    insts: Vec<Value>,
}

impl Selector<'_> {
    fn select_block(&mut self, block: Block) {
        for value in std::mem::take(&mut self.function.blocks[block].insts) {
            let types: Vec<Type> = self.function.args(value).iter().map(|&arg| self.types.at(arg, block)).collect();
            if !types.iter().any(|arg| arg.is_never()) {
                self.function.insts[value].op = self.select(value, &types);
            }
            self.store_as_double(value);
            self.insts.push(value);
        }
        self.function.blocks[block].insts = std::mem::take(&mut self.insts);
    }

    /// In `list[--this.count]`, converting to an integer and back would delay the next read of the count.
    fn store_as_double(&mut self, store: Value) {
        let function = &mut *self.function;
        let (Op::Try(
            Attempt::StoreField { .. } | Attempt::StoreCached { .. } | Attempt::StoreElement(Container::Array, _),
        )
        | Op::Set { .. }
        | Op::StoreGlobal(_)
        | Op::StoreSlot { .. }) = function.op(store)
        else {
            return;
        };
        let last = function.args(store).len() - 1;
        let stored = function.args(store)[last];
        if let (Op::Int(arith @ Arith::Binary(BinaryOp::Add | BinaryOp::Subtract)), &[left, right]) =
            (function.op(stored), function.args(stored))
            && function.op(left) == Op::Try(Attempt::Int32)
        {
            let double =
                function.new_inst(Op::Float(arith), &[function.args(left)[0], right], function.insts[stored].location);
            function.insts[double].repr = Repr::Float;
            function.insts[store].args[last] = double;
            self.insts.push(double);
        }
    }

    fn select(&mut self, value: Value, types: &[Type]) -> Op {
        let op = self.function.op(value);
        let integral = types.iter().all(|arg| arg.only(NUMBER).is(INTEGRAL));
        let stored = self.function.args(value).last().and_then(|&stored| self.function.as_constant(stored));
        let is_heap_cell = types.last().is_some_and(|stored| stored.may_be(CELL)) && stored.is_none();
        let barrier = if is_heap_cell { Barrier::Needed } else { Barrier::Skipped };
        match op {
            Op::Float(arith) => self.arithmetic(value, arith, types, integral),
            Op::CompareFloat(compare) if integral => self.on_integers(value, Op::CompareInt(compare)),
            Op::Compare(CompareOp::StrictEqual) => self.strict_equality(value, types[0], types[1]),
            Op::StoreSlot { scope, slot, .. } => Op::StoreSlot { scope, slot, barrier },
            Op::Try(Attempt::StoreField { key, layouts, .. }) => Op::Try(Attempt::StoreField { key, layouts, barrier }),
            Op::Try(Attempt::StoreCached { key, write, .. }) => Op::Try(Attempt::StoreCached { key, write, barrier }),
            Op::Try(Attempt::StoreElement(container, _)) => Op::Try(Attempt::StoreElement(container, barrier)),
            Op::Try(Attempt::Push(_)) => Op::Try(Attempt::Push(barrier)),
            _ => op,
        }
    }

    fn arithmetic(&mut self, value: Value, arith: Arith, types: &[Type], integral: bool) -> Op {
        let result = self.types.of(value);
        match arith {
            Arith::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Remainder)
            | Arith::Negate
            | Arith::Abs
            | Arith::Min
            | Arith::Max
            | Arith::Floor
            | Arith::Ceil
            | Arith::Trunc
            | Arith::Round => {}
            Arith::Binary(BinaryOp::Divide | BinaryOp::Power) | Arith::Sqrt | Arith::Fround | Arith::Math(_) => {
                return Op::Float(arith);
            }
            Arith::Binary(_) | Arith::Imul | Arith::Clz32 | Arith::Quotient => {
                return self.on_integers(value, Op::Int(arith));
            }
        }
        if !integral || !result.is(INTEGRAL) {
            return Op::Float(arith);
        }
        let exact = if result.is(INT) { value } else { self.function.insts.push(self.function.insts[value].clone()) };
        let op = self.on_integers(exact, Op::Int(arith));
        let op = self.saturated(exact, op, types);
        if exact == value {
            return op;
        }
        self.place_integer(exact, op);
        self.twins.insert(value, exact);
        Op::Float(arith)
    }

    /// Holds a step at ±2^53, where doubles stop counting.
    fn saturated(&mut self, value: Value, mut op: Op, types: &[Type]) -> Op {
        let Op::Int(Arith::Binary(binary @ (BinaryOp::Add | BinaryOp::Subtract))) = op else { return op };
        let (left, right) = (types[0].only(NUMBER), types[1].only(NUMBER));
        let (low, high) = exact_bounds(binary, left, right);
        for (overflows, clamp, limit) in [(high > MAX_INT, Arith::Min, MAX_INT), (low < -MAX_INT, Arith::Max, -MAX_INT)]
        {
            if overflows {
                debug_assert!(is_step(left, right));
                let inner = self.function.insts.push(self.function.insts[value].clone());
                self.place_integer(inner, op);
                let limit = self.function.number(limit as f64);
                self.function.insts[value].args = [inner, limit].into_iter().collect();
                op = Op::Int(clamp);
            }
        }
        op
    }

    fn place_integer(&mut self, value: Value, op: Op) {
        (self.function.insts[value].op, self.function.insts[value].repr) = (op, Repr::Int);
        self.insts.push(value);
    }

    fn on_integers(&mut self, value: Value, op: Op) -> Op {
        for arg in &mut self.function.insts[value].args {
            *arg = self.twins.get(arg).copied().unwrap_or(*arg);
        }
        op
    }

    fn strict_equality(&mut self, value: Value, left: Type, right: Type) -> Op {
        let by_content = |kinds: u16| left.may_be(kinds) && right.may_be(kinds);
        if !by_content(NUMBER) && !by_content(STRING) && !by_content(BIGINT) {
            return Op::Identical;
        }
        if left.is(NUMBER) || right.is(NUMBER) {
            // Whatever is no number reads as NaN, which equals nothing.
            return Op::CompareFloat(CompareOp::StrictEqual);
        }
        if matches!(self.function.as_constant(self.function.args(value)[0]), Some(Constant::String(_))) {
            self.function.insts[value].args.swap(0, 1);
        }
        Op::Compare(CompareOp::StrictEqual)
    }
}
