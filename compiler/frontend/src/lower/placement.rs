//! Replaces a module's placeholders by operations on locals, globals and slots, and drops the needless checks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use chad_ir::{Barrier, Constant, Function, Location, Op, Program, Terminator, Value};
use rustc_hash::FxHashMap;

use super::environment::{
    Environment, FrameIndex, Kind, Moment, NEVER, Place, Placeholder, ScopeIndex, Time, VariableIndex,
};

pub fn place(mut environment: Environment, program: &mut Program) {
    let starts = earliest_starts(&environment);
    mark_early_reads(&mut environment, &starts);
    for scope in environment.scopes.iter_mut().filter(|scope| scope.slots > 0) {
        let local = program.functions[environment.frames[scope.frame].function].new_local();
        scope.cell = Some((program.scopes.push(scope.slots), local));
    }
    for (frame, data) in environment.frames.iter().enumerate() {
        let function = &mut program.functions[data.function];
        Placer { environment: &environment, starts: &starts, frame, function, captured: None, insts: Vec::new() }.run();
    }
}

/// For each function, the earliest time in its enclosing function at which it may run.
fn earliest_starts(environment: &Environment) -> Vec<Time> {
    let mut first_reads: Vec<Time> = environment.variables.iter().map(|variable| variable.exported_at).collect();
    let mut reads_inside = vec![Vec::new(); environment.frames.len()];
    let mut gated: FxHashMap<VariableIndex, Vec<FrameIndex>> = FxHashMap::default();
    for (frame, data) in environment.frames.iter().enumerate() {
        if let Some(gate) = data.gate {
            gated.entry(gate).or_default().push(frame);
        }
        for &(_, placeholder) in &data.placeholders {
            match placeholder {
                Placeholder::Load(variable, Moment::At(time)) => {
                    first_reads[variable] = first_reads[variable].min(time)
                }
                Placeholder::Load(variable, Moment::Inside(child)) => reads_inside[child].push(variable),
                _ => {}
            }
        }
    }
    let start_of = |frame: FrameIndex, first_reads: &[Time]| {
        let data = &environment.frames[frame];
        Reverse((data.gate.map_or(0, |gate| first_reads[gate]).max(data.created_at), frame))
    };
    let mut starts = vec![NEVER; environment.frames.len()];
    let mut queue: BinaryHeap<_> = (0..starts.len()).map(|frame| start_of(frame, &first_reads)).collect();
    while let Some(Reverse((time, frame))) = queue.pop() {
        if time >= starts[frame] {
            continue;
        }
        starts[frame] = time;
        for &variable in &reads_inside[frame] {
            if time < first_reads[variable] {
                first_reads[variable] = time;
                queue.extend(gated.get(&variable).into_iter().flatten().map(|&frame| start_of(frame, &first_reads)));
            }
        }
    }
    starts
}

fn is_early(ready_at: Time, moment: Moment, starts: &[Time]) -> bool {
    ready_at
        > match moment {
            Moment::At(time) => time,
            Moment::Inside(frame) => starts[frame],
        }
}

fn mark_early_reads(environment: &mut Environment, starts: &[Time]) {
    for variable in &mut environment.variables {
        variable.read_early = variable.exported_at < variable.ready_at;
    }
    for &(_, placeholder) in environment.frames.iter().flat_map(|frame| &frame.placeholders) {
        if let Placeholder::Load(variable, moment) = placeholder {
            let variable = &mut environment.variables[variable];
            variable.read_early |= is_early(variable.ready_at, moment, starts);
        }
    }
}

struct Placer<'a> {
    environment: &'a Environment,
    starts: &'a [Time],
    frame: FrameIndex,
    function: &'a mut Function,
    /// The cell that the running closure holds.
    captured: Option<Value>,
    /// The new contents of the block at hand.
    insts: Vec<Value>,
}

impl Placer<'_> {
    fn run(mut self) {
        let frame = &self.environment.frames[self.frame];
        let placeholders: FxHashMap<Value, Placeholder> = frame.placeholders.iter().copied().collect();
        let mut replacements = FxHashMap::default();
        if frame.captured.is_some() {
            let callee = self.function.params()[0];
            self.captured = Some(self.emit(Op::ClosureScope(frame.function), &[callee]));
        }
        for block in self.function.blocks.keys() {
            let checked = self.function.checked_inst(block);
            for value in std::mem::take(&mut self.function.blocks[block].insts) {
                let Some(&placeholder) = placeholders.get(&value) else {
                    self.insts.push(value);
                    continue;
                };
                let Some(replacement) = self.expand(value, placeholder).filter(|&new| new != value) else { continue };
                replacements.insert(value, replacement);
                if checked == Some(value) {
                    let terminator = &mut self.function.blocks[block].terminator;
                    *terminator = Terminator::Jump(terminator.edges()[0].clone());
                }
            }
            self.function.blocks[block].insts = std::mem::take(&mut self.insts);
        }
        let replace = |value: &mut Value| {
            while let Some(&replacement) = replacements.get(value) {
                *value = replacement;
            }
        };
        self.function.insts.values_mut().flat_map(|inst| &mut inst.args).for_each(replace);
        self.function.blocks.values_mut().for_each(|block| block.terminator.for_each_use_mut(replace));
    }

    /// Returns the value that stands for the placeholder's, if it has one.
    fn expand(&mut self, value: Value, placeholder: Placeholder) -> Option<Value> {
        let may_be_hole = |variable: VariableIndex, moment: Moment| {
            let variable = &self.environment.variables[variable];
            variable.kind.has_dead_zone() && is_early(variable.ready_at, moment, self.starts)
        };
        match placeholder {
            Placeholder::Load(variable, moment) => return Some(self.load(variable, may_be_hole(variable, moment))),
            Placeholder::Check(variable, moment) if may_be_hole(variable, moment) => self.insts.push(value),
            Placeholder::Check(..) => return Some(self.function.args(value)[0]),
            Placeholder::Store(variable) => self.store(variable, self.function.args(value)[0]),
            Placeholder::Enter(scope) => self.enter(scope),
            Placeholder::Renew(scope) => self.renew(scope),
            Placeholder::Closure(frame) => {
                let frame = &self.environment.frames[frame];
                let scope = match frame.captured {
                    Some(scope) => self.cell(scope),
                    None => self.function.undefined(),
                };
                return Some(self.emit(Op::Closure(frame.function), &[scope]));
            }
        }
        None
    }

    fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        let value = self.function.new_inst(op, args, Location::default());
        self.insts.push(value);
        value
    }

    fn load(&mut self, variable: VariableIndex, maybe_hole: bool) -> Value {
        let variable = &self.environment.variables[variable];
        match variable.place {
            Place::Local(local) => self.emit(Op::LoadLocal(local), &[]),
            Place::Global(global) => self.emit(Op::LoadGlobal { global, maybe_hole }, &[]),
            Place::Slot(slot) => {
                let scope = self.environment.host_of(variable);
                let cell = self.cell(scope);
                self.emit(Op::LoadSlot { scope: self.cell_of(scope).0, slot, maybe_hole }, &[cell])
            }
        }
    }

    fn store(&mut self, variable: VariableIndex, value: Value) {
        let variable = &self.environment.variables[variable];
        match variable.place {
            Place::Local(local) => _ = self.emit(Op::StoreLocal(local), &[value]),
            Place::Global(global) => _ = self.emit(Op::StoreGlobal(global), &[value]),
            Place::Slot(slot) => {
                let scope = self.environment.host_of(variable);
                let cell = self.cell(scope);
                self.store_slot(scope, cell, slot, value);
            }
        }
    }

    fn store_slot(&mut self, scope: ScopeIndex, cell: Value, slot: u32, value: Value) {
        self.emit(Op::StoreSlot { scope: self.cell_of(scope).0, slot, barrier: Barrier::Needed }, &[cell, value]);
    }

    fn cell_of(&self, scope: ScopeIndex) -> (chad_ir::ScopeId, chad_ir::Local) {
        self.environment.scopes[scope].cell.expect("only scopes with slots are reached")
    }

    fn cell(&mut self, target: ScopeIndex) -> Value {
        if self.environment.scopes[target].frame == self.frame {
            return self.emit(Op::LoadLocal(self.cell_of(target).1), &[]);
        }
        let captured = self.environment.frames[self.frame].captured.zip(self.captured);
        let (mut scope, mut cell) = captured.expect("a function that reaches an outer scope captures one");
        while scope != target {
            let (outer, slot) = self.environment.scopes[scope].link.expect("the scopes on the way are linked");
            cell = self.emit(Op::LoadSlot { scope: self.cell_of(scope).0, slot, maybe_hole: false }, &[cell]);
            scope = outer;
        }
        cell
    }

    fn enter(&mut self, scope: ScopeIndex) {
        let data = &self.environment.scopes[scope];
        if let Some((id, local)) = data.cell {
            let cell = self.emit(Op::NewScope(id), &[]);
            if let Some((outer, slot)) = data.link {
                let outer = self.cell(outer);
                self.store_slot(scope, cell, slot, outer);
            }
            self.emit(Op::StoreLocal(local), &[cell]);
        }
        for &index in &data.variables {
            let variable = &self.environment.variables[index];
            let initial = match variable.place {
                _ if !variable.read_early => continue,
                _ if variable.kind == Kind::Var => Constant::Undefined,
                Place::Local(_) if variable.kind.has_dead_zone() => Constant::Hole,
                Place::Local(_) | Place::Global(_) | Place::Slot(_) => continue,
            };
            let initial = self.function.constant(initial);
            self.store(index, initial);
        }
    }

    fn renew(&mut self, scope: ScopeIndex) {
        let data = &self.environment.scopes[scope];
        let Some((id, local)) = data.cell else { return };
        let old = self.emit(Op::LoadLocal(local), &[]);
        let new = self.emit(Op::NewScope(id), &[]);
        for slot in 0..data.slots {
            let value = self.emit(Op::LoadSlot { scope: id, slot, maybe_hole: false }, &[old]);
            self.store_slot(scope, new, slot, value);
        }
        self.emit(Op::StoreLocal(local), &[new]);
    }
}
