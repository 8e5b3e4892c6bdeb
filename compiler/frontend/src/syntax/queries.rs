//! Questions about pieces of syntax.

use rustc_hash::FxHashSet;
use swc_core::atoms::Atom;
use swc_core::ecma::ast::{
    BindingIdent, CallExpr, Constructor, Decl, Expr, Function, Ident, Lit, MemberExpr, MemberProp, ObjectPatProp, Pat,
    PropName, SimpleAssignTarget, Stmt, ThisExpr, UnaryExpr, UnaryOp, UpdateExpr,
};
use swc_core::ecma::visit::{Visit, VisitWith, noop_visit_type};

/// The names that a pattern declares.
pub fn bound_names(pattern: &Pat) -> Vec<&Ident> {
    fn add<'a>(pattern: &'a Pat, names: &mut Vec<&'a Ident>) {
        match pattern {
            Pat::Ident(name) => names.push(name),
            Pat::Array(array) => array.elems.iter().flatten().for_each(|element| add(element, names)),
            Pat::Rest(rest) => add(&rest.arg, names),
            Pat::Assign(with_default) => add(&with_default.left, names),
            Pat::Object(object) => object.props.iter().for_each(|property| match property {
                ObjectPatProp::KeyValue(it) => add(&it.value, names),
                ObjectPatProp::Assign(it) => names.push(&it.key),
                ObjectPatProp::Rest(rest) => add(&rest.arg, names),
            }),
            Pat::Invalid(_) | Pat::Expr(_) => {}
        }
    }
    let mut names = Vec::new();
    add(pattern, &mut names);
    names
}

pub fn declared_names(declaration: &Decl) -> Vec<&Ident> {
    let declarators = match declaration {
        Decl::Class(class) => return vec![&class.ident],
        Decl::Fn(function) => return vec![&function.ident],
        Decl::Var(var) => &var.decls,
        Decl::Using(using) => &using.decls,
        Decl::TsInterface(_) | Decl::TsTypeAlias(_) | Decl::TsEnum(_) | Decl::TsModule(_) => return Vec::new(),
    };
    declarators.iter().flat_map(|declarator| bound_names(&declarator.name)).collect()
}

/// Whether a pattern has a default or a computed key.
pub fn has_expressions(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(_) | Pat::Invalid(_) => false,
        Pat::Assign(_) | Pat::Expr(_) => true,
        Pat::Array(array) => array.elems.iter().flatten().any(has_expressions),
        Pat::Rest(rest) => has_expressions(&rest.arg),
        Pat::Object(object) => object.props.iter().any(|property| match property {
            ObjectPatProp::KeyValue(it) => it.key.is_computed() || has_expressions(&it.value),
            ObjectPatProp::Assign(it) => it.value.is_some(),
            ObjectPatProp::Rest(rest) => has_expressions(&rest.arg),
        }),
    }
}

pub fn has_use_strict(statements: &[Stmt]) -> bool {
    let mut directives = statements.iter().map_while(|statement| statement.as_expr()?.expr.as_lit()?.as_str());
    directives.any(|directive| matches!(directive.raw.as_deref(), Some("'use strict'" | "\"use strict\"")))
}

/// The text of a string, or of a template with nothing to fill in.
pub fn literal_text(expression: &Expr) -> Option<&str> {
    match expression.unwrap_parens() {
        Expr::Lit(Lit::Str(text)) => text.value.as_str(),
        Expr::Tpl(template) if template.exprs.is_empty() => template.quasis.first()?.cooked.as_ref()?.as_str(),
        _ => None,
    }
}

/// Whether a key is this name, and is not computed.
pub fn is_key(key: &PropName, name: &str) -> bool {
    key.as_ident().is_some_and(|key| key.sym == name) || key.as_str().is_some_and(|key| key.value == name)
}

pub fn is_named(expression: &Expr, name: &str) -> bool {
    expression.as_ident().is_some_and(|ident| ident.sym == name)
}

pub struct ThisFinder(bool);

impl Visit for ThisFinder {
    fn visit_this_expr(&mut self, _: &ThisExpr) {
        self.0 = true;
    }
}

/// Whether code mentions `this`, in itself or in a function inside it.
pub fn mentions_this(code: &impl VisitWith<ThisFinder>) -> bool {
    let mut finder = ThisFinder(false);
    code.visit_with(&mut finder);
    finder.0
}

/// What a function does with its `arguments`.
#[derive(Clone, Copy, Default)]
pub struct ArgumentsUse {
    pub is_used: bool,
    /// It does more than read the length and elements, so an array cannot stand in.
    pub escapes: bool,
    pub may_be_written: bool,
    pub parameter_is_assigned: bool,
}

impl ArgumentsUse {
    pub fn of(params: &[&Pat], body: &[Stmt]) -> Self {
        let mut scan = ArgumentsScan::default();
        params.iter().for_each(|param| param.visit_with(&mut scan));
        body.visit_with(&mut scan);
        if scan.0.is_used {
            let mut written = WrittenNames::default();
            body.visit_with(&mut written);
            scan.0.parameter_is_assigned =
                params.iter().filter_map(|param| param.as_ident()).any(|name| written.0.contains(&name.sym));
        }
        scan.0
    }
}

#[derive(Default)]
struct ArgumentsScan(ArgumentsUse);

impl ArgumentsScan {
    /// An expression that is assigned, deleted or called, so that its object is not just read from.
    fn visit_reference(&mut self, expression: &Expr) {
        match expression.unwrap_parens() {
            Expr::Member(member) => member.visit_children_with(self),
            other => other.visit_with(self),
        }
    }
}

impl Visit for ArgumentsScan {
    noop_visit_type!();

    fn visit_function(&mut self, _: &Function) {}

    fn visit_constructor(&mut self, _: &Constructor) {}

    fn visit_ident(&mut self, ident: &Ident) {
        if ident.sym == "arguments" {
            self.0 = ArgumentsUse { is_used: true, escapes: true, may_be_written: true, ..self.0 };
        }
    }

    fn visit_member_expr(&mut self, member: &MemberExpr) {
        let is_element = match &member.prop {
            MemberProp::Computed(key) => {
                matches!(*key.expr, Expr::Lit(Lit::Num(_)) | Expr::Ident(_) | Expr::Bin(_) | Expr::Update(_))
            }
            other => other.is_ident_with("length"),
        };
        if is_element && is_named(&member.obj, "arguments") {
            self.0.is_used = true;
            member.prop.visit_with(self);
        } else {
            member.visit_children_with(self);
        }
    }

    fn visit_call_expr(&mut self, call: &CallExpr) {
        let Some(callee) = call.callee.as_expr() else { return call.visit_children_with(self) };
        self.visit_reference(callee);
        // "f.apply(this, arguments)" and "slice.call(arguments)" only copy it.
        let method =
            |expression: &Expr, name: &str| expression.as_member().is_some_and(|it| it.prop.is_ident_with(name));
        let slices = |it: &MemberExpr| method(&it.obj, "slice") || is_named(&it.obj, "slice");
        let copies = method(callee, "apply") || method(callee, "call") && callee.as_member().is_some_and(slices);
        for (position, argument) in call.args.iter().enumerate() {
            let is_copied = argument.spread.is_some() || copies && position == usize::from(method(callee, "apply"));
            if is_copied && is_named(&argument.expr, "arguments") {
                (self.0.is_used, self.0.escapes) = (true, true);
            } else {
                argument.visit_with(self);
            }
        }
    }

    fn visit_simple_assign_target(&mut self, target: &SimpleAssignTarget) {
        match target {
            SimpleAssignTarget::Member(member) => member.visit_children_with(self),
            SimpleAssignTarget::Paren(inner) => self.visit_reference(&inner.expr),
            _ => target.visit_children_with(self),
        }
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Expr(target) => self.visit_reference(target),
            _ => pattern.visit_children_with(self),
        }
    }

    fn visit_update_expr(&mut self, update: &UpdateExpr) {
        self.visit_reference(&update.arg);
    }

    fn visit_unary_expr(&mut self, unary: &UnaryExpr) {
        if unary.op == UnaryOp::Delete { self.visit_reference(&unary.arg) } else { unary.arg.visit_with(self) }
    }
}

/// Every name that is assigned or declared, at any depth.
#[derive(Default)]
struct WrittenNames(FxHashSet<Atom>);

impl WrittenNames {
    fn add(&mut self, target: &Expr) {
        self.0.extend(target.unwrap_parens().as_ident().map(|ident| ident.sym.clone()));
    }
}

impl Visit for WrittenNames {
    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.0.insert(name.sym.clone());
    }

    fn visit_decl(&mut self, declaration: &Decl) {
        self.0.extend(declaration.as_fn_decl().map(|function| function.ident.sym.clone()));
        declaration.visit_children_with(self);
    }

    fn visit_update_expr(&mut self, update: &UpdateExpr) {
        self.add(&update.arg);
        update.visit_children_with(self);
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        pattern.as_expr().into_iter().for_each(|target| self.add(target));
        pattern.visit_children_with(self);
    }

    fn visit_simple_assign_target(&mut self, target: &SimpleAssignTarget) {
        target.as_paren().into_iter().for_each(|inner| self.add(&inner.expr));
        target.visit_children_with(self);
    }
}
