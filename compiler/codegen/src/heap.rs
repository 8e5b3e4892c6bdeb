//! Loads, stores, allocation and the write barrier.

use std::mem::offset_of;

use chad_abi::cell::{self, GRANULE, Header, MAX_INLINE_ALLOCATION, gc, header_word, kind, shape};
use chad_abi::functions::RuntimeFunction;
use chad_abi::program::{Region, State};
use chad_abi::value::{TAG_OBJECT, UNDEFINED};
use chad_ir::{Barrier, Key, ScopeId};
use inkwell::IntPredicate;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValue, BasicValueEnum, InstructionValue, MetadataValue};

use crate::emitter::{Emitter, Int, Odds, Pointer, built};

/// What an access touches. LLVM may assume that different classes never overlap between two calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Overlaps everything, as a new cell's header and spare slots do.
    Any,
    Kind,
    Collector,
    Shape,
    /// Objects' slots never change keys without a call.
    Property(Key),
    Slot(ScopeId, u32),
    Global,
    ArrayStorage,
    ArrayLength,
    Element,
    TypedArray,
    TypedElement,
    String,
    Function,
    Frame,
    /// What only the runtime writes: caches, layouts, protectors and the stack limit.
    Runtime,
    Region,
    Exception,
    Arguments,
}

impl<'c> Emitter<'_, 'c> {
    pub fn load(&self, item: BasicTypeEnum<'c>, address: Pointer<'c>, memory: Memory) -> BasicValueEnum<'c> {
        let value = built(self.builder.build_load(item, address, ""));
        let load = value.as_instruction_value().expect("a load is an instruction");
        self.align(load, item);
        self.classify(load, memory);
        value
    }

    pub fn load_int(&self, bits: u32, address: Pointer<'c>, memory: Memory) -> Int<'c> {
        self.load(self.int_type(bits).into(), address, memory).into_int_value()
    }

    pub fn load_word(&self, base: Pointer<'c>, offset: usize, memory: Memory) -> Int<'c> {
        self.load_int(64, self.at(base, offset), memory)
    }

    pub fn load_pointer(&self, base: Pointer<'c>, offset: usize, memory: Memory) -> Pointer<'c> {
        self.load(self.unit.pointer_type(), self.at(base, offset), memory).into_pointer_value()
    }

    pub fn store(&self, base: Pointer<'c>, offset: usize, value: impl BasicValue<'c>, memory: Memory) {
        let value = value.as_basic_value_enum();
        let store = built(self.builder.build_store(self.at(base, offset), value));
        self.align(store, value.get_type());
        self.classify(store, memory);
    }

    pub fn kind_of(&self, cell: Pointer<'c>) -> Int<'c> {
        self.load_int(8, self.at(cell, offset_of!(Header, kind)), Memory::Kind)
    }

    pub fn shape_of(&self, object: Pointer<'c>) -> Int<'c> {
        self.load_int(32, self.at(object, offset_of!(Header, shape)), Memory::Shape)
    }

    /// Tells the collector that `value` was stored in `cell`.
    pub fn barrier(&self, barrier: Barrier, cell: Pointer<'c>, value: Int<'c>) {
        if barrier == Barrier::Needed {
            self.remember_if(cell, self.is_cell(value));
        }
    }

    /// The same, for an element of an array.
    pub fn element_barrier(&self, barrier: Barrier, array: Pointer<'c>, value: Int<'c>) {
        if barrier == Barrier::Needed {
            self.tell_collector(RuntimeFunction::RememberElement, array, &[value.into()], self.is_cell(value));
        }
    }

    pub fn remember_if(&self, cell: Pointer<'c>, condition: Int<'c>) {
        self.tell_collector(RuntimeFunction::Remember, cell, &[], condition);
    }

    fn tell_collector(
        &self,
        function: RuntimeFunction,
        cell: Pointer<'c>,
        more: &[BasicMetadataValueEnum<'c>],
        condition: Int<'c>,
    ) {
        let flags = self.load_int(8, self.at(cell, offset_of!(Header, gc)), Memory::Collector);
        self.when(self.and(self.has_bits(flags, gc::NEEDS_BARRIER.into()), condition), Odds::Unlikely, || {
            let call = self.call(self.unit.runtime_function(function), &[&[cell.into()], more].concat());
            self.classify(call.try_as_basic_value().expect_instruction("it returns nothing"), Memory::Collector);
        });
    }

    /// A cell of `fixed` bytes followed by `count` values. The caller initialises all that, but not the padding.
    pub fn allocate(&self, header: Int<'c>, fixed: usize, count: usize) -> Pointer<'c> {
        let used = fixed + count * 8;
        let size = used.next_multiple_of(GRANULE);
        let refill = || self.runtime(RuntimeFunction::Allocate, &[self.word(size as u64).into()]).into_pointer_value();
        let bump = |exhausted| {
            let region =
                self.at(self.unit.state(), offset_of!(State, regions) + (size / GRANULE - 1) * size_of::<Region>());
            let cursor = self.load_word(region, offset_of!(Region, cursor), Memory::Region);
            let end = self.add(cursor, self.word(size as u64));
            let limit = self.load_word(region, offset_of!(Region, limit), Memory::Region);
            self.require(self.icmp(IntPredicate::ULE, end, limit), exhausted);
            self.store(region, offset_of!(Region, cursor), end, Memory::Region);
            self.pointer(cursor)
        };
        let cell = if size <= MAX_INLINE_ALLOCATION { self.or_else(bump, refill) } else { refill() };
        self.store(cell, 0, header, Memory::Any);
        self.fill(cell, used, (size - used) / 8, UNDEFINED);
        cell
    }

    /// Writes one value to `count` words of a new cell.
    pub fn fill(&self, cell: Pointer<'c>, offset: usize, count: usize, value: u64) {
        (0..count).for_each(|index| self.store(cell, offset + index * 8, self.word(value), Memory::Any));
    }

    /// An ordinary object whose first slots hold these values.
    pub fn new_object(&self, header: Int<'c>, capacity: usize, fields: &[(Key, Int<'c>)]) -> Int<'c> {
        let object = self.allocate_object(header, size_of::<cell::Object>(), capacity);
        for (slot, &(key, value)) in fields.iter().enumerate() {
            self.store(object, slot_offset(slot), value, Memory::Property(key));
        }
        self.fill(object, slot_offset(fields.len()), capacity - fields.len(), UNDEFINED);
        self.tagged(object, TAG_OBJECT)
    }

    pub fn new_array(&self, elements: &[Int<'c>], capacity: usize) -> Int<'c> {
        const FIXED: usize = size_of::<cell::Array>();
        let array = self.allocate_object(self.word(header_word(kind::ARRAY, 0, 0, shape::ARRAY)), FIXED, capacity);
        let count = |count: usize| self.int_type(32).const_int(count as u64, false);
        self.store(array, offset_of!(cell::Array, elements), self.at(array, FIXED), Memory::ArrayStorage);
        self.store(array, offset_of!(cell::Array, length), count(elements.len()), Memory::ArrayLength);
        self.store(array, offset_of!(cell::Array, capacity), count(capacity), Memory::ArrayStorage);
        for (index, &element) in elements.iter().enumerate() {
            self.store(array, FIXED + index * 8, element, Memory::Element);
        }
        self.fill(array, FIXED + elements.len() * 8, capacity - elements.len(), chad_abi::value::HOLE);
        self.tagged(array, TAG_OBJECT)
    }

    pub fn allocate_object(&self, header: Int<'c>, fixed: usize, count: usize) -> Pointer<'c> {
        let object = self.allocate(header, fixed, count);
        self.fill(object, offset_of!(cell::Object, overflow), 1, 0);
        object
    }

    /// The module has no data layout yet, whose default would align words to four bytes.
    fn align(&self, access: InstructionValue<'c>, item: BasicTypeEnum<'c>) {
        if item == self.unit.word_type() {
            access.set_alignment(8).expect("it is a load or a store");
        }
    }

    fn classify(&self, access: InstructionValue<'c>, memory: Memory) {
        if self.unit.hot && memory != Memory::Any {
            let mut tags = self.unit.alias_tags.borrow_mut();
            let number = tags.len();
            let tag = *tags.entry(memory).or_insert_with(|| self.alias_tag(number));
            access.set_metadata(tag, self.unit.context.get_kind_id("tbaa")).expect("it is a node");
        }
    }

    fn alias_tag(&self, number: usize) -> MetadataValue<'c> {
        let (context, zero) = (self.unit.context, self.word(0).into());
        let root = context.metadata_node(&[context.metadata_string("heap").into()]);
        let class = context.metadata_node(&[context.metadata_string(&number.to_string()).into(), root.into(), zero]);
        context.metadata_node(&[class.into(), class.into(), zero])
    }
}

/// Where an ordinary object keeps an inline slot.
pub fn slot_offset(slot: usize) -> usize {
    size_of::<cell::Object>() + slot * 8
}
