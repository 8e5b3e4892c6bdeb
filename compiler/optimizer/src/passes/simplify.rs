//! Clean-ups that need no types: constant branches, needless blocks and parameters, and dead code.

use chad_abi::functions::Effect;
use chad_ir::{Block, BlockData, Cfg, Constant, Edge, Function, IdMap, Op, Program, Terminator, Test, Value};

use crate::edit::{Aliases, retain_insts, take_only};
use crate::passes::ssa::clear_unreachable;

pub fn run(program: &mut Program) {
    program.map_functions(|_, _, function| simplify(function));
}

pub fn simplify(function: &mut Function) {
    let _blame = function.blame();
    loop {
        decide_terminators(function);
        skip_empty_blocks(function);
        thread_branches(function);
        let cfg = Cfg::new(function);
        clear_unreachable(function, &cfg);
        remove_trivial_params(function, &cfg);
        merge_blocks(function, &cfg);
        if !fold_locally(function) {
            break;
        }
    }
    remove_dead_values(function);
}

fn decide_terminators(function: &mut Function) {
    for block in function.blocks.keys() {
        match function.blocks[block].terminator {
            Terminator::Branch(mut condition, ref edges) => {
                let mut edges = edges.clone();
                while function.op(condition) == Op::Not {
                    condition = function.args(condition)[0];
                    edges.swap(0, 1);
                }
                let known = function.as_constant(condition);
                function.blocks[block].terminator = Terminator::Branch(condition, edges);
                if let Some(Constant::Boolean(holds)) = known {
                    take_only(function, block, usize::from(!holds));
                }
            }
            Terminator::Checked(_) => {
                let op = function.checked_inst(block).map(|value| function.op(value));
                if !op.is_some_and(|op| op.may_throw() || matches!(op, Op::Try(_))) {
                    take_only(function, block, 0);
                }
            }
            Terminator::Jump(_) | Terminator::Return(_) | Terminator::Unreachable => {}
        }
    }
}

fn skip_empty_blocks(function: &mut Function) {
    // The bound ends the walk in an empty endless loop.
    const LONGEST_CHAIN: usize = 8;
    for block in function.blocks.keys() {
        for index in 0..function.blocks[block].terminator.edges().len() {
            for _ in 0..LONGEST_CHAIN {
                let next = &function.blocks[function.blocks[block].terminator.edges()[index].target];
                let (Terminator::Jump(onward), true) =
                    (&next.terminator, next.params.is_empty() && next.insts.is_empty())
                else {
                    break;
                };
                function.blocks[block].terminator.edges_mut()[index] = onward.clone();
            }
        }
    }
}

/// Sends an edge that passes a known boolean past a block that only hands it on or branches on it, as the results of
/// `&&`, `||` and inlined tests do. The branches beyond then keep what the first has shown about types.
fn thread_branches(function: &mut Function) {
    const LONGEST_CHAIN: usize = 8;
    let is_junction = |data: &BlockData| data.params.len() == 1 && data.insts.is_empty();
    if !function.blocks.values().skip(1).any(is_junction) {
        return;
    }
    let uses = function.use_counts();
    for block in function.blocks.keys() {
        for index in 0..function.blocks[block].terminator.edges().len() {
            let mut edge = function.blocks[block].terminator.edges()[index].clone();
            let known = match (&edge.args[..], &function.blocks[block].terminator) {
                (&[passed], &Terminator::Branch(condition, _)) if passed == condition => index == 0,
                (&[passed], _) if let Some(Constant::Boolean(holds)) = function.as_constant(passed) => holds,
                _ => continue,
            };
            let constant = function.constant(Constant::Boolean(known));
            edge.args[0] = constant;
            for _ in 0..LONGEST_CHAIN {
                let next = &function.blocks[edge.target];
                if !is_junction(next) || edge.args[0] != constant {
                    break;
                }
                let param = next.params[0];
                let onward = match &next.terminator {
                    _ if next.terminator.uses().filter(|&used| used == param).count() != uses[param] as usize => break,
                    Terminator::Jump(onward) => onward,
                    Terminator::Branch(condition, edges) if *condition == param => &edges[usize::from(!known)],
                    _ => break,
                };
                let args = onward.args.iter().map(|&arg| if arg == param { constant } else { arg }).collect();
                edge = Edge { target: onward.target, args };
            }
            function.blocks[block].terminator.edges_mut()[index] = edge;
        }
    }
}

/// Removes each parameter that receives only one value besides itself.
fn remove_trivial_params(function: &mut Function, cfg: &Cfg) {
    let mut aliases = Aliases::new(function);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &cfg.order[1..] {
            for (position, &param) in function.blocks[block].params.iter().enumerate() {
                if aliases.is_replaced(param) {
                    continue;
                }
                let received = incoming(function, cfg, block, position).map(|arg| aliases.resolve(arg));
                if let Some(only) = sole(received.filter(|&arg| arg != param)) {
                    aliases.set(param, only);
                    changed = true;
                }
            }
        }
    }
    retain_params(function, |param| !aliases.is_replaced(param));
    aliases.apply(function);
}

fn sole(mut values: impl Iterator<Item = Value>) -> Option<Value> {
    let first = values.next()?;
    values.all(|other| other == first).then_some(first)
}

/// What the edges to a block pass for one of its parameters.
pub fn incoming<'f>(
    function: &'f Function,
    cfg: &'f Cfg,
    block: Block,
    position: usize,
) -> impl Iterator<Item = Value> + 'f {
    let edges = cfg.predecessors[block].iter().flat_map(|&from| function.blocks[from].terminator.edges());
    edges.filter(move |edge| edge.target == block).map(move |edge| edge.args[position])
}

fn retain_params(function: &mut Function, keep: impl Fn(Value) -> bool) {
    for block in function.blocks.keys() {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let mut params = function.blocks[edge.target].params.iter();
            edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
        }
        function.blocks[block].terminator = terminator;
    }
    for data in function.blocks.values_mut().skip(1) {
        data.params.retain(|&param| keep(param));
    }
}

fn merge_blocks(function: &mut Function, cfg: &Cfg) {
    for &block in &cfg.order {
        while let Terminator::Jump(edge) = &function.blocks[block].terminator
            && cfg.predecessors[edge.target].len() == 1
        {
            let target = edge.target;
            let next = std::mem::take(&mut function.blocks[target]);
            let data = &mut function.blocks[block];
            data.insts.extend(next.insts);
            data.terminator = next.terminator;
            data.cold &= next.cold;
        }
    }
}

/// Replaces instructions whose value their operands show. Returns whether that may decide a branch.
fn fold_locally(function: &mut Function) -> bool {
    let mut aliases = Aliases::new(function);
    let mut decided = false;
    for value in function.body().collect::<Vec<Value>>() {
        let Some(first) = function.args(value).first().map(|&arg| aliases.resolve(arg)) else { continue };
        let replacement = match (function.op(value), function.op(first)) {
            (Op::ClosureScope(_), Op::Closure(_)) => function.args(first)[0],
            (
                Op::ToBoolean,
                Op::Compare(_) | Op::Test(_) | Op::Not | Op::ToBoolean | Op::Const(Constant::Boolean(_)),
            ) => first,
            (Op::Test(Test::Hole), Op::Const(constant)) => {
                function.constant(Constant::Boolean(constant == Constant::Hole))
            }
            (Op::Hint(_), Op::Const(_)) => function.undefined(),
            _ => continue,
        };
        decided |= matches!(function.op(replacement), Op::Not | Op::Const(Constant::Boolean(_)));
        aliases.set(value, replacement);
    }
    aliases.apply(function);
    decided
}

fn remove_dead_values(function: &mut Function) {
    let mut sources: IdMap<Value, Vec<Value>> = IdMap::filled(function.insts.len(), Vec::new());
    let mut pending = Vec::new();
    for data in function.blocks.values() {
        pending.extend(data.terminator.operand());
        let is_needed = |op: Op| op.effect() != Effect::Pure && !matches!(op, Op::Hint(_));
        pending.extend(data.insts.iter().filter(|&&value| is_needed(function.op(value))));
        for edge in data.terminator.edges() {
            function.blocks[edge.target]
                .params
                .iter()
                .zip(&edge.args)
                .for_each(|(&param, &arg)| sources[param].push(arg));
        }
    }
    let mut live = IdMap::filled(function.insts.len(), false);
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut live[value], true) {
            pending.extend(function.args(value).iter().chain(&sources[value]));
        }
    }
    // A hint keeps nothing alive, and lives as long as its subject.
    for value in function.body().filter(|&value| matches!(function.op(value), Op::Hint(_))) {
        live[value] = live[function.args(value)[0]];
    }
    retain_params(function, |param| live[param]);
    for block in function.blocks.keys() {
        retain_insts(function, block, |value| live[value]);
    }
}
