//! `parseInt` and `parseFloat`.

use std::borrow::Cow;

use chad_core::number::{is_whitespace, parse_decimal, parse_power_of_two};
use chad_core::{JsResult, Units, Value};

/// What follows the leading space, for at least as long as it could be a number.
fn candidate(units: Units<'_>) -> Cow<'_, [u8]> {
    let start = units.iter().take_while(|&unit| is_whitespace(unit)).count();
    match units.slice(start, units.len()) {
        Units::Latin1(text) => text.into(),
        wide => {
            let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
            wide.iter().map_while(|unit| u8::try_from(unit).ok().filter(is_part)).collect()
        }
    }
}

fn split_sign(text: &[u8]) -> (f64, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    }
}

pub fn parse_float(value: Value) -> JsResult {
    // Every number but minus zero reads back as itself.
    if let Some(number) = value.as_number() {
        return Ok((number + 0.0).into());
    }
    let string = value.to_js_string()?;
    let text = candidate(string.units());
    let (sign, text) = split_sign(&text);
    if text.starts_with(b"Infinity") {
        return Ok((sign * f64::INFINITY).into());
    }
    let after_digits = |start: usize| start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(0);
    if text.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if let [b'e' | b'E', exponent @ ..] = &text[end..]
        && let digits @ [b'0'..=b'9', ..] = split_sign(exponent).1
    {
        end = after_digits(text.len() - digits.len());
    }
    Ok(parse_decimal(&text[..end]).map_or(Value::NAN, |size| (sign * size).into()))
}

pub fn parse_int(value: Value, radix: Value) -> JsResult {
    let string = value.to_js_string()?;
    let mut radix = radix.defined().map_or(Ok(0), Value::to_uint32)?;
    let text = candidate(string.units());
    let (sign, mut text) = split_sign(&text);
    if let (0 | 16, [b'0', b'x' | b'X', rest @ ..]) = (radix, text) {
        (radix, text) = (16, rest);
    } else if radix == 0 {
        radix = 10;
    } else if !(2..=36).contains(&radix) {
        return Ok(Value::NAN);
    }
    let digits = &text[..text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()];
    let size = match radix {
        _ if digits.is_empty() => None,
        10 => parse_decimal(digits),
        _ if radix.is_power_of_two() => parse_power_of_two(digits, radix.ilog2()),
        _ => Some(parse_in_groups(digits, radix)),
    };
    Ok(size.map_or(Value::NAN, |size| (sign * size).into()))
}

/// The standard lets these radixes be approximate. Taking 32 bits' worth at a time rounds as V8 does.
fn parse_in_groups(digits: &[u8], radix: u32) -> f64 {
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    digits[zeros..].chunks((u32::MAX / 36).ilog(radix) as usize).fold(0.0, |size, group| {
        let value = group.iter().fold(0, |value, &digit| value * radix + char::from(digit).to_digit(36).unwrap_or(0));
        size * f64::from(radix.pow(group.len() as u32)) + f64::from(value)
    })
}
