//! UTF-8 in and out.
#![allow(unsafe_code)]

use std::borrow::Cow;

use super::{JsString, StringBuilder, Units, too_long};
use crate::JsResult;

impl JsString {
    #[inline(never)]
    pub fn new(text: &str) -> Self {
        if text.is_ascii() {
            return Self::from_latin1(text.as_bytes());
        }
        let mut builder = StringBuilder::new();
        builder.push_str(text);
        builder.finish().unwrap_or_else(|_| crate::fatal("Invalid string length"))
    }

    /// Each invalid sequence becomes U+FFFD.
    pub fn from_utf8(bytes: &[u8]) -> JsResult<Self> {
        if bytes.is_ascii() {
            return if bytes.len() > Self::MAX_LENGTH { Err(too_long()) } else { Ok(Self::from_latin1(bytes)) };
        }
        let mut builder = StringBuilder::new();
        for chunk in bytes.utf8_chunks() {
            builder.push_str(chunk.valid());
            if !chunk.invalid().is_empty() {
                builder.push_char(char::REPLACEMENT_CHARACTER);
            }
        }
        builder.finish()
    }

    /// Appends the text as UTF-8. A lone surrogate becomes U+FFFD.
    pub fn write_utf8(self, output: &mut Vec<u8>) {
        self.units().write_utf8(output);
    }

    /// The text, borrowed where it is ASCII. A lone surrogate becomes U+FFFD.
    pub fn to_utf8(&self) -> Cow<'_, str> {
        match self.units() {
            // SAFETY: ASCII is UTF-8.
            Units::Latin1(units) if units.is_ascii() => Cow::Borrowed(unsafe { str::from_utf8_unchecked(units) }),
            units => {
                let mut bytes = Vec::new();
                units.write_utf8(&mut bytes);
                // SAFETY: `write_utf8` writes whole characters.
                Cow::Owned(unsafe { String::from_utf8_unchecked(bytes) })
            }
        }
    }
}

impl Units<'_> {
    /// Appends the text as UTF-8. A lone surrogate becomes U+FFFD.
    pub fn write_utf8(self, output: &mut Vec<u8>) {
        if let Self::Latin1(units) = self
            && units.is_ascii()
        {
            return output.extend_from_slice(units);
        }
        output.reserve(self.len());
        let mut index = 0;
        while let Some(point) = self.code_point_at(index) {
            index += if point > 0xFFFF { 2 } else { 1 };
            if point < 0x80 {
                output.push(point as u8);
            } else {
                let character = char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
                output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
}
