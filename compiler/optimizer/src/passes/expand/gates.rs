//! Opens the ways from an original back into its fast copy.
//!
//! An index that is an integer all through the copy is any number after a slow path. The gate checks it, so that it
//! stays an integer there. If it is none, the original runs on.

use chad_ir::{Attempt, Block, Cfg, FuncId, Function, IdMap, Op, Program, Terminator, Value};

use super::counters::jump_with_integers;
use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::types::kinds::INT;
use crate::edit::homes;
use crate::passes::simplify::incoming;

pub fn open(program: &mut Program, summaries: &Summaries, id: FuncId, gates: &[Block]) {
    if gates.is_empty() {
        return;
    }
    let is_index = indices(&program.functions[id]);
    // With the gates shut, these are the types that the copy has by itself.
    let types = FunctionTypes::new(program, summaries, id);
    let function = &mut program.functions[id];
    for &gate in gates {
        let Terminator::Branch(_, [onward, back]) = std::mem::take(&mut function.blocks[gate].terminator) else {
            unreachable!("a gate is shut until now")
        };
        let needs_check = |&position: &usize| {
            let param = function.blocks[onward.target].params[position];
            let (wanted, passed) = (types.of(param), types.at(onward.args[position], gate));
            is_index[param] && wanted.is(INT) && !wanted.is_never() && passed.may_be(INT) && !passed.is(INT)
        };
        let positions: Vec<usize> = (0..onward.args.len()).filter(needs_check).collect();
        jump_with_integers(function, gate, onward, &positions, &back);
    }
}

/// The values that some fast path wants as 32-bit integers, and what they are handed on from.
fn indices(function: &Function) -> IdMap<Value, bool> {
    let (cfg, homes) = (Cfg::new(function), homes(function));
    let checks = function.body().filter(|&value| function.op(value) == Op::Try(Attempt::Int32));
    let mut pending: Vec<Value> = checks.map(|check| function.args(check)[0]).collect();
    let mut is_index = IdMap::filled(function.insts.len(), false);
    while let Some(value) = pending.pop() {
        if let (false, Some(home)) = (std::mem::replace(&mut is_index[value], true), homes[value])
            && let Some(position) = function.blocks[home].params.iter().position(|&param| param == value)
        {
            pending.extend(incoming(function, &cfg, home, position));
        }
    }
    is_index
}
