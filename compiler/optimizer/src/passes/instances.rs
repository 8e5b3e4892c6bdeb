//! Makes an instance in one step where an inlined constructor only fills in its class's fields.
//!
//! Fields are defined, not assigned, so nothing on the prototype can intervene. A class that is evaluated once has one
//! prototype for good, and so one shape for its finished instances.

use chad_abi::program::FunctionKind;
use chad_ir::{Block, Cfg, FuncId, Function, IdMap, Key, LayoutId, Op, Program, Value};

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::edit::Aliases;

pub fn run(program: &mut Program, summaries: &Summaries) {
    let layouts = single_class_layouts(program);
    for id in summaries.reached() {
        let function = &program.functions[id];
        if !function.body().any(|value| function.op(value) == Op::NewThis) {
            continue;
        }
        let types = FunctionTypes::new(program, summaries, id);
        let function = &mut program.functions[id];
        let undefined = function.undefined();
        let mut aliases = Aliases::new(function);
        for block in types.live_blocks() {
            for object in function.blocks[block]
                .insts
                .clone()
                .into_iter()
                .filter(|&value| function.op(value) == Op::NewThis)
                .collect::<Vec<Value>>()
            {
                let class = types.at(function.args(object)[0], block);
                let layout = class.closure.filter(|&id| class == Type::closure(id)).and_then(|id| layouts[id]);
                if let Some(layout) = layout {
                    merge(function, block, object, (layout, &program.layouts[layout]), undefined, &mut aliases);
                }
            }
        }
        aliases.apply(function);
    }
}

/// The instance layout of each class that has only one closure.
fn single_class_layouts(program: &Program) -> IdMap<FuncId, Option<LayoutId>> {
    let mut evaluations: IdMap<FuncId, usize> = IdMap::filled(program.functions.len(), 0);
    for function in program.functions.values() {
        let depths = function.runs_once.then(|| Cfg::new(function).loop_depths());
        for (block, data) in function.blocks.iter() {
            let is_once = depths.as_ref().is_some_and(|depths| depths[block] == 0);
            for &value in &data.insts {
                if let Op::Closure(id) = function.op(value) {
                    evaluations[id] += if is_once { 1 } else { 2 };
                }
            }
        }
    }
    let layout = |(id, function): (FuncId, &Function)| {
        function
            .linkage
            .instance_layout
            .filter(|_| evaluations[id] == 1 && function.kind == FunctionKind::BaseConstructor)
    };
    program.functions.iter().map(layout).collect()
}

fn merge(
    function: &mut Function,
    block: Block,
    object: Value,
    (layout, keys): (LayoutId, &[Key]),
    undefined: Value,
    aliases: &mut Aliases,
) {
    let insts = &function.blocks[block].insts;
    let Some(start) = insts.iter().position(|&value| value == object) else { return };
    let mut fields: Vec<Value> = Vec::new();
    let mut absorbed: Vec<(Value, Value)> = Vec::new();
    for &value in insts[start + 1..].iter().filter(|&&value| function.args(value).contains(&object)) {
        let slot_of = |key: Key| keys.iter().position(|&own| own == key).filter(|&slot| slot < fields.len());
        match (function.op(value), function.args(value)) {
            (_, &[_, stored]) if stored == object => break,
            (Op::Define(key), &[_, stored]) if keys.get(fields.len()) == Some(&key) => fields.push(stored),
            (Op::Set { key, .. }, &[_, stored]) if let Some(slot) = slot_of(key) => fields[slot] = stored,
            (Op::Get(key), _) if let Some(slot) = slot_of(key) => {
                absorbed.push((value, fields[slot]));
                continue;
            }
            _ => break,
        }
        absorbed.push((value, undefined));
    }
    let (Some(&(last, _)), true) = (absorbed.last(), fields.len() == keys.len()) else { return };
    // Nothing saw the object before this point, so it can be made here.
    let insts = &mut function.blocks[block].insts;
    insts.remove(start);
    let end = insts.iter().position(|&value| value == last).expect("it is in the block");
    insts.insert(end, object);
    function.insts[object].op = Op::NewInstance(layout);
    function.insts[object].args.extend(fields);
    absorbed.into_iter().for_each(|(value, result)| aliases.set(value, result));
}
