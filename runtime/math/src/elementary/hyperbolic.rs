//! The hyperbolic functions and their inverses.

use std::f64::consts::LN_2;

use super::{exp, expm1, high, log, log1p};

/// Below this, an odd function's result is its argument.
const TINY: f64 = 1.0 / HUGE;
/// Beyond this, one is lost beside the square.
const HUGE: f64 = (1 << 28) as f64;
/// Beyond this, the smaller of the two exponentials is lost.
const ONE_SIDED: f64 = 22.0;

/// Half the exponential, which may be finite where the whole is not.
fn half_exp(size: f64, splits: bool) -> f64 {
    if !splits {
        return 0.5 * exp(size);
    }
    let root = exp(0.5 * size);
    0.5 * root * root
}

pub fn sinh(x: f64) -> f64 {
    let size = x.abs();
    let result = if size < TINY {
        size
    } else if size < ONE_SIDED {
        let t = expm1(size);
        0.5 * if size < 1.0 { 2.0 * t - t * t / (t + 1.0) } else { t + t / (t + 1.0) }
    } else {
        half_exp(size, size > 709.7822265625)
    };
    result.copysign(x)
}

pub fn cosh(x: f64) -> f64 {
    let size = x.abs();
    if high(x) < 0x3FD6_2E43 {
        let t = expm1(size);
        1.0 + t * t / (2.0 * (1.0 + t))
    } else if size < ONE_SIDED {
        let t = exp(size);
        0.5 * t + 0.5 / t
    } else {
        half_exp(size, high(x) >= 0x4086_2E42)
    }
}

pub fn tanh(x: f64) -> f64 {
    let size = x.abs();
    let result = if size < TINY {
        size
    } else if size < 1.0 {
        let t = expm1(-2.0 * size);
        -t / (t + 2.0)
    } else {
        1.0 - 2.0 / (expm1(2.0 * size) + 2.0)
    };
    result.copysign(x)
}

pub fn asinh(x: f64) -> f64 {
    let (size, square) = (x.abs(), x * x);
    let result = if size < TINY {
        size
    } else if high(x) > high(HUGE) {
        log(size) + LN_2
    } else if high(x) > high(2.0) {
        log(2.0 * size + 1.0 / ((square + 1.0).sqrt() + size))
    } else {
        log1p(size + square / (1.0 + (1.0 + square).sqrt()))
    };
    result.copysign(x)
}

pub fn acosh(x: f64) -> f64 {
    if x < 1.0 {
        f64::NAN
    } else if x >= HUGE {
        log(x) + LN_2
    } else if high(x) > high(2.0) {
        log(2.0 * x - 1.0 / (x + (x * x - 1.0).sqrt()))
    } else {
        let t = x - 1.0;
        log1p(t + (2.0 * t + t * t).sqrt())
    }
}

pub fn atanh(x: f64) -> f64 {
    let (size, double) = (x.abs(), 2.0 * x.abs());
    let result = if size < TINY {
        size
    } else if size < 0.5 {
        0.5 * log1p(double + double * size / (1.0 - size))
    } else if size <= 1.0 {
        0.5 * log1p(double / (1.0 - size))
    } else {
        f64::NAN
    };
    result.copysign(x)
}
