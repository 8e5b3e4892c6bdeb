//! A hash table of properties that keeps the order in which they were added.

use chad_abi::cell::Header;

use super::property::Slot;
use crate::raw::{Ptr, header};
use crate::{Attributes, Key, Protector, Tracer, Value, heap, kind};

/// In `Header::flags`: caches may rely on which keys it has, and on where their entries are.
pub const WATCHED: u16 = 1;
/// In `Header::flags`: it belongs to a built-in object.
pub const BUILTIN: u16 = 2;

const END: u32 = u32::MAX;

/// The entries follow, and then as many buckets.
#[repr(C)]
pub struct Dictionary {
    pub header: Header,
    /// As in `Slots`.
    pub indexed: Option<Ptr<Header>>,
    /// Entries taken, the deleted ones included.
    used: u32,
    pub count: u32,
    /// A power of two.
    capacity: u32,
    /// Among named properties, the lookups that caches have missed. Among indexed ones, the highest index so far.
    pub statistic: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Entry {
    pub value: Value,
    /// `Key::NONE` once deleted.
    pub key: Key,
    next: u32,
    pub protector: Protector,
    pub attributes: Attributes,
}

pub fn trace(dictionary: Ptr<Dictionary>, tracer: &mut Tracer) {
    if let Some(indexed) = dictionary.indexed {
        tracer.cell(indexed);
    }
    for entry in dictionary.tail::<Entry>().slice(dictionary.used as usize) {
        tracer.visit(entry.key.0);
        tracer.visit(entry.value);
    }
}

impl Dictionary {
    pub fn with_room(count: usize) -> Ptr<Self> {
        let capacity = count.next_power_of_two().max(4);
        let dictionary = heap::allocate::<Self>(size_of::<Self>() + capacity * (size_of::<Entry>() + 4));
        let header = header(kind::DICTIONARY, 0, 0);
        dictionary.write(Self { header, indexed: None, used: 0, count: 0, capacity: capacity as u32, statistic: 0 });
        dictionary.buckets().slice_mut(capacity).fill(END);
        dictionary
    }
}

impl Ptr<Dictionary> {
    #[inline(always)]
    fn entry(self, index: u32) -> Ptr<Entry> {
        self.tail::<Entry>().add(index as usize)
    }

    #[inline(always)]
    fn buckets(self) -> Ptr<u32> {
        self.entry(self.capacity).cast()
    }

    #[inline(always)]
    fn bucket(self, key: Key) -> Ptr<u32> {
        self.buckets().add((key.0.identity_hash() & (self.capacity - 1)) as usize)
    }

    #[inline(always)]
    pub fn find(self, key: Key) -> Option<Ptr<Entry>> {
        let mut index = *self.bucket(key);
        while index != END {
            let entry = self.entry(index);
            if entry.key == key {
                return Some(entry);
            }
            index = entry.next;
        }
        None
    }

    #[inline(always)]
    pub fn slot(self, entry: Ptr<Entry>) -> Slot {
        Slot { place: entry.cast(), holder: self.cast(), attributes: entry.attributes, protector: entry.protector }
    }

    pub fn entries(self) -> impl Iterator<Item = Ptr<Entry>> {
        (0..self.used).map(move |index| self.entry(index)).filter(|entry| entry.key != Key::NONE)
    }

    pub fn room(self) -> usize {
        (self.capacity - self.used) as usize
    }

    pub fn has_flag(self, flag: u16) -> bool {
        self.header.flags & flag != 0
    }

    /// Adds a key that is missing, where there is room.
    pub fn insert(self, key: Key, value: Value, attributes: Attributes, protector: Protector) {
        assert!(self.room() > 0);
        let bucket = self.bucket(key);
        self.entry(self.used).write(Entry { value, key, next: *bucket, protector, attributes });
        bucket.write(self.used);
        self.edit().used += 1;
        self.edit().count += 1;
        if key.0.is_cell() || value.is_cell() {
            self.barrier();
        }
    }

    /// The entry keeps its place in its chain until the table is rebuilt.
    pub fn remove(self, entry: Ptr<Entry>) {
        (entry.edit().key, entry.edit().value) = (Key::NONE, Value::UNDEFINED);
        self.edit().count -= 1;
    }

    /// A copy with room for at least so many more.
    pub fn grown(self, room: usize) -> Self {
        let copy = Dictionary::with_room(self.count as usize * 3 / 2 + room);
        copy.head().flags = self.header.flags;
        (copy.edit().indexed, copy.edit().statistic) = (self.indexed, self.statistic);
        self.entries().for_each(|entry| copy.insert(entry.key, entry.value, entry.attributes, entry.protector));
        copy
    }
}
