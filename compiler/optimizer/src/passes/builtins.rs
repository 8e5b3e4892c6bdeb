//! Turns calls such as `Math.floor(x)` into arithmetic.
//!
//! The function is looked up before its arguments are evaluated, and they might replace it. So the lookup yields a hole
//! to mean "the built-in", and the call tests for that. Where nothing can change the built-in, the hole is a constant.

use chad_abi::functions::MathFunction;
use chad_abi::helpers::Helper;
use chad_abi::program::Protector;
use chad_ir::{
    Arith, Attempt, BinaryOp, Block, CompareOp, Constant, Function, IdMap, Key, Op, Program, StrId, Strings, Test,
    Value,
};
use rustc_hash::FxHashMap;

use crate::analysis::types::MAX_INT;
use crate::edit::{Site, rewrite};
use crate::passes::simplify::simplify;

#[derive(Clone, Copy)]
enum Builtin {
    Constant(f64),
    Arith(Arith, usize),
    FromCharCode,
    IsArray,
    IsInteger,
    IsFinite,
    IsNaN,
}

fn builtin(owner: &str, member: &str) -> Option<Builtin> {
    let unary = |arith: Arith| Builtin::Arith(arith, 1);
    Some(match (owner, member) {
        ("Math", "PI") => Builtin::Constant(std::f64::consts::PI),
        ("Math", "E") => Builtin::Constant(std::f64::consts::E),
        ("Math", "abs") => unary(Arith::Abs),
        ("Math", "sqrt") => unary(Arith::Sqrt),
        ("Math", "floor") => unary(Arith::Floor),
        ("Math", "ceil") => unary(Arith::Ceil),
        ("Math", "trunc") => unary(Arith::Trunc),
        ("Math", "round") => unary(Arith::Round),
        ("Math", "fround") => unary(Arith::Fround),
        ("Math", "clz32") => unary(Arith::Clz32),
        ("Math", "sin") => unary(Arith::Math(MathFunction::Sin)),
        ("Math", "cos") => unary(Arith::Math(MathFunction::Cos)),
        ("Math", "tan") => unary(Arith::Math(MathFunction::Tan)),
        ("Math", "atan") => unary(Arith::Math(MathFunction::Atan)),
        ("Math", "exp") => unary(Arith::Math(MathFunction::Exp)),
        ("Math", "log") => unary(Arith::Math(MathFunction::Log)),
        ("Math", "log2") => unary(Arith::Math(MathFunction::Log2)),
        ("Math", "log10") => unary(Arith::Math(MathFunction::Log10)),
        ("Math", "min") => Builtin::Arith(Arith::Min, 2),
        ("Math", "max") => Builtin::Arith(Arith::Max, 2),
        ("Math", "imul") => Builtin::Arith(Arith::Imul, 2),
        ("Math", "pow") => Builtin::Arith(Arith::Binary(BinaryOp::Power), 2),
        ("String", "fromCharCode") => Builtin::FromCharCode,
        ("Array", "isArray") => Builtin::IsArray,
        ("Number", "isInteger") => Builtin::IsInteger,
        ("Number", "isFinite") => Builtin::IsFinite,
        ("Number", "isNaN") => Builtin::IsNaN,
        ("Number", "MAX_SAFE_INTEGER") => Builtin::Constant((MAX_INT - 1) as f64),
        ("Number", "POSITIVE_INFINITY") => Builtin::Constant(f64::INFINITY),
        ("Number", "NEGATIVE_INFINITY") => Builtin::Constant(f64::NEG_INFINITY),
        _ => return None,
    })
}

/// Members of `Math` that have no fast path, and that cannot hand out their `this` either.
const OTHER_MATH: &str = "random sign hypot atan2 cbrt asin acos sinh cosh tanh asinh acosh atanh expm1 log1p f16round \
                          LN2 LN10 LOG2E LOG10E SQRT2 SQRT1_2";

pub fn run(program: &mut Program) {
    if !is_math_untouched(program) {
        return;
    }
    for function in program.functions.values_mut() {
        let _blame = function.blame();
        let blocks: Vec<Block> = function.blocks.keys().collect();
        if replace(function, &program.strings, &blocks, Some(Protector::Math)) {
            simplify(function);
        }
    }
}

/// Whether the program only ever reads and calls the members of `Math`, and cannot reach the global object.
fn is_math_untouched(program: &Program) -> bool {
    let strings = &program.strings;
    let is_member = |name: StrId| {
        let name = strings.text(name);
        builtin("Math", &name).is_some() || OTHER_MATH.split_whitespace().any(|other| other == name)
    };
    program.functions.values().all(|function| {
        let is_math =
            |value: Value| matches!(function.op(value), Op::GetGlobal { name, .. } if strings.is(name, "Math"));
        let mut uses = function.use_counts();
        for value in function.body() {
            let args = function.args(value);
            match function.op(value) {
                Op::Get(Key::Name(name)) if is_math(args[0]) && is_member(name) => uses[args[0]] -= 1,
                Op::Call { .. } | Op::Helper(Helper::CallSpread)
                    if is_math(args[1]) && receiver(function, args[0]) == Some(args[1]) =>
                {
                    uses[args[1]] -= 1;
                }
                Op::Helper(Helper::SetGlobal | Helper::DeleteGlobal) => return false,
                op if exposes_global_object(strings, op) => return false,
                _ => {}
            }
        }
        function.body().all(|value| !is_math(value) || uses[value] == 0)
    })
}

pub fn exposes_global_object(strings: &Strings, op: Op) -> bool {
    match op {
        // `valueOf` and the like are inherited by the global object, and called on it.
        Op::GetGlobal { name, .. } => ["globalThis", "global", "valueOf"].iter().any(|text| strings.is(name, text)),
        _ => op == Op::Helper(Helper::SloppyThis),
    }
}

/// The object that a value was read from by name.
pub fn receiver(function: &Function, member: Value) -> Option<Value> {
    matches!(function.op(member), Op::Get(_)).then(|| function.args(member)[0])
}

/// What an instruction has to do with a built-in.
#[derive(Clone, Copy)]
enum Role {
    Owner(Protector),
    Member(Builtin),
    Call(Builtin),
}

/// Replaces the uses of built-ins in these blocks: those of the `proved` owner alone and with no check, or else all.
/// Returns whether there were any.
pub fn replace(function: &mut Function, strings: &Strings, blocks: &[Block], proved: Option<Protector>) -> bool {
    let roles = find_roles(function, strings, blocks, proved);
    if roles.is_empty() {
        return false;
    }
    rewrite(function, blocks, |site| {
        let result = match roles.get(&site.value) {
            None => return,
            Some(Role::Owner(protector)) => {
                if proved.is_none() {
                    site.attempt(Attempt::Intact(*protector), &[]);
                }
                site.constant(Constant::Hole)
            }
            Some(Role::Member(builtin)) => {
                require_hole(site);
                site.constant(if let Builtin::Constant(number) = builtin {
                    Constant::number(*number)
                } else {
                    Constant::Hole
                })
            }
            Some(Role::Call(builtin)) => {
                require_hole(site);
                compute(site, *builtin)
            }
        };
        site.finish(result);
    });
    true
}

/// Goes on if the instruction's first argument is a hole, and otherwise runs it as it is.
pub fn require_hole(site: &mut Site) {
    let (is_hole, slow) = (site.emit(Op::Test(Test::Hole), &site.args()[..1]), site.slow());
    site.require(is_hole, slow);
}

fn find_roles(
    function: &Function,
    strings: &Strings,
    blocks: &[Block],
    proved: Option<Protector>,
) -> FxHashMap<Value, Role> {
    let insts = || blocks.iter().flat_map(|&block| function.blocks[block].insts.iter().copied());
    let mut roles = FxHashMap::default();
    if !insts().any(|value| matches!(function.op(value), Op::GetGlobal { .. })) {
        return roles;
    }
    let uses = uses_without_hints(function);
    let mut in_blocks = IdMap::filled(function.insts.len(), false);
    insts().for_each(|value| in_blocks[value] = true);
    for value in insts() {
        let is_call = matches!(function.op(value), Op::Call { .. });
        let member = if is_call { function.args(value)[0] } else { value };
        let (Some(owner), Op::Get(Key::Name(member_name))) = (receiver(function, member), function.op(member)) else {
            continue;
        };
        let Op::GetGlobal { name, .. } = function.op(owner) else { continue };
        let Some(builtin) = builtin(&strings.text(name), &strings.text(member_name)) else { continue };
        let protector = match strings.text(name).as_str() {
            "String" => Protector::String,
            "Array" => Protector::Array,
            "Number" => Protector::Number,
            _ => Protector::Math,
        };
        let fits = match builtin {
            Builtin::Constant(_) => !is_call && uses[owner] == 1,
            _ if !is_call || function.args(value)[1] != owner || uses[owner] != 2 || uses[member] != 1 => false,
            Builtin::Arith(Arith::Min | Arith::Max, least) => function.args(value).len() >= 2 + least,
            Builtin::Arith(_, count) => function.args(value).len() == 2 + count,
            Builtin::FromCharCode | Builtin::IsArray | Builtin::IsInteger | Builtin::IsFinite | Builtin::IsNaN => {
                function.args(value).len() == 3
            }
        };
        if fits && in_blocks[owner] && in_blocks[member] && proved.is_none_or(|proved| proved == protector) {
            roles.extend([
                (owner, Role::Owner(protector)),
                (value, Role::Call(builtin)),
                (member, Role::Member(builtin)),
            ]);
        }
    }
    roles
}

pub fn uses_without_hints(function: &Function) -> IdMap<Value, u32> {
    let mut uses = function.use_counts();
    function
        .body()
        .filter(|&value| matches!(function.op(value), Op::Hint(_)))
        .for_each(|hint| uses[function.args(hint)[0]] -= 1);
    uses
}

fn compute(site: &mut Site, builtin: Builtin) -> Value {
    match builtin {
        Builtin::IsArray => return site.emit(Op::Helper(Helper::IsArray), &site.args()[2..]),
        Builtin::IsInteger | Builtin::IsFinite | Builtin::IsNaN => return classify_number(site, builtin),
        Builtin::Constant(_) | Builtin::Arith(..) | Builtin::FromCharCode => {}
    }
    let numbers: Vec<Value> = site.args()[2..].iter().map(|&arg| site.emit(Op::ToNumber, &[arg])).collect();
    match builtin {
        Builtin::Arith(arith, 1) => site.emit(Op::Float(arith), &numbers),
        Builtin::Arith(arith, _) => {
            numbers[1..].iter().fold(numbers[0], |so_far, &next| site.emit(Op::Float(arith), &[so_far, next]))
        }
        Builtin::FromCharCode => {
            let mask = site.constant(Constant::number(u16::MAX.into()));
            let unit = site.emit(Op::Float(Arith::Binary(BinaryOp::BitAnd)), &[numbers[0], mask]);
            site.emit(Op::StringFromUnit, &[unit])
        }
        _ => unreachable!("it converts no argument"),
    }
}

fn classify_number(site: &mut Site, builtin: Builtin) -> Value {
    let (subject, other, no) = (site.args()[2], site.warm_block(), site.constant(Constant::Boolean(false)));
    let number = site.attempt_or(Attempt::Number, &[subject], other);
    let onward = std::mem::replace(&mut site.block, other);
    site.finish(no);
    site.block = onward;
    if let Builtin::IsNaN = builtin {
        let is_ordered = site.emit(Op::CompareFloat(CompareOp::StrictEqual), &[number, number]);
        return site.emit(Op::Not, &[is_ordered]);
    }
    let whole = if let Builtin::IsInteger = builtin { site.emit(Op::Float(Arith::Trunc), &[number]) } else { number };
    // Infinity less itself is NaN.
    let rest = site.emit(Op::Float(Arith::Binary(BinaryOp::Subtract)), &[number, whole]);
    let zero = site.constant(Constant::number(0.0));
    site.emit(Op::CompareFloat(CompareOp::StrictEqual), &[rest, zero])
}
