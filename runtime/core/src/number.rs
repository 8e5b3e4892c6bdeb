//! Numbers: their text, and the arithmetic in which JavaScript differs from Rust.
#![allow(unsafe_code)]

use crate::{JsString, Units};

pub const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;

/// Room for the text of a number.
pub struct NumberText {
    digits: [u8; 20],
    shortest: ryu_js::Buffer,
}

const DIGIT_PAIRS: [[u8; 2]; 100] = {
    let (mut pairs, mut index) = ([[0; 2]; 100], 0);
    while index < 100 {
        pairs[index] = [b'0' + index as u8 / 10, b'0' + index as u8 % 10];
        index += 1;
    }
    pairs
};

impl NumberText {
    #[inline]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self { digits: [0; 20], shortest: ryu_js::Buffer::new() }
    }

    /// Number::toString in decimal.
    pub fn format(&mut self, number: f64) -> &str {
        let mut rest = (number as i64).unsigned_abs();
        if (number as i64) as f64 != number || rest >= 1 << 53 {
            return self.shortest.format(number);
        }
        let mut start = self.digits.len();
        loop {
            start -= 2;
            self.digits[start..start + 2].copy_from_slice(&DIGIT_PAIRS[(rest % 100) as usize]);
            if rest < 100 {
                break;
            }
            rest /= 100;
        }
        start += usize::from(rest < 10);
        if number < 0.0 {
            start -= 1;
            self.digits[start] = b'-';
        }
        // SAFETY: only ASCII was written.
        unsafe { str::from_utf8_unchecked(&self.digits[start..]) }
    }
}

/// WhiteSpace or LineTerminator.
#[inline]
pub fn is_whitespace(unit: u16) -> bool {
    matches!(
        unit,
        0x09..=0x0D | 0x20 | 0xA0 | 0x1680 | 0x2000..=0x200A | 0x2028 | 0x2029 | 0x202F | 0x205F | 0x3000 | 0xFEFF
    )
}

impl JsString {
    pub fn from_number(number: f64) -> Self {
        Self::from_latin1(NumberText::new().format(number).as_bytes())
    }

    /// StringToNumber.
    pub fn to_number(self) -> f64 {
        let units = self.units();
        let Some(start) = units.iter().position(|unit| !is_whitespace(unit)) else { return 0.0 };
        let end = units.iter().rposition(|unit| !is_whitespace(unit)).map_or(start, |last| last + 1);
        match units.slice(start, end) {
            Units::Latin1(text) => parse_literal(text),
            wide => parse_literal(&wide.iter().map(|unit| unit.min(0xFF) as u8).collect::<Vec<u8>>()),
        }
        .unwrap_or(f64::NAN)
    }
}

fn parse_literal(text: &[u8]) -> Option<f64> {
    match text {
        [b'0', b'x' | b'X', digits @ ..] => parse_power_of_two(digits, 4),
        [b'0', b'o' | b'O', digits @ ..] => parse_power_of_two(digits, 3),
        [b'0', b'b' | b'B', digits @ ..] => parse_power_of_two(digits, 1),
        b"Infinity" | b"+Infinity" => Some(f64::INFINITY),
        b"-Infinity" => Some(f64::NEG_INFINITY),
        _ => parse_decimal(text),
    }
}

/// The number that all of this text is: digits with an optional sign, point and exponent.
pub fn parse_decimal(text: &[u8]) -> Option<f64> {
    if (1..=15).contains(&text.len()) && text.iter().all(u8::is_ascii_digit) {
        return Some(text.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) as f64);
    }
    // Rust would also take "inf" and "nan".
    if !text.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E')) {
        return None;
    }
    // SAFETY: it is all ASCII.
    unsafe { str::from_utf8_unchecked(text) }.parse().ok()
}

/// The correctly rounded number that these digits are, in a radix of so many bits.
pub fn parse_power_of_two(digits: &[u8], bits: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0_u64, 1.0);
    for &digit in digits {
        let digit = u64::from(char::from(digit).to_digit(1 << bits)?);
        if leading.leading_zeros() >= bits {
            leading = leading << bits | digit;
        } else {
            // The lowest bit is far below the 53 that count, and only breaks ties.
            leading |= u64::from(digit != 0);
            scale *= f64::from(1 << bits);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}

/// ToUint32.
#[inline]
pub fn to_uint32(number: f64) -> u32 {
    if number.abs() < i64::MAX as f64 {
        return number as i64 as u32;
    }
    let shift = (number.to_bits() >> 52 & 0x7FF) as u32 - 1075;
    let low = (number.to_bits() as u32).checked_shl(shift).unwrap_or(0);
    if number < 0.0 { low.wrapping_neg() } else { low }
}

/// ToIntegerOrInfinity.
#[inline]
pub fn to_integer(number: f64) -> f64 {
    if number.abs() >= MAX_SAFE_INTEGER { number } else { number as i64 as f64 }
}

/// `%`.
#[inline]
pub fn remainder(left: f64, right: f64) -> f64 {
    let (dividend, divisor) = (left as i64, right as i64);
    let is_exact = |integer: i64, number: f64| integer as f64 == number && integer != i64::MAX;
    if divisor > 0 && is_exact(dividend, left) && is_exact(divisor, right) {
        return ((dividend % divisor) as f64).copysign(left);
    }
    left % right
}

/// `**`.
#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    if exponent.is_nan() || base.abs() == 1.0 && exponent.is_infinite() {
        return f64::NAN;
    }
    if exponent == 2.0 {
        return base * base;
    }
    if exponent == 0.5 && base > 0.0 {
        return base.sqrt();
    }
    #[cfg(target_env = "musl")]
    if let Some(result) = crate::fused_power::power(base, exponent) {
        return result;
    }
    base.powf(exponent)
}
