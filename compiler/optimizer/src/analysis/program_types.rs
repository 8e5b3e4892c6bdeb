//! Types across functions: parameters, results, and captured and module variables.
//!
//! A function's callers are all known until one of its closures escapes, which is any use that loses track of it.

use std::collections::BTreeSet;

use chad_ir::{Attempt, FuncId, Function, GlobalId, IdMap, Op, Program, ScopeId, Terminator};
use rustc_hash::FxHashMap;

use super::function_types::FunctionTypes;
use super::types::kinds::OTHER_OBJECT;
use super::types::{Growing, Type};

/// How often a type may grow before its bounds are rounded.
const EXACT_GROWTHS: u8 = 4;

#[derive(Clone)]
pub struct Summary {
    pub params: Vec<Growing>,
    pub result: Growing,
    /// Something may call it.
    pub reached: bool,
    pub escapes: bool,
    variadic: bool,
    coroutine: bool,
}

pub struct Summaries {
    pub functions: IdMap<FuncId, Summary>,
    pub globals: IdMap<GlobalId, Growing>,
    pub slots: IdMap<ScopeId, Vec<Growing>>,
}

impl Summaries {
    pub fn new(program: &Program) -> Self {
        let summary = |function: &Function| Summary {
            params: vec![Growing::EMPTY; function.params().len()],
            result: Growing::EMPTY,
            reached: false,
            escapes: false,
            variadic: function.is_variadic(),
            coroutine: is_coroutine(function),
        };
        let summaries = Self {
            functions: program.functions.values().map(summary).collect(),
            globals: IdMap::filled(program.globals.len(), Growing::EMPTY),
            slots: program.scopes.values().map(|&slots| vec![Growing::EMPTY; slots as usize]).collect(),
        };
        let mut solver = Solver {
            program,
            summaries,
            readers: FxHashMap::default(),
            pending: BTreeSet::new(),
            latest: FxHashMap::default(),
        };
        solver.escape(Some(program.main));
        // In rounds, so that a large function is not analysed again for each small one that it depends on.
        while !solver.pending.is_empty() {
            for id in solver.pending.clone() {
                solver.pending.remove(&id);
                solver.visit(id);
            }
        }
        solver.summaries
    }

    pub fn reached(&self) -> impl Iterator<Item = FuncId> {
        self.functions.iter().filter(|(_, summary)| summary.reached).map(|(id, _)| id)
    }

    /// Whether a call may pass the parameters alone, without the generic convention.
    pub fn can_call_directly(&self, id: FuncId) -> bool {
        !self.functions[id].variadic
    }
}

pub fn is_coroutine(function: &Function) -> bool {
    function.body().any(|value| matches!(function.op(value), Op::StartCoroutine(_)))
}

/// Where types gather.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Global(GlobalId),
    Slot(ScopeId, u32),
    Param(FuncId, usize),
    Result(FuncId),
}

struct Solver<'p> {
    program: &'p Program,
    summaries: Summaries,
    readers: FxHashMap<Place, BTreeSet<FuncId>>,
    pending: BTreeSet<FuncId>,
    /// From the last visit to each function, whose control flow the next need not work out again.
    latest: FxHashMap<FuncId, FunctionTypes>,
}

impl Solver<'_> {
    fn visit(&mut self, id: FuncId) {
        let function = &self.program.functions[id];
        let _blame = function.blame();
        let types = match self.latest.remove(&id) {
            Some(earlier) => earlier.solved(self.program, &self.summaries, id, function),
            None => FunctionTypes::new(self.program, &self.summaries, id),
        };
        let mut flows: Vec<(Place, Type)> = Vec::new();
        let mut args = Vec::new();
        for block in types.live_blocks() {
            for &value in types.live_insts(function, block) {
                args.clear();
                args.extend(function.args(value).iter().map(|&arg| types.at(arg, block)));
                self.note_effects(id, function.op(value), &args, &mut flows);
            }
            let terminator = &function.blocks[block].terminator;
            if let (&Terminator::Return(value), true) = (terminator, types.completes(function, block)) {
                let returned = types.at(value, block);
                if self.summaries.functions[id].coroutine {
                    self.escape(returned.closure);
                } else {
                    flows.push((Place::Result(id), returned));
                }
            }
            for (index, edge) in
                terminator.edges().iter().enumerate().filter(|&(index, _)| types.is_taken(block, index))
            {
                for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args) {
                    let passed = types.along(function, arg, block, index).closure;
                    self.escape(passed.filter(|_| passed != types.of(param).closure));
                }
            }
        }
        self.latest.insert(id, types);
        // Only now, so that the function is visited again if it writes what it has read.
        for (place, incoming) in flows {
            self.flow(place, incoming);
        }
    }

    fn note_effects(&mut self, id: FuncId, op: Op, args: &[Type], flows: &mut Vec<(Place, Type)>) {
        let mut read = |place: Place| self.readers.entry(place).or_default().insert(id);
        let mut escaping = args;
        match op {
            Op::LoadGlobal { global, .. } => _ = read(Place::Global(global)),
            Op::LoadSlot { scope, slot, .. } => _ = read(Place::Slot(scope, slot)),
            Op::StoreGlobal(global) => return flows.push((Place::Global(global), args[0])),
            Op::StoreSlot { scope, slot, .. } => return flows.push((Place::Slot(scope, slot), args[1])),
            Op::StartCoroutine(_) => return flows.push((Place::Result(id), Type::of(OTHER_OBJECT))),
            Op::CallDirect(callee) => {
                read(Place::Result(callee));
                return self.call(callee, args[1..].iter().copied(), flows);
            }
            Op::Call { .. } => {
                if let Some(callee) = args[0].closure {
                    read(Place::Result(callee));
                    self.call(callee, [args[1], Type::UNDEFINED].into_iter().chain(args[2..].iter().copied()), flows);
                    escaping = if self.summaries.functions[callee].variadic { &args[2..] } else { &[] };
                }
            }
            Op::CheckInitialized(_)
            | Op::ClosureScope(_)
            | Op::Test(_)
            | Op::ToBoolean
            | Op::TypeOf
            | Op::Hint(_)
            | Op::Compare(chad_ir::CompareOp::StrictEqual)
            | Op::Try(Attempt::ClosureOf(_)) => return,
            _ => {}
        }
        escaping.iter().for_each(|arg| self.escape(arg.closure));
    }

    /// `passed` starts with `this` and `new.target`.
    fn call(&mut self, callee: FuncId, passed: impl Iterator<Item = Type>, flows: &mut Vec<(Place, Type)>) {
        self.reach(callee);
        let passed = passed.chain(std::iter::repeat(Type::UNDEFINED));
        let positions = 1..self.summaries.functions[callee].params.len();
        flows.extend(positions.zip(passed).map(|(position, arg)| (Place::Param(callee, position), arg)));
    }

    fn reach(&mut self, id: FuncId) {
        if !std::mem::replace(&mut self.summaries.functions[id].reached, true) {
            self.flow(Place::Param(id, 0), Type::closure(id));
        }
    }

    fn escape(&mut self, closure: Option<FuncId>) {
        let Some(id) = closure.filter(|&id| !self.summaries.functions[id].escapes) else { return };
        self.summaries.functions[id].escapes = true;
        self.reach(id);
        let function = &self.program.functions[id];
        for position in 1..function.params().len() {
            let is_new_target = position == 2;
            let received = if is_new_target && !function.kind.is_constructor() { Type::UNDEFINED } else { Type::ANY };
            self.flow(Place::Param(id, position), received);
        }
        self.escape(self.summaries.functions[id].result.current.closure);
    }

    fn flow(&mut self, place: Place, incoming: Type) {
        let gathered = match place {
            Place::Global(global) => &mut self.summaries.globals[global],
            Place::Slot(scope, slot) => &mut self.summaries.slots[scope][slot as usize],
            Place::Param(id, position) => &mut self.summaries.functions[id].params[position],
            Place::Result(id) => &mut self.summaries.functions[id].result,
        };
        let before = gathered.current.closure;
        let grew = gathered.absorb(incoming, EXACT_GROWTHS);
        let after = gathered.current.closure;
        let is_exposed = matches!(place, Place::Result(id) if self.summaries.functions[id].escapes);
        for closure in [before, incoming.closure] {
            self.escape(closure.filter(|_| closure != after || is_exposed));
        }
        match place {
            _ if !grew => {}
            Place::Param(id, _) => _ = self.pending.insert(id),
            Place::Global(_) | Place::Slot(..) | Place::Result(_) => {
                self.pending.extend(self.readers.get(&place).into_iter().flatten());
            }
        }
    }
}
