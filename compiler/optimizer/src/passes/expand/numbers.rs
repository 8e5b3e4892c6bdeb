//! Fast paths for arithmetic, comparisons and conversions.

use chad_ir::{
    Arith, Attempt, BinaryOp, Block, CompareOp, Constant, Function, Hint, HintBase, IdMap, Location, Loop, Op,
    Terminator, Test, UnaryOp, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use crate::analysis::function_types::FunctionTypes;
use crate::analysis::hints::plain;
use crate::analysis::transfer::unary_as_arithmetic;
use crate::analysis::types::kinds::{INT, NUMBER, STRING};
use crate::edit::{Site, homes, split_block};
use crate::passes::simplify::incoming;

impl Expander<'_> {
    pub(super) fn number_operation(&mut self, site: &mut Site) {
        let (op, args) = (site.op(), site.args());
        let is_number = |&arg: &Value| self.type_of(site, arg).is(NUMBER);
        let seems_text = |&arg: &Value| !is_number(&arg) && self.hint(arg) == Some(plain(HintBase::String));
        let text_is_possible =
            matches!(op, Op::Binary(BinaryOp::Add) | Op::Compare(_) | Op::ToPropertyKey | Op::ToNumber);
        let is_equality = matches!(op, Op::Compare(CompareOp::StrictEqual | CompareOp::LooseEqual));
        if args.iter().any(|&arg| !self.type_of(site, arg).may_be(NUMBER))
            || text_is_possible && args.iter().any(seems_text)
            || op == Op::Compare(CompareOp::StrictEqual)
            || is_equality && !args.iter().any(is_number)
        {
            return;
        }
        let as_integers = self
            .integers
            .get(&site.value)
            .copied()
            .filter(|_| args.iter().all(|&arg| self.type_of(site, arg).may_be(INT)));
        let is_remainder = binary_of(op) == Some(BinaryOp::Remainder)
            && !self.types.of(site.value).is(INT)
            && args.iter().all(|&arg| self.type_of(site, arg).may_be(INT));
        if as_integers.is_none() && !is_remainder && matches!(op, Op::Float(_) | Op::CompareFloat(_)) {
            return;
        }
        let mut checked: Vec<Value> = Vec::new();
        for &arg in &args {
            let known = self.type_of(site, arg);
            let holds = if as_integers.is_some() { known.is_int32() } else { known.is(NUMBER) };
            checked.push(if holds { arg } else { site.attempt(as_integers.unwrap_or(Attempt::Number), &[arg]) });
        }
        let result = match op {
            _ if is_remainder => site.attempt(Attempt::RemainderInt, &checked),
            _ if as_integers.is_some() && binary_of(op) == Some(BinaryOp::Multiply) => {
                site.attempt(Attempt::MultiplyInt32, &checked)
            }
            Op::Unary(unary) => {
                let (arith, right) = unary_as_arithmetic(unary);
                checked.extend(right.map(|right| site.constant(Constant::number(right as f64))));
                site.emit(Op::Float(arith), &checked)
            }
            Op::Binary(binary) => site.emit(Op::Float(Arith::Binary(binary)), &checked),
            Op::Compare(compare) => site.emit(Op::CompareFloat(compare), &checked),
            Op::Float(_) | Op::CompareFloat(_) => site.emit(op, &checked),
            _ => checked[0],
        };
        site.finish(result);
    }

    /// As in `letter >= "a"`.
    pub(super) fn compares_with_letter(&self, site: &Site, compare: CompareOp) -> bool {
        let is_letter = |&arg: &Value| matches!(site.function.as_constant(arg), Some(Constant::String(text)) if self.strings.units(text).len() == 1);
        !matches!(compare, CompareOp::StrictEqual | CompareOp::LooseEqual) && site.args().iter().any(is_letter)
    }

    pub(super) fn compare_letters(&mut self, site: &mut Site, compare: CompareOp) {
        let units: Vec<Value> = site.args().iter().map(|&arg| site.attempt(Attempt::SingleUnit, &[arg])).collect();
        let result = site.emit(Op::CompareFloat(compare), &units);
        site.finish(result);
    }

    pub(super) fn string_conversion(&mut self, site: &mut Site) {
        let args = site.args();
        if self.type_of(site, args[0]).may_be(STRING) && self.hint(args[0]) == Some(plain(HintBase::String)) {
            let text = site.attempt(Attempt::String, &args);
            site.finish(text);
        }
    }
}

fn binary_of(op: Op) -> Option<BinaryOp> {
    if let Op::Binary(binary) | Op::Float(Arith::Binary(binary)) = op { Some(binary) } else { None }
}

/// The operands of arithmetic. A sum or a comparison may be of strings, so there an annotation must agree.
pub fn likely_numbers(function: &Function, hints: &IdMap<Value, Option<Hint>>) -> FxHashSet<Value> {
    let operands = |value: Value| {
        function.args(value).iter().copied().filter(move |&arg| match function.op(value) {
            Op::Binary(BinaryOp::Add) | Op::Compare(_) => hints[arg] == Some(plain(HintBase::Number)),
            Op::Binary(_) | Op::Unary(_) | Op::ToNumeric => hints[arg] != Some(plain(HintBase::String)),
            _ => false,
        })
    };
    function.body().flat_map(operands).collect()
}

/// In the code that gets a fast copy: the arithmetic that makes indices, and the comparisons of loops' counters with
/// bounds. Each comes with the check for its operands.
pub fn likely_integers(
    function: &Function,
    types: &FunctionTypes,
    whole: Option<&Loop>,
    loops: &[Loop],
) -> FxHashMap<Value, Attempt> {
    let homes = homes(function);
    let mut chosen = FxHashMap::default();
    for found in whole.into_iter().chain(loops) {
        let blocks: FxHashSet<Block> = found.blocks.iter().copied().collect();
        let is_inside = |value: Value| homes[value].is_some_and(|home| blocks.contains(&home));
        let insts = || found.blocks.iter().flat_map(|&block| function.blocks[block].insts.iter().copied());
        let index_of = |value: Value| match function.op(value) {
            Op::GetKeyed | Op::SetKeyed { .. } => Some(function.args(value)[1]),
            Op::Try(Attempt::Int32) => Some(function.args(value)[0]),
            _ => None,
        };
        let mut pending: Vec<Value> = insts().filter_map(index_of).collect();
        let mut indices = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if !indices.insert(value) || !is_inside(value) || types.of(value).is(INT) {
                continue;
            }
            let op = function.op(value);
            if let (Op::Param, Some(home)) = (op, homes[value]) {
                let position = function.blocks[home].params.iter().position(|&param| param == value);
                pending
                    .extend(position.into_iter().flat_map(|position| incoming(function, &types.cfg, home, position)));
            } else if matches!(binary_of(op), Some(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply))
                || matches!(op, Op::Unary(UnaryOp::Increment | UnaryOp::Decrement) | Op::ToNumeric | Op::ToPropertyKey)
            {
                chosen.insert(value, Attempt::Int32);
                pending.extend(function.args(value));
            } else if binary_of(op) == Some(BinaryOp::Remainder) {
                // An index that wraps round. What is summed there may be a hash, of more than 32 bits.
                let mut terms = vec![function.args(value)[0]];
                while let Some(term) = terms.pop() {
                    let is_sum = matches!(binary_of(function.op(term)), Some(BinaryOp::Add | BinaryOp::Subtract));
                    if is_sum && is_inside(term) && !chosen.contains_key(&term) {
                        chosen.insert(term, Attempt::Int48);
                        terms.extend(function.args(term));
                    }
                }
            }
        }
        if found.header == function.entry() {
            continue;
        }
        let is_counter = |value: Value| is_inside(value) && (indices.contains(&value) || types.of(value).is(INT));
        // A bound that was just computed in floating point, such as `n / 2` or a square root, may well be a fraction.
        let is_bound = |value: Value| {
            let may_be_fraction =
                matches!(function.op(value), Op::Float(_) | Op::Binary(BinaryOp::Divide | BinaryOp::Multiply));
            types.of(value).is_int32() || !may_be_fraction && function.as_constant(value).is_none() && !is_inside(value)
        };
        let tests = insts().filter(|&value| match (function.op(value), function.args(value)) {
            (Op::Compare(_) | Op::CompareFloat(_), &[left, right]) if !types.of(left).join(types.of(right)).is(INT) => {
                is_counter(left) && is_bound(right) || is_counter(right) && is_bound(left)
            }
            _ => false,
        });
        chosen.extend(tests.map(|test| (test, Attempt::Int32)));
    }
    chosen
}

/// Tests at the top of a loop that its sums are numbers, so that its fast copy keeps them unboxed even along the paths
/// that add nothing.
pub fn check_accumulators(function: &mut Function, accumulators: &[(Block, Value)]) {
    for &(header, param) in accumulators {
        let (rest, other) = (split_block(function, header, 0), function.new_block());
        function.blocks[other].cold = true;
        function.blocks[other].terminator = Terminator::Jump(rest.into());
        let is_number = function.append(header, Op::Test(Test::Number), &[param], Location::default());
        function.blocks[header].terminator = Terminator::Branch(is_number, [rest.into(), other.into()]);
    }
}

/// The parameters of these loops that start as a constant number and are only ever added to or the like.
pub fn accumulators<'l>(
    function: &Function,
    types: &FunctionTypes,
    loops: impl Iterator<Item = &'l Loop>,
) -> Vec<(Block, Value)> {
    let homes = homes(function);
    let is_accumulator = |param: Value| {
        let (mut pending, mut seen, mut has_start) = (vec![param], FxHashSet::default(), false);
        while let Some(value) = pending.pop() {
            match (function.op(value), homes[value]) {
                _ if !seen.insert(value) => {}
                (Op::Const(Constant::Number(_)), _) => has_start = true,
                (Op::Binary(_) | Op::Unary(_) | Op::Float(_), _) => {}
                (Op::Param, Some(home)) if home != function.entry() => {
                    let position = function.blocks[home].params.iter().position(|&own| own == value);
                    pending.extend(
                        position.into_iter().flat_map(|position| incoming(function, &types.cfg, home, position)),
                    );
                }
                _ => return false,
            }
        }
        has_start
    };
    let params =
        loops.flat_map(|found| function.blocks[found.header].params.iter().map(|&param| (found.header, param)));
    params.filter(|&(_, param)| !types.of(param).is(NUMBER) && is_accumulator(param)).collect()
}
