//! Builds a string piece by piece.
#![allow(unsafe_code)]

use super::units::{copy_bytes, fits_latin1};
use super::{JsString, Units, too_long};
use crate::JsResult;
use crate::number::NumberText;
use crate::raw::{Local, Ptr};

/// The last builder's buffer, which spares the next one `malloc` and growth.
static SPARE: Local<Vec<u8>> = Local::new(Vec::new());
const MAX_SPARE: usize = 4 << 20;

/// Stays Latin-1 until a wider unit comes. It holds no cell, so it may be kept anywhere.
///
/// What goes beyond the longest string is dropped, and `finish` then throws.
pub struct StringBuilder {
    narrow: Vec<u8>,
    /// In use, in place of `narrow`, once it is not empty.
    wide: Vec<u16>,
    overflowed: bool,
}

impl Default for StringBuilder {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for StringBuilder {
    #[inline]
    fn drop(&mut self) {
        if (SPARE.get().capacity() + 1..=MAX_SPARE).contains(&self.narrow.capacity()) {
            self.narrow.clear();
            std::mem::swap(SPARE.get(), &mut self.narrow);
        }
    }
}

impl StringBuilder {
    #[inline]
    pub fn new() -> Self {
        Self { narrow: std::mem::take(SPARE.get()), wide: Vec::new(), overflowed: false }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn units(&self) -> Units<'_> {
        if self.wide.is_empty() { Units::Latin1(&self.narrow) } else { Units::Wide(&self.wide) }
    }

    pub fn truncate(&mut self, length: usize) {
        self.narrow.truncate(length);
        self.wide.truncate(length);
    }

    /// Throws if the text has become too long. A loop that may run very long calls it to stop early.
    #[inline]
    pub fn check_length(&self) -> JsResult<()> {
        if self.overflowed || self.len() > JsString::MAX_LENGTH { Err(too_long()) } else { Ok(()) }
    }

    fn has_room(&mut self, more: usize) -> bool {
        self.overflowed |= self.len() + more > JsString::MAX_LENGTH;
        !self.overflowed
    }

    /// Adds one Latin-1 unit.
    #[inline(always)]
    pub fn push_byte(&mut self, unit: u8) {
        if self.wide.is_empty() && self.narrow.len() < self.narrow.capacity() {
            self.narrow.push(unit);
        } else {
            self.push_latin1_slow(&[unit]);
        }
    }

    #[inline]
    pub fn push_unit(&mut self, unit: u16) {
        match u8::try_from(unit) {
            Ok(unit) => self.push_byte(unit),
            Err(_) => self.push_utf16(&[unit]),
        }
    }

    /// Adds a code point, which may be a surrogate.
    #[inline]
    pub fn push_code_point(&mut self, point: u32) {
        match point.checked_sub(0x10000) {
            None => self.push_unit(point as u16),
            Some(rest) => self.push_utf16(&[0xD800 + (rest >> 10) as u16, 0xDC00 + (rest & 0x3FF) as u16]),
        }
    }

    #[inline]
    pub fn push_char(&mut self, character: char) {
        self.push_code_point(character.into());
    }

    #[inline]
    pub fn push_latin1(&mut self, units: &[u8]) {
        let length = self.narrow.len();
        if !self.wide.is_empty() || units.len() > self.narrow.capacity() - length {
            return self.push_latin1_slow(units);
        }
        copy_bytes(Ptr::of(self.narrow.as_mut_ptr()).add(length).slice_mut(units.len()), units);
        // SAFETY: the units fit the capacity, and have just been written.
        unsafe { self.narrow.set_len(length + units.len()) };
    }

    #[inline(never)]
    fn push_latin1_slow(&mut self, units: &[u8]) {
        if !self.has_room(units.len()) {
        } else if self.wide.is_empty() {
            self.narrow.reserve(units.len().max(128));
            self.narrow.extend_from_slice(units);
        } else {
            self.wide.extend(units.iter().map(|&unit| u16::from(unit)));
        }
    }

    pub fn push_utf16(&mut self, units: &[u16]) {
        if !self.has_room(units.len()) {
        } else if self.wide.is_empty() && fits_latin1(units) {
            self.narrow.extend(units.iter().map(|&unit| unit as u8));
        } else {
            if !self.narrow.is_empty() {
                self.wide.extend(self.narrow.drain(..).map(u16::from));
            }
            self.wide.extend_from_slice(units);
        }
    }

    #[inline]
    pub fn push_units(&mut self, units: Units<'_>) {
        match units {
            Units::Latin1(units) => self.push_latin1(units),
            Units::Wide(units) => self.push_utf16(units),
        }
    }

    pub fn push_string(&mut self, string: JsString) {
        self.push_units(string.units());
    }

    #[inline(never)]
    pub fn push_str(&mut self, text: &str) {
        if text.is_ascii() {
            self.push_latin1(text.as_bytes());
        } else {
            text.chars().for_each(|character| self.push_char(character));
        }
    }

    /// Adds a number as `String(number)` gives it.
    pub fn push_number(&mut self, number: f64) {
        self.push_latin1(NumberText::new().format(number).as_bytes());
    }

    #[inline(never)]
    pub fn finish(self) -> JsResult<JsString> {
        self.check_length()?;
        Ok(JsString::from_units(self.units()))
    }
}
