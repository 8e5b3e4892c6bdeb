//! Strings, numbers and the other primitives.

use chad_core::{JsResult, JsString, Symbol, Unpacked, Value};

use crate::Inspector;
use crate::options::Compact;
use crate::style::Style;
use crate::text::{Hex, NEWLINE, Spaces, Text, find_ascii, plural};

/// A string that is no longer is never split at its line ends.
const MIN_SPLIT_LENGTH: usize = 16;

impl Inspector {
    pub(crate) fn primitive(&self, value: Value) -> JsResult<Text> {
        let (text, style) = match value.unpack() {
            Unpacked::String(string) => return Ok(self.string(string)),
            Unpacked::Number(number) if number == 0.0 && number.is_sign_negative() => (text!["-0"], Style::NUMBER),
            Unpacked::Number(number) => (self.separate_digits(text![number]), Style::NUMBER),
            Unpacked::BigInt(_) => (text![self.separate_digits(text![value.to_js_string()?]), "n"], Style::BIGINT),
            Unpacked::Boolean(truth) => (text![if truth { "true" } else { "false" }], Style::BOOLEAN),
            Unpacked::Symbol(symbol) => (symbol_text(symbol), Style::SYMBOL),
            Unpacked::Null => (text!["null"], Style::NULL),
            Unpacked::Undefined | Unpacked::Object(_) => (text!["undefined"], Style::UNDEFINED),
        };
        Ok(self.styled(text, style))
    }

    fn string(&self, string: JsString) -> Text {
        let shown = text![string.slice(0, self.options.max_string_length)];
        let room = self.options.break_length - self.indentation as f64 - 4.0;
        let splits =
            self.options.compact != Compact::Dense && shown.len() > MIN_SPLIT_LENGTH && shown.len() as f64 > room;
        let mut text = if splits {
            let lines =
                shown.split_inclusive(|&unit| unit == NEWLINE).map(|line| self.styled(quote(line), Style::STRING));
            Text::join(&lines.collect::<Vec<_>>(), &text![" +\n", Spaces(self.indentation + 2)])
        } else {
            self.styled(quote(&shown), Style::STRING)
        };
        let hidden = string.len() - shown.len();
        if hidden > 0 {
            text.push(text!["... ", hidden, " more character", plural(hidden)]);
        }
        text
    }

    /// Groups digits in threes, outwards from the point.
    fn separate_digits(&self, number: Text) -> Text {
        let is_digit = |unit: u16| (unit as u8).is_ascii_digit();
        if !self.options.numeric_separator || number.contains(&b'e'.into()) {
            return number;
        }
        let (point, mut text) = (find_ascii(&number, ".").unwrap_or(number.len()), Text::default());
        for (index, &unit) in number.iter().enumerate() {
            let distance = if index < point { point - index } else { index - point + 2 };
            if index > 0 && is_digit(number[index - 1]) && is_digit(unit) && distance.is_multiple_of(3) {
                text.push("_");
            }
            text.push_unit(unit);
        }
        text
    }
}

pub fn symbol_text(symbol: Symbol) -> Text {
    text!["Symbol(", symbol.description().unwrap_or_else(JsString::empty), ")"]
}

/// A literal, in the first kind of quotes that needs no escaping.
pub fn quote(string: &[u16]) -> Text {
    let lacks = |mark: &str| find_ascii(string, mark).is_none();
    let mark = if lacks("'") {
        "'"
    } else if lacks("\"") {
        "\""
    } else if lacks("`") && lacks("${") {
        "`"
    } else {
        "'"
    };
    text![mark, escape(string, mark == "'"), mark]
}

pub fn escape(string: &[u16], escapes_apostrophes: bool) -> Text {
    let mut text = Text::default();
    for decoded in char::decode_utf16(string.iter().copied()) {
        match decoded {
            Ok('\'') if escapes_apostrophes => text.push("\\'"),
            Ok('\\') => text.push("\\\\"),
            Ok('\x08') => text.push("\\b"),
            Ok('\t') => text.push("\\t"),
            Ok('\n') => text.push("\\n"),
            Ok('\x0C') => text.push("\\f"),
            Ok('\r') => text.push("\\r"),
            Ok(control @ ('\0'..='\x1F' | '\x7F'..='\u{9F}')) => text.push(text!["\\x", Hex::Upper(control as u16, 2)]),
            Ok(character) => text.push(&*character.encode_utf16(&mut [0; 2])),
            Err(lone) => text.push(text!["\\u", Hex::Lower(lone.unpaired_surrogate(), 4)]),
        }
    }
    text
}
