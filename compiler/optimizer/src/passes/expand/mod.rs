//! Puts a fast path in front of each generic operation in hot code, and gives that code a copy with those alone.

mod counters;
mod elements;
mod gates;
mod loops;
mod numbers;
mod properties;

use chad_abi::cell::Element;
use chad_abi::helpers::Helper;
use chad_ir::{
    Attempt, Block, FuncId, Function, Hint, IdMap, Key, LayoutId, LayoutSetId, Loop, Op, Program, Strings, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::loops::Versions;
use crate::analysis::function_types::FunctionTypes;
use crate::analysis::hints::{Hints, named_typed_arrays};
use crate::analysis::layouts::{LayoutIndex, this_values};
use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::edit::{Site, rewrite};
use crate::passes::heat::{hot_blocks, is_users_own};
use crate::passes::simplify::simplify;

/// In instructions: so little of the user's own code gets LLVM's full effort throughout.
const SMALL_PROGRAM: usize = 6_000;
/// In instructions, fast paths included: the largest function of a package that gets it.
const LARGEST_TIGHT: usize = 600;
/// In instructions: the largest function or loop there that gets a copy of all its fast paths.
const LARGEST_COPIED: usize = 1_000;

pub fn run(program: &mut Program, summaries: &Summaries) {
    let (hints, layouts) = (Hints::new(program), LayoutIndex::new(program));
    let capacities = properties::instance_capacities(program);
    let typed_arrays = named_typed_arrays(program);
    let own = program.functions.values().filter(|function| function.linkage.hot && is_users_own(program, function));
    let is_small_program = own.map(Function::size).sum::<usize>() <= SMALL_PROGRAM;
    for id in summaries.reached().filter(|&id| program.functions[id].linkage.hot).collect::<Vec<FuncId>>() {
        let _blame = program.functions[id].blame();
        let (types, hints) = (FunctionTypes::new(program, summaries, id), hints.of_values(program, id));
        let is_own = is_users_own(program, &program.functions[id]);
        let function = &mut program.functions[id];
        let loop_depths = types.cfg.loop_depths();
        let blocks = hot_blocks(function, &types.cfg, &loop_depths);
        let is_lavish = is_own && is_small_program;
        let peeled: Vec<Block> =
            loops::choose(function, &types.cfg, is_lavish).iter().map(|found| found.header).collect();
        let fits = |blocks: &[Block]| {
            blocks.iter().map(|&block| function.blocks[block].insts.len()).sum::<usize>() <= LARGEST_COPIED
        };
        let mut copied = types.cfg.loops();
        copied.retain(|found| peeled.contains(&found.header) || is_lavish && fits(&found.blocks));
        let throughout = is_lavish && !function.runs_once && fits(&types.cfg.order);
        let whole = throughout.then(|| Loop { header: function.entry(), blocks: types.cfg.order.clone() });
        let mut expander = Expander {
            strings: &program.strings,
            layouts: &layouts,
            layout_sets: &mut program.layout_sets,
            capacities: &capacities,
            is_own,
            typed_arrays: &typed_arrays,
            own_capacity: capacities[id],
            types: &types,
            hints: &hints,
            loop_depths: &loop_depths,
            integers: numbers::likely_integers(function, &types, whole.as_ref(), &copied),
            operands: numbers::likely_numbers(function, &hints),
            keys_read: properties::keys_read(function),
            callees: function
                .body()
                .filter(|&value| properties::calls(function.op(value)))
                .map(|call| function.args(call)[0])
                .collect(),
            unfinished: if function.kind.is_constructor() { this_values(function) } else { FxHashSet::default() },
        };
        let accumulators =
            numbers::accumulators(function, &types, copied.iter().filter(|found| peeled.contains(&found.header)));
        let loaded = counters::loaded(function, &types, &copied, &expander.integers);
        rewrite(function, &blocks, |site| expander.expand(site));
        counters::check(function, &loaded);
        numbers::check_accumulators(function, &accumulators);
        let versions = Versions { copied: copied.iter().map(|found| found.header).collect(), peeled, throughout };
        let shut = loops::version(function, &versions);
        gates::open(program, summaries, id, &shut);
        let function = &mut program.functions[id];
        simplify(function);
        let repeats =
            !versions.peeled.is_empty() || function.body().any(|value| function.op(value) == Op::CallDirect(id));
        function.linkage.tight =
            if is_own { is_small_program || repeats } else { repeats && function.size() <= LARGEST_TIGHT };
    }
}

struct Expander<'a> {
    strings: &'a Strings,
    layouts: &'a LayoutIndex,
    layout_sets: &'a mut IdMap<LayoutSetId, Vec<LayoutId>>,
    /// How many inline slots each constructor's instances get.
    capacities: &'a IdMap<FuncId, u32>,
    own_capacity: u32,
    /// It is the user's own code.
    is_own: bool,
    typed_arrays: &'a [Element],
    types: &'a FunctionTypes,
    hints: &'a IdMap<Value, Option<Hint>>,
    loop_depths: &'a IdMap<Block, u32>,
    /// Instructions to try on integers, and the check for that.
    integers: FxHashMap<Value, Attempt>,
    /// Values that are about to be used as numbers.
    operands: FxHashSet<Value>,
    /// For each object, the keys that are read from it, and where.
    keys_read: FxHashMap<Value, Vec<(Block, Key)>>,
    callees: FxHashSet<Value>,
    /// Objects that are still being given their keys.
    unfinished: FxHashSet<Value>,
}

impl Expander<'_> {
    fn expand(&mut self, site: &mut Site) {
        let is_access = matches!(site.op(), Op::Get(_) | Op::Set { .. } | Op::Define(_) | Op::GetGlobal { .. });
        if is_access && site.function.insts[site.value].compact {
            return;
        }
        match site.op() {
            Op::Compare(compare) if self.compares_with_letter(site, compare) => self.compare_letters(site, compare),
            Op::GetGlobal { name, .. } => {
                let value = site.attempt(Attempt::LoadGlobal(name), &[]);
                site.finish(value);
            }
            Op::Helper(Helper::IsArray) => {
                let answer = site.attempt(Attempt::IsArray, &site.args());
                site.finish(answer);
            }
            Op::Unary(_)
            | Op::Binary(_)
            | Op::Float(_)
            | Op::Compare(_)
            | Op::CompareFloat(_)
            | Op::ToNumber
            | Op::ToNumeric
            | Op::ToPropertyKey => self.number_operation(site),
            Op::ToString => self.string_conversion(site),
            Op::Get(Key::Name(name)) if self.strings.is(name, "length") => self.length(site),
            Op::Get(key) => self.get(site, key),
            Op::Set { key, .. } => self.set(site, key),
            Op::Define(key) => self.define(site, key),
            Op::NewThis => self.new_this(site),
            Op::GetKeyed => self.load_element(site),
            Op::SetKeyed { .. } => self.store_element(site),
            Op::IteratorOpen { .. } => self.open_iterator(site),
            Op::IteratorStep => self.step_iterator(site),
            _ => {}
        }
    }

    fn type_of(&self, site: &Site, value: Value) -> Type {
        self.types.at(value, site.home)
    }

    fn hint(&self, value: Value) -> Option<Hint> {
        self.hints.get(value).copied().flatten()
    }
}
