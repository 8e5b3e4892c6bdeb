//! What the program's own modules and its packages ask of the library, and what they ask in vain.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::{BytePos, Span, Spanned};
use swc_core::ecma::ast::{AssignPat, BinExpr, BinaryOp, CallExpr, Expr, Id, ObjectPatProp, Stmt};
use swc_core::ecma::visit::{VisitMut, VisitMutWith};

use super::Linker;
use super::globals::is_chadscript_global;
use crate::diagnostic::{Code, Severity};
use crate::graph::{LibraryFile, ModuleId, NODE_APIS_HINT, node_members};
use crate::syntax::decorators::build::{call, text};
use crate::syntax::{Export, Role, Root, Step, Uses};

/// Calling it gives a function that throws by the name that it is passed.
pub(super) const STAND_IN: &str = "%standIn";

/// A use of a module, seen through the variables that hold it or its members.
struct Reach<'u> {
    path: Vec<Step>,
    role: &'u Role,
    /// Each of those variables has no other value.
    is_sure: bool,
}

struct Scan<'u> {
    uses: &'u Uses,
    exported: FxHashSet<Atom>,
}

impl<'u> Scan<'u> {
    fn reaches(&self, root: &Root, declarations: usize) -> Vec<Reach<'u>> {
        let is_sure = |root: &Root, declarations: usize| match root {
            Root::Variable(id) => self.uses.bindings.get(id).copied().unwrap_or(0) == declarations,
            Root::Required(_) => true,
        };
        let (mut found, mut seen) = (Vec::new(), FxHashSet::<&Id>::default());
        let mut pending = vec![(root.clone(), Vec::new(), is_sure(root, declarations))];
        while let Some((root, before, was_sure)) = pending.pop() {
            for it in self.uses.of.get(&root).into_iter().flatten() {
                let path = [&before[..], &it.path].concat();
                let mut role = &it.role;
                if let Role::Stored(id) = role {
                    if self.exported.contains(&id.0) || !seen.insert(id) {
                        role = &Role::Read;
                    } else {
                        let alias = Root::Variable(id.clone());
                        pending.push((alias.clone(), path.clone(), was_sure && is_sure(&alias, 1)));
                    }
                }
                found.push(Reach { path, role, is_sure: was_sure });
            }
        }
        found
    }
}

/// One way in which a module holds a module of the library.
struct Holder<'u> {
    specifier: String,
    target: ModuleId,
    /// With none, it holds the namespace.
    export: Option<Atom>,
    reaches: Vec<Reach<'u>>,
}

impl Linker<'_> {
    pub(super) fn note_library_uses(&mut self, module: ModuleId, statements: &mut Vec<Stmt>) {
        let (graph, it) = (&*self.graph, &self.graph.modules[module]);
        let imports = it.interface.imports.iter().filter_map(|(local, import)| {
            let target = *it.imported.get(&import.specifier)?;
            let is_relevant = graph.library_file(target).is_some() || graph.imports_from_library(module, import);
            is_relevant.then(|| (Root::Variable(local.to_id()), import.specifier.clone(), target, import.name.clone()))
        });
        let required = it.required.iter().filter(|(_, target)| graph.library_file(**target).is_some());
        let required = required
            .map(|(text, &target)| (Root::Required(text.clone()), text.clone(), target, Some(Atom::from("default"))));
        let sources: Vec<_> = imports.chain(required).collect();
        if sources.is_empty() && graph.is_package_module(module) {
            return;
        }
        let uses = Uses::in_code(&*statements);
        self.global_members.clear();
        for (root, found) in &uses.of {
            if let Root::Variable((name, _)) = root
                && is_chadscript_global(name)
            {
                let paths = found.iter().map(|it| it.path.iter().map(|(member, _)| member.clone()).collect());
                self.global_members.entry(name.to_string()).or_default().extend(paths);
            }
        }
        let locals = it.interface.exports.values().filter_map(|export| match export {
            Export::Local(name, _) => Some(name.clone()),
            Export::Foreign(_) => None,
        });
        let scan = Scan { uses: &uses, exported: locals.collect() };

        if !graph.is_package_module(module) {
            self.report_lacking_of_process(module, &scan);
        }
        let (mut holders, mut edits) = (Vec::new(), Edits::default());
        for (root, specifier, target, export) in sources {
            let mut reaches = scan.reaches(&root, 0);
            if matches!(root, Root::Required(_)) && (uses.requires_anything || reaches.is_empty()) {
                reaches.push(Reach { path: Vec::new(), role: &Role::Read, is_sure: true });
            }
            let holder = Holder { specifier, target, export, reaches };
            if let (Root::Variable(id), true) =
                (root, holder.reaches.iter().any(|it| *it.role == Role::Tested && it.path.is_empty()))
            {
                self.tested_imports.insert((module, id.0));
            }
            self.want_reached(&holder);
            self.quote_assertions(module, &holder, &mut edits);
            holders.push(holder);
        }
        self.report_lacking_members(module, &holders, &mut edits);
        if !edits.stand_ins.is_empty() || !edits.quotes.is_empty() {
            statements.visit_mut_with(&mut edits);
        }
    }

    /// Lowering does this for a namespace.
    fn want_reached(&mut self, Holder { target, export, reaches, .. }: &Holder) {
        let Some(export) = export else { return };
        for Reach { path, role, .. } in reaches {
            let mut members: Vec<Atom> = path.iter().map(|(name, _)| name.clone()).collect();
            // It must exist, but only the variable's uses say which of its members must.
            members.extend(matches!(role, Role::Stored(_)).then(Atom::default));
            self.graph.want_members(*target, export, members);
        }
    }

    /// The message of `assert(value)` quotes the call.
    fn quote_assertions(&self, module: ModuleId, holder: &Holder, edits: &mut Edits) {
        if !matches!(holder.specifier.trim_start_matches("node:"), "assert" | "assert/strict") {
            return;
        }
        for Reach { path, role, is_sure } in &holder.reaches {
            let mut names = holder.export.iter().chain(path.iter().map(|(name, _)| name));
            if let (Role::Called(span), true) = (role, is_sure)
                && names.all(|name| matches!(&**name, "default" | "strict" | "ok"))
            {
                let source = self.graph.files.text_from(self.graph.modules[module].file, span.lo);
                let first_line = source.get(..(span.hi - span.lo).0 as usize).and_then(|call| call.lines().next());
                edits.quotes.extend(first_line.map(|line| (*span, line.to_owned())));
            }
        }
    }

    fn report_lacking_members(&mut self, module: ModuleId, holders: &[Holder], edits: &mut Edits) {
        let mut places: BTreeMap<(&str, &Atom), Vec<Span>> = BTreeMap::new();
        let mut tested = FxHashSet::default();
        for Holder { specifier, target, export, reaches } in holders {
            let members = match export.as_deref() {
                _ if self.graph.library_file(*target).is_none() => continue,
                None => Some(self.graph.export_names(*target)),
                Some("default") => self.graph.default_members(*target),
                Some(_) => continue,
            };
            let is_lacking = |member: &Atom| {
                members.as_ref().is_some_and(|all| !all.contains(member)) || self.graph.only_refuses(*target, member)
            };
            for Reach { path, role, is_sure } in reaches {
                let Some((member, place)) = path.first().filter(|(member, _)| is_lacking(member)) else { continue };
                let key = (specifier.trim_start_matches("node:"), member);
                if **role == Role::Tested && path.len() == 1 {
                    tested.insert(key);
                } else if *is_sure && node_members(specifier).is_some_and(|mut all| all.any(|it| member == it)) {
                    places.entry(key).or_default().push(*place);
                }
            }
        }
        for ((owner, member), places) in places.into_iter().filter(|(key, _)| !tested.contains(key)) {
            let first = places.iter().map(|place| place.lo).min().unwrap_or_default();
            self.report_lacking(module, first, owner, member);
            edits.stand_ins.extend(places.into_iter().map(|place| (place, format!("{owner}.{member}"))));
        }
    }

    /// The global `process` has what `node:process` exports.
    fn report_lacking_of_process(&mut self, module: ModuleId, scan: &Scan) {
        // Node itself leaves these undefined in most programs.
        const OPTIONAL: [&str; 3] = ["domain", "mainModule", "noProcessWarnings"];
        let imports = &self.graph.modules[module].interface.imports;
        let is_global = |root: &&Root| {
            matches!(root, Root::Variable(id) if id.0 == "process"
                && !scan.uses.bindings.contains_key(id)
                && !imports.iter().any(|(local, _)| local.to_id() == *id))
        };
        let reaches: Vec<Reach> = scan.uses.of.keys().filter(is_global).flat_map(|it| scan.reaches(it, 0)).collect();
        let exports = LibraryFile::public("node:process").map_or("", LibraryFile::text);
        let is_lacking = |member: &str| {
            node_members("process").is_some_and(|mut all| all.any(|it| it == member))
                && !OPTIONAL.contains(&member)
                && !exports.contains(&format!("export const {member}:"))
        };
        let (mut first_places, mut tested) = (BTreeMap::new(), FxHashSet::default());
        for Reach { path, role, is_sure } in &reaches {
            let Some((member, place)) = path.first().filter(|(member, _)| is_lacking(member)) else { continue };
            if **role == Role::Tested && path.len() == 1 {
                tested.insert(member);
            } else if *is_sure {
                let first = first_places.entry(member).or_insert(place.lo);
                *first = place.lo.min(*first);
            }
        }
        for (member, place) in first_places.into_iter().filter(|(member, _)| !tested.contains(member)) {
            self.report_lacking(module, place, "process", member);
        }
    }

    /// An error in the user's own code, and a warning in a package.
    pub(super) fn report_lacking(&mut self, module: ModuleId, position: BytePos, owner: &str, member: &str) {
        let severity = if self.graph.is_package_module(module) { Severity::Warning } else { Severity::Error };
        let message = format!("'{member}' of 'node:{owner}' is not among the members that chad has");
        let diagnostic = self.graph.files.error(Code::Unsupported, position, message);
        (diagnostic.severity, diagnostic.hint) = (severity, NODE_APIS_HINT.into());
    }
}

#[derive(Default)]
struct Edits {
    /// The members that may be missing, with their full names.
    stand_ins: FxHashMap<Span, String>,
    quotes: FxHashMap<Span, String>,
}

impl Edits {
    fn stand_in(&self, place: Span) -> Option<Box<Expr>> {
        self.stand_ins.get(&place).map(|member| call(place, STAND_IN, vec![text(member)]).into())
    }
}

impl VisitMut for Edits {
    fn visit_mut_expr(&mut self, expression: &mut Expr) {
        expression.visit_mut_children_with(self);
        let (span, op) = (expression.span(), BinaryOp::NullishCoalescing);
        // Another module may have supplied it.
        if let Some(right) = self.stand_in(span).filter(|_| expression.is_member() || expression.is_opt_chain()) {
            *expression = BinExpr { span, op, left: std::mem::take(expression).into(), right }.into();
        }
    }

    fn visit_mut_object_pat_prop(&mut self, property: &mut ObjectPatProp) {
        property.visit_mut_children_with(self);
        match property {
            ObjectPatProp::Assign(it) => it.value = it.value.take().or_else(|| self.stand_in(it.key.span)),
            ObjectPatProp::KeyValue(it) => {
                if let Some(right) = self.stand_in(it.key.span()) {
                    *it.value = AssignPat { span: it.key.span(), left: std::mem::take(&mut it.value), right }.into();
                }
            }
            ObjectPatProp::Rest(_) => {}
        }
    }

    fn visit_mut_call_expr(&mut self, it: &mut CallExpr) {
        it.visit_mut_children_with(self);
        if let Some(source) = self.quotes.get(&it.span) {
            it.args.extend([*Expr::undefined(it.span), text(source)].map(Into::into));
        }
    }
}
