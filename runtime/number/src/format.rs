//! Finite numbers as text, in the forms that `Number.prototype` offers.

use chad_core::number::{MAX_SAFE_INTEGER, remainder, to_integer};
use chad_core::{JsResult, JsString, StringBuilder};

use crate::decimal::{Decimal, decompose};

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

fn signed(number: f64) -> StringBuilder {
    let mut output = StringBuilder::new();
    if number < 0.0 {
        output.push_byte(b'-');
    }
    output
}

pub fn fixed(number: f64, places: i32) -> JsResult<JsString> {
    if let Some(scaled) = scale(number, places) {
        return Ok(scaled_text(number < 0.0, scaled, 10, places as usize));
    }
    let mut decimal = Decimal::exact(number);
    decimal.round(decimal.point + places);
    positional(number, &decimal, places)
}

/// The size times ten to the `places`, rounded, where machine integers can work it out exactly.
fn scale(number: f64, places: i32) -> Option<u64> {
    let (integer, exponent) = decompose(number);
    let product = u128::from(integer) * u128::from(10_u64.checked_pow(places as u32)?);
    let halves = product.checked_shr(u32::try_from(-exponent - 1).ok()?).unwrap_or(0);
    u64::try_from(halves.div_ceil(2)).ok()
}

/// An integer, with a point before its last so many digits.
#[inline(always)]
fn scaled_text(negative: bool, mut rest: u64, radix: u64, places: usize) -> JsString {
    let mut room = [0; 66];
    let mut start = room.len();
    let mut prepend = |byte| {
        start -= 1;
        room[start] = byte;
    };
    for written in 1.. {
        prepend(DIGITS[(rest % radix) as usize]);
        rest /= radix;
        if written == places {
            prepend(b'.');
        } else if rest == 0 && written > places {
            break;
        }
    }
    if negative {
        prepend(b'-');
    }
    JsString::from_latin1(&room[start..])
}

fn positional(number: f64, decimal: &Decimal, places: i32) -> JsResult<JsString> {
    let mut output = signed(number);
    decimal.write((decimal.point - 1).min(0)..decimal.point, &mut output);
    if places > 0 {
        output.push_byte(b'.');
        decimal.write(decimal.point..decimal.point + places, &mut output);
    }
    output.finish()
}

fn scientific(number: f64, decimal: &Decimal, count: i32) -> JsResult<JsString> {
    let mut output = signed(number);
    output.push_byte(decimal.digit(0));
    if count > 1 {
        output.push_byte(b'.');
        decimal.write(1..count, &mut output);
    }
    output.push_str(if decimal.point > 0 { "e+" } else { "e" });
    output.push_number((decimal.point - 1).into());
    output.finish()
}

/// Without `places`, it has as many as it needs.
pub fn exponential(number: f64, places: Option<i32>) -> JsResult<JsString> {
    let mut decimal = if places.is_some() { Decimal::exact(number) } else { Decimal::shortest(number) };
    let count = places.map_or(decimal.count(), |places| places + 1);
    decimal.round(count);
    scientific(number, &decimal, count)
}

pub fn with_precision(number: f64, precision: i32) -> JsResult<JsString> {
    let mut decimal = Decimal::exact(number);
    decimal.round(precision);
    if (-5..=precision).contains(&decimal.point) {
        positional(number, &decimal, precision - decimal.point)
    } else {
        scientific(number, &decimal, precision)
    }
}

pub fn in_radix(number: f64, radix: u32) -> JsString {
    let size = number.abs();
    let mut whole = to_integer(size);
    if whole == size && size <= MAX_SAFE_INTEGER {
        return match radix {
            16 => scaled_text(number < 0.0, size as u64, 16, 0),
            _ => scaled_text(number < 0.0, size as u64, radix.into(), 0),
        };
    }
    let (fraction, carried) = fraction_in_radix(size, radix);
    whole += f64::from(u8::from(carried));

    // Digits that the number is too coarse to have are zeros.
    let (mut text, base) = (Vec::new(), f64::from(radix));
    while whole / base > MAX_SAFE_INTEGER {
        whole /= base;
        text.push(b'0');
    }
    loop {
        let digit = remainder(whole, base);
        text.push(DIGITS[digit as usize]);
        whole = (whole - digit) / base;
        if whole <= 0.0 {
            break;
        }
    }
    if number < 0.0 {
        text.push(b'-');
    }
    text.reverse();
    if !fraction.is_empty() {
        text.push(b'.');
        text.extend(fraction.iter().map(|&digit| DIGITS[usize::from(digit)]));
    }
    JsString::from_latin1(&text)
}

/// As many digits as tell the number from its neighbours, and whether rounding them carried into the whole part.
fn fraction_in_radix(size: f64, radix: u32) -> (Vec<u8>, bool) {
    let mut digits = Vec::new();
    let mut rest = size - to_integer(size);
    let mut slack = (0.5 * (size.next_up() - size)).max(f64::from_bits(1));
    while rest >= slack {
        (rest, slack) = (rest * f64::from(radix), slack * f64::from(radix));
        let digit = rest as u8;
        digits.push(digit);
        rest -= f64::from(digit);
        if (rest > 0.5 || rest == 0.5 && digit % 2 == 1) && rest + slack > 1.0 {
            while digits.pop_if(|digit| u32::from(*digit) + 1 == radix).is_some() {}
            let Some(last) = digits.last_mut() else { return (digits, true) };
            *last += 1;
            break;
        }
    }
    (digits, false)
}
