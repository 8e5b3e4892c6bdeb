//! The storage of a dense array.

use chad_abi::cell::{self, Header, gc};

use crate::raw::{Ptr, header, keep_alive};
use crate::{Array, Value, fatal, heap, kind};

/// Direct access to the elements of a dense array, holes included.
///
/// Ask for it anew after the program's code has run: if the array has become sparse, it looks empty and cannot grow.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Dense(pub(crate) Array);

/// Storage above this many elements is given up when three quarters of it are unused.
const MIN_TRIMMED: usize = 64;

impl Dense {
    /// The most elements. Growing beyond ends the process, so check first what the program controls.
    pub const MAX_LENGTH: usize = 1 << 28;

    /// That of a new, empty array.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Array::with_capacity(capacity))
    }

    #[inline(always)]
    pub fn array(self) -> Array {
        self.0
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> Ptr<cell::Array> {
        self.0.cell()
    }

    #[inline(always)]
    pub(crate) fn start(self) -> Ptr<Value> {
        Ptr::at(self.cell().elements as usize)
    }

    #[inline(always)]
    pub(crate) fn values<'a>(self) -> &'a mut [Value] {
        if self.is_empty() { &mut [] } else { self.start().slice_mut(self.len()) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.cell().length as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// `None` at a hole or past the end.
    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        if index < self.len() { self.start().add(index).present() } else { None }
    }

    /// Returns whether the index is below the length. Otherwise it does nothing.
    #[inline(always)]
    pub fn set(self, index: usize, value: Value) -> bool {
        if index < self.len() {
            self.store(index, value);
        }
        index < self.len()
    }

    #[inline(always)]
    fn store(self, index: usize, value: Value) {
        self.start().add(index).write(value);
        if value.is_cell() && self.cell().head().gc & gc::NEEDS_BARRIER != 0 {
            heap::remember_element(self.cell(), value);
        }
    }

    /// Does an assignment if no prototype could have a say in it, and no gap would open.
    #[inline(always)]
    pub(crate) fn try_assign(self, index: usize, value: Value) -> bool {
        if self.get(index).is_none() && self.0.plain().is_none() {
            return false;
        }
        if index == self.len() && index < Self::MAX_LENGTH {
            self.push(value);
            return true;
        }
        self.set(index, value)
    }

    /// Looks at the values, with [`Value::HOLE`] for holes. `look` must not change the array or run the program's code.
    #[inline]
    pub fn with_values<R>(self, look: impl FnOnce(&[Value]) -> R) -> R {
        let result = look(self.values());
        keep_alive(self.cell().address());
        result
    }

    /// Rearranges or overwrites the values. `change` must not allocate, or reach the array in another way.
    #[inline]
    pub fn with_values_mut<R>(self, change: impl FnOnce(&mut [Value]) -> R) -> R {
        let _pause = heap::Pause::begin();
        self.cell().barrier();
        change(self.values())
    }

    /// Makes room for so many more.
    #[inline(always)]
    pub fn reserve(self, more: usize) {
        if more > (self.cell().capacity - self.cell().length) as usize {
            self.grow(more);
        }
    }

    #[inline(never)]
    fn grow(self, more: usize) {
        let ample = if self.len() < 1 << 16 { self.len() * 2 + 5 } else { self.len() + self.len() / 2 };
        self.reallocate(ample.min(Self::MAX_LENGTH).max(self.len().saturating_add(more)));
    }

    pub(crate) fn reallocate(self, capacity: usize) {
        self.move_to_new_storage(0, capacity);
    }

    /// The elements go `lead` places into the new storage, which `unshift` can then use.
    fn move_to_new_storage(self, lead: usize, capacity: usize) {
        if capacity > Self::MAX_LENGTH || self.0.kind() != kind::ARRAY {
            fatal("invalid array length");
        }
        let size = heap::usable_size(size_of::<Header>() + (lead + capacity) * 8);
        let storage = heap::allocate::<Header>(size);
        storage.write(header(kind::LEAF, 0, 0));
        let start = storage.tail::<Value>().add(lead);
        copy_values(start, self.values());
        let cell = self.cell().edit();
        (cell.elements, cell.capacity) = (start.raw().cast(), ((size - size_of::<Header>()) / 8 - lead) as u32);
        self.cell().barrier();
    }

    #[inline(always)]
    pub fn push(self, value: Value) {
        self.reserve(1);
        self.store(self.len(), value);
        self.cell().edit().length += 1;
    }

    /// The values must not be this array's own.
    #[inline]
    pub fn extend_from_slice(self, values: &[Value]) {
        if !values.is_empty() {
            self.reserve(values.len());
            copy_values(self.start().add(self.len()), values);
            self.cell().edit().length += values.len() as u32;
            self.cell().barrier();
        }
    }

    /// Appends a range of the source, which is clamped to its length.
    pub fn extend_from(self, source: Self, start: usize, end: usize) {
        let end = end.min(source.len());
        let start = start.min(end);
        self.reserve(end - start);
        self.extend_from_slice(&source.values()[start..end]);
    }

    /// A new array with a range of the elements, which is clamped to the length.
    pub fn slice(self, start: usize, end: usize) -> Array {
        let copy = Self::with_capacity(end.min(self.len()).saturating_sub(start));
        copy.extend_from(self, start, end);
        copy.0
    }

    /// Removes the last element. `None` if that was a hole or there was none.
    #[inline]
    pub fn pop(self) -> Option<Value> {
        let last = self.len().checked_sub(1)?;
        self.cell().edit().length -= 1;
        self.start().add(last).present()
    }

    /// Removes the first element in constant time. `None` if that was a hole or there was none.
    #[inline]
    pub fn shift(self) -> Option<Value> {
        let first = *self.values().first()?;
        self.drop_front(1);
        first.present()
    }

    fn drop_front(self, count: usize) {
        let cell = self.cell().edit();
        cell.elements = cell.elements.wrapping_add(count);
        cell.length -= count as u32;
        cell.capacity -= count as u32;
    }

    /// How many unused places lie before the first element.
    fn spare_front(self) -> usize {
        let start = self.cell().elements as usize;
        let storage = (self.cell().capacity > 0).then(|| heap::cell_containing(start)).flatten();
        let storage = storage.filter(|storage| storage.kind == kind::LEAF);
        storage.map_or(0, |storage| (start - storage.tail::<Value>().address()) / 8)
    }

    /// Replaces `removed` elements at `start`, both clamped, by values that are not this array's own. It moves the
    /// shorter side, so that work at either end takes constant time on average.
    pub fn splice(self, start: usize, removed: usize, inserted: &[Value]) {
        let length = self.len();
        let start = start.min(length);
        let removed = removed.min(length - start);
        let front_is_shorter = start < length - start - removed && length > MIN_TRIMMED;
        if let Some(more) = inserted.len().checked_sub(removed).filter(|&more| more > 0) {
            if front_is_shorter {
                if self.spare_front() < more {
                    self.move_to_new_storage(more + length / 2, length + length / 4);
                }
                let cell = self.cell().edit();
                cell.elements = cell.elements.wrapping_sub(more);
                cell.length += more as u32;
                cell.capacity += more as u32;
                self.values().copy_within(more..more + start, 0);
            } else {
                self.reserve(more);
                self.cell().edit().length += more as u32;
                self.values().copy_within(start + removed..length, start + inserted.len());
            }
        } else if front_is_shorter {
            let fewer = removed - inserted.len();
            self.values().copy_within(..start, fewer);
            self.drop_front(fewer);
        } else {
            self.values().copy_within(start + removed.., start + inserted.len());
            self.cell().edit().length -= (removed - inserted.len()) as u32;
        }
        if !inserted.is_empty() {
            self.values()[start..start + inserted.len()].copy_from_slice(inserted);
            self.cell().barrier();
        }
    }

    /// Adds holes up to this length, if the array is shorter.
    pub fn grow_to(self, length: usize) {
        if let Some(more) = length.checked_sub(self.len()).filter(|&more| more > 0) {
            self.reserve(more);
            self.start().add(self.len()).slice_mut(more).fill(Value::HOLE);
            self.cell().edit().length = length as u32;
        }
    }

    pub fn truncate(self, length: usize) {
        if length < self.len() {
            self.cell().edit().length = length as u32;
            if self.cell().capacity as usize > MIN_TRIMMED.max(length * 4) {
                self.reallocate(length * 2 + 1);
            }
        }
    }
}

#[inline(always)]
fn copy_values(target: Ptr<Value>, values: &[Value]) {
    // For so few, a call of `memcpy` costs more than the copy.
    match *values {
        [] => {}
        [first] => target.write(first),
        [first, second] => target.cast::<[Value; 2]>().write([first, second]),
        [first, second, third] => target.cast::<[Value; 3]>().write([first, second, third]),
        _ => target.slice_mut(values.len()).copy_from_slice(values),
    }
}
