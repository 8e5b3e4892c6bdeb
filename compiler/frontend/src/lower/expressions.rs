//! Operators, assignments and conditions.

use chad_ir::{self as ir, Block, CompareOp, Constant, Op, Test, Value};
use swc_core::common::Spanned;
use swc_core::ecma::ast::{
    AssignExpr, AssignOp, AssignTarget, AssignTargetPat, BinExpr, BinaryOp, Expr, Lit, MetaPropKind,
    SimpleAssignTarget, UnaryExpr, UnaryOp, UpdateExpr, UpdateOp,
};

use super::Lowerer;
use super::functions::Name;
use super::patterns::{Mode, Origin};
use super::references::Reference;

enum Operator {
    Plain(Op),
    Negated(CompareOp),
    /// `&&`, `||` or `??`.
    ShortCircuit,
}

fn operator(op: BinaryOp) -> Operator {
    let arithmetic = |op: ir::BinaryOp| Operator::Plain(Op::Binary(op));
    let comparison = |op: CompareOp| Operator::Plain(Op::Compare(op));
    match op {
        BinaryOp::EqEq => comparison(CompareOp::LooseEqual),
        BinaryOp::EqEqEq => comparison(CompareOp::StrictEqual),
        BinaryOp::NotEq => Operator::Negated(CompareOp::LooseEqual),
        BinaryOp::NotEqEq => Operator::Negated(CompareOp::StrictEqual),
        BinaryOp::Lt => comparison(CompareOp::Less),
        BinaryOp::LtEq => comparison(CompareOp::LessEqual),
        BinaryOp::Gt => comparison(CompareOp::Greater),
        BinaryOp::GtEq => comparison(CompareOp::GreaterEqual),
        BinaryOp::LShift => arithmetic(ir::BinaryOp::ShiftLeft),
        BinaryOp::RShift => arithmetic(ir::BinaryOp::ShiftRight),
        BinaryOp::ZeroFillRShift => arithmetic(ir::BinaryOp::ShiftRightUnsigned),
        BinaryOp::Add => arithmetic(ir::BinaryOp::Add),
        BinaryOp::Sub => arithmetic(ir::BinaryOp::Subtract),
        BinaryOp::Mul => arithmetic(ir::BinaryOp::Multiply),
        BinaryOp::Div => arithmetic(ir::BinaryOp::Divide),
        BinaryOp::Mod => arithmetic(ir::BinaryOp::Remainder),
        BinaryOp::Exp => arithmetic(ir::BinaryOp::Power),
        BinaryOp::BitOr => arithmetic(ir::BinaryOp::BitOr),
        BinaryOp::BitXor => arithmetic(ir::BinaryOp::BitXor),
        BinaryOp::BitAnd => arithmetic(ir::BinaryOp::BitAnd),
        BinaryOp::In => Operator::Plain(Op::In),
        BinaryOp::InstanceOf => Operator::Plain(Op::InstanceOf),
        BinaryOp::LogicalOr | BinaryOp::LogicalAnd | BinaryOp::NullishCoalescing => Operator::ShortCircuit,
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn expression(&mut self, expression: &'a Expr) -> Value {
        let value = self.unhinted_expression(expression);
        if !self.hints.casts.is_empty() {
            self.hint(value, self.hints.casts.get(&expression.span()).copied());
        }
        value
    }

    fn unhinted_expression(&mut self, expression: &'a Expr) -> Value {
        match expression {
            Expr::This(this) => {
                self.locate(this.span.lo);
                self.load_or_undefined(self.context.receiver.this)
            }
            Expr::Ident(ident) => {
                let reference = self.name_reference(ident);
                self.get(&reference)
            }
            Expr::Member(member) => self.member_known_at_build_time(member).unwrap_or_else(|| {
                let reference = self.member_reference(member);
                self.get(&reference)
            }),
            Expr::SuperProp(member) => {
                let reference = self.super_reference(member);
                self.get(&reference)
            }
            Expr::Lit(literal) => self.literal(literal),
            Expr::Array(array) => self.array_literal(array),
            Expr::Object(object) => self.object_literal(object),
            Expr::Tpl(template) => self.template(template),
            Expr::TaggedTpl(template) => self.tagged_template(template),
            Expr::Fn(_) | Expr::Arrow(_) | Expr::Class(_) => {
                let anonymous = Name::Fixed(self.intern(""));
                self.named_expression(expression, anonymous)
            }
            Expr::Unary(unary) => self.unary(unary),
            Expr::Update(update) => self.update(update),
            Expr::Bin(binary) => self.binary(binary),
            Expr::Assign(assignment) => self.assignment(assignment),
            Expr::Cond(choice) => {
                let arms @ [then, otherwise] = self.new_blocks();
                self.condition(&choice.test, then, otherwise);
                self.join(arms, |this| this.expression(&choice.cons), |this| this.expression(&choice.alt))
            }
            Expr::Seq(sequence) => {
                let undefined = self.undefined();
                sequence.exprs.iter().fold(undefined, |_, part| self.expression(part))
            }
            Expr::Paren(inner) => self.expression(&inner.expr),
            Expr::Call(call) => self.call(call),
            Expr::New(new) => self.new_expression(new),
            Expr::OptChain(chain) => self.optional_chain(chain).value,
            Expr::Yield(yielding) => self.yield_expression(yielding),
            Expr::Await(awaiting) => {
                let value = self.expression(&awaiting.arg);
                self.locate(awaiting.span.lo);
                self.await_value(value)
            }
            Expr::MetaProp(meta) if meta.kind == MetaPropKind::ImportMeta => self.import_meta(meta.span.lo),
            Expr::MetaProp(meta) => {
                if self.context.receiver.this.is_none() {
                    self.syntax_error(meta.span.lo, "new.target expression is not allowed here");
                }
                self.load_or_undefined(self.context.receiver.new_target)
            }
            Expr::PrivateName(_) | Expr::Invalid(_) => {
                self.syntax_error(expression.span_lo(), "Expression expected");
                self.undefined()
            }
            Expr::JSXMember(_)
            | Expr::JSXNamespacedName(_)
            | Expr::JSXEmpty(_)
            | Expr::JSXElement(_)
            | Expr::JSXFragment(_) => self.unsupported(expression.span_lo(), "this JSX"),
            Expr::TsTypeAssertion(_)
            | Expr::TsConstAssertion(_)
            | Expr::TsNonNull(_)
            | Expr::TsAs(_)
            | Expr::TsInstantiation(_)
            | Expr::TsSatisfies(_) => self.unsupported(expression.span_lo(), "this type assertion"),
        }
    }

    /// Branches on whether an expression is truthy.
    pub(super) fn condition(&mut self, expression: &'a Expr, then: Block, otherwise: Block) {
        match expression {
            Expr::Paren(inner) => self.condition(&inner.expr, then, otherwise),
            Expr::Lit(Lit::Bool(constant)) => self.jump(if constant.value { then } else { otherwise }),
            Expr::Unary(unary) if unary.op == UnaryOp::Bang => self.condition(&unary.arg, otherwise, then),
            Expr::Bin(binary) if matches!(binary.op, BinaryOp::LogicalAnd | BinaryOp::LogicalOr) => {
                let [right] = self.new_blocks();
                if binary.op == BinaryOp::LogicalAnd {
                    self.condition(&binary.left, right, otherwise);
                } else {
                    self.condition(&binary.left, then, right);
                }
                self.switch_to(right);
                self.condition(&binary.right, then, otherwise);
            }
            _ => {
                let value = self.expression(expression);
                let truthy = self.truthiness(value);
                self.function.builder.branch(truthy, then, otherwise);
            }
        }
    }

    fn truthiness(&mut self, value: Value) -> Value {
        match self.function.builder.function.op(value) {
            Op::Compare(_) | Op::Test(_) | Op::Not | Op::In | Op::InstanceOf => value,
            _ => self.emit(Op::ToBoolean, &[value]),
        }
    }

    fn unary(&mut self, unary: &'a UnaryExpr) -> Value {
        let operand = match (unary.op, unary.arg.unwrap_parens()) {
            (UnaryOp::Delete, operand) => return self.delete_expression(operand),
            (UnaryOp::Minus, Expr::Lit(Lit::Num(number))) => return self.number(-number.value),
            (UnaryOp::TypeOf, Expr::Ident(ident)) => {
                let reference = self.name_reference(ident);
                self.get_leniently(&reference, true)
            }
            _ => self.expression(&unary.arg),
        };
        self.locate(unary.span.lo);
        match unary.op {
            UnaryOp::Minus => self.emit(Op::Unary(ir::UnaryOp::Negate), &[operand]),
            UnaryOp::Plus => self.emit(Op::ToNumber, &[operand]),
            UnaryOp::Tilde => self.emit(Op::Unary(ir::UnaryOp::BitNot), &[operand]),
            UnaryOp::TypeOf => self.emit(Op::TypeOf, &[operand]),
            UnaryOp::Bang => {
                let truthy = self.truthiness(operand);
                self.emit(Op::Not, &[truthy])
            }
            UnaryOp::Void | UnaryOp::Delete => self.undefined(),
        }
    }

    fn delete_expression(&mut self, operand: &'a Expr) -> Value {
        let reference = match operand {
            Expr::Ident(ident) => self.name_reference(ident),
            Expr::Member(member) => self.member_reference(member),
            Expr::SuperProp(member) => self.super_reference(member),
            Expr::OptChain(chain) if chain.base.is_member() => return self.delete_optional(chain),
            _ => {
                self.expression(operand);
                return self.boolean(true);
            }
        };
        self.delete(&reference)
    }

    fn update(&mut self, update: &'a UpdateExpr) -> Value {
        let mut reference = self.target_reference(&update.arg);
        self.prepare_update(&mut reference);
        let current = self.get(&reference);
        let old = self.emit_at(update.span.lo, Op::ToNumeric, &[current]);
        let op = if update.op == UpdateOp::PlusPlus { ir::UnaryOp::Increment } else { ir::UnaryOp::Decrement };
        let new = self.emit(Op::Unary(op), &[old]);
        self.put(&reference, new);
        if update.prefix { new } else { old }
    }

    fn binary(&mut self, binary: &'a BinExpr) -> Value {
        if let (BinaryOp::In, Expr::PrivateName(name)) = (binary.op, &*binary.left) {
            let object = self.expression(&binary.right);
            return self.has_private(name, object);
        }
        let left = self.expression(&binary.left);
        if let Operator::ShortCircuit = operator(binary.op) {
            return self.short_circuit(binary.op, left, |this| this.expression(&binary.right));
        }
        let right = self.expression(&binary.right);
        self.locate(self.token_after(binary.left.span()));
        self.apply(binary.op, left, right)
    }

    fn apply(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        match operator(op) {
            Operator::Plain(Op::Compare(comparison)) => self.compare(comparison, left, right),
            Operator::Plain(op) => self.emit(op, &[left, right]),
            Operator::Negated(comparison) => {
                let equal = self.compare(comparison, left, right);
                self.emit(Op::Not, &[equal])
            }
            Operator::ShortCircuit => self.short_circuit(op, left, |_| right),
        }
    }

    fn compare(&mut self, comparison: CompareOp, left: Value, right: Value) -> Value {
        match (comparison, self.function.builder.function.as_constant(right)) {
            (CompareOp::LooseEqual, Some(Constant::Null | Constant::Undefined)) => self.test(Test::Nullish, left),
            (CompareOp::StrictEqual, Some(Constant::Undefined)) => self.test(Test::Undefined, left),
            _ => self.emit(Op::Compare(comparison), &[left, right]),
        }
    }

    fn short_circuit(&mut self, op: BinaryOp, left: Value, right: impl FnOnce(&mut Self) -> Value) -> Value {
        let condition =
            if op == BinaryOp::NullishCoalescing { self.test(Test::Nullish, left) } else { self.truthiness(left) };
        if op == BinaryOp::LogicalOr {
            self.select(condition, |_| left, right)
        } else {
            self.select(condition, right, |_| left)
        }
    }

    fn assignment(&mut self, assignment: &'a AssignExpr) -> Value {
        let target = match &assignment.left {
            AssignTarget::Simple(target) => target,
            AssignTarget::Pat(pattern) => return self.destructuring_assignment(pattern, assignment),
        };
        let mut reference = self.simple_target(target);
        let name = Name::Fixed(self.intern(target.as_ident().map_or("", |ident| &ident.sym)));
        let position = self.token_after(target.span());
        let Some(op) = assignment.op.to_update() else {
            let value = self.named_expression(&assignment.right, name);
            self.put(&Reference { position, ..reference }, value);
            return value;
        };
        self.prepare_update(&mut reference);
        let current = self.get(&reference);
        let reference = Reference { position, ..reference };
        if assignment.op.may_short_circuit() {
            return self.short_circuit(op, current, |this| {
                let value = this.named_expression(&assignment.right, name);
                this.put(&reference, value);
                value
            });
        }
        let operand = self.expression(&assignment.right);
        self.locate(position);
        let value = self.apply(op, current, operand);
        self.put(&reference, value);
        value
    }

    fn simple_target(&mut self, target: &'a SimpleAssignTarget) -> Reference {
        match target {
            SimpleAssignTarget::Ident(ident) => {
                self.check_binding_name(ident);
                self.name_reference(ident)
            }
            SimpleAssignTarget::Member(member) => self.member_reference(member),
            SimpleAssignTarget::SuperProp(member) => self.super_reference(member),
            SimpleAssignTarget::Paren(inner) => self.target_reference(&inner.expr),
            SimpleAssignTarget::OptChain(_)
            | SimpleAssignTarget::TsAs(_)
            | SimpleAssignTarget::TsSatisfies(_)
            | SimpleAssignTarget::TsNonNull(_)
            | SimpleAssignTarget::TsTypeAssertion(_)
            | SimpleAssignTarget::TsInstantiation(_)
            | SimpleAssignTarget::Invalid(_) => self.invalid_reference(target.span_lo()),
        }
    }

    fn destructuring_assignment(&mut self, pattern: &'a AssignTargetPat, assignment: &'a AssignExpr) -> Value {
        let (value, origin) = (self.expression(&assignment.right), Origin::Expression(&assignment.right));
        match pattern {
            _ if assignment.op != AssignOp::Assign => _ = self.invalid_reference(pattern.span_lo()),
            AssignTargetPat::Array(array) => self.bind_array(array, value, Mode::Assign, origin),
            AssignTargetPat::Object(object) => self.bind_object(object, value, Mode::Assign, origin),
            AssignTargetPat::Invalid(invalid) => _ = self.invalid_reference(invalid.span.lo),
        }
        value
    }
}
