//! `pow` with fused multiply-add, for static Linux programs.
//!
//! musl and glibc have the same method and tables, but only glibc fuses where the CPU can, which changes the last bit of
//! about one result in 1,500. Node has glibc's. So the common case is worked out here from musl's tables, fused alike.
#![allow(unsafe_code)]

const ENTRIES: usize = 128;

/// As musl's `pow_data.h` has it.
#[repr(C)]
struct LogData {
    ln2: [f64; 2],
    terms: [f64; 7],
    /// The reciprocal of a centre, padding, and the centre's logarithm in two parts.
    centres: [[f64; 4]; ENTRIES],
}

/// As musl's `exp_data.h` has it.
#[repr(C)]
struct ExpData {
    steps_per_unit: f64,
    rounder: f64,
    negative_step: [f64; 2],
    terms: [f64; 4],
    for_exp2: [f64; 6],
    /// The bits of what a power of two was rounded by, and its own.
    powers: [[u64; 2]; ENTRIES],
}

unsafe extern "C" {
    safe static __pow_log_data: LogData;
    safe static __exp_data: ExpData;
}

/// `None` where the C library is to be asked: with no such CPU, and for special or extreme values.
#[inline]
pub fn power(base: f64, exponent: f64) -> Option<f64> {
    let whole = exponent as i32;
    if !base.is_normal() || base < 0.0 && f64::from(whole) != exponent {
        return None;
    }
    // SAFETY: the CPU has the instructions.
    #[cfg(target_arch = "x86_64")]
    let size = is_x86_feature_detected!("fma").then(|| unsafe { fused(base.abs(), exponent) })??;
    #[cfg(not(target_arch = "x86_64"))]
    let size = fused(base.abs(), exponent)?;
    Some(if base < 0.0 && whole % 2 != 0 { -size } else { size })
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "fma"))]
fn fused(base: f64, exponent: f64) -> Option<f64> {
    let (log_high, log_low) = log(base);
    let high = exponent * log_high;
    let low = exponent.mul_add(log_low, exponent.mul_add(log_high, -high));
    (f64::EPSILON..512.0).contains(&high.abs()).then(|| exp(high, low))
}

/// In two parts.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "fma"))]
fn log(x: f64) -> (f64, f64) {
    const FIRST_CENTRE: u64 = 0x3FE6_9555_0000_0000;
    let LogData { ln2, terms, centres } = &__pow_log_data;
    let offset = x.to_bits().wrapping_sub(FIRST_CENTRE);
    let [reciprocal, _, centre_high, centre_low] = centres[(offset >> 45) as usize % ENTRIES];
    let twos = (offset.cast_signed() >> 52) as f64;
    let rest = f64::from_bits(x.to_bits().wrapping_sub(offset >> 52 << 52)).mul_add(reciprocal, -1.0);

    let coarse = twos.mul_add(ln2[0], centre_high);
    let (linear, half) = (coarse + rest, terms[0] * rest);
    let square = rest * half;
    let high = linear + square;
    let lost = twos.mul_add(ln2[1], centre_low) + (coarse - linear + rest) + half.mul_add(rest, -square);
    let pair = |index: usize| rest.mul_add(terms[index + 1], terms[index]);
    let series = square.mul_add(square.mul_add(pair(5), pair(3)), pair(1));
    let low = (rest * square).mul_add(series, lost + (linear - high + square));
    (high + low, high - (high + low) + low)
}

/// Of a sum of two parts.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "fma"))]
fn exp(high: f64, low: f64) -> f64 {
    let ExpData { steps_per_unit, rounder, negative_step, terms, powers, .. } = &__exp_data;
    let rounded = steps_per_unit.mul_add(high, *rounder);
    let steps = rounded - rounder;
    let rest = steps.mul_add(negative_step[1], steps.mul_add(negative_step[0], high)) + low;
    let [correction, bits] = powers[rounded.to_bits() as usize % ENTRIES];
    let (scale, square) = (f64::from_bits(bits.wrapping_add(rounded.to_bits() << 45)), rest * rest);
    let lower = square.mul_add(rest.mul_add(terms[1], terms[0]), f64::from_bits(correction) + rest);
    scale.mul_add((square * square).mul_add(rest.mul_add(terms[3], terms[2]), lower), scale)
}
