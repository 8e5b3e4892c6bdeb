//! The entries and the buckets of a table, in one cell of the heap. A table then needs no finalizer.
//!
//! The collector does not look inside: the table traces the entries that are in use.
#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::slice;

use chad_core::{Bytes, Value};

/// What an entry holds beside its key.
///
/// # Safety
/// Zeroed bytes must be a value of the type, and its alignment must be at most 8.
pub unsafe trait Stored: Copy + 'static {
    fn value(self) -> Value;
}

// SAFETY: zeroed bytes are the number zero, and a value is one word.
unsafe impl Stored for Value {
    #[inline(always)]
    fn value(self) -> Value {
        self
    }
}

// SAFETY: it has no bytes.
unsafe impl Stored for () {
    #[inline(always)]
    fn value(self) -> Value {
        Value::UNDEFINED
    }
}

#[derive(Clone, Copy)]
pub struct Entry<V> {
    /// A hole once the entry is deleted.
    pub key: Value,
    pub value: V,
    pub hash: u32,
    /// The link to the next entry of the bucket.
    pub next: u32,
}

/// A bucket holds a link: the complement of an index, so that zero lies past the end of any table.
pub struct Storage<V> {
    bytes: Option<Bytes>,
    entries: NonNull<Entry<V>>,
    /// Of entries. There are `BUCKETS_PER_ENTRY` times as many buckets.
    capacity: usize,
}

const BUCKETS_PER_ENTRY: usize = 2;

impl<V: Stored> Storage<V> {
    pub const EMPTY: Self = Self { bytes: None, entries: NonNull::dangling(), capacity: 0 };

    /// The capacity must be a power of two. `None` if there is no memory.
    pub fn new(capacity: usize) -> Option<Self> {
        let bytes = Bytes::zeroed(capacity.checked_mul(size_of::<Entry<V>>() + BUCKETS_PER_ENTRY * size_of::<u32>())?)?;
        Some(Self { bytes: Some(bytes), entries: NonNull::from(bytes.cells()).cast(), capacity })
    }

    /// `None` if there is no memory.
    pub fn duplicate(&self) -> Option<Self> {
        let Some(bytes) = self.bytes else { return Some(Self::EMPTY) };
        let copy = Self::new(self.capacity)?;
        copy.bytes?.copy_from(0, bytes, 0, bytes.len());
        Some(copy)
    }

    #[inline(always)]
    pub fn bytes(&self) -> Option<Bytes> {
        self.bytes
    }

    #[inline(always)]
    pub fn parts(&self) -> (&[Entry<V>], &[u32]) {
        // SAFETY: the cell has room for both, is aligned to 16, began zeroed, never moves and has no other owner.
        unsafe {
            let buckets = self.entries.add(self.capacity).cast().as_ptr();
            (
                slice::from_raw_parts(self.entries.as_ptr(), self.capacity),
                slice::from_raw_parts(buckets, self.capacity * BUCKETS_PER_ENTRY),
            )
        }
    }

    #[inline(always)]
    pub fn parts_mut(&mut self) -> (&mut [Entry<V>], &mut [u32]) {
        // SAFETY: as in `parts`, and the two do not overlap.
        unsafe {
            let buckets = self.entries.add(self.capacity).cast().as_ptr();
            (
                slice::from_raw_parts_mut(self.entries.as_ptr(), self.capacity),
                slice::from_raw_parts_mut(buckets, self.capacity * BUCKETS_PER_ENTRY),
            )
        }
    }

    #[inline(always)]
    pub fn entries(&self) -> &[Entry<V>] {
        self.parts().0
    }
}
