//! The internal methods of objects: <https://tc39.es/ecma262/#sec-ordinary-object-internal-methods-and-internal-slots>.
//!
//! Each method defers to an exotic object's hook. Its `ordinary_` twin is for hooks to fall back on. Private keys go
//! past every hook.

use super::dictionary::{BUILTIN, WATCHED};
use super::named::Origin;
use super::property::Slot;
use super::{cache, refusal, shape};
use crate::host::Exotic;
use crate::{
    Array, Attributes, Content, Descriptor, JsResult, JsString, Key, Object, Property, Protector, TypedArray, Value,
    check_stack, key, kind, owners, typed_array,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integrity {
    Sealed,
    Frozen,
}

impl Integrity {
    fn forbidden(self) -> Attributes {
        Attributes::CONFIGURABLE | Attributes::WRITABLE.when(self == Self::Frozen)
    }
}

impl Object {
    #[inline(always)]
    fn hook<Hook>(self, pick: impl FnOnce(&Exotic) -> Option<Hook>) -> JsResult<Option<Hook>> {
        // A chain of proxies recurses with no compiled function in between.
        self.hooks().map_or(Ok(None), |hooks| check_stack().map(|()| pick(hooks)))
    }

    #[inline(always)]
    fn keyed_hook<Hook>(self, key: Key, pick: impl FnOnce(&Exotic) -> Option<Hook>) -> JsResult<Option<Hook>> {
        self.hook(|hooks| pick(hooks).filter(|_| !key.is_private()))
    }

    #[inline]
    pub(crate) fn slot(self, key: Key) -> Option<Slot> {
        key.as_index().map_or_else(|| self.named_slot(key), |index| self.indexed_slot(index))
    }

    /// Whether the answer for this key comes from somewhere other than stored properties.
    #[inline(always)]
    pub(crate) fn intercepts(self, key: Key) -> bool {
        self.kind() != kind::OBJECT && self.kind_intercepts(key)
    }

    fn kind_intercepts(self, key: Key) -> bool {
        match self.kind() {
            kind::ARRAY | kind::SPARSE_ARRAY => key == key::LENGTH.key(),
            kind::STRING_WRAPPER => match key.as_index() {
                Some(index) => (index as usize) < self.wrapped_string().len(),
                None => key == key::LENGTH.key(),
            },
            kind::EXOTIC => !key.is_private(),
            kind => kind::is_typed_array(kind) && typed_array::is_numeric_key(key),
        }
    }

    pub(super) fn wrapped_string(self) -> JsString {
        JsString(self.0.tail::<Value>().pointer())
    }

    pub fn get_own_property(self, key: Key) -> JsResult<Option<Property>> {
        match self.keyed_hook(key, |hooks| hooks.get_own_property)? {
            Some(hook) => hook(self, key),
            None => Ok(self.ordinary_get_own_property(key)),
        }
    }

    pub fn ordinary_get_own_property(self, key: Key) -> Option<Property> {
        if !self.intercepts(key) || self.is_exotic() {
            return self.slot(key).map(Slot::property);
        }
        Some(if let Some(array) = self.as_array() {
            Property::data(array.len().into(), Attributes::WRITABLE.when(array.has_writable_length()))
        } else if let Some(array) = self.as_typed_array() {
            Property::data(array.element(key.as_index()? as usize)?, Attributes::ALL)
        } else if let Some(index) = key.as_index() {
            let unit = self.wrapped_string().unit_at(index as usize)?;
            Property::data(JsString::from_unit(unit).into(), Attributes::ENUMERABLE)
        } else {
            Property::data(self.wrapped_string().len().into(), Attributes::NONE)
        })
    }

    /// The value of an own data property. It runs no getter and no hook.
    pub fn get_own_data(self, key: Key) -> Option<Value> {
        self.ordinary_get_own_property(key)?.value()
    }

    /// The value of an own or inherited data property. It runs no getter and no hook.
    pub fn get_data(self, key: Key) -> Option<Value> {
        let mut chain = std::iter::successors(Some(self), |object| object.prototype());
        chain.find_map(|object| object.ordinary_get_own_property(key))?.value()
    }

    #[inline]
    pub fn has_own_property(self, key: Key) -> JsResult<bool> {
        if self.is_ordinary() && key.as_index().is_none() && self.dictionary().is_none() {
            return Ok(shape::find(self.shape_id(), key).is_some());
        }
        self.look_for_own(key)
    }

    #[inline(never)]
    fn look_for_own(self, key: Key) -> JsResult<bool> {
        Ok(if self.intercepts(key) { self.get_own_property(key)?.is_some() } else { self.slot(key).is_some() })
    }

    /// The next object to ask for a key that this one lacks.
    fn next_for(self, key: Key) -> JsResult<Option<Self>> {
        let ends_here = key.is_private() || kind::is_typed_array(self.kind()) && self.intercepts(key);
        if ends_here { Ok(None) } else { self.get_prototype_of() }
    }

    #[inline]
    pub fn has_property(self, key: Key) -> JsResult<bool> {
        if self.plain_slot(key, Attributes::NONE).is_some() { Ok(true) } else { self.search_for(key) }
    }

    fn search_for(self, key: Key) -> JsResult<bool> {
        let mut next = Some(self);
        while let Some(object) = next {
            if let Some(hook) = object.keyed_hook(key, |hooks| hooks.has)? {
                return hook(object, key);
            }
            if object.has_own_property(key)? {
                return Ok(true);
            }
            next = object.next_for(key)?;
        }
        Ok(false)
    }

    #[inline]
    pub fn get(self, key: Key) -> JsResult {
        self.get_with_receiver(key, self.into())
    }

    pub fn get_with_receiver(self, key: Key, receiver: Value) -> JsResult {
        if key.is_private() {
            return self.get_private(key);
        }
        let mut next = Some(self);
        while let Some(object) = next {
            if !object.intercepts(key) {
                if let Some(slot) = object.slot(key) {
                    return slot.read(receiver);
                }
                next = object.prototype();
            } else if let Some(hook) = object.hook(|hooks| hooks.get)? {
                return hook(object, key, receiver);
            } else if let Some(property) = object.get_own_property(key)? {
                return property.read(receiver);
            } else {
                next = object.next_for(key)?;
            }
        }
        Ok(Value::UNDEFINED)
    }

    fn get_private(self, key: Key) -> JsResult {
        match self.named_slot(key).map(Slot::property) {
            None => Err(refusal::missing_private(key, "read", "from")),
            Some(Property { content: Content::Accessor { get, .. }, .. }) if get.is_undefined() => {
                Err(crate::type_error!("'", key, "' was defined without a getter"))
            }
            Some(property) => property.read(self.into()),
        }
    }

    /// An assignment in strict code.
    #[inline]
    pub fn set(self, key: Key, value: impl Into<Value>) -> JsResult<()> {
        Value::from(self).assign(key, value.into(), true)
    }

    /// `[[Set]]`: returns whether it was allowed.
    pub fn set_with_receiver(self, key: Key, value: Value, receiver: Value) -> JsResult<bool> {
        self.set_from(key, value, receiver, Origin::Computed)
    }

    pub(crate) fn set_from(self, key: Key, value: Value, receiver: Value, origin: Origin) -> JsResult<bool> {
        let is_receiver = |object: Self| receiver == object.into();
        let mut next = Some(self);
        let mut found = None;
        while let Some(object) = next {
            if !object.intercepts(key) {
                if let Some(slot) = object.slot(key) {
                    if is_receiver(object) && slot.attributes.has(Attributes::WRITABLE) {
                        slot.store(value);
                        object.note_change(key);
                        return Ok(true);
                    }
                    found = Some(slot.property());
                }
            } else if let Some(hook) = object.hook(|hooks| hooks.set)? {
                return hook(object, key, value, receiver);
            } else if let Some(array) = object.as_typed_array().filter(|_| is_receiver(object)) {
                return array
                    .set_element(key.as_index().map_or(usize::MAX, |index| index as usize), value)
                    .map(|()| true);
            } else {
                found = object.get_own_property(key)?;
                if found.is_none() && object.as_typed_array().is_some() {
                    return Ok(true);
                }
            }
            next = if found.is_some() { None } else { object.next_for(key)? };
        }
        if found.is_none() && key.is_private() {
            return Ok(false);
        }
        if found.is_none() && is_receiver(self) && !self.intercepts(key) && self.slot(key).is_none() {
            let added = self.add_if_allowed(key, value, origin);
            if added && origin == Origin::Computed {
                self.note_assigned(key);
            }
            return Ok(added);
        }
        Self::set_with_own_property(found, key, value, receiver)
    }

    /// The end of OrdinarySetWithOwnDescriptor, given what the prototype chain has for the key.
    pub fn set_with_own_property(found: Option<Property>, key: Key, value: Value, receiver: Value) -> JsResult<bool> {
        match found {
            Some(Property { content: Content::Accessor { set, .. }, .. }) if !set.is_undefined() => {
                return set.call(receiver, &[value]).map(|_| true);
            }
            Some(property) if !property.is_writable() => return Ok(false),
            _ => {}
        }
        let Some(receiver) = receiver.as_object() else { return Ok(false) };
        match receiver.get_own_property(key)? {
            Some(existing) if !existing.is_writable() => Ok(false),
            Some(_) => receiver.define_own_property(key, &Descriptor { value: Some(value), ..Descriptor::default() }),
            None => receiver.create_data_property(key, value),
        }
    }

    fn accepts_new(self, key: Key) -> bool {
        let beyond_fixed_length = |array: Array| key.as_index() >= Some(array.len()) && !array.has_writable_length();
        key.is_private() || self.ordinary_is_extensible() && !self.as_array().is_some_and(beyond_fixed_length)
    }

    fn add_if_allowed(self, key: Key, value: Value, origin: Origin) -> bool {
        let allowed = self.accepts_new(key);
        match key.as_index() {
            _ if !allowed => {}
            Some(index) => self.put_indexed(index, value, Attributes::ALL),
            None => self.add_named(key, value, Attributes::ALL, origin),
        }
        allowed
    }

    pub fn define_own_property(self, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
        match self.keyed_hook(key, |hooks| hooks.define_own_property)? {
            Some(hook) => hook(self, key, descriptor),
            None => self.ordinary_define_own_property(key, descriptor),
        }
    }

    pub fn ordinary_define_own_property(self, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
        let intercepted = self.intercepts(key) && !self.is_exotic();
        if intercepted && let Some(array) = self.as_array() {
            return array.define_length(descriptor);
        }
        if intercepted && let Some(array) = self.as_typed_array() {
            return define_typed_element(array, key, descriptor);
        }
        let Some(property) = descriptor.apply_to(self.ordinary_get_own_property(key), self.accepts_new(key)) else {
            return Ok(false);
        };
        if !intercepted {
            self.init_property(key, property);
        }
        Ok(true)
    }

    /// DefinePropertyOrThrow.
    pub fn define_property(self, key: Key, descriptor: &Descriptor) -> JsResult<()> {
        if self.define_own_property(key, descriptor)? { Ok(()) } else { Err(refusal::of_definition(self, key)) }
    }

    pub fn create_data_property(self, key: Key, value: Value) -> JsResult<bool> {
        self.create_from(key, value, Origin::Computed)
    }

    fn create_from(self, key: Key, value: Value, origin: Origin) -> JsResult<bool> {
        if !self.intercepts(key) && self.slot(key).is_none() {
            return Ok(self.add_if_allowed(key, value, origin));
        }
        Ok(!key.is_private() && self.define_own_property(key, &Descriptor::data(value, Attributes::ALL))?)
    }

    /// CreateDataPropertyOrThrow. A private key must be new.
    #[inline]
    pub fn define(self, key: Key, value: impl Into<Value>) -> JsResult<()> {
        self.define_from(key, value.into(), Origin::Computed)
    }

    pub(crate) fn define_from(self, key: Key, value: Value, origin: Origin) -> JsResult<()> {
        if self.is_ordinary() && self.try_add_as_before(key, value, false) || self.create_from(key, value, origin)? {
            return Ok(());
        }
        Err(refusal::of_definition(self, key))
    }

    /// `[[Delete]]`: returns whether the key is gone.
    pub fn delete(self, key: Key) -> JsResult<bool> {
        match self.keyed_hook(key, |hooks| hooks.delete)? {
            Some(hook) => hook(self, key),
            None => Ok(self.ordinary_delete(key)),
        }
    }

    pub fn ordinary_delete(self, key: Key) -> bool {
        let Some(property) = self.ordinary_get_own_property(key) else { return true };
        if !property.is_configurable() || self.intercepts(key) && !self.is_exotic() {
            return false;
        }
        match key.as_index() {
            Some(index) => self.remove_indexed(index),
            None => self.remove_named(key),
        }
        true
    }

    pub fn delete_or_throw(self, key: Key) -> JsResult<()> {
        if self.delete(key)? { Ok(()) } else { Err(refusal::of_deletion(self, key)) }
    }

    #[inline]
    pub fn get_prototype_of(self) -> JsResult<Option<Self>> {
        self.hook(|hooks| hooks.get_prototype_of)?.map_or_else(|| Ok(self.prototype()), |hook| hook(self))
    }

    /// `[[SetPrototypeOf]]`: returns whether it was allowed.
    pub fn set_prototype_of(self, prototype: Option<Self>) -> JsResult<bool> {
        match self.hook(|hooks| hooks.set_prototype_of)? {
            Some(hook) => hook(self, prototype),
            None => Ok(self.ordinary_set_prototype_of(prototype)),
        }
    }

    pub fn ordinary_set_prototype_of(self, prototype: Option<Self>) -> bool {
        if prototype == self.prototype() {
            return true;
        }
        if !self.ordinary_is_extensible()
            || Some(self) == owners::OBJECT_PROTOTYPE.peek()
            || std::iter::successors(prototype, |object| object.prototype()).any(|ancestor| ancestor == self)
        {
            return false;
        }
        self.reshape(prototype, 0, &|_, attributes| attributes);
        if prototype.is_some_and(Self::is_exotic) {
            crate::function::note_custom_has_instance();
        }
        if let Some(dictionary) = self.dictionary() {
            if dictionary.has_flag(WATCHED) {
                cache::forget_everything();
            }
            if dictionary.has_flag(BUILTIN) {
                let iteration = Protector::ARRAY_ITERATION.and(Protector::COLLECTIONS);
                iteration.and(Protector::NO_INHERITED_ELEMENTS).and(Protector::TYPED_ARRAY_LENGTH).invalidate();
            }
        }
        true
    }

    pub fn set_prototype_or_throw(self, prototype: Option<Self>) -> JsResult<()> {
        if self.set_prototype_of(prototype)? { Ok(()) } else { Err(refusal::of_prototype(self)) }
    }

    /// Whether `ancestor` is on the prototype chain.
    #[inline]
    pub fn inherits_from(mut self, ancestor: Self) -> JsResult<bool> {
        // Proxies can close a chain into a ring.
        let mut proxies = 0;
        while let Some(prototype) = self.get_prototype_of()? {
            if prototype == ancestor {
                return Ok(true);
            }
            proxies += u32::from(self.is_exotic());
            if proxies > 100_000 {
                return Err(crate::state::stack_overflow());
            }
            self = prototype;
        }
        Ok(false)
    }

    pub fn is_extensible(self) -> JsResult<bool> {
        self.hook(|hooks| hooks.is_extensible)?.map_or_else(|| Ok(self.ordinary_is_extensible()), |hook| hook(self))
    }

    #[inline]
    pub fn ordinary_is_extensible(self) -> bool {
        shape::existing(self.shape_id()).is_none_or(|shape| shape.flags & shape::NOT_EXTENSIBLE == 0)
    }

    /// `[[PreventExtensions]]`: returns whether it was allowed.
    pub fn prevent_extensions(self) -> JsResult<bool> {
        if let Some(hook) = self.hook(|hooks| hooks.prevent_extensions)? {
            return hook(self);
        }
        self.restrict(Attributes::NONE);
        Ok(true)
    }

    pub fn prevent_extensions_or_throw(self) -> JsResult<()> {
        if self.prevent_extensions()? { Ok(()) } else { Err(refusal::by_trap("preventExtensions", None)) }
    }

    /// Prevents extensions, and takes attributes from every stored property.
    fn restrict(self, removed: Attributes) {
        // Generated code writes and appends to any dense array.
        if self.kind() == kind::ARRAY {
            Array(self).make_sparse();
        }
        self.restrict_indexed(removed);
        let change = |key: Key, old: Attributes| if key.is_private() { old } else { old.without(removed) };
        self.reshape(self.prototype(), shape::NOT_EXTENSIBLE, &change);
        if let Some(array) = self.as_array().filter(|_| removed.has(Attributes::WRITABLE)) {
            array.fix_length();
        }
    }

    /// `Object.seal` and `Object.freeze`.
    pub fn set_integrity(self, level: Integrity) -> JsResult<()> {
        if !self.is_exotic() && self.as_typed_array().is_none_or(TypedArray::is_empty) {
            self.restrict(level.forbidden());
            return Ok(());
        }
        self.prevent_extensions_or_throw()?;
        if !self.is_exotic() {
            let verb = if level == Integrity::Frozen { "freeze" } else { "seal" };
            return Err(crate::type_error!("Cannot ", verb, " array buffer views with elements"));
        }
        for &key in &self.own_keys()? {
            let mut descriptor = Descriptor { configurable: Some(false), ..Descriptor::default() };
            if level == Integrity::Frozen {
                let Some(property) = self.get_own_property(key)? else { continue };
                descriptor.writable = property.value().map(|_| false);
            }
            self.define_property(key, &descriptor)?;
        }
        Ok(())
    }

    /// `Object.isSealed` and `Object.isFrozen`.
    pub fn has_integrity(self, level: Integrity) -> JsResult<bool> {
        if self.is_extensible()? {
            return Ok(false);
        }
        for &key in &self.own_keys()? {
            if self.get_own_property(key)?.is_some_and(|property| property.attributes.0 & level.forbidden().0 != 0) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn define_typed_element(array: TypedArray, key: Key, descriptor: &Descriptor) -> JsResult<bool> {
    let Some(index) = key.as_index().map(|index| index as usize).filter(|&index| index < array.len()) else {
        return Ok(false);
    };
    let flags = [descriptor.configurable, descriptor.enumerable, descriptor.writable];
    if descriptor.is_accessor() || flags.contains(&Some(false)) {
        return Ok(false);
    }
    descriptor.value.map_or(Ok(()), |value| array.set_element(index, value)).map(|()| true)
}
