//! Text in UTF-16, since Node measures it in code units.

use std::ops::Deref;

use chad_core::number::NumberText;
use chad_core::{JsResult, JsString, StringBuilder, Value};
use unicode_width::UnicodeWidthChar;

pub const NEWLINE: u16 = b'\n' as u16;
const ESCAPE: u16 = 0x1B;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Text(Vec<u16>);

/// Joins [`Part`]s.
macro_rules! text {
    ($($part:expr),* $(,)?) => { $crate::text::Text::of(&[$(&$part),*]) };
}

pub trait Part {
    fn append_to(&self, text: &mut Text);
}

/// So many spaces.
pub struct Spaces(pub usize);

/// A number in capital hexadecimal digits, or small ones, with so many of them.
pub enum Hex {
    Upper(u16, usize),
    Lower(u16, usize),
}

impl Part for Hex {
    fn append_to(&self, text: &mut Text) {
        let (digits, number, count) = match *self {
            Self::Upper(number, count) => (b"0123456789ABCDEF", number, count),
            Self::Lower(number, count) => (b"0123456789abcdef", number, count),
        };
        text.0.extend((0..count).rev().map(|place| u16::from(digits[usize::from(number >> (4 * place) & 15)])));
    }
}

impl Part for Spaces {
    fn append_to(&self, text: &mut Text) {
        text.0.resize(text.len() + self.0, b' '.into());
    }
}

/// It must be ASCII.
impl Part for str {
    fn append_to(&self, text: &mut Text) {
        text.0.extend(self.bytes().map(u16::from));
    }
}

impl Part for [u16] {
    fn append_to(&self, text: &mut Text) {
        text.0.extend_from_slice(self);
    }
}

impl Part for Text {
    fn append_to(&self, text: &mut Text) {
        self.0.as_slice().append_to(text);
    }
}

impl Part for JsString {
    fn append_to(&self, text: &mut Text) {
        text.0.extend(self.units().iter());
    }
}

impl Part for f64 {
    fn append_to(&self, text: &mut Text) {
        NumberText::new().format(*self).append_to(text);
    }
}

impl Part for usize {
    fn append_to(&self, text: &mut Text) {
        (*self as f64).append_to(text);
    }
}

impl<T: Part + ?Sized> Part for &T {
    fn append_to(&self, text: &mut Text) {
        (**self).append_to(text);
    }
}

impl Deref for Text {
    type Target = [u16];

    fn deref(&self) -> &[u16] {
        &self.0
    }
}

impl Text {
    #[inline(never)]
    pub fn of(parts: &[&dyn Part]) -> Self {
        let mut text = Self::default();
        parts.iter().for_each(|part| part.append_to(&mut text));
        text
    }

    pub fn join(parts: &[Self], separator: &[u16]) -> Self {
        let mut text = Self::default();
        for (index, part) in parts.iter().enumerate() {
            text.push(if index == 0 { &[] } else { separator });
            text.push(part);
        }
        text
    }

    pub fn push(&mut self, part: impl Part) {
        part.append_to(self);
    }

    pub fn push_unit(&mut self, unit: u16) {
        self.0.push(unit);
    }

    pub fn is(&self, ascii: &str) -> bool {
        self.len() == ascii.len() && starts_with(self, ascii)
    }

    pub fn to_value(&self) -> JsResult {
        let mut builder = StringBuilder::new();
        builder.push_utf16(self);
        builder.finish().map(Value::from)
    }

    pub fn lines(&self) -> Vec<Self> {
        self.split(|&unit| unit == NEWLINE).map(|line| text![line]).collect()
    }

    /// Moves every line but the first to the right.
    pub fn indent_lines(self, by: usize) -> Self {
        if by == 0 { self } else { Self::join(&self.lines(), &text!["\n", Spaces(by)]) }
    }

    /// The length without colour codes.
    pub fn uncolored_len(&self) -> usize {
        let (mut rest, mut length) = (&self[..], 0);
        while !rest.is_empty() {
            let code = control_sequence(rest).filter(|&size| matches!(size, 4 | 5) && rest[size - 1] == b'm'.into());
            length += usize::from(code.is_none());
            rest = &rest[code.unwrap_or(1)..];
        }
        length
    }

    /// The columns that it takes on a terminal.
    pub fn width(&self, skips_codes: bool) -> usize {
        let (mut rest, mut width) = (&self[..], 0);
        while let Some(decoded) = char::decode_utf16(rest.iter().copied()).next() {
            let character = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
            let code = control_sequence(rest).filter(|_| skips_codes);
            width += if code.is_none() { character_width(character) } else { 0 };
            rest = &rest[code.unwrap_or(character.len_utf16())..];
        }
        width
    }
}

fn character_width(character: char) -> usize {
    match character {
        '\u{AD}' => 1,
        // The halves of flags.
        '\u{1F1E6}'..='\u{1F1FF}' => 2,
        // Node gives every format character none, even those that are drawn.
        '\u{600}'..='\u{605}' | '\u{6DD}' | '\u{FFF9}'..='\u{FFFB}' | '\u{110BD}' | '\u{110CD}' => 0,
        '\u{13430}'..='\u{1343F}' => 0,
        _ => character.width().unwrap_or(0),
    }
}

/// The length of the terminal's control sequence that the text starts with.
fn control_sequence(text: &[u16]) -> Option<usize> {
    let parameters = text.strip_prefix(&[ESCAPE, b'['.into()])?;
    let count = parameters.iter().position(|unit| !(0x30..=0x3F).contains(unit))?;
    (0x40..=0x7E).contains(&parameters[count]).then_some(count + 3)
}

pub fn starts_with(text: &[u16], ascii: &str) -> bool {
    text.len() >= ascii.len() && ascii.bytes().zip(text).all(|(byte, &unit)| unit == byte.into())
}

#[inline(never)]
pub fn find(text: &[u16], wanted: &[u16]) -> Option<usize> {
    (0..=text.len().checked_sub(wanted.len())?).find(|&start| text[start..].iter().zip(wanted).all(|(a, b)| a == b))
}

pub fn find_ascii(text: &[u16], wanted: &str) -> Option<usize> {
    find(text, &text![wanted])
}

pub fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}
