//! Splits each generator and async function into a part that makes its frame and a state machine that runs it.

use chad_abi::cell::Pause;
use chad_ir::{
    Block, BlockData, Cfg, CompareOp, FrameField, FuncId, Function, Id, IdMap, Local, Location, Op, Program, Repr,
    Terminator, Value,
};

use crate::analysis::program_types::is_coroutine;
use crate::edit::{Aliases, demote, homes, split_block};
use crate::passes::simplify::simplify;
use crate::passes::ssa::promote;

pub fn run(program: &mut Program) {
    for id in program.functions.keys() {
        let _blame = program.functions[id].blame();
        if is_coroutine(&program.functions[id]) {
            let resume = FuncId::from_index(program.functions.len());
            let machine = split(&mut program.functions[id], resume);
            program.functions.push(machine);
        }
    }
}

/// A place where the coroutine starts or stops.
struct Stop {
    /// The `StartCoroutine` or the `Suspend`, which ends `block`.
    inst: Value,
    block: Block,
    next: Block,
    /// What lives across it, slot by slot.
    saved: Vec<(Local, Repr)>,
}

fn split(function: &mut Function, resume: FuncId) -> Function {
    let mut stops = isolate_stops(function);
    let live = live_across(function, &stops);
    let mut is_saved = IdMap::filled(function.insts.len(), false);
    live.iter().flatten().for_each(|&value| is_saved[value] = true);
    let locals = demote(function, |value, _| is_saved.get(value) == Some(&true));
    for (stop, values) in stops.iter_mut().zip(&live) {
        stop.saved = values.iter().map(|value| (locals[value], function.insts[*value].repr)).collect();
    }
    let mut machine = function.clone();
    make_machine(&mut machine, &stops);
    make_launcher(function, &stops, resume);
    for part in [&mut machine, function] {
        promote(part);
        simplify(part);
    }
    machine
}

/// Ends a block after each stop. What a `Suspend` yields becomes the parameter of the next block.
fn isolate_stops(function: &mut Function) -> Vec<Stop> {
    let mut stops = Vec::new();
    for mut block in Cfg::new(function).order {
        let is_stop =
            |function: &Function, value: Value| matches!(function.op(value), Op::StartCoroutine(_) | Op::Suspend(_));
        while let Some(position) = function.blocks[block].insts.iter().position(|&value| is_stop(function, value)) {
            let next = split_block(function, block, position + 1);
            let sent = function.blocks[block].insts[position];
            let inst = function.insts.push(function.insts[sent].clone());
            function.blocks[block].insts[position] = inst;
            function.blocks[block].terminator.edges_mut()[0].args.push(inst);
            function.insts[sent].op = Op::Param;
            function.insts[sent].args.clear();
            function.blocks[next].params.push(sent);
            stops.push(Stop { inst, block, next, saved: Vec::new() });
            block = next;
        }
    }
    stops
}

/// For each stop, the values from before it that are used after it.
fn live_across(function: &Function, stops: &[Stop]) -> Vec<Vec<Value>> {
    let (cfg, homes) = (Cfg::new(function), homes(function));
    let mut users: IdMap<Value, Vec<Block>> = IdMap::filled(function.insts.len(), Vec::new());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let used =
            data.insts.iter().flat_map(|&value| function.args(value).iter().copied()).chain(data.terminator.uses());
        used.filter(|&value| homes[value].is_some()).for_each(|value| users[value].push(block));
    }
    let mut stop_before = IdMap::filled(function.blocks.len(), None);
    stops.iter().enumerate().for_each(|(index, stop)| stop_before[stop.next] = Some(index));
    let mut live = vec![Vec::new(); stops.len()];
    let mut last_live = IdMap::filled(function.blocks.len(), None);
    for value in users.keys() {
        let mut pending = std::mem::take(&mut users[value]);
        while let Some(block) = pending.pop() {
            if homes[value] != Some(block) && last_live[block].replace(value) != Some(value) {
                stop_before[block].into_iter().for_each(|index: usize| live[index].push(value));
                pending.extend(&cfg.predecessors[block]);
            }
        }
    }
    live
}

fn make_launcher(function: &mut Function, stops: &[Stop], resume: FuncId) {
    let slots = stops.iter().map(|stop| stop.saved.len() as u32).max().unwrap_or(0);
    let start = &stops[0];
    let (Op::StartCoroutine(kind), location) = (function.op(start.inst), function.insts[start.inst].location) else {
        unreachable!("a coroutine starts before it first suspends");
    };
    let callee = function.args(start.inst)[0];
    function.blocks[start.block].insts.retain(|&value| value != start.inst);
    let frame = function.append(start.block, Op::NewFrame { resume, slots }, &[], location);
    save(function, start, frame);
    let launched = function.append(start.block, Op::LaunchFrame(kind), &[frame, callee], location);
    function.blocks[start.block].terminator = Terminator::Return(launched);
}

fn make_machine(function: &mut Function, stops: &[Stop]) {
    let linkage = &mut function.linkage;
    (linkage.resumes, linkage.generic_entry, linkage.result) = (true, false, Repr::Boxed);
    let entry = function.entry();
    function.blocks[entry] = BlockData::default();
    let [frame, mode, sent] = [(); 3].map(|()| function.add_param(entry));
    function.insts[mode].repr = Repr::Int;
    for block in function.blocks.keys() {
        if matches!(function.blocks[block].terminator, Terminator::Return(_)) {
            store_number(function, block, frame, FrameField::Pause, Pause::Return as usize);
        }
    }
    let mut aliases = Aliases::new(function);
    function.body().filter(|&value| function.op(value) == Op::ResumeMode).for_each(|value| aliases.set(value, mode));
    aliases.apply(function);
    let state = append(function, entry, Op::LoadFrame(FrameField::State), &[frame], Repr::Int);
    let mut dispatch = entry;
    for (number, stop) in stops.iter().enumerate() {
        if let Op::Suspend(pause) = function.op(stop.inst) {
            function.blocks[stop.block].insts.retain(|&value| value != stop.inst);
            save(function, stop, frame);
            append(function, stop.block, Op::RememberFrame, &[frame], Repr::Boxed);
            store_number(function, stop.block, frame, FrameField::State, number);
            store_number(function, stop.block, frame, FrameField::Pause, pause as usize);
            function.blocks[stop.block].terminator = Terminator::Return(function.args(stop.inst)[0]);
        }
        let (restore, later) = (function.new_block(), function.new_block());
        let expected = function.number(number as f64);
        let matches =
            append(function, dispatch, Op::CompareInt(CompareOp::StrictEqual), &[state, expected], Repr::Bool);
        function.blocks[dispatch].terminator = Terminator::Branch(matches, [restore.into(), later.into()]);
        dispatch = later;
        for (slot, &(local, repr)) in stop.saved.iter().enumerate() {
            let value = append(function, restore, Op::LoadFrame(FrameField::Slot(slot as u32)), &[frame], repr);
            append(function, restore, Op::StoreLocal(local), &[value], Repr::Boxed);
        }
        function.blocks[restore].terminator =
            Terminator::Jump(chad_ir::Edge { target: stop.next, args: [sent].into_iter().collect() });
    }
}

fn save(function: &mut Function, stop: &Stop, frame: Value) {
    for (slot, &(local, repr)) in stop.saved.iter().enumerate() {
        let value = append(function, stop.block, Op::LoadLocal(local), &[], repr);
        append(function, stop.block, Op::StoreFrame(FrameField::Slot(slot as u32)), &[frame, value], Repr::Boxed);
    }
}

fn store_number(function: &mut Function, block: Block, frame: Value, field: FrameField, number: usize) {
    let number = function.number(number as f64);
    append(function, block, Op::StoreFrame(field), &[frame, number], Repr::Boxed);
}

fn append(function: &mut Function, block: Block, op: Op, args: &[Value], repr: Repr) -> Value {
    let value = function.append(block, op, args, Location::default());
    function.insts[value].repr = repr;
    value
}
