//! The bodies of the functions that stand for C's. Each is one operation, so it is inlined wherever that pays.

use chad_ir::{Foreign, FuncId, Function, Op, Program, Source};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::common::Span;
use swc_core::ecma::ast::Stmt;

use super::{Linker, Lowerer};
use crate::graph::ModuleId;

impl Lowerer<'_, '_> {
    /// Returns from the function at hand with C's result, if it is such a function.
    pub(super) fn foreign_body(&mut self, span: Span) {
        let Linker { graph, program, .. } = &mut *self.linker;
        let Some(declared) = graph.modules[self.module].interface.foreign.iter().find(|it| it.span == span) else {
            return;
        };
        let params = declared.params.iter().map(|(name, passed)| (program.strings.intern(name), *passed)).collect();
        let id = program.foreign.push(Foreign { action: declared.action.clone(), params, result: declared.result });
        program.foreign_offsets.push(declared.position.0);
        let args = self.function.builder.function.params()[Function::IMPLICIT_PARAMS..].to_vec();
        let position = declared.position;
        let result = self.emit_at(position, Op::Foreign(id), &args);
        self.return_value(result);
    }
}

impl Linker<'_> {
    /// Strips the declarations of globals that the program defines itself, which shows only once all of it is read.
    pub(super) fn strip_declared_globals(&self, module: ModuleId, statements: &mut Vec<Stmt>) {
        for declared in self.graph.modules[module].interface.foreign.iter().filter(|it| it.may_be_global) {
            if self.graph.files.sources().iter().any(|source| defines_global(source, &declared.name)) {
                let span = |statement: &Stmt| Some(statement.as_decl()?.as_fn_decl()?.function.span);
                statements.retain(|statement| span(statement) != Some(declared.span));
            }
        }
    }
}

/// Goes by the text, and errs towards C, where a missing symbol is a build error with a hint.
fn defines_global(source: &Source, name: &str) -> bool {
    let text = &source.text;
    let is_own = !source.path.contains("node_modules/") && std::path::Path::new(&source.path).extension().is_some();
    let is_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$');
    let has_alias = is_own && ["globalThis", "global ", "global)", "global;"].iter().any(|word| text.contains(word));
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        if before.ends_with(is_word) || after.starts_with(is_word) {
            return false;
        }
        let next = after.trim_start_matches(['"', '\'', ']', ')', ' ', '?', '|']);
        let is_assigned = before.ends_with(['.', '"', '\'']) && next.starts_with('=') && !next.starts_with("==");
        let statement = before.rsplit(';').next().unwrap_or(before);
        let is_defined = ["assign(global", "defineProperty(global", "defineProperties(global", "Reflect.set(global"]
            .iter()
            .any(|call| statement.contains(call));
        is_assigned && (has_alias || before.ends_with("globalThis.") || before.ends_with("global."))
            || is_own && is_defined && (!after.starts_with('(') || before.trim_end().ends_with(['{', ',']))
    })
}

/// Empties the exported functions that nothing imports, so that their symbols need not exist even at `-O0`.
pub fn drop_unused_foreign(program: &mut Program) {
    if program.foreign.is_empty() {
        return;
    }
    let calls_c = |function: &Function| function.body().any(|value| matches!(function.op(value), Op::Foreign(_)));
    let wrappers: FxHashSet<FuncId> =
        program.functions.iter().filter(|(_, it)| calls_c(it)).map(|(id, _)| id).collect();
    let (mut loaded, mut homes) = (FxHashSet::default(), FxHashMap::default());
    for function in program.functions.values() {
        let mut uses = None;
        for value in function.body() {
            match (function.op(value), function.args(value).first().map(|&stored| (stored, function.op(stored)))) {
                (Op::LoadGlobal { global, .. }, _) => _ = loaded.insert(global),
                (Op::StoreGlobal(global), Some((stored, Op::Closure(id))))
                    if wrappers.contains(&id) && uses.get_or_insert_with(|| function.use_counts())[stored] == 1 =>
                {
                    homes.insert(id, global);
                }
                _ => {}
            }
        }
    }
    for (id, _) in homes.into_iter().filter(|(_, global)| !loaded.contains(global)) {
        let Function { name, kind, .. } = program.functions[id];
        program.functions[id] = Function::new(name, kind, 0);
    }
}
