//! Finds the modules that code asks for while it runs, and whether it awaits at the top.

use swc_core::atoms::Atom;
use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{
    ArrowExpr, AwaitExpr, BinExpr, BinaryOp, BindingIdent, CallExpr, Callee, CondExpr, Constructor, Expr, ExprOrSpread,
    FnDecl, ForOfStmt, Function, IfStmt, Module, OptCall, Stmt, SwitchStmt, TryStmt, UsingDecl,
};
use swc_core::ecma::visit::{Visit, VisitWith, noop_visit_type};

use super::queries::{is_named, literal_text};
use super::uses::builtin_specifier;

pub struct Request {
    pub specifier: Specifier,
    pub position: BytePos,
    pub need: Need,
}

pub enum Specifier {
    Literal(String),
    /// The fixed pieces of a template or a sum. Anything may stand between two of them.
    Pattern(Vec<String>),
}

#[derive(Clone, PartialEq)]
pub enum Need {
    Import,
    /// `export ... from`.
    Reexport,
    /// An import whose names no code uses. They may be types.
    UnusedImport(Vec<Atom>),
    Require(Certainty),
    DynamicImport(Certainty),
}

/// How sure it is that a program needs a module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The program may expect loading it to fail.
    Tried,
    Possible,
    Certain,
}

#[derive(Default)]
pub struct Scan {
    pub requests: Vec<Request>,
    pub awaits: bool,
    /// Some `require` is the program's own, as in a bundle.
    declares_require: bool,
    in_function: bool,
    in_branch: bool,
    in_try: bool,
}

pub fn scan(statements: &[Stmt], is_es_module: bool) -> Scan {
    let mut scan = Scan::default();
    statements.visit_with(&mut scan);
    if scan.declares_require || is_es_module {
        let is_computed =
            |it: &Request| matches!(&it.specifier, Specifier::Pattern(pieces) if !pieces[0].starts_with('.'));
        scan.requests.retain(|it| !matches!(it.need, Need::Require(_)) || !is_computed(it));
        for request in &mut scan.requests {
            if let Need::Require(certainty) = &mut request.need {
                *certainty = Certainty::Tried;
            }
        }
    }
    scan
}

pub fn awaits(module: &Module) -> bool {
    let mut scan = Scan::default();
    module.visit_with(&mut scan);
    scan.awaits
}

/// Adds to the last piece what is fixed, and starts another after what is not.
fn add_pieces(expression: &Expr, pieces: &mut Vec<String>) {
    let extend =
        |pieces: &mut Vec<String>, text: &str| pieces.last_mut().into_iter().for_each(|last| last.push_str(text));
    match (literal_text(expression), expression.unwrap_parens()) {
        (Some(text), _) => extend(pieces, text),
        (None, Expr::Tpl(template)) => {
            for (index, quasi) in template.quasis.iter().enumerate() {
                extend(pieces, quasi.cooked.as_ref().and_then(|text| text.as_str()).unwrap_or_default());
                template.exprs.get(index).into_iter().for_each(|part| add_pieces(part, pieces));
            }
        }
        (None, Expr::Bin(sum)) if sum.op == BinaryOp::Add => {
            add_pieces(&sum.left, pieces);
            add_pieces(&sum.right, pieces);
        }
        (None, _) => pieces.push(String::new()),
    }
}

impl Scan {
    fn request(&mut self, argument: &Expr, need: Need) {
        if let Expr::Cond(choice) = argument.unwrap_parens() {
            let need = if let Need::Require(certainty) = need {
                Need::Require(certainty.min(Certainty::Possible))
            } else {
                need
            };
            self.request(&choice.cons, need.clone());
            return self.request(&choice.alt, need);
        }
        let mut pieces = vec![String::new()];
        add_pieces(argument, &mut pieces);
        let specifier =
            if pieces.len() == 1 { Specifier::Literal(pieces.remove(0)) } else { Specifier::Pattern(pieces) };
        self.requests.push(Request { specifier, position: argument.span_lo(), need });
    }

    fn request_builtin(&mut self, callee: &Expr, args: &[ExprOrSpread]) {
        if let Some(specifier) = builtin_specifier(callee, args).map(Specifier::Literal) {
            self.requests.push(Request {
                specifier,
                position: args[0].span_lo(),
                need: Need::Require(Certainty::Tried),
            });
        }
    }

    fn certainty(&self) -> Certainty {
        match self {
            Self { in_try: true, .. } => Certainty::Tried,
            Self { in_function: false, in_branch: false, .. } => Certainty::Certain,
            _ => Certainty::Possible,
        }
    }

    fn within(&mut self, flag: fn(&mut Self) -> &mut bool, node: &impl VisitWith<Self>) {
        let outer = std::mem::replace(flag(self), true);
        node.visit_children_with(self);
        *flag(self) = outer;
    }
}

impl Visit for Scan {
    noop_visit_type!();

    fn visit_call_expr(&mut self, call: &CallExpr) {
        let is_member = |callee: &Expr, object: &str, name: &str| {
            callee.as_member().is_some_and(|member| is_named(&member.obj, object) && member.prop.is_ident_with(name))
        };
        let need = match &call.callee {
            Callee::Import(_) => Some(Need::DynamicImport(self.certainty().min(Certainty::Possible))),
            Callee::Expr(callee) if is_named(callee, "require") => Some(Need::Require(self.certainty())),
            // Bundlers rename it "__require" in their ES modules.
            Callee::Expr(callee)
                if is_member(callee, "module", "require")
                    || is_member(callee, "require", "resolve")
                    || is_named(callee, "__require") =>
            {
                call.args.first().and_then(|it| literal_text(&it.expr)).map(|_| Need::Require(Certainty::Tried))
            }
            Callee::Expr(_) | Callee::Super(_) => None,
        };
        if let (Some(need), Some(argument)) = (need, call.args.first()) {
            self.request(&argument.expr, need);
        }
        if let Some(callee) = call.callee.as_expr() {
            self.request_builtin(callee, &call.args);
        }
        call.visit_children_with(self);
    }

    fn visit_opt_call(&mut self, call: &OptCall) {
        self.request_builtin(&call.callee, &call.args);
        call.visit_children_with(self);
    }

    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.declares_require |= name.sym == "require";
    }

    fn visit_fn_decl(&mut self, function: &FnDecl) {
        self.declares_require |= function.ident.sym == "require";
        function.visit_children_with(self);
    }

    fn visit_function(&mut self, node: &Function) {
        self.within(|scan| &mut scan.in_function, node);
    }

    fn visit_arrow_expr(&mut self, node: &ArrowExpr) {
        self.within(|scan| &mut scan.in_function, node);
    }

    fn visit_constructor(&mut self, node: &Constructor) {
        self.within(|scan| &mut scan.in_function, node);
    }

    fn visit_if_stmt(&mut self, node: &IfStmt) {
        self.within(|scan| &mut scan.in_branch, node);
    }

    fn visit_switch_stmt(&mut self, node: &SwitchStmt) {
        self.within(|scan| &mut scan.in_branch, node);
    }

    fn visit_cond_expr(&mut self, node: &CondExpr) {
        self.within(|scan| &mut scan.in_branch, node);
    }

    fn visit_bin_expr(&mut self, node: &BinExpr) {
        self.within(|scan| &mut scan.in_branch, node);
    }

    fn visit_try_stmt(&mut self, node: &TryStmt) {
        self.within(|scan| &mut scan.in_try, node);
    }

    fn visit_await_expr(&mut self, node: &AwaitExpr) {
        self.awaits |= !self.in_function;
        node.visit_children_with(self);
    }

    fn visit_for_of_stmt(&mut self, node: &ForOfStmt) {
        self.awaits |= node.is_await && !self.in_function;
        node.visit_children_with(self);
    }

    fn visit_using_decl(&mut self, node: &UsingDecl) {
        self.awaits |= node.is_await && !self.in_function;
        node.visit_children_with(self);
    }
}
