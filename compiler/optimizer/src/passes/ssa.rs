//! Turns locals into values and block parameters.

use chad_ir::{Block, BlockData, Cfg, Function, IdMap, Local, Op, Program, Repr, Value};

use crate::edit::Aliases;

pub fn run(program: &mut Program) {
    program.map_functions(|_, _, function| promote(function));
}

pub fn promote(function: &mut Function) {
    let _blame = function.blame();
    if function.local_count == 0 {
        return;
    }
    let cfg = Cfg::new(function);
    clear_unreachable(function, &cfg);
    let merged = place_params(function, &cfg);
    rename(function, &cfg, &merged);
    function.local_count = 0;
}

pub fn clear_unreachable(function: &mut Function, cfg: &Cfg) {
    for block in function.blocks.keys().filter(|&block| !cfg.is_reachable(block)) {
        function.blocks[block] = BlockData::default();
    }
}

#[derive(Clone)]
struct Usage {
    written_in: Vec<Block>,
    /// The blocks that read it before they write it.
    read_in: Vec<Block>,
    repr: Repr,
}

/// Gives a block a parameter for each local that is live there and differs between its predecessors.
fn place_params(function: &mut Function, cfg: &Cfg) -> IdMap<Block, Vec<(Local, Value)>> {
    let frontiers = dominance_frontiers(function, cfg);
    let mut merged = IdMap::filled(function.blocks.len(), Vec::new());
    // Each mark names the last local that set it, so nothing needs clearing between locals.
    let unmarked: IdMap<Block, Option<Local>> = IdMap::filled(function.blocks.len(), None);
    let (mut writes, mut live, mut placed) = (unmarked.clone(), unmarked.clone(), unmarked);
    for (local, usage) in usages(function, cfg).iter() {
        let mark = Some(local);
        usage.written_in.iter().for_each(|&block| writes[block] = mark);
        let mut pending = usage.read_in.clone();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut live[block], mark) != mark {
                pending.extend(cfg.predecessors[block].iter().filter(|&&from| writes[from] != mark));
            }
        }
        let mut pending = usage.written_in.clone();
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if live[join] == mark && std::mem::replace(&mut placed[join], mark) != mark {
                    let param = function.add_param(join);
                    function.insts[param].repr = usage.repr;
                    merged[join].push((local, param));
                    pending.push(join);
                }
            }
        }
    }
    merged
}

fn usages(function: &Function, cfg: &Cfg) -> IdMap<Local, Usage> {
    let unused = Usage { written_in: Vec::new(), read_in: Vec::new(), repr: Repr::Boxed };
    let mut usages: IdMap<Local, Usage> = IdMap::filled(function.local_count, unused);
    for &block in &cfg.order {
        for &value in &function.blocks[block].insts {
            match function.op(value) {
                Op::StoreLocal(local) if usages[local].written_in.last() != Some(&block) => {
                    usages[local].written_in.push(block)
                }
                Op::LoadLocal(local) if usages[local].written_in.last() != Some(&block) => {
                    usages[local].read_in.push(block);
                    usages[local].repr = function.insts[value].repr;
                }
                _ => {}
            }
        }
    }
    usages
}

fn dominance_frontiers(function: &Function, cfg: &Cfg) -> IdMap<Block, Vec<Block>> {
    let mut frontiers: IdMap<Block, Vec<Block>> = IdMap::filled(function.blocks.len(), Vec::new());
    for &join in cfg.order.iter().filter(|&&block| cfg.predecessors[block].len() > 1) {
        for &from in &cfg.predecessors[join] {
            let mut runner = from;
            while runner != cfg.dominator[join] && frontiers[runner].last() != Some(&join) {
                frontiers[runner].push(join);
                runner = cfg.dominator[runner];
            }
        }
    }
    frontiers
}

enum Step {
    Visit(Block),
    /// Leaves a subtree of the dominator tree, undoing one of its writes.
    Restore(Local, Value),
}

fn rename(function: &mut Function, cfg: &Cfg, merged: &IdMap<Block, Vec<(Local, Value)>>) {
    let undefined = function.undefined();
    let mut aliases = Aliases::new(function);
    let mut current: IdMap<Local, Value> = IdMap::filled(function.local_count, undefined);
    let mut steps = vec![Step::Visit(function.entry())];
    while let Some(step) = steps.pop() {
        let block = match step {
            Step::Visit(block) => block,
            Step::Restore(local, value) => {
                current[local] = value;
                continue;
            }
        };
        for &(local, param) in &merged[block] {
            steps.push(Step::Restore(local, std::mem::replace(&mut current[local], param)));
        }
        for &value in &function.blocks[block].insts {
            match function.op(value) {
                Op::LoadLocal(local) => aliases.set(value, current[local]),
                Op::StoreLocal(local) => {
                    steps.push(Step::Restore(local, std::mem::replace(&mut current[local], function.args(value)[0])));
                    aliases.set(value, undefined);
                }
                _ => {}
            }
        }
        for edge in function.blocks[block].terminator.edges_mut() {
            edge.args.extend(merged[edge.target].iter().map(|&(local, _)| current[local]));
        }
        steps.extend(cfg.dominated[block].iter().map(|&child| Step::Visit(child)));
    }
    aliases.apply(function);
}
