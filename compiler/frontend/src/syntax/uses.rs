//! How code uses each variable and each required module: as a whole, or only by the names of some members.
//!
//! JavaScript has not been through swc's resolver, so there all the variables of one name count as one.

use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::{Span, Spanned};
use swc_core::ecma::ast::{
    BinExpr, BinaryOp, BindingIdent, CallExpr, ClassDecl, ClassExpr, CondExpr, Expr, ExprOrSpread, FnDecl, FnExpr, Id,
    Ident, IdentName, IfStmt, MemberExpr, MemberProp, ObjectPatProp, OptChainBase, Pat, PropName, SimpleAssignTarget,
    Str, UnaryExpr, UnaryOp, VarDeclarator,
};
use swc_core::ecma::visit::{Visit, VisitWith, noop_visit_type};

use super::queries::{is_named, literal_text};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Root {
    Variable(Id),
    /// A call that loads the module of this specifier.
    Required(String),
}

#[derive(Clone, PartialEq)]
pub enum Role {
    Read,
    /// The code is ready for it to be missing, or supplies it.
    Tested,
    /// With one argument.
    Called(Span),
    /// It is the first value of this variable.
    Stored(Id),
}

/// A member's name, with the place of the expression or the key that reads it.
pub type Step = (Atom, Span);

pub struct Use {
    pub path: Vec<Step>,
    pub role: Role,
    /// No pattern and no `?.` leads to it.
    pub is_plain: bool,
}

#[derive(Default)]
pub struct Uses {
    pub of: FxHashMap<Root, Vec<Use>>,
    /// How often each variable is declared or assigned.
    pub bindings: FxHashMap<Id, usize>,
    /// Keys, strings and declared names.
    pub names: FxHashSet<Atom>,
    /// `require` is passed on, or called with more than a literal.
    pub requires_anything: bool,
}

pub fn key_name(key: &PropName) -> Option<Atom> {
    key.as_ident().map(|name| name.sym.clone()).or_else(|| key.as_str()?.value.as_atom().cloned())
}

pub fn member_name(member: &MemberExpr) -> Option<Atom> {
    match &member.prop {
        MemberProp::Ident(name) => Some(name.sym.clone()),
        MemberProp::Computed(key) => literal_text(&key.expr).map(Atom::from),
        MemberProp::PrivateName(_) => None,
    }
}

/// The specifier that `process.getBuiltinModule("name")` stands for.
pub fn builtin_specifier(callee: &Expr, args: &[ExprOrSpread]) -> Option<String> {
    let member = callee.as_member().or_else(|| callee.as_opt_chain()?.base.as_member())?;
    let name = literal_text(&args.first().filter(|_| member.prop.is_ident_with("getBuiltinModule"))?.expr)?;
    Some(format!("node:{}", name.trim_start_matches("node:")))
}

fn required_specifier(callee: &Expr, args: &[ExprOrSpread]) -> Option<String> {
    let is_require = is_named(callee, "require") || is_named(callee, "__require");
    let is_method =
        callee.as_member().is_some_and(|it| is_named(&it.obj, "module") && it.prop.is_ident_with("require"));
    match args {
        [only] if is_require || is_method => literal_text(&only.expr).map(str::to_owned),
        _ => builtin_specifier(callee, args),
    }
}

#[derive(Clone)]
struct Chain {
    root: Root,
    path: Vec<Step>,
    is_plain: bool,
    /// The length of the path before its last `?.`.
    optional_after: usize,
}

impl Chain {
    fn of(expression: &Expr) -> Option<Self> {
        let start = |root| Self { root, path: Vec::new(), is_plain: true, optional_after: 0 };
        match expression {
            Expr::Ident(ident) => Some(start(Root::Variable(ident.to_id()))),
            Expr::Paren(inner) => Self::of(&inner.expr).map(|chain| Self { is_plain: false, ..chain }),
            Expr::Member(member) => Self::of_member(member),
            Expr::Call(call) => required_specifier(call.callee.as_expr()?, &call.args).map(Root::Required).map(start),
            Expr::OptChain(link) => match &*link.base {
                OptChainBase::Call(call) => required_specifier(&call.callee, &call.args).map(Root::Required).map(start),
                OptChainBase::Member(member) => Self::of_member(member).map(|chain| {
                    let optional_after = if link.optional { chain.path.len() - 1 } else { chain.optional_after };
                    Self { is_plain: false, optional_after, ..chain }
                }),
            },
            _ => None,
        }
    }

    fn of_member(member: &MemberExpr) -> Option<Self> {
        let step = (member_name(member)?, member.span);
        let mut chain = Self::of(&member.obj)?;
        chain.path.push(step);
        Some(chain)
    }
}

impl Uses {
    pub fn in_code(code: &(impl VisitWith<Self> + ?Sized)) -> Self {
        let mut uses = Self::default();
        code.visit_with(&mut uses);
        uses
    }

    fn add(&mut self, Chain { root, path, is_plain, optional_after }: Chain, role: Role) {
        let is_require = matches!(&root, Root::Variable((name, _)) if name == "require" || name == "__require");
        self.requires_anything |= is_require && path.is_empty() && role != Role::Tested;
        self.names.extend(path.iter().map(|(name, _)| name.clone()));
        let uses = self.of.entry(root).or_default();
        if optional_after > 0 {
            uses.push(Use { path: path[..optional_after].to_vec(), role: Role::Tested, is_plain });
        }
        uses.push(Use { path, role, is_plain });
    }

    fn visit_as(&mut self, expression: &Expr, role: Role) {
        let Some(chain) = Chain::of(expression) else {
            return match expression {
                Expr::Paren(inner) => self.visit_as(&inner.expr, role),
                Expr::Bin(it) if role == Role::Tested && it.op.may_short_circuit() => {
                    [&it.left, &it.right].into_iter().for_each(|side| self.visit_as(side, Role::Tested));
                }
                Expr::OptChain(link)
                    if link.optional
                        && let OptChainBase::Call(call) = &*link.base =>
                {
                    self.visit_as(&call.callee, Role::Tested);
                    call.args.visit_with(self);
                }
                _ => expression.visit_children_with(self),
            };
        };
        self.add(chain, role);
    }

    fn bind(&mut self, name: &Ident) {
        self.names.insert(name.sym.clone());
        *self.bindings.entry(name.to_id()).or_default() += 1;
    }

    fn destructure(&mut self, chain: Chain, pattern: &Pat) {
        let properties = match pattern {
            Pat::Ident(name) => return self.add(chain, Role::Stored(name.to_id())),
            Pat::Assign(_) => return self.add(chain, Role::Tested),
            Pat::Object(object) if !object.props.is_empty() => &object.props,
            _ => return self.add(chain, Role::Read),
        };
        let to = |step: Step| Chain { path: [&chain.path[..], &[step]].concat(), is_plain: false, ..chain.clone() };
        for property in properties {
            match property {
                ObjectPatProp::Assign(it) => {
                    let role = if it.value.is_some() { Role::Tested } else { Role::Stored(it.key.to_id()) };
                    self.add(to((it.key.sym.clone(), it.key.span)), role);
                }
                ObjectPatProp::KeyValue(it) if let Some(name) = key_name(&it.key) => {
                    self.destructure(to((name, it.key.span())), &it.value);
                }
                ObjectPatProp::KeyValue(_) | ObjectPatProp::Rest(_) => self.add(chain.clone(), Role::Read),
            }
        }
    }
}

impl Visit for Uses {
    noop_visit_type!();

    fn visit_expr(&mut self, expression: &Expr) {
        self.visit_as(expression, Role::Read);
    }

    fn visit_ident(&mut self, ident: &Ident) {
        let root = Root::Variable(ident.to_id());
        self.add(Chain { root, path: Vec::new(), is_plain: true, optional_after: 0 }, Role::Read);
    }

    fn visit_ident_name(&mut self, name: &IdentName) {
        self.names.insert(name.sym.clone());
    }

    fn visit_str(&mut self, text: &Str) {
        self.names.extend(text.value.as_atom().cloned());
    }

    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.bind(name);
    }

    fn visit_fn_decl(&mut self, it: &FnDecl) {
        self.bind(&it.ident);
        it.function.visit_with(self);
    }

    fn visit_fn_expr(&mut self, it: &FnExpr) {
        it.ident.iter().for_each(|name| self.bind(name));
        it.function.visit_with(self);
    }

    fn visit_class_decl(&mut self, it: &ClassDecl) {
        self.bind(&it.ident);
        it.class.visit_with(self);
    }

    fn visit_class_expr(&mut self, it: &ClassExpr) {
        it.ident.iter().for_each(|name| self.bind(name));
        it.class.visit_with(self);
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        declarator.name.visit_with(self);
        match declarator.init.as_deref().and_then(Chain::of) {
            Some(chain) => self.destructure(chain, &declarator.name),
            None => declarator.init.visit_with(self),
        }
    }

    fn visit_simple_assign_target(&mut self, target: &SimpleAssignTarget) {
        match target {
            // "a ??= b" reads it too.
            SimpleAssignTarget::Ident(name) => {
                self.bind(name);
                self.visit_ident(name);
            }
            SimpleAssignTarget::Member(member) if let Some(chain) = Chain::of_member(member) => {
                self.add(chain, Role::Tested);
            }
            _ => target.visit_children_with(self),
        }
    }

    fn visit_call_expr(&mut self, call: &CallExpr) {
        if let Some(callee) = call.callee.as_expr() {
            let has_one = matches!(&call.args[..], [only] if only.spread.is_none());
            self.visit_as(callee, if has_one { Role::Called(call.span) } else { Role::Read });
        }
        call.args.visit_with(self);
    }

    fn visit_unary_expr(&mut self, it: &UnaryExpr) {
        let tests = matches!(it.op, UnaryOp::TypeOf | UnaryOp::Bang | UnaryOp::Delete);
        self.visit_as(&it.arg, if tests { Role::Tested } else { Role::Read });
    }

    fn visit_bin_expr(&mut self, it: &BinExpr) {
        if let (BinaryOp::In, Some(name), Some(mut chain)) = (it.op, literal_text(&it.left), Chain::of(&it.right)) {
            chain.path.push((name.into(), it.span));
            return self.add(Chain { is_plain: false, ..chain }, Role::Tested);
        }
        let compares = matches!(it.op, BinaryOp::EqEq | BinaryOp::EqEqEq | BinaryOp::NotEq | BinaryOp::NotEqEq);
        let role = |is_tested: bool| if is_tested { Role::Tested } else { Role::Read };
        self.visit_as(&it.left, role(compares || it.op.may_short_circuit()));
        self.visit_as(&it.right, role(compares));
    }

    fn visit_cond_expr(&mut self, it: &CondExpr) {
        self.visit_as(&it.test, Role::Tested);
        it.cons.visit_with(self);
        it.alt.visit_with(self);
    }

    fn visit_if_stmt(&mut self, it: &IfStmt) {
        self.visit_as(&it.test, Role::Tested);
        it.cons.visit_with(self);
        it.alt.visit_with(self);
    }
}
