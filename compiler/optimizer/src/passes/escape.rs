//! Keeps scopes, object literals and destructured array literals off the heap when nothing else sees them.

use chad_abi::program::Protector;
use chad_ir::{Args, Attempt, Block, Cfg, Constant, Function, IdMap, Key, LayoutId, Local, Op, Program, Value};
use rustc_hash::FxHashMap;

use crate::edit::rewrite;
use crate::passes::builtins::{require_hole, uses_without_hints};
use crate::passes::heat::hot_blocks;
use crate::passes::simplify::simplify;
use crate::passes::ssa::promote;

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut().filter(|function| function.linkage.hot) {
        let _blame = function.blame();
        // One cell may have been all that held another.
        while replace_cells(function, &program.layouts, &program.scopes) {
            promote(function);
            simplify(function);
        }
        replace_destructured_arrays(function);
    }
}

/// The cell and the slot that an instruction reads or writes, if the cell was made in this function.
fn accessed_slot(function: &Function, layouts: &IdMap<LayoutId, Vec<Key>>, value: Value) -> Option<(Value, usize)> {
    let cell = *function.args(value).first()?;
    let slot = match (function.op(value), function.op(cell)) {
        (Op::LoadSlot { slot, .. } | Op::StoreSlot { slot, .. }, Op::NewScope(_)) => slot as usize,
        (Op::Get(key) | Op::Set { key, .. }, Op::NewObject(layout) | Op::NewInstance(layout)) => {
            layouts[layout].iter().position(|&own| own == key)?
        }
        _ => return None,
    };
    Some((cell, slot))
}

/// Turns the slots of such cells into locals. Returns whether there were any.
fn replace_cells(
    function: &mut Function,
    layouts: &IdMap<LayoutId, Vec<Key>>,
    scopes: &IdMap<chad_ir::ScopeId, u32>,
) -> bool {
    let mut other_uses = uses_without_hints(function);
    function
        .body()
        .filter_map(|value| accessed_slot(function, layouts, value))
        .for_each(|(cell, _)| other_uses[cell] -= 1);
    let mut locals: FxHashMap<Value, Vec<Local>> = FxHashMap::default();
    for cell in function.body().filter(|&value| other_uses[value] == 0).collect::<Vec<Value>>() {
        let slots = match function.op(cell) {
            Op::NewScope(scope) => scopes[scope] as usize,
            Op::NewObject(layout) | Op::NewInstance(layout) => layouts[layout].len(),
            _ => continue,
        };
        locals.insert(cell, (0..slots).map(|_| function.new_local()).collect());
    }
    if locals.is_empty() {
        return false;
    }
    let accesses: FxHashMap<Value, Local> = function
        .body()
        .filter_map(|value| {
            accessed_slot(function, layouts, value).and_then(|(cell, slot)| Some((value, locals.get(&cell)?[slot])))
        })
        .collect();
    let blocks: Vec<Block> = function.blocks.keys().collect();
    rewrite(function, &blocks, |site| {
        let args = site.args();
        let result = if let Some(slots) = locals.get(&site.value) {
            let hole = site.constant(Constant::Hole);
            let args = &args[usize::from(matches!(site.op(), Op::NewInstance(_)))..];
            for (slot, &local) in slots.iter().enumerate() {
                site.emit(Op::StoreLocal(local), &[args.get(slot).copied().unwrap_or(hole)]);
            }
            site.constant(Constant::Undefined)
        } else if let Some(&local) = accesses.get(&site.value) {
            if args.len() == 1 {
                site.emit(Op::LoadLocal(local), &[])
            } else {
                site.emit(Op::StoreLocal(local), &args[1..])
            }
        } else {
            return;
        };
        site.finish(result);
    });
    true
}

/// `[a, b] = [b, a]`. While arrays iterate as built, a hole stands for the iterator and the array is never made.
fn replace_destructured_arrays(function: &mut Function) {
    let cfg = Cfg::new(function);
    let blocks = hot_blocks(function, &cfg, &cfg.loop_depths());
    let mut other_uses = uses_without_hints(function);
    for value in function.body().filter(|&value| {
        step_position(function, value).is_some() || matches!(function.op(value), Op::IteratorClose { .. })
    }) {
        other_uses[function.args(value)[0]] -= 1;
    }
    let mut literals: FxHashMap<Value, Args> = FxHashMap::default();
    for open in blocks.iter().flat_map(|&block| function.blocks[block].insts.iter().copied()) {
        let (Op::IteratorOpen { .. }, &[array]) = (function.op(open), function.args(open)) else { continue };
        let has_holes =
            function.args(array).iter().any(|&element| function.as_constant(element) == Some(Constant::Hole));
        if function.op(array) == Op::NewArray && other_uses[array] == 1 && other_uses[open] == 0 && !has_holes {
            literals.insert(open, function.insts[array].args.clone());
        }
    }
    if literals.is_empty() {
        return;
    }
    rewrite(function, &cfg.order, |site| {
        let hole = site.constant(Constant::Hole);
        if let Some(elements) = literals.get(&site.value) {
            let changed = site.cold_block();
            site.attempt_or(Attempt::Intact(Protector::ArrayIteration), &[], changed);
            site.finish(hole);
            site.block = changed;
            let array = site.emit(Op::NewArray, elements);
            let iterator = site.emit(site.op(), &[array]);
            site.finish(iterator);
        } else if let Some(elements) = site.args().first().and_then(|iterator| literals.get(iterator))
            && !matches!(site.op(), Op::Hint(_))
        {
            require_hole(site);
            let result = match step_position(site.function, site.value) {
                Some(position) => elements.get(position).copied().unwrap_or(hole),
                None => site.constant(Constant::Undefined),
            };
            site.finish(result);
        }
    });
    simplify(function);
}

fn step_position(function: &Function, value: Value) -> Option<usize> {
    (function.op(value) == Op::IteratorStep)
        .then(|| function.as_number(function.args(value)[1]))?
        .map(|position| position as usize)
}
