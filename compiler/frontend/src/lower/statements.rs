//! Statements, apart from loops and `try`.

use chad_abi::helpers::Helper;
use chad_ir::{CompareOp, CoroutineKind, Op};
use swc_core::atoms::Atom;
use swc_core::common::Spanned;
use swc_core::ecma::ast::{Decl, IfStmt, ReturnStmt, Stmt, SwitchStmt, VarDeclKind, WithStmt};

use super::Lowerer;
use super::control::Control;
use super::declarations::{declaration_of, declarations_in};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn block(&mut self, statements: &'a [Stmt]) {
        let declarations = declarations_in(statements);
        if declarations.is_empty() {
            return statements.iter().for_each(|statement| self.statement(statement));
        }
        self.open_scope();
        self.declare_lexicals(&declarations, false);
        self.instantiate_functions(&declarations);
        self.disposing(|this| statements.iter().for_each(|statement| this.statement(statement)));
        self.close_scope();
    }

    /// A statement directly in a function or a module, which runs before all those that follow it.
    pub(super) fn top_statement(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Decl(declaration) => self.declaration(declaration, true),
            _ => self.statement(statement),
        }
        let calls_super = statement.as_expr().and_then(|it| it.expr.as_call()).is_some_and(|it| it.callee.is_super_());
        if let Some(this) = self.function.derived_this.filter(|_| calls_super) {
            self.environment.mark_ready(this);
        }
    }

    /// The body of a loop or a `with`, which cannot be a declaration.
    pub(super) fn substatement(&mut self, statement: &'a Stmt) {
        match declaration_of(statement) {
            Some(Decl::Var(var)) if var.kind == VarDeclKind::Var => self.statement(statement),
            Some(_) => self.syntax_error(statement.span_lo(), "A declaration cannot stand here without a block"),
            None => self.statement(statement),
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        self.labelled_statement(statement, Vec::new());
    }

    fn labelled_statement(&mut self, statement: &'a Stmt, mut labels: Vec<Atom>) {
        self.locate(statement.span_lo());
        match statement {
            Stmt::Labeled(labelled) => {
                self.check_name(&labelled.label);
                self.check_labelled(&labelled.body);
                labels.push(labelled.label.sym.clone());
                self.labelled_statement(&labelled.body, labels);
            }
            Stmt::While(repeat) => self.breakable(&labels, true, |this| this.while_loop(repeat, &labels)),
            Stmt::DoWhile(repeat) => self.breakable(&labels, true, |this| this.do_while_loop(repeat, &labels)),
            Stmt::For(repeat) => self.breakable(&labels, true, |this| this.for_loop(repeat, &labels)),
            Stmt::ForIn(repeat) => self.breakable(&labels, true, |this| this.for_in_loop(repeat, &labels)),
            Stmt::ForOf(repeat) => self.breakable(&labels, true, |this| this.for_of_loop(repeat, &labels)),
            Stmt::Switch(switch) => self.breakable(&labels, true, |this| this.switch(switch)),
            _ if !labels.is_empty() => self.breakable(&labels, false, |this| this.statement(statement)),
            Stmt::Block(block) => self.block(&block.stmts),
            Stmt::Empty(_) | Stmt::Debugger(_) => {}
            Stmt::With(with) => self.with_statement(with),
            Stmt::Return(exit) => self.return_statement(exit),
            Stmt::Break(exit) => self.break_or_continue(exit.span.lo, exit.label.as_ref(), true),
            Stmt::Continue(exit) => self.break_or_continue(exit.span.lo, exit.label.as_ref(), false),
            Stmt::If(branch) => self.if_statement(branch),
            Stmt::Throw(throw) => {
                let value = self.expression(&throw.arg);
                self.locate(throw.span.lo);
                self.function.builder.throw(value);
            }
            Stmt::Try(attempt) => self.try_statement(attempt),
            Stmt::Decl(declaration) => self.declaration(declaration, false),
            Stmt::Expr(statement) => _ = self.expression(&statement.expr),
        }
    }

    fn check_labelled(&mut self, body: &Stmt) {
        let allowed = match body {
            Stmt::Decl(Decl::Var(var)) => var.kind == VarDeclKind::Var,
            Stmt::Decl(Decl::Fn(it)) => !self.context.strict && !it.function.is_async && !it.function.is_generator,
            Stmt::Decl(_) => false,
            _ => true,
        };
        if !allowed {
            self.syntax_error(body.span_lo(), "This declaration cannot have a label");
        }
    }

    fn breakable(&mut self, labels: &[Atom], implicit: bool, body: impl FnOnce(&mut Self)) {
        let [target] = self.new_blocks();
        self.function.controls.push(Control::Break { labels: labels.to_vec(), implicit, target });
        body(self);
        self.function.controls.pop();
        self.fall_into(target);
    }

    fn return_statement(&mut self, statement: &'a ReturnStmt) {
        let mut value = self.undefined();
        if let Some(argument) = &statement.arg {
            value = self.expression(argument);
            self.hint(value, self.function.result_hint);
            if self.function.coroutine == Some(CoroutineKind::AsyncGenerator) {
                value = self.await_value(value);
            }
        }
        self.return_value(value);
    }

    fn if_statement(&mut self, statement: &'a IfStmt) {
        let [then, otherwise] = self.new_blocks();
        self.condition(&statement.test, then, otherwise);
        self.switch_to(then);
        self.if_arm(&statement.cons);
        let Some(alternative) = &statement.alt else { return self.fall_into(otherwise) };
        let [done] = self.new_blocks();
        self.jump(done);
        self.switch_to(otherwise);
        self.if_arm(alternative);
        self.fall_into(done);
    }

    fn if_arm(&mut self, arm: &'a Stmt) {
        match arm {
            // Annex B: "if (a) function f() {}" is read as if it had braces.
            Stmt::Decl(Decl::Fn(it)) if !self.context.strict && !it.function.is_async && !it.function.is_generator => {
                self.block(std::slice::from_ref(arm));
            }
            _ => self.substatement(arm),
        }
    }

    fn switch(&mut self, switch: &'a SwitchStmt) {
        let value = self.expression(&switch.discriminant);
        let declarations: Vec<&Decl> = switch.cases.iter().flat_map(|case| declarations_in(&case.cons)).collect();
        if let Some(using) = declarations.iter().find_map(|declaration| declaration.as_using()) {
            return self.syntax_error(using.span.lo, "A using declaration in a case needs a block around it");
        }
        let scope = self.open_scope();
        self.declare_lexicals(&declarations, false);
        self.instantiate_functions(&declarations);
        self.function.controls.push(Control::Cases(scope));
        let [done] = self.new_blocks();
        let bodies: Vec<_> = switch.cases.iter().map(|_| self.function.builder.new_block()).collect();
        let mut default = done;
        for (case, &body) in switch.cases.iter().zip(&bodies) {
            let Some(test) = &case.test else {
                default = body;
                continue;
            };
            let candidate = self.expression(test);
            let matches = self.emit(Op::Compare(CompareOp::StrictEqual), &[value, candidate]);
            self.jump_if(matches, body);
        }
        self.jump(default);
        for (case, body) in switch.cases.iter().zip(bodies) {
            self.fall_into(body);
            case.cons.iter().for_each(|statement| self.statement(statement));
        }
        self.fall_into(done);
        self.function.controls.pop();
        self.close_scope();
    }

    fn with_statement(&mut self, statement: &'a WithStmt) {
        if self.context.strict {
            return self.syntax_error(statement.span.lo, "Strict mode code may not include a with statement");
        }
        let value = self.expression(&statement.obj);
        let object = self.helper(Helper::WithObject, &[value]);
        let scope = self.open_scope();
        let variable = self.hidden_variable("with");
        self.store_variable(variable, object);
        self.environment.scopes[scope].with_object = Some(variable);
        let outer = std::mem::replace(&mut self.context.in_with, true);
        self.substatement(&statement.body);
        self.context.in_with = outer;
        self.close_scope();
    }
}
