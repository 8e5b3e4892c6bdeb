//! Keeps only those statements of the library that the program can reach.
//!
//! Library files do nothing at import but define things, so a declaration that nothing refers to can go, whatever its
//! value. docs/runtime.md gives the rules.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::ecma::ast::{Decl, Expr, Id, Ident, Prop, PropOrSpread, Stmt};

use super::Linker;
use crate::graph::{Binding, Graph, LibraryFile, ModuleId, Want, constant, property_name};
use crate::syntax::{Import, Root, Uses, declared_names, is_named, mentions_this};

/// Lowering calls into these at any time, so they are kept whole.
const LOADER: &str = "internal/modules/";
/// What an object inherits, which may look at any of its members.
const INHERITED: [&str; 5] = ["hasOwnProperty", "propertyIsEnumerable", "valueOf", "__proto__", "__lookupGetter__"];

#[derive(Default)]
pub struct Selection {
    outlines: BTreeMap<ModuleId, Outline>,
    /// The keys, strings and globals in what is kept.
    pub names: FxHashSet<Atom>,
    pending: Vec<Work>,
    done: FxHashSet<Want>,
}

enum Work {
    Statement(ModuleId, usize),
    Code(ModuleId, Uses),
}

#[derive(Default)]
struct Outline {
    imports: FxHashMap<Id, Import>,
    declared: FxHashMap<Atom, (Id, usize)>,
    /// The statements that finish setting up each variable's value.
    completions: FxHashMap<Atom, Vec<usize>>,
    kept: FxHashSet<usize>,
    /// The statement whose object is the default export, if each of its members can be dropped by itself.
    divisible: Option<usize>,
    kept_members: FxHashSet<usize>,
}

fn root_of(expression: &Expr) -> Option<&Ident> {
    match expression.unwrap_parens() {
        Expr::Member(member) => root_of(&member.obj),
        other => other.as_ident(),
    }
}

/// The variable in `a.b = c`, `Object.assign(a, b)` or `defineSomething(a)`.
fn changed_variable(expression: &Expr) -> Option<&Ident> {
    if let Some(assignment) = expression.as_assign() {
        return root_of(&assignment.left.as_simple()?.as_member()?.obj);
    }
    let call = expression.as_call()?;
    let callee = call.callee.as_expr()?;
    let changes = callee.as_ident().is_some_and(|name| name.sym.starts_with("define"))
        || callee.as_member().is_some_and(|it| {
            is_named(&it.obj, "Object")
                && !["create", "keys", "entries", "values"].iter().any(|name| it.prop.is_ident_with(name))
        });
    root_of(&call.args.first().filter(|_| changes)?.expr)
}

/// Whether it declares something new, which no other name can lead to.
fn makes_object(statement: &Stmt) -> bool {
    matches!(statement.as_decl(), Some(Decl::Class(_) | Decl::Fn(_)))
        || matches!(constant(statement), Some((_, Expr::Object(_) | Expr::Fn(_) | Expr::Arrow(_) | Expr::Class(_))))
}

impl Outline {
    /// Also returns the statements that run whenever the module does.
    fn new(graph: &Graph, module: ModuleId) -> (Self, Vec<usize>) {
        let it = &graph.modules[module];
        let statements = it.code.as_ref().map_or(&[][..], |(statements, _)| statements);
        let imports = it.interface.imports.iter().map(|(local, import)| (local.to_id(), import.clone())).collect();
        let mut outline = Self { imports, ..Self::default() };
        for (index, statement) in statements.iter().enumerate() {
            let names = statement.as_decl().into_iter().flat_map(declared_names);
            outline.declared.extend(names.map(|name| (name.sym.clone(), (name.to_id(), index))));
        }
        if graph.library_file(module).is_some_and(|file| file.path().starts_with(LOADER)) {
            return (outline, (0..statements.len()).collect());
        }
        let mut always = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            let value = constant(statement).map(|(_, value)| value);
            let expression = statement.as_expr().map(|it| &*it.expr).or(value);
            let is_own =
                |name: &&Ident| outline.declared.get(&name.sym).is_some_and(|it| makes_object(&statements[it.1]));
            let subjects: Vec<&Ident> = match (expression.and_then(changed_variable), statement.as_decl()) {
                (Some(subject), _) if is_own(&subject) => vec![subject],
                (None, Some(Decl::Class(it))) if !it.class.body.iter().any(|member| member.is_static_block()) => vec![],
                // The function in "const a = f(b)" may change `b`.
                (None, Some(Decl::Fn(_) | Decl::Var(_))) => {
                    let arguments = value.and_then(Expr::as_call).into_iter().flat_map(|call| &call.args);
                    arguments.filter_map(|argument| argument.expr.as_ident()).filter(is_own).collect()
                }
                _ => {
                    always.push(index);
                    continue;
                }
            };
            subjects.iter().for_each(|name| outline.completions.entry(name.sym.clone()).or_default().push(index));
        }
        let is_own_default = matches!(graph.resolve_export(module, &"default".into()), Ok(Binding::Variable(owner, _)) if owner == module);
        let literal = graph.default_literal(module).filter(|(_, literal)| is_own_default && !mentions_this(*literal));
        outline.divisible = literal.map(|(index, _)| index);
        (outline, always)
    }
}

impl Linker<'_> {
    /// Follows what is wanted of these library modules, and says whether there was anything new.
    pub(super) fn select(&mut self, modules: &[ModuleId]) -> bool {
        let known = self.selection.outlines.len();
        modules.iter().for_each(|&module| self.start_selecting(module));
        let mut is_new = self.selection.outlines.len() > known;
        loop {
            if let Some(work) = self.selection.pending.pop() {
                match work {
                    Work::Statement(module, index) => self.keep_statement(module, index),
                    Work::Code(module, uses) => self.follow_uses(module, uses),
                }
            } else if let Some(want) = self.graph.wants.pop() {
                if !self.bodies.contains_key(&want.module) && self.selection.done.insert(want.clone()) {
                    self.keep_variable(want);
                    is_new = true;
                }
            } else {
                return is_new;
            }
        }
    }

    fn start_selecting(&mut self, module: ModuleId) {
        if !self.selection.outlines.contains_key(&module) {
            let (outline, always) = Outline::new(self.graph, module);
            self.selection.outlines.insert(module, outline);
            self.selection.pending.extend(always.into_iter().map(|index| Work::Statement(module, index)));
            self.open_loaded_namespaces(module);
        }
    }

    fn keep_statement(&mut self, module: ModuleId, index: usize) {
        let Selection { outlines, pending, .. } = &mut self.selection;
        let (Some(outline), Some((statements, _))) = (outlines.get_mut(&module), &self.graph.modules[module].code)
        else {
            return;
        };
        if !outline.kept.insert(index) {
            return;
        }
        for name in statements[index].as_decl().into_iter().flat_map(declared_names) {
            let completions = outline.completions.get(&name.sym).into_iter().flatten();
            pending.extend(completions.map(|&other| Work::Statement(module, other)));
        }
        let is_alias = matches!(constant(&statements[index]), Some((name, Expr::Ident(_))) if name == "default");
        if outline.divisible != Some(index) && !is_alias {
            pending.push(Work::Code(module, Uses::in_code(&statements[index])));
        }
    }

    fn keep_variable(&mut self, Want { module, variable, members }: Want) {
        self.start_selecting(module);
        let Selection { outlines, pending, names, .. } = &mut self.selection;
        let (Some(outline), Some((statements, _))) = (outlines.get_mut(&module), &self.graph.modules[module].code)
        else {
            return;
        };
        let Some(&(_, index)) = outline.declared.get(&variable) else { return };
        pending.push(Work::Statement(module, index));
        let mut passed_on = Vec::new();
        match constant(&statements[index]) {
            Some((name, Expr::Ident(other))) if name == "default" => passed_on.push((other.to_id(), members)),
            Some((_, Expr::Object(literal))) if outline.divisible == Some(index) => {
                let wanted = members.split_first().filter(|(first, _)| !INHERITED.contains(&&***first));
                for (position, property) in literal.props.iter().enumerate() {
                    let name = property_name(property);
                    if name.as_ref().zip(wanted).is_some_and(|(name, (first, _))| name != first) {
                        continue;
                    }
                    let is_first = outline.kept_members.insert(position);
                    match held_variable(property).filter(|_| name.is_some()) {
                        Some(held) => passed_on.push((held.to_id(), wanted.map_or(Vec::new(), |it| it.1.to_vec()))),
                        None => pending.extend(is_first.then(|| Work::Code(module, Uses::in_code(property)))),
                    }
                    names.extend(name);
                }
            }
            _ => {}
        }
        passed_on.into_iter().for_each(|(id, members)| self.follow_name(module, &id, members, false));
    }

    fn follow_uses(&mut self, module: ModuleId, uses: Uses) {
        for (root, found) in &uses.of {
            match root {
                Root::Required(specifier) => {
                    if let Some(&target) = self.graph.modules[module].required.get(specifier) {
                        self.graph.want_export(target, &"default".into());
                    }
                }
                Root::Variable(id) if uses.bindings.contains_key(id) && !self.is_top_level(module, id) => {}
                Root::Variable(id) => found.iter().for_each(|it| {
                    self.follow_name(module, id, it.path.iter().map(|(name, _)| name.clone()).collect(), it.is_plain)
                }),
            }
        }
        // A variable that is only assigned must still be declared.
        for id in uses.bindings.keys() {
            if self.is_top_level(module, id) {
                self.follow_name(module, id, vec![Atom::default()], false);
            }
        }
        self.selection.names.extend(uses.names);
    }

    fn is_top_level(&self, module: ModuleId, id: &Id) -> bool {
        self.selection.outlines[&module].declared.get(&id.0).is_some_and(|(declared, _)| declared == id)
    }

    fn follow_name(&mut self, module: ModuleId, id: &Id, mut members: Vec<Atom>, is_plain: bool) {
        if self.is_top_level(module, id) {
            return self.graph.wants.push(Want { module, variable: id.0.clone(), members });
        }
        let Some(import) = self.selection.outlines[&module].imports.get(id).cloned() else {
            let name = if id.0 == "globalThis" { members.first().unwrap_or(&id.0) } else { &id.0 };
            self.selection.names.insert(id.0.clone());
            return self.link_global(module, name);
        };
        let Some(&target) = self.graph.modules[module].imported.get(&import.specifier) else { return };
        let is_named = is_plain && members.first().is_some_and(|name| self.graph.resolve_export(target, name).is_ok());
        let Some(export) = import.name.or_else(|| is_named.then(|| members.remove(0))) else {
            self.namespace(target);
            return;
        };
        if let Ok(Binding::Namespace(inner)) = self.graph.resolve_export(target, &export) {
            self.namespace(inner);
        }
        self.graph.want_members(target, &export, members);
    }

    /// Adds each file of `additions/` whose names all occur.
    pub(super) fn link_additions(&mut self) {
        for (file, mut names) in LibraryFile::additions() {
            let occurs = |name: &str| {
                self.program.strings.find(name).is_some() || self.selection.names.contains(&Atom::from(name))
            };
            if names.all(|choices| choices.split(',').any(occurs)) {
                self.add_to_prelude(file.path());
            }
        }
    }

    pub(super) fn drop_unselected(&mut self, module: ModuleId, statements: &mut Vec<Stmt>) {
        let outline = &self.selection.outlines[&module];
        if let Some(declaration) = outline.divisible.and_then(|index| statements[index].as_mut_decl()?.as_mut_var())
            && let Some(Expr::Object(literal)) = declaration.decls[0].init.as_deref_mut().map(Expr::unwrap_parens_mut)
        {
            retain_listed(&mut literal.props, &outline.kept_members);
        }
        retain_listed(statements, &outline.kept);
    }
}

fn held_variable(property: &PropOrSpread) -> Option<&Ident> {
    match &**property.as_prop()? {
        Prop::Shorthand(name) => Some(name),
        Prop::KeyValue(it) => it.value.as_ident(),
        Prop::Assign(_) | Prop::Getter(_) | Prop::Setter(_) | Prop::Method(_) => None,
    }
}

fn retain_listed<T>(items: &mut Vec<T>, indices: &FxHashSet<usize>) {
    let mut next = 0..;
    items.retain(|_| next.next().is_some_and(|index| indices.contains(&index)));
}
