//! Small pieces of IR that all of lowering uses.

use chad_abi::helpers::Helper;
use chad_ir::{Block, CompareOp, Constant, Hint, Key, Op, StrId, Test, Value};
use swc_core::common::{BytePos, Span};

use super::Lowerer;
use crate::diagnostic::Code;

impl Lowerer<'_, '_> {
    pub(super) fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        self.function.builder.emit(op, args)
    }

    /// Sets the place that errors name, from here on.
    pub(super) fn locate(&mut self, position: BytePos) {
        // What a transform made has no position, and keeps the last one.
        if self.linker.graph.files.holds(self.module_file(), position) {
            self.function.builder.location.offset = position.0;
        }
    }

    pub(super) fn emit_at(&mut self, position: BytePos, op: Op, args: &[Value]) -> Value {
        self.locate(position);
        self.emit(op, args)
    }

    pub(super) fn helper(&mut self, helper: Helper, args: &[Value]) -> Value {
        self.emit(Op::Helper(helper), args)
    }

    pub(super) fn module_file(&self) -> usize {
        self.linker.graph.modules[self.module].file
    }

    /// The position of the token that follows a node, such as an operator.
    pub(super) fn token_after(&self, span: Span) -> BytePos {
        let rest = self.linker.graph.files.text_from(self.module_file(), span.hi);
        let mut token = rest.trim_start();
        while let Some((_, after)) = match token.split_at_checked(2) {
            Some(("/*", comment)) => comment.split_once("*/"),
            Some(("//", comment)) => comment.split_once(['\n', '\r']),
            _ => None,
        } {
            token = after.trim_start();
        }
        span.hi + BytePos((rest.len() - token.len()) as u32)
    }

    pub(super) fn syntax_error(&mut self, position: BytePos, message: impl Into<String>) {
        self.linker.graph.files.error(Code::Syntax, position, message);
    }

    /// Reports a construct that cannot be compiled, and gives a value to go on with.
    pub(super) fn unsupported(&mut self, position: BytePos, what: &str) -> Value {
        self.linker.graph.files.error(Code::Unsupported, position, format!("{what} cannot be compiled"));
        self.undefined()
    }

    pub(super) fn intern(&mut self, text: &str) -> StrId {
        self.linker.program.strings.intern(text)
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Value {
        self.function.builder.constant(constant)
    }

    pub(super) fn undefined(&mut self) -> Value {
        self.constant(Constant::Undefined)
    }

    pub(super) fn boolean(&mut self, value: bool) -> Value {
        self.constant(Constant::Boolean(value))
    }

    pub(super) fn number(&mut self, value: f64) -> Value {
        self.constant(Constant::number(value))
    }

    pub(super) fn string(&mut self, text: &str) -> Value {
        let text = self.intern(text);
        self.constant(Constant::String(text))
    }

    pub(super) fn strictness(&mut self) -> Value {
        self.boolean(self.context.strict)
    }

    pub(super) fn hint(&mut self, value: Value, hint: Option<Hint>) {
        if let Some(hint) = hint {
            self.emit(Op::Hint(hint), &[value]);
        }
    }

    pub(super) fn get_named(&mut self, base: Value, name: &str) -> Value {
        let name = self.intern(name);
        self.emit(Op::Get(Key::Name(name)), &[base])
    }

    pub(super) fn call_value(&mut self, callee: Value, this: Value, args: &[Value], text: &str) -> Value {
        let text = self.intern(text);
        self.emit(Op::Call { text }, &[&[callee, this], args].concat())
    }

    pub(super) fn throw_error(&mut self, thrower: Helper, message: &str) {
        let message = self.string(message);
        self.helper(thrower, &[message]);
        self.function.builder.unreachable();
    }

    pub(super) fn test(&mut self, test: Test, value: Value) -> Value {
        self.emit(Op::Test(test), &[value])
    }

    pub(super) fn equals_number(&mut self, value: Value, number: u32) -> Value {
        let number = self.number(number.into());
        self.emit(Op::Compare(CompareOp::StrictEqual), &[value, number])
    }

    pub(super) fn new_blocks<const COUNT: usize>(&mut self) -> [Block; COUNT] {
        std::array::from_fn(|_| self.function.builder.new_block())
    }

    pub(super) fn switch_to(&mut self, block: Block) {
        self.function.builder.switch_to(block);
    }

    pub(super) fn jump(&mut self, block: Block) {
        self.function.builder.jump(block);
    }

    /// Jumps to a block and goes on there.
    pub(super) fn fall_into(&mut self, block: Block) {
        self.jump(block);
        self.switch_to(block);
    }

    /// Goes to `target` if the boolean holds, and otherwise carries on.
    pub(super) fn jump_if(&mut self, condition: Value, target: Block) {
        let [next] = self.new_blocks();
        self.function.builder.branch(condition, target, next);
        self.switch_to(next);
    }

    pub(super) fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        let [taken, done] = self.new_blocks();
        self.function.builder.branch(condition, taken, done);
        self.switch_to(taken);
        then(self);
        self.fall_into(done);
    }

    pub(super) fn unless(&mut self, condition: Value, otherwise: impl FnOnce(&mut Self)) {
        let [done] = self.new_blocks();
        self.jump_if(condition, done);
        otherwise(self);
        self.fall_into(done);
    }

    pub(super) fn select(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let arms @ [first, second] = self.new_blocks();
        self.function.builder.branch(condition, first, second);
        self.join(arms, then, otherwise)
    }

    /// Fills two blocks, and goes on with the value of whichever ran.
    pub(super) fn join(
        &mut self,
        [first, second]: [Block; 2],
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ([done], result) = (self.new_blocks(), self.function.builder.new_local());
        self.switch_to(first);
        let value = then(self);
        self.function.builder.store(result, value);
        self.jump(done);
        self.switch_to(second);
        let value = otherwise(self);
        self.function.builder.store(result, value);
        self.fall_into(done);
        self.function.builder.load(result)
    }

    /// Sends what is thrown from here on to a new block. Returns that, and the handler to go back to.
    pub(super) fn push_handler(&mut self) -> (Block, Option<Block>) {
        let [handler] = self.new_blocks();
        self.function.builder.function.blocks[handler].cold = true;
        (handler, self.function.builder.handler.replace(handler))
    }

    /// Goes on in a handler, with the value that was thrown.
    pub(super) fn enter_handler(&mut self, (handler, outer): (Block, Option<Block>)) -> Value {
        self.function.builder.handler = outer;
        self.switch_to(handler);
        self.emit(Op::Caught, &[])
    }
}
