//! The atoms whose meaning is in Unicode's tables, which `regress` has.

use regress::Regex;

use crate::{Flags, Refusal};

/// A class, an escape or a character.
pub trait Atom {
    /// The length of its longest match at the start of the text, or at the end if it was compiled to look behind.
    fn longest(&self, text: &[u16]) -> Option<usize>;
}

/// Takes the atom's source, the flags in force there, and whether it looks behind.
pub type CompileAtom = fn(&[u16], Flags, bool) -> Result<Box<dyn Atom>, Refusal>;

struct Compiled {
    regex: Regex,
    backward: bool,
}

pub fn compile_atom(source: &[u16], flags: Flags, backward: bool) -> Result<Box<dyn Atom>, Refusal> {
    // The empty alternative ends the search where it starts.
    let (before, after) = if backward { ("(?<=(", "))|") } else { ("(", ")|") };
    let atom = char::decode_utf16(source.iter().copied())
        .map(|decoded| decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from));
    let points: Vec<u32> = before.bytes().map(u32::from).chain(atom).chain(after.bytes().map(u32::from)).collect();
    let flags = regress::Flags {
        icase: flags.has(Flags::IGNORE_CASE),
        unicode: true,
        unicode_sets: flags.has(Flags::UNICODE_SETS),
        ..Default::default()
    };
    match Regex::from_unicode(points.iter().copied(), flags) {
        Ok(regex) => Ok(Box::new(Compiled { regex, backward })),
        Err(error) => Err(reword(&error.text, source.first() == Some(&b'['.into()))),
    }
}

fn reword(complaint: &str, is_class: bool) -> Refusal {
    let mentions = |word: &str| complaint.split(' ').any(|found| found == word);
    match () {
        () if !is_class => "Invalid property name",
        () if mentions("property") => "Invalid property name in character class",
        () if mentions("Unexpected") => "Invalid set operation in character class",
        () if mentions("range") => "Invalid character class",
        () if mentions("escape") => "Invalid escape",
        () if mentions("nested") => "Stack overflow",
        () => "Invalid character in character class",
    }
}

impl Atom for Compiled {
    fn longest(&self, text: &[u16]) -> Option<usize> {
        let found = self.regex.find_from_utf16(text, if self.backward { text.len() } else { 0 }).next()?;
        found.group(1).map(|range| range.len())
    }
}
