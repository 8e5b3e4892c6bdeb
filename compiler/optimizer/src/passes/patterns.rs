//! Chooses the regular expressions that become machine code. The runtime interprets the others.

use chad_abi::helpers::Helper;
use chad_ir::{Constant, Function, Op, Program, StrId, Value};
use rustc_hash::FxHashSet;

use crate::passes::heat::{is_library, is_users_own};

/// Units of source to compile in packages, and in the user's own code. Each costs up to a millisecond.
const BUDGETS: [usize; 2] = [1_000, 4_000];
/// LLVM's time grows faster than a pattern does.
const LONGEST: usize = 500;

pub fn run(program: &mut Program) {
    let no_flags = program.strings.intern("");
    let mut candidates = Vec::new();
    for function in program.functions.values().filter(|function| !is_library(program, function)) {
        let patterns = function.body().filter_map(|value| constant_pattern(program, function, value, no_flags));
        let is_own = is_users_own(program, function);
        candidates.extend(patterns.map(|pattern| (is_own, program.strings.units(pattern[0]).len(), pattern)));
    }
    candidates.sort_by_key(|&(is_own, length, _)| (!is_own, length));
    let (mut seen, mut spent) = (FxHashSet::default(), [0; 2]);
    for (is_own, length, pattern) in candidates {
        if length <= LONGEST && seen.insert(pattern) {
            spent[usize::from(is_own)] += length;
            program.patterns.extend((spent[usize::from(is_own)] <= BUDGETS[usize::from(is_own)]).then_some(pattern));
        }
    }
}

/// The source and the flags of a literal, or of `new RegExp` with constant arguments.
fn constant_pattern(program: &Program, function: &Function, value: Value, no_flags: StrId) -> Option<[StrId; 2]> {
    let is_regexp =
        |callee| matches!(function.op(callee), Op::GetGlobal { name, .. } if program.strings.is(name, "RegExp"));
    let args = match (function.op(value), function.args(value)) {
        (Op::Helper(Helper::NewRegExp), args) => args,
        (Op::Construct { .. } | Op::Call { .. }, [callee, _, args @ ..]) if is_regexp(*callee) => args,
        _ => return None,
    };
    let text = |&arg: &Value| if let Constant::String(text) = function.as_constant(arg)? { Some(text) } else { None };
    Some([text(args.first()?)?, args.get(1).map_or(Some(no_flags), text)?])
}
