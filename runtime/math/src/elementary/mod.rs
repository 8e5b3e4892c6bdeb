//! The elementary functions, equal to V8's bit for bit on every target.
//!
//! V8 has the methods of Sun's fdlibm. The `libm` crate still agrees with them for the functions taken from it here. For
//! the others it has later methods, whose last bit differs for up to one argument in ten, so those are written out. The
//! order of each operation matters.

mod hyperbolic;
mod logarithm;
mod trigonometry;

use std::f64::consts::{E, FRAC_PI_2};

pub use libm::{acos, asin, atan, expm1, log2};

pub use self::hyperbolic::{acosh, asinh, atanh, cosh, sinh, tanh};
pub use self::logarithm::{log, log1p, log10};
pub use self::trigonometry::{cos, sin, tan};

/// The upper half of the bits of the size, by which the methods choose their ranges.
#[inline(always)]
fn high(x: f64) -> u32 {
    (x.abs().to_bits() >> 32) as u32
}

#[inline(always)]
fn from_high(bits: u32) -> f64 {
    f64::from_bits(u64::from(bits) << 32)
}

/// The number with the lower half of its bits cleared.
#[inline(always)]
fn leading(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 32 << 32)
}

/// By Horner's rule, with the constant term first.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, terms: [f64; N]) -> f64 {
    terms[..N - 1].iter().rfold(terms[N - 1], |sum, term| term + x * sum)
}

pub fn exp(x: f64) -> f64 {
    if x == 1.0 { E } else { libm::exp(x) }
}

pub fn atan2(y: f64, x: f64) -> f64 {
    let is_steep = !x.is_nan() && y.is_finite() && (high(y) as i32 - high(x) as i32) >> 20 > 60;
    if is_steep { FRAC_PI_2.copysign(y) } else { libm::atan2(y, x) }
}

pub fn cbrt(x: f64) -> f64 {
    const CORRECTION: [f64; 3] = [1.87595182427177, -1.8849797954337717, 1.6214297201053545];
    const CUBIC: [f64; 2] = [-0.758397934778766, 0.14599619288661245];
    if x == 0.0 || !x.is_finite() {
        return x;
    }
    // A third of the exponent gives five bits, the polynomial 23, and one step of Halley's method the rest.
    let rough =
        if x.is_normal() { high(x) / 3 + 715_094_163 } else { high(x * (1_u64 << 54) as f64) / 3 + 696_219_795 };
    let root = from_high(rough).copysign(x);
    let ratio = root * root * (root / x);
    let root = root * (polynomial(ratio, CORRECTION) + ratio * ratio * ratio * polynomial(ratio, CUBIC));
    let root = f64::from_bits((root.to_bits() + (1 << 31)) >> 30 << 30);
    let quotient = x / (root * root);
    root + root * ((quotient - root) / (root + root + quotient))
}
