//! Which unit each function goes to, and how it is called.

use std::hash::BuildHasher;
use std::ops::Range;

use chad_ir::{FuncId, Function, IdMap, Op, Program, Repr};
use rustc_hash::FxBuildHasher;

use crate::machine::Effort;
use crate::matchers::Pattern;
use crate::positions::Positions;

/// The least instructions in one unit. Larger units would leave cores idle and make a rebuild redo more, and smaller
/// ones hide callees from LLVM's inliner.
const HOT_UNIT_SIZE: usize = 1_000;
const COLD_UNIT_SIZE: usize = 4_000;
const PATTERNS_IN_UNIT: usize = 12;
/// Up to this much cold code is worth making compact.
const COMPACT_BUDGET: usize = 40_000;

pub struct UnitPlan {
    pub functions: Vec<FuncId>,
    /// Places in `Plan::patterns`.
    pub patterns: Range<usize>,
    pub effort: Effort,
    size: usize,
}

pub struct Plan {
    pub units: Vec<UnitPlan>,
    /// How each parameter of a direct entry is passed. One that the function ignores is not.
    pub direct_params: IdMap<FuncId, Vec<Option<Repr>>>,
    /// Whether another unit calls the direct entry.
    pub shared: IdMap<FuncId, bool>,
    pub positions: Positions,
    pub patterns: Vec<Pattern>,
}

impl Plan {
    pub fn new(program: &Program, optimize: bool) -> Self {
        let mut units = partition(program, optimize);
        let patterns: Vec<Pattern> =
            program.patterns.iter().filter_map(|&texts| Pattern::new(program, texts)).collect();
        units.extend((0..patterns.len()).step_by(PATTERNS_IN_UNIT).map(|first| UnitPlan {
            functions: Vec::new(),
            patterns: first..patterns.len().min(first + PATTERNS_IN_UNIT),
            effort: Effort::Matcher,
            size: 0,
        }));
        let mut home = IdMap::filled(program.functions.len(), usize::MAX);
        for (index, unit) in units.iter().enumerate() {
            unit.functions.iter().for_each(|&id| home[id] = index);
        }
        let mut shared = IdMap::filled(program.functions.len(), false);
        for (id, function) in program.functions.iter() {
            for value in function.body() {
                if let Op::CallDirect(callee) | Op::NewFrame { resume: callee, .. } = function.op(value) {
                    shared[callee] |= home[callee] != home[id];
                }
            }
        }
        let direct_params = program.functions.values().map(|function| {
            let uses = function.use_counts();
            function.params().iter().map(|&param| (uses[param] > 0).then_some(function.insts[param].repr)).collect()
        });
        Self { units, direct_params: direct_params.collect(), shared, positions: Positions::new(program), patterns }
    }
}

fn partition(program: &Program, optimize: bool) -> Vec<UnitPlan> {
    let entered = || {
        program.functions.iter().filter(|(_, function)| {
            function.linkage.generic_entry || function.linkage.direct_entry || function.linkage.resumes
        })
    };
    let cold_size: usize = entered().filter(|(_, function)| !function.linkage.hot).map(|(_, cold)| cold.size()).sum();
    let cold_effort = if optimize && cold_size <= COMPACT_BUDGET { Effort::Compact } else { Effort::Least };
    let effort_for = |function: &Function| match (optimize && function.linkage.hot, function.linkage.tight) {
        (true, true) => Effort::Full,
        (true, false) => Effort::Light,
        (false, _) => cold_effort,
    };
    let mut units: Vec<UnitPlan> = Vec::new();
    for (effort, least) in
        [(Effort::Full, HOT_UNIT_SIZE), (Effort::Light, HOT_UNIT_SIZE), (cold_effort, COLD_UNIT_SIZE)]
    {
        for (id, function) in entered().filter(|(_, function)| effort_for(function) == effort) {
            let is_full = |unit: &UnitPlan| unit.size >= if is_landmark(program, function) { least } else { least * 4 };
            match units.last_mut() {
                Some(unit) if unit.effort == effort && !is_full(unit) => {
                    unit.functions.push(id);
                    unit.size += function.size();
                }
                _ => units.push(UnitPlan { functions: vec![id], patterns: 0..0, effort, size: function.size() }),
            }
        }
    }
    units
}

/// Units start at functions that their own text singles out, so an edit moves no boundary that is far from it.
fn is_landmark(program: &Program, function: &Function) -> bool {
    FxBuildHasher.hash_one((program.strings.units(function.name), function.text.len())) >> 8 & 3 == 0
}
