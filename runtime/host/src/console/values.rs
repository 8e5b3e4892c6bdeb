//! Showing one value. Primitives are done here, and objects by the optional `inspect`, where it has been linked.

use std::cell::Cell;

use chad_abi::members::OPTIONAL_INSPECT;
use chad_core::*;
use chad_tasks::Shared;

use crate::output::Stream;
use crate::system;

/// A longer string is broken after each of its line ends.
const MAX_UNBROKEN: usize = 76;

/// The bits of colour that the environment allows a terminal.
pub(crate) fn color_depth() -> u8 {
    let is_set = |name| system::variable(name).is_some_and(|value| !value.is_empty());
    let terminal = system::variable(c"TERM").unwrap_or_default();
    match system::variable(c"FORCE_COLOR").as_deref() {
        Some(b"" | b"1" | b"true") => 4,
        Some(b"2") => 8,
        Some(b"3") => 24,
        Some(_) => 1,
        None if is_set(c"NO_COLOR") || is_set(c"NODE_DISABLE_COLORS") || terminal == b"dumb" => 1,
        None if matches!(system::variable(c"COLORTERM").as_deref(), Some(b"truecolor" | b"24bit")) => 24,
        None if terminal.ends_with(b"256color") => 8,
        None if terminal.is_empty() && !is_set(c"COLORTERM") => 1,
        None => 4,
    }
}

fn has_colors(stream: Option<Stream>) -> bool {
    static KNOWN: Shared<[Cell<Option<bool>>; 2]> = Shared::new([Cell::new(None), Cell::new(None)]);
    let Some(stream) = stream else { return false };
    let known = &KNOWN[stream as usize - 1];
    let decide = || color_depth() > 2 && (system::variable(c"FORCE_COLOR").is_some() || stream.is_terminal());
    known.set(known.get().or_else(|| Some(decide())));
    known.get() == Some(true)
}

fn inspector() -> Option<Value> {
    static FOUND: StaticRoot = StaticRoot::new();
    FOUND.get_or_init(|| owners::OPTIONAL.find_member(OPTIONAL_INSPECT).unwrap_or_default()).defined()
}

pub(super) fn options(stream: Option<Stream>, more: &[(Key, Value)]) -> Object {
    let options = Object::new();
    if has_colors(stream) {
        options.init(key!("colors"), true);
    }
    more.iter().for_each(|&(key, value)| options.init(key, value));
    options
}

/// As `util.inspect` with these options, in colour if it is meant for a stream that has them.
pub fn inspect(value: Value, stream: Option<Stream>, more: &[(Key, Value)]) -> JsResult<JsString> {
    if value.is_object() || value.is_string() {
        return inspect_with(value, options(stream, more));
    }
    without_inspector(value, has_colors(stream))
}

pub(super) fn inspect_with(value: Value, options: Object) -> JsResult<JsString> {
    match inspector() {
        Some(inspector) => inspector.call(Value::UNDEFINED, &[value, options.into()])?.to_js_string(),
        None => without_inspector(value, options.get_own_data(key!("colors")).is_some_and(Value::to_boolean)),
    }
}

fn without_inspector(value: Value, colors: bool) -> JsResult<JsString> {
    const YELLOW: [&str; 2] = ["\x1B[33m", "\x1B[39m"];
    const GREEN: [&str; 2] = ["\x1B[32m", "\x1B[39m"];
    let (text, [open, close]) = match value.unpack() {
        Unpacked::Undefined => (value.describe(), ["\x1B[90m", "\x1B[39m"]),
        Unpacked::Null => (value.describe(), ["\x1B[1m", "\x1B[22m"]),
        Unpacked::Number(number) if number == 0.0 && number.is_sign_negative() => (string!("-0"), YELLOW),
        Unpacked::Boolean(_) | Unpacked::Number(_) => (value.to_js_string()?, YELLOW),
        Unpacked::BigInt(_) => (value.to_js_string()?.concat(string!("n"))?, YELLOW),
        Unpacked::Symbol(symbol) => (symbol.descriptive_string()?, GREEN),
        Unpacked::String(text) => (quoted(text)?, GREEN),
        // An error that the runtime has thrown.
        Unpacked::Object(object) => {
            return Ok(object.get(key!("stack"))?.as_string().unwrap_or_else(|| value.describe()));
        }
    };
    Ok(if colors { message(&[open.into(), text.into(), close.into()]) } else { text })
}

fn quoted(text: JsString) -> JsResult<JsString> {
    let (units, mut result, mut start) = (text.units(), StringBuilder::new(), 0);
    for (index, unit) in units.iter().enumerate() {
        if unit == u16::from(b'\n') && units.len() > MAX_UNBROKEN && index + 1 < units.len() {
            quote_line(units.slice(start, index + 1), &mut result);
            result.push_str(" +\n  ");
            start = index + 1;
        }
    }
    quote_line(units.slice(start, units.len()), &mut result);
    result.finish()
}

fn quote_line(line: Units<'_>, result: &mut StringBuilder) {
    let has = |byte: u8| line.iter().any(|unit| unit == u16::from(byte));
    let has_placeholder = || line.iter().zip(line.iter().skip(1)).any(|pair| pair == (b'$'.into(), b'{'.into()));
    let quote =
        b"'\"`".iter().copied().find(|&quote| !(has(quote) || quote == b'`' && has_placeholder())).unwrap_or(b'\'');
    let escape = |result: &mut StringBuilder, prefix: &str, point: u32, count: u32, digits: &[u8; 16]| {
        result.push_str(prefix);
        (0..count).rev().for_each(|place| result.push_byte(digits[(point >> (place * 4) & 15) as usize]));
    };
    result.push_byte(quote);
    let mut index = 0;
    while let Some(point) = line.code_point_at(index) {
        index += if point > 0xFFFF { 2 } else { 1 };
        match point {
            8..=10 | 12 | 13 => result.push_latin1(&[b'\\', b"btn fr"[point as usize - 8]]),
            0..0x20 | 0x7F..=0x9F => escape(result, "\\x", point, 2, b"0123456789ABCDEF"),
            0xD800..=0xDFFF => escape(result, "\\u", point, 4, b"0123456789abcdef"),
            _ if point == quote.into() || point == b'\\'.into() => result.push_latin1(&[b'\\', point as u8]),
            _ => result.push_code_point(point),
        }
    }
    result.push_byte(quote);
}
