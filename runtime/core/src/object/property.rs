//! Attributes, properties and descriptors.

use std::ops::BitOr;

use std::mem::offset_of;

use chad_abi::cell::{Accessors, Header};

use crate::raw::{Ptr, header};
use crate::{JsResult, Key, Object, Protector, Value, heap, key, kind, type_error};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Attributes(pub(crate) u8);

impl Attributes {
    pub const NONE: Self = Self(0);
    pub const WRITABLE: Self = Self(1);
    pub const ENUMERABLE: Self = Self(2);
    pub const CONFIGURABLE: Self = Self(4);
    /// Writable and configurable, as built-in methods are.
    pub const HIDDEN: Self = Self(1 | 4);
    pub const ALL: Self = Self(1 | 2 | 4);
    /// The slot holds an [`AccessorPair`].
    pub(crate) const ACCESSOR: Self = Self(8);
    /// The slot holds the address of a member whose value has not been made.
    pub(crate) const LAZY: Self = Self(16);

    #[inline(always)]
    pub const fn has(self, wanted: Self) -> bool {
        self.0 & wanted.0 == wanted.0
    }

    pub const fn with(self, more: Self) -> Self {
        Self(self.0 | more.0)
    }

    pub const fn without(self, removed: Self) -> Self {
        Self(self.0 & !removed.0)
    }

    /// These attributes or none.
    pub const fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl BitOr for Attributes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

#[derive(Clone, Copy)]
pub enum Content {
    Data(Value),
    /// Each is a function or `undefined`.
    Accessor {
        get: Value,
        set: Value,
    },
}

/// A property as an object has it.
#[derive(Clone, Copy)]
pub struct Property {
    pub content: Content,
    pub attributes: Attributes,
}

/// `chad_abi::cell::Accessors`, with values for words.
#[repr(C)]
pub(crate) struct AccessorPair {
    header: Header,
    pub get: Value,
    pub set: Value,
    padding: Value,
}

const _: () = assert!(
    offset_of!(AccessorPair, get) == offset_of!(Accessors, get)
        && offset_of!(AccessorPair, set) == offset_of!(Accessors, set)
);

impl AccessorPair {
    pub fn boxed(get: Value, set: Value) -> Value {
        let pair = heap::allocate::<Self>(size_of::<Self>());
        pair.write(Self { header: header(kind::SCOPE, 0, 0), get, set, padding: Value::UNDEFINED });
        Value::internal(pair)
    }

    #[inline]
    pub fn read(pair: Value, receiver: Value) -> JsResult {
        let getter = pair.pointer::<Self>().get;
        if getter.is_undefined() { Ok(getter) } else { getter.call(receiver, &[]) }
    }
}

/// Where a stored property is. It is stale after any allocation or change to the object.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub place: Ptr<Value>,
    /// The cell that takes the write barrier.
    pub holder: Ptr<Header>,
    pub attributes: Attributes,
    pub protector: Protector,
}

impl Slot {
    #[inline(always)]
    pub fn new<T>(place: Ptr<Value>, holder: Ptr<T>, attributes: Attributes) -> Self {
        Self { place, holder: holder.cast(), attributes, protector: Protector::NONE }
    }

    #[inline(always)]
    pub fn is_accessor(self) -> bool {
        self.attributes.has(Attributes::ACCESSOR)
    }

    #[inline(always)]
    pub fn store(self, value: Value) {
        self.protector.invalidate();
        store(self.holder, self.place, value);
    }

    #[inline]
    pub fn read(self, receiver: Value) -> JsResult {
        if self.is_accessor() { AccessorPair::read(*self.place, receiver) } else { Ok(*self.place) }
    }

    #[inline]
    pub fn property(self) -> Property {
        if !self.is_accessor() {
            return Property::data(*self.place, self.attributes);
        }
        let pair = self.place.pointer::<AccessorPair>();
        Property::accessor(pair.get, pair.set, self.attributes.without(Attributes::ACCESSOR))
    }
}

/// A store with the write barrier.
#[inline(always)]
pub(crate) fn store<T>(holder: Ptr<T>, place: Ptr<Value>, value: Value) {
    place.write(value);
    if value.is_cell() {
        holder.barrier();
    }
}

impl Property {
    #[inline]
    pub fn data(value: Value, attributes: Attributes) -> Self {
        Self { content: Content::Data(value), attributes }
    }

    pub fn accessor(get: Value, set: Value, attributes: Attributes) -> Self {
        Self { content: Content::Accessor { get, set }, attributes: attributes.without(Attributes::WRITABLE) }
    }

    /// `None` for an accessor.
    #[inline]
    pub fn value(self) -> Option<Value> {
        match self.content {
            Content::Data(value) => Some(value),
            Content::Accessor { .. } => None,
        }
    }

    /// The value, or what the getter returns.
    pub fn read(self, receiver: Value) -> JsResult {
        match self.content {
            Content::Data(value) => Ok(value),
            Content::Accessor { get, .. } if get.is_undefined() => Ok(get),
            Content::Accessor { get, .. } => get.call(receiver, &[]),
        }
    }

    pub fn is_writable(self) -> bool {
        self.attributes.has(Attributes::WRITABLE)
    }

    pub fn is_enumerable(self) -> bool {
        self.attributes.has(Attributes::ENUMERABLE)
    }

    pub fn is_configurable(self) -> bool {
        self.attributes.has(Attributes::CONFIGURABLE)
    }

    /// What a slot holds for it.
    pub(crate) fn stored(self) -> (Value, Attributes) {
        match self.content {
            Content::Data(value) => (value, self.attributes),
            Content::Accessor { get, set } => (AccessorPair::boxed(get, set), self.attributes | Attributes::ACCESSOR),
        }
    }
}

/// The specification's Property Descriptor, of which any part may be missing.
#[derive(Clone, Copy, Default)]
pub struct Descriptor {
    pub value: Option<Value>,
    pub get: Option<Value>,
    pub set: Option<Value>,
    pub writable: Option<bool>,
    pub enumerable: Option<bool>,
    pub configurable: Option<bool>,
}

impl From<Property> for Descriptor {
    fn from(property: Property) -> Self {
        let (enumerable, configurable) = (Some(property.is_enumerable()), Some(property.is_configurable()));
        let common = Self { enumerable, configurable, ..Self::default() };
        match property.content {
            Content::Data(value) => Self { value: Some(value), writable: Some(property.is_writable()), ..common },
            Content::Accessor { get, set } => Self { get: Some(get), set: Some(set), ..common },
        }
    }
}

impl Descriptor {
    pub fn data(value: Value, attributes: Attributes) -> Self {
        Property::data(value, attributes).into()
    }

    pub fn is_accessor(&self) -> bool {
        self.get.is_some() || self.set.is_some()
    }

    pub fn is_data(&self) -> bool {
        self.value.is_some() || self.writable.is_some()
    }

    /// ValidateAndApplyPropertyDescriptor: what the property would become, or `None` if that is not allowed.
    pub fn apply_to(&self, current: Option<Property>, extensible: bool) -> Option<Property> {
        if !current.map_or(extensible, |current| current.is_configurable() || self.leaves_fixed(current)) {
            return None;
        }
        let current = current.map_or_else(Self::default, Self::from);
        let flag = |attribute: Attributes, new: Option<bool>, old| attribute.when(new.or(old) == Some(true));
        let part = |new: Option<Value>, old| new.or(old).unwrap_or_default();
        let attributes = flag(Attributes::WRITABLE, self.writable, current.writable)
            | flag(Attributes::ENUMERABLE, self.enumerable, current.enumerable)
            | flag(Attributes::CONFIGURABLE, self.configurable, current.configurable);
        Some(if self.is_accessor() || current.is_accessor() && !self.is_data() {
            Property::accessor(part(self.get, current.get), part(self.set, current.set), attributes)
        } else {
            Property::data(part(self.value, current.value), attributes)
        })
    }

    /// Whether a property that is not configurable allows this.
    fn leaves_fixed(&self, current: Property) -> bool {
        let keeps = |new: Option<Value>, old| new.is_none_or(|new| new.same_value(old));
        self.configurable != Some(true)
            && self.enumerable.is_none_or(|enumerable| enumerable == current.is_enumerable())
            && match current.content {
                Content::Accessor { get, set } => !self.is_data() && keeps(self.get, get) && keeps(self.set, set),
                Content::Data(_) if self.is_accessor() => false,
                Content::Data(old) => current.is_writable() || self.writable != Some(true) && keeps(self.value, old),
            }
    }

    /// ToPropertyDescriptor.
    pub fn from_value(value: Value) -> JsResult<Self> {
        let object = value.as_object().ok_or_else(|| type_error!("Property description must be an object: ", value))?;
        let field = |key: Key| if object.has_property(key)? { object.get(key).map(Some) } else { Ok(None) };
        let function = |key: Key, role: &str| match field(key)? {
            Some(found) if !found.is_undefined() && !found.is_callable() => {
                Err(type_error!(role, " must be a function: ", found))
            }
            found => Ok(found),
        };
        let descriptor = Self {
            enumerable: field(key!("enumerable"))?.map(Value::to_boolean),
            configurable: field(key!("configurable"))?.map(Value::to_boolean),
            value: field(key!("value"))?,
            writable: field(key!("writable"))?.map(Value::to_boolean),
            get: function(key!("get"), "Getter")?,
            set: function(key!("set"), "Setter")?,
        };
        if descriptor.is_accessor() && descriptor.is_data() {
            return Err(type_error!(
                "Invalid property descriptor. Cannot both specify accessors and a value or writable attribute, ",
                value
            ));
        }
        Ok(descriptor)
    }

    /// FromPropertyDescriptor.
    pub fn to_object(&self) -> Object {
        let object = Object::new();
        for (key, value) in [
            (key!("value"), self.value),
            (key!("writable"), self.writable.map(Value::from)),
            (key!("get"), self.get),
            (key!("set"), self.set),
            (key!("enumerable"), self.enumerable.map(Value::from)),
            (key!("configurable"), self.configurable.map(Value::from)),
        ] {
            if let Some(value) = value {
                object.init(key, value);
            }
        }
        object
    }
}
