//! Leaving statements: `break`, `continue` and `return`, through `finally` blocks, iterators and `using`.

use chad_abi::helpers::Helper;
use chad_ir::{Block, Constant, Local, Op, Test, Value};
use swc_core::atoms::Atom;
use swc_core::common::BytePos;
use swc_core::ecma::ast::{CatchClause, Ident, TryStmt};

use super::Lowerer;
use super::declarations::declarations_in;
use super::environment::{Kind, ScopeIndex};
use super::patterns::{Mode, Origin};
use crate::syntax::{bound_names, declared_names};

/// Something around the code at hand that a jump aims at or has to pass.
pub enum Control {
    /// `implicit` for a loop or a `switch`, which a `break` with no label leaves.
    Break {
        labels: Vec<Atom>,
        implicit: bool,
        target: Block,
    },
    Continue {
        labels: Vec<Atom>,
        target: Block,
    },
    /// The cases of a `switch`, which share this scope.
    Cases(ScopeIndex),
    /// `handler` is the one outside the loop or the pattern.
    Close {
        iterator: OpenIterator,
        handler: Option<Block>,
    },
    Finally(Finally),
}

#[derive(Clone, Copy)]
pub enum OpenIterator {
    /// The value of `IteratorOpen`.
    Sync(Value),
    /// The iterator object.
    Async(Value),
}

pub struct Finally {
    entry: Block,
    handler: (Block, Option<Block>),
    /// How the protected code ended: `NORMAL`, `THROWN`, or `FIRST_EXIT` plus an index of `exits`.
    completion: Local,
    /// What it threw or returns.
    value: Local,
    exits: Vec<Exit>,
    /// For a `using`, what is disposed of in place of a `finally` block.
    resource: Option<Resource>,
}

#[derive(Clone, Copy)]
struct Resource {
    value: Value,
    method: Value,
    is_async: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    /// To a block, past the controls above the first `depth`.
    Jump {
        depth: usize,
        target: Block,
    },
    Return,
}

const NORMAL: u32 = 0;
const THROWN: u32 = 1;
const FIRST_EXIT: u32 = 2;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn is_switch_scope(&self, scope: ScopeIndex) -> bool {
        self.function.controls.iter().any(|control| matches!(control, Control::Cases(cases) if *cases == scope))
    }

    pub(super) fn break_or_continue(&mut self, position: BytePos, label: Option<&Ident>, is_break: bool) {
        let fits = |labels: &[Atom], implicit: bool| label.map_or(implicit, |label| labels.contains(&label.sym));
        let exit = self.function.controls.iter().enumerate().rev().find_map(|(depth, control)| match *control {
            Control::Break { ref labels, implicit, target } if is_break && fits(labels, implicit) => {
                Some(Exit::Jump { depth, target })
            }
            Control::Continue { ref labels, target } if !is_break && fits(labels, true) => {
                Some(Exit::Jump { depth, target })
            }
            _ => None,
        });
        let undefined = self.undefined();
        match exit {
            Some(exit) => self.leave(exit, undefined),
            None if is_break => self.syntax_error(position, "Illegal break statement"),
            None => self.syntax_error(position, "Illegal continue statement"),
        }
    }

    pub(super) fn return_value(&mut self, value: Value) {
        self.leave(Exit::Return, value);
    }

    fn leave(&mut self, exit: Exit, value: Value) {
        let handler = self.function.builder.handler;
        self.unwind(exit, value);
        self.function.builder.handler = handler;
    }

    fn unwind(&mut self, exit: Exit, value: Value) {
        let floor = if let Exit::Jump { depth, .. } = exit { depth } else { 0 };
        for index in (floor..self.function.controls.len()).rev() {
            match &mut self.function.controls[index] {
                Control::Break { .. } | Control::Continue { .. } | Control::Cases(_) => {}
                &mut Control::Close { iterator, handler } => {
                    self.function.builder.handler = handler;
                    self.close_iterator(iterator);
                }
                Control::Finally(finally) => {
                    let known = finally.exits.iter().position(|&other| other == exit);
                    let number = known.unwrap_or(finally.exits.len());
                    finally.exits.extend(known.is_none().then_some(exit));
                    let (locals, entry) = ([finally.completion, finally.value], finally.entry);
                    self.complete(locals, FIRST_EXIT + number as u32, value);
                    return self.jump(entry);
                }
            }
        }
        match exit {
            Exit::Jump { target, .. } => self.jump(target),
            Exit::Return => {
                self.function.builder.handler = None;
                let result = if self.function.derived_this.is_some() { self.constructed(value) } else { value };
                self.function.builder.ret(result);
            }
        }
    }

    /// What a derived constructor gives back when it returns this value.
    fn constructed(&mut self, value: Value) -> Value {
        let this = self.function.derived_this;
        if self.function.builder.function.as_constant(value) == Some(Constant::Undefined) {
            return self.load_or_undefined(this);
        }
        let is_object = self.test(Test::Object, value);
        let fall_back = |lowerer: &mut Self| {
            let is_undefined = lowerer.test(Test::Undefined, value);
            lowerer.unless(is_undefined, |lowerer| {
                lowerer.throw_error(Helper::ThrowTypeError, "Derived constructors may only return object or undefined");
            });
            lowerer.load_or_undefined(this)
        };
        self.select(is_object, |_| value, fall_back)
    }

    /// Lowers code that closes the iterator if it throws or jumps away.
    pub(super) fn closing_on_exit(&mut self, iterator: OpenIterator, body: impl FnOnce(&mut Self)) {
        let handler = self.push_handler();
        self.function.controls.push(Control::Close { iterator, handler: handler.1 });
        body(self);
        self.function.controls.pop();
        let next = self.function.builder.current_block();
        let thrown = self.enter_handler(handler);
        match iterator {
            OpenIterator::Sync(iterator) => _ = self.emit(Op::IteratorClose { quiet: true }, &[iterator]),
            OpenIterator::Async(_) => {
                let ([rethrow], ignoring) = (self.new_blocks(), self.push_handler());
                self.close_iterator(iterator);
                self.jump(rethrow);
                self.enter_handler(ignoring);
                self.fall_into(rethrow);
            }
        }
        self.function.builder.throw(thrown);
        self.switch_to(next);
    }

    pub(super) fn close_iterator(&mut self, iterator: OpenIterator) {
        match iterator {
            OpenIterator::Sync(iterator) => _ = self.emit(Op::IteratorClose { quiet: false }, &[iterator]),
            OpenIterator::Async(iterator) => self.call_return(iterator, true),
        }
    }

    pub(super) fn try_statement(&mut self, statement: &'a TryStmt) {
        if statement.finalizer.is_some() {
            self.open_finally(None);
        }
        if let Some(clause) = &statement.handler {
            let ([done], handler) = (self.new_blocks(), self.push_handler());
            self.block(&statement.block.stmts);
            self.jump(done);
            let thrown = self.enter_handler(handler);
            self.catch_clause(clause, thrown);
            self.fall_into(done);
        } else {
            self.block(&statement.block.stmts);
        }
        if let Some(finalizer) = &statement.finalizer {
            self.close_finally(|this| this.block(&finalizer.stmts));
        }
    }

    fn catch_clause(&mut self, clause: &'a CatchClause, thrown: Value) {
        self.open_scope();
        if let Some(pattern) = &clause.param {
            for ident in bound_names(pattern) {
                self.declare(ident, if pattern.is_ident() { Kind::Caught } else { Kind::Let });
            }
            self.bind(pattern, thrown, Mode::Initialize, Origin::Unnamed);
            for declaration in declarations_in(&clause.body.stmts) {
                let is_var = declaration.as_var().is_some_and(|var| var.kind == swc_core::ecma::ast::VarDeclKind::Var);
                for ident in declared_names(declaration) {
                    if !is_var && self.declared_here(&ident.sym).is_some() {
                        self.report_redeclaration(ident);
                    }
                }
            }
        }
        self.block(&clause.body.stmts);
        self.close_scope();
    }

    fn open_finally(&mut self, resource: Option<Resource>) {
        let ([entry], handler) = (self.new_blocks(), self.push_handler());
        let (completion, value) = (self.function.builder.new_local(), self.function.builder.new_local());
        let finally = Finally { entry, handler, completion, value, exits: Vec::new(), resource };
        self.function.controls.push(Control::Finally(finally));
    }

    fn complete(&mut self, [completion, result]: [Local; 2], how: u32, value: Value) {
        let how = self.number(how.into());
        self.function.builder.store(completion, how);
        self.function.builder.store(result, value);
    }

    /// Lowers the finaliser once, and then goes on as the protected code meant to.
    fn close_finally(&mut self, finalizer: impl FnOnce(&mut Self)) {
        let Some(Control::Finally(finally)) = self.function.controls.pop() else { return };
        let (locals, undefined) = ([finally.completion, finally.value], self.undefined());
        self.complete(locals, NORMAL, undefined);
        self.jump(finally.entry);
        let thrown = self.enter_handler(finally.handler);
        self.complete(locals, THROWN, thrown);
        self.fall_into(finally.entry);
        let [completion, value] = locals.map(|local| self.function.builder.load(local));
        finalizer(self);
        if let Some(resource) = finally.resource {
            self.dispose(resource, completion, value);
        }
        let threw = self.equals_number(completion, THROWN);
        self.when(threw, |this| this.function.builder.throw(value));
        for (number, exit) in (FIRST_EXIT..).zip(finally.exits) {
            let taken = self.equals_number(completion, number);
            self.when(taken, |this| this.leave(exit, value));
        }
    }

    /// Protects the rest of the enclosing `disposing`.
    pub(super) fn dispose_later(&mut self, value: Value, is_async: bool) {
        let flag = self.boolean(is_async);
        let method = self.helper(Helper::DisposeMethod, &[value, flag]);
        self.open_finally(Some(Resource { value, method, is_async }));
    }

    /// Lowers code, and then disposes of what it declared with `using`.
    pub(super) fn disposing(&mut self, body: impl FnOnce(&mut Self)) {
        let depth = self.function.controls.len();
        body(self);
        while self.function.controls.len() > depth {
            self.close_finally(|_| {});
        }
    }

    fn dispose(&mut self, resource: Resource, completion: Value, earlier_error: Value) {
        let ([done], handler) = (self.new_blocks(), self.push_handler());
        let absent = self.test(Test::Undefined, resource.method);
        let call = |this: &mut Self| this.call_value(resource.method, resource.value, &[], "dispose");
        let result = self.select(absent, Self::undefined, call);
        if resource.is_async {
            self.await_value(result);
        }
        self.jump(done);
        let error = self.enter_handler(handler);
        let threw = self.equals_number(completion, THROWN);
        let error =
            self.select(threw, |this| this.helper(Helper::NewSuppressedError, &[error, earlier_error]), |_| error);
        self.function.builder.throw(error);
        self.switch_to(done);
    }
}
