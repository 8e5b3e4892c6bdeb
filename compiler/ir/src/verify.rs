//! Checks what every pass may assume of a function.

use crate::cfg::Cfg;
use crate::function::{Function, Terminator};
use crate::ids::{Block, FuncId, IdMap, Value};
use crate::op::Op;
use crate::program::Program;
use crate::typed_op::{Arith, Attempt};

/// Returns the first fault, with its function and block.
pub fn verify(program: &Program, id: FuncId) -> Result<(), String> {
    let function = &program.functions[id];
    let cfg = Cfg::new(function);
    let mut verifier = Verifier { program, function, cfg: &cfg, places: IdMap::filled(function.insts.len(), None) };
    let located = |block: Block| {
        move |fault: String| format!("in {id:?} {:?}, {block:?}: {fault}", program.strings.text(function.name))
    };
    for &block in &cfg.order {
        verifier.record_definitions(block).map_err(located(block))?;
    }
    cfg.order.iter().try_for_each(|&block| verifier.check_block(block).map_err(located(block)))
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    cfg: &'a Cfg,
    /// The block of each value and its position there, counting the parameters.
    places: IdMap<Value, Option<(Block, usize)>>,
}

impl Verifier<'_> {
    fn record_definitions(&mut self, block: Block) -> Result<(), String> {
        let data = &self.function.blocks[block];
        for (position, &value) in data.params.iter().chain(&data.insts).enumerate() {
            if self.places[value].replace((block, position)).is_some() {
                return Err(format!("{value:?} is defined twice"));
            }
            let op = self.function.op(value);
            if (op == Op::Param) != (position < data.params.len()) || matches!(op, Op::Const(_)) {
                return Err(format!("{value:?} is {op:?}, which cannot stand there"));
            }
        }
        Ok(())
    }

    fn check_block(&self, block: Block) -> Result<(), String> {
        let data = &self.function.blocks[block];
        let checked = self.function.checked_inst(block);
        for (index, &value) in data.insts.iter().enumerate() {
            let (op, args) = (self.function.op(value), self.function.args(value));
            let (least, most) = arity(self.program, op);
            if args.len() < least || args.len() > most {
                return Err(format!("{value:?} is {op:?} with {} arguments", args.len()));
            }
            if matches!(op, Op::Try(_)) && checked != Some(value) {
                return Err(format!("nothing handles the failure of {value:?}"));
            }
            args.iter().try_for_each(|&arg| self.check_use(arg, block, data.params.len() + index))?;
        }
        if let Terminator::Checked([_, failed]) = &data.terminator {
            let last = checked.ok_or("there is no instruction to check")?;
            if failed.args.contains(&last) {
                return Err(format!("{last:?} is passed on where it has failed"));
            }
        }
        for edge in data.terminator.edges() {
            if edge.target == self.function.entry() || edge.args.len() != self.function.blocks[edge.target].params.len()
            {
                return Err(format!("the edge to {:?} does not fit its parameters", edge.target));
            }
        }
        data.terminator.uses().try_for_each(|used| self.check_use(used, block, usize::MAX))
    }

    fn check_use(&self, value: Value, block: Block, position: usize) -> Result<(), String> {
        let available = match self.places[value] {
            None => self.function.as_constant(value).is_some(),
            Some((home, defined)) if home == block => defined < position,
            Some((home, _)) if self.function.checked_inst(home) == Some(value) => {
                let ok = self.function.blocks[home].terminator.edges()[0].target;
                self.cfg.dominates(home, ok) && self.cfg.dominates(ok, block)
            }
            Some((home, _)) => self.cfg.dominates(home, block),
        };
        if available { Ok(()) } else { Err(format!("{value:?} is used where it may not be defined")) }
    }
}

/// The least and the most arguments.
fn arity(program: &Program, op: Op) -> (usize, usize) {
    let count = match op {
        Op::Concat | Op::NewArray => return (0, usize::MAX),
        Op::Call { .. } | Op::Construct { .. } => return (2, usize::MAX),
        Op::CallDirect(id) => program.functions[id].params().len(),
        Op::NewObject(layout) => program.layouts[layout].len(),
        Op::NewInstance(layout) => 1 + program.layouts[layout].len(),
        Op::Helper(helper) => helper.signature().arity,
        Op::Foreign(id) => program.foreign[id].params.len(),
        Op::Float(arith) | Op::Int(arith) => {
            1 + usize::from(matches!(arith, Arith::Binary(_) | Arith::Min | Arith::Max | Arith::Imul | Arith::Quotient))
        }
        Op::Try(attempt) => attempt_arity(attempt),
        Op::Const(_)
        | Op::Param
        | Op::LoadLocal(_)
        | Op::LoadGlobal { .. }
        | Op::NewScope(_)
        | Op::RestArguments(_)
        | Op::GetGlobal { .. }
        | Op::Caught
        | Op::ResumeMode
        | Op::CheckStack
        | Op::NewFrame { .. } => 0,
        Op::StoreLocal(_)
        | Op::StoreGlobal(_)
        | Op::LoadSlot { .. }
        | Op::CheckInitialized(_)
        | Op::Closure(_)
        | Op::ClosureScope(_)
        | Op::Unary(_)
        | Op::Test(_)
        | Op::Not
        | Op::ToBoolean
        | Op::ToNumber
        | Op::ToNumeric
        | Op::ToString
        | Op::ToPropertyKey
        | Op::TypeOf
        | Op::Get(_)
        | Op::IteratorOpen { .. }
        | Op::IteratorClose { .. }
        | Op::Throw
        | Op::StartCoroutine(_)
        | Op::Suspend(_)
        | Op::Hint(_)
        | Op::NewThis
        | Op::StringFromUnit
        | Op::CaseNumber
        | Op::CaseAtom
        | Op::LoadFrame(_)
        | Op::RememberFrame => 1,
        Op::StoreSlot { .. }
        | Op::Binary(_)
        | Op::Compare(_)
        | Op::InstanceOf
        | Op::In
        | Op::Set { .. }
        | Op::Define(_)
        | Op::GetKeyed
        | Op::IteratorStep
        | Op::CompareFloat(_)
        | Op::CompareInt(_)
        | Op::Identical
        | Op::LaunchFrame(_)
        | Op::StoreFrame(_) => 2,
        Op::SetKeyed { .. } | Op::DefineKeyed => 3,
    };
    (count, count)
}

fn attempt_arity(attempt: Attempt) -> usize {
    match attempt {
        Attempt::Intact(_) | Attempt::LoadGlobal(_) | Attempt::LoadInherited { .. } => 0,
        Attempt::Number
        | Attempt::Int32
        | Attempt::Int48
        | Attempt::String
        | Attempt::ClosureOf(_)
        | Attempt::BuiltinMethods(_)
        | Attempt::LoadField { .. }
        | Attempt::LoadNumberField { .. }
        | Attempt::LoadCached(_)
        | Attempt::LoadMethod(_)
        | Attempt::LoadGetter(_)
        | Attempt::LoadSetter(_)
        | Attempt::SingleUnit
        | Attempt::IsArray
        | Attempt::NewThis { .. }
        | Attempt::Length(_)
        | Attempt::Pop
        | Attempt::OpenArray
        | Attempt::IteratedLength => 1,
        Attempt::MultiplyInt32
        | Attempt::RemainderInt
        | Attempt::StoreField { .. }
        | Attempt::StoreCached { .. }
        | Attempt::LoadElement(_)
        | Attempt::LoadNumber
        | Attempt::Push(_) => 2,
        Attempt::StoreElement(..) => 3,
    }
}
