//! What the analyses found and where they gave up, in a programmer's words. It changes nothing.

use chad_abi::helpers::Helper;
use chad_ir::{BinaryOp, Block, Cfg, CompareOp, FuncId, Function, IdMap, Key, Op, Program, Terminator};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::call_graph::CallGraph;
use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::types::kinds::*;
use crate::analysis::types::{MAX_INT, Type};

#[derive(Default)]
pub struct Explanation {
    /// Of each function that anything may call.
    pub signatures: Vec<Signature>,
    pub generic: Vec<GenericPlace>,
}

pub struct Signature {
    pub function: FuncId,
    pub params: Vec<String>,
    pub result: String,
    /// Code that the analysis does not follow may call it, so its parameters may be anything.
    pub escapes: bool,
    pub callees: Vec<FuncId>,
    /// The other calls, as they are written.
    pub other_callees: Vec<String>,
}

/// An operation that runs often and always goes through the runtime.
pub struct GenericPlace {
    /// The function that it is written in.
    pub function: FuncId,
    pub offset: u32,
    pub reason: String,
    pub fix: &'static str,
}

impl Explanation {
    /// Takes note of the program after a pass.
    pub fn observe(&mut self, pass: &str, program: &Program) {
        match pass {
            // Types are proved by then, and no function has been inlined away.
            "heat" => self.signatures = signatures(program),
            "select" => self.generic = generic_places(program),
            _ => {}
        }
    }
}

fn type_text(known: Type) -> String {
    let integers = match (known.low, known.high) {
        (low, high) if low == high => low.to_string(),
        (low, MAX_INT) if low == -MAX_INT => "int".to_owned(),
        (low, MAX_INT) => format!("int {low}.."),
        (low, high) if low == -MAX_INT => format!("int ..{high}"),
        (low, high) => format!("int {low}..{high}"),
    };
    let number = if known.may_be(NUMBER & !INT) { "number" } else { &integers };
    let objects = if known.may_be(OTHER_OBJECT) { 0 } else { u16::MAX };
    let names = [
        (NUMBER, number),
        (STRING, "string"),
        (BOOLEAN, "boolean"),
        (BIGINT, "bigint"),
        (SYMBOL, "symbol"),
        (ARRAY & objects, "array"),
        (FUNCTION & objects, "function"),
        (OTHER_OBJECT, "object"),
        (NULL, "null"),
        (UNDEFINED, "undefined"),
    ];
    let parts: Vec<&str> = names.iter().filter(|&&(kinds, _)| known.may_be(kinds)).map(|&(_, name)| name).collect();
    match parts.len() {
        0 => "never".to_owned(),
        _ if known.kinds & ANY == ANY => "any".to_owned(),
        _ => parts.join(" | "),
    }
}

fn signatures(program: &Program) -> Vec<Signature> {
    let summaries = Summaries::new(program);
    let signature = |id: FuncId| {
        let (function, summary) = (&program.functions[id], &summaries.functions[id]);
        let (mut callees, mut other_callees) = (Vec::new(), Vec::new());
        for value in function.body() {
            match function.op(value) {
                Op::CallDirect(callee) => callees.push(callee),
                Op::Call { text } => other_callees.push(program.strings.text(text)),
                Op::Construct { text } => other_callees.push(format!("new {}", program.strings.text(text))),
                _ => {}
            }
        }
        let params = summary.params[Function::IMPLICIT_PARAMS..].iter().map(|it| type_text(it.current)).collect();
        let result = type_text(summary.result.current);
        Signature { function: id, params, result, escapes: summary.escapes, callees, other_callees }
    };
    summaries.reached().map(signature).collect()
}

/// The blocks that run while every guess holds and nothing is thrown.
fn usual_blocks(function: &Function) -> Vec<Block> {
    let (mut blocks, mut seen, mut next) = (vec![function.entry()], IdMap::filled(function.blocks.len(), false), 0);
    while let Some(&block) = blocks.get(next) {
        let terminator = &function.blocks[block].terminator;
        let count = if let Terminator::Checked(_) = terminator { 1 } else { 2 };
        for edge in terminator.edges().iter().take(count).filter(|edge| !function.blocks[edge.target].cold) {
            if !std::mem::replace(&mut seen[edge.target], true) {
                blocks.push(edge.target);
            }
        }
        next += 1;
    }
    blocks
}

/// For each function, those of its usual blocks that are in a loop or a recursion, or that one calls or gets a closure of.
fn repeated_blocks(program: &Program) -> IdMap<FuncId, Vec<Block>> {
    let recursive = CallGraph::new(program).recursive;
    let in_loops = |function: &Function| {
        let depths = Cfg::new(function).loop_depths();
        usual_blocks(function).into_iter().filter(|&block| depths[block] > 0).collect()
    };
    let mut blocks: IdMap<FuncId, Vec<Block>> = program.functions.values().map(in_loops).collect();
    let mut is_whole = IdMap::filled(program.functions.len(), false);
    let mut pending: Vec<(FuncId, bool)> = program.functions.keys().map(|id| (id, recursive[id])).collect();
    while let Some((id, repeats)) = pending.pop() {
        let function = &program.functions[id];
        if repeats && std::mem::replace(&mut is_whole[id], true) {
            continue;
        } else if repeats {
            blocks[id] = usual_blocks(function);
        }
        for &value in blocks[id].iter().flat_map(|&block| &function.blocks[block].insts) {
            if let Op::CallDirect(callee) | Op::Closure(callee) = function.op(value) {
                pending.push((callee, true));
            }
        }
    }
    blocks
}

fn generic_places(program: &Program) -> Vec<GenericPlace> {
    let (summaries, repeated, names) = (Summaries::new(program), repeated_blocks(program), Names::new(program));
    let mut places = Vec::new();
    for id in summaries.reached().filter(|&id| !repeated[id].is_empty()) {
        let function = &program.functions[id];
        if !function.linkage.hot {
            let reason = "it has no fast paths, since it is too large or the program's budget for them is spent".into();
            let fix = "move its loops into small functions of their own";
            places.push(GenericPlace { function: id, offset: function.first_offset(), reason, fix });
            continue;
        }
        let types = FunctionTypes::new(program, &summaries, id);
        for &block in &repeated[id] {
            for inst in function.blocks[block].insts.iter().map(|&value| &function.insts[value]) {
                let args: Vec<Type> = inst.args.iter().map(|&arg| types.at(arg, block)).collect();
                let Some((reason, fix)) = why_generic(program, &names, inst.op, &args) else { continue };
                let function = inst.location.inlined.map_or(id, |inlined| program.inlinings[inlined].callee);
                places.push(GenericPlace { function, offset: inst.location.offset, reason, fix });
            }
        }
    }
    places.sort_by(|left, right| (left.offset, &left.reason).cmp(&(right.offset, &right.reason)));
    places.dedup_by_key(|place| (place.offset, place.fix));
    places
}

/// What tells a call of the program's own function from one of a built-in.
struct Names {
    /// How many functions have each name. A key that holds none by name has zero.
    own: FxHashMap<String, usize>,
    globals: FxHashSet<String>,
}

impl Names {
    fn new(program: &Program) -> Self {
        let (mut own, mut globals) = (FxHashMap::default(), FxHashSet::default());
        let mut keys: FxHashSet<Key> = program.layouts.values().flatten().copied().collect();
        for function in program.functions.values().filter(|function| function.size() > 0) {
            *own.entry(program.strings.text(function.name)).or_default() += 1;
            for value in function.body() {
                match function.op(value) {
                    Op::Set { key, .. } | Op::Define(key) => _ = keys.insert(key),
                    Op::GetGlobal { name, .. } => _ = globals.insert(program.strings.text(name)),
                    _ => {}
                }
            }
        }
        keys.into_iter().for_each(|key| _ = own.entry(program.key_text(key)).or_default());
        Self { own, globals }
    }
}

fn why_generic(program: &Program, names: &Names, op: Op, args: &[Type]) -> Option<(String, &'static str)> {
    let operands = || args.iter().map(|&arg| type_text(arg)).collect::<Vec<String>>().join(" and ");
    let said = |reason: &str, fix: &'static str| Some((reason.to_owned(), fix));
    match op {
        Op::Compare(CompareOp::StrictEqual) => None,
        Op::Binary(BinaryOp::Add) | Op::Compare(_) if args.iter().any(|arg| arg.is(STRING)) => None,
        Op::Unary(_) | Op::Binary(_) | Op::Compare(_) if args.iter().any(|arg| arg.is(BIGINT)) => {
            said("arithmetic on bigints is a call, and its result is allocated", "use numbers where 53 bits are enough")
        }
        Op::Compare(CompareOp::LooseEqual) => Some((format!("`==` may have to convert {}", operands()), "write `===`")),
        Op::Unary(_) | Op::Binary(_) | Op::Compare(_) => Some((
            format!("the operands are {}, which seem not to be numbers", operands()),
            "if they are numbers, annotate them as `number`; otherwise convert them once, before the loop",
        )),
        Op::GetKeyed | Op::SetKeyed { .. } if !args[1].is(NUMBER) => Some((
            format!("the key ({}) is looked up by name each time", type_text(args[1])),
            "use a Map for keys that vary, a named property for a fixed one, or an array and an index",
        )),
        Op::GetKeyed | Op::SetKeyed { .. } => said(
            "what is indexed is a dictionary, or a typed array of bigints or 16-bit floats",
            "use an array, another typed array or a Map, and annotate it as such",
        ),
        Op::IteratorStep => said(
            "what is iterated is not known to be an array, so each step is a call",
            "iterate over an array, and annotate it as one",
        ),
        Op::Call { text } | Op::Construct { text } => why_indirect(names, &program.strings.text(text), args[0]),
        Op::Helper(Helper::CallSpread | Helper::ConstructSpread) => {
            said("spread arguments go through a new array", "pass the array itself, or list the arguments")
        }
        Op::Helper(Helper::SpreadObject | Helper::CopyProperties) => {
            said("a spread copies an object whose keys are found as it runs", "list the keys in the literal")
        }
        Op::Helper(Helper::ForInNext) => {
            said("`for...in` checks each key as it goes", "keep the entries in an array or a Map")
        }
        Op::Helper(Helper::NewArguments | Helper::NewAliasedArguments) => {
            said("each call makes an `arguments` object", "name the parameters")
        }
        Op::Helper(Helper::Delete) => said("`delete` changes the object's shape", "assign `undefined`, or use a Map"),
        Op::Helper(Helper::WithHas) => said("within `with`, each name is looked up as it runs", "name the object"),
        _ => None,
    }
}

/// `None` for a built-in, which is as direct as it can be.
fn why_indirect(names: &Names, text: &str, callee: Type) -> Option<(String, &'static str)> {
    let method = text.rsplit_once('.').filter(|_| !text.ends_with([']', ')']));
    if names.globals.contains(method.map_or(text, |(object, _)| object)) {
        return None;
    }
    if callee.closure.is_some() {
        let reason = format!("`{text}` takes its arguments as an array, or may not be defined yet");
        return Some((reason, "give it fixed parameters, and define it before its first use"));
    }
    Some(match method.map(|(_, name)| names.own.get(name).map(|&count| (name, count))) {
        Some(None) => return None,
        Some(Some((name, count @ 2..))) => (
            format!("`{text}` may be any of {count} functions called `{name}`, so it is not inlined"),
            "give unrelated methods different names, or `switch` on a tag and call each directly",
        ),
        _ => (
            format!("which function `{text}` is cannot be proved, so it is not inlined"),
            "call a function by its own name, or pass only one function to this place",
        ),
    })
}
