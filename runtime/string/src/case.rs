//! Upper and lower case.

use chad_core::{Args, JsResult, JsString, Member, StringBuilder, Units, members};

use crate::receiver;

members! { StringPrototype:
    "toLowerCase" => Member::method(0, |args: &Args| Ok(to_lower_case(receiver(args)?)?.into())),
    "toUpperCase" => Member::method(0, |args: &Args| Ok(to_upper_case(receiver(args)?)?.into())),
}

const CAPITAL_SIGMA: u16 = 0x3A3;

pub fn to_lower_case(string: JsString) -> JsResult<JsString> {
    let is_upper = |unit: u8| unit.is_ascii_uppercase() | (unit.wrapping_sub(0xC0) < 0x1F) & (unit != 0xD7);
    match string.units() {
        Units::Latin1(units) => Ok(flip_case(string, units, is_upper)),
        Units::Wide(units) => match map_units(units, u8::to_ascii_lowercase, char::to_lowercase) {
            Some(lower) if !units.contains(&CAPITAL_SIGMA) => Ok(JsString::from_utf16(&lower)),
            _ => convert(string.units(), str::to_lowercase),
        },
    }
}

pub fn to_upper_case(string: JsString) -> JsResult<JsString> {
    match string.units() {
        Units::Latin1(units) if units.is_ascii() => Ok(flip_case(string, units, |unit| unit.is_ascii_lowercase())),
        Units::Wide(units) if let Some(upper) = map_units(units, u8::to_ascii_uppercase, char::to_uppercase) => {
            Ok(JsString::from_utf16(&upper))
        }
        units => convert(units, str::to_uppercase),
    }
}

/// In Latin-1, one bit tells a letter's two cases apart. Neither loop branches, so both become vector code.
#[inline(always)]
fn flip_case(string: JsString, units: &[u8], changes: impl Fn(u8) -> bool) -> JsString {
    let flip = |unit: u8| unit ^ u8::from(changes(unit)) << 5;
    if !units.iter().fold(false, |any, &unit| any | changes(unit)) {
        return string;
    }
    if let &[unit] = units {
        return JsString::from_unit(flip(unit).into());
    }
    JsString::build_latin1(units.len(), |target| target.iter_mut().zip(units).for_each(|(to, &unit)| *to = flip(unit)))
}

/// `None` unless every character becomes just one of the same width.
#[inline(always)]
fn map_units<Mapped: ExactSizeIterator<Item = char>>(
    units: &[u16],
    ascii: impl Fn(&u8) -> u8,
    other: impl Fn(char) -> Mapped,
) -> Option<Vec<u16>> {
    let mut mapped: Vec<u16> =
        units.iter().map(|&unit| if unit < 0x80 { ascii(&(unit as u8)).into() } else { unit }).collect();
    for unit in mapped.iter_mut().filter(|unit| **unit >= 0x80) {
        let mut result = other(char::from_u32((*unit).into())?);
        *unit = (result.len() == 1).then(|| result.next())??.try_into().ok()?;
    }
    Some(mapped)
}

/// Converts whole runs, since a final sigma depends on its neighbours. Lone surrogates stay as they are.
#[inline(never)]
fn convert(units: Units<'_>, change: fn(&str) -> String) -> JsResult<JsString> {
    let (mut output, mut run) = (StringBuilder::new(), String::with_capacity(units.len() * 2));
    for decoded in char::decode_utf16(units.iter()) {
        match decoded {
            Ok(character) => run.push(character),
            Err(lone) => {
                output.push_str(&change(&std::mem::take(&mut run)));
                output.push_unit(lone.unpaired_surrogate());
            }
        }
    }
    output.push_str(&change(&run));
    output.finish()
}
