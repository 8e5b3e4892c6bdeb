//! Guesses at the keys that instances end up with, and at the layouts that a property access will meet.

use chad_abi::cell::MAX_INLINE_SLOTS;
use chad_abi::helpers::Helper;
use chad_ir::{Cfg, Constant, FuncId, Function, Key, LayoutId, Op, Program, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::function_types::FunctionTypes;
use super::program_types::Summaries;

/// The parent of each class whose parent is known.
pub fn class_parents(program: &Program, summaries: &Summaries) -> FxHashMap<FuncId, FuncId> {
    let mut parents = FxHashMap::default();
    for id in summaries.reached() {
        let function = &program.functions[id];
        let mut classes =
            function.body().filter(|&value| function.op(value) == Op::Helper(Helper::DefineClass)).peekable();
        if classes.peek().is_some() {
            let types = FunctionTypes::new(program, summaries, id);
            parents.extend(classes.filter_map(|class| {
                types.of(function.args(class)[0]).closure.zip(types.of(function.args(class)[1]).closure)
            }));
        }
    }
    parents
}

/// Gives each constructor the layout that its own code and its parents' are expected to build.
pub fn predict_instances(program: &mut Program, parents: &FxHashMap<FuncId, FuncId>) {
    let setters = setter_keys(program);
    let own: FxHashMap<FuncId, Vec<Key>> = program
        .functions
        .iter()
        .filter(|(_, function)| function.kind.is_constructor())
        .map(|(id, function)| (id, own_keys(function, &setters)))
        .collect();
    for id in program.functions.keys().filter(|id| own.contains_key(id)) {
        // A class can seem to extend itself, as one made by a mixin does.
        let chain: Vec<FuncId> =
            std::iter::successors(Some(id), |class| parents.get(class).copied()).take(MAX_INLINE_SLOTS).collect();
        let mut seen = FxHashSet::default();
        let keys: Vec<Key> = chain
            .iter()
            .rev()
            .filter_map(|class| own.get(class))
            .flatten()
            .copied()
            .filter(|&key| seen.insert(key))
            .collect();
        if !keys.is_empty() {
            let inline = keys.into_iter().take(MAX_INLINE_SLOTS).collect();
            program.functions[id].linkage.instance_layout = Some(program.layouts.push(inline));
        }
    }
}

fn setter_keys(program: &Program) -> FxHashSet<Key> {
    let of_function = |function: &Function| {
        let setters = function.body().filter(|&value| function.op(value) == Op::Helper(Helper::DefineSetter));
        let names = setters.filter_map(|setter| match function.as_constant(function.args(setter)[1]) {
            Some(Constant::String(name)) => Some(Key::Name(name)),
            _ => None,
        });
        names.collect::<Vec<Key>>()
    };
    program.functions.values().flat_map(of_function).collect()
}

fn own_keys(function: &Function, setters: &FxHashSet<Key>) -> Vec<Key> {
    let this = this_values(function);
    let blocks = Cfg::new(function).order.into_iter().filter(|&block| !function.blocks[block].cold);
    let written =
        blocks.flat_map(|block| &function.blocks[block].insts).filter_map(|&value| match function.op(value) {
            Op::Set { key, .. } if setters.contains(&key) => None,
            Op::Set { key, .. } | Op::Define(key) => this.contains(&function.args(value)[0]).then_some(key),
            _ => None,
        });
    written.collect()
}

/// The values that stand for `this`, also after `super(...)` and through a captured variable.
pub fn this_values(function: &Function) -> FxHashSet<Value> {
    let mut this: FxHashSet<Value> = function.params().get(1).copied().into_iter().collect();
    let mut slots = FxHashSet::default();
    for block in Cfg::new(function).order {
        for &value in &function.blocks[block].insts {
            let args = function.args(value);
            let is_this = match function.op(value) {
                Op::CheckInitialized(_) | Op::Helper(Helper::SloppyThis) => this.contains(&args[0]),
                Op::Construct { .. } | Op::Helper(Helper::ConstructSpread) => args[1] == function.params()[2],
                Op::StoreSlot { scope, slot, .. } => this.contains(&args[1]) && slots.insert((scope, slot)),
                Op::LoadSlot { scope, slot, .. } => slots.contains(&(scope, slot)),
                Op::NewThis => true,
                _ => false,
            };
            this.extend(is_this.then_some(value));
        }
        for edge in function.blocks[block].terminator.edges() {
            let passed = function.blocks[edge.target].params.iter().zip(&edge.args);
            this.extend(passed.filter(|(_, arg)| this.contains(arg)).map(|(&param, _)| param).collect::<Vec<Value>>());
        }
    }
    this
}

/// The layouts that the program makes, by the keys that they have.
pub struct LayoutIndex(FxHashMap<Key, Vec<LayoutId>>);

impl LayoutIndex {
    /// With more candidates than this, a cache is quicker than trying each.
    const MOST_CANDIDATES: usize = 4;

    pub fn new(program: &Program) -> Self {
        let mut made: Vec<LayoutId> = Vec::new();
        for function in program.functions.values() {
            made.extend(function.linkage.instance_layout);
            made.extend(
                function.body().filter_map(|value| {
                    if let Op::NewObject(layout) = function.op(value) { Some(layout) } else { None }
                }),
            );
        }
        made.sort();
        made.dedup();
        let mut by_key: FxHashMap<Key, Vec<LayoutId>> = FxHashMap::default();
        for layout in made {
            program.layouts[layout].iter().for_each(|&key| by_key.entry(key).or_default().push(layout));
        }
        Self(by_key)
    }

    /// The few layouts to try for a key, on an object that is known to be asked for `other_keys` too.
    pub fn candidates(&self, key: Key, other_keys: impl Iterator<Item = Key>) -> Option<Vec<LayoutId>> {
        let mut candidates = self.0.get(&key)?.clone();
        for with_other in other_keys.filter_map(|other| self.0.get(&other)) {
            let has_both = |layout: &LayoutId| with_other.binary_search(layout).is_ok();
            if candidates.iter().any(has_both) {
                candidates.retain(has_both);
            }
        }
        (candidates.len() <= Self::MOST_CANDIDATES).then_some(candidates)
    }
}
