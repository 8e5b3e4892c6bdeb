//! Where properties with integer keys are stored.
//!
//! A dense array holds its own. Any other object has them in a hidden dense array, whose `Header::flags` are the
//! attributes that all its elements lack, or in a dictionary. Nothing here checks attributes or extensibility.

use chad_abi::cell::Header;

use super::dictionary::{BUILTIN, Dictionary};
use super::property::Slot;
use crate::raw::Ptr;
use crate::{Array, Attributes, Dense, Key, List, Object, Protector, Value, kind};

/// Dense storage may be this many times longer than what it holds.
const MAX_SPREAD: usize = 8;
/// A gap that dense storage always accepts.
const OBJECT_GAP: usize = 64;
const ARRAY_GAP: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum Elements {
    None,
    Dense(Dense),
    Sparse(Ptr<Dictionary>),
}

fn attributes_of(dense: Dense) -> Attributes {
    Attributes::ALL.without(Attributes(dense.cell().head().flags as u8))
}

/// Gaps that are each accepted can add up to gigabytes. It counts only when the storage is about to be copied anyway.
fn would_be_mostly_holes(dense: Dense, position: usize) -> bool {
    const MIN_COUNTED: usize = 1 << 20;
    let count = |values: &[Value]| values.iter().filter(|value| !value.is_hole()).count();
    position > dense.len().max(MIN_COUNTED)
        && position >= dense.cell().capacity as usize
        && dense.with_values(count) * MAX_SPREAD * 8 < position
}

impl Object {
    #[inline]
    pub(crate) fn elements(self) -> Elements {
        if self.kind() == kind::ARRAY {
            return Elements::Dense(Dense(Array(self)));
        }
        match self.overflow().and_then(|overflow| overflow.indexed) {
            None => Elements::None,
            Some(cell) if cell.kind == kind::ARRAY => Elements::Dense(Dense(Array(Self(cell.cast())))),
            Some(cell) => Elements::Sparse(cell.cast()),
        }
    }

    /// Whether no index names a property, own or inherited.
    #[inline]
    pub fn lacks_elements(self) -> bool {
        self.has_no_own_elements() && self.inherits_no_elements()
    }

    /// Whether no prototype has a say in what an index names.
    pub fn inherits_no_elements(self) -> bool {
        std::iter::successors(self.prototype(), |object| object.prototype()).all(Self::has_no_own_elements)
    }

    #[inline]
    fn has_no_own_elements(self) -> bool {
        matches!(self.kind(), kind::OBJECT | kind::SPARSE_ARRAY) && matches!(self.elements(), Elements::None)
    }

    pub(crate) fn set_elements(self, elements: Option<Ptr<Header>>) {
        let overflow = self.overflow().unwrap_or_else(|| {
            self.materialize();
            self.overflow().unwrap_or_else(|| self.reserve_overflow(0))
        });
        overflow.edit().indexed = elements;
        overflow.barrier();
    }

    #[inline]
    pub(crate) fn indexed_slot(self, index: u32) -> Option<Slot> {
        match self.elements() {
            Elements::None => None,
            Elements::Dense(dense) => {
                dense.get(index as usize)?;
                Some(Slot::new(dense.start().add(index as usize), dense.cell(), attributes_of(dense)))
            }
            Elements::Sparse(dictionary) => Some(dictionary.slot(dictionary.find(index.into())?)),
        }
    }

    /// Adds or replaces an element, and makes an array long enough for it.
    pub(crate) fn put_indexed(self, index: u32, value: Value, attributes: Attributes) {
        if self.dictionary().is_some_and(|dictionary| dictionary.has_flag(BUILTIN)) {
            Protector::NO_INHERITED_ELEMENTS.invalidate();
        }
        if let Elements::None = self.elements() {
            self.set_elements(Some(Array::new().cell().cast()));
        }
        let position = index as usize;
        let gap = if self.kind() == kind::ARRAY { ARRAY_GAP } else { OBJECT_GAP };
        match self.elements() {
            Elements::Dense(dense)
                if attributes == attributes_of(dense)
                    && position < (dense.len() * 2 + gap).min(Dense::MAX_LENGTH)
                    && !would_be_mostly_holes(dense, position) =>
            {
                if position >= dense.len() {
                    dense.grow_to(position + 1);
                }
                dense.set(position, value);
            }
            _ => self.put_sparse(index, value, attributes),
        }
        if self.kind() == kind::SPARSE_ARRAY && index >= Array(self).len() {
            Array(self).set_sparse_length(index + 1);
        }
    }

    #[inline(never)]
    fn put_sparse(self, index: u32, value: Value, attributes: Attributes) {
        let mut dictionary = self.sparse_elements();
        if let Some(entry) = dictionary.find(index.into()) {
            entry.edit().attributes = attributes;
            return dictionary.slot(entry).store(value);
        }
        let was_full = dictionary.room() == 0;
        if was_full {
            dictionary = dictionary.grown(1);
            self.set_elements(Some(dictionary.cast()));
        }
        dictionary.insert(index.into(), value, attributes, Protector::NONE);
        dictionary.edit().statistic = dictionary.statistic.max(index);
        if was_full {
            self.densify(dictionary);
        }
    }

    /// Goes back to dense storage once the gaps have been filled.
    #[cold]
    fn densify(self, dictionary: Ptr<Dictionary>) {
        let length = dictionary.statistic as usize + 1;
        if length > (dictionary.count as usize * MAX_SPREAD).min(Dense::MAX_LENGTH)
            || dictionary.entries().any(|entry| entry.attributes != Attributes::ALL)
        {
            return;
        }
        let dense = Dense::with_capacity(length);
        dense.grow_to(length);
        for entry in dictionary.entries() {
            dense.set(entry.key.bits() as usize, entry.value);
        }
        self.set_elements(Some(dense.cell().cast()));
        if self.kind() == kind::SPARSE_ARRAY {
            Array(self).try_make_dense(dense);
        }
    }

    #[inline(never)]
    fn sparse_elements(self) -> Ptr<Dictionary> {
        if self.kind() == kind::ARRAY {
            Array(self).make_sparse();
        }
        let dictionary = match self.elements() {
            Elements::Sparse(dictionary) => return dictionary,
            Elements::None => Dictionary::with_room(1),
            Elements::Dense(dense) => {
                let present = || (0..dense.len()).filter_map(|index| Some((index, dense.get(index)?)));
                let dictionary = Dictionary::with_room(present().count() + 1);
                for (index, value) in present() {
                    dictionary.insert(index.into(), value, attributes_of(dense), Protector::NONE);
                    dictionary.edit().statistic = index as u32;
                }
                dictionary
            }
        };
        self.set_elements(Some(dictionary.cast()));
        dictionary
    }

    pub(crate) fn remove_indexed(self, index: u32) {
        match self.elements() {
            Elements::None => {}
            Elements::Dense(dense) => _ = dense.set(index as usize, Value::HOLE),
            Elements::Sparse(dictionary) => {
                if let Some(entry) = dictionary.find(index.into()) {
                    dictionary.remove(entry);
                }
            }
        }
    }

    /// Removes the elements from `length` on, as far as they are configurable. Returns the length that is left.
    pub(crate) fn truncate_indexed(self, length: u32) -> u32 {
        match self.elements() {
            Elements::None => length,
            Elements::Dense(dense) => {
                let fixed = !attributes_of(dense).has(Attributes::CONFIGURABLE);
                let last = (length as usize..dense.len()).rev().find(|&index| fixed && dense.get(index).is_some());
                let length = last.map_or(length, |last| last as u32 + 1);
                dense.truncate(length as usize);
                length
            }
            Elements::Sparse(dictionary) if length > dictionary.statistic => length,
            Elements::Sparse(dictionary) => {
                let fixed = dictionary.entries().filter(|entry| !entry.attributes.has(Attributes::CONFIGURABLE));
                let length = fixed.map(|entry| entry.key.bits() as u32 + 1).fold(length, u32::max);
                for entry in dictionary.entries().filter(|entry| entry.key.bits() >= length.into()) {
                    dictionary.remove(entry);
                }
                dictionary.edit().statistic = length.saturating_sub(1);
                length
            }
        }
    }

    /// Takes attributes from every element of an object that is no dense array.
    pub(crate) fn restrict_indexed(self, removed: Attributes) {
        match self.elements() {
            Elements::None => {}
            Elements::Dense(dense) => dense.cell().head().flags |= u16::from(removed.0),
            Elements::Sparse(dictionary) => {
                dictionary.entries().for_each(|entry| entry.edit().attributes = entry.attributes.without(removed));
            }
        }
    }

    /// Adds the keys in ascending order, of the elements that have these attributes.
    pub(crate) fn list_indexed(self, wanted: Attributes, keys: &mut List<Key>) {
        match self.elements() {
            Elements::Dense(dense) if attributes_of(dense).has(wanted) => {
                keys.extend((0..dense.len()).filter(|&index| dense.get(index).is_some()).map(Key::from));
            }
            Elements::None | Elements::Dense(_) => {}
            Elements::Sparse(dictionary) => {
                let entries = dictionary.entries().filter(|entry| entry.attributes.has(wanted));
                let mut indices: Vec<u64> = entries.map(|entry| entry.key.bits()).collect();
                super::sort_words(&mut indices);
                keys.extend(indices.into_iter().map(Key::from));
            }
        }
    }
}
