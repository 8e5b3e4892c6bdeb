//! A shape that Rust code recognises and hands out, for built-in kinds of object that have properties of their own.
#![allow(unsafe_code)]

use std::cell::Cell;

use super::shape;
use crate::{Attributes, Object, StaticKey, Value, fatal};

/// Data properties with these keys, added to objects that all start with one prototype and are not ordinary.
pub struct Stencil<const N: usize> {
    keys: [&'static StaticKey; N],
    attributes: Attributes,
    /// The shapes before and after, or zeros until the first use.
    shapes: Cell<(u32, u32)>,
}

// SAFETY: only the program's thread runs the runtime.
unsafe impl<const N: usize> Sync for Stencil<N> {}

impl<const N: usize> Stencil<N> {
    pub const fn new(keys: [&'static StaticKey; N], attributes: Attributes) -> Self {
        Self { keys, attributes, shapes: Cell::new((0, 0)) }
    }

    /// Gives the properties to a new object. The first object settles which shape the stencil stands for.
    #[inline]
    pub fn apply(&self, object: Object, values: [Value; N]) {
        let (before, after) = self.shapes.get();
        if object.shape_id() != before {
            return self.apply_first(object, values);
        }
        object.start_overflow(&values);
        object.0.head().shape = after;
    }

    #[cold]
    fn apply_first(&self, object: Object, values: [Value; N]) {
        let before = object.shape_id();
        if object.is_ordinary() || object.overflow().is_some() {
            fatal("a stencil was applied to an object that it does not suit");
        }
        self.keys.iter().zip(values).for_each(|(key, value)| object.init_with(key.key(), value, self.attributes));
        self.shapes.set((before, shape::make_permanent(object.shape_id())));
    }

    /// Whether the object has just these properties, and the prototype that it started with.
    #[inline(always)]
    pub fn fits(&self, object: Object) -> bool {
        object.shape_id() == self.shapes.get().1
    }

    /// The value of a key by its place, if the object fits.
    #[inline(always)]
    pub fn get(&self, object: Object, index: usize) -> Option<Value> {
        (index < N && self.fits(object)).then(|| *object.field_slot(index, self.attributes).place)
    }

    /// Returns whether the object fits. Otherwise it does nothing.
    #[inline(always)]
    pub fn set(&self, object: Object, index: usize, value: Value) -> bool {
        let fits = index < N && self.fits(object);
        if fits {
            object.field_slot(index, self.attributes).store(value);
        }
        fits
    }
}
