//! Keeps a loop's counter an integer where some paths load it, as a jump does with a program counter.

use chad_ir::{Attempt, Block, Edge, Function, Location, Loop, Op, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::types::kinds::INT;
use crate::edit::homes;
use crate::passes::simplify::incoming;

/// Each parameter that leads to such a counter, with a value that it receives and that only a check shows to be an
/// integer. `integers` is the arithmetic that makes indices.
pub fn loaded(
    function: &Function,
    types: &FunctionTypes,
    loops: &[Loop],
    integers: &FxHashMap<Value, Attempt>,
) -> FxHashSet<(Value, Value)> {
    let homes = homes(function);
    let mut found = FxHashSet::default();
    for &counter in loops.iter().flat_map(|each| &function.blocks[each.header].params) {
        let (mut pending, mut seen, mut loads, mut counts) = (vec![counter], FxHashSet::default(), Vec::new(), false);
        while let Some(param) = pending.pop() {
            let Some(home) = homes[param].filter(|_| seen.insert(param) && !types.of(param).is(INT)) else { continue };
            let position = function.blocks[home].params.iter().position(|&own| own == param);
            for value in position.into_iter().flat_map(|position| incoming(function, &types.cfg, home, position)) {
                if integers.get(&value) == Some(&Attempt::Int32) {
                    counts = true;
                } else if function.op(value) == Op::Param && homes[value] != Some(function.entry()) {
                    pending.push(value);
                } else if types.of(value).may_be(INT) && !types.of(value).is(INT) {
                    loads.push((param, value));
                }
            }
        }
        found.extend(loads.into_iter().filter(|_| counts));
    }
    found
}

/// Checks those values on their way, with a slow path that hands them on as they are.
pub fn check(function: &mut Function, loaded: &FxHashSet<(Value, Value)>) {
    for block in function.blocks.keys().filter(|_| !loaded.is_empty()) {
        for index in 0..function.blocks[block].terminator.edges().len() {
            let edge = function.blocks[block].terminator.edges()[index].clone();
            let params = &function.blocks[edge.target].params;
            let is_loaded = |&position: &usize| loaded.contains(&(params[position], edge.args[position]));
            let positions: Vec<usize> = (0..params.len()).filter(is_loaded).collect();
            if !positions.is_empty() && !function.blocks[block].cold {
                let (first, slow) = (function.new_block(), function.new_block());
                function.blocks[slow].cold = true;
                function.blocks[slow].terminator = Terminator::Jump(edge.clone());
                jump_with_integers(function, first, edge, &positions, &slow.into());
                function.blocks[block].terminator.edges_mut()[index] = first.into();
            }
        }
    }
}

/// Ends a block by taking the edge, once its arguments at these positions have passed as 32-bit integers.
pub fn jump_with_integers(
    function: &mut Function,
    mut block: Block,
    mut edge: Edge,
    positions: &[usize],
    failed: &Edge,
) {
    for &position in positions {
        edge.args[position] =
            function.append(block, Op::Try(Attempt::Int32), &[edge.args[position]], Location::default());
        let next = function.new_block();
        function.blocks[block].terminator = Terminator::Checked([next.into(), failed.clone()]);
        block = next;
    }
    function.blocks[block].terminator = Terminator::Jump(edge);
}
