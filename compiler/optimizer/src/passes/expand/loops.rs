//! Versions loops, and the starts of functions.
//!
//! The fast paths of a loop are copied twice: once for the first iteration, and once as a loop for the rest. A check
//! that fails in either copy jumps to its slow path in the original, which finishes that iteration and comes back to
//! the first copy. Nothing rejoins a copy midway, so its values keep their narrow types, no call clobbers what it has
//! loaded, and whatever the first iteration has checked needs no check in the loop.
//!
//! A loop that calls has little to gain from a first iteration, and gets one copy. So does the code before any loop.

use chad_ir::{Attempt, Block, Cfg, Container, Function, IdMap, Loop, Op, Value};

use crate::edit::{Copier, demote, split_block};
use crate::passes::ssa::promote;

/// In instructions, before fast paths are added.
const LARGEST_LOOP: usize = 300;
/// In blocks. A loop with more is rarely arithmetic.
const MOST_BRANCHING: usize = 32;
const FEWEST_SUMS: usize = 4;

/// The loops that are worth it: small ones that can go round without a call or an inner loop. Where there is much
/// code, only those among them that compute, since copies are slow to build.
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
        let fast = fast_blocks(function, cfg, found, |_| false);
        (is_lavish || computes(function, &fast))
            && size(fast) <= LARGEST_LOOP
            && goes_round(function, found, &fast_blocks(function, cfg, found, calls))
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

/// The blocks that start copies.
pub struct Versions {
    /// The headers of the loops that get two.
    pub peeled: Vec<Block>,
    /// Whether all other loops and the start of the function get one.
    pub throughout: bool,
}

pub fn version(function: &mut Function, Versions { peeled, throughout }: &Versions) {
    let throughout = *throughout && function.blocks.values().any(|data| data.cold);
    let start = throughout.then(|| split_block(function, function.entry(), 0));
    let with_slow_paths = |function: &Function| {
        let mut loops = Cfg::new(function).loops();
        loops.retain(|found| {
            (throughout || peeled.contains(&found.header))
                && found.blocks.iter().any(|&block| function.blocks[block].cold)
        });
        loops
    };
    let mut is_copied = IdMap::filled(function.blocks.len(), false);
    with_slow_paths(function).iter().flat_map(|found| &found.blocks).for_each(|&block| is_copied[block] = true);
    let entry = function.entry();
    demote(function, |_, home| is_copied[home] || throughout && home != entry);
    let cfg = Cfg::new(function);
    let whole = start.map(|header| Loop { header, blocks: cfg.order[1..].to_vec() });
    // Outer loops first, so that the copies of an inner one already lead back to theirs.
    for found in whole.into_iter().chain(with_slow_paths(function)) {
        let suspends = |block: Block| {
            let is_stop = |&value: &Value| matches!(function.op(value), Op::StartCoroutine(_) | Op::Suspend(_));
            function.blocks[block].insts.iter().any(is_stop)
        };
        let mut fast = fast_blocks(function, &cfg, &found, suspends);
        fast.extend(landings_outside(function, &fast));
        if peeled.contains(&found.header) && goes_round(function, &found, &fast) {
            copy_twice(function, found.header, &fast);
        } else if throughout && !fast.is_empty() {
            let originals = function.blocks.keys();
            let copy = Copier::new(function, &fast).add_to(function);
            redirect(function, originals, found.header, copy[&found.header]);
        }
    }
    promote(function);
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

fn copy_twice(function: &mut Function, header: Block, fast: &[Block]) {
    let copier = Copier::new(function, fast);
    let originals = function.blocks.keys();
    let (first, rest) = (copier.add_to(function), copier.add_to(function));
    redirect(function, first.values().copied(), first[&header], rest[&header]);
    redirect(function, originals, header, first[&header]);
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

/// The blocks that the header leads to without passing an inner loop, or a cold or an excluded block.
fn fast_blocks(function: &Function, cfg: &Cfg, found: &Loop, is_excluded: impl Fn(Block) -> bool) -> Vec<Block> {
    let mut reached = vec![found.header];
    let mut fast = Vec::new();
    for &block in &found.blocks {
        let is_inner_loop = block != found.header && cfg.is_header(block);
        if reached.contains(&block) && !function.blocks[block].cold && !is_inner_loop && !is_excluded(block) {
            fast.push(block);
            reached.extend(function.blocks[block].terminator.edges().iter().map(|edge| edge.target));
        }
    }
    fast
}

fn goes_round(function: &Function, found: &Loop, blocks: &[Block]) -> bool {
    blocks.iter().flat_map(|&block| function.blocks[block].terminator.edges()).any(|edge| edge.target == found.header)
}
