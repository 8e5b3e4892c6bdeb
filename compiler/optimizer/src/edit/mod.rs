//! Ways to change a function that several passes share.

mod copy;
mod demote;
mod site;

use chad_ir::{Block, Function, IdMap, Terminator, Value};

pub use copy::Copier;
pub use demote::demote;
pub use site::{Site, rewrite};

/// Values that are to stand for others.
pub struct Aliases {
    targets: IdMap<Value, Option<Value>>,
    any: bool,
}

impl Aliases {
    /// For the values that the function has now.
    pub fn new(function: &Function) -> Self {
        Self { targets: IdMap::filled(function.insts.len(), None), any: false }
    }

    pub fn set(&mut self, value: Value, replacement: Value) {
        self.targets[value] = Some(self.resolve(replacement));
        self.any = true;
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(&Some(target)) = self.targets.get(value) {
            value = target;
        }
        value
    }

    pub fn is_replaced(&self, value: Value) -> bool {
        matches!(self.targets.get(value), Some(Some(_)))
    }

    /// Redirects every use, and removes the instructions that were replaced.
    pub fn apply(&self, function: &mut Function) {
        if !self.any {
            return;
        }
        for block in function.blocks.keys() {
            retain_insts(function, block, |value| !self.is_replaced(value));
            let data = &mut function.blocks[block];
            for &value in &data.insts {
                function.insts[value].args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
            }
            data.terminator.for_each_use_mut(|used| *used = self.resolve(*used));
        }
    }
}

/// Removes instructions from a block. If its checked one goes, that counts as having succeeded.
pub fn retain_insts(function: &mut Function, block: Block, mut keep: impl FnMut(Value) -> bool) {
    let checked = function.checked_inst(block);
    function.blocks[block].insts.retain(|&value| keep(value));
    if checked.is_some() && function.blocks[block].insts.last().copied() != checked {
        take_only(function, block, 0);
    }
}

/// Makes a block always take one of its edges.
pub fn take_only(function: &mut Function, block: Block, edge: usize) {
    let terminator = &mut function.blocks[block].terminator;
    *terminator = Terminator::Jump(terminator.edges()[edge].clone());
}

/// Moves the instructions from `position` on, and the terminator, to a new block that the old one jumps to.
pub fn split_block(function: &mut Function, block: Block, position: usize) -> Block {
    let rest = function.new_block();
    let data = &mut function.blocks[block];
    let (insts, cold) = (data.insts.split_off(position), data.cold);
    let terminator = std::mem::replace(&mut data.terminator, Terminator::Jump(rest.into()));
    function.blocks[rest] = chad_ir::BlockData { params: Vec::new(), insts, terminator, cold };
    rest
}

/// The block that each parameter and instruction stands in.
pub fn homes(function: &Function) -> IdMap<Value, Option<Block>> {
    let mut homes = IdMap::filled(function.insts.len(), None);
    for (block, data) in function.blocks.iter() {
        data.params.iter().chain(&data.insts).for_each(|&value| homes[value] = Some(block));
    }
    homes
}
