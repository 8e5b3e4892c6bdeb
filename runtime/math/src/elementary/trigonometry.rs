//! Sine, cosine and tangent. Each takes whole quarter turns off the angle, and keeps the rest as a sum of two numbers.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4};

use super::{from_high, high, leading, polynomial};

/// A quarter turn in three parts of 33 bits, each with what remains after it.
const QUARTER: [(f64, f64); 3] = [
    (1.5707963267341256, 6.077100506506192e-11),
    (6.077100506303966e-11, 2.0222662487959506e-21),
    (2.0222662487111665e-21, 8.4784276603689e-32),
];
/// A quarter turn in parts of 24 bits.
const QUARTER_DIGITS: [f64; 5] =
    [1.570796251296997, 7.549789415861596e-8, 5.390302529957765e-15, 3.282003415807913e-22, 1.270655753080676e-29];
/// 2/π in digits of 24 bits.
const QUARTERS_PER_RADIAN: [u32; 50] = [
    0xA2F983, 0x6E4E44, 0x1529FC, 0x2757D1, 0xF534DD, 0xC0DB62, 0x95993C, 0x439041, 0xFE5163, 0xABDEBB, 0xC561B7,
    0x246E3A, 0x424DD2, 0xE00649, 0x2EEA09, 0xD1921C, 0xFE1DEB, 0x1CB129, 0xA73EE8, 0x8235F5, 0x2EBB44, 0x84E99C,
    0x7026B4, 0x5F7E41, 0x3991D6, 0x398353, 0x39F49C, 0x845F8B, 0xBDF928, 0x3B1FF8, 0x97FFDE, 0x05980F, 0xEF2F11,
    0x8B5A0A, 0x6D1F6D, 0x367ECF, 0x27CB09, 0xB74F46, 0x3F669E, 0x5FEA2D, 0x7527BA, 0xC7EBE5, 0xF17B3D, 0x0739F7,
    0x8A5292, 0xEA6BFB, 0x5FB11F, 0x8D5D08, 0x560330, 0x46FC7B,
];
/// Below this, the first term of a series is all that counts.
const TINY: u32 = 0x3E40_0000;
const EIGHTH: u32 = 0x3FE9_21FB;

/// The quarter turns in a size beyond an eighth of a turn, and the two parts of the rest.
#[inline(always)]
fn reduce(size: f64) -> (u32, f64, f64) {
    if high(size) > 0x4139_21FB {
        return reduce_huge(size);
    }
    let is_first = high(size) < 0x4002_D97C;
    let count = if is_first { 1 } else { (size * FRAC_2_PI + 0.5) as i32 };
    let turns = f64::from(count);
    let (mut rest, mut tail) = (size - turns * QUARTER[0].0, turns * QUARTER[0].1);
    // Near a multiple, the leading bits cancel and more of the quarter turn is needed.
    if count >= 32 || high(size) == high(turns * FRAC_PI_2) {
        for (index, known_bits) in [(1, 16), (2, 49)] {
            let cancelled = (high(size) >> 20) as i32 - (high(rest - tail) >> 20) as i32;
            if if is_first { index == 2 } else { cancelled <= known_bits } {
                break;
            }
            let (before, part) = (rest, turns * QUARTER[index].0);
            rest = before - part;
            tail = turns * QUARTER[index].1 - (before - rest - part);
        }
    }
    let head = rest - tail;
    (count as u32, head, rest - head - tail)
}

/// Payne and Hanek's way: only a window of the bits of 2/π bears on the fraction of a turn.
#[cold]
fn reduce_huge(size: f64) -> (u32, f64, f64) {
    if !size.is_finite() {
        return (0, f64::NAN, 0.0);
    }
    let exponent = (size.to_bits() >> 52) as i32 - 1023 - 23;
    let integer = u128::from(size.to_bits() & ((1 << 52) - 1) | 1 << 52) << 19;
    let digits = [48, 24, 0].map(|shift| integer >> shift & 0xFF_FFFF);
    let first = ((exponent - 3) / 24).max(0);
    let first_weight = exponent - 24 * (first + 1);
    // The product in long multiplication, up to so many columns. Two bits count the quarters, and 126 follow the point.
    let product = |columns: i32| {
        (0..columns).fold(0_u128, |sum, column| {
            let factors = QUARTERS_PER_RADIAN[..=(first + column) as usize].iter().rev();
            let term: u128 = digits.iter().zip(factors).map(|(digit, &factor)| digit * u128::from(factor)).sum();
            let shift = 126 + first_weight - 24 * column;
            sum.wrapping_add(if shift < 0 { term >> -shift } else { term.unbounded_shl(shift as u32) })
        })
    };
    // As in V8, five columns are taken unless the first cancels. Taken as signed, the fraction is from the nearest quarter.
    let is_enough =
        |&turns: &u128| first_weight < 0 && (turns << 2).cast_signed().unsigned_abs() >> (128 + first_weight) != 0;
    let turns = Some(product(5)).filter(is_enough).unwrap_or_else(|| product(8));
    let fraction = (turns << 2).cast_signed();

    // Back to radians in the same digits, since their rounding decides how the angle is split in two.
    let parts: [f64; 7] = std::array::from_fn(|index| {
        let mask = 0xFF_FFFF_u128;
        let shift = 128 + first_weight + 24 - 24 * index as i32;
        let mask = if shift < 0 { mask >> -shift } else { mask.unbounded_shl(shift as u32) };
        (fraction.unsigned_abs() & mask) as f64 / u128::MAX as f64
    });
    let columns: [f64; 7] = std::array::from_fn(|index| {
        QUARTER_DIGITS.iter().zip(parts[..=index].iter().rev()).map(|(digit, part)| digit * part).sum()
    });
    let head: f64 = columns.iter().rev().sum();
    let tail = columns.iter().fold(-head, |sum, column| sum + column);
    let sign = if fraction < 0 { -1.0 } else { 1.0 };
    ((turns >> 126) as u32 + u32::from(fraction < 0), sign * head, sign * tail)
}

#[inline(always)]
fn sine_near_zero(x: f64, tail: Option<f64>) -> f64 {
    const FIRST: f64 = -0.16666666666666632;
    const TERMS: [f64; 5] = [
        0.00833333333332249,
        -0.0001984126982985795,
        2.7557313707070068e-6,
        -2.5050760253406863e-8,
        1.58969099521155e-10,
    ];
    let (square, cube) = (x * x, x * x * x);
    let rest = polynomial(square, TERMS);
    match tail {
        _ if high(x) < TINY => x,
        None => x + cube * (FIRST + square * rest),
        Some(tail) => x - (square * (0.5 * tail - cube * rest) - tail - cube * FIRST),
    }
}

#[inline(always)]
fn cosine_near_zero(x: f64, tail: f64) -> f64 {
    const TERMS: [f64; 6] = [
        0.0416666666666666,
        -0.001388888888887411,
        2.480158728947673e-5,
        -2.7557314351390663e-7,
        2.087572321298175e-9,
        -1.1359647557788195e-11,
    ];
    let square = x * x;
    // About a quarter of the angle comes off both the one and the square term, so that the last subtraction is exact.
    let offset = match high(x) {
        ..TINY => return 1.0,
        TINY..0x3FD3_3333 => 0.0,
        bits @ ..=0x3FE9_0000 => from_high(bits - 0x20_0000),
        _ => 0.28125,
    };
    (1.0 - offset) - (0.5 * square - offset - (square * (square * polynomial(square, TERMS)) - x * tail))
}

/// The tangent, or minus its reciprocal.
fn tangent_near_zero(angle: f64, tail: f64, is_inverted: bool) -> f64 {
    const FIRST: f64 = 0.3333333333333341;
    const ODD_TERMS: [f64; 6] = [
        0.13333333333320124,
        0.021869488294859542,
        0.0035920791075913124,
        0.0005880412408202641,
        7.817944429395571e-5,
        -1.8558637485527546e-5,
    ];
    const EVEN_TERMS: [f64; 6] = [
        0.05396825397622605,
        0.0088632398235993,
        0.0014562094543252903,
        0.0002464631348184699,
        7.140724913826082e-5,
        2.590730518636337e-5,
    ];
    const EIGHTH_TAIL: f64 = 3.061616997868383e-17;
    if high(angle) < 0x3E30_0000 {
        return if is_inverted { negative_reciprocal(angle, tail) } else { angle };
    }
    // The series is slow near an eighth of a turn, so there it goes by the distance from that.
    let (is_wide, sign) = (high(angle) >= 0x3FE5_9428, 1.0_f64.copysign(angle));
    let (x, tail) = if is_wide { (FRAC_PI_4 - angle.abs() + (EIGHTH_TAIL - sign * tail), 0.0) } else { (angle, tail) };
    let (square, cube, fourth) = (x * x, x * x * x, x * x * (x * x));
    let series = polynomial(fourth, ODD_TERMS) + square * polynomial(fourth, EVEN_TERMS);
    let rest = tail + square * (cube * series + tail) + FIRST * cube;
    let tangent = x + rest;
    if is_wide {
        let unit = if is_inverted { -1.0 } else { 1.0 };
        return sign * (unit - 2.0 * (x - (tangent * tangent / (tangent + unit) - rest)));
    }
    if is_inverted { negative_reciprocal(x, rest) } else { tangent }
}

/// Of a sum, with one correction for what the division loses.
fn negative_reciprocal(head: f64, tail: f64) -> f64 {
    let (upper, quotient) = (leading(head + tail), -1.0 / (head + tail));
    let (lower, rough) = (tail - (upper - head), leading(quotient));
    rough + quotient * (1.0 + rough * upper + rough * lower)
}

/// The sine of a size and so many more quarter turns.
#[inline(never)]
fn turned_sine(size: f64, quarters: u32) -> f64 {
    let (count, head, tail) = reduce(size);
    let quadrant = count + quarters;
    let result =
        if quadrant.is_multiple_of(2) { sine_near_zero(head, Some(tail)) } else { cosine_near_zero(head, tail) };
    if quadrant & 2 == 0 { result } else { -result }
}

pub fn sin(x: f64) -> f64 {
    if high(x) <= EIGHTH { sine_near_zero(x, None) } else { turned_sine(x.abs(), if x < 0.0 { 2 } else { 0 }) }
}

pub fn cos(x: f64) -> f64 {
    if high(x) <= EIGHTH { cosine_near_zero(x, 0.0) } else { turned_sine(x.abs(), 1) }
}

pub fn tan(x: f64) -> f64 {
    let (count, head, tail) = if high(x) <= EIGHTH { (0, x.abs(), 0.0) } else { reduce(x.abs()) };
    1.0_f64.copysign(x) * tangent_near_zero(head, tail, count % 2 == 1)
}
