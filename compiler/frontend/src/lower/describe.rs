//! How V8's error messages spell an expression, as in "a.b(...).c is not a function".

use swc_core::ecma::ast::{Callee, Expr, Lit, MemberExpr, MemberProp, OptChainBase, SuperProp, UnaryOp};

const UNNAMED: &str = "(intermediate value)";
/// Deeper parts go unnamed, so that a long chain of calls does not take quadratic space.
const MAX_DEPTH: usize = 16;

pub fn describe(expression: &Expr) -> String {
    spell(expression, 0)
}

/// What stands before "is not iterable".
pub fn describe_iterable(expression: &Expr) -> String {
    match expression.unwrap_parens().as_call().and_then(|call| call.callee.as_expr()) {
        Some(callee) => format!("{} is not a function or its return value", describe(callee)),
        None => describe(expression),
    }
}

fn spell(expression: &Expr, depth: usize) -> String {
    let part = |part: &Expr| spell(part, depth + 1);
    match expression {
        _ if depth > MAX_DEPTH => UNNAMED.to_owned(),
        Expr::Ident(ident) => ident.sym.to_string(),
        Expr::This(_) => "this".to_owned(),
        Expr::Paren(inner) => part(&inner.expr),
        Expr::Member(member) => spell_member(member, false, depth),
        Expr::SuperProp(member) => match &member.prop {
            SuperProp::Ident(name) => format!("{UNNAMED}.{}", name.sym),
            SuperProp::Computed(key) => format!("{UNNAMED}[{}]", part(&key.expr)),
        },
        Expr::Call(call) => match &call.callee {
            Callee::Expr(callee) => format!("{}(...)", part(callee)),
            Callee::Super(_) | Callee::Import(_) => UNNAMED.to_owned(),
        },
        Expr::TaggedTpl(template) => format!("{}(...)", part(&template.tag)),
        Expr::OptChain(chain) => match &*chain.base {
            OptChainBase::Member(member) => spell_member(member, chain.optional, depth),
            OptChainBase::Call(call) => format!("{}(...)", part(&call.callee)),
        },
        Expr::Lit(Lit::Str(text)) => format!("\"{}\"", text.value.to_string_lossy()),
        Expr::Lit(Lit::Num(number)) => number.value.to_string(),
        Expr::Lit(Lit::Bool(value)) => value.value.to_string(),
        Expr::Lit(Lit::Null(_)) => "null".to_owned(),
        Expr::Lit(Lit::Regex(regex)) => format!("/{}/{}", regex.exp, regex.flags),
        Expr::Array(array) if array.elems.len() <= MAX_DEPTH => {
            let elements = array.elems.iter().map(|it| it.as_ref().map(|it| part(&it.expr)).unwrap_or_default());
            format!("[{}]", elements.collect::<Vec<_>>().join(","))
        }
        Expr::Object(object) => format!("{{{}}}", UNNAMED.repeat(object.props.len().min(MAX_DEPTH))),
        Expr::Bin(binary) => format!("({} {} {})", part(&binary.left), binary.op, part(&binary.right)),
        Expr::Seq(sequence) if sequence.exprs.len() <= MAX_DEPTH => {
            format!("({})", sequence.exprs.iter().map(|it| part(it)).collect::<Vec<_>>().join(" , "))
        }
        Expr::Unary(unary) => {
            let space = if matches!(unary.op, UnaryOp::TypeOf | UnaryOp::Void | UnaryOp::Delete) { " " } else { "" };
            format!("({}{space}{})", unary.op, part(&unary.arg))
        }
        Expr::Cond(_) => UNNAMED.repeat(3),
        _ => UNNAMED.to_owned(),
    }
}

fn spell_member(member: &MemberExpr, optional: bool, depth: usize) -> String {
    let (object, dot) = (spell(&member.obj, depth + 1), if optional { "?." } else { "." });
    match &member.prop {
        MemberProp::Ident(name) => format!("{object}{dot}{}", name.sym),
        MemberProp::PrivateName(name) => format!("{object}{dot}#{}", name.name),
        MemberProp::Computed(key) => match &*key.expr {
            Expr::Lit(Lit::Str(name)) => format!("{object}{dot}{}", name.value.to_string_lossy()),
            key => format!("{object}{}[{}]", if optional { dot } else { "" }, spell(key, depth + 1)),
        },
    }
}
