//! The names that an ES module sees in a CommonJS one: as in Node, those that the source plainly assigns.

use std::collections::BTreeSet;

use swc_core::atoms::Atom;
use swc_core::ecma::ast::{
    AssignExpr, CallExpr, Expr, MemberExpr, MemberProp, Prop, PropName, PropOrSpread, Stmt, VarDeclarator,
};
use swc_core::ecma::visit::{Visit, VisitWith, noop_visit_type};

use super::queries::{is_named, literal_text};

#[derive(Default)]
pub struct CommonJsExports {
    pub names: BTreeSet<Atom>,
    /// The specifiers of the modules whose names it passes on.
    pub passed_on: Vec<String>,
    /// The variables that hold a required module.
    required: Vec<(Atom, String)>,
}

impl CommonJsExports {
    pub fn of(statements: &[Stmt]) -> Self {
        let mut exports = Self::default();
        statements.visit_with(&mut exports);
        exports
    }

    fn assign_whole(&mut self, value: &Expr) {
        self.passed_on.extend(required(value));
        for property in value.as_object().into_iter().flat_map(|object| &object.props) {
            let key = match property {
                PropOrSpread::Spread(spread) => {
                    self.passed_on.extend(required(&spread.expr));
                    continue;
                }
                PropOrSpread::Prop(property) => match &**property {
                    Prop::Shorthand(name) => &PropName::Ident(name.clone().into()),
                    Prop::KeyValue(it) => &it.key,
                    Prop::Method(it) => &it.key,
                    Prop::Getter(_) | Prop::Setter(_) | Prop::Assign(_) => continue,
                },
            };
            self.names.extend(key.as_ident().map(|name| name.sym.clone()));
            self.names.extend(key.as_str().and_then(|name| name.value.as_atom().cloned()));
        }
    }
}

fn is_module_exports(member: &MemberExpr) -> bool {
    is_named(&member.obj, "module") && member.prop.is_ident_with("exports")
}

fn is_exports(expression: &Expr) -> bool {
    is_named(expression, "exports") || expression.as_member().is_some_and(is_module_exports)
}

fn required(expression: &Expr) -> Option<String> {
    let call = expression.as_call().filter(|call| call.callee.as_expr().is_some_and(|it| is_named(it, "require")))?;
    literal_text(&call.args.first()?.expr).map(str::to_owned)
}

impl Visit for CommonJsExports {
    noop_visit_type!();

    fn visit_assign_expr(&mut self, assignment: &AssignExpr) {
        match assignment.left.as_simple().and_then(|target| target.as_member()) {
            Some(member) if is_module_exports(member) => self.assign_whole(&assignment.right),
            Some(member) if is_exports(&member.obj) => self.names.extend(match &member.prop {
                MemberProp::Ident(name) => Some(name.sym.clone()),
                MemberProp::Computed(key) => literal_text(&key.expr).map(Atom::from),
                MemberProp::PrivateName(_) => None,
            }),
            _ => {}
        }
        assignment.visit_children_with(self);
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        let name = declarator.name.as_ident().map(|name| name.sym.clone());
        self.required.extend(name.zip(declarator.init.as_deref().and_then(required)));
        declarator.visit_children_with(self);
    }

    fn visit_call_expr(&mut self, call: &CallExpr) {
        let callee = call.callee.as_expr().map(|callee| &**callee);
        let name = match callee {
            Some(Expr::Ident(ident)) => &*ident.sym,
            Some(Expr::Member(MemberExpr { prop: MemberProp::Ident(name), .. })) => &*name.sym,
            _ => "",
        };
        match (name, &call.args[..]) {
            ("defineProperty", [target, key, _]) if is_exports(&target.expr) => {
                self.names.extend(literal_text(&key.expr).map(Atom::from));
            }
            ("__exportStar" | "__export", [source, ..]) => self.passed_on.extend(required(&source.expr)),
            // Babel's "Object.keys(_module).forEach(...)", for "export *".
            ("forEach", [_]) => {
                let keys = callee.and_then(Expr::as_member).and_then(|member| member.obj.as_call());
                let source = keys.and_then(|keys| keys.args.first()?.expr.as_ident());
                let known = self.required.iter().find(|(name, _)| source.is_some_and(|source| source.sym == *name));
                self.passed_on.extend(known.map(|(_, specifier)| specifier.clone()));
            }
            _ => {}
        }
        call.visit_children_with(self);
    }
}
