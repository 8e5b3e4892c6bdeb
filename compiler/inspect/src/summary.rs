//! Each function's size, callees and types, and the places in it that stayed slow.

use std::fmt;

use chad_ir::{FuncId, Program};
use chad_optimizer::explain::{Explanation, GenericPlace, Signature};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::attribution::{function_sizes, is_own_module};
use crate::{function_name, grouped, printable};

#[derive(Serialize)]
pub struct Summary {
    pub functions: Vec<Function>,
}

#[derive(Serialize)]
pub struct Function {
    pub name: String,
    pub file: String,
    pub line: usize,
    /// Of its own machine code, with what was inlined into it.
    pub bytes: u64,
    /// Into at least one caller.
    pub inlined: bool,
    pub parameters: Vec<String>,
    pub result: String,
    pub callers_known: bool,
    pub callees: Vec<String>,
    pub generic: Vec<Place>,
}

#[derive(Serialize)]
pub struct Place {
    pub line: usize,
    pub reason: String,
    pub fix: &'static str,
}

/// Of the user's own modules, or of `all`. `map` is the linker's.
pub fn summarize(program: &Program, explanation: &Explanation, map: &str, all: bool) -> Summary {
    let sizes = function_sizes(map);
    let inlined: FxHashSet<FuncId> = program.inlinings.values().map(|inlining| inlining.callee).collect();
    let mut places: FxHashMap<FuncId, Vec<&GenericPlace>> = FxHashMap::default();
    explanation.generic.iter().for_each(|place| places.entry(place.function).or_default().push(place));
    let mut line_ends: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    let mut line_of = |offset: u32| {
        let Some(source) = program.source_at(offset) else { return 0 };
        let ends =
            line_ends.entry(source.start).or_insert_with(|| source.text.match_indices('\n').map(|it| it.0).collect());
        1 + ends.partition_point(|&end| end < (offset - source.start) as usize)
    };
    let mut signatures: Vec<&Signature> =
        explanation.signatures.iter().filter(|it| it.function != program.main).collect();
    signatures.sort_by_cached_key(|signature| {
        let function = &program.functions[signature.function];
        (program.source_at(function.first_offset()).map(|source| source.start), function.text.start)
    });
    let describe = |signature: &Signature| {
        let (id, function) = (signature.function, &program.functions[signature.function]);
        let source = program.source_at(function.first_offset()).filter(|source| all || is_own_module(&source.path))?;
        let direct = signature.callees.iter().map(|&callee| function_name(program, &program.functions[callee]));
        let mut callees: Vec<String> = direct.chain(signature.other_callees.iter().cloned()).collect();
        callees.sort();
        callees.dedup();
        let line = if function.text.is_empty() { 1 } else { line_of(function.text.start) };
        let place = |it: &&GenericPlace| Place { line: line_of(it.offset), reason: it.reason.clone(), fix: it.fix };
        let mut generic: Vec<Place> = places.get(&id).into_iter().flatten().map(place).collect();
        generic.dedup_by(|later, earlier| (later.line, &later.reason) == (earlier.line, &earlier.reason));
        Some(Function {
            name: function_name(program, function),
            file: source.path.clone(),
            line,
            bytes: sizes.get(&id).copied().unwrap_or(0) + resumed_size(program, id, &sizes),
            inlined: inlined.contains(&id),
            parameters: signature.params.clone(),
            result: signature.result.clone(),
            callers_known: !signature.escapes || function.text.is_empty(),
            callees,
            generic,
        })
    };
    Summary { functions: signatures.into_iter().filter_map(describe).collect() }
}

/// Most of a generator or an async function is in the function that resumes it.
fn resumed_size(program: &Program, id: FuncId, sizes: &FxHashMap<FuncId, u64>) -> u64 {
    let function = &program.functions[id];
    let size =
        |value| if let chad_ir::Op::NewFrame { resume, .. } = function.op(value) { sizes.get(&resume) } else { None };
    function.body().filter_map(size).sum()
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for function in &self.functions {
            let Function { name, file, line, parameters, result, .. } = function;
            let file = printable(file);
            let size = match (function.bytes, function.inlined) {
                (0, true) => "inlined everywhere".to_owned(),
                (bytes, true) => format!("{} bytes, also inlined", grouped(bytes)),
                (bytes, false) => format!("{} bytes", grouped(bytes)),
            };
            let callers = if function.callers_known { "" } else { ", callers unknown" };
            writeln!(
                out,
                "{file}:{line}: {}({}): {result}  [{size}{callers}]",
                printable(name),
                parameters.join(", ")
            )?;
            if !function.callees.is_empty() {
                writeln!(out, "  calls {}", printable(&function.callees.join(", ")))?;
            }
            for Place { line, reason, fix } in &function.generic {
                writeln!(out, "  {file}:{line}: generic: {}\n    fix: {fix}", printable(reason))?;
            }
        }
        let count: usize = self.functions.iter().map(|function| function.generic.len()).sum();
        writeln!(out, "\nHot places that stayed generic: {count}")
    }
}
