//! Gives loops, and whole functions, a copy that has the fast paths alone.
//!
//! A check that fails in the copy jumps to its slow path in the original, which runs on to the top of a loop and goes
//! back through a gate there. Nothing rejoins a copy midway, so its values keep their narrow types and no call clobbers
//! what it has loaded.
//!
//! An inner loop that calls nothing is copied once more. The first copy is then its first iteration, and whatever that
//! has checked needs no check in the rest.

use chad_ir::{Attempt, Block, Cfg, Constant, Container, Edge, Function, IdMap, Loop, Op, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{Copier, demote, split_block};
use crate::passes::ssa::promote;

/// In instructions, before fast paths are added.
const LARGEST_LOOP: usize = 300;
/// In blocks. A loop with more is rarely arithmetic.
const MOST_BRANCHING: usize = 32;
const FEWEST_SUMS: usize = 4;

/// The loops that are worth two copies: small ones that can go round without a call or an inner loop. Where there is
/// much code, only those among them that compute, since copies are slow to build.
pub fn choose(function: &Function, cfg: &Cfg, is_lavish: bool) -> Vec<Loop> {
    let mut loops = cfg.loops();
    loops.retain(|found| {
        let ops = |block: Block| function.blocks[block].insts.iter().map(|&value| function.op(value));
        let calls = |block: Block| {
            ops(block).any(|op| {
                matches!(
                    op,
                    Op::Call { .. }
                        | Op::CallDirect(_)
                        | Op::Construct { .. }
                        | Op::Helper(_)
                        | Op::Concat
                        | Op::Suspend(_)
                )
            })
        };
        let size = |blocks: Vec<Block>| blocks.iter().map(|&block| function.blocks[block].insts.len()).sum::<usize>();
        let fast = fast_blocks(function, found, |block| is_inner_header(cfg, found, block));
        (is_lavish || computes(function, &fast))
            && size(fast) <= LARGEST_LOOP
            && goes_round(
                function,
                found,
                &fast_blocks(function, found, |block| is_inner_header(cfg, found, block) || calls(block)),
            )
    });
    loops
}

fn computes(function: &Function, blocks: &[Block]) -> bool {
    let ops = || blocks.iter().flat_map(|&block| &function.blocks[block].insts).map(|&value| function.op(value));
    let indexes =
        |op: Op| matches!(op, Op::GetKeyed | Op::SetKeyed { .. } | Op::Try(Attempt::LoadElement(Container::String)));
    blocks.len() <= MOST_BRANCHING
        && !ops().any(|op| matches!(op, Op::Try(Attempt::Push(_))))
        && (ops().any(indexes) || ops().filter(|op| matches!(op, Op::Binary(_) | Op::Float(_))).count() >= FEWEST_SUMS)
}

/// What to copy. Loops go by their headers.
pub struct Versions {
    pub copied: Vec<Block>,
    /// Those of them that get a second copy.
    pub peeled: Vec<Block>,
    /// Whether the code outside loops gets one too.
    pub throughout: bool,
}

/// Returns the gates, which are shut: each branches on `false` to the top of a loop in the copy, or in the original.
pub fn version(function: &mut Function, Versions { copied, peeled, throughout }: &Versions) -> Vec<Block> {
    if !*throughout && copied.is_empty() || !function.blocks.values().any(|data| data.cold) {
        return Vec::new();
    }
    let entry = function.entry();
    let start = throughout.then(|| split_block(function, entry, 0));
    let copied_loops = |cfg: &Cfg| cfg.loops().into_iter().filter(|found| copied.contains(&found.header)).collect();
    let (mut is_in_loop, loops): (_, Vec<Loop>) =
        (IdMap::filled(function.blocks.len(), false), copied_loops(&Cfg::new(function)));
    loops.iter().flat_map(|found| &found.blocks).for_each(|&block| is_in_loop[block] = true);
    demote(function, |_, home| is_in_loop[home] || *throughout && home != entry);

    let cfg = Cfg::new(function);
    let loops: Vec<Loop> = copied_loops(&cfg);
    let whole = start.map(|header| Loop { header, blocks: cfg.order[1..].to_vec() });
    let (mut blocks, mut outermost) = (Vec::new(), Vec::new());
    let mut is_copied = IdMap::filled(function.blocks.len(), false);
    for found in whole.iter().chain(&loops) {
        if !is_copied[found.header] && found.blocks.iter().any(|&block| function.blocks[block].cold) {
            let is_other_loop = |block: Block| cfg.is_header(block) && !copied.contains(&block);
            let fast = copyable_blocks(function, found, is_other_loop);
            blocks.extend(fast.into_iter().filter(|&block| !std::mem::replace(&mut is_copied[block], true)));
            outermost.push(found.header);
        }
    }
    let originals: Vec<Block> = function.blocks.keys().collect();
    let copy = Copier::new(function, &blocks).add_to(function);

    for found in loops.iter().filter(|found| is_copied[found.header] && peeled.contains(&found.header)) {
        peel(function, &cfg, found, &copy);
    }

    let mut gates = Vec::new();
    for found in whole.iter().chain(&loops).filter(|found| is_copied[found.header]) {
        let header = found.header;
        if outermost.contains(&header) {
            let outside = cfg.predecessors[header].iter().copied().filter(|&from| !cfg.dominates(header, from));
            redirect(function, outside, header, copy[&header]);
        }
        let gate = new_gate(function, header, copy[&header]);
        redirect(function, originals.iter().copied(), header, gate);
        gates.push(gate);
    }
    let before = function.insts.len();
    promote(function);
    function.insts.values_mut().skip(before).for_each(|param| param.joins_copies = true);
    gates.retain(|&gate| function.blocks[gate].terminator != Terminator::Unreachable);
    gates
}

fn new_gate(function: &mut Function, original: Block, copy: Block) -> Block {
    let (gate, shut) = (function.new_block(), function.constant(Constant::Boolean(false)));
    let args: Vec<Value> = (0..function.blocks[original].params.len()).map(|_| function.add_param(gate)).collect();
    let edges = [copy, original].map(|target| Edge { target, args: args.as_slice().into() });
    function.blocks[gate].terminator = Terminator::Branch(shut, edges);
    gate
}

fn peel(function: &mut Function, cfg: &Cfg, found: &Loop, copy: &FxHashMap<Block, Block>) {
    let fast = copyable_blocks(function, found, |block| is_inner_header(cfg, found, block));
    let (first, header): (Vec<Block>, _) = (fast.iter().map(|block| copy[block]).collect(), copy[&found.header]);
    let rest = Copier::new(function, &first).add_to(function);
    redirect(function, first.into_iter(), header, rest[&header]);
}

fn copyable_blocks(function: &Function, found: &Loop, is_excluded: impl Fn(Block) -> bool) -> Vec<Block> {
    let is_stop = |&value: &Value| matches!(function.op(value), Op::StartCoroutine(_) | Op::Suspend(_));
    let mut fast =
        fast_blocks(function, found, |block| is_excluded(block) || function.blocks[block].insts.iter().any(is_stop));
    fast.extend(landings_outside(function, &fast));
    fast
}

/// The blocks where `demote` stores checked values. They must be copied too, even where success leaves the loop.
fn landings_outside(function: &Function, blocks: &[Block]) -> Vec<Block> {
    let landing = |&block: &Block| {
        let (checked, ok) = (function.checked_inst(block)?, function.blocks[block].terminator.edges()[0].target);
        let stores_it = function.blocks[ok].insts.first().is_some_and(|&first| function.args(first) == [checked]);
        (stores_it && !blocks.contains(&ok)).then_some(ok)
    };
    blocks.iter().filter_map(landing).collect()
}

fn redirect(function: &mut Function, blocks: impl Iterator<Item = Block>, from: Block, to: Block) {
    for block in blocks {
        function.blocks[block]
            .terminator
            .edges_mut()
            .iter_mut()
            .filter(|edge| edge.target == from)
            .for_each(|edge| edge.target = to);
    }
}

/// The blocks that the header leads to without passing a cold or an excluded one.
fn fast_blocks(function: &Function, found: &Loop, is_excluded: impl Fn(Block) -> bool) -> Vec<Block> {
    let mut reached = FxHashSet::from_iter([found.header]);
    let mut fast = Vec::new();
    for &block in &found.blocks {
        if reached.contains(&block) && !function.blocks[block].cold && !is_excluded(block) {
            fast.push(block);
            reached.extend(function.blocks[block].terminator.edges().iter().map(|edge| edge.target));
        }
    }
    fast
}

fn is_inner_header(cfg: &Cfg, found: &Loop, block: Block) -> bool {
    block != found.header && cfg.is_header(block)
}

fn goes_round(function: &Function, found: &Loop, blocks: &[Block]) -> bool {
    blocks.iter().flat_map(|&block| function.blocks[block].terminator.edges()).any(|edge| edge.target == found.header)
}
