//! Puts off making an object until something needs it whole, which often only a slow path does.
//!
//! Until then a hole stands for it, and its fields are locals. It is made at most once, so it keeps its identity, and
//! from then on it is used as any other. The hole may pass through the joins that guessed calls leave.

use chad_ir::{
    Attempt, Block, Cfg, Constant, Edge, Function, IdMap, Key, LayoutId, Local, Location, Op, Program, Terminator,
    Test, Value,
};
use rustc_hash::FxHashMap;

use crate::edit::{Site, homes, rewrite};
use crate::passes::heat::hot_blocks;
use crate::passes::simplify::simplify;
use crate::passes::ssa::promote;

const MOST_FIELDS: usize = 8;

type Layouts = IdMap<LayoutId, Vec<Key>>;

/// Where a value is used.
#[derive(Clone, Copy)]
enum Use {
    Inst(Block, Value),
    /// By the index of the edge and the position of the argument.
    Edge(Block, usize, usize),
    Return(Block),
}

/// An object that is not made yet.
struct Pending {
    /// `NewObject` or `NewInstance`.
    make: Op,
    /// The object or a hole, and then the arguments of `make`.
    object: Local,
    parts: Vec<Local>,
}

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut().filter(|function| function.linkage.hot) {
        let _blame = function.blame();
        if function.body().any(|value| layout_of(function.op(value)).is_some()) {
            sink(function, &program.layouts);
        }
    }
}

fn layout_of(op: Op) -> Option<LayoutId> {
    if let Op::NewObject(layout) | Op::NewInstance(layout) = op { Some(layout) } else { None }
}

fn sink(function: &mut Function, layouts: &Layouts) {
    let (cfg, homes, uses) = (Cfg::new(function), homes(function), uses(function));
    let depths = cfg.loop_depths();
    // By the value that ends up holding the object: each way there, from an allocation through parameters.
    let mut routes: Vec<(Value, Vec<Vec<Value>>)> = Vec::new();
    for block in hot_blocks(function, &cfg, &depths) {
        for &made in &function.blocks[block].insts {
            let is_small = layout_of(function.op(made)).is_some_and(|layout| layouts[layout].len() <= MOST_FIELDS);
            if !is_small || function.insts[made].compact {
                continue;
            }
            let mut route = vec![made];
            while let [Use::Edge(from, edge, position)] = uses[route[route.len() - 1]][..]
                && homes[route[route.len() - 1]] == Some(from)
                && let param = function.blocks[function.blocks[from].terminator.edges()[edge].target].params[position]
                && !route.contains(&param)
            {
                route.push(param);
            }
            let holder = route[route.len() - 1];
            match routes.iter_mut().find(|(other, _)| *other == holder) {
                Some((_, others)) => others.push(route),
                None => routes.push((holder, vec![route])),
            }
        }
    }
    routes.retain(|(holder, routes)| {
        let make = function.op(routes[0][0]);
        let depth = routes.iter().filter_map(|route| homes[route[0]]).map(|home| depths[home]).min().unwrap_or(0);
        let is_rare = |block: Block| function.blocks[block].cold || depths[block] < depth;
        routes.iter().all(|route| function.op(route[0]) == make)
            && uses[*holder].iter().all(|&used| match used {
                Use::Inst(block, user) => is_rare(block) || needs_no_object(function, layouts, user, *holder, make),
                Use::Edge(block, ..) => {
                    is_rare(block) && matches!(function.blocks[block].terminator, Terminator::Jump(_))
                }
                Use::Return(block) => is_rare(block),
            })
    });
    if routes.is_empty() {
        return;
    }
    // Each use reads the object's local first. The reads that must find it made are filled in below.
    let (mut pending, mut reads) = (Vec::new(), FxHashMap::default());
    for (holder, routes) in &routes {
        let (make, object) = (function.op(routes[0][0]), function.new_local());
        let parts = (0..function.args(routes[0][0]).len()).map(|_| function.new_local()).collect();
        for &used in &uses[*holder] {
            let is_whole =
                !matches!(used, Use::Inst(_, user) if needs_no_object(function, layouts, user, *holder, make));
            let read = read_before(function, used, *holder, object);
            let site = if let (Use::Inst(_, user), false) = (used, is_whole) { user } else { read };
            reads.insert(site, pending.len());
        }
        pending.push(Pending { make, object, parts });
    }
    for ((holder, routes), pending) in routes.iter().zip(&pending) {
        take_apart(function, &cfg, &homes, *holder, routes, pending);
    }
    let blocks: Vec<Block> = function.blocks.keys().collect();
    rewrite(function, &blocks, |site| {
        if let Some(&index) = reads.get(&site.value) {
            pending[index].replace(site, layouts);
        }
    });
    promote(function);
    simplify(function);
}

fn uses(function: &Function) -> IdMap<Value, Vec<Use>> {
    let mut uses: IdMap<Value, Vec<Use>> = IdMap::filled(function.insts.len(), Vec::new());
    for (block, data) in function.blocks.iter() {
        for &user in data.insts.iter().filter(|&&user| !matches!(function.op(user), Op::Hint(_))) {
            let args = function.args(user);
            let firsts = args.iter().enumerate().filter(|&(position, arg)| !args[..position].contains(arg));
            firsts.for_each(|(_, &arg)| uses[arg].push(Use::Inst(block, user)));
        }
        if let Terminator::Return(value) = data.terminator {
            uses[value].push(Use::Return(block));
        }
        for (index, edge) in data.terminator.edges().iter().enumerate() {
            edge.args.iter().enumerate().for_each(|(position, &arg)| uses[arg].push(Use::Edge(block, index, position)));
        }
    }
    uses
}

fn needs_no_object(function: &Function, layouts: &Layouts, user: Value, object: Value, make: Op) -> bool {
    let has = |key: Key| layout_of(make).is_some_and(|layout| layouts[layout].contains(&key));
    match function.op(user) {
        Op::Get(key) => has(key) || matches!((make, key), (Op::NewInstance(_), Key::Name(_))),
        Op::Set { key, .. } => has(key) && function.args(user)[1] != object,
        Op::ToBoolean | Op::Test(Test::Nullish | Test::Undefined | Test::Object) => true,
        _ => false,
    }
}

/// Makes a use take the object from its local.
fn read_before(function: &mut Function, used: Use, holder: Value, object: Local) -> Value {
    let read = function.new_inst(Op::LoadLocal(object), &[], Location::default());
    let swap = |value: &mut Value| *value = if *value == holder { read } else { *value };
    match used {
        Use::Inst(block, user) => {
            let insts = &mut function.blocks[block].insts;
            insts.insert(insts.iter().position(|&value| value == user).expect("it was found there"), read);
            function.insts[user].args.iter_mut().for_each(swap);
        }
        Use::Edge(block, ..) | Use::Return(block) => {
            function.blocks[block].insts.push(read);
            function.blocks[block].terminator.for_each_use_mut(swap);
        }
    }
    read
}

/// Passes a hole and the parts along each route in place of the object, and stores them where the routes end.
fn take_apart(
    function: &mut Function,
    cfg: &Cfg,
    homes: &IdMap<Value, Option<Block>>,
    holder: Value,
    routes: &[Vec<Value>],
    pending: &Pending,
) {
    // Where a join gets a real object its parts are unused. A zero keeps those that are numbers unboxed.
    let (hole, filler) = (function.constant(Constant::Hole), function.number(0.0));
    let home = |value: Value| homes[value].expect("it stands in a block");
    let mut parts: FxHashMap<Value, Vec<Value>> =
        routes.iter().map(|route| (route[0], function.args(route[0]).to_vec())).collect();
    let mut joins = Vec::new();
    for &param in routes.iter().flat_map(|route| &route[1..]) {
        if !joins.contains(&param) {
            joins.push(param);
            parts.insert(param, pending.parts.iter().map(|_| function.add_param(home(param))).collect());
        }
    }
    let is_allocation = |value: Value| routes.iter().any(|route| route[0] == value);
    for &param in &joins {
        let position = function.blocks[home(param)].params.iter().position(|&own| own == param).expect("it is there");
        let mut sources = cfg.predecessors[home(param)].clone();
        sources.dedup();
        for source in sources {
            let edges = function.blocks[source].terminator.edges_mut().iter_mut();
            for Edge { args, .. } in edges.filter(|edge| edge.target == home(param)) {
                let passed = args[position];
                args.extend(parts.get(&passed).cloned().unwrap_or_else(|| vec![filler; pending.parts.len()]));
                args[position] = if is_allocation(passed) { hole } else { passed };
            }
        }
    }
    let stored =
        std::iter::once(if is_allocation(holder) { hole } else { holder }).chain(parts[&holder].iter().copied());
    let stores = std::iter::once(pending.object).chain(pending.parts.iter().copied()).zip(stored);
    let stores: Vec<Value> =
        stores.map(|(local, value)| function.new_inst(Op::StoreLocal(local), &[value], Location::default())).collect();
    let first = function.blocks[home(holder)].insts.first().map(|&first| function.op(first));
    let insts = &mut function.blocks[home(holder)].insts;
    let place = insts.iter().position(|&value| value == holder).unwrap_or(usize::from(first == Some(Op::Caught)));
    insts.splice(place..place, stores);
}

impl Pending {
    fn replace(&self, site: &mut Site, layouts: &Layouts) {
        let (op, mut args) = (site.op(), site.args());
        let object = args.first().copied().unwrap_or_else(|| site.emit(op, &[]));
        let (is_pending, made) = (site.emit(Op::Test(Test::Hole), &[object]), site.cold_block());
        site.require(is_pending, made);
        let layout = layout_of(self.make).expect("it is an allocation");
        let keys = &layouts[layout];
        let part = |key: Key| {
            keys.iter().position(|&own| own == key).map(|slot| self.parts[self.parts.len() - keys.len() + slot])
        };
        let result = match op {
            Op::Get(key) if let Some(part) = part(key) => site.emit(Op::LoadLocal(part), &[]),
            Op::Set { key, .. } if let Some(part) = part(key) => site.emit(Op::StoreLocal(part), &args[1..]),
            Op::Get(key) => {
                let unknown = site.cold_block();
                let inherited = site.attempt_or(Attempt::LoadInherited { key, layout }, &[], unknown);
                site.finish(inherited);
                site.block = unknown;
                args[0] = self.make_now(site);
                site.emit(op, &args)
            }
            Op::LoadLocal(_) => self.make_now(site),
            _ => site.constant(Constant::Boolean(matches!(op, Op::ToBoolean | Op::Test(Test::Object)))),
        };
        site.finish(result);
        site.block = made;
        let result = if let Op::LoadLocal(_) = op { object } else { site.emit_original() };
        site.finish(result);
    }

    fn make_now(&self, site: &mut Site) -> Value {
        let parts: Vec<Value> = self.parts.iter().map(|&part| site.emit(Op::LoadLocal(part), &[])).collect();
        let object = site.emit(self.make, &parts);
        site.emit(Op::StoreLocal(self.object), &[object]);
        object
    }
}
