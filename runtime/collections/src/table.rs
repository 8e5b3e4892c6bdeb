//! A hash table that keeps the order of insertion.
//!
//! Entries are appended, and a deleted one leaves a hole until the table is full and is packed. Each entry has a serial
//! number that packing does not change, by which a [`Cursor`] finds its place again. Until the first packing the
//! number is the index, so only a table that is both iterated and deleted from stores any.

use std::cell::Cell;
use std::ops::Range;

use chad_core::{Bytes, Host, JsResult, Payload, Trace, Tracer, Value, range_error};

pub use crate::storage::Stored;
use crate::storage::{Entry, Storage};

const MIN_CAPACITY: usize = 4;
/// A smaller table grows fourfold, since packing costs more than its bytes do.
const MIN_DOUBLED: usize = 16;
const MAX_CAPACITY: usize = 1 << 30;
/// A smaller table is not worth shrinking.
const MIN_SHRINKABLE: usize = 64;

/// A key in the one form that equal keys share, with its hash.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    key: Value,
    hash: u32,
}

impl Probe {
    /// It may flatten a string, which allocates.
    #[inline(always)]
    pub fn new(key: Value) -> Self {
        if let Some(string) = key.as_string() {
            Self { key, hash: string.hash() }
        } else if let Some(integer) = key.as_u32() {
            Self { key: integer.into(), hash: nearby_hash(integer.into()) }
        } else if key.is_object() {
            Self { key, hash: nearby_hash(key.to_bits() >> 4) }
        } else if let Some(bigint) = key.as_bigint() {
            Self { key, hash: bigint.hash() }
        } else {
            let key = if key.is_nan() { Value::NAN } else { key };
            Self { key, hash: key.identity_hash() }
        }
    }

    #[inline(always)]
    fn matches<V>(self, entry: &Entry<V>) -> bool {
        entry.key == self.key || entry.hash == self.hash && have_equal_content(entry.key, self.key)
    }
}

/// Runs of consecutive integers or addresses get consecutive buckets, and so share cache lines.
#[inline(always)]
fn nearby_hash(word: u64) -> u32 {
    let mixed = (word >> 5).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed >> 32) as u32 ^ (mixed >> 49) as u32).wrapping_add(word as u32 & 31)
}

#[inline(never)]
fn have_equal_content(left: Value, right: Value) -> bool {
    match (left.as_string(), right.as_string()) {
        (Some(left), Some(right)) => left.units() == right.units(),
        _ => left.strict_equals(right),
    }
}

#[inline(always)]
fn bucket_of(hash: u32, buckets: &[u32]) -> usize {
    hash as usize & buckets.len().wrapping_sub(1)
}

pub struct Table<V> {
    storage: Storage<V>,
    /// Entries, with the holes.
    used: u32,
    live: u32,
    /// Every entry before this one is a hole. It makes the oldest key of a queue or a cache quick to find.
    first: u32,
    /// No entry before this one has been given a cell since the last collection.
    clean: Cell<u32>,
    /// How many holes packing has removed. Past `numbered`, a serial number is the index plus this.
    dropped: u64,
    /// The serial numbers of the first `numbered` entries.
    serials: Option<Bytes>,
    numbered: u32,
    has_cursors: Cell<bool>,
}

/// A place in a table, which stays true whatever is done to the table.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The lowest serial number that has not been visited.
    serial: u64,
    /// True while the table's `dropped` is this one.
    index: u32,
    dropped: u64,
}

impl<V: Stored> Default for Table<V> {
    #[inline]
    fn default() -> Self {
        Self {
            storage: Storage::EMPTY,
            used: 0,
            live: 0,
            first: 0,
            clean: Cell::new(0),
            dropped: 0,
            serials: None,
            numbered: 0,
            has_cursors: Cell::new(false),
        }
    }
}

impl<V: Stored> Table<V> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.live as usize
    }

    pub fn is_empty(&self) -> bool {
        self.live == 0
    }

    /// The keys and their values, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Value, V)> {
        self.entries_in(self.first as usize..self.used as usize)
    }

    pub(crate) fn entries_in(&self, range: Range<usize>) -> impl Iterator<Item = (Value, V)> {
        self.storage.entries()[range].iter().filter(|entry| !entry.key.is_hole()).map(|entry| (entry.key, entry.value))
    }

    #[inline(always)]
    fn find(&self, probe: Probe) -> Option<(usize, &Entry<V>)> {
        let (entries, buckets) = self.storage.parts();
        let mut link = *buckets.get(bucket_of(probe.hash, buckets))?;
        loop {
            let entry = entries.get(!link as usize)?;
            if probe.matches(entry) {
                return Some((!link as usize, entry));
            }
            link = entry.next;
        }
    }

    /// The caller takes the write barrier.
    #[inline(always)]
    fn insert(&mut self, probe: Probe, value: V) -> Option<()> {
        if let Some((index, _)) = self.find(probe) {
            self.storage.parts_mut().0[index].value = value;
            if value.value().is_cell() {
                self.clean.set(self.clean.get().min(index as u32));
            }
            return Some(());
        }
        if self.used as usize == self.storage.entries().len() {
            self.pack()?;
        }
        let (entries, buckets) = self.storage.parts_mut();
        let next = std::mem::replace(&mut buckets[bucket_of(probe.hash, buckets)], !self.used);
        entries[self.used as usize] = Entry { key: probe.key, value, hash: probe.hash, next };
        self.used += 1;
        self.live += 1;
        Some(())
    }

    /// Makes a hole of the first entry in the bucket that is wanted.
    #[inline(always)]
    fn unlink(&mut self, hash: u32, is_wanted: impl Fn(usize, &Entry<V>) -> bool) -> Option<()> {
        let (entries, buckets) = self.storage.parts_mut();
        let bucket = buckets.get_mut(bucket_of(hash, buckets))?;
        let (mut previous, mut index) = (None::<usize>, !*bucket as usize);
        while !is_wanted(index, entries.get(index)?) {
            (previous, index) = (Some(index), !entries[index].next as usize);
        }
        let next = entries[index].next;
        *previous.map_or(bucket, |previous| &mut entries[previous].next) = next;
        entries[index].key = Value::HOLE;
        self.live -= 1;
        if index == self.first as usize {
            self.first +=
                entries[index..self.used as usize].iter().take_while(|entry| entry.key.is_hole()).count() as u32;
        }
        Some(())
    }

    /// Closes the holes, and leaves room for as many entries again. `None` if there is no memory for that.
    #[inline(never)]
    fn pack(&mut self) -> Option<()> {
        let least = if self.used == 0 { MIN_CAPACITY } else { MIN_DOUBLED };
        let (wanted, capacity) = ((self.len() * 2).next_power_of_two().max(least), self.storage.entries().len());
        let fits = wanted == capacity || wanted < capacity && capacity < MIN_SHRINKABLE.max(wanted * 4);
        let larger = if fits { None } else { Some(Storage::new(Some(wanted).filter(|&n| n <= MAX_CAPACITY)?)?) };
        self.number_survivors()?;
        let range = self.first as usize..self.used as usize;
        if let Some(mut storage) = larger {
            let survivors = self.storage.entries()[range].iter().filter(|entry| !entry.key.is_hole());
            storage.parts_mut().0.iter_mut().zip(survivors).for_each(|(place, entry)| *place = *entry);
            self.storage = storage;
        } else {
            let (entries, buckets) = self.storage.parts_mut();
            let mut kept = 0;
            for index in range {
                entries[kept] = entries[index];
                kept += usize::from(!entries[index].key.is_hole());
            }
            buckets.fill(0);
        }
        let (entries, buckets) = self.storage.parts_mut();
        for (entry, index) in entries.iter_mut().zip(0..self.live) {
            entry.next = std::mem::replace(&mut buckets[bucket_of(entry.hash, buckets)], !index);
        }
        let holes = self.used - self.live;
        self.clean.set(self.clean.get().saturating_sub(holes));
        self.dropped += u64::from(holes);
        (self.used, self.first) = (self.live, 0);
        Some(())
    }

    /// Writes down the serial numbers that packing is about to make irregular.
    fn number_survivors(&mut self) -> Option<()> {
        if !self.has_cursors.get() || self.used == self.live {
            return Some(());
        }
        let size = self.len() * size_of::<u64>();
        let serials = self.serials.filter(|serials| (size..=size * 4).contains(&serials.len()));
        let serials = serials.or_else(|| Bytes::zeroed(size + size / 4))?;
        let survivors = (self.first..self.used).filter(|&index| !self.storage.entries()[index as usize].key.is_hole());
        // A number never moves up, so the old list can be read while it is overwritten.
        for (place, index) in survivors.enumerate() {
            let serial = self.serial(index).to_ne_bytes();
            serials.with_mut(|bytes| bytes.as_chunks_mut().0[place] = serial);
        }
        (self.serials, self.numbered) = (Some(serials), self.live);
        Some(())
    }

    #[inline(always)]
    fn serial(&self, index: u32) -> u64 {
        match self.serials {
            Some(serials) if index < self.numbered => {
                serials.with(|bytes| u64::from_ne_bytes(bytes.as_chunks().0[index as usize]))
            }
            _ => u64::from(index) + self.dropped,
        }
    }

    /// A place before every entry.
    #[inline]
    pub fn cursor(&self) -> Cursor {
        self.has_cursors.set(true);
        Cursor { serial: 0, index: self.first, dropped: self.dropped }
    }

    /// The next entry.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor) -> Option<(Value, V)> {
        if cursor.dropped != self.dropped {
            (cursor.index, cursor.dropped) = (self.index_from_serial(cursor.serial), self.dropped);
        }
        let entries = &self.storage.entries()[..self.used as usize];
        loop {
            let entry = entries.get(cursor.index as usize)?;
            cursor.index += 1;
            if !entry.key.is_hole() {
                cursor.serial = self.serial(cursor.index - 1) + 1;
                return Some((entry.key, entry.value));
            }
        }
    }

    #[cold]
    fn index_from_serial(&self, serial: u64) -> u32 {
        let (mut low, mut high) = (self.first, self.used);
        while low < high {
            let middle = low.midpoint(high);
            if self.serial(middle) < serial { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The entries that a collection must look at.
    pub(crate) fn unsettled(&self, tracer: &Tracer) -> Range<usize> {
        self.first.max(if tracer.is_major() { 0 } else { self.clean.get() }) as usize..self.used as usize
    }

    pub(crate) fn trace_storage(&self, tracer: &mut Tracer) {
        self.storage.bytes().trace(tracer);
        self.serials.trace(tracer);
    }

    /// Deletes the entries whose keys the collector has not reached.
    pub(crate) fn sweep(&mut self, tracer: &Tracer) {
        // Backwards, as the newest entry of a bucket is its first.
        for index in self.unsettled(tracer).rev() {
            let entry = self.storage.entries()[index];
            if !tracer.is_live(entry.key) {
                self.unlink(entry.hash, |found, _| found == index);
            }
        }
        self.clean.set(self.used);
    }
}

impl<V: Stored> Trace for Table<V> {
    fn trace(&self, tracer: &mut Tracer) {
        self.trace_storage(tracer);
        for (key, value) in self.entries_in(self.unsettled(tracer)) {
            tracer.visit(key);
            if size_of::<V>() > 0 {
                tracer.visit(value.value());
            }
        }
        self.clean.set(self.used);
    }
}

/// A payload that is a table. The functions take the write barrier and the borrow.
pub trait Collection: Payload {
    type Stored: Stored;
    const NAME: &'static str;

    fn table(&self) -> &Table<Self::Stored>;
    fn table_mut(&mut self) -> &mut Table<Self::Stored>;

    #[inline(always)]
    fn lookup(collection: Host<Self>, key: Value) -> Option<Self::Stored> {
        let probe = Probe::new(key);
        collection.borrow().table().find(probe).map(|(_, entry)| entry.value)
    }

    #[inline(always)]
    fn insert(collection: Host<Self>, key: Value, value: Self::Stored) -> JsResult<()> {
        let probe = Probe::new(key);
        // A minor collection looks only at the entries that changed, so the barrier costs little.
        let inserted = collection.borrow_mut().table_mut().insert(probe, value);
        inserted.ok_or_else(|| range_error!(Self::NAME, " maximum size exceeded"))
    }

    /// Returns whether the key was there.
    #[inline(always)]
    fn remove(collection: Host<Self>, key: Value) -> bool {
        let probe = Probe::new(key);
        let mut content = collection.borrow_mut();
        let table = content.table_mut();
        let found = table.unlink(probe.hash, |_, entry| probe.matches(entry)).is_some();
        if table.storage.entries().len() >= MIN_SHRINKABLE.max(table.len() * 16) {
            table.pack();
        }
        found
    }

    /// Gives a collection that has never had an entry those of another, with no hashing.
    fn copy(collection: Host<Self>, source: Host<Self>) -> JsResult<()> {
        let (source, mut content) = (source.borrow(), collection.borrow_mut());
        let (source, table) = (source.table(), content.table_mut());
        let Some(storage) = source.storage.duplicate() else {
            return Err(range_error!(Self::NAME, " maximum size exceeded"));
        };
        (table.storage, table.used, table.live, table.first) = (storage, source.used, source.live, source.first);
        Ok(())
    }

    fn clear(collection: Host<Self>) {
        let mut content = collection.borrow_mut();
        let table = content.table_mut();
        let mut storage = std::mem::replace(&mut table.storage, Storage::EMPTY);
        if storage.entries().len() <= MIN_SHRINKABLE {
            storage.parts_mut().1.fill(0);
        } else {
            storage = Storage::EMPTY;
        }
        let (dropped, has_cursors) = (table.dropped + u64::from(table.used), table.has_cursors.clone());
        *table = Table { storage, dropped, has_cursors, ..Table::default() };
    }

    /// Visits each entry, those that `visit` adds included, until it returns false. Returns whether it never did.
    #[inline]
    fn all(collection: Host<Self>, mut visit: impl FnMut(Value, Self::Stored) -> JsResult<bool>) -> JsResult<bool> {
        let mut cursor = collection.borrow().table().cursor();
        loop {
            let Some((key, value)) = collection.borrow().table().advance(&mut cursor) else { return Ok(true) };
            if !visit(key, value)? {
                return Ok(false);
            }
        }
    }
}

/// Implements [`Collection`] for a struct whose one field is a table.
macro_rules! collection {
    ($type:ident, $stored:ty) => {
        impl $crate::Collection for $type {
            type Stored = $stored;
            const NAME: &'static str = stringify!($type);

            #[inline(always)]
            fn table(&self) -> &$crate::Table<$stored> {
                &self.0
            }

            #[inline(always)]
            fn table_mut(&mut self) -> &mut $crate::Table<$stored> {
                &mut self.0
            }
        }
    };
}
pub(crate) use collection;
