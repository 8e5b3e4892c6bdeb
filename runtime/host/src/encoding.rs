//! Node's encodings, between strings and bytes.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use chad_core::*;

use crate::errors;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Latin1,
    Ascii,
    Hex,
    Base64,
    Base64Url,
}

impl Encoding {
    pub fn find(name: Value) -> Option<Self> {
        Some(match name.as_string()?.to_utf8().to_ascii_lowercase().as_str() {
            "utf8" | "utf-8" => Self::Utf8,
            "utf16le" | "utf-16le" | "ucs2" | "ucs-2" => Self::Utf16,
            "latin1" | "binary" => Self::Latin1,
            "ascii" => Self::Ascii,
            "hex" => Self::Hex,
            "base64" => Self::Base64,
            "base64url" => Self::Base64Url,
            _ => return None,
        })
    }

    /// A falsy name means UTF-8.
    pub fn named(name: Value) -> JsResult<Self> {
        let refuse = || errors::coded("ERR_UNKNOWN_ENCODING", type_error!("Unknown encoding: ", name));
        if name.to_boolean() { Self::find(name).ok_or_else(refuse) } else { Ok(Self::Utf8) }
    }

    /// The bytes that the text stands for. Like Node, it never refuses: hex ends at a bad digit, and base64 skips one.
    pub fn encode(self, text: JsString) -> Vec<u8> {
        let units = text.units();
        match self {
            Self::Utf8 => text.to_utf8().into_owned().into_bytes(),
            Self::Utf16 => units.iter().flat_map(u16::to_le_bytes).collect(),
            Self::Latin1 | Self::Ascii => units.iter().map(|unit| unit as u8).collect(),
            Self::Hex => regroup(units.iter().map_while(|unit| char::from(unit as u8).to_digit(16)), 4),
            Self::Base64 | Self::Base64Url => {
                regroup(units.iter().map(|unit| unit as u8).take_while(|&byte| byte != b'=').filter_map(sextet), 6)
            }
        }
    }

    pub fn decode(self, bytes: &[u8]) -> JsResult<JsString> {
        let mut text = StringBuilder::new();
        match self {
            Self::Utf8 => return JsString::from_utf8(bytes),
            Self::Utf16 => bytes.as_chunks().0.iter().for_each(|&pair| text.push_unit(u16::from_le_bytes(pair))),
            Self::Latin1 => text.push_latin1(bytes),
            Self::Ascii => bytes.iter().for_each(|byte| text.push_byte(byte & 0x7F)),
            Self::Hex => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                digits.for_each(|digit| text.push_byte(b"0123456789abcdef"[usize::from(digit)]));
            }
            Self::Base64 => text.push_str(&STANDARD.encode(bytes)),
            Self::Base64Url => text.push_str(&URL_SAFE_NO_PAD.encode(bytes)),
        }
        text.finish()
    }
}

/// In either alphabet.
fn sextet(byte: u8) -> Option<u32> {
    Some(u32::from(match byte {
        b'A'..=b'Z' => byte - b'A',
        b'a'..=b'z' => byte - b'a' + 26,
        b'0'..=b'9' => byte - b'0' + 52,
        b'+' | b'-' => 62,
        b'/' | b'_' => 63,
        _ => return None,
    }))
}

/// The whole bytes in a run of digits of so many bits.
fn regroup(digits: impl Iterator<Item = u32>, width: u32) -> Vec<u8> {
    let (mut pending, mut count) = (0u32, 0);
    let take_byte = |digit| {
        (pending, count) = (pending << width | digit, count + width);
        count = count.checked_sub(8)?;
        Some((pending >> count) as u8)
    };
    digits.filter_map(take_byte).collect()
}
