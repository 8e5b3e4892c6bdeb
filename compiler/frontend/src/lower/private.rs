//! The `#private` members of classes.

use std::rc::Rc;

use chad_abi::helpers::Helper;
use chad_ir::{CompareOp, Constant, Key, Op, StrId, Test, Value};
use rustc_hash::FxHashMap;
use swc_core::atoms::Atom;
use swc_core::ecma::ast::{Class, ClassMember, MethodKind, PrivateName};

use super::Lowerer;
use super::environment::VariableIndex;
use super::functions::Name;
use super::references::PropertyKey;

/// A key that code elsewhere in the class can get at.
#[derive(Clone, Copy)]
pub enum StoredKey {
    Fixed(Key),
    In(VariableIndex),
}

pub struct PrivateNames {
    members: FxHashMap<Atom, PrivateMember>,
    outer: Option<Rc<PrivateNames>>,
}

#[derive(Clone)]
pub struct PrivateMember {
    /// With its `#`.
    pub name: String,
    pub owner: Owner,
    /// The closures, of which a field has none.
    method: Option<VariableIndex>,
    getter: Option<VariableIndex>,
    setter: Option<VariableIndex>,
}

/// How to tell whether an object has a private member.
#[derive(Clone, Copy)]
pub enum Owner {
    /// It has the field's own key.
    Field(StoredKey),
    /// It has the brand of the class.
    Instance(StoredKey),
    /// It is the class in this variable, which has this name.
    Class(VariableIndex, StrId),
}

impl Lowerer<'_, '_> {
    fn new_private_key(&mut self, description: StrId) -> StoredKey {
        if self.runs_once() {
            return StoredKey::Fixed(Key::Private(self.linker.program.private_names.push(description)));
        }
        let description = self.constant(Constant::String(description));
        let (variable, symbol) = (self.hidden_variable("private"), self.helper(Helper::NewPrivateName, &[description]));
        self.store_variable(variable, symbol);
        StoredKey::In(variable)
    }

    /// Returns the names, and the brand of instances.
    pub(super) fn declare_private_names(
        &mut self,
        class: &Class,
        class_variable: VariableIndex,
        name: Name,
    ) -> (Rc<PrivateNames>, Option<StoredKey>) {
        let class_name = match name {
            Name::Fixed(name) if !self.linker.program.strings.units(name).is_empty() => name,
            Name::Fixed(_) | Name::Computed(_) => self.intern("anonymous"),
        };
        let (mut members, mut brand) = (FxHashMap::<Atom, PrivateMember>::default(), None);
        for member in &class.body {
            let (key, kind, is_static) = match member {
                ClassMember::PrivateProp(field) => (&field.key, None, field.is_static),
                ClassMember::PrivateMethod(method) => (&method.key, Some(method.kind), method.is_static),
                _ => continue,
            };
            let name = format!("#{}", key.name);
            let owner = match kind {
                None => {
                    let description = self.intern(&name);
                    Owner::Field(self.new_private_key(description))
                }
                Some(_) if is_static => Owner::Class(class_variable, class_name),
                Some(_) => Owner::Instance(*brand.get_or_insert_with(|| self.new_private_key(class_name))),
            };
            let repeats = members.get(&key.name).is_some_and(|earlier| {
                let completes_pair = match kind {
                    Some(MethodKind::Getter) => earlier.getter.is_none() && earlier.setter.is_some(),
                    Some(MethodKind::Setter) => earlier.setter.is_none() && earlier.getter.is_some(),
                    Some(MethodKind::Method) | None => false,
                };
                !completes_pair || matches!(earlier.owner, Owner::Class(..)) != is_static
            });
            if repeats {
                self.syntax_error(key.span.lo, format!("Identifier '{name}' has already been declared"));
            }
            let closure = kind.map(|_| self.hidden_variable(&name));
            let new = PrivateMember { name, owner, method: None, getter: None, setter: None };
            let entry = members.entry(key.name.clone()).or_insert(new);
            if let Some(kind) = kind {
                *entry.closure_mut(kind) = closure;
            }
        }
        (Rc::new(PrivateNames { members, outer: self.context.private_names.clone() }), brand)
    }

    pub(super) fn load_key(&mut self, key: StoredKey) -> PropertyKey {
        match key {
            StoredKey::Fixed(key) => PropertyKey::Fixed(key),
            StoredKey::In(variable) => PropertyKey::Computed(self.load_variable(variable)),
        }
    }

    pub(super) fn private_member(&mut self, name: &PrivateName) -> Option<PrivateMember> {
        let mut classes = std::iter::successors(self.context.private_names.as_ref(), |names| names.outer.as_ref());
        let member = classes.find_map(|names| names.members.get(&name.name)).cloned();
        if member.is_none() {
            self.syntax_error(
                name.span.lo,
                format!("Private field '#{}' must be declared in an enclosing class", name.name),
            );
        }
        member
    }

    /// Throws unless the object has the member. Returns the key, if that is all it takes to use it.
    fn check_owner(&mut self, object: Value, owner: Owner) -> Option<PropertyKey> {
        match owner {
            Owner::Field(key) => return Some(self.load_key(key)),
            Owner::Instance(brand) => {
                let brand = self.load_key(brand);
                self.get_property(object, brand);
            }
            Owner::Class(class, name) => {
                let is_class = self.is_class(object, class);
                let message = format!("Receiver must be class {}", self.linker.program.strings.text(name));
                self.unless(is_class, |this| this.throw_error(Helper::ThrowTypeError, &message));
            }
        }
        None
    }

    fn is_class(&mut self, object: Value, class: VariableIndex) -> Value {
        let class = self.load_variable(class);
        self.emit(Op::Compare(CompareOp::StrictEqual), &[object, class])
    }

    pub(super) fn get_private(&mut self, object: Value, member: &PrivateMember) -> Value {
        if let Some(key) = self.check_owner(object, member.owner) {
            return self.get_property(object, key);
        }
        if let Some(getter) = member.getter {
            let getter = self.load_variable(getter);
            return self.call_value(getter, object, &[], &member.name);
        }
        if member.method.is_none() {
            self.throw_error(Helper::ThrowTypeError, &format!("'{}' was defined without a getter", member.name));
        }
        self.load_or_undefined(member.method)
    }

    pub(super) fn set_private(&mut self, object: Value, member: &PrivateMember, value: Value) {
        if let Some(key) = self.check_owner(object, member.owner) {
            return self.set_property(object, key, value);
        }
        let message = match (member.setter, member.method) {
            (Some(setter), _) => {
                let setter = self.load_variable(setter);
                self.call_value(setter, object, &[value], &member.name);
                return;
            }
            (None, Some(_)) => format!("Private method '{}' is not writable", member.name),
            (None, None) => format!("'{}' was defined without a setter", member.name),
        };
        self.throw_error(Helper::ThrowTypeError, &message);
    }

    /// `#name in object`.
    pub(super) fn has_private(&mut self, name: &PrivateName, object: Value) -> Value {
        let Some(member) = self.private_member(name) else { return self.undefined() };
        self.locate(name.span.lo);
        match member.owner {
            Owner::Field(key) | Owner::Instance(key) => {
                let key = self.load_key(key);
                let key = self.key_value(key);
                self.emit(Op::In, &[key, object])
            }
            Owner::Class(class, _) => {
                let is_object = self.test(Test::Object, object);
                self.unless(is_object, |this| {
                    // For the error that `in` gives.
                    let key = this.string(&member.name);
                    this.emit(Op::In, &[key, object]);
                });
                self.is_class(object, class)
            }
        }
    }
}

impl PrivateMember {
    pub(super) fn closure_mut(&mut self, kind: MethodKind) -> &mut Option<VariableIndex> {
        match kind {
            MethodKind::Method => &mut self.method,
            MethodKind::Getter => &mut self.getter,
            MethodKind::Setter => &mut self.setter,
        }
    }
}
