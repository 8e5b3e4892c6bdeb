//! Makes an instance in one step where an inlined constructor only fills in its class's fields.
//!
//! Fields are defined, not assigned, so nothing on the prototype can intervene. A class that is evaluated once has one
//! prototype for good, and so one shape for its finished instances.

use chad_abi::program::FunctionKind;
use chad_ir::{Block, Cfg, FuncId, Function, IdMap, Key, LayoutId, Op, Program, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::edit::Aliases;
use crate::passes::simplify::simplify;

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
        let mut merger = Merger {
            users: users_of_new_objects(function),
            aliases: Aliases::new(function),
            cfg: &types.cfg,
            undefined,
            function,
        };
        for block in types.live_blocks() {
            let insts = merger.function.blocks[block].insts.iter().copied();
            for object in insts.filter(|&value| merger.function.op(value) == Op::NewThis).collect::<Vec<Value>>() {
                let class = types.at(merger.function.args(object)[0], block);
                let layout = class.closure.filter(|&id| class == Type::closure(id)).and_then(|id| layouts[id]);
                if let Some(layout) = layout {
                    merger.merge(block, object, layout, &program.layouts[layout]);
                }
            }
        }
        merger.aliases.apply(function);
        simplify(function);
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

/// The block of each use, with the instruction unless it is the terminator.
type Users = FxHashMap<Value, Vec<(Block, Option<Value>)>>;

fn users_of_new_objects(function: &Function) -> Users {
    let mut users = Users::default();
    for (block, data) in function.blocks.iter() {
        let by_insts =
            data.insts.iter().flat_map(|&user| function.args(user).iter().map(move |&arg| (arg, Some(user))));
        for (used, user) in by_insts.chain(data.terminator.uses().map(|used| (used, None))) {
            if function.op(used) == Op::NewThis {
                users.entry(used).or_default().push((block, user));
            }
        }
    }
    users
}

struct Merger<'a> {
    function: &'a mut Function,
    cfg: &'a Cfg,
    users: Users,
    aliases: Aliases,
    undefined: Value,
}

impl Merger<'_> {
    fn merge(&mut self, home: Block, object: Value, layout: LayoutId, keys: &[Key]) {
        let function = &*self.function;
        // Under a handler, as in the body of a `for`-`of`, each instruction that may throw ends a block.
        let next = |&block: &Block| match &function.blocks[block].terminator {
            Terminator::Checked([ok, _]) if self.cfg.predecessors[ok.target].len() == 1 => Some(ok.target),
            _ => None,
        };
        let following = std::iter::successors(Some(home), next)
            .flat_map(|block| function.blocks[block].insts.iter().map(move |&value| (block, value)))
            .skip_while(|&(_, value)| value != object);
        let mut fields: Vec<Value> = Vec::new();
        let mut absorbed: Vec<(Value, Value)> = Vec::new();
        let mut end = home;
        for (block, value) in following.filter(|&(_, value)| function.args(value).contains(&object)) {
            let slot_of = |key: Key| keys.iter().position(|&own| own == key).filter(|&slot| slot < fields.len());
            let mut result = self.undefined;
            match (function.op(value), function.args(value)) {
                (_, &[_, stored]) if stored == object => break,
                (Op::Define(key), &[_, stored]) if keys.get(fields.len()) == Some(&key) => fields.push(stored),
                (Op::Set { key, .. }, &[_, stored]) if let Some(slot) = slot_of(key) => fields[slot] = stored,
                (Op::Get(key), _) if let Some(slot) = slot_of(key) => result = fields[slot],
                _ => break,
            }
            absorbed.push((value, result));
            end = block;
        }
        let (Some(&(last, _)), true) = (absorbed.last(), fields.len() == keys.len()) else { return };
        let comes_later = |&(block, user): &(Block, Option<Value>)| {
            self.cfg.dominates(end, block) || absorbed.iter().any(|&(value, _)| user == Some(value))
        };
        if !self.users[&object].iter().all(comes_later) {
            return;
        }
        // Nothing saw the object before this point, so it can be made here.
        fields.insert(0, function.args(object)[0]);
        let made = self.function.new_inst(Op::NewInstance(layout), &fields, self.function.insts[object].location);
        let insts = &mut self.function.blocks[end].insts;
        insts.insert(insts.iter().position(|&value| value == last).expect("it is in the block"), made);
        self.aliases.set(object, made);
        absorbed.into_iter().for_each(|(value, result)| self.aliases.set(value, result));
    }
}
