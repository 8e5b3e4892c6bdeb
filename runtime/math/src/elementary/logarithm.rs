//! Logarithms. Each splits its argument into a power of two and `1 + f`, which lies between √½ and √2.

use std::f64::consts::LOG10_E;

use super::{high, polynomial};

const LN_2_HIGH: f64 = 0.6931471803691238;
const LN_2_LOW: f64 = 1.9082149292705877e-10;
const ODD_TERMS: [f64; 4] = [0.6666666666666735, 0.2857142874366239, 0.1818357216161805, 0.14798198605116586];
const EVEN_TERMS: [f64; 3] = [0.3999999999940942, 0.22222198432149784, 0.15313837699209373];
const FRACTION_BITS: u64 = (1 << 52) - 1;

/// The exponent of a positive number, and the number scaled to lie from 1 up to 2.
#[inline(always)]
fn normalize(x: f64) -> (i32, f64) {
    let (x, bias) = if x < f64::MIN_POSITIVE { (x * (1_u64 << 54) as f64, 1023 + 54) } else { (x, 1023) };
    ((x.to_bits() >> 52) as i32 - bias, f64::from_bits(x.to_bits() & FRACTION_BITS | 1.0_f64.to_bits()))
}

/// For zero, infinity and whatever has no logarithm.
#[cold]
fn special(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        f64::INFINITY => x,
        _ => f64::NAN,
    }
}

pub fn log(x: f64) -> f64 {
    if !(x > 0.0 && x < f64::INFINITY) {
        return special(x);
    }
    let (exponent, scaled) = normalize(x);
    let top = high(scaled) & 0xF_FFFF;
    let is_halved = top >= 0x6_A09C;
    let (k, f) = (f64::from(exponent + i32::from(is_halved)), scaled * if is_halved { 0.5 } else { 1.0 } - 1.0);
    if (top + 2) & 0xF_FFFF < 3 {
        return k * LN_2_HIGH - (f * f * (0.5 - 1.0 / 3.0 * f) - k * LN_2_LOW - f);
    }
    let s = f / (2.0 + f);
    let (square, fourth) = (s * s, s * s * (s * s));
    let rest = square * polynomial(fourth, ODD_TERMS) + fourth * polynomial(fourth, EVEN_TERMS);
    if (0x6_147A..=0x6_B851).contains(&top) {
        let half_square = 0.5 * f * f;
        k * LN_2_HIGH - (half_square - (s * (half_square + rest) + k * LN_2_LOW) - f)
    } else {
        k * LN_2_HIGH - (s * (f - rest) - k * LN_2_LOW - f)
    }
}

pub fn log10(x: f64) -> f64 {
    const LOG10_2_HIGH: f64 = 0.30102999566361177;
    const LOG10_2_LOW: f64 = 3.694239077158931e-13;
    if !(x > 0.0 && x < f64::INFINITY) {
        return special(x);
    }
    let (k, scaled) = match normalize(x) {
        (exponent @ ..0, scaled) => (f64::from(exponent + 1), scaled * 0.5),
        (exponent, scaled) => (f64::from(exponent), scaled),
    };
    k * LOG10_2_LOW + LOG10_E * log(scaled) + k * LOG10_2_HIGH
}

pub fn log1p(x: f64) -> f64 {
    if !(x > -1.0 && x < f64::INFINITY) {
        return special(x + 1.0);
    }
    if high(x) < 0x3E20_0000 {
        return if high(x) < 0x3C90_0000 { x } else { x - x * x * 0.5 };
    }
    let (mut k, mut f, mut lost, mut is_near_one) = (0.0, x, 0.0, false);
    if high(x) >= if x > 0.0 { 0x3FDA_827A } else { 0x3FD2_BEC5 } {
        let sum = if high(x) < 0x4340_0000 { 1.0 + x } else { x };
        let (exponent, scaled) = normalize(sum);
        if sum != x || high(x) < 0x4340_0000 {
            lost = if exponent > 0 { 1.0 - (sum - x) } else { x - (sum - 1.0) } / sum;
        }
        let top = high(scaled) & 0xF_FFFF;
        let is_halved = top >= 0x6_A09E;
        (k, f) = (f64::from(exponent + i32::from(is_halved)), scaled * if is_halved { 0.5 } else { 1.0 } - 1.0);
        is_near_one = top == 0 || top > 0xF_FFFC;
    }
    let (half_square, low) = (0.5 * f * f, if k == 0.0 { 0.0 } else { k * LN_2_LOW + lost });
    if is_near_one {
        return k * LN_2_HIGH - (half_square * (1.0 - 2.0 / 3.0 * f) - low - f);
    }
    let (s, [a, c, e, g], [b, d, h]) = (f / (2.0 + f), ODD_TERMS, EVEN_TERMS);
    let rest = s * s * polynomial(s * s, [a, b, c, d, e, h, g]);
    k * LN_2_HIGH - (half_square - (s * (half_square + rest) + low) - f)
}
