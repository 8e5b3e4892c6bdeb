//! The fast paths that go through a key's cache.

use std::mem::offset_of;

use chad_abi::cell::{Accessors, Header};
use chad_abi::program::{CacheEntry, PropertyCache};
use chad_ir::{Barrier, Key, Write};

use crate::emitter::Int;
use crate::function::Translator;
use crate::heap::Memory;
use crate::symbols::{Access, Datum};

impl<'c> Translator<'_, 'c> {
    /// The `detail` and `offset` that a cache holds for this shape.
    fn cache_entry(&self, access: Access, key: Key, shape: Int<'c>) -> (Int<'c>, Int<'c>) {
        let cache = self.unit.datum(Datum::Cache(access, key));
        let entries = self.load_pointer(cache, offset_of!(PropertyCache, entries), Memory::Runtime);
        let mask = self.load_int(32, self.at(cache, offset_of!(PropertyCache, mask)), Memory::Runtime);
        let entry_type = self.int_type(8).array_type(size_of::<CacheEntry>() as u32);
        let entry = self.index(entries, entry_type, self.widen(self.and(shape, mask)));
        let half = |offset: usize| self.load_int(32, self.at(entry, offset), Memory::Runtime);
        self.guard(self.equal(half(offset_of!(CacheEntry, shape)), shape));
        (half(offset_of!(CacheEntry, detail)), self.load_word(entry, offset_of!(CacheEntry, offset), Memory::Runtime))
    }

    pub fn load_cached(&self, address: Int<'c>, shape: Int<'c>, key: Key) -> Int<'c> {
        let (relative, offset) = self.cache_entry(Access::Get, key, shape);
        let origin = self.and(address, self.resize(relative, 64, true));
        self.load_word(self.pointer(self.add(origin, offset)), 0, Memory::Property(key))
    }

    pub fn store_cached(&self, base: Int<'c>, key: Key, value: Int<'c>, write: Write, barrier: Barrier) {
        let object = self.object(base);
        let shape = self.shape_of(object);
        let access = if write == Write::Define { Access::Define } else { Access::Set };
        let (next_shape, offset) = self.cache_entry(access, key, shape);
        match write {
            Write::Replace => self.guard(self.equal(next_shape, shape)),
            Write::Assign | Write::Define => self.store(object, offset_of!(Header, shape), next_shape, Memory::Shape),
        }
        self.store(self.index(object, self.int_type(8), offset), 0, value, Memory::Property(key));
        self.barrier(barrier, object, value);
    }

    pub fn load_getter(&self, base: Int<'c>, key: Key) -> Int<'c> {
        let (detail, address) = self.special_entry(Access::Get, key, base);
        self.guard(self.is(detail, CacheEntry::GETTER_AT_ADDRESS.into()));
        self.accessor(address, offset_of!(Accessors, get), key)
    }

    pub fn load_setter(&self, base: Int<'c>, key: Key) -> Int<'c> {
        let address = self.sub(self.special_entry(Access::Set, key, base).1, self.word(CacheEntry::CALL_SETTER as u64));
        self.guard(self.not(self.has_bits(address, CacheEntry::WRITE_MODE as u64)));
        self.accessor(address, offset_of!(Accessors, set), key)
    }

    pub fn load_global(&self, key: Key) -> Int<'c> {
        let cache = self.unit.datum(Datum::Cache(Access::Global, key));
        let entry = self.load_pointer(cache, offset_of!(PropertyCache, entries), Memory::Runtime);
        let shape = self.load_int(32, self.at(entry, offset_of!(CacheEntry, shape)), Memory::Runtime);
        self.guard(self.is(shape, CacheEntry::GLOBAL.into()));
        let address = self.load_pointer(entry, offset_of!(CacheEntry, offset), Memory::Runtime);
        self.load_word(address, 0, Memory::Property(key))
    }

    fn special_entry(&self, access: Access, key: Key, base: Int<'c>) -> (Int<'c>, Int<'c>) {
        let shape = self.shape_of(self.object(base));
        self.cache_entry(access, key, self.or(shape, self.like(shape, CacheEntry::SPECIAL.into())))
    }

    fn accessor(&self, address: Int<'c>, offset: usize, key: Key) -> Int<'c> {
        let pair = self.load_word(self.pointer(address), 0, Memory::Property(key));
        self.load_word(self.cell(pair), offset, Memory::Function)
    }
}
