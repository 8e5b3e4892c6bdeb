//! Calls, `new`, `super(...)` and optional chains.

use chad_abi::helpers::Helper;
use chad_ir::{Block, Op, Test, Value};
use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{
    CallExpr, Callee, Expr, ExprOrSpread, MemberExpr, NewExpr, OptChainBase, OptChainExpr, SuperProp,
};

use super::Lowerer;
use super::describe::describe;
use super::environment::NEVER;
use super::references::Reference;
use crate::syntax::decorators::TYPE_OF;
use crate::syntax::is_named;

/// A value, and the `this` that calling it would pass.
#[derive(Clone, Copy)]
pub struct Callable {
    pub value: Value,
    pub this: Value,
}

pub enum Arguments {
    Listed(Vec<Value>),
    /// An array.
    Spread(Value),
}

impl<'a> Lowerer<'a, '_> {
    fn callable_reference(&mut self, reference: &Reference) -> Callable {
        Callable { value: self.get(reference), this: self.this_of(reference) }
    }

    fn without_this(&mut self, value: Value) -> Callable {
        Callable { value, this: self.undefined() }
    }

    pub(super) fn callee(&mut self, callee: &'a Expr) -> Callable {
        let reference = match callee.unwrap_parens() {
            Expr::Ident(ident) => self.name_reference(ident),
            Expr::Member(member) => match self.namespace_callee(member) {
                Some(callable) => return callable,
                None => self.member_reference(member),
            },
            Expr::SuperProp(member) => self.super_reference(member),
            Expr::OptChain(chain) => return self.optional_chain(chain),
            other => {
                let value = self.function_called_once(other).unwrap_or_else(|| self.expression(callee));
                return self.without_this(value);
            }
        };
        self.callable_reference(&reference)
    }

    fn arguments(&mut self, arguments: &'a [ExprOrSpread]) -> Arguments {
        if arguments.iter().any(|argument| argument.spread.is_some()) {
            return Arguments::Spread(self.array_of(arguments.iter().map(Some)));
        }
        Arguments::Listed(arguments.iter().map(|argument| self.expression(&argument.expr)).collect())
    }

    /// Where V8 places a call: at the name that is called, or else at the parenthesis.
    pub(super) fn call_position(&self, callee: &Expr) -> BytePos {
        let member = |member: &MemberExpr| member.prop.is_ident().then(|| member.prop.span_lo());
        let name = match callee {
            Expr::Ident(ident) => Some(ident.span.lo),
            Expr::Member(it) => member(it),
            Expr::OptChain(chain) => chain.base.as_member().and_then(member),
            Expr::SuperProp(it) => matches!(it.prop, SuperProp::Ident(_)).then(|| it.prop.span_lo()),
            _ => None,
        };
        name.unwrap_or_else(|| self.token_after(callee.span()))
    }

    fn finish_call(&mut self, callable: Callable, callee: &'a Expr, arguments: &'a [ExprOrSpread]) -> Value {
        let (arguments, text) = (self.arguments(arguments), describe(callee));
        self.locate(self.call_position(callee));
        match arguments {
            Arguments::Listed(values) => self.call_value(callable.value, callable.this, &values, &text),
            Arguments::Spread(array) => {
                let text = self.string(&text);
                self.helper(Helper::CallSpread, &[callable.value, callable.this, array, text])
            }
        }
    }

    pub(super) fn call(&mut self, call: &'a CallExpr) -> Value {
        match &call.callee {
            Callee::Expr(callee) if is_named(callee, TYPE_OF) && !self.context.in_type => {
                self.context.in_type = true;
                let value = self.call(call);
                self.context.in_type = false;
                value
            }
            Callee::Expr(callee) => self.embedding(callee, &call.args).unwrap_or_else(|| {
                let callable = self.callee(callee);
                self.finish_call(callable, callee, &call.args)
            }),
            Callee::Super(keyword) => self.super_call(keyword.span.lo, |this| this.arguments(&call.args)),
            Callee::Import(import) => self.dynamic_import(import, &call.args),
        }
    }

    fn construct(&mut self, callee: Value, new_target: Value, arguments: Arguments, text: &str) -> Value {
        match arguments {
            Arguments::Listed(values) => {
                let text = self.intern(text);
                self.emit(Op::Construct { text }, &[&[callee, new_target], &values[..]].concat())
            }
            Arguments::Spread(array) => {
                let text = self.string(text);
                self.helper(Helper::ConstructSpread, &[callee, new_target, array, text])
            }
        }
    }

    pub(super) fn new_expression(&mut self, new: &'a NewExpr) -> Value {
        let head = std::iter::successors(Some(&*new.callee), |callee| Some(&*callee.as_member()?.obj)).last();
        if head.and_then(Expr::as_call).is_some_and(|call| call.callee.is_import()) {
            self.syntax_error(new.span.lo, "Cannot use new with import");
        }
        let callee = self.expression(&new.callee);
        let arguments = self.arguments(new.args.as_deref().unwrap_or_default());
        self.locate(new.span.lo);
        self.construct(callee, callee, arguments, &describe(&new.callee))
    }

    pub(super) fn super_call(&mut self, position: BytePos, arguments: impl FnOnce(&mut Self) -> Arguments) -> Value {
        let receiver = self.context.receiver.clone();
        let (Some((constructor, class)), Some(this)) = (receiver.derived, receiver.this) else {
            self.syntax_error(position, "'super' keyword unexpected here");
            return self.undefined();
        };
        let (constructor, new_target) = (self.load_variable(constructor), self.load_or_undefined(receiver.new_target));
        let parent = self.helper(Helper::SuperConstructor, &[constructor]);
        let arguments = arguments(self);
        self.locate(position);
        let instance = self.construct(parent, new_target, arguments, "Super constructor");
        let data = &self.environment.variables[this];
        let in_constructor = self.function.derived_this == Some(this);
        let is_first = in_constructor && self.function.loop_depth == 0 && !data.used && data.ready_at == NEVER;
        if !is_first {
            let earlier = self.load_unchecked(this);
            let unset = self.test(Test::Hole, earlier);
            self.unless(unset, |lowerer| {
                lowerer.throw_error(Helper::ThrowReferenceError, "Super constructor may only be called once");
            });
        }
        self.store_variable(this, instance);
        self.initialize_instance(&class, instance);
        instance
    }

    pub(super) fn optional_chain(&mut self, chain: &'a OptChainExpr) -> Callable {
        let [absent, done] = self.new_blocks();
        let locals = [(); 2].map(|()| self.function.builder.new_local());
        let finish = |this: &mut Self, result: Callable| {
            this.function.builder.store(locals[0], result.value);
            this.function.builder.store(locals[1], result.this);
            this.jump(done);
        };
        let result = self.chain_link(chain, absent);
        finish(self, result);
        self.switch_to(absent);
        let undefined = self.undefined();
        finish(self, Callable { value: undefined, this: undefined });
        self.switch_to(done);
        let [value, this] = locals.map(|local| self.function.builder.load(local));
        Callable { value, this }
    }

    pub(super) fn delete_optional(&mut self, chain: &'a OptChainExpr) -> Value {
        let arms @ [present, absent] = self.new_blocks();
        self.jump(present);
        let delete = |this: &mut Self| match &*chain.base {
            OptChainBase::Member(member) => {
                let reference = this.chain_member(member, chain.optional, absent);
                this.delete(&reference)
            }
            OptChainBase::Call(_) => {
                this.chain_link(chain, absent);
                this.boolean(true)
            }
        };
        self.join(arms, delete, |this| this.boolean(true))
    }

    /// Lowers a chain up to this link. It goes to `absent` from any `?.` that meets `undefined` or `null`.
    fn chain_link(&mut self, chain: &'a OptChainExpr, absent: Block) -> Callable {
        match &*chain.base {
            OptChainBase::Member(member) => {
                let reference = self.chain_member(member, chain.optional, absent);
                self.callable_reference(&reference)
            }
            OptChainBase::Call(call) => {
                let callable = match &*call.callee {
                    Expr::OptChain(inner) => self.chain_link(inner, absent),
                    callee => self.callee(callee),
                };
                self.leave_chain_if_nullish(callable.value, chain.optional, absent);
                let result = self.finish_call(callable, &call.callee, &call.args);
                self.without_this(result)
            }
        }
    }

    fn chain_member(&mut self, member: &'a MemberExpr, optional: bool, absent: Block) -> Reference {
        let base = match &*member.obj {
            Expr::OptChain(inner) => self.chain_link(inner, absent).value,
            object => self.expression(object),
        };
        self.leave_chain_if_nullish(base, optional, absent);
        self.member_of(base, member)
    }

    fn leave_chain_if_nullish(&mut self, value: Value, optional: bool, absent: Block) {
        if optional {
            let nullish = self.test(Test::Nullish, value);
            self.jump_if(nullish, absent);
        }
    }
}
