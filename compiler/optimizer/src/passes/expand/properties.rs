//! Fast paths for named properties.

use chad_abi::program::inline_capacity;
use chad_ir::{Attempt, Barrier, Block, FuncId, Function, IdMap, Key, LayoutSetId, Op, Program, StrId, Value, Write};
use rustc_hash::FxHashMap;

use super::Expander;
use crate::analysis::types::kinds::{ARRAY, OBJECT, STRING};
use crate::edit::Site;

/// How many of an object's other keys are used to tell layouts apart.
const MOST_OTHER_KEYS: usize = 12;
const STRING_METHODS: &str = "at charAt charCodeAt codePointAt endsWith includes indexOf lastIndexOf localeCompare match \
    padEnd padStart repeat replace replaceAll search slice split startsWith substr substring toLowerCase toUpperCase trim \
    trimEnd trimStart";

pub fn instance_capacities(program: &Program) -> IdMap<FuncId, u32> {
    let key_count =
        |function: &Function| function.linkage.instance_layout.map_or(0, |layout| program.layouts[layout].len());
    program.functions.values().map(|function| inline_capacity(key_count(function)) as u32).collect()
}

pub fn keys_read(function: &Function) -> FxHashMap<Value, Vec<(Block, Key)>> {
    let mut keys: FxHashMap<Value, Vec<(Block, Key)>> = FxHashMap::default();
    for (block, data) in function.blocks.iter() {
        for &value in &data.insts {
            if let Op::Get(key) = function.op(value) {
                let read = keys.entry(function.args(value)[0]).or_default();
                read.extend((read.len() < MOST_OTHER_KEYS).then_some((block, key)));
            }
        }
    }
    keys
}

/// Whether the operation's first argument is about to be called.
pub fn calls(op: Op) -> bool {
    matches!(op, Op::Call { .. } | Op::Try(Attempt::ClosureOf(_)))
}

impl Expander<'_> {
    pub(super) fn get(&mut self, site: &mut Site, key: Key) {
        let args = site.args();
        let base = self.type_of(site, args[0]);
        let is_for_strings = |name: StrId| STRING_METHODS.split(' ').any(|method| self.strings.is(name, method));
        if base.may_be(STRING)
            && matches!(key, Key::Name(name) if is_for_strings(name))
            && self.callees.contains(&site.value)
        {
            let method = site.attempt(Attempt::LoadMethod(key), &args);
            return site.finish(method);
        }
        if !base.may_be(OBJECT) {
            return;
        }
        // Methods live on prototypes, which layouts do not describe.
        if !self.callees.contains(&site.value)
            && let Some(layouts) = self.layouts_for(site, key)
        {
            let wants_number = self.operands.contains(&site.value);
            let load = if wants_number {
                Attempt::LoadNumberField { key, layouts }
            } else {
                Attempt::LoadField { key, layouts }
            };
            first_try(site, load);
        }
        let value = site.attempt(Attempt::LoadCached(key), &args);
        site.finish(value);
    }

    pub(super) fn set(&mut self, site: &mut Site, key: Key) {
        let (base, barrier) = (site.args()[0], Barrier::Needed);
        if !self.unfinished.contains(&base) {
            if let Some(layouts) = self.layouts_for(site, key) {
                first_try(site, Attempt::StoreField { key, layouts, barrier });
            } else if self.is_own
                && self.loop_depths[site.home] > 0
                && !matches!(site.function.op(base), Op::NewObject(_))
            {
                // It leaves the shape alone, so checks of shapes can leave the loop.
                first_try(site, Attempt::StoreCached { key, write: Write::Replace, barrier });
            }
        }
        store_cached(site, key, Write::Assign);
    }

    pub(super) fn define(&mut self, site: &mut Site, key: Key) {
        store_cached(site, key, Write::Define);
    }

    pub(super) fn new_this(&mut self, site: &mut Site) {
        self.unfinished.insert(site.value);
        let args = site.args();
        let capacity = self.type_of(site, args[0]).closure.map_or(self.own_capacity, |id| self.capacities[id]);
        let object = site.attempt(Attempt::NewThis { capacity }, &args);
        site.finish(object);
    }

    fn layouts_for(&mut self, site: &Site, key: Key) -> Option<LayoutSetId> {
        let base = site.args()[0];
        // In a package a wrong guess is likelier, and the cache alone is half the code.
        if !self.is_own || self.type_of(site, base).is(ARRAY) {
            return None;
        }
        // A key that is read only on some paths may belong to one member of a union.
        let read = self.keys_read.get(&base).into_iter().flatten();
        let always_read =
            read.filter(|&&(block, _)| self.types.cfg.dominates(block, site.home)).map(|&(_, other)| other);
        self.layouts.candidates(key, always_read).map(|candidates| self.layout_sets.push(candidates))
    }
}

/// A fast path on the instruction's own arguments. What is emitted next runs, out of line, if it fails.
fn first_try(site: &mut Site, attempt: Attempt) {
    let next = site.cold_block();
    let result = site.attempt_or(attempt, &site.args(), next);
    site.finish(result);
    site.block = next;
}

fn store_cached(site: &mut Site, key: Key, write: Write) {
    let done = site.attempt(Attempt::StoreCached { key, write, barrier: Barrier::Needed }, &site.args());
    site.finish(done);
}
