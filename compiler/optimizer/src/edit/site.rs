//! Replaces single instructions by pieces of control flow.

use chad_ir::{Args, Attempt, Block, Constant, Edge, Function, Inst, Op, Terminator, Value};

/// The place of one instruction. A replacement emits its code here, and ends each of its paths with [`Site::finish`].
pub struct Site<'f> {
    pub function: &'f mut Function,
    pub value: Value,
    /// The block that the instruction stood in before the rewrite began.
    pub home: Block,
    /// The block that code goes to.
    pub block: Block,
    /// Where the instruction went if it threw.
    pub handler: Option<Edge>,
    was_cold: bool,
    join: Option<Block>,
    slow: Option<Block>,
}

/// Shows each instruction of these blocks to `replace`. One that finishes no path stays as it is.
pub fn rewrite(function: &mut Function, blocks: &[Block], mut replace: impl FnMut(&mut Site)) {
    for &home in blocks {
        let checked = function.checked_inst(home);
        let insts = std::mem::take(&mut function.blocks[home].insts);
        let mut terminator = std::mem::take(&mut function.blocks[home].terminator);
        let (mut block, was_cold) = (home, function.blocks[home].cold);
        for value in insts {
            let handler = (checked == Some(value)).then(|| terminator.edges()[1].clone());
            let mut site = Site { function, value, home, block, handler, was_cold, join: None, slow: None };
            replace(&mut site);
            let Some(join) = site.close() else {
                function.blocks[block].insts.push(value);
                continue;
            };
            block = join;
            if checked == Some(value) {
                terminator = Terminator::Jump(terminator.edges()[0].clone());
            }
        }
        function.blocks[block].terminator = terminator;
    }
}

impl Site<'_> {
    pub fn op(&self) -> Op {
        self.function.op(self.value)
    }

    pub fn args(&self) -> Args {
        self.function.insts[self.value].args.clone()
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.function.constant(constant)
    }

    pub fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        let failed = self.handler.clone().filter(|_| op.may_throw());
        self.emit_checked(op, args, failed)
    }

    /// The instruction as it was.
    pub fn emit_original(&mut self) -> Value {
        self.emit(self.op(), &self.args())
    }

    /// A fast path that gives up to the original instruction.
    pub fn attempt(&mut self, attempt: Attempt, args: &[Value]) -> Value {
        let slow = self.slow();
        self.attempt_or(attempt, args, slow)
    }

    pub fn attempt_or(&mut self, attempt: Attempt, args: &[Value], failed: Block) -> Value {
        self.emit_checked(Op::Try(attempt), args, Some(failed.into()))
    }

    /// Goes on where the condition holds, and otherwise to the given block.
    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.warm_block();
        self.function.blocks[self.block].terminator = Terminator::Branch(condition, [next.into(), otherwise.into()]);
        self.block = next;
    }

    /// A block that is as cold as the current one.
    pub fn warm_block(&mut self) -> Block {
        let block = self.function.new_block();
        self.function.blocks[block].cold = self.function.blocks[self.block].cold;
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.function.new_block();
        self.function.blocks[block].cold = true;
        block
    }

    /// The cold block that runs the original instruction.
    pub fn slow(&mut self) -> Block {
        let slow = self.slow.unwrap_or_else(|| self.cold_block());
        *self.slow.insert(slow)
    }

    /// Ends the current path, with what the instruction yields on it.
    pub fn finish(&mut self, result: Value) {
        let target = self.join();
        self.function.blocks[self.block].terminator =
            Terminator::Jump(Edge { target, args: Args::from_slice(&[result]) });
    }

    /// The block where the paths meet, whose parameter is the instruction's value.
    pub fn join(&mut self) -> Block {
        let join = self.join.unwrap_or_else(|| self.function.new_block());
        *self.join.insert(join)
    }

    fn emit_checked(&mut self, op: Op, args: &[Value], failed: Option<Edge>) -> Value {
        let value = self.function.append(self.block, op, args, self.function.insts[self.value].location);
        if let Some(failed) = failed {
            let next = self.warm_block();
            self.function.blocks[self.block].terminator = Terminator::Checked([next.into(), failed]);
            self.block = next;
        }
        value
    }

    /// The value lives on as the parameter of the join, so its uses need no change.
    fn close(mut self) -> Option<Block> {
        let join = self.join?;
        if let Some(slow) = self.slow {
            self.block = slow;
            let result = self.emit_original();
            self.finish(result);
        }
        let inst = &mut self.function.insts[self.value];
        *inst = Inst { op: Op::Param, args: Args::new(), ..*inst };
        self.function.blocks[join].params.push(self.value);
        self.function.blocks[join].cold = self.was_cold;
        Some(join)
    }
}
