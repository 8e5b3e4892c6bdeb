//! What can be read, assigned and deleted: names, properties, private members and `super.key`.

use chad_abi::helpers::Helper;
use chad_ir::{Constant, Key, Op, StrId, Test, Value};
use swc_core::atoms::{Atom, Wtf8Atom};
use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{Expr, Ident, Lit, MemberExpr, MemberProp, PropName, SuperProp, SuperPropExpr};

use super::Lowerer;
use super::environment::VariableIndex;
use super::library_uses::STAND_IN;
use super::module::{DECORATORS, STAND_INS};
use super::private::PrivateMember;

#[derive(Clone, Copy)]
pub enum PropertyKey {
    Fixed(Key),
    Computed(Value),
}

pub struct Reference {
    pub position: BytePos,
    pub target: Referent,
}

pub enum Referent {
    /// `with_base` is the object of the `with` statement that has the name, or `undefined` if none has.
    Name {
        name: Atom,
        variable: Option<VariableIndex>,
        with_base: Option<Value>,
    },
    Property {
        base: Value,
        key: PropertyKey,
    },
    Private {
        base: Value,
        member: PrivateMember,
    },
    Super {
        base: Value,
        key: Value,
        this: Value,
    },
    /// It has been reported, or it throws.
    Invalid,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn intern_literal(&mut self, text: &Wtf8Atom) -> StrId {
        self.linker.program.strings.intern_units(&text.to_ill_formed_utf16().collect::<Vec<u16>>())
    }

    pub(super) fn named_key(&mut self, name: &str) -> PropertyKey {
        self.link_property_as_global(name);
        PropertyKey::Fixed(Key::Name(self.intern(name)))
    }

    fn string_key(&mut self, text: StrId) -> PropertyKey {
        // What looks like a number may be an index, of an array or of a typed array.
        let is_digit = |unit: u16| (u16::from(b'0')..=u16::from(b'9')).contains(&unit);
        match *self.linker.program.strings.units(text) {
            [first, ..] if is_digit(first) => PropertyKey::Computed(self.constant(Constant::String(text))),
            [sign, next, ..] if sign == u16::from(b'-') && is_digit(next) => {
                PropertyKey::Computed(self.constant(Constant::String(text)))
            }
            _ => PropertyKey::Fixed(Key::Name(text)),
        }
    }

    /// The key in brackets, not yet converted.
    fn computed_key(&mut self, expression: &'a Expr) -> PropertyKey {
        if let Expr::Lit(Lit::Str(text)) = expression {
            let text = self.intern_literal(&text.value);
            return self.string_key(text);
        }
        PropertyKey::Computed(self.expression(expression))
    }

    fn convert_key(&mut self, key: PropertyKey) -> PropertyKey {
        match key {
            PropertyKey::Computed(value) if self.function.builder.function.as_constant(value).is_none() => {
                PropertyKey::Computed(self.emit(Op::ToPropertyKey, &[value]))
            }
            PropertyKey::Computed(value) => match self.function.builder.function.as_constant(value) {
                Some(Constant::Number(_) | Constant::String(_)) => key,
                _ => PropertyKey::Computed(self.emit(Op::ToString, &[value])),
            },
            PropertyKey::Fixed(_) => key,
        }
    }

    /// The key of a member of a literal, a class or a pattern.
    pub(super) fn property_name(&mut self, name: &'a PropName) -> PropertyKey {
        match name {
            PropName::Ident(name) => self.named_key(&name.sym),
            PropName::Str(text) => {
                let text = self.intern_literal(&text.value);
                self.string_key(text)
            }
            PropName::Num(number) => PropertyKey::Computed(self.number(number.value)),
            PropName::BigInt(integer) => PropertyKey::Computed(self.string(&integer.value.to_string())),
            PropName::Computed(computed) => {
                let key = self.computed_key(&computed.expr);
                self.convert_key(key)
            }
        }
    }

    pub(super) fn key_value(&mut self, key: PropertyKey) -> Value {
        match key {
            PropertyKey::Fixed(Key::Name(name)) => self.constant(Constant::String(name)),
            PropertyKey::Fixed(Key::Private(private)) => self.constant(Constant::Private(private)),
            PropertyKey::Computed(value) => value,
        }
    }

    pub(super) fn get_property(&mut self, base: Value, key: PropertyKey) -> Value {
        match key {
            PropertyKey::Fixed(key) => self.emit(Op::Get(key), &[base]),
            PropertyKey::Computed(key) => self.emit(Op::GetKeyed, &[base, key]),
        }
    }

    pub(super) fn set_property(&mut self, base: Value, key: PropertyKey, value: Value) {
        let strict = self.context.strict;
        match key {
            PropertyKey::Fixed(key) => self.emit(Op::Set { key, strict }, &[base, value]),
            PropertyKey::Computed(key) => self.emit(Op::SetKeyed { strict }, &[base, key, value]),
        };
    }

    pub(super) fn define_property(&mut self, object: Value, key: PropertyKey, value: Value) {
        match key {
            PropertyKey::Fixed(key) => self.emit(Op::Define(key), &[object, value]),
            PropertyKey::Computed(key) => self.emit(Op::DefineKeyed, &[object, key, value]),
        };
    }

    pub(super) fn name_reference(&mut self, ident: &Ident) -> Reference {
        self.check_name(ident);
        if self.context.receiver.is_initializer && ident.sym == "arguments" {
            self.syntax_error(ident.span.lo, "'arguments' is not allowed in a field's initializer or a static block");
        }
        let variable = self.find_variable(ident);
        let with_base = if self.context.in_with { self.with_base(ident, variable) } else { None };
        Reference { position: ident.span.lo, target: Referent::Name { name: ident.sym.clone(), variable, with_base } }
    }

    fn with_base(&mut self, ident: &Ident, variable: Option<VariableIndex>) -> Option<Value> {
        let home = variable.map(|variable| self.environment.variables[variable].scope);
        let passed = self.environment.chain(self.context.scope).take_while(|&scope| Some(scope) != home);
        let objects: Vec<_> = passed.filter_map(|scope| self.environment.scopes[scope].with_object).collect();
        if objects.is_empty() {
            return None;
        }
        let ([done], base, name) = (self.new_blocks(), self.function.builder.new_local(), self.string(&ident.sym));
        for object in objects {
            let object = self.load_variable(object);
            self.function.builder.store(base, object);
            let has = self.helper(Helper::WithHas, &[object, name]);
            self.jump_if(has, done);
        }
        let undefined = self.undefined();
        self.function.builder.store(base, undefined);
        self.fall_into(done);
        Some(self.function.builder.load(base))
    }

    pub(super) fn member_reference(&mut self, member: &'a MemberExpr) -> Reference {
        let base = self.expression(&member.obj);
        self.member_of(base, member)
    }

    /// `base` is the value of the member's object.
    pub(super) fn member_of(&mut self, base: Value, member: &'a MemberExpr) -> Reference {
        let target = match &member.prop {
            MemberProp::Ident(name) => Referent::Property { base, key: self.named_key(&name.sym) },
            MemberProp::Computed(computed) => Referent::Property { base, key: self.computed_key(&computed.expr) },
            MemberProp::PrivateName(name) => match self.private_member(name) {
                Some(member) => Referent::Private { base, member },
                None => Referent::Invalid,
            },
        };
        Reference { position: member.prop.span_lo(), target }
    }

    pub(super) fn super_reference(&mut self, member: &'a SuperPropExpr) -> Reference {
        let Some(home) = self.context.receiver.home else {
            self.syntax_error(member.span.lo, "'super' keyword unexpected here");
            return Reference { position: member.span.lo, target: Referent::Invalid };
        };
        self.locate(member.span.lo);
        let this = self.load_or_undefined(self.context.receiver.this);
        let key = match &member.prop {
            SuperProp::Ident(name) => self.string(&name.sym),
            SuperProp::Computed(computed) => self.expression(&computed.expr),
        };
        let home = self.load_variable(home);
        let base = self.helper(Helper::SuperBase, &[home]);
        Reference { position: member.prop.span_lo(), target: Referent::Super { base, key, this } }
    }

    pub(super) fn invalid_reference(&mut self, position: BytePos) -> Reference {
        self.syntax_error(position, "Invalid left-hand side in assignment");
        Reference { position, target: Referent::Invalid }
    }

    /// An expression that is assigned to.
    pub(super) fn target_reference(&mut self, expression: &'a Expr) -> Reference {
        match expression {
            Expr::Ident(ident) => {
                self.check_binding_name(ident);
                self.name_reference(ident)
            }
            Expr::Member(member) => self.member_reference(member),
            Expr::SuperProp(member) => self.super_reference(member),
            Expr::Paren(inner) => self.target_reference(&inner.expr),
            _ => self.invalid_reference(expression.span_lo()),
        }
    }

    /// For a reference that is read and then assigned, so that an object as its key is converted once.
    pub(super) fn prepare_update(&mut self, reference: &mut Reference) {
        self.locate(reference.position);
        match &mut reference.target {
            Referent::Property { base, key } => {
                self.check_base_before_key(*base, *key);
                *key = self.convert_key(*key);
            }
            Referent::Super { key, .. } => *key = self.emit(Op::ToPropertyKey, &[*key]),
            Referent::Name { .. } | Referent::Private { .. } | Referent::Invalid => {}
        }
    }

    /// In "null[key] += 1" the read throws before an object as the key is asked for its text.
    fn check_base_before_key(&mut self, base: Value, key: PropertyKey) {
        let PropertyKey::Computed(key) = key else { return };
        let is_object = self.test(Test::Object, key);
        self.when(is_object, |this| {
            let nullish = this.test(Test::Nullish, base);
            this.when(nullish, |this| {
                this.emit(Op::GetKeyed, &[base, key]);
                this.function.builder.unreachable();
            });
        });
    }

    pub(super) fn get(&mut self, reference: &Reference) -> Value {
        self.get_leniently(reference, false)
    }

    /// `lenient` is for `typeof`, where a missing global is no error.
    pub(super) fn get_leniently(&mut self, reference: &Reference, lenient: bool) -> Value {
        self.locate(reference.position);
        match reference.target {
            Referent::Name { ref name, variable, with_base } => self.unless_with_has(
                with_base,
                |this| match variable {
                    Some(variable) => this.load_variable(variable),
                    None => this.get_global(name, lenient),
                },
                |this, base| this.get_named(base, name),
            ),
            Referent::Property { base, key } => self.get_property(base, key),
            Referent::Private { base, ref member } => self.get_private(base, member),
            Referent::Super { base, key, this } => self.helper(Helper::SuperGet, &[base, key, this]),
            Referent::Invalid => self.undefined(),
        }
    }

    fn unless_with_has(
        &mut self,
        with_base: Option<Value>,
        on_variable: impl FnOnce(&mut Self) -> Value,
        on_object: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let Some(base) = with_base else { return on_variable(self) };
        let absent = self.test(Test::Undefined, base);
        self.select(absent, on_variable, |this| on_object(this, base))
    }

    fn get_global(&mut self, name: &str, lenient: bool) -> Value {
        match name {
            "undefined" => self.undefined(),
            "NaN" => self.number(f64::NAN),
            "Infinity" => self.number(f64::INFINITY),
            STAND_IN => self.library_export(STAND_INS, "standIn"),
            _ if let Some(function) = name.strip_prefix('%') => self.library_export(DECORATORS, function),
            _ if let Some(value) = self.chadscript_global(name) => value,
            _ => {
                self.link_global(name);
                self.report_missing_global(name);
                let name = self.intern(name);
                self.emit(Op::GetGlobal { name, lenient }, &[])
            }
        }
    }

    pub(super) fn put(&mut self, reference: &Reference, value: Value) {
        self.locate(reference.position);
        match reference.target {
            Referent::Name { ref name, variable, with_base } => {
                let on_variable = |this: &mut Self| {
                    if let Some(variable) = variable {
                        this.assign_variable(variable, value);
                    } else {
                        let args = [this.string(name), value, this.strictness()];
                        this.helper(Helper::SetGlobal, &args);
                    }
                    value
                };
                self.unless_with_has(with_base, on_variable, |this, base| {
                    this.require_still_there(base, name);
                    let key = this.named_key(name);
                    this.set_property(base, key, value);
                    value
                });
            }
            Referent::Property { base, key } => self.set_property(base, key, value),
            Referent::Private { base, ref member } => self.set_private(base, member, value),
            Referent::Super { base, key, this } => {
                let strict = self.strictness();
                self.helper(Helper::SuperSet, &[base, key, value, this, strict]);
            }
            Referent::Invalid => {}
        }
    }

    /// "with (scope) x += 1": a getter may have deleted `x` since it was found, and strict code must not add it again.
    fn require_still_there(&mut self, with_base: Value, name: &str) {
        if self.context.strict {
            let key = self.string(name);
            let is_there = self.emit(Op::In, &[key, with_base]);
            self.unless(is_there, |this| {
                this.throw_error(Helper::ThrowReferenceError, &format!("{name} is not defined"))
            });
        }
    }

    /// The `this` of a call of the reference.
    pub(super) fn this_of(&mut self, reference: &Reference) -> Value {
        match reference.target {
            Referent::Name { with_base: Some(base), .. }
            | Referent::Property { base, .. }
            | Referent::Private { base, .. }
            | Referent::Super { this: base, .. } => base,
            Referent::Name { with_base: None, .. } | Referent::Invalid => self.undefined(),
        }
    }

    pub(super) fn delete(&mut self, reference: &Reference) -> Value {
        self.locate(reference.position);
        let strict = self.strictness();
        match reference.target {
            Referent::Name { ref name, variable, with_base } => {
                if self.context.strict {
                    self.syntax_error(reference.position, "Delete of an unqualified identifier in strict mode");
                }
                let name = self.string(name);
                self.unless_with_has(
                    with_base,
                    |this| {
                        if variable.is_some() {
                            this.boolean(false)
                        } else {
                            this.helper(Helper::DeleteGlobal, &[name])
                        }
                    },
                    |this, base| this.helper(Helper::Delete, &[base, name, strict]),
                )
            }
            Referent::Property { base, key } => {
                let key = self.key_value(key);
                self.helper(Helper::Delete, &[base, key, strict])
            }
            Referent::Private { .. } => {
                self.syntax_error(reference.position, "Private fields can not be deleted");
                strict
            }
            Referent::Super { .. } => {
                self.throw_error(Helper::ThrowReferenceError, "Unsupported reference to 'super'");
                strict
            }
            Referent::Invalid => strict,
        }
    }
}
