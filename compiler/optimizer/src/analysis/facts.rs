//! What taking an edge shows about values.

use chad_ir::{Attempt, Block, Cfg, CompareOp, Function, IdMap, Op, Terminator, Test, Value};

use super::types::kinds::{INT, INTEGRAL, NUMBER, STRING};
use super::types::{MAX_INT, Type};

/// Each use of a value looks through all its facts, so a long `switch` must not pile them up.
const MOST_FACTS: usize = 24;

#[derive(Clone, Copy)]
pub enum Fact {
    Tested(Test, bool),
    Truthy(bool),
    Kinds(u16),
    /// It is a number, and any integer among them has 32 bits. Its representation stays, so it keeps its other kinds.
    PassedInt32,
    /// The outcome of comparing the value, on the left, with another.
    Compared(CompareOp, Value, bool),
}

impl Fact {
    pub fn narrow(self, known: Type, type_of: impl Fn(Value) -> Type) -> Type {
        match self {
            Self::Tested(test, outcome) => known.tested(test, outcome),
            Self::Truthy(truthy) => known.with_truth(truthy),
            Self::Kinds(kinds) => known.only(kinds),
            Self::PassedInt32 => known.only(NUMBER).bounded(Type::INT32.low, Type::INT32.high),
            Self::Compared(compare, other, outcome) => narrow_by_comparison(known, compare, type_of(other), outcome),
        }
    }
}

/// Only integers are narrowed: beside an integer they cannot be NaN, so a false comparison says as much as a true one.
fn narrow_by_comparison(known: Type, compare: CompareOp, other: Type, outcome: bool) -> Type {
    if !other.is(INTEGRAL) || other.is_never() {
        return known;
    }
    let (low, high) = other.integral_bounds();
    match (compare, outcome) {
        (CompareOp::Less, true) | (CompareOp::GreaterEqual, false) => known.bounded(-MAX_INT, high - 1),
        (CompareOp::LessEqual, true) | (CompareOp::Greater, false) => known.bounded(-MAX_INT, high),
        (CompareOp::Greater, true) | (CompareOp::LessEqual, false) => known.bounded(low + 1, MAX_INT),
        (CompareOp::GreaterEqual, true) | (CompareOp::Less, false) => known.bounded(low, MAX_INT),
        (CompareOp::StrictEqual | CompareOp::LooseEqual, true) => known.bounded(low, high),
        (CompareOp::StrictEqual | CompareOp::LooseEqual, false) if low == high && known.may_be(INT) => {
            known.except(low)
        }
        (CompareOp::StrictEqual | CompareOp::LooseEqual, false) => known,
    }
}

/// The facts of one of a block's edges.
pub fn of_edge(function: &Function, block: Block, edge: usize) -> [Option<(Value, Fact)>; 2] {
    let first = edge == 0;
    let subject = match function.blocks[block].terminator {
        Terminator::Branch(condition, _) => Some(condition),
        Terminator::Checked(_) if first => function.checked_inst(block),
        _ => None,
    };
    let Some(subject) = subject else { return [None, None] };
    let args = function.args(subject);
    let is_branch = matches!(function.blocks[block].terminator, Terminator::Branch(..));
    let fact = match function.op(subject) {
        Op::Test(test) => Fact::Tested(test, first),
        Op::ToBoolean => Fact::Truthy(first),
        Op::Try(Attempt::Number | Attempt::Int48) => Fact::Kinds(NUMBER),
        Op::Try(Attempt::Int32) => Fact::PassedInt32,
        Op::Try(Attempt::String) => Fact::Kinds(STRING),
        Op::Compare(compare) | Op::CompareFloat(compare) | Op::CompareInt(compare) if is_branch => {
            let mirrored = Fact::Compared(mirror(compare), args[0], first);
            return [Some((args[0], Fact::Compared(compare, args[1], first))), Some((args[1], mirrored))];
        }
        _ => return [None, None],
    };
    [Some((args[0], fact)), None]
}

fn mirror(compare: CompareOp) -> CompareOp {
    match compare {
        CompareOp::Less => CompareOp::Greater,
        CompareOp::LessEqual => CompareOp::GreaterEqual,
        CompareOp::Greater => CompareOp::Less,
        CompareOp::GreaterEqual => CompareOp::LessEqual,
        CompareOp::StrictEqual | CompareOp::LooseEqual => compare,
    }
}

/// For each value, the facts that hold in a block and in all that it dominates.
pub fn collect(function: &Function, cfg: &Cfg) -> IdMap<Value, Vec<(Block, Fact)>> {
    let mut facts: IdMap<Value, Vec<(Block, Fact)>> = IdMap::filled(function.insts.len(), Vec::new());
    for &block in &cfg.order {
        for (index, edge) in function.blocks[block].terminator.edges().iter().enumerate() {
            // What holds on the way into a loop holds all round it.
            let mut ways_in = cfg.predecessors[edge.target].iter().filter(|&&from| !cfg.dominates(edge.target, from));
            if ways_in.next() != Some(&block) || ways_in.next().is_some() {
                continue;
            }
            for (value, fact) in of_edge(function, block, index).into_iter().flatten() {
                if function.as_constant(value).is_none() && facts[value].len() < MOST_FACTS {
                    facts[value].push((edge.target, fact));
                }
            }
        }
    }
    facts
}
