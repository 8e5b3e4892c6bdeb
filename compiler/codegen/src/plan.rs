//! Which unit each function goes to, and how it is called.

use chad_ir::{FuncId, IdMap, Op, Program, Repr};

use crate::machine::Effort;
use crate::positions::Positions;

/// Instructions in one unit. Larger units would leave cores idle, and smaller ones hide callees from LLVM's inliner.
const HOT_UNIT_SIZE: usize = 4_000;
const COLD_UNIT_SIZE: usize = 20_000;
/// Up to this much cold code is worth making compact.
const COMPACT_BUDGET: usize = 40_000;

pub struct UnitPlan {
    pub functions: Vec<FuncId>,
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
}

impl Plan {
    pub fn new(program: &Program, optimize: bool) -> Self {
        let units = partition(program, optimize);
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
        Self { units, direct_params: direct_params.collect(), shared, positions: Positions::new(program) }
    }
}

fn partition(program: &Program, optimize: bool) -> Vec<UnitPlan> {
    let entered = program.functions.iter().filter(|(_, function)| {
        function.linkage.generic_entry || function.linkage.direct_entry || function.linkage.resumes
    });
    let (hot, cold): (Vec<_>, Vec<_>) = entered.partition(|(_, function)| optimize && function.linkage.hot);
    let cold_size: usize = cold.iter().map(|(_, function)| function.size()).sum();
    let cold_effort = if optimize && cold_size <= COMPACT_BUDGET { Effort::Compact } else { Effort::Least };
    let mut units: Vec<UnitPlan> = Vec::new();
    for (functions, effort, limit) in [(hot, Effort::Full, HOT_UNIT_SIZE), (cold, cold_effort, COLD_UNIT_SIZE)] {
        for (id, function) in functions {
            match units.last_mut() {
                Some(unit) if unit.effort == effort && unit.size < limit => {
                    unit.functions.push(id);
                    unit.size += function.size();
                }
                _ => units.push(UnitPlan { functions: vec![id], effort, size: function.size() }),
            }
        }
    }
    units
}
