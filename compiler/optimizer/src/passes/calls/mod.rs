//! Makes hot calls direct where their target is proved or can be guessed, so that inlining can reach them.

mod methods;

use chad_abi::helpers::Helper;
use chad_abi::program::FunctionKind;
use chad_ir::{Attempt, Block, Constant, FuncId, Function, IdMap, Key, Op, Program, StrId, Strings, Test, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::methods::{Callback, Method};
use crate::analysis::function_types::FunctionTypes;
use crate::analysis::layouts::{class_parents, predict_instances, this_values};
use crate::analysis::program_types::Summaries;
use crate::analysis::transfer::kinds_of;
use crate::analysis::types::Type;
use crate::analysis::types::kinds::{ARRAY, OTHER_OBJECT, STRING};
use crate::edit::{Site, rewrite};
use crate::passes::builtins::{self, receiver, uses_without_hints};
use crate::passes::fold::direct_arguments;
use crate::passes::heat::{hot_blocks, is_users_own};
use crate::passes::simplify::simplify;
use crate::passes::ssa::promote;

/// A call is guarded for at most this many methods of one name.
const MOST_TARGETS: usize = 3;
/// Names that as likely mean a built-in method as the program's own.
const BUILTIN_NAMES: &str = "get set has delete clear keys values entries forEach map filter reduce find indexOf includes \
                             slice concat join push pop shift sort fill test exec then catch call toString log write next";

pub fn run(program: &mut Program, summaries: &Summaries) {
    let parents = class_parents(program, summaries);
    predict_instances(program, &parents);
    let targets = Targets {
        summaries,
        kinds: program.functions.values().map(|function| function.kind).collect(),
        sources: program
            .functions
            .values()
            .map(|function| Some(program.source_at(function.text.start)?.start))
            .collect(),
        is_own: program.functions.values().map(|function| is_users_own(program, function)).collect(),
        methods: methods_by_name(program, summaries),
        getters: accessors_by_name(program, Helper::DefineGetter),
        setters: accessors_by_name(program, Helper::DefineSetter),
    };
    for id in summaries.reached().filter(|&id| program.functions[id].linkage.hot).collect::<Vec<FuncId>>() {
        let _blame = program.functions[id].blame();
        let types = FunctionTypes::new(program, summaries, id);
        let (function, strings) = (&mut program.functions[id], &program.strings);
        let blocks = hot_blocks(function, &types.cfg, &types.cfg.loop_depths());
        let mut caller = Caller {
            targets: &targets,
            strings,
            types: &types,
            source: targets.sources[id],
            parent: parents.get(&id).copied(),
            plans: FxHashMap::default(),
        };
        caller.plan(function, &blocks);
        rewrite(function, &blocks, |site| caller.replace(site));
        promote(function);
        let cfg = chad_ir::Cfg::new(function);
        builtins::replace(function, strings, &hot_blocks(function, &cfg, &cfg.loop_depths()), None);
        simplify(function);
    }
}

struct Targets<'a> {
    summaries: &'a Summaries,
    kinds: IdMap<FuncId, FunctionKind>,
    /// Where each function's source starts.
    sources: IdMap<FuncId, Option<u32>>,
    is_own: IdMap<FuncId, bool>,
    methods: FxHashMap<StrId, Vec<FuncId>>,
    getters: FxHashMap<StrId, Vec<FuncId>>,
    setters: FxHashMap<StrId, Vec<FuncId>>,
}

/// The accessors of classes. Those of literals, which are enumerable, are not where the fast path looks.
fn accessors_by_name(program: &Program, definer: Helper) -> FxHashMap<StrId, Vec<FuncId>> {
    let mut accessors: FxHashMap<StrId, Vec<FuncId>> = FxHashMap::default();
    for function in program.functions.values() {
        for value in function.body().filter(|&value| function.op(value) == Op::Helper(definer)) {
            if let [Op::Const(Constant::String(name)), Op::Closure(id), Op::Const(Constant::Boolean(false))] =
                [1, 2, 3].map(|position| function.op(function.args(value)[position]))
            {
                accessors.entry(name).or_default().push(id);
            }
        }
    }
    accessors
}

/// The closures that the program stores straight into a property, by the property's name.
fn methods_by_name(program: &Program, summaries: &Summaries) -> FxHashMap<StrId, Vec<FuncId>> {
    let mut methods: FxHashMap<StrId, Vec<FuncId>> = FxHashMap::default();
    for function in program.functions.values() {
        let mut note = |key: Key, stored: Value| {
            if let (Key::Name(name), Op::Closure(id)) = (key, function.op(stored))
                && summaries.functions[id].escapes
            {
                methods.entry(name).or_default().push(id);
            }
        };
        for value in function.body() {
            let args = function.args(value);
            match function.op(value) {
                Op::Set { key, .. } | Op::Define(key) => note(key, args[1]),
                Op::NewObject(layout) => {
                    program.layouts[layout].iter().zip(args).for_each(|(&key, &arg)| note(key, arg))
                }
                Op::Helper(Helper::DefineMethod) => {
                    if let Some(Constant::String(name)) = function.as_constant(args[1]) {
                        note(Key::Name(name), args[2]);
                    }
                }
                _ => {}
            }
        }
    }
    methods
}

enum Plan<'a> {
    /// The lookup of a built-in method, which yields a hole for it as in `builtins`.
    Lookup(Method),
    Builtin(Method, Key),
    Guess(&'a [FuncId]),
    /// A read or an assignment that may reach one of these accessors.
    Accessor(Attempt, &'a [FuncId]),
    Construct {
        id: FuncId,
        proved: bool,
    },
}

struct Caller<'a> {
    targets: &'a Targets<'a>,
    strings: &'a Strings,
    types: &'a FunctionTypes,
    source: Option<u32>,
    parent: Option<FuncId>,
    plans: FxHashMap<Value, Plan<'a>>,
}

impl<'a> Caller<'a> {
    fn plan(&mut self, function: &Function, blocks: &[Block]) {
        let (uses, this) = (uses_without_hints(function), this_values(function));
        let mut seen = FxHashSet::default();
        for (block, value) in
            blocks.iter().flat_map(|&block| function.blocks[block].insts.iter().map(move |&value| (block, value)))
        {
            seen.insert(value);
            let args = function.args(value);
            let is_compact = function.insts[value].compact;
            match function.op(value) {
                Op::Construct { .. } | Op::Get(_) | Op::Set { .. } if is_compact => {}
                Op::Construct { .. } => {
                    self.plans.extend(self.plan_construct(function, args[0], block).map(|plan| (value, plan)))
                }
                Op::Get(key @ Key::Name(name)) if self.types.at(args[0], block).may_be(OTHER_OBJECT) => {
                    let found = self.accessors(&self.targets.getters, name, this.contains(&args[0]));
                    self.plans.extend(found.map(|found| (value, Plan::Accessor(Attempt::LoadGetter(key), found))));
                }
                Op::Set { key: key @ Key::Name(name), .. } => {
                    let found = self.accessors(&self.targets.setters, name, this.contains(&args[0]));
                    self.plans.extend(found.map(|found| (value, Plan::Accessor(Attempt::LoadSetter(key), found))));
                }
                Op::Call { .. } if receiver(function, args[0]) == Some(args[1]) => {
                    let Op::Get(key @ Key::Name(name)) = function.op(args[0]) else { continue };
                    let (base, on_this) = (self.types.at(args[1], block), this.contains(&args[1]));
                    let builtin = self
                        .builtin_method(name, &args[2..], block)
                        .filter(|method| base.may_be(kinds_of(method.container())));
                    if let Some(method) = builtin.filter(|_| !on_this && uses[args[0]] == 1 && seen.contains(&args[0]))
                    {
                        self.plans.extend([(args[0], Plan::Lookup(method)), (value, Plan::Builtin(method, key))]);
                    } else if let Some(guesses) =
                        self.guesses(name, on_this).filter(|_| !is_compact && !base.is(ARRAY | STRING))
                    {
                        self.plans.insert(value, Plan::Guess(guesses));
                    }
                }
                _ => {}
            }
        }
    }

    fn plan_construct(&self, function: &Function, callee: Value, block: Block) -> Option<Plan<'a>> {
        let known = self.types.at(callee, block);
        let id =
            known.closure.or(self.parent.filter(|_| function.op(callee) == Op::Helper(Helper::SuperConstructor)))?;
        let is_possible = self.targets.kinds[id].is_constructor() && self.targets.summaries.can_call_directly(id);
        is_possible.then_some(Plan::Construct { id, proved: known == Type::closure(id) })
    }

    fn builtin_method(&self, name: StrId, arguments: &[Value], block: Block) -> Option<Method> {
        let summaries = self.targets.summaries;
        let first = arguments.first().map(|&first| self.types.at(first, block));
        let id = first.and_then(|first| {
            first.closure.filter(|&id| first == Type::closure(id) && summaries.can_call_directly(id))
        });
        let callback = id.map(|id| Callback { id, param_count: summaries.functions[id].params.len() });
        Method::find(&self.strings.text(name), arguments.len(), callback)
    }

    fn guesses(&self, name: StrId, on_this: bool) -> Option<&'a [FuncId]> {
        let found = self.targets.methods.get(&name)?;
        let is_likely = on_this || !BUILTIN_NAMES.split_whitespace().any(|builtin| self.strings.is(name, builtin));
        let all_direct = found.iter().all(|&id| self.targets.summaries.can_call_directly(id));
        (is_likely && all_direct && found.len() <= MOST_TARGETS).then_some(found)
    }

    /// The accessors that are worth a test, which code that has none of its own by that name does not pay for.
    fn accessors(&self, all: &'a FxHashMap<StrId, Vec<FuncId>>, name: StrId, on_this: bool) -> Option<&'a [FuncId]> {
        let found = all.get(&name).filter(|found| found.len() <= MOST_TARGETS)?;
        let is_near = found.iter().any(|&id| self.targets.sources[id] == self.source);
        let is_likely = on_this && is_near
            || !self.strings.is(name, "length") && (is_near || found.iter().all(|&id| self.targets.is_own[id]));
        (is_likely && found.iter().all(|&id| self.targets.summaries.can_call_directly(id))).then_some(found)
    }

    /// Where there is no such accessor, the access goes on as it was, and gets fast paths of its own.
    fn access(&self, site: &mut Site, attempt: Attempt, guesses: &[FuncId]) {
        let (args, undefined, plain) = (site.args(), site.constant(Constant::Undefined), site.warm_block());
        let accessor = site.attempt_or(attempt, &args[..1], plain);
        for (position, &id) in guesses.iter().enumerate() {
            let next = if position + 1 == guesses.len() { plain } else { site.warm_block() };
            let callee = site.attempt_or(Attempt::ClosureOf(id), &[accessor], next);
            let count = self.targets.summaries.functions[id].params.len();
            let result = site.emit(
                Op::CallDirect(id),
                &direct_arguments([callee, args[0], undefined], &args[1..], undefined, count),
            );
            site.finish(if args.len() == 1 { result } else { undefined });
            site.block = next;
        }
        let result = site.emit_original();
        site.finish(result);
    }

    fn replace(&self, site: &mut Site) {
        match self.plans.get(&site.value) {
            None => {}
            Some(Plan::Lookup(method)) => {
                site.attempt(Attempt::BuiltinMethods(method.container()), &site.args());
                let hole = site.constant(Constant::Hole);
                site.finish(hole);
            }
            Some(&Plan::Builtin(method, key)) => method.call(site, key),
            Some(Plan::Guess(guesses)) => {
                let (args, undefined) = (site.args(), site.constant(Constant::Undefined));
                for (position, &id) in guesses.iter().enumerate() {
                    let next = if position + 1 == guesses.len() { site.slow() } else { site.warm_block() };
                    let callee = site.attempt_or(Attempt::ClosureOf(id), &args[..1], next);
                    let result = self.call(site, id, [callee, args[1], undefined]);
                    site.finish(result);
                    site.block = next;
                }
            }
            Some(&Plan::Accessor(attempt, guesses)) => self.access(site, attempt, guesses),
            Some(&Plan::Construct { id, proved }) => self.construct(site, id, proved),
        }
    }

    fn call(&self, site: &mut Site, id: FuncId, implicit: [Value; 3]) -> Value {
        let (undefined, count) =
            (site.constant(Constant::Undefined), self.targets.summaries.functions[id].params.len());
        site.emit(Op::CallDirect(id), &direct_arguments(implicit, &site.args()[2..], undefined, count))
    }

    fn construct(&self, site: &mut Site, id: FuncId, proved: bool) {
        let args = site.args();
        let callee = if proved { args[0] } else { site.attempt(Attempt::ClosureOf(id), &args[..1]) };
        if !self.targets.kinds[id].receives_this() {
            let undefined = site.constant(Constant::Undefined);
            let result = self.call(site, id, [callee, undefined, args[1]]);
            return site.finish(result);
        }
        let this = site.emit(Op::NewThis, &[args[1]]);
        let result = self.call(site, id, [callee, this, args[1]]);
        let (replaced, kept) = (site.emit(Op::Test(Test::Object), &[result]), site.warm_block());
        site.require(replaced, kept);
        site.finish(result);
        site.block = kept;
        site.finish(this);
    }
}
