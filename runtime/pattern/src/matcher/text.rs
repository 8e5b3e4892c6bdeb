//! Reading the text that is matched against.

use crate::lookahead::Guard;
use crate::program::{Assertion, Start};
use crate::set::{Set, canonicalize};
use crate::unicode::Extent;
use crate::{Flags, Program, is_lead, is_trail, join_surrogates, push_code_point};

/// A code unit of Latin-1 or of UTF-16.
pub trait Unit: Copy + Eq + Into<u16> + Into<u32> {
    const IS_WIDE: bool;

    fn find(units: &[Self], byte: u8) -> Option<usize>;
}

impl Unit for u8 {
    const IS_WIDE: bool = false;

    #[inline]
    fn find(units: &[Self], byte: u8) -> Option<usize> {
        memchr::memchr(byte, units)
    }
}

impl Unit for u16 {
    const IS_WIDE: bool = true;

    #[inline]
    fn find(units: &[Self], byte: u8) -> Option<usize> {
        units.iter().position(|&unit| unit == byte.into())
    }
}

#[derive(Clone, Copy)]
pub struct Text<'a, U> {
    pub units: &'a [U],
    pub is_unicode: bool,
}

impl<U: Unit> Text<'_, U> {
    #[inline(always)]
    pub fn unit(self, position: usize) -> Option<u32> {
        self.units.get(position).map(|&unit| unit.into())
    }

    #[inline(always)]
    pub fn joins_pairs(self) -> bool {
        U::IS_WIDE && self.is_unicode
    }

    /// Whether the position is between the halves of what counts as one character.
    #[inline(always)]
    pub fn splits_pair(self, position: usize) -> bool {
        self.joins_pairs()
            && self.unit(position).is_some_and(is_trail)
            && self.unit(position.wrapping_sub(1)).is_some_and(is_lead)
    }

    /// The character here, and the position after it.
    #[inline(always)]
    fn character(self, position: usize) -> Option<(u32, usize)> {
        let first = self.unit(position)?;
        if is_lead(first) && self.splits_pair(position + 1) {
            return Some((join_surrogates(first, self.unit(position + 1)?), position + 2));
        }
        Some((first, position + 1))
    }

    /// The start of the character before a position, which is not zero.
    #[inline(always)]
    pub fn previous(self, position: usize) -> usize {
        position - 1 - usize::from(self.splits_pair(position - 1))
    }

    /// The position after one member.
    #[inline(always)]
    pub fn step(self, set: &Set, position: usize) -> Option<usize> {
        self.character(position).filter(|&(point, _)| set.has(point)).map(|(_, next)| next)
    }

    pub fn step_back(self, set: &Set, position: usize) -> Option<usize> {
        (position > 0).then(|| self.previous(position)).filter(|&start| self.step(set, start).is_some())
    }

    /// The positions after `min` members, and after as many as there are up to `max`.
    #[inline(always)]
    pub fn run(self, set: &Set, start: usize, min: u32, max: u32) -> Option<(usize, usize)> {
        let mut end = start;
        if self.joins_pairs() {
            end = (0..min).try_fold(end, |position, _| self.step(set, position))?;
            let least = end;
            for _ in min..max {
                let Some(next) = self.step(set, end) else { break };
                end = next;
            }
            return Some((least, end));
        }
        let reach = &self.units[..self.units.len().min(start + max as usize)];
        while reach.get(end).is_some_and(|&unit| set.has(unit.into())) {
            end += 1;
        }
        Some((start + min as usize, end)).filter(|&(least, _)| least <= end)
    }

    #[inline(always)]
    pub fn passes(self, guard: &Guard, position: usize) -> bool {
        self.units.get(position).is_none_or(|&unit| guard.admits(unit.into()))
    }

    /// The first position from this one on where a match may start. That may always be zero, or the end.
    #[inline(always)]
    pub fn candidate(self, start: &Start, from: usize) -> Option<usize> {
        let rest = self.units.get(from..)?;
        let offset = match start {
            Start::Anywhere => Some(0),
            Start::AtZero => return (from == 0).then_some(0),
            Start::AtByte(byte) => U::find(rest, *byte),
            Start::AtMember(members, wide) => {
                rest.iter().position(|&unit| *members.get(usize::from(Into::<u16>::into(unit))).unwrap_or(wide))
            }
        };
        Some(from + offset.unwrap_or(rest.len()))
    }

    #[inline(always)]
    pub fn holds(self, assertion: Assertion, position: usize) -> bool {
        let (before, after) = (|| self.unit(position.wrapping_sub(1)), || self.unit(position));
        let ends_line = |unit: u32| matches!(unit, 0x0A | 0x0D | 0x2028 | 0x2029);
        match assertion {
            Assertion::Start => position == 0,
            Assertion::End => position == self.units.len(),
            Assertion::LineStart => before().is_none_or(ends_line),
            Assertion::LineEnd => after().is_none_or(ends_line),
            Assertion::Boundary { wanted, folded } => {
                let is_word = |unit: u32| {
                    matches!(unit, 0x30..=0x39 | 0x41..=0x5A | 0x5F | 0x61..=0x7A)
                        || folded && matches!(unit, 0x17F | 0x212A)
                };
                (before().is_some_and(is_word) != after().is_some_and(is_word)) == wanted
            }
        }
    }

    /// Whether the units at `start` repeat those of a group.
    pub fn repeats(self, group: &[U], start: usize, ignore_case: bool, program: &Program) -> bool {
        let Some(units) = self.units.get(start..start + group.len()) else { return false };
        if self.splits_pair(start) || self.splits_pair(start + group.len()) {
            return false;
        }
        if units == group || !ignore_case {
            return units == group;
        }
        let (left, right, mut position) = (Text { units, ..self }, Text { units: group, ..self }, 0);
        while let Some(((one, next), (other, _))) = left.character(position).zip(right.character(position)) {
            if one != other && !are_one_letter(one, other, program) {
                return false;
            }
            position = next;
        }
        true
    }
}

fn are_one_letter(one: u32, other: u32, program: &Program) -> bool {
    if !program.flags.is_unicode() || one.max(other) < 0x100 {
        return canonicalize(one) == canonicalize(other);
    }
    // The wider one is no syntax, so it can stand as a pattern.
    let (mut source, mut text) = (Vec::new(), Vec::new());
    push_code_point(&mut source, one.max(other));
    push_code_point(&mut text, one.min(other));
    (program.compile_atom)(&source, Flags::IGNORE_CASE, Extent::Whole).is_ok_and(|atom| atom.accepts(&text))
}
