//! What follows a backslash.

use super::{Node, Parser};
use crate::set::{DIGITS, LAST_POINT, Range, SPACE, WORD, complement};
use crate::{Refusal, is_lead, is_trail, join_surrogates};

/// A member of a class, or an escape outside one.
pub enum Member {
    Point(u32),
    Ranges(Vec<Range>),
    /// `\p{...}` or `\P{...}`, which has been passed but not checked.
    Property,
}

impl Parser<'_> {
    pub fn atom_escape(&mut self) -> Result<Node, Refusal> {
        let (start, ignore_case) = (self.position, self.ignores_case());
        if self.has_names && self.accept("\\k") {
            if !self.accept("<") {
                return Err("Invalid named reference");
            }
            return Ok(Node::NamedReference { name: self.group_name()?, ignore_case });
        }
        if let Some(b'1'..=b'9') = self.peek_at(1) {
            self.position += 1;
            match self.decimal() {
                Some(group) if group <= self.total_groups => return Ok(Node::Reference { group, ignore_case }),
                _ if self.is_unicode() => return Err("Invalid escape"),
                _ => self.position = start,
            }
        }
        match self.escape(false)? {
            Member::Point(point) => self.literal(point),
            Member::Ranges(ranges) => self.set(ranges, false),
            Member::Property => self.delegate(start),
        }
    }

    /// Reads from the backslash on.
    pub fn escape(&mut self, in_class: bool) -> Result<Member, Refusal> {
        let (letter, strict) = (self.peek_at(1).ok_or("\\ at end of pattern")?, self.is_unicode());
        self.position += 2;
        let class = |ranges: &[Range]| Member::Ranges(if letter < b'a' { complement(ranges) } else { ranges.to_vec() });
        Ok(Member::Point(match letter {
            b'd' | b'D' => return Ok(class(DIGITS)),
            b's' | b'S' => return Ok(class(SPACE)),
            b'W' if strict && self.ignores_case() => {
                return Ok(class(&[WORD, &[(0x17F, 0x17F), (0x212A, 0x212A)]].concat()));
            }
            b'w' | b'W' => return Ok(class(WORD)),
            b'p' | b'P' if strict => return self.property(in_class),
            b'b' => 0x08,
            b't' => 0x09,
            b'n' => 0x0A,
            b'v' => 0x0B,
            b'f' => 0x0C,
            b'r' => 0x0D,
            b'c' => self.control(in_class)?,
            b'0' if !self.peek().is_some_and(|next| next.is_ascii_digit()) => 0,
            b'0'..=b'7' if strict => return Err("Invalid decimal escape"),
            b'0'..=b'7' => self.octal(letter),
            b'x' if let Some(point) = self.hex(2) => point,
            b'u' if let Some(point) = self.unicode_escape(strict) => point,
            b'u' if strict => return Err("Invalid Unicode escape"),
            b'k' if self.has_names => return Err("Invalid escape"),
            _ if strict && !(b"^$\\.*+?()[]{}|/".contains(&letter) || in_class && letter == b'-') => {
                return Err("Invalid escape");
            }
            _ => self.source[self.position - 1].into(),
        }))
    }

    fn property(&mut self, in_class: bool) -> Result<Member, Refusal> {
        let has_brace = self.accept("{");
        while self.peek().is_some_and(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'=')) {
            self.position += 1;
        }
        match has_brace && self.accept("}") {
            true => Ok(Member::Property),
            false if in_class => Err("Invalid property name in character class"),
            false => Err("Invalid property name"),
        }
    }

    fn control(&mut self, in_class: bool) -> Result<u32, Refusal> {
        let is_lenient = in_class && !self.is_unicode();
        match self.peek() {
            Some(byte) if byte.is_ascii_alphabetic() || is_lenient && matches!(byte, b'0'..=b'9' | b'_') => {
                self.position += 1;
                Ok((byte % 32).into())
            }
            _ if self.is_unicode() => Err("Invalid Unicode escape"),
            _ => {
                // "\c" is then a backslash and a letter.
                self.position -= 1;
                Ok(b'\\'.into())
            }
        }
    }

    fn octal(&mut self, first: u8) -> u32 {
        let mut point = u32::from(first - b'0');
        for _ in 0..2 {
            let Some(digit @ b'0'..=b'7') = self.peek().filter(|_| point < 32) else { break };
            point = point * 8 + u32::from(digit - b'0');
            self.position += 1;
        }
        point
    }

    /// It passes nothing unless all the digits are there.
    fn hex(&mut self, count: usize) -> Option<u32> {
        let digit = |offset| char::from(self.peek_at(offset)?).to_digit(16);
        let point = (0..count).try_fold(0_u32, |sum, offset| Some(sum.checked_mul(16)? | digit(offset)?))?;
        self.position += count;
        Some(point)
    }

    /// Reads what follows `\u`.
    pub fn unicode_escape(&mut self, is_unicode: bool) -> Option<u32> {
        if is_unicode && self.accept("{") {
            let count =
                (0..).take_while(|&offset| self.peek_at(offset).is_some_and(|byte| byte.is_ascii_hexdigit())).count();
            return self.hex(count).filter(|&point| count > 0 && point <= LAST_POINT && self.accept("}"));
        }
        let first = self.hex(4)?;
        let after = self.position;
        if is_unicode
            && is_lead(first)
            && self.accept("\\u")
            && let Some(second) = self.hex(4).filter(|&second| is_trail(second))
        {
            return Some(join_surrogates(first, second));
        }
        self.position = after;
        Some(first)
    }
}
