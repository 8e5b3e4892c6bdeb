//! Destructuring, in declarations, parameters and assignments.

use chad_abi::helpers::Helper;
use chad_ir::{Constant, Op, Test, Value};
use swc_core::common::Spanned;
use swc_core::ecma::ast::{ArrayPat, Expr, Ident, ObjectPat, ObjectPatProp, Pat, PropName};

use super::Lowerer;
use super::control::OpenIterator;
use super::describe::{describe, describe_iterable};
use super::functions::Name;
use super::references::{PropertyKey, Reference};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The names are declared by this pattern.
    Initialize,
    Assign,
}

/// Where a destructured value comes from, which decides how an error speaks of it.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Expression(&'a Expr),
    LoopValue,
    /// A part of an outer object pattern.
    Property,
    Unnamed,
}

/// An element of a pattern. Its reference is evaluated before its value is fetched.
struct Element<'a> {
    target: Target<'a>,
    default: Option<&'a Expr>,
    /// What an anonymous function is called if it is the default.
    name: Option<&'a Ident>,
}

enum Target<'a> {
    Declared(&'a Ident),
    Reference(Reference),
    Array(&'a ArrayPat),
    Object(&'a ObjectPat),
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn bind(&mut self, pattern: &'a Pat, value: Value, mode: Mode, origin: Origin<'a>) {
        let element = self.element(pattern, mode);
        self.fill(element, value, mode, origin);
    }

    fn named_element(&mut self, ident: &'a Ident, default: Option<&'a Expr>, mode: Mode) -> Element<'a> {
        let target = match mode {
            Mode::Initialize => Target::Declared(ident),
            Mode::Assign => {
                self.check_binding_name(ident);
                Target::Reference(self.name_reference(ident))
            }
        };
        Element { target, default, name: Some(ident) }
    }

    fn element(&mut self, pattern: &'a Pat, mode: Mode) -> Element<'a> {
        let target = match pattern {
            Pat::Ident(name) => return self.named_element(name, None, mode),
            Pat::Assign(it) => return Element { default: Some(&it.right), ..self.element(&it.left, mode) },
            Pat::Rest(rest) => return self.element(&rest.arg, mode),
            Pat::Array(array) => Target::Array(array),
            Pat::Object(object) => Target::Object(object),
            Pat::Expr(expression) => match &**expression {
                Expr::Ident(name) => return self.named_element(name, None, mode),
                expression => Target::Reference(self.target_reference(expression)),
            },
            Pat::Invalid(invalid) => Target::Reference(self.invalid_reference(invalid.span.lo)),
        };
        Element { target, default: None, name: None }
    }

    fn fill(&mut self, element: Element<'a>, mut value: Value, mode: Mode, origin: Origin<'a>) {
        if let Some(default) = element.default {
            let name = Name::Fixed(self.intern(element.name.map_or("", |name| &name.sym)));
            let missing = self.test(Test::Undefined, value);
            value = self.select(missing, |this| this.named_expression(default, name), |_| value);
        }
        match element.target {
            Target::Declared(name) => self.find_variable(name).into_iter().for_each(|it| self.initialize(it, value)),
            Target::Reference(reference) => self.put(&reference, value),
            Target::Array(pattern) => self.bind_array(pattern, value, mode, origin),
            Target::Object(pattern) => self.bind_object(pattern, value, mode, origin),
        }
    }

    pub(super) fn bind_array(&mut self, pattern: &'a ArrayPat, value: Value, mode: Mode, origin: Origin<'a>) {
        self.hint(value, self.hints.bindings.get(&pattern.span.lo).copied());
        let text = match origin {
            Origin::Expression(expression) => describe_iterable(expression),
            Origin::LoopValue => ".for".to_owned(),
            Origin::Property | Origin::Unnamed => String::new(),
        };
        let text = self.intern(&text);
        let position = if let Origin::Expression(source) = origin { source.span_lo() } else { pattern.span.lo };
        let iterator = self.emit_at(position, Op::IteratorOpen { text }, &[value]);
        let outer = self.function.builder.handler;
        self.closing_on_exit(OpenIterator::Sync(iterator), |this| {
            for (position, part) in pattern.elems.iter().enumerate() {
                let element = part.as_ref().map(|part| this.element(part, mode));
                // An iterator that throws is not closed.
                let closing = std::mem::replace(&mut this.function.builder.handler, outer);
                let value = this.next_element(iterator, position, part.as_ref().is_some_and(Pat::is_rest));
                this.function.builder.handler = closing;
                if let Some(element) = element {
                    this.fill(element, value, mode, Origin::Unnamed);
                }
            }
        });
        self.close_iterator(OpenIterator::Sync(iterator));
    }

    fn next_element(&mut self, iterator: Value, position: usize, is_rest: bool) -> Value {
        let count = self.number(position as f64);
        if is_rest {
            let rest = self.emit(Op::NewArray, &[]);
            self.helper(Helper::AppendRemaining, &[rest, iterator, count]);
            return rest;
        }
        let value = self.emit(Op::IteratorStep, &[iterator, count]);
        let ended = self.test(Test::Hole, value);
        self.select(ended, Self::undefined, |_| value)
    }

    pub(super) fn bind_object(&mut self, pattern: &'a ObjectPat, value: Value, mode: Mode, origin: Origin<'a>) {
        self.check_destructurable(pattern, value, origin);
        let has_rest = matches!(pattern.props.last(), Some(ObjectPatProp::Rest(_)));
        let mut taken = Vec::new();
        for property in &pattern.props {
            let (key, element) = match property {
                ObjectPatProp::KeyValue(it) => (self.property_name(&it.key), self.element(&it.value, mode)),
                ObjectPatProp::Assign(it) => {
                    (self.named_key(&it.key.sym), self.named_element(&it.key, it.value.as_deref(), mode))
                }
                ObjectPatProp::Rest(rest) => {
                    let element = self.element(&rest.arg, mode);
                    let (excluded, object) = (self.emit(Op::NewArray, &taken), self.new_object(&[], &[]));
                    self.helper(Helper::CopyProperties, &[object, value, excluded]);
                    self.fill(element, object, mode, Origin::Property);
                    continue;
                }
            };
            if has_rest {
                taken.push(self.key_value(key));
            }
            self.locate(property.span_lo());
            let part = self.get_property(value, key);
            self.fill(element, part, mode, Origin::Property);
        }
    }

    fn check_destructurable(&mut self, pattern: &'a ObjectPat, value: Value, origin: Origin<'a>) {
        let first = pattern.props.first();
        let first_key = match first {
            Some(ObjectPatProp::Assign(it)) => Some(self.named_key(&it.key.sym)),
            Some(ObjectPatProp::KeyValue(it)) if matches!(it.key, PropName::Ident(_) | PropName::Str(_)) => {
                Some(self.property_name(&it.key))
            }
            _ => None,
        };
        let reads_first = match first {
            Some(ObjectPatProp::KeyValue(it)) => it.value.is_ident(),
            _ => true,
        };
        // There V8 leaves it to the read of the first property to fail.
        if matches!((origin, first_key), (Origin::Property, Some(PropertyKey::Fixed(_)))) && reads_first {
            return;
        }
        let nullish = self.test(Test::Nullish, value);
        self.when(nullish, |this| {
            let undefined = this.constant(Constant::Undefined);
            let key = first_key.map_or(undefined, |key| this.key_value(key));
            let text = match origin {
                Origin::Expression(expression) => this.string(&describe(expression)),
                Origin::LoopValue => this.string(".for"),
                Origin::Property | Origin::Unnamed => undefined,
            };
            this.locate(first.map_or(pattern.span.lo, Spanned::span_lo));
            this.helper(Helper::ThrowNotDestructurable, &[value, key, text]);
            this.function.builder.unreachable();
        });
    }
}
