//! Appends instructions to a function, and routes those that throw to the current handler.

use crate::function::{Function, Terminator};
use crate::ids::{Block, Local, Value};
use crate::op::{Constant, Op};
use crate::program::Location;

/// After a terminator it goes on in a new block that nothing leads to, so dead code needs no special care.
///
/// A value may be used wherever its instruction is sure to have succeeded. Anything else goes through a local.
pub struct Builder {
    pub function: Function,
    /// Where instructions that throw go, to a block that starts with `Op::Caught`. With none they leave the function.
    pub handler: Option<Block>,
    /// Given to each new instruction.
    pub location: Location,
    block: Block,
}

impl Builder {
    pub fn new(function: Function) -> Self {
        Self { block: function.entry(), function, handler: None, location: Location::default() }
    }

    pub fn callee(&self) -> Value {
        self.function.params()[0]
    }

    pub fn this(&self) -> Value {
        self.function.params()[1]
    }

    pub fn new_target(&self) -> Value {
        self.function.params()[2]
    }

    pub fn param(&self, position: usize) -> Value {
        self.function.params()[Function::IMPLICIT_PARAMS + position]
    }

    pub fn current_block(&self) -> Block {
        self.block
    }

    pub fn new_block(&mut self) -> Block {
        self.function.new_block()
    }

    /// Goes on at the end of a block that has no terminator yet.
    pub fn switch_to(&mut self, block: Block) {
        self.block = block;
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.function.constant(constant)
    }

    pub fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        let value = self.function.append(self.block, op, args, self.location);
        if let Some(handler) = self.handler.filter(|_| op.may_throw()) {
            let next = self.new_block();
            self.function.blocks[self.block].terminator = Terminator::Checked([next.into(), handler.into()]);
            self.block = next;
        }
        value
    }

    pub fn new_local(&mut self) -> Local {
        self.function.new_local()
    }

    pub fn load(&mut self, local: Local) -> Value {
        self.emit(Op::LoadLocal(local), &[])
    }

    pub fn store(&mut self, local: Local, value: Value) {
        self.emit(Op::StoreLocal(local), &[value]);
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target.into()));
    }

    /// `condition` is a boolean.
    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.terminate(Terminator::Branch(condition, [then.into(), otherwise.into()]));
    }

    pub fn ret(&mut self, value: Value) {
        self.terminate(Terminator::Return(value));
    }

    pub fn throw(&mut self, value: Value) {
        self.emit(Op::Throw, &[value]);
        self.unreachable();
    }

    /// Ends the block after an instruction that never succeeds.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    fn terminate(&mut self, terminator: Terminator) {
        self.function.blocks[self.block].terminator = terminator;
        self.block = self.new_block();
    }
}
