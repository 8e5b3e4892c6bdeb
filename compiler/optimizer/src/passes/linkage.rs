//! Decides which entries each function needs, whether it can throw, and whether it must check the stack.

use chad_ir::{FuncId, Function, IdMap, Location, Op, Program, Repr};

use crate::analysis::call_graph::CallGraph;
use crate::edit::retain_insts;

pub fn run(program: &mut Program) {
    let graph = CallGraph::new(program);
    for id in program.functions.keys() {
        let _blame = program.functions[id].blame();
        let function = &mut program.functions[id];
        remove_hints(function);
        // The runtime checks before each call that it makes, so every cycle of calls passes a check.
        let calls_inline = function.body().any(|value| matches!(function.op(value), Op::Call { .. }));
        if calls_inline || graph.recursive[id] || function.linkage.resumes {
            let (entry, location) = (function.entry(), Location { offset: function.text.start, inlined: None });
            let check = function.new_inst(Op::CheckStack, &[], location);
            function.blocks[entry].insts.insert(0, check);
        }
    }
    for &id in &graph.bottom_up {
        let _blame = program.functions[id].blame();
        let may_throw = can_throw(program, &program.functions[id]);
        let linkage = &mut program.functions[id].linkage;
        linkage.may_throw = may_throw;
        if may_throw && linkage.result == Repr::Bool {
            linkage.result = Repr::Boxed;
        }
    }
    keep_needed_entries(program);
}

fn remove_hints(function: &mut Function) {
    let is_hint: IdMap<_, bool> = function.insts.values().map(|inst| matches!(inst.op, Op::Hint(_))).collect();
    for block in function.blocks.keys() {
        retain_insts(function, block, |value| !is_hint[value]);
    }
}

/// A callee that has not been looked at yet still counts as throwing.
fn can_throw(program: &Program, function: &Function) -> bool {
    function.blocks.iter().any(|(block, data)| {
        data.insts.iter().filter(|&&value| function.checked_inst(block) != Some(value)).any(|&value| {
            match function.op(value) {
                Op::CallDirect(callee) => program.functions[callee].linkage.may_throw,
                op => op.may_throw(),
            }
        })
    })
}

/// Leaves a function only the entries that something reachable from `main` uses.
fn keep_needed_entries(program: &mut Program) {
    let unused: IdMap<FuncId, bool> = IdMap::filled(program.functions.len(), false);
    let (mut generic, mut direct, mut seen) = (unused.clone(), unused.clone(), unused);
    generic[program.main] = true;
    let mut pending = vec![program.main];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut seen[id], true) {
            continue;
        }
        let function = &program.functions[id];
        for value in function.body() {
            let (entries, used) = match function.op(value) {
                Op::Closure(used) if program.functions[used].linkage.generic_entry => (&mut generic, used),
                Op::CallDirect(used) | Op::NewFrame { resume: used, .. } => (&mut direct, used),
                _ => continue,
            };
            entries[used] = true;
            pending.push(used);
        }
    }
    for id in program.functions.keys() {
        let linkage = &mut program.functions[id].linkage;
        linkage.generic_entry = generic[id];
        linkage.direct_entry = direct[id] && !linkage.resumes;
        linkage.resumes &= direct[id];
    }
}
