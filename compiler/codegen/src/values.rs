//! Boxing, unboxing and the tests on boxed values.

use std::mem::offset_of;

use chad_abi::cell::{self, Header, kind, string_flags};
use chad_abi::functions::RuntimeFunction;
use chad_abi::program::SINGLES_SYMBOL;
use chad_abi::value::{
    FALSE, HOLE, NULL, PAYLOAD_MASK, TAG_BIGINT, TAG_INTERNAL, TAG_OBJECT, TAG_SHIFT, TAG_SPECIAL, TAG_STRING,
    TAG_SYMBOL, TRUE, UNDEFINED,
};
use chad_ir::{LONGEST_CASE, NO_CASE, Repr, Test};
use inkwell::values::BasicValueEnum;
use inkwell::{FloatPredicate, IntPredicate};

use crate::emitter::{Emitter, Float, Int, Odds, Pointer};
use crate::heap::Memory;

/// A value in one of its representations.
#[derive(Clone, Copy)]
pub enum Held<'c> {
    Boxed(Int<'c>),
    Float(Float<'c>),
    Int(Int<'c>),
    Bool(Int<'c>),
}

impl<'c> Held<'c> {
    pub fn new(repr: Repr, value: BasicValueEnum<'c>) -> Self {
        match repr {
            Repr::Boxed => Self::Boxed(value.into_int_value()),
            Repr::Float => Self::Float(value.into_float_value()),
            Repr::Int => Self::Int(value.into_int_value()),
            Repr::Bool => Self::Bool(value.into_int_value()),
        }
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn boxed(&self, held: Held<'c>) -> Int<'c> {
        match held {
            Held::Boxed(bits) => bits,
            Held::Float(_) | Held::Int(_) => self.bits_of(self.float(held)),
            Held::Bool(flag) => self.or(self.widen(flag), self.word(FALSE)),
        }
    }

    pub fn float(&self, held: Held<'c>) -> Float<'c> {
        match held {
            Held::Float(number) => number,
            Held::Int(integer) => self.int_to_float(integer),
            Held::Boxed(_) | Held::Bool(_) => self.float_from_bits(self.boxed(held)),
        }
    }

    pub fn int(&self, held: Held<'c>) -> Int<'c> {
        match held {
            Held::Int(integer) => integer,
            Held::Boxed(_) | Held::Float(_) | Held::Bool(_) => self.float_to_int(self.float(held), 64),
        }
    }

    pub fn bool(&self, held: Held<'c>) -> Int<'c> {
        match held {
            Held::Bool(flag) => flag,
            Held::Boxed(_) | Held::Float(_) | Held::Int(_) => self.is(self.boxed(held), TRUE),
        }
    }

    pub fn convert(&self, held: Held<'c>, repr: Repr) -> BasicValueEnum<'c> {
        match repr {
            Repr::Boxed => self.boxed(held).into(),
            Repr::Float => self.float(held).into(),
            Repr::Int => self.int(held).into(),
            Repr::Bool => self.bool(held).into(),
        }
    }

    pub fn cell(&self, boxed: Int<'c>) -> Pointer<'c> {
        self.pointer(self.and(boxed, self.word(PAYLOAD_MASK)))
    }

    pub fn tagged(&self, cell: Pointer<'c>, tag: u64) -> Int<'c> {
        self.or(self.address(cell), self.word(tag))
    }

    pub fn has_tag(&self, boxed: Int<'c>, tag: u64) -> Int<'c> {
        self.is(self.shr(boxed, self.word(TAG_SHIFT.into()), false), tag >> TAG_SHIFT)
    }

    pub fn is_number(&self, boxed: Int<'c>) -> Int<'c> {
        self.below(boxed, self.word(TAG_SPECIAL))
    }

    pub fn is_cell(&self, boxed: Int<'c>) -> Int<'c> {
        self.icmp(IntPredicate::UGE, boxed, self.word(TAG_INTERNAL))
    }

    pub fn is_object(&self, boxed: Int<'c>) -> Int<'c> {
        self.icmp(IntPredicate::UGE, boxed, self.word(TAG_OBJECT))
    }

    /// Whether it is a string or a BigInt, the values that are equal by content.
    fn has_content(&self, boxed: Int<'c>) -> Int<'c> {
        self.below(self.sub(boxed, self.word(TAG_BIGINT)), self.word(TAG_OBJECT - TAG_BIGINT))
    }

    pub fn test(&self, test: Test, boxed: Int<'c>) -> Int<'c> {
        match test {
            Test::Undefined => self.is(boxed, UNDEFINED),
            Test::Nullish => self.is(self.or(boxed, self.word(1)), NULL),
            Test::Hole => self.is(boxed, HOLE),
            Test::Object => self.is_object(boxed),
            Test::Callable => self.is_callable(boxed),
            Test::TypeOfObject => {
                let of_object = || self.not(self.is_callable(boxed));
                self.choose(self.is_object(boxed), Odds::Even, of_object, || self.is(boxed, NULL))
            }
            Test::Number => self.is_number(boxed),
            Test::String => self.has_tag(boxed, TAG_STRING),
            Test::Boolean => self.is(self.or(boxed, self.word(1)), TRUE),
            Test::Symbol => self.has_tag(boxed, TAG_SYMBOL),
            Test::BigInt => self.has_tag(boxed, TAG_BIGINT),
        }
    }

    fn is_callable(&self, boxed: Int<'c>) -> Int<'c> {
        let ask = || self.runtime_test(RuntimeFunction::IsCallable, &[boxed]);
        if !self.spells_out.get() {
            return ask();
        }
        let of_object = || {
            let cell_kind = self.kind_of(self.cell(boxed));
            let known = self.below(cell_kind, self.like(cell_kind, kind::FIRST_PRIVATE.into()));
            self.choose(known, Odds::Likely, || self.is(cell_kind, kind::FUNCTION.into()), ask)
        };
        self.choose(self.is_object(boxed), Odds::Even, of_object, || self.flag(false))
    }

    pub fn truthy(&self, held: Held<'c>) -> Int<'c> {
        let is_nonzero = |number: Float<'c>| self.fcmp(FloatPredicate::ONE, number, self.double(0.0));
        match held {
            Held::Bool(flag) => flag,
            Held::Int(integer) => self.is_not(integer, 0),
            Held::Float(number) => is_nonzero(number),
            Held::Boxed(boxed) if !self.spells_out.get() => self.runtime_test(RuntimeFunction::ToBoolean, &[boxed]),
            Held::Boxed(boxed) => {
                let of_primitive = || {
                    // Whatever is no number reads as NaN, which is falsy.
                    let plain = || self.or(self.is(boxed, TRUE), is_nonzero(self.float_from_bits(boxed)));
                    let ask = || self.runtime_test(RuntimeFunction::ToBoolean, &[boxed]);
                    self.choose(self.below(boxed, self.word(TAG_SYMBOL)), Odds::Even, plain, ask)
                };
                self.choose(self.is_object(boxed), Odds::Even, || self.flag(true), of_primitive)
            }
        }
    }

    pub fn strict_equal(&self, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        let ask = || self.runtime_test(RuntimeFunction::StrictEqual, &[left, right]);
        if !self.spells_out.get() {
            return ask();
        }
        let as_numbers = || self.fcmp(FloatPredicate::OEQ, self.float_from_bits(left), self.float_from_bits(right));
        let as_others = || {
            let same = self.equal(left, right);
            let by_content = self.and(self.not(same), self.and(self.has_content(left), self.has_content(right)));
            self.choose(by_content, Odds::Even, ask, || same)
        };
        self.choose(self.is_number(left), Odds::Even, as_numbers, as_others)
    }

    /// `===` with a static string of this length.
    pub fn equals_atom(&self, value: Int<'c>, atom: Int<'c>, length: usize) -> Int<'c> {
        let ask = || self.runtime_test(RuntimeFunction::StrictEqual, &[value, atom]);
        if !self.spells_out.get() {
            return ask();
        }
        let of_string = || {
            let string = self.cell(value);
            let flags = self.load_int(16, self.at(string, offset_of!(Header, flags)), Memory::String);
            let loose = self.not(self.has_bits(flags, string_flags::ATOM.into()));
            let by_content = self.and(loose, self.is(self.string_length(string), length as u64));
            self.choose(by_content, Odds::Unlikely, ask, || self.flag(false))
        };
        let of_other = || self.choose(self.has_tag(value, TAG_STRING), Odds::Likely, of_string, || self.flag(false));
        self.choose(self.equal(value, atom), Odds::Even, || self.flag(true), of_other)
    }

    pub fn case_number(&self, held: Held<'c>) -> Int<'c> {
        if let Held::Int(integer) = held {
            let fits = self.equal(self.resize(self.resize(integer, 32, true), 64, true), integer);
            return self.select(fits, integer, self.word(NO_CASE as u64));
        }
        // Whatever is no number reads as NaN, which equals nothing.
        let number = self.float(held);
        let integer = self.float_to_some_int(number, 32);
        let is_exact = self.fcmp(FloatPredicate::OEQ, self.int_to_float(integer), number);
        self.choose(is_exact, Odds::Likely, || self.resize(integer, 64, true), || self.word(NO_CASE as u64))
    }

    pub fn case_atom(&self, value: Int<'c>) -> Int<'c> {
        let of_string = || {
            let string = self.cell(value);
            let flags = self.load_int(16, self.at(string, offset_of!(Header, flags)), Memory::String);
            let is_short = self.below(self.string_length(string), self.word(LONGEST_CASE as u64 + 1));
            let is_loose = self.and(self.not(self.has_bits(flags, string_flags::ATOM.into())), is_short);
            let find = || self.runtime(RuntimeFunction::FindAtom, &[value.into()]).into_int_value();
            self.choose(is_loose, Odds::Unlikely, find, || value)
        };
        self.choose(self.has_tag(value, TAG_STRING), Odds::Likely, of_string, || value)
    }

    pub fn string_from_unit(&self, unit: Int<'c>) -> Int<'c> {
        let ask = || self.runtime(RuntimeFunction::StringFromUnit, &[unit.into()]).into_int_value();
        if !self.spells_out.get() {
            return ask();
        }
        let known = |other| {
            self.require(self.below(unit, self.word(256)), other);
            let place = self.index(self.unit.external(SINGLES_SYMBOL, 256 * 8), self.int_type(64), unit);
            let atom = self.load_pointer(place, 0, Memory::Runtime);
            self.require(self.is_not(self.address(atom), 0), other);
            self.tagged(atom, TAG_STRING)
        };
        self.or_else(known, ask)
    }

    pub fn string_length(&self, string: Pointer<'c>) -> Int<'c> {
        self.widen(self.load_int(32, self.at(string, offset_of!(cell::String, length)), Memory::String))
    }

    fn runtime_test(&self, function: RuntimeFunction, args: &[Int<'c>]) -> Int<'c> {
        let args: Vec<_> = args.iter().map(|&arg| arg.into()).collect();
        self.is_not(self.runtime(function, &args).into_int_value(), 0)
    }
}
