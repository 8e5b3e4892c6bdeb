//! Classes, and the nodes for whatever matches one character.

use super::escape::Member;
use super::{Node, Parser};
use crate::set::{Range, Set};
use crate::unicode::{Extent, Strings};
use crate::{Flags, Refusal, is_lead, is_trail};

const UNTERMINATED: Refusal = "Unterminated character class";
/// What puts strings in a class under `v`: `\q`, and the start of each property of strings.
const SIGNS_OF_STRINGS: [&str; 4] = [r"\q{", r"\p{RGI_", r"\p{Basic_Emoji", r"\p{Emoji_Keycap"];

/// The class of these ranges, written out. `regress` would give `\W` two letters that it does not have under `i`.
fn class_source(ranges: &[Range], negated: bool) -> Vec<u16> {
    let mut source = Vec::from(if negated { "[^" } else { "[" });
    for (point, after) in ranges.iter().flat_map(|&(first, last)| [(first, "}-"), (last, "}")]) {
        source.extend(br"\u{");
        source.extend([20, 16, 12, 8, 4, 0].map(|shift| b"0123456789abcdef"[point as usize >> shift & 15]));
        source.extend(after.bytes());
    }
    source.into_iter().chain(*b"]").map(u16::from).collect()
}

impl Parser<'_> {
    /// Passes a class without reading it, and returns whether it ends.
    pub fn skip_class(&mut self) -> bool {
        let mut depth = 0;
        while let Some(byte) = self.peek() {
            self.position += if byte == b'\\' { 2 } else { 1 };
            match byte {
                b'[' if depth == 0 || self.flags.has(Flags::UNICODE_SETS) => depth += 1,
                b']' if depth == 1 => return true,
                b']' => depth -= 1,
                _ => {}
            }
        }
        false
    }

    pub fn class(&mut self) -> Result<Node, Refusal> {
        let start = self.position;
        if self.flags.has(Flags::UNICODE_SETS) {
            return if self.skip_class() { self.delegate(start) } else { Err(UNTERMINATED) };
        }
        self.position += 1;
        let negated = self.accept("^");
        let (mut ranges, mut has_property) = (Vec::new(), false);
        while !self.accept("]") {
            let first = self.class_member()?;
            let is_range = !matches!(self.peek_at(1), None | Some(b']')) && self.accept("-");
            let members = match (first, is_range.then(|| self.class_member()).transpose()?) {
                (Member::Point(first), Some(Member::Point(last))) if first > last => {
                    return Err("Range out of order in character class");
                }
                (Member::Point(first), Some(Member::Point(last))) => {
                    ranges.push((first, last));
                    continue;
                }
                (_, Some(_)) if self.is_unicode() => return Err("Invalid character class"),
                (first, last) => [Some(first), is_range.then_some(Member::Point(b'-'.into())), last],
            };
            for member in members.into_iter().flatten() {
                match member {
                    Member::Point(point) => ranges.push((point, point)),
                    Member::Ranges(more) => ranges.extend(more),
                    Member::Property => has_property = true,
                }
            }
        }
        if has_property { self.delegate(start) } else { self.set(ranges, negated) }
    }

    fn class_member(&mut self) -> Result<Member, Refusal> {
        match self.peek() {
            Some(b'\\') => self.escape(true),
            _ => self.next_point(self.is_unicode()).map(Member::Point).ok_or(UNTERMINATED),
        }
    }

    pub fn literal(&mut self, point: u32) -> Result<Node, Refusal> {
        let is_caseless = u8::try_from(point).is_ok_and(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
        // Half of a pair must not match where the text has the whole.
        let is_half = self.is_unicode() && (is_lead(point) || is_trail(point));
        if is_half || self.ignores_case() && !is_caseless {
            return self.set(vec![(point, point)], false);
        }
        Ok(Node::Literal(point))
    }

    pub fn set(&mut self, mut ranges: Vec<Range>, negated: bool) -> Result<Node, Refusal> {
        if self.ignores_case() && self.is_unicode() {
            if ranges.iter().any(|range| range.1 >= 0x80) {
                let atom = (self.environment.compile_atom)(&class_source(&ranges, negated), self.flags, Extent::Whole)?;
                return Ok(Node::Set(self.program.add_set(Set::from_atom(atom))));
            }
            // Only the Kelvin sign and the long s fold into ASCII.
            let has = |point: u32| ranges.iter().any(|range| (range.0..=range.1).contains(&point));
            let folded = [(0x4B, 0x212A), (0x53, 0x17F)]
                .map(|(upper, wide)| (has(upper) || has(upper + 0x20)).then_some((wide, wide)));
            ranges.extend(folded.into_iter().flatten());
        }
        let set = Set::from_ranges(ranges, self.ignores_case(), negated);
        Ok(Node::Set(self.program.add_set(set)))
    }

    /// Leaves the atom that runs from `start` to here to Unicode's tables.
    pub fn delegate(&mut self, start: usize) -> Result<Node, Refusal> {
        let source = &self.source[start..self.position];
        let occurs =
            |sign: &&str| source.windows(sign.len()).any(|units| units.iter().copied().eq(sign.bytes().map(u16::from)));
        let has_strings = self.flags.has(Flags::UNICODE_SETS) && SIGNS_OF_STRINGS.iter().any(occurs);
        let compile = self.environment.compile_atom;
        if !has_strings {
            return Ok(Node::Set(self.program.add_set(Set::from_atom(compile(source, self.flags, Extent::Whole)?))));
        }
        self.program.atoms.push(Strings::new(compile, source, self.flags)?);
        Ok(Node::Strings(self.program.atoms.len() as u32 - 1))
    }
}
