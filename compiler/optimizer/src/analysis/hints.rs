//! Guesses at what values are, spread from annotations and constructors. A wrong guess costs only time.

use chad_abi::cell::Element;
use chad_ir::{
    BinaryOp, Cfg, Constant, FuncId, Function, GlobalId, Hint, HintBase, IdMap, Key, Op, Program, ScopeId, Strings,
    Terminator, Value,
};
use rustc_hash::FxHashMap;

use crate::passes::heat::is_users_own;

/// How many functions away a guess is followed, at the least.
const ROUNDS: usize = 3;
const MAKING_STRINGS: &str = "charAt join padEnd padStart repeat replace replaceAll stringify substr substring toFixed \
    toLowerCase toString toUpperCase trim trimEnd trimStart";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Field(Key),
    Global(GlobalId),
    Slot(ScopeId, u32),
    Param(FuncId, usize),
    Result(FuncId),
}

/// The first guess for each place stands.
pub struct Hints(FxHashMap<Place, Hint>);

impl Hints {
    pub fn new(program: &Program) -> Self {
        let mut hints = Self(program.field_hints.iter().rev().map(|&(key, hint)| (Place::Field(key), hint)).collect());
        for _ in 0..ROUNDS {
            program.functions.keys().for_each(|id| hints.learn_from(program, id));
        }
        hints
    }

    pub fn of_values(&self, program: &Program, id: FuncId) -> IdMap<Value, Option<Hint>> {
        let function = &program.functions[id];
        let mut hints: IdMap<Value, Option<Hint>> = function
            .insts
            .values()
            .map(|inst| matches!(inst.op, Op::Const(Constant::String(_))).then_some(plain(HintBase::String)))
            .collect();
        for (position, &param) in function.params().iter().enumerate() {
            hints[param] = self.at(Place::Param(id, position));
        }
        for value in function.body() {
            if let Op::Hint(hint) = function.op(value) {
                hints[function.args(value)[0]] = Some(hint);
            }
        }
        // Twice, for what comes round a loop.
        let order = Cfg::new(function).order;
        for &block in order.iter().chain(&order) {
            for &value in &function.blocks[block].insts {
                hints[value] = hints[value].or_else(|| self.derive(&program.strings, function, value, &hints));
            }
            for edge in function.blocks[block].terminator.edges() {
                for (&param, &arg) in function.blocks[edge.target].params.iter().zip(&edge.args) {
                    // An array of nothing known, as the fast path of `map` makes, says the least.
                    let firm = hints[param].filter(|&hint| hint != array_of(plain(HintBase::Other)));
                    hints[param] = firm.or(hints[arg]).or(hints[param]);
                }
            }
        }
        hints
    }

    fn at(&self, place: Place) -> Option<Hint> {
        self.0.get(&place).copied()
    }

    fn derive(
        &self,
        strings: &Strings,
        function: &Function,
        value: Value,
        hints: &IdMap<Value, Option<Hint>>,
    ) -> Option<Hint> {
        let args = function.args(value);
        let first = args.first().and_then(|&arg| hints[arg]);
        match function.op(value) {
            Op::LoadGlobal { global, .. } => self.at(Place::Global(global)),
            Op::LoadSlot { scope, slot, .. } => self.at(Place::Slot(scope, slot)),
            Op::Get(key) => self.at(Place::Field(key)),
            Op::CallDirect(callee) => self.at(Place::Result(callee)),
            Op::CheckInitialized(_) | Op::IteratorOpen { .. } | Op::ToPropertyKey => first,
            Op::GetKeyed | Op::IteratorStep => first.and_then(element_of),
            Op::NewArray => Some(array_of(first.unwrap_or(plain(HintBase::Other)))),
            Op::NewObject(_) => Some(plain(HintBase::Dictionary)),
            Op::Concat | Op::ToString | Op::TypeOf | Op::StringFromUnit => Some(plain(HintBase::String)),
            Op::Binary(BinaryOp::Add) => {
                args.iter().find_map(|&arg| hints[arg].filter(|&hint| hint == plain(HintBase::String)))
            }
            Op::Construct { .. } => constructed(strings, function, args[0]),
            Op::Call { .. } => {
                let Op::Get(Key::Name(method)) = function.op(args[0]) else { return None };
                let is_among = |names: &str| names.split(' ').any(|name| strings.is(method, name));
                match () {
                    () if is_among("slice subarray fill concat filter sort reverse toSorted") => hints[args[1]],
                    () if is_among("map") => hints[args[1]].map(|list| match list {
                        Hint { base: HintBase::Typed(_), depth: 0 } => list,
                        _ => array_of(plain(HintBase::Other)),
                    }),
                    () if is_among(MAKING_STRINGS) => Some(plain(HintBase::String)),
                    () if is_among("split") => Some(array_of(plain(HintBase::String))),
                    () if is_among("from of alloc allocUnsafe") => {
                        let made = constructed(strings, function, args[1]);
                        let maker = args
                            .get(3)
                            .and_then(|&maker| if let Op::Closure(id) = function.op(maker) { Some(id) } else { None });
                        let element = maker.and_then(|id| self.at(Place::Result(id)));
                        made.map(|made| element.filter(|_| made.depth > 0).map_or(made, array_of))
                    }
                    () => None,
                }
            }
            _ => None,
        }
    }

    fn learn_from(&mut self, program: &Program, id: FuncId) {
        let (function, hints) = (&program.functions[id], self.of_values(program, id));
        let mut learn = |place: Place, value: Value| {
            // Fields go by name alone, so only the guess that nothing else would find is worth the risk.
            let is_safe = |hint: &Hint| !matches!(place, Place::Field(_)) || matches!(hint.base, HintBase::Typed(_));
            hints[value].filter(is_safe).map(|hint| *self.0.entry(place).or_insert(hint))
        };
        for value in function.body() {
            let args = function.args(value);
            match function.op(value) {
                Op::StoreGlobal(global) => _ = learn(Place::Global(global), args[0]),
                Op::StoreSlot { scope, slot, .. } => _ = learn(Place::Slot(scope, slot), args[1]),
                Op::Set { key, .. } | Op::Define(key) => _ = learn(Place::Field(key), args[1]),
                Op::NewObject(layout) => {
                    program.layouts[layout].iter().zip(args).for_each(|(&key, &arg)| _ = learn(Place::Field(key), arg));
                }
                Op::CallDirect(callee) => {
                    args.iter().enumerate().for_each(|(position, &arg)| _ = learn(Place::Param(callee, position), arg));
                }
                _ => {}
            }
        }
        for data in function.blocks.values() {
            if let Terminator::Return(value) = data.terminator {
                learn(Place::Result(id), value);
            }
        }
    }
}

pub const fn plain(base: HintBase) -> Hint {
    Hint { base, depth: 0 }
}

fn array_of(element: Hint) -> Hint {
    Hint { base: element.base, depth: element.depth.saturating_add(1) }
}

fn element_of(container: Hint) -> Option<Hint> {
    let element = match (container.depth.checked_sub(1), container.base) {
        (Some(depth), base) => Hint { base, depth },
        (None, HintBase::String) => container,
        (None, HintBase::Typed(_)) => plain(HintBase::Number),
        (None, HintBase::Number | HintBase::Dictionary | HintBase::Other) => return None,
    };
    (element != plain(HintBase::Other)).then_some(element)
}

/// The kinds of typed array that the program names, and that have fast paths.
pub fn named_typed_arrays(program: &Program) -> Vec<Element> {
    let mut named = Vec::new();
    for function in program.functions.values().filter(|function| is_users_own(program, function)) {
        for made in function.body().filter_map(|value| constructed(&program.strings, function, value)) {
            if let HintBase::Typed(element) = made.base
                && !matches!(element, Element::Float16 | Element::BigInt64 | Element::BigUint64)
                && !named.contains(&element)
            {
                named.push(element);
            }
        }
    }
    named
}

/// What a global constructor makes.
fn constructed(strings: &Strings, function: &Function, constructor: Value) -> Option<Hint> {
    let Op::GetGlobal { name, .. } = function.op(constructor) else { return None };
    match strings.text(name).as_str() {
        "Array" => Some(array_of(plain(HintBase::Other))),
        "Buffer" => Some(plain(HintBase::Typed(Element::Uint8))),
        name => Element::from_constructor_name(name).map(|element| plain(HintBase::Typed(element))),
    }
}
