//! Uses proved types to remove checks, conversions and dead code, and to make arithmetic and calls direct.

use chad_abi::functions::Effect;
use chad_ir::{
    Args, Arith, Attempt, BinaryOp, Block, BlockData, CompareOp, Constant, FuncId, Function, IdMap, Op, Program,
    Strings, Terminator, Test, UnaryOp, Value,
};

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::transfer::unary_as_arithmetic;
use crate::analysis::types::Type;
use crate::analysis::types::kinds::*;
use crate::edit::{Aliases, take_only};
use crate::passes::simplify::simplify;

pub fn run(program: &mut Program, summaries: &Summaries) {
    program.map_functions(|program, id, function| {
        if !summaries.functions[id].reached {
            return remove_body(function);
        }
        let types = FunctionTypes::of_function(program, summaries, id, function);
        let (aliases, only_concatenated) = (Aliases::new(function), only_concatenated(function));
        Folder { function, strings: &program.strings, summaries, types: &types, aliases, only_concatenated }.run();
    });
}

fn remove_body(function: &mut Function) {
    let (entry, params) = (function.entry(), function.params().to_vec());
    function.blocks.values_mut().for_each(|data| *data = BlockData::default());
    function.blocks[entry].params = params;
    function.linkage.generic_entry = false;
}

fn only_concatenated(function: &Function) -> IdMap<Value, bool> {
    let mut other_uses = function.use_counts();
    for concat in function.body().filter(|&value| function.op(value) == Op::Concat) {
        function.args(concat).iter().for_each(|&part| other_uses[part] -= 1);
    }
    other_uses.values().map(|&count| count == 0).collect()
}

enum Folded {
    /// The instruction cannot fail, has no effect and yields this.
    To(Value),
    Into(Op, Args),
}

struct Folder<'a> {
    function: &'a mut Function,
    strings: &'a Strings,
    summaries: &'a Summaries,
    types: &'a FunctionTypes,
    aliases: Aliases,
    /// `Concat` takes numbers as they are, which saves making a string of each.
    only_concatenated: IdMap<Value, bool>,
}

impl Folder<'_> {
    fn run(mut self) {
        for block in self.types.live_blocks() {
            self.prune(block);
            for value in self.function.blocks[block].insts.clone() {
                match self.fold(value, block) {
                    Some(Folded::To(replacement)) => self.aliases.set(value, replacement),
                    Some(Folded::Into(op, args)) => {
                        (self.function.insts[value].op, self.function.insts[value].args) = (op, args)
                    }
                    None => {}
                }
            }
        }
        self.aliases.apply(self.function);
        self.propagate_constants();
        simplify(self.function);
    }

    /// Cuts off what cannot run.
    fn prune(&mut self, block: Block) {
        let taken = [0, 1].map(|edge| self.types.is_taken(block, edge));
        let completes = self.types.completes(self.function, block);
        let live = self.types.live_insts(self.function, block).len();
        let checked = self.function.checked_inst(block).map(|value| self.function.op(value));
        self.function.blocks[block].insts.truncate(live);
        match (&self.function.blocks[block].terminator, taken) {
            (Terminator::Return(_), _) if completes => {}
            (_, [false, false]) => self.function.blocks[block].terminator = Terminator::Unreachable,
            (Terminator::Branch(..), [true, false] | [false, true]) => {
                take_only(self.function, block, usize::from(taken[1]))
            }
            (Terminator::Checked(_), [false, true]) if matches!(checked, Some(Op::Try(_))) => {
                self.function.blocks[block].insts.pop();
                take_only(self.function, block, 1);
            }
            (Terminator::Checked(_), [false, true]) => {
                let nowhere = self.function.new_block();
                self.function.blocks[block].terminator.edges_mut()[0] = nowhere.into();
            }
            _ => {}
        }
    }

    /// Redirects the uses of values that can be only one thing. What made them stays if it has an effect.
    fn propagate_constants(&mut self) {
        for block in self.types.live_blocks() {
            let mut data = std::mem::take(&mut self.function.blocks[block]);
            let (function, types) = (&mut *self.function, self.types);
            let known = |function: &mut Function, value: Value| {
                types.of(value).as_constant().map_or(value, |constant| function.constant(constant))
            };
            for &inst in &data.insts {
                for position in 0..function.args(inst).len() {
                    function.insts[inst].args[position] = known(function, function.args(inst)[position]);
                }
            }
            data.terminator.for_each_use_mut(|used| *used = known(function, *used));
            self.function.blocks[block] = data;
        }
    }

    fn fold(&mut self, value: Value, block: Block) -> Option<Folded> {
        let (op, args) = (self.function.op(value), self.function.insts[value].args.clone());
        let types: Vec<Type> = args.iter().map(|&arg| self.types.at(arg, block)).collect();
        let all = |kinds: u16| types.iter().all(|arg| arg.is(kinds));
        let unchanged = |holds: bool| holds.then(|| Folded::To(args[0]));
        match op {
            _ if op.effect() == Effect::Pure && self.types.of(value).as_constant().is_some() => None,
            Op::CheckInitialized(_) => unchanged(!types[0].may_be(HOLE)),
            Op::ToBoolean => unchanged(all(BOOLEAN)),
            Op::ToNumber | Op::Try(Attempt::Number) => unchanged(all(NUMBER)),
            Op::ToNumeric => unchanged(all(NUMBER | BIGINT)),
            Op::ToString => unchanged(all(STRING) || all(STRING | NUMBER) && self.only_concatenated[value]),
            Op::Try(Attempt::String) => unchanged(all(STRING)),
            Op::ToPropertyKey => unchanged(all(NUMBER | STRING | SYMBOL)),
            Op::Try(Attempt::SingleUnit) => self.unit_of(args[0], block).map(Folded::To),
            Op::Compare(compare)
                if let [Some(left), Some(right)] = [0, 1].map(|side| self.unit_of(args[side], block)) =>
            {
                Some(Folded::Into(Op::CompareFloat(compare), Args::from_slice(&[left, right])))
            }
            Op::Try(Attempt::Int48) => unchanged(types[0].join(Type::INT48) == Type::INT48),
            Op::Try(Attempt::Int32) => unchanged(types[0].is_int32()),
            Op::Try(Attempt::ClosureOf(id)) => unchanged(types[0] == Type::closure(id)),
            Op::Try(Attempt::RemainderInt) if all(INT) && types[0].low >= 0 && types[1].low > 0 => {
                Some(Folded::Into(Op::Float(Arith::Binary(BinaryOp::Remainder)), args))
            }
            Op::Unary(unary) if all(NUMBER) => Some(self.unary(unary, args[0])),
            Op::Binary(binary) if all(NUMBER) => Some(self.arithmetic(Arith::Binary(binary), &args)),
            Op::Float(arith) => {
                self.quotient(value, arith, &args, block).or_else(|| Some(self.arithmetic(arith, &args)))
            }
            Op::Compare(compare) if all(NUMBER) => Some(Folded::Into(Op::CompareFloat(compare), args)),
            Op::Compare(CompareOp::LooseEqual) if all(STRING) || all(BOOLEAN) || all(OBJECT) => {
                Some(Folded::Into(Op::Compare(CompareOp::StrictEqual), args))
            }
            Op::Compare(compare @ (CompareOp::StrictEqual | CompareOp::LooseEqual)) => {
                self.equality(compare, args[0], args[1]).or_else(|| self.equality(compare, args[1], args[0]))
            }
            Op::Call { .. } => {
                types[0].closure.filter(|_| types[0].is(FUNCTION)).and_then(|id| self.direct_call(id, &args))
            }
            _ => None,
        }
    }

    /// The code unit of a string that is known to be just that.
    fn unit_of(&mut self, string: Value, block: Block) -> Option<Value> {
        let string = self.aliases.resolve(string);
        match self.function.op(string) {
            Op::Const(Constant::String(text)) if let &[unit] = self.strings.units(text) => {
                Some(self.function.number(unit.into()))
            }
            Op::StringFromUnit => Some(self.function.args(string)[0]).filter(|&unit| {
                let known = self.types.at(unit, block);
                known.is(INT) && known.low >= 0 && known.high <= u16::MAX.into()
            }),
            _ => None,
        }
    }

    fn unary(&mut self, unary: UnaryOp, operand: Value) -> Folded {
        let (arith, right) = unary_as_arithmetic(unary);
        let args: Args =
            std::iter::once(operand).chain(right.map(|right| self.function.number(right as f64))).collect();
        self.arithmetic(arith, &args)
    }

    fn arithmetic(&mut self, arith: Arith, args: &[Value]) -> Folded {
        let constant =
            |position: usize| args.get(position).and_then(|&arg| self.function.as_number(self.aliases.resolve(arg)));
        let folded = match (arith, constant(0), constant(1)) {
            (Arith::Negate, Some(operand), _) => -operand,
            (Arith::Binary(BinaryOp::Add), Some(left), Some(right)) => left + right,
            (Arith::Binary(BinaryOp::Subtract), Some(left), Some(right)) => left - right,
            (Arith::Binary(BinaryOp::Multiply), Some(left), Some(right)) => left * right,
            (Arith::Binary(BinaryOp::Divide), Some(left), Some(right)) => left / right,
            // Exact powers only: for the others, the runtime's rounding is the one that counts.
            (Arith::Binary(BinaryOp::Power), Some(2.0), Some(right))
                if right.fract() == 0.0 && right.abs() < 1000.0 =>
            {
                2f64.powi(right as i32)
            }
            (Arith::Binary(BinaryOp::Power), _, Some(2.0)) => {
                return Folded::Into(Op::Float(Arith::Binary(BinaryOp::Multiply)), Args::from_slice(&[args[0]; 2]));
            }
            _ => return Folded::Into(Op::Float(arith), Args::from_slice(args)),
        };
        Folded::To(self.function.number(folded))
    }

    /// `Math.floor(a / b)` and `(a / b) | 0` on integers. No rounding of their quotient reaches the next integer.
    fn quotient(&mut self, value: Value, arith: Arith, args: &[Value], block: Block) -> Option<Folded> {
        let division = self.aliases.resolve(args[0]);
        if self.function.op(division) != Op::Float(Arith::Binary(BinaryOp::Divide)) || self.types.of(value).is_never() {
            return None;
        }
        let operands = self.function.insts[division].args.clone();
        let [left, right] = [0, 1].map(|position| self.types.at(operands[position], block));
        let exact = match arith {
            Arith::Floor | Arith::Trunc => left.low >= 0,
            Arith::Binary(BinaryOp::BitOr) => left.is_int32() && self.function.as_number(args[1]) == Some(0.0),
            _ => false,
        };
        (exact && left.is(INT) && right.is(INT) && right.low > 0)
            .then_some(Folded::Into(Op::Float(Arith::Quotient), operands))
    }

    /// Comparisons that are really tests of a kind, such as `x == null` and `typeof x === "string"`.
    fn equality(&self, compare: CompareOp, subject: Value, other: Value) -> Option<Folded> {
        let test = |test: Test, subject: Value| Some(Folded::Into(Op::Test(test), Args::from_slice(&[subject])));
        match (compare, self.function.as_constant(other)?) {
            (CompareOp::LooseEqual, Constant::Undefined | Constant::Null) => test(Test::Nullish, subject),
            (_, Constant::Undefined) => test(Test::Undefined, subject),
            (_, Constant::String(name)) if self.function.op(subject) == Op::TypeOf => {
                let tests = [
                    ("undefined", Test::Undefined),
                    ("function", Test::Callable),
                    ("object", Test::TypeOfObject),
                    ("number", Test::Number),
                    ("string", Test::String),
                    ("boolean", Test::Boolean),
                    ("symbol", Test::Symbol),
                    ("bigint", Test::BigInt),
                ];
                let (_, named) = tests.into_iter().find(|&(text, _)| self.strings.is(name, text))?;
                test(named, self.function.args(subject)[0])
            }
            _ => None,
        }
    }

    fn direct_call(&mut self, id: FuncId, args: &[Value]) -> Option<Folded> {
        let undefined = self.function.undefined();
        let count = self.summaries.functions[id].params.len();
        let passed = direct_arguments([args[0], args[1], undefined], &args[2..], undefined, count);
        self.summaries.can_call_directly(id).then_some(Folded::Into(Op::CallDirect(id), passed))
    }
}

/// Exactly `count` arguments for a `CallDirect`.
pub fn direct_arguments(implicit: [Value; 3], declared: &[Value], undefined: Value, count: usize) -> Args {
    implicit.into_iter().chain(declared.iter().copied()).chain(std::iter::repeat(undefined)).take(count).collect()
}
