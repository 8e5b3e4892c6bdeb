//! Finding one string in another.

use chad_core::{Args, JsResult, JsString, Member, Units, Value, members, type_error};

use crate::{clamped, is_regexp, receiver};

members! { StringPrototype:
    "endsWith" => Member::method(1, ends_with),
    "includes" => Member::method(1, includes),
    "indexOf" => Member::method(1, index_of),
    "lastIndexOf" => Member::method(1, last_index_of),
    "startsWith" => Member::method(1, starts_with),
}

/// How many places are tested at once, in a loop that compiles to vector instructions.
const BLOCK: usize = 16;

/// The first place of a byte.
#[inline(always)]
pub fn find_byte(text: &[u8], byte: u8) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // Separators are usually near, where one word costs less than a call.
    let Some(&word) = text.first_chunk::<8>() else { return text.iter().position(|&found| found == byte) };
    let differences = u64::from_le_bytes(word) ^ (ONES * u64::from(byte));
    match differences.wrapping_sub(ONES) & !differences & ONES << 7 {
        0 => memchr::memchr(byte, text),
        marks => Some(marks.trailing_zeros() as usize / 8),
    }
}

/// StringIndexOf. `start` must not be past the end.
#[inline]
pub fn find(text: Units<'_>, needle: Units<'_>, start: usize) -> Option<usize> {
    let found = match (text.slice(start, text.len()), needle) {
        (Units::Latin1(text), Units::Latin1(&[byte])) => find_byte(text, byte),
        (Units::Latin1(text), Units::Latin1(needle)) => find_units(text, needle),
        (text, needle) => find_wide(text, needle),
    };
    found.map(|offset| start + offset)
}

#[inline(never)]
fn find_wide(text: Units<'_>, needle: Units<'_>) -> Option<usize> {
    match (text, needle) {
        _ if needle.len() > text.len() => None,
        (Units::Wide(text), Units::Wide(needle)) => find_units(text, needle),
        (Units::Wide(text), Units::Latin1(&[byte])) => find_units(text, &[byte.into()]),
        (Units::Wide(text), _) => find_units(text, &needle.iter().collect::<Vec<u16>>()),
        (Units::Latin1(text), _) => {
            find_units(text, &needle.iter().map(|unit| u8::try_from(unit).ok()).collect::<Option<Vec<u8>>>()?)
        }
    }
}

/// Compares the whole needle only where its first and last units fit.
#[inline(never)]
fn find_units<Unit: Copy + Eq>(text: &[Unit], needle: &[Unit]) -> Option<usize> {
    let (Some(&first), Some(&last)) = (needle.first(), needle.last()) else { return Some(0) };
    let lasts = text.get(needle.len() - 1..)?;
    let (mut place, mut wasted) = (0, 0);
    while place < lasts.len() {
        if let (Some(heads), Some(tails)) =
            (text[place..].first_chunk::<BLOCK>(), lasts[place..].first_chunk::<BLOCK>())
            && !(0..BLOCK).fold(false, |any, index| any | (heads[index] == first) & (tails[index] == last))
        {
            place += BLOCK;
            continue;
        }
        for start in place..lasts.len().min(place + BLOCK) {
            if text[start] == first && lasts[start] == last {
                let same = text[start..].iter().zip(needle).take_while(|(left, right)| left == right).count();
                if same == needle.len() {
                    return Some(start);
                }
                wasted += same;
            }
        }
        place += BLOCK;
        if wasted > 4 * (place + needle.len()) {
            return find_in_linear_time(text, needle);
        }
    }
    None
}

/// Knuth, Morris and Pratt's search, for text that nearly matches again and again.
#[cold]
fn find_in_linear_time<Unit: Copy + Eq>(text: &[Unit], needle: &[Unit]) -> Option<usize> {
    let advance = |borders: &[usize], mut matched: usize, unit: Unit| {
        while matched > 0 && needle[matched] != unit {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle[matched] == unit)
    };
    let mut borders = vec![0; needle.len()];
    for index in 1..needle.len() {
        borders[index] = advance(&borders, borders[index - 1], needle[index]);
    }
    let mut matched = 0;
    let end = text.iter().position(|&unit| {
        matched = advance(&borders, matched, unit);
        matched == needle.len()
    })?;
    Some(end + 1 - needle.len())
}

#[inline]
fn occurs_at(text: Units<'_>, needle: Units<'_>, start: usize) -> bool {
    start + needle.len() <= text.len() && text.slice(start, start + needle.len()) == needle
}

fn place_or_minus_one(place: Option<usize>) -> Value {
    place.map_or(-1, |place| place as i32).into()
}

/// The first argument, which must be no regular expression.
#[inline(always)]
fn plain_needle(args: &Args) -> JsResult<JsString> {
    #[inline(never)]
    fn convert(args: &Args) -> JsResult<JsString> {
        if is_regexp(args.at(0))? {
            let method = args.callee.initial_name();
            return Err(type_error!(
                "First argument to String.prototype.",
                method,
                " must not be a regular expression"
            ));
        }
        args.at(0).to_js_string()
    }
    args.at(0).as_string().map_or_else(|| convert(args), Ok)
}

fn index_of(args: &Args) -> JsResult {
    let (text, needle) = (receiver(args)?, args.at(0).to_js_string()?);
    let start = clamped(args.at(1), text.len(), 0)?;
    Ok(place_or_minus_one(find(text.units(), needle.units(), start)))
}

fn last_index_of(args: &Args) -> JsResult {
    let (text, needle) = (receiver(args)?, args.at(0).to_js_string()?);
    let position = args.at(1).to_number()?;
    let latest = if position.is_nan() { text.len() } else { (position as usize).min(text.len()) };
    Ok(place_or_minus_one(match (text.units(), needle.units()) {
        (Units::Latin1(text), Units::Latin1(&[byte])) => memchr::memrchr(byte, &text[..text.len().min(latest + 1)]),
        (text, needle) => (0..=latest).rfind(|&start| occurs_at(text, needle, start)),
    }))
}

fn includes(args: &Args) -> JsResult {
    let (text, needle) = (receiver(args)?, plain_needle(args)?);
    let start = clamped(args.at(1), text.len(), 0)?;
    Ok(find(text.units(), needle.units(), start).is_some().into())
}

fn starts_with(args: &Args) -> JsResult {
    let (text, needle) = (receiver(args)?, plain_needle(args)?);
    let start = clamped(args.at(1), text.len(), 0)?;
    Ok(occurs_at(text.units(), needle.units(), start).into())
}

fn ends_with(args: &Args) -> JsResult {
    let (text, needle) = (receiver(args)?, plain_needle(args)?);
    let start = clamped(args.at(1), text.len(), text.len())?.checked_sub(needle.len());
    Ok(start.is_some_and(|start| occurs_at(text.units(), needle.units(), start)).into())
}
