//! What Node has, and what the library has of it.

use std::collections::BTreeSet;

use swc_core::atoms::Atom;
use swc_core::ecma::ast::{Expr, ObjectLit, Prop, PropOrSpread, Stmt, VarDeclKind, VarDeclarator};

use super::{Binding, Graph, LibraryFile, ModuleId, Origin};
use crate::syntax::{is_named, key_name};

/// Stands for each of Node's modules that a package asks for and the library lacks.
pub const ABSENT_MODULE: &str = "internal/modules/absent.ts";

/// Each module's name, without `node:`, and its members.
fn node_modules() -> impl Iterator<Item = (&'static str, impl Iterator<Item = &'static str>)> {
    include_str!("node-surface.txt").lines().skip(1).filter_map(|line| {
        let mut words = line.split(' ');
        Some((words.next()?, words))
    })
}

pub fn node_members(specifier: &str) -> Option<impl Iterator<Item = &'static str> + use<>> {
    node_modules().find(|(name, _)| *name == specifier.trim_start_matches("node:")).map(|(_, members)| members)
}

/// The declarator of a statement such as `const name = value`.
pub fn constant(statement: &Stmt) -> Option<(&Atom, &Expr)> {
    let declaration = statement.as_decl()?.as_var().filter(|it| it.kind == VarDeclKind::Const)?;
    let [VarDeclarator { name, init, .. }] = &declaration.decls[..] else { return None };
    Some((&name.as_ident()?.sym, init.as_deref()?.unwrap_parens()))
}

pub fn property_name(property: &PropOrSpread) -> Option<Atom> {
    match &**property.as_prop()? {
        Prop::Shorthand(name) => Some(name.sym.clone()),
        Prop::KeyValue(it) => key_name(&it.key),
        Prop::Method(it) => key_name(&it.key),
        Prop::Getter(it) => key_name(&it.key),
        Prop::Setter(it) => key_name(&it.key),
        Prop::Assign(_) => None,
    }
}

impl Graph {
    pub fn library_file(&self, module: ModuleId) -> Option<LibraryFile> {
        if let Origin::Library(file) = self.modules[module].origin { Some(file) } else { None }
    }

    /// The object literal that is a module's default export, with the index of its statement.
    pub fn default_literal(&self, module: ModuleId) -> Option<(usize, &ObjectLit)> {
        let Ok(Binding::Variable(owner, mut name)) = self.resolve_export(module, &"default".into()) else {
            return None;
        };
        let (statements, _) = self.modules[owner].code.as_ref()?;
        // An alias comes after what it stands for.
        for (index, statement) in statements.iter().enumerate().rev() {
            match constant(statement).filter(|(declared, _)| **declared == name) {
                Some((_, Expr::Object(literal))) => return Some((index, literal)),
                Some((_, Expr::Ident(other))) => name = other.sym.clone(),
                _ => {}
            }
        }
        None
    }

    /// Whether an export is `refusing(name)`, which exists only so that packages can name it.
    pub fn only_refuses(&self, module: ModuleId, export: &Atom) -> bool {
        let Ok(Binding::Variable(owner, name)) = self.resolve_export(module, export) else { return false };
        let statements = self.modules[owner].code.iter().flat_map(|(statements, _)| statements);
        let value = statements.filter_map(constant).find(|(declared, _)| **declared == name);
        value
            .and_then(|(_, value)| value.as_call()?.callee.as_expr())
            .is_some_and(|callee| is_named(callee, "refusing"))
    }

    /// All the members of a library module's default export, if they can be told from its source.
    pub fn default_members(&self, module: ModuleId) -> Option<BTreeSet<Atom>> {
        let mut names: BTreeSet<Atom> =
            self.default_literal(module)?.1.props.iter().map(property_name).collect::<Option<_>>()?;
        names.extend(self.export_names(module));
        Some(names)
    }
}
