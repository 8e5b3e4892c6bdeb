//! Objects: making them, and asking what they are.

pub(crate) mod access;
pub(crate) mod cache;
pub(crate) mod dictionary;
mod enumerate;
mod indexed;
mod internal;
pub(crate) mod named;
pub(crate) mod property;
mod refusal;
pub(crate) mod shape;
mod stencil;

use chad_abi::cell::{self, Header};
use chad_abi::program::{Layout, inline_capacity};

pub use cache::{ReadCache, WriteCache};
pub use internal::Integrity;
pub use property::{Attributes, Content, Descriptor, Property};
pub use stencil::Stencil;

use self::named::Origin;
use self::shape::Shape;
use crate::raw::{Ptr, header, slice_or_empty};
use crate::{Array, Function, JsResult, Key, TypedArray, Value, check_stack, heap, kind};

/// Any object. `==` is identity.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Object(pub(crate) Ptr<cell::Object>);

impl Object {
    /// An object of `size` bytes, whose part after [`cell::Object`] the caller writes before the next allocation.
    #[inline(always)]
    pub(crate) fn allocate(size: usize, header: Header) -> Self {
        let object = heap::allocate::<cell::Object>(size);
        object.write(cell::Object { header, overflow: std::ptr::null_mut() });
        Self(object)
    }

    /// An ordinary object whose first slots hold these values.
    #[inline(always)]
    pub(crate) fn ordinary(shape: u32, capacity: usize, values: &[Value]) -> Self {
        let size = size_of::<cell::Object>() + capacity * 8;
        let object = Self::allocate(size, header(kind::OBJECT, capacity as u16, shape));
        for (index, slot) in object.0.trailing_mut::<Value>(capacity).iter_mut().enumerate() {
            *slot = values.get(index).copied().unwrap_or_default();
        }
        object
    }

    #[inline(always)]
    pub(crate) fn from_header_word(word: u64, values: &[Value]) -> Self {
        Self::ordinary((word >> 32) as u32, usize::from((word >> 16) as u16), values)
    }

    /// `{}`.
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self::with_capacity(0)
    }

    /// `{}`, with the room that a literal with so many keys has.
    pub fn with_capacity(key_count: usize) -> Self {
        let capacity = inline_capacity(key_count);
        Self::ordinary(shape::plain(capacity), capacity, &[])
    }

    pub fn with_prototype(prototype: Option<Self>) -> Self {
        let capacity = inline_capacity(0);
        Self::ordinary(shape::root(prototype, kind::OBJECT, capacity as u8, 0), capacity, &[])
    }

    /// The object that a literal with these keys and values would be. A key may repeat.
    pub fn from_entries(keys: &[Key], values: &[Value]) -> Self {
        let capacity = inline_capacity(keys.len());
        let follow = |id, &key| shape::existing_child(id, key, Attributes::ALL);
        if keys.len() <= capacity
            && keys.len() == values.len()
            && let Some(id) = keys.iter().try_fold(shape::plain(capacity), follow)
        {
            return Self::ordinary(id, capacity, values);
        }
        let object = Self::with_capacity(keys.len());
        keys.iter().zip(values).for_each(|(&key, &value)| object.put(key, value, Attributes::ALL, Origin::Computed));
        object
    }

    /// The object of a primitive, such as `new Number(1)`.
    pub fn wrap(primitive: Value, prototype: Self) -> Self {
        let kind = if primitive.is_string() { kind::STRING_WRAPPER } else { kind::WRAPPER };
        let header = header(kind, 0, shape::root(Some(prototype), kind, 0, 0));
        let object = Self::allocate(size_of::<cell::Object>() + 8, header);
        object.0.tail::<Value>().write(primitive);
        object
    }

    /// The primitive in a wrapper.
    #[inline]
    pub fn wrapped(self) -> Option<Value> {
        matches!(self.kind(), kind::WRAPPER | kind::STRING_WRAPPER).then(|| *self.0.tail())
    }

    #[inline(always)]
    pub(crate) fn kind(self) -> u8 {
        self.0.header.kind
    }

    #[inline(always)]
    pub(crate) fn shape_id(self) -> u32 {
        self.0.header.shape
    }

    #[inline(always)]
    pub(crate) fn shape(self) -> Ptr<Shape> {
        shape::get(self.shape_id())
    }

    /// The prototype that is stored, which for a proxy says nothing: see [`Object::get_prototype_of`].
    #[inline]
    pub fn prototype(self) -> Option<Self> {
        self.shape().prototype
    }

    /// Whether it has that prototype and no named property of its own, so that the prototype answers every lookup.
    #[inline]
    pub fn is_bare_instance_of(self, prototype: Self) -> bool {
        let shape = self.shape();
        shape.prototype == Some(prototype) && shape.count == 0 && shape.flags == 0
    }

    /// Whether it has no internal slots: it came from a literal, `Object.create` or a class that extends no built-in.
    #[inline]
    pub fn is_ordinary(self) -> bool {
        self.kind() == kind::OBJECT
    }

    #[inline]
    pub fn is_error(self) -> bool {
        self.kind() == kind::ERROR
    }

    /// Whether it has hooks for its internal methods, as a proxy does.
    #[inline]
    pub fn is_exotic(self) -> bool {
        self.kind() == kind::EXOTIC
    }

    #[inline(always)]
    pub fn as_array(self) -> Option<Array> {
        matches!(self.kind(), kind::ARRAY | kind::SPARSE_ARRAY).then_some(Array(self))
    }

    /// Any callable but a proxy.
    #[inline(always)]
    pub fn as_function(self) -> Option<Function> {
        (self.kind() == kind::FUNCTION).then_some(Function(self))
    }

    #[inline(always)]
    pub fn as_typed_array(self) -> Option<TypedArray> {
        kind::is_typed_array(self.kind()).then_some(TypedArray(self))
    }

    /// IsArray, which sees through proxies.
    pub fn is_array(self) -> JsResult<bool> {
        match self.hooks().and_then(|hooks| hooks.is_array) {
            Some(hook) => check_stack().and_then(|()| hook(self)),
            None => Ok(self.as_array().is_some()),
        }
    }

    /// Adds or replaces a stored property with no check, as befits an object that the program has not seen yet.
    #[inline]
    pub fn init(self, key: Key, value: impl Into<Value>) {
        self.put(key, value.into(), Attributes::ALL, Origin::Literal);
    }

    /// As [`Object::init`], with these attributes.
    #[inline]
    pub fn init_with(self, key: Key, value: impl Into<Value>, attributes: Attributes) {
        self.put(key, value.into(), attributes, Origin::Literal);
    }

    /// As [`Object::init`], for any property.
    pub fn init_property(self, key: Key, property: Property) {
        let (value, attributes) = property.stored();
        self.put(key, value, attributes, Origin::Literal);
    }

    pub(crate) fn put(self, key: Key, value: Value, attributes: Attributes, origin: Origin) {
        match key.as_index() {
            Some(index) => self.put_indexed(index, value, attributes),
            None if self.named_slot(key).is_some() => self.replace_named(key, value, attributes),
            None => self.add_named(key, value, attributes, origin),
        }
    }
}

/// Makes the shape of a layout from an empty one, and fills in the layout's header.
#[cold]
pub(crate) fn resolve_layout(layout: Ptr<Layout>, root: u32) {
    let keys = slice_or_empty(layout.keys, layout.key_count);
    let id = keys.iter().fold(root, |id, &key| shape::child(id, Key::from_cell(Ptr::of(key)), Attributes::ALL));
    let capacity = inline_capacity(keys.len()) as u16;
    layout.edit().header = cell::header_word(kind::OBJECT, 0, capacity, shape::make_permanent(id));
}

/// A heap sort, which is a fraction of the size of the standard library's sorts.
pub(crate) fn sort_words(words: &mut Vec<u64>) {
    if !words.is_sorted() {
        *words = std::collections::BinaryHeap::from(std::mem::take(words)).into_sorted_vec();
    }
}
