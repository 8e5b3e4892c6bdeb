//! Arrays, dense or sparse.
//!
//! A sparse array shows generated code no elements and a length of zero. Its true length is in place of the pointer.

use chad_abi::cell::{self, shape as fixed};

use crate::object::shape;
use crate::raw::{Ptr, header};
use crate::value::object_handle;
use crate::{
    Attributes, Dense, Descriptor, JsResult, Key, Object, Property, Protector, Throw, Value, kind, range_error,
};

object_handle! {
    /// An array, whatever its storage. [`Array::dense`] leads to the quick operations.
    Array
}

/// In a sparse array's `Header::flags`.
const FIXED_LENGTH: u16 = 1;
/// The most elements that start out inside the array's own cell.
const MAX_INLINE_ELEMENTS: usize = 28;
/// `new Array(n)` is sparse beyond this.
const MAX_PREALLOCATED: u32 = 1 << 27;

#[cold]
pub(crate) fn invalid_length() -> Throw {
    range_error!("Invalid array length")
}

impl Array {
    #[inline(always)]
    pub(crate) fn cell(self) -> Ptr<cell::Array> {
        self.0.0.cast()
    }

    #[inline]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self::with_capacity(0)
    }

    /// An empty array.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        let inline = if capacity <= MAX_INLINE_ELEMENTS { capacity.next_multiple_of(2) } else { 0 };
        let array = Self(Object::allocate(size_of::<cell::Array>() + inline * 8, header(kind::ARRAY, 0, fixed::ARRAY)));
        let cell = array.cell().edit();
        (cell.elements, cell.length, cell.capacity) = (array.cell().tail::<u64>().raw(), 0, inline as u32);
        if capacity > inline {
            Dense(array).reallocate(capacity);
        }
        array
    }

    /// The values may include holes.
    #[inline]
    pub fn from_slice(values: &[Value]) -> Self {
        let array = Self::with_capacity(values.len());
        Dense(array).extend_from_slice(values);
        array
    }

    /// `new Array(length)`.
    #[inline]
    pub fn with_length(length: u32) -> Self {
        if length > MAX_PREALLOCATED {
            let array = Self::new();
            array.resize(length);
            return array;
        }
        let dense = Dense::with_capacity(length as usize);
        dense.grow_to(length as usize);
        dense.array()
    }

    /// ArrayCreate.
    #[inline]
    pub fn create(length: u64, prototype: Option<Object>) -> JsResult<Self> {
        let array = Self::with_length(u32::try_from(length).map_err(|_| invalid_length())?);
        if prototype.is_some() {
            array.cell().head().shape = shape::root(prototype, array.kind(), 0, 0);
        }
        Ok(array)
    }

    #[inline(always)]
    pub fn len(self) -> u32 {
        if self.kind() == kind::ARRAY { self.cell().length } else { self.cell().elements as usize as u32 }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The storage, if the array is extensible and all its elements are writable data. A hole may still be inherited.
    #[inline(always)]
    pub fn dense(self) -> Option<Dense> {
        (self.kind() == kind::ARRAY).then_some(Dense(self))
    }

    /// As [`Array::dense`], if it also has `Array.prototype`, no named property, and nothing to inherit at a hole.
    #[inline(always)]
    pub fn plain(self) -> Option<Dense> {
        (self.shape_id() == fixed::ARRAY && Protector::NO_INHERITED_ELEMENTS.holds()).then_some(Dense(self))
    }

    /// Defines the element after the last.
    #[inline]
    pub fn append(self, value: impl Into<Value>) -> JsResult<()> {
        let value = value.into();
        match self.dense() {
            Some(dense) if dense.len() < Dense::MAX_LENGTH => dense.push(value),
            _ => return self.append_slow(value),
        }
        Ok(())
    }

    #[cold]
    fn append_slow(self, value: Value) -> JsResult<()> {
        if self.dense().is_some() || self.len() > Key::MAX_INDEX {
            return Err(invalid_length());
        }
        self.define(self.len().into(), value)
    }

    pub fn has_writable_length(self) -> bool {
        self.cell().head().flags & FIXED_LENGTH == 0
    }

    pub(crate) fn fix_length(self) {
        self.make_sparse();
        self.cell().head().flags |= FIXED_LENGTH;
    }

    pub(crate) fn set_sparse_length(self, length: u32) {
        self.cell().edit().elements = length as usize as *mut u64;
    }

    pub(crate) fn make_sparse(self) {
        let Some(dense) = self.dense() else { return };
        // Both may allocate, which must not happen while the kind and the shape disagree.
        let prototype = self.prototype();
        let length = self.len();
        if length > 0 {
            self.set_elements(Some(dense.slice(0, dense.len()).cell().cast()));
        }
        self.cell().head().kind = kind::SPARSE_ARRAY;
        (self.cell().edit().length, self.cell().edit().capacity) = (0, 0);
        self.set_sparse_length(length);
        self.reshape(prototype, 0, &|_, attributes| attributes);
    }

    /// Takes over the storage of the hidden array that holds this sparse one's elements, if nothing stands against it.
    pub(crate) fn try_make_dense(self, elements: Dense) {
        let length = (self.len() as usize).max(elements.len());
        let is_free = self.has_writable_length() && self.ordinary_is_extensible() && self.dictionary().is_none();
        if !is_free || length > (elements.len() * 2).min(Dense::MAX_LENGTH) {
            return;
        }
        elements.grow_to(length);
        self.set_elements(None);
        let (cell, source) = (self.cell().edit(), elements.cell());
        (cell.elements, cell.length, cell.capacity) = (self.cell().tail::<u64>().raw(), 0, 0);
        cell.object.header.kind = kind::ARRAY;
        self.reshape(self.prototype(), 0, &|_, attributes| attributes);
        Dense(self).extend_from(elements, 0, source.length as usize);
    }

    /// Sets the length, as far as elements can be deleted. Returns whether they all could.
    fn resize(self, length: u32) -> bool {
        match self.dense() {
            Some(dense) if length <= self.len() => dense.truncate(length as usize),
            Some(dense) if length <= MAX_PREALLOCATED => dense.grow_to(length as usize),
            _ => {
                self.make_sparse();
                self.set_sparse_length(self.truncate_indexed(length));
            }
        }
        self.len() == length
    }

    /// ArraySetLength.
    pub(crate) fn define_length(self, descriptor: &Descriptor) -> JsResult<bool> {
        let mut descriptor = *descriptor;
        if let Some(value) = descriptor.value {
            let length = value.to_uint32()?;
            if f64::from(length) != value.to_number()? {
                return Err(invalid_length());
            }
            descriptor.value = Some(length.into());
        }
        let current = Property::data(self.len().into(), Attributes::WRITABLE.when(self.has_writable_length()));
        let Some(property) = descriptor.apply_to(Some(current), true) else { return Ok(false) };
        let resized = descriptor.value.and_then(Value::as_u32).is_none_or(|length| self.resize(length));
        if !property.is_writable() {
            self.fix_length();
        }
        Ok(resized)
    }
}
