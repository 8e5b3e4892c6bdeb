//! Routes values through locals, so that control flow can be changed freely until SSA is built again.

use chad_ir::{Block, Edge, Function, Local, Location, Op, Terminator, Value};
use rustc_hash::FxHashMap;

use super::homes;

/// Makes every use of a chosen value outside its own block read a local. Returns the locals of those that have one.
///
/// The value of a checked instruction is stored in a new block on its edge of success.
pub fn demote(function: &mut Function, chosen: impl Fn(Value, Block) -> bool) -> FxHashMap<Value, Local> {
    let homes = homes(function);
    let mut locals: FxHashMap<Value, Local> = FxHashMap::default();
    for block in function.blocks.keys() {
        let mut data = std::mem::take(&mut function.blocks[block]);
        let mut loads: Vec<(Value, Value)> = Vec::new();
        let mut reload = |function: &mut Function, value: Value| {
            if !homes[value].is_some_and(|home| home != block && chosen(value, home)) {
                return value;
            }
            loads.iter().find(|&&(loaded, _)| loaded == value).map(|&(_, load)| load).unwrap_or_else(|| {
                let local = *locals.entry(value).or_insert_with(|| function.new_local());
                let load = function.new_inst(Op::LoadLocal(local), &[], Location::default());
                function.insts[load].repr = function.insts[value].repr;
                loads.push((value, load));
                load
            })
        };
        for &inst in &data.insts {
            for position in 0..function.args(inst).len() {
                function.insts[inst].args[position] = reload(function, function.args(inst)[position]);
            }
        }
        data.terminator.for_each_use_mut(|used| *used = reload(function, *used));
        data.insts.splice(0..0, loads.iter().map(|&(_, load)| load));
        function.blocks[block] = data;
    }
    for block in function.blocks.keys() {
        store_definitions(function, block, &locals);
    }
    locals
}

fn store_definitions(function: &mut Function, block: Block, locals: &FxHashMap<Value, Local>) {
    let checked = function.checked_inst(block);
    let store = |function: &mut Function, value: Value| {
        locals.get(&value).map(|&local| function.new_inst(Op::StoreLocal(local), &[value], Location::default()))
    };
    let mut data = std::mem::take(&mut function.blocks[block]);
    let mut insts: Vec<Value> = data.params.iter().filter_map(|&param| store(function, param)).collect();
    for &value in &data.insts {
        insts.push(value);
        match (store(function, value), &mut data.terminator) {
            (Some(stored), Terminator::Checked([ok, _])) if checked == Some(value) => {
                let landing = function.new_block();
                function.blocks[landing].insts.push(stored);
                function.blocks[landing].cold = data.cold;
                function.blocks[landing].terminator = Terminator::Jump(std::mem::replace(ok, Edge::from(landing)));
            }
            (stored, _) => insts.extend(stored),
        }
    }
    data.insts = insts;
    function.blocks[block] = data;
}
