//! The atoms whose meaning is in Unicode's tables, which `regress` has.

use regress::Regex;

use crate::{Flags, Refusal};

/// No string of a property is longer than this many units.
const LONGEST_SEQUENCE: usize = 24;

/// A class, an escape or a character.
pub trait Atom {
    fn accepts(&self, text: &[u16]) -> bool;
}

/// Takes the atom's source, and the flags in force there.
pub type CompileAtom = fn(&[u16], Flags, Extent) -> Result<Box<dyn Atom>, Refusal>;

/// How much of a text the atom has to match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    Start,
}

/// A class that has strings. `regress` does not try them longest first, so it is asked about one length at a time.
pub struct Strings {
    pub whole: Box<dyn Atom>,
    /// Rules out most places with one question.
    pub start: Box<dyn Atom>,
    /// No string is longer.
    pub reach: usize,
}

impl Strings {
    pub fn new(compile: CompileAtom, source: &[u16], flags: Flags) -> Result<Self, Refusal> {
        let (whole, start) = (compile(source, flags, Extent::Whole)?, compile(source, flags, Extent::Start)?);
        Ok(Self { whole, start, reach: LONGEST_SEQUENCE.max(source.len()) })
    }
}

pub fn compile_atom(source: &[u16], flags: Flags, extent: Extent) -> Result<Box<dyn Atom>, Refusal> {
    let atom = char::decode_utf16(source.iter().copied())
        .map(|decoded| decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from));
    let end = (extent == Extent::Whole).then_some('$'.into());
    let points: Vec<u32> = ['^'.into()].into_iter().chain(atom).chain(end).collect();
    let flags = regress::Flags {
        icase: flags.has(Flags::IGNORE_CASE),
        unicode: true,
        unicode_sets: flags.has(Flags::UNICODE_SETS),
        ..Default::default()
    };
    match Regex::from_unicode(points.iter().copied(), flags) {
        Ok(regex) => Ok(Box::new(regex)),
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

impl Atom for Regex {
    fn accepts(&self, text: &[u16]) -> bool {
        self.find_from_utf16(text, 0).next().is_some()
    }
}
