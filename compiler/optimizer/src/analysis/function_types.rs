//! The types within one function, given what is known of the others.

use chad_ir::{Block, Cfg, FuncId, Function, IdMap, Op, Program, Terminator, Value};

use super::facts::{self, Fact};
use super::program_types::Summaries;
use super::transfer;
use super::types::kinds::{FALSE, TRUE};
use super::types::{Growing, Type};

/// How often a loop's parameter may grow before its bounds are rounded.
const EXACT_GROWTHS: u8 = 2;
/// The same, for one that only follows a value from elsewhere, whose own bounds are soon rounded.
const EXACT_FOLLOWINGS: u8 = 24;

pub struct FunctionTypes {
    pub cfg: Cfg,
    types: IdMap<Value, Growing>,
    facts: IdMap<Value, Vec<(Block, Fact)>>,
    /// Whether each block can run, and then whether each of its edges can be taken.
    taken: IdMap<Block, Option<[bool; 2]>>,
}

impl FunctionTypes {
    pub fn new(program: &Program, summaries: &Summaries, id: FuncId) -> Self {
        Self::of_function(program, summaries, id, &program.functions[id])
    }

    /// For a function that has been taken out of the program.
    pub fn of_function(program: &Program, summaries: &Summaries, id: FuncId, function: &Function) -> Self {
        let cfg = Cfg::by_fast_paths(function);
        let unsolved =
            Self { facts: facts::collect(function, &cfg), cfg, types: IdMap::default(), taken: IdMap::default() };
        unsolved.solved(program, summaries, id, function)
    }

    /// Finds the types anew, for the same code.
    pub fn solved(self, program: &Program, summaries: &Summaries, id: FuncId, function: &Function) -> Self {
        let mut found = Self {
            types: IdMap::filled(function.insts.len(), Growing::EMPTY),
            taken: IdMap::filled(function.blocks.len(), None),
            ..self
        };
        for (value, inst) in function.insts.iter() {
            if let Op::Const(constant) = inst.op {
                found.types[value].current = Type::of_constant(constant);
            }
        }
        for (&param, received) in function.params().iter().zip(&summaries.functions[id].params) {
            found.types[param].current = received.current;
        }
        found.taken[function.entry()] = Some([false; 2]);
        while found.sweep(program, summaries, function) {}
        found
    }

    /// The type of a value where it is made. It is empty for one that the analysis did not see.
    pub fn of(&self, value: Value) -> Type {
        self.types.get(value).map_or(Type::NEVER, |known| known.current)
    }

    /// The type of a value in a block that uses it.
    pub fn at(&self, value: Value, block: Block) -> Type {
        let facts = self.facts.get(value).into_iter().flatten().filter(|&&(from, _)| self.cfg.dominates(from, block));
        facts.fold(self.of(value), |known, (_, fact)| fact.narrow(known, |other| self.of(other)))
    }

    /// The type of a value that an edge passes.
    pub fn along(&self, function: &Function, value: Value, block: Block, edge: usize) -> Type {
        let facts =
            facts::of_edge(function, block, edge).into_iter().flatten().filter(|&(subject, _)| subject == value);
        facts.fold(self.at(value, block), |known, (_, fact)| fact.narrow(known, |other| self.of(other)))
    }

    pub fn is_taken(&self, block: Block, edge: usize) -> bool {
        self.taken[block].is_some_and(|edges| edges[edge])
    }

    /// The blocks that can run, in reverse postorder.
    pub fn live_blocks(&self) -> impl Iterator<Item = Block> {
        self.cfg.order.iter().copied().filter(|&block| self.taken[block].is_some())
    }

    /// The instructions of a live block that can run: up to the first that never succeeds.
    pub fn live_insts<'f>(&self, function: &'f Function, block: Block) -> &'f [Value] {
        let insts = &function.blocks[block].insts;
        insts.iter().position(|&value| self.of(value).is_never()).map_or(insts, |last| &insts[..=last])
    }

    /// Whether all the instructions of a live block can succeed.
    pub fn completes(&self, function: &Function, block: Block) -> bool {
        self.live_insts(function, block).last().is_none_or(|&last| !self.of(last).is_never())
    }

    /// Visits the blocks in order. Returns whether something that was already visited has changed.
    fn sweep(&mut self, program: &Program, summaries: &Summaries, function: &Function) -> bool {
        let mut again = false;
        let mut args = Vec::new();
        for position in 0..self.cfg.order.len() {
            let block = self.cfg.order[position];
            if self.taken[block].is_none() {
                continue;
            }
            let data = &function.blocks[block];
            let mut stopped_at = None;
            for &value in &data.insts {
                args.clear();
                args.extend(function.args(value).iter().map(|&arg| self.at(arg, block)));
                self.types[value].absorb(transfer::result(program, summaries, function.op(value), &args), u8::MAX);
                if self.of(value).is_never() {
                    stopped_at = Some(value);
                    break;
                }
            }
            let open = match (&data.terminator, stopped_at) {
                (Terminator::Checked(_), Some(failing)) => [false, function.checked_inst(block) == Some(failing)],
                (_, Some(_)) => [false; 2],
                (Terminator::Branch(condition, _), None) => {
                    [TRUE, FALSE].map(|outcome| self.at(*condition, block).may_be(outcome))
                }
                (_, None) => [true; 2],
            };
            for edge in (0..data.terminator.edges().len()).filter(|&edge| open[edge]) {
                again |= self.follow(function, block, edge);
            }
        }
        again
    }

    /// Returns whether the edge leads back and brought something new.
    fn follow(&mut self, function: &Function, block: Block, index: usize) -> bool {
        let edge = &function.blocks[block].terminator.edges()[index];
        let leads_back = self.cfg.position(edge.target) <= self.cfg.position(block);
        let mut changed = self.taken[edge.target].is_none();
        self.taken[edge.target].get_or_insert_default();
        self.taken[block].get_or_insert_default()[index] = true;
        for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args) {
            let passed = self.along(function, arg, block, index);
            let exact = if function.insts[param].joins_copies { EXACT_FOLLOWINGS } else { EXACT_GROWTHS };
            changed |= self.types[param].absorb(passed, if leads_back { exact } else { u8::MAX });
        }
        changed && leads_back
    }
}
