//! Copies blocks, within a function or into another.

use chad_ir::{Block, BlockData, Function, Inst, Value};
use rustc_hash::FxHashMap;

/// Blocks that have been lifted out of a function, and can be added any number of times.
pub struct Copier {
    blocks: Vec<(Block, BlockData)>,
    insts: Vec<(Value, Inst)>,
    constants: Vec<(Value, chad_ir::Constant)>,
}

impl Copier {
    pub fn new(source: &Function, blocks: &[Block]) -> Self {
        let blocks: Vec<(Block, BlockData)> =
            blocks.iter().map(|&block| (block, source.blocks[block].clone())).collect();
        let defined = blocks.iter().flat_map(|(_, data)| data.params.iter().chain(&data.insts));
        let insts: Vec<(Value, Inst)> = defined.map(|&value| (value, source.insts[value].clone())).collect();
        let used = insts.iter().flat_map(|(_, inst)| inst.args.iter().copied());
        let used = used.chain(blocks.iter().flat_map(|(_, data)| data.terminator.uses()));
        let constants = used.filter_map(|value| Some((value, source.as_constant(value)?))).collect();
        Self { blocks, insts, constants }
    }

    /// Returns where each block went. References to blocks and values outside the copy stay as they are.
    pub fn add_to(&self, function: &mut Function) -> FxHashMap<Block, Block> {
        let blocks: FxHashMap<Block, Block> =
            self.blocks.iter().map(|&(block, _)| (block, function.new_block())).collect();
        let mut values: FxHashMap<Value, Value> =
            self.constants.iter().map(|&(value, constant)| (value, function.constant(constant))).collect();
        values.extend(self.insts.iter().map(|(value, inst)| (*value, function.insts.push(inst.clone()))));
        let rename = |value: &mut Value| *value = values.get(value).copied().unwrap_or(*value);
        for (value, _) in &self.insts {
            function.insts[values[value]].args.iter_mut().for_each(rename);
        }
        for (block, data) in &self.blocks {
            let mut data = data.clone();
            data.params.iter_mut().chain(&mut data.insts).for_each(rename);
            data.terminator.for_each_use_mut(rename);
            for edge in data.terminator.edges_mut() {
                edge.target = blocks.get(&edge.target).copied().unwrap_or(edge.target);
            }
            function.blocks[blocks[block]] = data;
        }
        blocks
    }
}
