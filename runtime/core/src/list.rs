//! A growable list that the collector can see.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::raw::{Ptr, keep_alive};
use crate::{Array, Dense, Key, Trace, Tracer, Value};

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Value {}
    impl Sealed for crate::Key {}
}

/// What a [`List`] can hold: a [`Value`] or a [`Key`].
pub trait Item: Copy + sealed::Sealed {
    #[doc(hidden)]
    fn stored(self) -> Value;
}

impl Item for Value {
    #[inline(always)]
    fn stored(self) -> Value {
        self
    }
}

impl Item for Key {
    #[inline(always)]
    fn stored(self) -> Value {
        self.0
    }
}

/// A `Vec` whose storage is in the heap. Like any handle, it is safe on the stack and must be traced anywhere else.
pub struct List<T: Item = Value>(Dense, PhantomData<T>);

impl<T: Item> List<T> {
    #[inline]
    pub fn new() -> Self {
        Self::with_capacity(4)
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Dense::with_capacity(capacity), PhantomData)
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.0.push(item.stored());
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.0.pop();
        Some(last)
    }

    #[inline]
    pub fn set(&mut self, index: usize, item: T) {
        assert!(self.0.set(index, item.stored()));
    }

    /// Keeps the storage.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.0.cell().edit().length = length.min(self.len()) as u32;
    }

    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.0.extend_from_slice(Ptr::of(items.as_ptr()).cast::<Value>().slice(items.len()));
    }

    /// For moving items about, as a sort does. Whatever is written must be in the list already, or be no cell.
    #[inline]
    pub fn rearrange(&mut self) -> &mut [T] {
        self.0.start().cast::<T>().slice_mut(self.len())
    }
}

impl List<Value> {
    /// The array of these values, with no copy.
    #[inline]
    pub fn into_array(self) -> Array {
        self.0.array()
    }
}

impl List<Key> {
    /// The array of these keys as a program sees them, with no copy.
    pub fn into_array(self) -> Array {
        for index in 0..self.len() {
            if self[index].as_index().is_some() {
                self.0.set(index, self[index].to_value());
            }
        }
        self.0.array()
    }
}

impl<T: Item> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Item> Deref for List<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.0.start().cast::<T>().slice(self.0.len())
    }
}

impl<T: Item> Drop for List<T> {
    /// A slice of the storage alone would not keep the items alive.
    #[inline(always)]
    fn drop(&mut self) {
        keep_alive(self.0.cell().address());
    }
}

impl<T: Item> Extend<T> for List<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T: Item> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut list = Self::with_capacity(items.size_hint().0);
        list.extend(items);
        list
    }
}

impl<'a, T: Item> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Item> Trace for List<T> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.cell(self.0.cell());
    }
}
