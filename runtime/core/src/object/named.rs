//! Where named properties are stored: in slots that the shape describes, or in a dictionary.
//!
//! Nothing here checks attributes or extensibility. Everything here keeps caches and protectors true.

use chad_abi::cell::{Header, shape as fixed};

use super::dictionary::{BUILTIN, Dictionary, Entry, WATCHED};
use super::property::{Slot, store};
use super::{cache, shape};
use crate::builtin::Member;
use crate::raw::{Ptr, header};
use crate::{Attributes, Function, Key, Object, Protector, Tracer, Value, function, heap, key, kind, symbols};

/// The most properties that a shape describes.
const MAX_FIELDS: u16 = 128;
/// Computed keys make new shapes only up to this many properties and siblings. Beyond, the object is a hash map.
const MAX_COMPUTED_FIELDS: u16 = 32;
const MAX_COMPUTED_SIBLINGS: u32 = 512;

/// The slots that are not inline follow. `Header::shape` says how many.
#[repr(C)]
pub struct Slots {
    pub header: Header,
    /// The properties with integer keys: a dense array of their own, or a dictionary.
    pub indexed: Option<Ptr<Header>>,
}

#[inline]
pub fn trace_slots(slots: Ptr<Slots>, tracer: &mut Tracer) {
    if let Some(indexed) = slots.indexed {
        tracer.cell(indexed);
    }
    tracer.visit_all(slots.trailing(slots.header.shape as usize));
}

/// Whether a key was written in the source, or may be data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Literal,
    Computed,
}

impl Object {
    /// The overflow cell. A dictionary starts as `Slots` do.
    #[inline(always)]
    pub(crate) fn overflow(self) -> Option<Ptr<Slots>> {
        Ptr::nullable(self.0.overflow as usize)
    }

    #[inline(always)]
    pub(crate) fn dictionary(self) -> Option<Ptr<Dictionary>> {
        self.overflow().filter(|overflow| overflow.header.kind == kind::DICTIONARY).map(Ptr::cast)
    }

    fn set_overflow<T>(self, overflow: Ptr<T>) {
        self.0.edit().overflow = overflow.raw().cast();
        self.0.barrier();
    }

    #[inline(always)]
    pub(crate) fn inline_capacity(self) -> usize {
        if self.kind() == kind::OBJECT { usize::from(self.0.header.flags) } else { 0 }
    }

    #[inline(always)]
    pub(crate) fn field_slot(self, index: usize, attributes: Attributes) -> Slot {
        match index.checked_sub(self.inline_capacity()) {
            None => Slot::new(self.0.tail::<Value>().add(index), self.0, attributes),
            Some(index) => {
                let slots = Ptr::<Slots>::at(self.0.overflow as usize);
                Slot::new(slots.tail::<Value>().add(index), slots, attributes)
            }
        }
    }

    /// The overflow cell of an object with a shape, with room for this many slots.
    #[inline]
    pub(crate) fn reserve_overflow(self, count: usize) -> Ptr<Slots> {
        self.overflow()
            .filter(|slots| slots.header.shape as usize >= count)
            .unwrap_or_else(|| self.grow_overflow(count))
    }

    /// Gives a new object its first overflow cell, with just these values.
    #[inline(always)]
    pub(super) fn start_overflow(self, values: &[Value]) {
        let capacity = values.len().next_multiple_of(2);
        let slots = heap::allocate::<Slots>(size_of::<Slots>() + capacity * 8);
        slots.write(Slots { header: header(kind::SLOTS, 0, capacity as u32), indexed: None });
        let (used, spare) = slots.trailing_mut::<Value>(capacity).split_at_mut(values.len());
        used.copy_from_slice(values);
        spare.fill(Value::UNDEFINED);
        self.set_overflow(slots);
    }

    #[inline(never)]
    fn grow_overflow(self, count: usize) -> Ptr<Slots> {
        let capacity = (count + count / 2 + 2).next_multiple_of(2);
        let slots = heap::allocate::<Slots>(size_of::<Slots>() + capacity * 8);
        let old = self.overflow();
        slots
            .write(Slots { header: header(kind::SLOTS, 0, capacity as u32), indexed: old.and_then(|old| old.indexed) });
        let kept: &[Value] = old.map_or(&[], |old| old.trailing(old.header.shape as usize));
        for (index, value) in slots.trailing_mut::<Value>(capacity).iter_mut().enumerate() {
            *value = kept.get(index).copied().unwrap_or_default();
        }
        self.set_overflow(slots);
        slots
    }

    #[inline(always)]
    pub(crate) fn is_lazy_function(self) -> bool {
        (fixed::FIRST_FUNCTION..fixed::FIRST_DYNAMIC).contains(&self.shape_id())
    }

    /// Makes the properties that a new function only pretends to have.
    #[inline]
    pub(crate) fn materialize(self) {
        if self.is_lazy_function() {
            Function(self).make_own_properties();
        }
    }

    #[inline]
    pub(crate) fn named_slot(self, key: Key) -> Option<Slot> {
        if self.is_lazy_function() {
            if !function::is_lazy_key(key) {
                return None;
            }
            self.materialize();
        }
        if let Some(dictionary) = self.dictionary() {
            let entry = dictionary.find(key)?;
            return if entry.attributes.has(Attributes::LAZY) {
                self.make_member(entry)
            } else {
                Some(dictionary.slot(entry))
            };
        }
        shape::find(self.shape_id(), key).map(|(index, attributes)| self.field_slot(index, attributes))
    }

    /// An ordinary object's own data property with these attributes. The key may be an atom that is an array index,
    /// which nothing has.
    #[inline(always)]
    pub(super) fn plain_slot(self, key: Key, wanted: Attributes) -> Option<Slot> {
        if !self.is_ordinary() {
            return None;
        }
        let slot = match self.dictionary() {
            Some(dictionary) => dictionary.slot(dictionary.find(key)?),
            None => {
                let (index, attributes) = shape::find(self.shape_id(), key)?;
                self.field_slot(index, attributes)
            }
        };
        (slot.attributes.0 & (wanted | Attributes::ACCESSOR | Attributes::LAZY).0 == wanted.0).then_some(slot)
    }

    #[cold]
    fn make_member(self, entry: Ptr<Entry>) -> Option<Slot> {
        let key = entry.key;
        let value = Ptr::<Member>::at(entry.value.to_bits() as usize).make(key);
        // Making it may have changed the object.
        let dictionary = self.dictionary()?;
        let entry = dictionary.find(key)?;
        if entry.attributes.has(Attributes::LAZY) {
            entry.edit().attributes = entry.attributes.without(Attributes::LAZY);
            store(dictionary, entry.cast(), value);
        }
        Some(dictionary.slot(entry))
    }

    /// Adds a key that the object lacks.
    pub(crate) fn add_named(self, key: Key, value: Value, attributes: Attributes, origin: Origin) {
        self.materialize();
        if symbols::hasInstance.is_symbol(key) {
            function::note_custom_has_instance();
        }
        if self.dictionary().is_none() {
            let (id, shape) = (self.shape_id(), self.shape());
            let may_branch = match origin {
                Origin::Literal => shape.count < MAX_FIELDS,
                Origin::Computed => shape.count < MAX_COMPUTED_FIELDS && shape.children < MAX_COMPUTED_SIBLINGS,
            };
            let next = shape::existing_child(id, key, attributes);
            if let Some(next) = next.or_else(|| may_branch.then(|| shape::child(id, key, attributes))) {
                return self.add_field(next, shape::get(next), value);
            }
        }
        self.add_entry(key, value, attributes);
    }

    /// Moves to a child of the present shape.
    #[inline(always)]
    pub(super) fn add_field(self, id: u32, next: Ptr<shape::Shape>, value: Value) {
        let count = usize::from(next.count);
        if count > self.inline_capacity() {
            shape::keep(id);
            self.reserve_overflow(count - self.inline_capacity());
        }
        self.0.head().shape = id;
        self.field_slot(count - 1, next.attributes).store(value);
    }

    fn add_entry(self, key: Key, value: Value, attributes: Attributes) {
        let dictionary = self.reserve_entries(1);
        dictionary.insert(key, value, attributes, Protector::NONE);
        if dictionary.has_flag(WATCHED) {
            cache::forget_key(key);
        }
        // On a built-in, these may shadow or add to what fast paths expect to find.
        if dictionary.has_flag(BUILTIN) {
            if key == key!("return") || symbols::iterator.is_symbol(key) {
                Protector::ARRAY_ITERATION.and(Protector::COLLECTIONS).invalidate();
            } else if key == key::LENGTH.key() {
                Protector::TYPED_ARRAY_LENGTH.invalidate();
            }
        }
    }

    /// Changes the value and the attributes of a key that the object has.
    pub(crate) fn replace_named(self, key: Key, value: Value, attributes: Attributes) {
        let Some(slot) = self.named_slot(key) else { return };
        self.note_change(key);
        slot.store(value);
        if slot.attributes != attributes {
            match self.dictionary() {
                Some(dictionary) => change_entry(dictionary, slot.place.cast(), attributes),
                None => self.reshape(self.prototype(), 0, &|found, old| if found == key { attributes } else { old }),
            }
        }
    }

    /// Precedes any change to the value of a key that the object has.
    #[inline(always)]
    pub(crate) fn note_change(self, key: Key) {
        if self.kind() == kind::FUNCTION && key == key::PROTOTYPE.key() {
            Function(self).cell().edit().instance_header = 0;
        }
    }

    /// Removes a key that the object has.
    pub(crate) fn remove_named(self, key: Key) {
        self.note_change(key);
        let shape = self.shape();
        if shape.key == key {
            self.field_slot(usize::from(shape.count) - 1, Attributes::ALL).store(Value::UNDEFINED);
            self.0.head().shape = shape.parent;
            return;
        }
        let dictionary = self.reserve_entries(0);
        if let Some(entry) = dictionary.find(key) {
            change_entry(dictionary, entry, Attributes::NONE);
            dictionary.remove(entry);
        }
    }

    /// Gives the object the shape for its present kind with this prototype, more flags and changed attributes.
    pub(crate) fn reshape(self, prototype: Option<Self>, flags: u8, change: &dyn Fn(Key, Attributes) -> Attributes) {
        self.materialize();
        let old = self.shape();
        let mut id = shape::root(prototype, self.kind(), old.inline_capacity, old.flags | flags);
        if let Some(dictionary) = self.dictionary() {
            for entry in dictionary.entries() {
                let attributes = change(entry.key, entry.attributes);
                if attributes != entry.attributes {
                    // Freezing a built-in leaves its members as fast paths expect them.
                    entry.edit().attributes = attributes;
                    cache::forget_key(entry.key);
                }
            }
        } else {
            for field in shape::fields(self.shape_id()) {
                id = shape::child(id, field.key, change(field.key, field.attributes));
            }
        }
        self.0.head().shape = id;
    }

    /// Makes the object a dictionary with room for so many more properties.
    pub(crate) fn reserve_entries(self, room: usize) -> Ptr<Dictionary> {
        self.materialize();
        let Some(dictionary) = self.dictionary() else { return self.make_dictionary(room) };
        if dictionary.room() >= room {
            return dictionary;
        }
        let dictionary = dictionary.grown(room);
        self.set_overflow(dictionary);
        if dictionary.has_flag(WATCHED) {
            dictionary.entries().for_each(|entry| cache::forget_key(entry.key));
        }
        dictionary
    }

    #[inline(never)]
    fn make_dictionary(self, room: usize) -> Ptr<Dictionary> {
        let old = self.shape();
        let dictionary = Dictionary::with_room(usize::from(old.count) + room);
        dictionary.edit().indexed = self.overflow().and_then(|slots| slots.indexed);
        for (index, field) in shape::fields(self.shape_id()).iter().enumerate() {
            let value = std::mem::take(self.field_slot(index, field.attributes).place.edit());
            dictionary.insert(field.key, value, field.attributes, Protector::NONE);
        }
        self.set_overflow(dictionary);
        self.0.head().shape = shape::root(old.prototype, old.kind, old.inline_capacity, old.flags | shape::DICTIONARY);
        dictionary
    }

    /// Lets caches rely on the object as a prototype.
    pub(crate) fn watch(self) -> Ptr<Dictionary> {
        let dictionary = self.reserve_entries(0);
        dictionary.head().flags |= WATCHED;
        dictionary
    }

    /// Lets caches rely on a dictionary object as a receiver.
    pub(crate) fn make_unique(self) {
        self.watch();
        if self.shape().flags & shape::UNIQUE == 0 {
            self.reshape(self.prototype(), shape::UNIQUE, &|_, attributes| attributes);
        }
    }
}

fn change_entry(dictionary: Ptr<Dictionary>, entry: Ptr<Entry>, attributes: Attributes) {
    entry.protector.invalidate();
    entry.edit().attributes = attributes;
    if dictionary.has_flag(WATCHED) {
        cache::forget_key(entry.key);
    }
}
