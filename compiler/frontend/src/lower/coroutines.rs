//! `await`, `yield` and `yield*`.

use chad_abi::cell::{Pause, Resume};
use chad_abi::helpers::Helper;
use chad_ir::{CoroutineKind, Op, Test, Value};
use swc_core::ecma::ast::{Expr, YieldExpr};

use super::Lowerer;
use super::describe::describe_iterable;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn start_coroutine(&mut self, kind: CoroutineKind) {
        let callee = self.function.builder.callee();
        // The body's own frame stands for the function in a stack trace.
        let location = std::mem::take(&mut self.function.builder.location);
        self.emit(Op::StartCoroutine(kind), &[callee]);
        self.function.builder.location = location;
        self.function.coroutine = Some(kind);
    }

    /// Returns what was sent, and how.
    fn suspend(&mut self, pause: Pause, value: Value) -> (Value, Value) {
        let allowed = match self.function.coroutine {
            Some(CoroutineKind::Async) => pause == Pause::Await,
            Some(CoroutineKind::Generator) => pause != Pause::Await,
            Some(CoroutineKind::AsyncGenerator) => true,
            None => false,
        };
        if !allowed || self.context.receiver.is_initializer && self.in_initializer_itself() {
            let word = if pause == Pause::Await { "await" } else { "yield" };
            let position = swc_core::common::BytePos(self.function.builder.location.offset);
            self.syntax_error(position, format!("'{word}' is not allowed here"));
        }
        (self.emit(Op::Suspend(pause), &[value]), self.emit(Op::ResumeMode, &[]))
    }

    /// As opposed to an arrow function inside a field's initialiser or a static block.
    pub(super) fn in_initializer_itself(&self) -> bool {
        let scope_of = |this: usize| &self.environment.scopes[self.environment.variables[this].scope];
        self.context.receiver.this.is_some_and(|this| scope_of(this).frame == self.function.frame)
    }

    fn throw_if_told(&mut self, sent: Value, mode: Value) {
        let throws = self.equals_number(mode, Resume::Throw as u32);
        self.when(throws, |this| this.function.builder.throw(sent));
    }

    pub(super) fn await_value(&mut self, value: Value) -> Value {
        let (sent, mode) = self.suspend(Pause::Await, value);
        self.throw_if_told(sent, mode);
        sent
    }

    fn await_if(&mut self, is_async: bool, value: Value) -> Value {
        if is_async { self.await_value(value) } else { value }
    }

    pub(super) fn yield_expression(&mut self, expression: &'a YieldExpr) -> Value {
        let is_async = self.function.coroutine == Some(CoroutineKind::AsyncGenerator);
        let value = match &expression.arg {
            Some(argument) if expression.delegate => return self.delegate(argument, is_async),
            Some(argument) => self.expression(argument),
            None => self.undefined(),
        };
        self.locate(expression.span.lo);
        let value = self.await_if(is_async, value);
        let (sent, mode) = self.suspend(Pause::Yield, value);
        self.throw_if_told(sent, mode);
        let returns = self.equals_number(mode, Resume::Return as u32);
        self.when(returns, |this| {
            let value = this.await_if(is_async, sent);
            this.return_value(value);
        });
        sent
    }

    /// Calls a method of an iterator, and checks its result.
    pub(super) fn call_iterator(&mut self, method: Value, iterator: Value, args: &[Value], is_async: bool) -> Value {
        let result = self.call_value(method, iterator, args, "The iterator's method");
        let result = self.await_if(is_async, result);
        self.helper(Helper::CheckIteratorResult, &[result]);
        result
    }

    pub(super) fn is_done(&mut self, result: Value) -> Value {
        let done = self.get_named(result, "done");
        self.emit(Op::ToBoolean, &[done])
    }

    /// Closes an iterator object.
    pub(super) fn call_return(&mut self, iterator: Value, is_async: bool) {
        let method = self.get_named(iterator, "return");
        let absent = self.test(Test::Nullish, method);
        self.unless(absent, |this| _ = this.call_iterator(method, iterator, &[], is_async));
    }

    /// <https://tc39.es/ecma262/#sec-generator-function-definitions-runtime-semantics-evaluation>
    fn delegate(&mut self, argument: &'a Expr, is_async: bool) -> Value {
        let iterable = self.expression(argument);
        let text = self.string(&describe_iterable(argument));
        let open = if is_async { Helper::GetAsyncIterator } else { Helper::GetIterator };
        let iterator = self.helper(open, &[iterable, text]);
        let next = self.get_named(iterator, "next");
        let [received, method, returning] = [(); 3].map(|()| self.function.builder.new_local());
        let [on_next, on_throw, on_return, forward, finished] = self.new_blocks();
        let undefined = self.undefined();
        self.function.builder.store(received, undefined);
        let forward_to = |this: &mut Self, chosen: Value, is_return: bool| {
            let is_return = this.boolean(is_return);
            this.function.builder.store(method, chosen);
            this.function.builder.store(returning, is_return);
            this.jump(forward);
        };
        forward_to(self, next, false);

        self.switch_to(forward);
        let [chosen, argument] = [method, received].map(|local| self.function.builder.load(local));
        let result = self.call_iterator(chosen, iterator, &[argument], is_async);
        let ended = self.is_done(result);
        self.jump_if(ended, finished);
        let (sent, mode) = if is_async {
            let value = self.get_named(result, "value");
            self.suspend(Pause::Yield, value)
        } else {
            self.suspend(Pause::YieldResult, result)
        };
        self.function.builder.store(received, sent);
        let throws = self.equals_number(mode, Resume::Throw as u32);
        self.jump_if(throws, on_throw);
        let returns = self.equals_number(mode, Resume::Return as u32);
        self.function.builder.branch(returns, on_return, on_next);

        self.switch_to(on_next);
        forward_to(self, next, false);

        self.switch_to(on_return);
        if is_async {
            let (settled, mode) = self.suspend(Pause::Await, sent);
            self.function.builder.store(received, settled);
            let rejected = self.equals_number(mode, Resume::Throw as u32);
            self.jump_if(rejected, on_throw);
        }
        let chosen = self.get_named(iterator, "return");
        let absent = self.test(Test::Nullish, chosen);
        self.when(absent, |this| {
            let value = this.function.builder.load(received);
            let value = this.await_if(is_async, value);
            this.return_value(value);
        });
        forward_to(self, chosen, true);

        self.switch_to(on_throw);
        let chosen = self.get_named(iterator, "throw");
        let absent = self.test(Test::Nullish, chosen);
        self.when(absent, |this| {
            this.call_return(iterator, is_async);
            this.throw_error(Helper::ThrowTypeError, "The iterator does not provide a 'throw' method");
        });
        forward_to(self, chosen, false);

        self.switch_to(finished);
        let value = self.get_named(result, "value");
        let returning = self.function.builder.load(returning);
        self.when(returning, |this| this.return_value(value));
        value
    }
}
