//! Readies the subject of a `switch`, or of any run of `===` with constants, so that each case compares two words.
//!
//! For numbers, LLVM then makes a jump table.

use chad_ir::{Block, Cfg, CompareOp, Constant, Function, LONGEST_CASE, Op, Program, Strings, Value};
use std::collections::BTreeMap;

use crate::analysis::types::Type;
use crate::passes::heat::hot_blocks;

const FEWEST_CASES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Numbers,
    Strings,
}

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut().filter(|function| function.linkage.hot) {
        let _blame = function.blame();
        let cfg = Cfg::new(function);
        let mut runs: BTreeMap<(Value, Sort), Vec<(Block, Value)>> = BTreeMap::new();
        for block in hot_blocks(function, &cfg, &cfg.loop_depths()) {
            for &value in &function.blocks[block].insts {
                if let Some(sort) = sort_of_case(function, &program.strings, value) {
                    runs.entry((function.args(value)[0], sort)).or_default().push((block, value));
                }
            }
        }
        for ((subject, sort), mut cases) in runs {
            let (first_block, first) = cases[0];
            cases.retain(|&(block, _)| cfg.dominates(first_block, block));
            if cases.len() < FEWEST_CASES {
                continue;
            }
            let (prepare, compare) = match sort {
                Sort::Numbers => (Op::CaseNumber, Op::CompareFloat(CompareOp::StrictEqual)),
                Sort::Strings => (Op::CaseAtom, Op::Identical),
            };
            let prepared = function.new_inst(prepare, &[subject], function.insts[first].location);
            let insts = &mut function.blocks[first_block].insts;
            insts.insert(insts.iter().position(|&value| value == first).expect("it was found there"), prepared);
            for (_, case) in cases {
                (function.insts[case].op, function.insts[case].args[0]) = (compare, prepared);
            }
        }
    }
}

fn sort_of_case(function: &Function, strings: &Strings, value: Value) -> Option<Sort> {
    let (Op::Compare(CompareOp::StrictEqual) | Op::CompareFloat(CompareOp::StrictEqual)) = function.op(value) else {
        return None;
    };
    match function.as_constant(function.args(value)[1])? {
        Constant::String(text) => (strings.units(text).len() <= LONGEST_CASE).then_some(Sort::Strings),
        constant => Type::of_constant(constant).is_int32().then_some(Sort::Numbers),
    }
}
