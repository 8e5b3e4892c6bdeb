//! Replaces direct calls by the bodies of small functions.

use chad_ir::{
    Args, Block, Cfg, Edge, FuncId, Function, IdMap, Inlining, InliningId, Location, Op, Program, Terminator,
};
use rustc_hash::FxHashMap;

use crate::analysis::call_graph::CallGraph;
use crate::analysis::program_types::is_coroutine;
use crate::edit::{Copier, Site, rewrite, split_block};
use crate::passes::heat::hot_blocks;
use crate::passes::simplify::simplify;

/// The largest callees, in instructions: anywhere, and in a loop.
const SMALL: usize = 24;
const SMALL_IN_LOOP: usize = 90;
/// How much one run of the pass may add to a function.
const GROWTH: usize = 600;

pub fn run(program: &mut Program) {
    let graph = CallGraph::new(program);
    for &id in &graph.bottom_up {
        let _blame = program.functions[id].blame();
        let function = &program.functions[id];
        let cfg = Cfg::new(function);
        let depths = cfg.loop_depths();
        let blocks = hot_blocks(function, &cfg, &depths);
        let mut bodies: FxHashMap<FuncId, (usize, Copier)> = FxHashMap::default();
        for &callee in graph.callees[id].iter().filter(|_| !blocks.is_empty()) {
            let body = &program.functions[callee];
            if (callee == id || !graph.recursive[callee]) && body.size() <= SMALL_IN_LOOP && !is_coroutine(body) {
                bodies.entry(callee).or_insert_with(|| (cost(body), Copier::new(body, &Cfg::new(body).order)));
            }
        }
        if bodies.is_empty() {
            continue;
        }
        let mut grown = 0;
        rewrite(&mut program.functions[id], &blocks, |site| {
            let Op::CallDirect(callee) = site.op() else { return };
            // A constructor mostly folds into the allocation of its instance.
            let constructs = site.function.as_constant(site.args()[2]).is_none();
            let is_worth_more = (depths[site.home] > 0 || constructs) && !site.function.insts[site.value].compact;
            let limit = if is_worth_more { SMALL_IN_LOOP } else { SMALL };
            if let Some((size, body)) = bodies.get(&callee).filter(|(size, _)| *size <= limit && grown + size <= GROWTH)
            {
                grown += size;
                splice(site, callee, body, &mut program.inlinings);
            }
        });
        simplify(&mut program.functions[id]);
    }
}

/// A callee's own loop makes the call cheap beside it, and gains little from its caller.
fn cost(function: &Function) -> usize {
    let counted = function.body().filter(|&value| !matches!(function.op(value), Op::Hint(_))).count();
    if Cfg::new(function).loops().is_empty() { counted } else { counted * 2 }
}

fn splice(site: &mut Site, callee: FuncId, body: &Copier, inlinings: &mut IdMap<InliningId, Inlining>) {
    let copy = body.add_to(site.function);
    let join = site.join();
    let entry = copy[&site.function.entry()];
    site.function.blocks[site.block].terminator = Terminator::Jump(Edge { target: entry, args: site.args() });
    let mut relocator =
        Relocator { call: site.function.insts[site.value].location, callee, inlinings, moved: FxHashMap::default() };
    let compact = site.function.insts[site.value].compact;
    let mut blocks: Vec<Block> = copy.into_values().collect();
    blocks.sort();
    for block in blocks {
        let data = &mut site.function.blocks[block];
        if let Terminator::Return(result) = data.terminator {
            data.terminator = Terminator::Jump(Edge { target: join, args: Args::from_slice(&[result]) });
        }
        for &value in &data.insts {
            site.function.insts[value].compact |= compact;
            let location = &mut site.function.insts[value].location;
            location.inlined = Some(relocator.relocate(location.inlined));
        }
        if let Some(handler) = &site.handler {
            route_throws(site.function, block, handler);
        }
    }
}

/// Sends what would have left the callee to the caller's handler.
fn route_throws(function: &mut Function, block: Block, handler: &Edge) {
    let checked = function.checked_inst(block);
    for position in (0..function.blocks[block].insts.len()).rev() {
        let value = function.blocks[block].insts[position];
        if function.op(value).may_throw() && checked != Some(value) {
            let rest = split_block(function, block, position + 1);
            // The earlier instructions stay behind, so the check moves on with this one at the next split.
            function.blocks[block].terminator = Terminator::Checked([rest.into(), handler.clone()]);
        }
    }
}

/// Hangs the chains of inlined calls within a callee under one more call.
struct Relocator<'a> {
    call: Location,
    callee: FuncId,
    inlinings: &'a mut IdMap<InliningId, Inlining>,
    moved: FxHashMap<Option<InliningId>, InliningId>,
}

impl Relocator<'_> {
    fn relocate(&mut self, inner: Option<InliningId>) -> InliningId {
        if let Some(&moved) = self.moved.get(&inner) {
            return moved;
        }
        let inlining = match inner.map(|inner| self.inlinings[inner]) {
            None => Inlining { callee: self.callee, call: self.call },
            Some(Inlining { callee, call }) => {
                Inlining { callee, call: Location { offset: call.offset, inlined: Some(self.relocate(call.inlined)) } }
            }
        };
        let moved = self.inlinings.push(inlining);
        self.moved.insert(inner, moved);
        moved
    }
}
