//! Order, dominators and loops of a function's blocks.

use smallvec::SmallVec;

use crate::function::{Function, Terminator};
use crate::ids::{Block, IdMap};

const UNREACHED: u32 = u32::MAX;

/// A snapshot: it does not follow later changes to the function.
pub struct Cfg {
    /// The reachable blocks in reverse postorder.
    pub order: Vec<Block>,
    /// The reachable predecessors, once for each edge.
    pub predecessors: IdMap<Block, SmallVec<[Block; 4]>>,
    /// The entry is its own.
    pub dominator: IdMap<Block, Block>,
    pub dominated: IdMap<Block, SmallVec<[Block; 4]>>,
    position: IdMap<Block, u32>,
    /// When a walk of the dominator tree enters and leaves each block.
    span: IdMap<Block, (u32, u32)>,
}

pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
}

impl Cfg {
    /// First edges come first in the order, which keeps fast paths and loop bodies together.
    pub fn new(function: &Function) -> Self {
        Self::in_order(function, reverse_postorder(function, |_| false))
    }

    /// Where slow paths lead into the middle of a loop, its headers are still those that its fast paths go back to.
    pub fn by_fast_paths(function: &Function) -> Self {
        let is_check = |terminator: &Terminator| match terminator {
            Terminator::Branch(_, [_, otherwise]) => function.blocks[otherwise.target].cold,
            _ => true,
        };
        Self::in_order(function, reverse_postorder(function, is_check))
    }

    fn in_order(function: &Function, order: Vec<Block>) -> Self {
        let count = function.blocks.len();
        let empty_lists = || (0..count).map(|_| SmallVec::new()).collect::<IdMap<Block, _>>();
        let mut position = IdMap::filled(count, UNREACHED);
        let mut predecessors = empty_lists();
        for (index, &block) in order.iter().enumerate() {
            position[block] = index as u32;
            for edge in function.blocks[block].terminator.edges() {
                predecessors[edge.target].push(block);
            }
        }
        let mut cfg = Self {
            order,
            predecessors,
            dominator: IdMap::filled(count, function.entry()),
            dominated: empty_lists(),
            position,
            span: IdMap::filled(count, (UNREACHED, 0)),
        };
        cfg.find_dominators();
        cfg.number_tree();
        cfg
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.position[block] != UNREACHED
    }

    pub fn position(&self, block: Block) -> u32 {
        self.position[block]
    }

    /// A block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.span[above].0 <= self.span[below].0 && self.span[below].0 < self.span[above].1
    }

    /// Whether an edge leads back to it, in a loop with one entry or with several.
    pub fn is_header(&self, block: Block) -> bool {
        self.predecessors[block].iter().any(|&from| self.position[from] >= self.position[block])
    }

    /// The loops, outer ones first. Where one has several entries, the first in the order is its header.
    pub fn loops(&self) -> Vec<Loop> {
        let mut owner: IdMap<Block, Option<Block>> = IdMap::filled(self.position.len(), None);
        let mut loops = Vec::new();
        for &header in &self.order {
            let follows = |block: &&Block| self.position[**block] >= self.position[header];
            let mut pending: Vec<Block> = self.predecessors[header].iter().filter(follows).copied().collect();
            if pending.is_empty() {
                continue;
            }
            let mut blocks = vec![header];
            owner[header] = Some(header);
            while let Some(block) = pending.pop() {
                if owner[block].replace(header) != Some(header) {
                    blocks.push(block);
                    pending.extend(self.predecessors[block].iter().filter(follows));
                }
            }
            blocks.sort_by_key(|&block| self.position[block]);
            loops.push(Loop { header, blocks });
        }
        loops
    }

    /// How many loops each block lies in.
    pub fn loop_depths(&self) -> IdMap<Block, u32> {
        let mut depths = IdMap::filled(self.position.len(), 0);
        self.loops().iter().flat_map(|found| &found.blocks).for_each(|&block| depths[block] += 1);
        depths
    }

    /// Cooper, Harvey and Kennedy's iteration.
    fn find_dominators(&mut self) {
        let mut known = IdMap::filled(self.position.len(), false);
        known[self.order[0]] = true;
        let mut changed = true;
        while changed {
            changed = false;
            for &block in &self.order[1..] {
                // From the last, so that a handler with a long chain of predecessors climbs it once.
                let common = self.predecessors[block]
                    .iter()
                    .rev()
                    .copied()
                    .filter(|&from| known[from])
                    .reduce(|first, second| self.common_dominator(first, second))
                    .expect("a predecessor comes earlier in the order");
                changed |= !known[block] || self.dominator[block] != common;
                known[block] = true;
                self.dominator[block] = common;
            }
        }
    }

    fn common_dominator(&self, mut first: Block, mut second: Block) -> Block {
        while first != second {
            if self.position[first] > self.position[second] {
                first = self.dominator[first];
            } else {
                second = self.dominator[second];
            }
        }
        first
    }

    fn number_tree(&mut self) {
        let mut sizes = IdMap::filled(self.position.len(), 1);
        for &block in self.order[1..].iter().rev() {
            sizes[self.dominator[block]] += sizes[block];
        }
        for &block in &self.order[1..] {
            self.dominated[self.dominator[block]].push(block);
        }
        self.span[self.order[0]] = (0, sizes[self.order[0]]);
        for &block in &self.order {
            let mut next = self.span[block].0 + 1;
            for &child in &self.dominated[block] {
                self.span[child] = (next, next + sizes[child]);
                next += sizes[child];
            }
        }
    }
}

/// The walk follows a block's edges from the last, unless its terminator `goes_forwards`.
fn reverse_postorder(function: &Function, goes_forwards: impl Fn(&Terminator) -> bool) -> Vec<Block> {
    let mut seen = IdMap::filled(function.blocks.len(), false);
    let mut order = Vec::new();
    let successors = |block: Block| {
        let terminator = &function.blocks[block].terminator;
        let (edges, forwards) = (terminator.edges(), goes_forwards(terminator));
        (0..edges.len()).map(move |index| &edges[if forwards { index } else { edges.len() - 1 - index }])
    };
    let mut stack = vec![(function.entry(), successors(function.entry()))];
    seen[function.entry()] = true;
    while let Some((block, edges)) = stack.last_mut() {
        match edges.next() {
            Some(edge) if seen[edge.target] => {}
            Some(edge) => {
                seen[edge.target] = true;
                stack.push((edge.target, successors(edge.target)));
            }
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
