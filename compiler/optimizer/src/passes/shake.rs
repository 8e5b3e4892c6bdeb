//! Removes definitions that nothing can see: variables that are never read, with the classes, objects and module
//! namespaces that only they held. The functions in those then no longer escape, and folding drops them.

use chad_abi::functions::Effect;
use chad_abi::helpers::Helper;
use chad_abi::program::FunctionKind;
use chad_ir::{Constant, FuncId, Function, GlobalId, IdMap, Op, Program, ScopeId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::analysis::types::kinds::HOLE;
use crate::edit::retain_insts;
use crate::passes::simplify::simplify;

/// What can be needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Function(FuncId),
    Value(FuncId, Value),
    Global(GlobalId),
    Slot(ScopeId, u32),
}

pub fn run(program: &mut Program, summaries: &Summaries) {
    drop_unused_receivers(program);
    let mut search = Search {
        program,
        summaries,
        needed_values: program.functions.values().map(|function| IdMap::filled(function.insts.len(), false)).collect(),
        needed_others: FxHashSet::default(),
        waiting: FxHashMap::default(),
        pending: vec![Item::Function(program.main)],
    };
    while let Some(item) = search.pending.pop() {
        search.visit(item);
    }
    let Search { needed_values, needed_others, .. } = search;
    for id in program.functions.keys().filter(|&id| needed_others.contains(&Item::Function(id))) {
        let (function, needed) = (&mut program.functions[id], &needed_values[id]);
        let is_idle = |value: Value| {
            !needed[value] && function.op(value).effect() != Effect::Pure && !matches!(function.op(value), Op::Hint(_))
        };
        let idle: FxHashSet<Value> = function.body().filter(|&value| is_idle(value)).collect();
        function.blocks.keys().for_each(|block| retain_insts(function, block, |value| !idle.contains(&value)));
        simplify(function);
    }
}

/// `space.run()` passes the whole namespace, which most functions never look at.
fn drop_unused_receivers(program: &mut Program) {
    let ignores_this: IdMap<FuncId, bool> =
        program.functions.values().map(|function| function.use_counts()[function.params()[1]] == 0).collect();
    for function in program.functions.values_mut() {
        let undefined = function.undefined();
        for inst in function.insts.values_mut() {
            if matches!(inst.op, Op::CallDirect(callee) if ignores_this[callee]) {
                inst.args[1] = undefined;
            }
        }
    }
}

struct Search<'p> {
    program: &'p Program,
    summaries: &'p Summaries,
    needed_values: IdMap<FuncId, IdMap<Value, bool>>,
    needed_others: FxHashSet<Item>,
    /// What is needed as soon as an item is.
    waiting: FxHashMap<Item, Vec<Item>>,
    pending: Vec<Item>,
}

impl Search<'_> {
    fn visit(&mut self, item: Item) {
        if self.is_needed(item) {
            return;
        }
        self.pending.extend(self.waiting.remove(&item).into_iter().flatten());
        let Item::Value(id, value) = item else {
            self.needed_others.insert(item);
            if let Item::Function(id) = item {
                self.enter(id);
            }
            return;
        };
        self.needed_values[id][value] = true;
        let function = &self.program.functions[id];
        self.pending.extend(function.args(value).iter().map(|&arg| Item::Value(id, arg)));
        self.pending.extend(match function.op(value) {
            Op::Closure(other) | Op::CallDirect(other) => Some(Item::Function(other)),
            Op::LoadGlobal { global, .. } => Some(Item::Global(global)),
            Op::LoadSlot { scope, slot, .. } => Some(Item::Slot(scope, slot)),
            _ => None,
        });
    }

    fn is_needed(&self, item: Item) -> bool {
        if let Item::Value(id, value) = item {
            self.needed_values[id][value]
        } else {
            self.needed_others.contains(&item)
        }
    }

    fn need_after(&mut self, cause: Item, item: Item) {
        if self.is_needed(cause) { self.pending.push(item) } else { self.waiting.entry(cause).or_default().push(item) }
    }

    fn enter(&mut self, id: FuncId) {
        let function = &self.program.functions[id];
        let item = |value: Value| Item::Value(id, value);
        self.pending.extend(function.blocks.values().flat_map(|data| data.terminator.uses()).map(item));
        for value in function.body() {
            let args = function.args(value);
            let variable = match function.op(value) {
                Op::StoreGlobal(global) => Item::Global(global),
                Op::StoreSlot { scope, slot, .. } => Item::Slot(scope, slot),
                Op::Hint(_) | Op::Helper(Helper::NewNamespace) => continue,
                op if op.effect() == Effect::Pure => continue,
                _ => {
                    match self.class_built_by(function, value) {
                        Some(class) => self.need_after(item(class), item(value)),
                        None => self.pending.push(item(value)),
                    }
                    continue;
                }
            };
            self.need_after(variable, item(value));
            // The variable keeps a value that is in use from the collector, which a `WeakRef` could tell.
            self.need_after(item(args[args.len() - 1]), item(value));
        }
    }

    /// The class that an instruction helps to define, if that is all it does and it cannot throw.
    fn class_built_by(&self, function: &Function, value: Value) -> Option<Value> {
        let is_class = |id: FuncId| {
            matches!(self.program.functions[id].kind, FunctionKind::BaseConstructor | FunctionKind::DerivedConstructor)
        };
        let class = |value: Value| matches!(function.op(value), Op::Closure(id) if is_class(id)).then_some(value);
        let args = function.args(value);
        match function.op(value) {
            Op::Helper(Helper::DefineClass) => {
                let parent = match function.op(args[1]) {
                    Op::Const(Constant::Hole) => return class(args[0]),
                    Op::Closure(parent) => Type::closure(parent),
                    Op::LoadGlobal { global, .. } => self.summaries.globals[global].current.without(HOLE),
                    _ => return None,
                };
                class(args[0]).filter(|_| parent.closure.is_some_and(|id| parent == Type::closure(id) && is_class(id)))
            }
            Op::Helper(Helper::DefineMethod | Helper::DefineGetter | Helper::DefineSetter) => {
                let Some(Constant::String(name)) = function.as_constant(args[1]) else {
                    // A prototype takes any key, and the key has been converted already.
                    return self
                        .class_built_by(function, args[0])
                        .filter(|_| function.op(args[0]) == Op::Helper(Helper::DefineClass));
                };
                let is_prototype = function.op(args[0]) == Op::Helper(Helper::DefineClass);
                let home = if is_prototype { function.args(args[0])[0] } else { args[0] };
                class(home).filter(|_| !self.program.strings.is(name, "prototype"))
            }
            _ => None,
        }
    }
}
