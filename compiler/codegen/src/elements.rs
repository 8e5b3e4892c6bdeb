//! The fast paths for arrays, typed arrays and strings.

use std::mem::offset_of;

use chad_abi::cell::{self, Element, Header, kind, shape, string_flags};
use chad_abi::program::Protector;
use chad_abi::value::{HOLE, TAG_STRING};
use chad_ir::{Barrier, Container};
use inkwell::FloatPredicate;
use inkwell::types::BasicTypeEnum;
use inkwell::values::BasicValueEnum;

use crate::emitter::{Int, Odds, Pointer};
use crate::function::Translator;
use crate::heap::Memory;
use crate::values::Held;

impl<'c> Translator<'_, 'c> {
    pub fn length(&self, container: Container, base: Int<'c>) -> Int<'c> {
        match container {
            Container::Array => self.array_length(self.object_with_kind(base, kind::ARRAY)),
            Container::Typed(element) => {
                // A subclass or an own property could hide the built-in getter.
                let array = self.object_with_shape(base, shape::FIRST_TYPED_ARRAY + element as u32);
                self.guard_intact(Protector::TypedArrayLength);
                self.typed_length(array)
            }
            Container::String => self.string_length(self.string(base)),
        }
    }

    pub fn load_element(&self, container: Container, base: Int<'c>, index: Int<'c>) -> Held<'c> {
        match container {
            Container::Array => Held::Boxed(self.present_element(self.object_with_kind(base, kind::ARRAY), index)),
            Container::Typed(element) => self.load_typed(element, self.typed_element(element, base, index)),
            Container::String => Held::Int(self.code_unit(self.string(base), index)),
        }
    }

    pub fn number_element(&self, base: Int<'c>, index: Int<'c>) -> Held<'c> {
        self.load_number(self.element(self.object_with_kind(base, kind::ARRAY), index), Memory::Element)
    }

    pub fn store_element(
        &self,
        container: Container,
        base: Int<'c>,
        index: Int<'c>,
        value: Held<'c>,
        barrier: Barrier,
    ) {
        match container {
            Container::Array => {
                let array = self.object_with_shape(base, shape::ARRAY);
                // The element may be a hole, which must not hide an inherited setter.
                self.guard_intact(Protector::NoInheritedElements);
                self.guard(self.below(index, self.array_length(array)));
                self.set_element(array, index, self.boxed(value), barrier);
            }
            Container::Typed(element) => {
                let stored: BasicValueEnum = match element {
                    Element::Float64 => self.float(value).into(),
                    Element::Float32 => self.narrow_float(self.float(value)).into(),
                    Element::Uint8Clamped => self.clamp_to_byte(value).into(),
                    _ => self.resize(self.int32(value), element.size() as u32 * 8, false).into(),
                };
                self.store(self.typed_element(element, base, index), 0, stored, Memory::TypedElement);
            }
            Container::String => self.guard(self.flag(false)),
        }
    }

    pub fn push(&self, base: Int<'c>, value: Int<'c>, barrier: Barrier) -> Int<'c> {
        let array = self.object_with_shape(base, shape::ARRAY);
        self.guard_intact(Protector::NoInheritedElements);
        let length = self.array_length(array);
        let capacity = self.load_int(32, self.at(array, offset_of!(cell::Array, capacity)), Memory::ArrayStorage);
        self.guard(self.below(length, self.widen(capacity)));
        let longer = self.add_exact(length, self.word(1));
        self.set_length(array, longer);
        self.set_element(array, length, value, barrier);
        longer
    }

    pub fn pop(&self, base: Int<'c>) -> Int<'c> {
        let array = self.object_with_shape(base, shape::ARRAY);
        let last = self.sub(self.array_length(array), self.word(1));
        let value = self.present_element(array, last);
        self.set_length(array, last);
        value
    }

    fn array_length(&self, array: Pointer<'c>) -> Int<'c> {
        self.widen(self.load_int(32, self.at(array, offset_of!(cell::Array, length)), Memory::ArrayLength))
    }

    fn set_length(&self, array: Pointer<'c>, length: Int<'c>) {
        self.store(array, offset_of!(cell::Array, length), self.resize(length, 32, false), Memory::ArrayLength);
    }

    fn elements(&self, array: Pointer<'c>) -> Pointer<'c> {
        self.load_pointer(array, offset_of!(cell::Array, elements), Memory::ArrayStorage)
    }

    fn element(&self, array: Pointer<'c>, index: Int<'c>) -> Pointer<'c> {
        let elements = self.elements(array);
        self.guard(self.below(index, self.array_length(array)));
        self.index(elements, self.int_type(64), index)
    }

    fn present_element(&self, array: Pointer<'c>, index: Int<'c>) -> Int<'c> {
        let value = self.load_word(self.element(array, index), 0, Memory::Element);
        self.guard(self.is_not(value, HOLE));
        value
    }

    fn set_element(&self, array: Pointer<'c>, index: Int<'c>, value: Int<'c>, barrier: Barrier) {
        self.store(self.index(self.elements(array), self.int_type(64), index), 0, value, Memory::Element);
        self.element_barrier(barrier, array, value);
    }

    fn typed_length(&self, array: Pointer<'c>) -> Int<'c> {
        // The length is below 2^32, and reading only that half tells LLVM so.
        self.widen(self.load_int(32, self.at(array, offset_of!(cell::TypedArray, length)), Memory::TypedArray))
    }

    fn typed_element(&self, element: Element, base: Int<'c>, index: Int<'c>) -> Pointer<'c> {
        let array = self.object_with_kind(base, kind::FIRST_TYPED_ARRAY + element as u8);
        let data = self.load_pointer(array, offset_of!(cell::TypedArray, data), Memory::TypedArray);
        self.guard(self.below(index, self.typed_length(array)));
        self.index(data, self.int_type(element.size() as u32 * 8), index)
    }

    fn load_typed(&self, element: Element, address: Pointer<'c>) -> Held<'c> {
        let float = |item: BasicTypeEnum<'c>| self.load(item, address, Memory::TypedElement).into_float_value();
        let integer = |signed: bool| {
            Held::Int(self.resize(self.load_int(element.size() as u32 * 8, address, Memory::TypedElement), 64, signed))
        };
        let number = match element {
            Element::Int8 | Element::Int16 | Element::Int32 => return integer(true),
            Element::Uint8 | Element::Uint8Clamped | Element::Uint16 | Element::Uint32 => return integer(false),
            Element::Float32 => self.widen_float(float(self.unit.context.f32_type().into())),
            Element::Float64 => float(self.unit.context.f64_type().into()),
            Element::Float16 | Element::BigInt64 | Element::BigUint64 => unreachable!("{element:?} has no fast path"),
        };
        // A NaN's bits could forge a pointer. The slow path makes it canonical, which here would cost six instructions.
        self.guard(self.fcmp(FloatPredicate::ORD, number, number));
        Held::Float(number)
    }

    fn string(&self, value: Int<'c>) -> Pointer<'c> {
        self.guard(self.has_tag(value, TAG_STRING));
        self.cell(value)
    }

    fn code_unit(&self, string: Pointer<'c>, index: Int<'c>) -> Int<'c> {
        let data = self.load_pointer(string, offset_of!(cell::String, data), Memory::String);
        self.guard(self.is_not(self.address(data), 0));
        let flags = self.load_int(16, self.at(string, offset_of!(Header, flags)), Memory::String);
        self.guard(self.below(index, self.string_length(string)));
        let unit =
            |bits: u32| self.widen(self.load_int(bits, self.index(data, self.int_type(bits), index), Memory::String));
        self.choose(self.has_bits(flags, string_flags::WIDE.into()), Odds::Even, || unit(16), || unit(8))
    }
}
