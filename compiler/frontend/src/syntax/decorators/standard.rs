//! The decorators of TypeScript 5, and `accessor` fields.
//!
//! A member's decorators are evaluated with its key, so each decorated member gets a computed key: a call of `add`.

use swc_core::common::{BytePos, DUMMY_SP, Span, Spanned};
use swc_core::ecma::ast::{
    AutoAccessor, BinExpr, BinaryOp, Class, ClassMember, ClassMethod, ComputedPropName, Decorator, Expr, Function, Key,
    MethodKind, ParamOrTsParamProp, PrivateMethod, PrivateName, PrivateProp, PropName,
};

use super::build::{self, array, arrow, assign, boolean, call, function, key_value, member, name, number, text, this};
use super::{BEGIN, STATE};

pub fn decorators_of(member: &mut ClassMember) -> Option<&mut Vec<Decorator>> {
    match member {
        ClassMember::Method(it) => Some(&mut it.function.decorators),
        ClassMember::PrivateMethod(it) => Some(&mut it.function.decorators),
        ClassMember::ClassProp(it) => Some(&mut it.decorators),
        ClassMember::PrivateProp(it) => Some(&mut it.decorators),
        ClassMember::AutoAccessor(it) => Some(&mut it.decorators),
        ClassMember::Constructor(_)
        | ClassMember::TsIndexSignature(_)
        | ClassMember::Empty(_)
        | ClassMember::StaticBlock(_) => None,
    }
}

fn parameter_decorator(member: &ClassMember) -> Option<&Decorator> {
    match member {
        ClassMember::Method(it) => it.function.params.iter().find_map(|param| param.decorators.first()),
        ClassMember::PrivateMethod(it) => it.function.params.iter().find_map(|param| param.decorators.first()),
        ClassMember::Constructor(it) => it.params.iter().find_map(|param| match param {
            ParamOrTsParamProp::Param(it) => it.decorators.first(),
            ParamOrTsParamProp::TsParamProp(it) => it.decorators.first(),
        }),
        _ => None,
    }
}

/// With `is_legacy`, the class's own decorators are not of this kind, and its members have none left.
pub fn rewrite(class: &mut Class, is_legacy: bool, faults: &mut Vec<(BytePos, &'static str)>) {
    let reason = "A parameter can be decorated only with \"experimentalDecorators\": true in tsconfig.json";
    faults.extend(class.body.iter().filter_map(parameter_decorator).map(|decorator| (decorator.span.lo, reason)));
    let has_decorated_member =
        class.body.iter_mut().any(|member| decorators_of(member).is_some_and(|it| !it.is_empty()));
    let has_computed_accessor = class.body.iter().any(|it| {
        matches!(it, ClassMember::AutoAccessor(AutoAccessor { key: Key::Public(PropName::Computed(_)), .. }))
    });
    let is_decorated = !is_legacy && (has_decorated_member || has_computed_accessor || !class.decorators.is_empty());
    if !is_decorated && !class.body.iter().any(ClassMember::is_auto_accessor) {
        return;
    }
    let mut members = Members { body: Vec::new(), added: 0, hidden_fields: 0, is_decorated };
    if is_decorated {
        members.run_extras(None, true);
        members.run_extras(None, false);
    }
    std::mem::take(&mut class.body).into_iter().for_each(|member| members.rewrite(member));
    class.body = members.body;
    if is_decorated {
        class.body.push(build::static_block(vec![call(DUMMY_SP, "%finish", vec![name(STATE)])]));
        let begin = call(class.span, BEGIN, vec![array(build::take_decorators(&mut class.decorators))]);
        class.decorators.push(Decorator { span: class.span, expr: begin.into() });
    }
}

struct Members {
    body: Vec<ClassMember>,
    /// How many calls of `add` there are so far. Each one's number is how later calls refer to it.
    added: usize,
    hidden_fields: usize,
    is_decorated: bool,
}

/// A member, as `add` is told of it.
struct Described {
    span: Span,
    kind: &'static str,
    is_static: bool,
    key: Key,
    decorators: Vec<Expr>,
}

fn computed(span: Span, key: Expr) -> PropName {
    ComputedPropName { span, expr: key.into() }.into()
}

fn on_member(function: &str, index: usize, more: Vec<Expr>) -> Expr {
    call(DUMMY_SP, function, [name(STATE), number(index)].into_iter().chain(more).collect())
}

impl Members {
    /// Returns the member's number, and its key. For a private member that is a symbol, whose property `apply` removes.
    fn add(&mut self, Described { span, kind, is_static, key, decorators }: Described) -> (usize, PropName) {
        let mut args = vec![name(STATE), text(kind), boolean(is_static), array(decorators)];
        match key {
            Key::Public(key) => args.push(key_value(&key)),
            Key::Private(key) => {
                let place = || member(name("object"), key.clone());
                let has = BinExpr {
                    span: DUMMY_SP,
                    op: BinaryOp::In,
                    left: Expr::from(key.clone()).into(),
                    right: name("object").into(),
                };
                args.push(text(&format!("#{}", key.name)));
                args.push(array([
                    arrow(&["object"], has.into()),
                    arrow(&["object"], place().into()),
                    arrow(&["object", "value"], assign(place(), name("value"))),
                ]));
            }
        }
        self.added += 1;
        (self.added - 1, computed(span.shrink_to_lo(), call(span, "%add", args)))
    }

    fn method(&mut self, key: Key, is_static: bool, kind: MethodKind, function: Box<Function>) {
        let span = function.span;
        self.body.push(match key {
            Key::Public(key) => ClassMethod { span, key, function, kind, is_static, ..ClassMethod::default() }.into(),
            Key::Private(key) => {
                PrivateMethod { span, key, function, kind, is_static, ..PrivateMethod::default() }.into()
            }
        });
    }

    /// A private field that the program cannot name.
    fn hidden_field(&mut self, is_static: bool, value: Option<Box<Expr>>) -> PrivateName {
        self.hidden_fields += 1;
        let key = PrivateName { span: DUMMY_SP, name: format!("accessor storage {}", self.hidden_fields).into() };
        self.body.push(PrivateProp { key: key.clone(), value, is_static, ..PrivateProp::default() }.into());
        key
    }

    /// Runs what `addInitializer` was given: by this field's decorators, or else by those of the methods.
    fn run_extras(&mut self, field: Option<usize>, is_static: bool) {
        let run = match field {
            Some(index) => on_member("%runFieldInitializers", index, vec![this()]),
            None => call(DUMMY_SP, "%runMethodInitializers", vec![name(STATE), boolean(is_static), this()]),
        };
        if is_static {
            self.body.push(build::static_block(vec![run]))
        } else {
            _ = self.hidden_field(false, Some(run.into()))
        }
    }

    fn initial_value(index: usize, value: Option<Box<Expr>>) -> Option<Box<Expr>> {
        Some(on_member("%initialValue", index, [this()].into_iter().chain(value.map(|value| *value)).collect()).into())
    }

    /// Gives a private name the decorated function.
    fn forward(&mut self, index: usize, key: &PrivateName, is_static: bool, kind: MethodKind) {
        let (kind, function) = match kind {
            MethodKind::Method => (MethodKind::Getter, function(&[], on_member("%privateMethod", index, Vec::new()))),
            MethodKind::Getter => (kind, function(&[], on_member("%getPrivate", index, vec![this()]))),
            MethodKind::Setter => {
                (kind, function(&["value"], on_member("%setPrivate", index, vec![this(), name("value")])))
            }
        };
        self.method(Key::Private(key.clone()), is_static, kind, function);
    }

    fn rewrite(&mut self, mut member: ClassMember) {
        let decorators = decorators_of(&mut member).map(build::take_decorators).unwrap_or_default();
        let span = member.span();
        let kind_of = |kind: MethodKind| match kind {
            MethodKind::Method => "method",
            MethodKind::Getter => "getter",
            MethodKind::Setter => "setter",
        };
        match member {
            ClassMember::AutoAccessor(accessor) if !accessor.is_abstract => self.accessor(accessor, decorators),
            _ if decorators.is_empty() => self.body.push(member),
            ClassMember::Method(mut it) => {
                it.key = self
                    .add(Described {
                        span,
                        kind: kind_of(it.kind),
                        is_static: it.is_static,
                        key: Key::Public(it.key),
                        decorators,
                    })
                    .1;
                self.body.push(it.into());
            }
            ClassMember::PrivateMethod(it) => {
                let (index, key) = self.add(Described {
                    span,
                    kind: kind_of(it.kind),
                    is_static: it.is_static,
                    key: Key::Private(it.key.clone()),
                    decorators,
                });
                self.method(Key::Public(key), it.is_static, it.kind, it.function);
                self.forward(index, &it.key, it.is_static, it.kind);
            }
            ClassMember::ClassProp(mut it) => {
                let (index, is_static);
                (index, it.key) = self.add(Described {
                    span,
                    kind: "field",
                    is_static: it.is_static,
                    key: Key::Public(it.key),
                    decorators,
                });
                (it.value, is_static) = (Self::initial_value(index, it.value), it.is_static);
                self.body.push(it.into());
                self.run_extras(Some(index), is_static);
            }
            ClassMember::PrivateProp(mut it) => {
                let is_static = it.is_static;
                let (index, key) = self.add(Described {
                    span,
                    kind: "field",
                    is_static,
                    key: Key::Private(it.key.clone()),
                    decorators,
                });
                self.method(Key::Public(key), is_static, MethodKind::Method, function(&[], this()));
                it.value = Self::initial_value(index, it.value);
                self.body.push(it.into());
                self.run_extras(Some(index), is_static);
            }
            _ => self.body.push(member),
        }
    }

    fn accessor(&mut self, AutoAccessor { span, key, value, is_static, .. }: AutoAccessor, decorators: Vec<Expr>) {
        let is_computed = matches!(key, Key::Public(PropName::Computed(_)));
        let (index, keys, value) = if !decorators.is_empty() || is_computed && self.is_decorated {
            let (index, first) =
                self.add(Described { span, kind: "accessor", is_static, key: key.clone(), decorators });
            let keys = [first, computed(DUMMY_SP, on_member("%keyOf", index, Vec::new()))].map(Key::Public);
            (Some(index), keys, Self::initial_value(index, value))
        } else {
            (None, [key.clone(), key.clone()], value)
        };
        let storage = self.hidden_field(is_static, value);
        let (place, [getter_key, setter_key]) = (member(this(), storage), keys);
        self.method(getter_key, is_static, MethodKind::Getter, function(&[], place.clone().into()));
        self.method(setter_key, is_static, MethodKind::Setter, function(&["value"], assign(place, name("value"))));
        let Some(index) = index else { return };
        if let Key::Private(key) = &key {
            self.forward(index, key, is_static, MethodKind::Getter);
            self.forward(index, key, is_static, MethodKind::Setter);
        }
        self.run_extras(Some(index), is_static);
    }
}
