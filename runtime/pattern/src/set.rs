//! Sets of characters.

use std::cell::{Cell, OnceCell};

use crate::push_code_point;
use crate::unicode::Atom;

/// The first and the last code point.
pub type Range = (u32, u32);

pub const LAST_POINT: u32 = 0x10FFFF;
pub const DIGITS: &[Range] = &[(0x30, 0x39)];
pub const WORD: &[Range] = &[(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)];
pub const LINE_TERMINATORS: &[Range] = &[(0x0A, 0x0A), (0x0D, 0x0D), (0x2028, 0x2029)];
pub const SPACE: &[Range] = &[
    (0x09, 0x0D),
    (0x20, 0x20),
    (0xA0, 0xA0),
    (0x1680, 0x1680),
    (0x2000, 0x200A),
    (0x2028, 0x2029),
    (0x202F, 0x202F),
    (0x205F, 0x205F),
    (0x3000, 0x3000),
    (0xFEFF, 0xFEFF),
];

/// The letters that are neither the upper case nor the lower case of the letter that they stand for.
const THIRD_FORMS: [u16; 25] = [
    0xB5, 0x1C5, 0x1C8, 0x1CB, 0x1F2, 0x345, 0x3C2, 0x3D0, 0x3D1, 0x3D5, 0x3D6, 0x3F0, 0x3F1, 0x3F5, 0x1C80, 0x1C81,
    0x1C82, 0x1C83, 0x1C84, 0x1C85, 0x1C86, 0x1C87, 0x1C88, 0x1E9B, 0x1FBE,
];
const REMEMBERED: usize = 1 << 13;

pub struct Set {
    pub latin1: [bool; 256],
    wide: Wide,
}

/// The members from 256 on.
enum Wide {
    /// Sorted and apart.
    Ranges(Vec<Range>),
    /// A slow test, and its latest answers: each the code point, with the answer in a bit below it.
    Tested(Box<dyn Fn(u32) -> bool>, OnceCell<Box<[Cell<u32>]>>),
}

/// Every code point that sorted ranges leave out.
pub fn complement(ranges: &[Range]) -> Vec<Range> {
    let (mut gaps, mut next) = (Vec::with_capacity(ranges.len() + 1), 0);
    for &(first, last) in ranges.iter().chain(&[(LAST_POINT + 1, LAST_POINT + 1)]) {
        if first > next {
            gaps.push((next, first - 1));
        }
        next = next.max(last + 1);
    }
    gaps
}

fn contains(ranges: &[Range], point: u32) -> bool {
    ranges.get(ranges.partition_point(|range| range.1 < point)).is_some_and(|range| range.0 <= point)
}

/// The mapping's result, if that is one unit.
fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<u32> {
    (mapped.len() == 1).then(|| mapped.next())?.map(u32::from).filter(|&point| point <= 0xFFFF)
}

/// Canonicalize, for `i` with neither `u` nor `v`.
pub fn canonicalize(unit: u32) -> u32 {
    let upper = char::from_u32(unit).and_then(|character| single(character.to_uppercase()));
    upper.filter(|&upper| unit < 0x80 || upper >= 0x80).unwrap_or(unit)
}

/// Whether a member has the same canonical form as the unit.
fn contains_any_case(ranges: &[Range], unit: u32) -> bool {
    let upper = canonicalize(unit);
    let lower = char::from_u32(upper).and_then(|character| single(character.to_lowercase()));
    let mut forms = [unit, upper].into_iter().chain(lower).chain(THIRD_FORMS.map(u32::from));
    forms.any(|form| contains(ranges, form) && canonicalize(form) == upper)
}

impl Set {
    /// `ignore_case` is that of a pattern with neither `u` nor `v`. It applies before `negated`.
    pub fn from_ranges(ranges: Vec<Range>, ignore_case: bool, negated: bool) -> Self {
        // A heap sort is a fraction of the size of the standard library's sorts.
        let gaps = complement(&std::collections::BinaryHeap::from(ranges).into_sorted_vec());
        let ranges = complement(&gaps);
        let mut latin1 = [false; 256];
        for &(first, last) in ranges.iter().take_while(|range| range.0 < 256) {
            latin1[first as usize..=last.min(255) as usize].fill(true);
        }
        if ignore_case {
            for upper in (0x41..=0x5A).chain(0xC0..=0xD6).chain(0xD8..=0xDE) {
                latin1[upper] |= latin1[upper + 0x20];
                latin1[upper + 0x20] = latin1[upper];
            }
            latin1[0xB5] |= contains(&ranges, 0x39C) || contains(&ranges, 0x3BC);
            latin1[0xFF] |= contains(&ranges, 0x178);
        }
        latin1.iter_mut().for_each(|member| *member ^= negated);
        let is_ascii = |ranges: &[Range]| ranges.last().is_none_or(|range| range.1 < 0x80);
        if ignore_case && !is_ascii(&ranges) && !is_ascii(&gaps) {
            return Self::tested(latin1, Box::new(move |unit| contains_any_case(&ranges, unit) != negated));
        }
        let mut members = if negated { gaps } else { ranges };
        members.retain(|range| range.1 > 0xFF);
        Self { latin1, wide: Wide::Ranges(members) }
    }

    pub fn from_atom(atom: Box<dyn Atom>) -> Self {
        let latin1 = std::array::from_fn(|unit| atom.accepts(&[unit as u16]));
        let test = move |point| {
            let mut units = Vec::new();
            push_code_point(&mut units, point);
            atom.accepts(&units)
        };
        Self::tested(latin1, Box::new(test))
    }

    fn tested(latin1: [bool; 256], test: Box<dyn Fn(u32) -> bool>) -> Self {
        Self { latin1, wide: Wide::Tested(test, OnceCell::new()) }
    }

    pub fn may_be_wide(&self) -> bool {
        !matches!(&self.wide, Wide::Ranges(ranges) if ranges.is_empty())
    }

    #[inline(always)]
    pub fn has(&self, point: u32) -> bool {
        self.latin1.get(point as usize).copied().unwrap_or_else(|| self.has_wide(point))
    }

    #[inline(never)]
    fn has_wide(&self, point: u32) -> bool {
        match &self.wide {
            Wide::Ranges(ranges) => contains(ranges, point),
            Wide::Tested(test, answers) => {
                let answers = answers.get_or_init(|| vec![Cell::new(0); REMEMBERED].into());
                let answer = &answers[point as usize % REMEMBERED];
                if answer.get() >> 1 != point {
                    answer.set(point << 1 | u32::from(test(point)));
                }
                answer.get() & 1 == 1
            }
        }
    }
}
