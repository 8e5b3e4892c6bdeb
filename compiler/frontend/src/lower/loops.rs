//! Loops. Each is lowered inside the `Control` that its `break` aims at.

use chad_abi::helpers::Helper;
use chad_ir::{BinaryOp, Block, Op, Test, Value};
use swc_core::atoms::Atom;
use swc_core::common::Spanned;
use swc_core::ecma::ast::{
    DoWhileStmt, Expr, ForHead, ForInStmt, ForOfStmt, ForStmt, Stmt, VarDeclKind, VarDeclOrExpr, VarDeclarator,
    WhileStmt,
};

use super::Lowerer;
use super::control::{Control, OpenIterator};
use super::describe::describe_iterable;
use super::environment::{Kind, Placeholder};
use super::patterns::{Mode, Origin};
use crate::syntax::bound_names;

fn lexical_kind(kind: VarDeclKind) -> Option<Kind> {
    match kind {
        VarDeclKind::Var => None,
        VarDeclKind::Let => Some(Kind::Let),
        VarDeclKind::Const => Some(Kind::Const),
    }
}

impl<'a> Lowerer<'a, '_> {
    /// Lowers a turn of a loop, which gets the block that ends the loop, and repeats it.
    fn repeat(&mut self, turn: impl FnOnce(&mut Self, Block)) {
        let [header, done] = self.new_blocks();
        self.function.loop_depth += 1;
        self.fall_into(header);
        turn(self, done);
        self.jump(header);
        self.function.loop_depth -= 1;
        self.switch_to(done);
    }

    fn continuable(&mut self, labels: &[Atom], body: impl FnOnce(&mut Self)) {
        let [target] = self.new_blocks();
        self.function.controls.push(Control::Continue { labels: labels.to_vec(), target });
        body(self);
        self.function.controls.pop();
        self.fall_into(target);
    }

    fn exit_unless(&mut self, test: &'a Expr, done: Block) {
        let [next] = self.new_blocks();
        self.condition(test, next, done);
        self.switch_to(next);
    }

    pub(super) fn while_loop(&mut self, statement: &'a WhileStmt, labels: &[Atom]) {
        self.repeat(|this, done| {
            this.exit_unless(&statement.test, done);
            this.continuable(labels, |this| this.substatement(&statement.body));
        });
    }

    pub(super) fn do_while_loop(&mut self, statement: &'a DoWhileStmt, labels: &[Atom]) {
        self.repeat(|this, done| {
            this.continuable(labels, |this| this.substatement(&statement.body));
            this.exit_unless(&statement.test, done);
        });
    }

    fn declare_all(&mut self, declarators: &[VarDeclarator], kind: Option<Kind>) {
        let Some(kind) = kind else { return };
        for ident in declarators.iter().flat_map(|declarator| bound_names(&declarator.name)) {
            self.declare(ident, kind.clone());
        }
    }

    pub(super) fn for_loop(&mut self, statement: &'a ForStmt, labels: &[Atom]) {
        let scope = self.open_scope();
        let mut per_turn = false;
        match &statement.init {
            Some(VarDeclOrExpr::VarDecl(var)) => {
                per_turn = var.kind == VarDeclKind::Let;
                self.environment.scopes[scope].once &= !per_turn;
                self.declare_all(&var.decls, lexical_kind(var.kind));
                self.variable_declaration(var, false);
            }
            Some(VarDeclOrExpr::Expr(init)) => _ = self.expression(init),
            None => {}
        }
        // Only a closure made by the initialiser can tell its variables from those of the first turn.
        if per_turn && self.environment.scopes[scope].slots > 0 {
            self.placeholder(Placeholder::Renew(scope), &[]);
        }
        self.repeat(|this, done| {
            if let Some(test) = &statement.test {
                this.exit_unless(test, done);
            }
            this.continuable(labels, |this| this.substatement(&statement.body));
            if per_turn {
                this.placeholder(Placeholder::Renew(scope), &[]);
            }
            if let Some(update) = &statement.update {
                this.expression(update);
            }
        });
        self.close_scope();
    }

    fn declare_head(&mut self, head: &ForHead) {
        match head {
            ForHead::VarDecl(var) => self.declare_all(&var.decls, lexical_kind(var.kind)),
            ForHead::UsingDecl(using) => self.declare_all(&using.decls, Some(Kind::Const)),
            ForHead::Pat(_) => {}
        }
    }

    /// What a loop runs over, where the loop's own variables are not yet initialised.
    fn subject(&mut self, head: &ForHead, subject: &'a Expr) -> Value {
        self.open_scope();
        self.declare_head(head);
        let value = self.expression(subject);
        self.close_scope();
        self.locate(subject.span_lo());
        value
    }

    fn turn_with(&mut self, head: &'a ForHead, value: Value, body: &'a Stmt, labels: &[Atom]) {
        self.continuable(labels, |this| {
            this.open_scope();
            this.declare_head(head);
            this.disposing(|this| {
                this.bind_head(head, value);
                this.substatement(body);
            });
            this.close_scope();
        });
    }

    fn bind_head(&mut self, head: &'a ForHead, value: Value) {
        let (declarators, mode) = match head {
            ForHead::Pat(pattern) => return self.bind(pattern, value, Mode::Assign, Origin::LoopValue),
            ForHead::VarDecl(var) if var.kind == VarDeclKind::Var => (&var.decls, Mode::Assign),
            ForHead::VarDecl(var) => (&var.decls, Mode::Initialize),
            ForHead::UsingDecl(using) => {
                self.dispose_later(value, using.is_await);
                (&using.decls, Mode::Initialize)
            }
        };
        for declarator in declarators {
            if mode == Mode::Assign {
                self.check_var_names(&declarator.name);
            }
            self.bind(&declarator.name, value, mode, Origin::LoopValue);
        }
    }

    pub(super) fn for_in_loop(&mut self, statement: &'a ForInStmt, labels: &[Atom]) {
        // Annex B: "for (var key = first in object)".
        if let Some(var) = statement.left.as_var_decl().filter(|var| var.kind == VarDeclKind::Var) {
            self.variable_declaration(var, false);
        }
        let object = self.subject(&statement.left, &statement.right);
        let keys = self.helper(Helper::ForInOpen, &[object]);
        self.repeat(|this, done| {
            let key = this.helper(Helper::ForInNext, &[keys]);
            let ended = this.test(Test::Hole, key);
            this.jump_if(ended, done);
            this.turn_with(&statement.left, key, &statement.body, labels);
        });
    }

    pub(super) fn for_of_loop(&mut self, statement: &'a ForOfStmt, labels: &[Atom]) {
        let iterable = self.subject(&statement.left, &statement.right);
        let text = describe_iterable(&statement.right);
        let body = |this: &mut Self, iterator: OpenIterator, value: Value| {
            this.closing_on_exit(iterator, |this| this.turn_with(&statement.left, value, &statement.body, labels));
        };
        if statement.is_await {
            let text = self.string(&text);
            let iterator = self.helper(Helper::GetAsyncIterator, &[iterable, text]);
            let next = self.get_named(iterator, "next");
            return self.repeat(|this, done| {
                let result = this.call_iterator(next, iterator, &[], true);
                let ended = this.is_done(result);
                this.jump_if(ended, done);
                let value = this.get_named(result, "value");
                body(this, OpenIterator::Async(iterator), value);
            });
        }
        let text = self.intern(&text);
        let iterator = self.emit(Op::IteratorOpen { text }, &[iterable]);
        let (counter, zero, one) = (self.function.builder.new_local(), self.number(0.0), self.number(1.0));
        self.function.builder.store(counter, zero);
        self.repeat(|this, done| {
            let count = this.function.builder.load(counter);
            let value = this.emit(Op::IteratorStep, &[iterator, count]);
            let ended = this.test(Test::Hole, value);
            this.jump_if(ended, done);
            body(this, OpenIterator::Sync(iterator), value);
            let count = this.emit(Op::Binary(BinaryOp::Add), &[count, one]);
            this.function.builder.store(counter, count);
        });
    }
}
