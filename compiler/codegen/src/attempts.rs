//! The fast paths for values and properties.

use std::mem::offset_of;

use chad_abi::cell::{self, Header, kind, shape};
use chad_abi::program::{Layout, Protector, State};
use chad_abi::value::{TAG_SPECIAL, TAG_STRING, UNDEFINED};
use chad_ir::{Attempt, Container, FuncId, Key, LayoutId, LayoutSetId};
use inkwell::IntPredicate;

use crate::emitter::{Int, Odds, Pointer, built};
use crate::function::Translator;
use crate::heap::{Memory, slot_offset};
use crate::symbols::Datum;
use crate::values::Held;

impl<'c> Translator<'_, 'c> {
    pub fn attempt(&self, attempt: Attempt, args: &[Held<'c>]) -> Held<'c> {
        let boxed = |position: usize| self.boxed(args[position]);
        let nothing = Held::Boxed(self.word(UNDEFINED));
        match attempt {
            Attempt::Number => {
                if let Held::Boxed(_) | Held::Bool(_) = args[0] {
                    self.guard(self.is_number(boxed(0)));
                }
                args[0]
            }
            Attempt::Int32 => Held::Int(self.exact_int(args[0], 32)),
            Attempt::Int48 => {
                let integer = self.exact_int(args[0], 64);
                self.guard(self.below(self.add(integer, self.word(1 << 47)), self.word(1 << 48)));
                Held::Int(integer)
            }
            Attempt::String => {
                self.guard(self.has_tag(boxed(0), TAG_STRING));
                args[0]
            }
            Attempt::ClosureOf(id) => {
                self.guard_closure(boxed(0), id);
                args[0]
            }
            Attempt::MultiplyInt32 => {
                let (left, right) = (self.int(args[0]), self.int(args[1]));
                let product = self.exact_int(Held::Int(self.mul_exact(left, right)), 32);
                let negative = self.icmp(IntPredicate::SLT, self.or(left, right), self.word(0));
                // Zero times a negative number is -0.
                self.guard(self.not(self.and(self.is(product, 0), negative)));
                Held::Int(product)
            }
            Attempt::RemainderInt => {
                let (left, right) = (self.exact_int(args[0], 64), self.exact_int(args[1], 64));
                self.guard(self.below(left, self.word(1 << 62)));
                self.guard(self.below(self.sub(right, self.word(1)), self.word(1 << 32)));
                Held::Int(self.unsigned_rem(left, right))
            }
            Attempt::Intact(protector) => {
                self.guard_intact(protector);
                nothing
            }
            Attempt::BuiltinMethods(Container::String) => {
                self.guard(self.has_tag(boxed(0), TAG_STRING));
                self.guard_intact(Protector::String);
                nothing
            }
            Attempt::BuiltinMethods(Container::Array | Container::Typed(_)) => {
                self.object_with_shape(boxed(0), shape::ARRAY);
                self.guard_intact(Protector::Array);
                nothing
            }
            Attempt::LoadField { key, layouts } => {
                let slot = self.field(self.object(boxed(0)), key, layouts);
                Held::Boxed(self.load_word(slot, 0, Memory::Property(key)))
            }
            Attempt::LoadNumberField { key, layouts } => {
                self.load_number(self.field(self.object(boxed(0)), key, layouts), Memory::Property(key))
            }
            Attempt::StoreField { key, layouts, barrier } => {
                let object = self.object(boxed(0));
                self.store(self.field(object, key, layouts), 0, boxed(1), Memory::Property(key));
                self.barrier(barrier, object, boxed(1));
                nothing
            }
            Attempt::LoadCached(key) => {
                let object = self.object(boxed(0));
                Held::Boxed(self.load_cached(self.address(object), self.shape_of(object), key))
            }
            Attempt::LoadInherited { key, layout } => {
                let shape = self.shape_of_layout(layout);
                self.guard(self.is_not(shape, 0));
                Held::Boxed(self.load_cached(self.word(0), shape, key))
            }
            Attempt::LoadMethod(key) => {
                let of_string = || {
                    self.guard(self.has_tag(boxed(0), TAG_STRING));
                    self.int_type(32).const_int(shape::STRING.into(), false)
                };
                let cell = self.cell(boxed(0));
                let shape = self.choose(self.is_object(boxed(0)), Odds::Even, || self.shape_of(cell), of_string);
                Held::Boxed(self.load_cached(self.address(cell), shape, key))
            }
            Attempt::LoadGetter(key) => Held::Boxed(self.load_getter(boxed(0), key)),
            Attempt::LoadSetter(key) => Held::Boxed(self.load_setter(boxed(0), key)),
            Attempt::LoadGlobal(name) => Held::Boxed(self.load_global(Key::Name(name))),
            Attempt::SingleUnit => {
                self.guard(self.is(self.length(Container::String, boxed(0)), 1));
                self.load_element(Container::String, boxed(0), self.word(0))
            }
            Attempt::IsArray => {
                let of_object = || {
                    let cell_kind = self.kind_of(self.cell(boxed(0)));
                    self.guard(self.below(cell_kind, self.like(cell_kind, kind::FIRST_PRIVATE.into())));
                    self.is(cell_kind, kind::ARRAY.into())
                };
                Held::Bool(self.choose(self.is_object(boxed(0)), Odds::Even, of_object, || self.flag(false)))
            }
            Attempt::StoreCached { key, write, barrier } => {
                self.store_cached(boxed(0), key, boxed(1), write, barrier);
                nothing
            }
            Attempt::NewThis { capacity } => Held::Boxed(self.new_this(boxed(0), capacity as usize)),
            Attempt::Length(container) => Held::Int(self.length(container, boxed(0))),
            Attempt::LoadElement(container) => self.load_element(container, boxed(0), self.int(args[1])),
            Attempt::LoadNumber => self.number_element(boxed(0), self.int(args[1])),
            Attempt::StoreElement(container, barrier) => {
                self.store_element(container, boxed(0), self.int(args[1]), args[2], barrier);
                nothing
            }
            Attempt::Push(barrier) => Held::Int(self.push(boxed(0), boxed(1), barrier)),
            Attempt::Pop => Held::Boxed(self.pop(boxed(0))),
            Attempt::OpenArray => {
                self.object_with_shape(boxed(0), shape::ARRAY);
                self.guard_intact(Protector::ArrayIteration);
                args[0]
            }
            Attempt::IteratedLength => Held::Int(self.length(Container::Array, boxed(0))),
        }
    }

    pub fn object(&self, value: Int<'c>) -> Pointer<'c> {
        self.guard(self.is_object(value));
        self.cell(value)
    }

    pub fn object_with_kind(&self, value: Int<'c>, kind: u8) -> Pointer<'c> {
        let object = self.object(value);
        self.guard(self.is(self.kind_of(object), kind.into()));
        object
    }

    pub fn object_with_shape(&self, value: Int<'c>, shape: u32) -> Pointer<'c> {
        let object = self.object(value);
        self.guard(self.is(self.shape_of(object), shape.into()));
        object
    }

    /// Tests the upper half in memory and then loads a double, since moving a word into a floating-point register
    /// is slower than loading it again.
    pub fn load_number(&self, address: Pointer<'c>, memory: Memory) -> Held<'c> {
        let upper = self.load_int(32, self.at(address, 4), memory);
        self.guard(self.below(upper, self.like(upper, TAG_SPECIAL >> 32)));
        Held::Float(self.load(self.unit.context.f64_type().into(), address, memory).into_float_value())
    }

    pub fn guard_intact(&self, protector: Protector) {
        let broken = self.load_word(self.unit.state(), offset_of!(State, broken), Memory::Runtime);
        self.guard(self.not(self.has_bits(broken, protector as u64)));
    }

    /// The value as a 64-bit integer, if it is a number that fits this many bits and is not -0.
    fn exact_int(&self, held: Held<'c>, bits: u32) -> Int<'c> {
        if let Held::Int(integer) = held {
            self.guard(self.equal(self.resize(self.resize(integer, bits, true), 64, true), integer));
            return integer;
        }
        let integer = self.float_to_some_int(self.float(held), bits);
        self.guard(self.equal(self.bits_of(self.int_to_float(integer)), self.boxed(held)));
        self.resize(integer, 64, true)
    }

    fn guard_closure(&self, value: Int<'c>, id: FuncId) {
        let closure = self.object_with_kind(value, kind::FUNCTION);
        let info = self.load_pointer(closure, offset_of!(cell::Function, info), Memory::Function);
        self.guard(self.equal(self.address(info), self.address(self.unit.datum(Datum::Info(id)))));
    }

    /// Zero until the first such object has been made.
    fn shape_of_layout(&self, layout: LayoutId) -> Int<'c> {
        let header = self.at(self.unit.datum(Datum::Layout(layout)), offset_of!(Layout, header));
        self.load_int(32, self.at(header, offset_of!(Header, shape)), Memory::Runtime)
    }

    /// The address of a key's slot, if the object has one of the layouts.
    fn field(&self, object: Pointer<'c>, key: Key, layouts: LayoutSetId) -> Pointer<'c> {
        let program = self.unit.program;
        let shape = self.shape_of(object);
        let candidates = &program.layout_sets[layouts];
        let found = self.next_block();
        let mut offsets = Vec::new();
        for (position, &layout) in candidates.iter().enumerate() {
            let slot = program.layouts[layout].iter().position(|&other| other == key).expect("each layout has the key");
            let expected = self.shape_of_layout(layout);
            let last = position + 1 == candidates.len();
            let (next, odds) = if last { (self.failed(), Odds::Likely) } else { (self.next_block(), Odds::Even) };
            offsets.push((self.word(slot_offset(slot) as u64), self.current_block()));
            self.branch(self.equal(shape, expected), found, next, odds);
            self.enter(next);
        }
        self.enter(found);
        let offset = built(self.builder.build_phi(self.int_type(64), ""));
        offsets.iter().for_each(|(value, from)| offset.add_incoming(&[(value, *from)]));
        self.index(object, self.int_type(8), offset.as_basic_value().into_int_value())
    }

    fn new_this(&self, new_target: Int<'c>, capacity: usize) -> Int<'c> {
        let constructor = self.object_with_kind(new_target, kind::FUNCTION);
        let header = self.load_word(constructor, offset_of!(cell::Function, instance_header), Memory::Function);
        let expected = cell::header_word(kind::OBJECT, 0, capacity as u16, 0);
        self.guard(self.is(self.resize(header, 32, false), expected));
        self.new_object(header, capacity, &[])
    }
}
