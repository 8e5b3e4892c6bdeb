//! Tests and scans for sets of Latin-1 units.

use inkwell::IntPredicate;
use inkwell::module::Linkage;
use inkwell::types::VectorType;
use inkwell::values::{BasicValue, VectorValue};

use crate::emitter::{Emitter, Int, Odds, Pointer, built};
use crate::heap::Memory;

const LANES: u32 = 16;
/// With more ranges than these, a table is quicker than comparing: for one unit, and for a vector of them.
const MOST_COMPARED: usize = 2;
const MOST_COMPARED_AT_ONCE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub struct Members([bool; 256]);

impl Members {
    pub fn of(has: impl Fn(u8) -> bool) -> Self {
        Self(std::array::from_fn(|unit| has(unit as u8)))
    }

    pub fn complement(self) -> Self {
        Self(self.0.map(|member| !member))
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(&ours, theirs)| ours && theirs)
    }

    /// The first unit of each, and how many follow it.
    fn ranges(&self) -> Vec<(u8, u8)> {
        let mut ranges: Vec<(u8, u8)> = Vec::new();
        for unit in (0..=u8::MAX).filter(|&unit| self.0[usize::from(unit)]) {
            match ranges.last_mut() {
                Some((first, more)) if *first + *more + 1 == unit => *more += 1,
                _ => ranges.push((unit, 0)),
            }
        }
        ranges
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn unit_at(&self, text: Pointer<'c>, position: Int<'c>) -> Int<'c> {
        self.load_int(8, self.index(text, self.int_type(8), position), Memory::Any)
    }

    pub fn is_member(&self, members: &Members, unit: Int<'c>) -> Int<'c> {
        let is_among = |ranges: Vec<(u8, u8)>| {
            ranges.into_iter().fold(self.flag(false), |so_far, (first, more)| {
                let offset = self.sub(unit, self.like(unit, first.into()));
                self.or(so_far, self.icmp(IntPredicate::ULE, offset, self.like(unit, more.into())))
            })
        };
        let (inside, outside) = (members.ranges(), members.complement().ranges());
        if inside.len().min(outside.len()) <= MOST_COMPARED {
            return if inside.len() <= outside.len() { is_among(inside) } else { self.not(is_among(outside)) };
        }
        let bytes = self.unit.context.const_string(&members.0.map(u8::from), false);
        let table = self.unit.module.add_global(bytes.get_type(), None, "");
        table.set_initializer(&bytes);
        table.set_linkage(Linkage::Private);
        table.set_constant(true);
        table.set_unnamed_addr(true);
        self.is_not(self.unit_at(table.as_pointer_value(), self.widen(unit)), 0)
    }

    /// Moves the position in a variable past the members that stand before `limit`.
    pub fn skip_members(&self, members: &Members, text: Pointer<'c>, variable: Pointer<'c>, limit: Int<'c>) {
        let (done, singly) = (self.next_block(), self.next_block());
        let stops = members.complement().ranges();
        // A set that lacks only a few units tends to run long. Baseline RISC-V has no vectors.
        let stop_count: usize = stops.iter().map(|&(_, more)| usize::from(more) + 1).sum();
        if stops.len() <= MOST_COMPARED_AT_ONCE && stop_count < 64 && !self.unit.options.triple.starts_with("riscv") {
            let (head, stopped) = (self.next_block(), self.next_block());
            self.jump(head);
            self.enter(head);
            let position = self.load_word(variable, 0, Memory::Any);
            let next = self.add(position, self.word(LANES.into()));
            self.require(self.icmp(IntPredicate::ULE, next, limit), singly);
            let lanes = self.lanes_among(&stops, self.index(text, self.int_type(8), position));
            self.store(variable, 0, next, Memory::Any);
            self.branch(self.is(lanes, 0), head, stopped, Odds::Even);
            self.enter(stopped);
            let first = self.intrinsic("llvm.cttz", lanes.get_type().into(), &[lanes.into(), self.flag(true).into()]);
            self.store(variable, 0, self.add(position, self.widen(first.into_int_value())), Memory::Any);
            self.jump(done);
        } else {
            self.jump(singly);
        }
        self.enter(singly);
        let (position, member) = (self.load_word(variable, 0, Memory::Any), self.next_block());
        self.require(self.below(position, limit), done);
        self.branch(self.is_member(members, self.unit_at(text, position)), member, done, Odds::Even);
        self.enter(member);
        self.store(variable, 0, self.add(position, self.word(1)), Memory::Any);
        self.jump(singly);
        self.enter(done);
    }

    /// A bit for each of the units here, set if it is in one of the ranges.
    fn lanes_among(&self, ranges: &[(u8, u8)], address: Pointer<'c>) -> Int<'c> {
        let units = built(self.builder.build_load(self.int_type(8).vec_type(LANES), address, "")).into_vector_value();
        units.as_instruction_value().expect("it is a load").set_alignment(1).expect("it is a load");
        let all =
            |unit: u8| VectorType::const_vector(&[self.int_type(8).const_int(unit.into(), false); LANES as usize]);
        let none = self.unit.context.bool_type().vec_type(LANES).const_zero();
        let found: VectorValue = ranges.iter().fold(none, |so_far, &(first, more)| {
            let offsets = built(self.builder.build_int_sub(units, all(first), ""));
            let within = built(self.builder.build_int_compare(IntPredicate::ULE, offsets, all(more), ""));
            built(self.builder.build_or(so_far, within, ""))
        });
        built(self.builder.build_bit_cast(found, self.int_type(LANES), "")).into_int_value()
    }
}
