//! QuoteJSONString.

use chad_core::{JsString, StringBuilder, Units};

use crate::scan::{Unit, is_plain, special_bytes};

#[inline(always)]
pub fn quote(string: JsString, output: &mut StringBuilder) {
    output.push_byte(b'"');
    match string.units() {
        Units::Latin1(units) if is_short_and_plain(units) => output.push_latin1(units),
        Units::Latin1(units) => escape_latin1(units, output),
        Units::Wide(units) => escape_wide(units, output),
    }
    output.push_byte(b'"');
}

/// Keys and most values are short, and two overlapping reads cover them with no loop.
#[inline(always)]
fn is_short_and_plain(units: &[u8]) -> bool {
    if let (Some(&head), Some(&tail)) = (units.first_chunk::<8>(), units.last_chunk::<8>()) {
        units.len() <= 16 && special_bytes(u64::from_le_bytes(head)) | special_bytes(u64::from_le_bytes(tail)) == 0
    } else if let (Some(&head), Some(&tail)) = (units.first_chunk::<4>(), units.last_chunk::<4>()) {
        special_bytes(u64::from(u32::from_le_bytes(head)) << 32 | u64::from(u32::from_le_bytes(tail))) == 0
    } else {
        units.iter().all(|&unit| is_plain(unit))
    }
}

#[inline(never)]
fn escape_latin1(mut units: &[u8], output: &mut StringBuilder) {
    loop {
        let (plain, rest) = units.split_at(u8::plain_length(units));
        output.push_latin1(plain);
        let [special, rest @ ..] = rest else { return };
        escape((*special).into(), output);
        units = rest;
    }
}

#[inline(never)]
fn escape_wide(units: &[u16], output: &mut StringBuilder) {
    let (mut done, mut index) = (0, 0);
    while let Some(&unit) = units.get(index) {
        index += 1;
        match unit {
            0xD800..0xDC00 if matches!(units.get(index), Some(0xDC00..0xE000)) => index += 1,
            ..0x20 | 0x22 | 0x5C | 0xD800..0xE000 => {
                output.push_utf16(&units[done..index - 1]);
                escape(unit, output);
                done = index;
            }
            _ => {}
        }
    }
    output.push_utf16(&units[done..]);
}

fn escape(unit: u16, output: &mut StringBuilder) {
    output.push_byte(b'\\');
    match unit {
        0x08..=0x0A | 0x0C | 0x0D => output.push_byte(b"btn fr"[usize::from(unit) - 8]),
        0x22 | 0x5C => output.push_byte(unit as u8),
        _ => {
            output.push_byte(b'u');
            output.push_latin1(&[12, 8, 4, 0].map(|shift| b"0123456789abcdef"[usize::from(unit >> shift & 15)]));
        }
    }
}
