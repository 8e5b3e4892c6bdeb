//! Chooses the functions that are worth fast paths and LLVM's full effort, and marks the blocks that rarely run.

use chad_ir::{Block, Cfg, FuncId, Function, IdMap, Op, Program, Source, Terminator};

use crate::analysis::call_graph::CallGraph;

/// Instructions to optimise in packages and the library, and in the user's own code. Each costs up to a third of a
/// millisecond of build time.
const BUDGETS: [usize; 2] = [40_000, 60_000];
/// LLVM's time grows faster than a function does.
const LARGEST_HOT_FUNCTION: usize = 12_000;
/// In packages and the library, in instructions.
const LARGEST_LAVISH_FUNCTION: usize = 40;
const LARGEST_LAVISH_LOOP: usize = 120;

pub fn run(program: &mut Program) {
    let graph = CallGraph::new(program);
    let mut repeats: IdMap<FuncId, bool> = graph.recursive.clone();
    let mut call_counts: IdMap<FuncId, usize> = IdMap::filled(program.functions.len(), 0);
    graph.callees.values().flatten().for_each(|&callee| call_counts[callee] += 1);
    for id in program.functions.keys() {
        let _blame = program.functions[id].blame();
        let function = &mut program.functions[id];
        mark_cold_blocks(function);
        function.runs_once |= id == program.main;
        for block in Cfg::new(function).loops().into_iter().flat_map(|found| found.blocks) {
            repeats[id] = true;
            for &value in &function.blocks[block].insts {
                if let Op::CallDirect(callee) | Op::Closure(callee) = function.op(value) {
                    repeats[callee] = true;
                }
            }
        }
    }
    let mut candidates: Vec<(usize, usize, FuncId)> = program
        .functions
        .iter()
        .filter(|&(id, function)| repeats[id] || !function.runs_once)
        .map(|(id, function)| (function.size(), id))
        .filter(|&(size, _)| size <= LARGEST_HOT_FUNCTION)
        .map(|(size, id)| (size / (1 + call_counts[id] + if repeats[id] { 8 } else { 0 }), size, id))
        .collect();
    // The least code for the most likely use first.
    candidates.sort();
    let mut spent = [0; 2];
    for (_, size, id) in candidates {
        let is_own = is_users_own(program, &program.functions[id]);
        spent[usize::from(is_own)] += size;
        program.functions[id].linkage.hot = spent[usize::from(is_own)] <= BUDGETS[usize::from(is_own)];
        if !is_own && size > LARGEST_LAVISH_FUNCTION {
            keep_compact(&mut program.functions[id]);
        }
    }
}

/// Leaves only small loops their inline property accesses and calls, which are five times the code.
fn keep_compact(function: &mut Function) {
    let mut is_lavish = IdMap::filled(function.blocks.len(), false);
    for found in Cfg::new(function).loops() {
        if found.blocks.iter().map(|&block| function.blocks[block].insts.len()).sum::<usize>() <= LARGEST_LAVISH_LOOP {
            found.blocks.iter().for_each(|&block| is_lavish[block] = true);
        }
    }
    for (block, data) in function.blocks.iter() {
        data.insts.iter().for_each(|&value| function.insts[value].compact = !is_lavish[block]);
    }
}

fn mark_cold_blocks(function: &mut Function) {
    for block in Cfg::new(function).order.into_iter().skip(1).rev() {
        let data = &function.blocks[block];
        let catches = data.insts.first().is_some_and(|&first| function.op(first) == Op::Caught);
        let ends_badly = match &data.terminator {
            Terminator::Unreachable => true,
            Terminator::Checked([ok, _]) => function.blocks[ok.target].terminator == Terminator::Unreachable,
            Terminator::Jump(_) | Terminator::Branch(..) | Terminator::Return(_) => false,
        };
        function.blocks[block].cold |= catches || ends_badly;
    }
}

/// The blocks whose speed matters, in reverse postorder.
pub fn hot_blocks(function: &Function, cfg: &Cfg, loop_depths: &IdMap<Block, u32>) -> Vec<Block> {
    let is_hot = |&block: &Block| !function.blocks[block].cold && (!function.runs_once || loop_depths[block] > 0);
    if function.linkage.hot { cfg.order.iter().copied().filter(is_hot).collect() } else { Vec::new() }
}

/// Whether it is from neither a package nor the library, most of which any one program hardly runs.
pub fn is_users_own(program: &Program, function: &Function) -> bool {
    !is_library(program, function) && !path_of(program, function).contains("node_modules/")
}

pub fn is_library(program: &Program, function: &Function) -> bool {
    Source::is_library(path_of(program, function))
}

fn path_of<'p>(program: &'p Program, function: &Function) -> &'p str {
    program.source_at(function.first_offset()).map_or("", |source| &source.path)
}
