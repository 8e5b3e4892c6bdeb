//! Puts a fast path in front of each generic operation in hot code, and gives inner loops a copy with those alone.

mod elements;
mod loops;
mod numbers;
mod properties;

use chad_ir::{Block, FuncId, Hint, IdMap, Key, LayoutId, LayoutSetId, Op, Program, Strings, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::hints::Hints;
use crate::analysis::layouts::{LayoutIndex, this_values};
use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::edit::{Site, rewrite};
use crate::passes::heat::hot_blocks;
use crate::passes::simplify::simplify;

pub fn run(program: &mut Program) {
    let (summaries, hints, layouts) = (Summaries::new(program), Hints::new(program), LayoutIndex::new(program));
    let capacities = properties::instance_capacities(program);
    for id in summaries.reached().filter(|&id| program.functions[id].linkage.hot).collect::<Vec<FuncId>>() {
        let _blame = program.functions[id].blame();
        let (types, hints) = (FunctionTypes::new(program, &summaries, id), hints.of_values(program, id));
        let function = &mut program.functions[id];
        let loop_depths = types.cfg.loop_depths();
        let blocks = hot_blocks(function, &types.cfg, &loop_depths);
        let versioned = loops::choose(function, &types.cfg);
        let mut expander = Expander {
            strings: &program.strings,
            layouts: &layouts,
            layout_sets: &mut program.layout_sets,
            capacities: &capacities,
            own_capacity: capacities[id],
            types: &types,
            hints: &hints,
            loop_depths: &loop_depths,
            integers: numbers::likely_integers(function, &types, &versioned),
            operands: numbers::likely_numbers(function, &hints),
            keys_read: properties::keys_read(function),
            callees: function
                .body()
                .filter(|&value| properties::calls(function.op(value)))
                .map(|call| function.args(call)[0])
                .collect(),
            unfinished: if function.kind.is_constructor() { this_values(function) } else { FxHashSet::default() },
        };
        rewrite(function, &blocks, |site| expander.expand(site));
        loops::version(function, &versioned.iter().map(|found| found.header).collect::<Vec<Block>>());
        simplify(function);
    }
}

struct Expander<'a> {
    strings: &'a Strings,
    layouts: &'a LayoutIndex,
    layout_sets: &'a mut IdMap<LayoutSetId, Vec<LayoutId>>,
    /// How many inline slots each constructor's instances get.
    capacities: &'a IdMap<FuncId, u32>,
    own_capacity: u32,
    types: &'a FunctionTypes,
    hints: &'a IdMap<Value, Option<Hint>>,
    loop_depths: &'a IdMap<Block, u32>,
    /// Instructions to try on 32-bit integers.
    integers: FxHashSet<Value>,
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
        match site.op() {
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
