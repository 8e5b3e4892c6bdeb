//! Percent-encoding: <https://tc39.es/ecma262/#sec-uri-handling-functions>, with `escape` and `unescape`.

use chad_core::owners::URI_ERROR_PROTOTYPE;
use chad_core::{Args, JsResult, Member, StringBuilder, Throw, Units, error, members};

members! { Global:
    "decodeURI" => Member::method(1, |args: &Args| decode(args, RESERVED)),
    "decodeURIComponent" => Member::method(1, |args: &Args| decode(args, AsciiSet(0))),
    "encodeURI" => Member::method(1, |args: &Args| encode(args, AsciiSet(UNRESERVED.0 | RESERVED.0))),
    "encodeURIComponent" => Member::method(1, |args: &Args| encode(args, UNRESERVED)),
    "escape" => Member::method(1, escape),
    "unescape" => Member::method(1, unescape),
}

#[derive(Clone, Copy)]
struct AsciiSet(u128);

const ALPHANUMERIC: AsciiSet = AsciiSet(0).with(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789");
const UNRESERVED: AsciiSet = ALPHANUMERIC.with(b"-_.!~*'()");
const RESERVED: AsciiSet = AsciiSet(0).with(b";/?:@&=+$,#");
const UNESCAPED: AsciiSet = ALPHANUMERIC.with(b"@*_+-./");
const PERCENT: u16 = b'%' as u16;

impl AsciiSet {
    const fn with(self, members: &[u8]) -> Self {
        match members {
            [] => self,
            [first, rest @ ..] => Self(self.0 | 1 << *first).with(rest),
        }
    }

    fn has(self, point: impl Into<u32>) -> bool {
        self.0.checked_shr(point.into()).is_some_and(|bits| bits & 1 == 1)
    }
}

#[cold]
fn malformed() -> Throw {
    error!(URI_ERROR_PROTOTYPE, "URI malformed")
}

fn push_hex(output: &mut StringBuilder, byte: u8) {
    output.push_latin1(&[byte >> 4, byte & 15].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]));
}

fn read_hex(units: Units<'_>, start: usize, count: usize) -> Option<u32> {
    (start..start + count)
        .try_fold(0, |sum, index| Some(sum << 4 | char::from_u32(units.get(index)?.into())?.to_digit(16)?))
}

#[inline(never)]
fn encode(args: &Args, kept: AsciiSet) -> JsResult {
    let string = args.at(0).to_js_string()?;
    if string.units().iter().all(|unit| kept.has(unit)) {
        return Ok(string.into());
    }
    let mut output = StringBuilder::new();
    for decoded in char::decode_utf16(string.units().iter()) {
        for byte in decoded.map_err(|_| malformed())?.encode_utf8(&mut [0; 4]).bytes() {
            if kept.has(byte) {
                output.push_byte(byte);
            } else {
                output.push_byte(b'%');
                push_hex(&mut output, byte);
            }
        }
    }
    Ok(output.finish()?.into())
}

#[inline(never)]
fn decode(args: &Args, left_encoded: AsciiSet) -> JsResult {
    let string = args.at(0).to_js_string()?;
    let units = string.units();
    let (mut output, mut done) = (StringBuilder::new(), 0);
    while let Some(start) = crate::search::find(units, Units::Latin1(b"%"), done) {
        output.push_units(units.slice(done, start));
        let character = read_encoded(units, start).ok_or_else(malformed)?;
        done = start + 3 * character.len_utf8();
        if left_encoded.has(character) {
            output.push_units(units.slice(start, done))
        } else {
            output.push_char(character)
        }
    }
    if done == 0 {
        return Ok(string.into());
    }
    output.push_units(units.slice(done, units.len()));
    Ok(output.finish()?.into())
}

/// The character whose UTF-8 bytes start here, each as `%XX`.
fn read_encoded(units: Units<'_>, start: usize) -> Option<char> {
    let byte = |index: usize| {
        let place = start + 3 * index;
        read_hex(units, place + 1, 2).filter(|_| units.get(place) == Some(PERCENT)).map(|byte| byte as u8)
    };
    let mut bytes = [byte(0)?, 0, 0, 0];
    let count = bytes[0].leading_ones().max(1) as usize;
    for index in 1..count {
        *bytes.get_mut(index)? = byte(index)?;
    }
    str::from_utf8(&bytes[..count]).ok()?.chars().next()
}

fn escape(args: &Args) -> JsResult {
    let string = args.at(0).to_js_string()?;
    let mut output = StringBuilder::new();
    for unit in string.units().iter() {
        let [high, low] = unit.to_be_bytes();
        if UNESCAPED.has(unit) {
            output.push_byte(low);
            continue;
        }
        output.push_byte(b'%');
        if high != 0 {
            output.push_byte(b'u');
            push_hex(&mut output, high);
        }
        push_hex(&mut output, low);
    }
    Ok(output.finish()?.into())
}

fn unescape(args: &Args) -> JsResult {
    let string = args.at(0).to_js_string()?;
    let units = string.units();
    let (mut output, mut index) = (StringBuilder::new(), 0);
    while let Some(unit) = units.get(index) {
        let escaped = match unit {
            PERCENT if units.get(index + 1) == Some(b'u'.into()) => read_hex(units, index + 2, 4).zip(Some(6)),
            PERCENT => read_hex(units, index + 1, 2).zip(Some(3)),
            _ => None,
        };
        let (point, width) = escaped.unwrap_or((unit.into(), 1));
        output.push_unit(point as u16);
        index += width;
    }
    Ok(output.finish()?.into())
}
