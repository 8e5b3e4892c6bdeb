//! Groups, their names and their modifiers.

use super::{Node, Parser};
use crate::program::GroupName;
use crate::unicode::Extent;
use crate::{Flags, Refusal, push_code_point};

const MAX_GROUPS: u32 = 1 << 15;
const INVALID_NAME: Refusal = "Invalid capture group name";

impl Parser<'_> {
    /// What `\1` and `\k` mean depends on groups that may come later.
    pub fn count_groups(&mut self) {
        while let Some(byte) = self.peek() {
            if byte == b'[' {
                self.skip_class();
                continue;
            }
            self.position += if byte == b'\\' { 2 } else { 1 };
            if byte == b'(' {
                let is_named = self.accept("?<") && !matches!(self.peek(), Some(b'=' | b'!'));
                let is_plain = self.source[self.position - 1] == b'('.into() && self.peek() != Some(b'?');
                self.has_names |= is_named;
                self.total_groups += u32::from(is_named || is_plain);
            }
        }
        self.position = 0;
    }

    pub fn group(&mut self) -> Result<Node, Refusal> {
        self.position += 1;
        let outer = (self.flags, self.backward);
        let look = ["?=", "?!", "?<=", "?<!"].iter().position(|opening| self.accept(opening));
        let node = if let Some(kind) = look {
            let (behind, negated) = (kind >= 2, kind % 2 == 1);
            self.backward = behind;
            Node::Look { behind, negated, body: Box::new(self.disjunction()?) }
        } else if self.peek_at(1) != Some(b'<') && self.accept("?") {
            let is_modified = self.modifiers()?;
            let body = self.disjunction()?;
            if is_modified { Node::Sequence(vec![body]) } else { body }
        } else {
            let (group, is_duplicate) = self.open_capture()?;
            let body = Box::new(self.disjunction()?);
            if is_duplicate && self.peek().is_some() {
                return Err("Duplicate capture group name");
            }
            Node::Capture { group, body }
        };
        (self.flags, self.backward) = outer;
        if self.accept(")") { Ok(node) } else { Err("Unterminated group") }
    }

    /// Reads up to the colon, and returns whether there were any.
    fn modifiers(&mut self) -> Result<bool, Refusal> {
        let (mut seen, mut removes) = (Flags(0), false);
        loop {
            let byte = self.peek();
            self.position += 1;
            match byte {
                Some(b':') if removes && seen.0 == 0 => return Err("Invalid flag group"),
                Some(b':') => return Ok(seen.0 != 0),
                Some(b'-') if removes => return Err("Multiple dashes in flag group"),
                Some(b'-') => removes = true,
                Some(letter @ (b'i' | b'm' | b's')) => {
                    let flag = Flags::of_letter(letter.into()).filter(|&flag| !seen.has(flag));
                    let Flags(bit) = flag.ok_or("Repeated flag in flag group")?;
                    seen.0 |= bit;
                    self.flags.0 = if removes { self.flags.0 & !bit } else { self.flags.0 | bit };
                }
                _ => return Err("Invalid group"),
            }
        }
    }

    /// The group, and whether it could take part together with another of its name.
    fn open_capture(&mut self) -> Result<(u32, bool), Refusal> {
        let group = self.next_group();
        if group >= MAX_GROUPS {
            return Err("Too many captures");
        }
        self.program.group_count += 1;
        if self.accept("?<") {
            let name = self.group_name()?;
            let is_rival = |other: &u32| self.rivals.iter().any(|rivals| rivals.contains(other));
            match self.program.names.iter_mut().find(|known| known.name == name) {
                Some(known) if known.groups.iter().all(is_rival) => known.groups.push(group),
                Some(_) => return Ok((group, true)),
                None => self.program.names.push(GroupName { name, groups: vec![group] }),
            }
        }
        Ok((group, false))
    }

    /// Reads through the closing `>`.
    pub fn group_name(&mut self) -> Result<Vec<u16>, Refusal> {
        let mut name = Vec::new();
        while name.is_empty() || !self.accept(">") {
            let point = match self.accept("\\u") {
                true => self.unicode_escape(true).ok_or("Invalid Unicode escape")?,
                false => self.next_point(true).ok_or(INVALID_NAME)?,
            };
            if !self.is_identifier_part(point, name.is_empty()) {
                return Err(INVALID_NAME);
            }
            push_code_point(&mut name, point);
        }
        Ok(name)
    }

    fn is_identifier_part(&self, point: u32, is_first: bool) -> bool {
        match u8::try_from(point) {
            Ok(b'$' | b'_' | b'a'..=b'z' | b'A'..=b'Z') => true,
            Ok(byte @ ..0x80) => !is_first && byte.is_ascii_digit(),
            _ if matches!(point, 0x200C | 0x200D) => !is_first,
            _ => {
                let property: Vec<u16> =
                    if is_first { r"\p{IDS}" } else { r"\p{IDC}" }.bytes().map(u16::from).collect();
                let mut units = Vec::new();
                push_code_point(&mut units, point);
                // Without the tables, any wide character is let through.
                let atom = (self.environment.compile_atom)(&property, Flags::UNICODE, Extent::Whole);
                atom.ok().is_none_or(|atom| atom.accepts(&units))
            }
        }
    }
}
