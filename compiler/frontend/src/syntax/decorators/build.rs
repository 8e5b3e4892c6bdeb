//! Pieces of syntax for the rewrites.

use swc_core::common::{DUMMY_SP, Span};
use swc_core::ecma::ast::{
    ArrayLit, ArrowExpr, ArrowFunctionBody, AssignExpr, AssignOp, BlockStmt, CallExpr, Callee, ClassMember, Decorator,
    Expr, ExprStmt, Function, FunctionBody, Ident, IdentName, Lit, MemberExpr, MemberProp, Pat, PropName, ReturnStmt,
    StaticBlock, Stmt, ThisExpr,
};

pub fn name(name: &str) -> Expr {
    Ident::new_no_ctxt(name.into(), DUMMY_SP).into()
}

pub fn text(text: &str) -> Expr {
    Lit::Str(text.into()).into()
}

pub fn number(number: usize) -> Expr {
    Lit::Num(number.into()).into()
}

pub fn boolean(value: bool) -> Expr {
    Lit::Bool(value.into()).into()
}

pub fn this() -> Expr {
    ThisExpr { span: DUMMY_SP }.into()
}

pub fn call(span: Span, callee: &str, args: Vec<Expr>) -> Expr {
    let args = args.into_iter().map(Into::into).collect();
    CallExpr { span, callee: Callee::Expr(name(callee).into()), args, ..CallExpr::default() }.into()
}

pub fn array(elements: impl IntoIterator<Item = Expr>) -> Expr {
    ArrayLit { span: DUMMY_SP, elems: elements.into_iter().map(|element| Some(element.into())).collect() }.into()
}

pub fn member(object: Expr, prop: impl Into<MemberProp>) -> MemberExpr {
    MemberExpr { span: DUMMY_SP, obj: object.into(), prop: prop.into() }
}

pub fn property(object: Expr, key: &str) -> Expr {
    member(object, IdentName::from(key)).into()
}

pub fn assign(target: MemberExpr, value: Expr) -> Expr {
    AssignExpr { span: DUMMY_SP, op: AssignOp::Assign, left: target.into(), right: value.into() }.into()
}

fn parameter(name: &str) -> Pat {
    Ident::new_no_ctxt(name.into(), DUMMY_SP).into()
}

pub fn arrow(params: &[&str], result: Expr) -> Expr {
    let (params, body) =
        (params.iter().copied().map(parameter).collect(), ArrowFunctionBody::Expr(result.into()).into());
    ArrowExpr { params, body, ..ArrowExpr::default() }.into()
}

pub fn function(params: &[&str], result: Expr) -> Box<Function> {
    let stmts = vec![ReturnStmt { span: DUMMY_SP, arg: Some(result.into()) }.into()];
    let params = params.iter().map(|name| parameter(name).into()).collect();
    Box::new(Function { params, body: Some(FunctionBody { span: DUMMY_SP, stmts }), ..Function::default() })
}

pub fn static_block(expressions: Vec<Expr>) -> ClassMember {
    let stmts = expressions.into_iter().map(|it| Stmt::from(ExprStmt { span: DUMMY_SP, expr: it.into() })).collect();
    StaticBlock { span: DUMMY_SP, body: BlockStmt { stmts, ..BlockStmt::default() } }.into()
}

pub fn key_value(key: &PropName) -> Expr {
    match key {
        PropName::Ident(name) => text(&name.sym),
        PropName::Str(text) => Lit::Str(text.clone()).into(),
        PropName::Num(number) => Lit::Num(number.clone()).into(),
        PropName::BigInt(integer) => text(&integer.value.to_string()),
        PropName::Computed(key) => (*key.expr).clone(),
    }
}

pub fn take_decorators(decorators: &mut Vec<Decorator>) -> Vec<Expr> {
    decorators.drain(..).map(|decorator| *decorator.expr).collect()
}
