//! The work that is left to `num-bigint`.

use chad_core::{BigInt, JsResult, JsString, Operator, range_error};
use num_bigint::{BigInt as Large, Sign};

/// V8's limit.
const MAX_BITS: u64 = 1 << 30;

pub fn bit_length(bigint: BigInt) -> u64 {
    bigint.digits().last().map_or(0, |top| bigint.digits().len() as u64 * 64 - u64::from(top.leading_zeros()))
}

pub fn require_bits(bits: u64) -> JsResult<()> {
    if bits > MAX_BITS { Err(range_error!("Maximum BigInt size exceeded")) } else { Ok(()) }
}

fn sign(negative: bool) -> Sign {
    if negative { Sign::Minus } else { Sign::Plus }
}

#[allow(unsafe_code)]
fn load(bigint: BigInt) -> Large {
    const { assert!(cfg!(target_endian = "little")) };
    // SAFETY: any bits are a `u32`, which needs less alignment than a `u64`.
    let (_, halves, _) = unsafe { bigint.digits().align_to() };
    Large::from_slice(sign(bigint.is_negative()), halves)
}

fn store(large: &Large) -> BigInt {
    BigInt::new(large.sign() == Sign::Minus, &large.magnitude().to_u64_digits())
}

/// The size, or the largest `u64` if it is larger.
fn saturated(bigint: BigInt) -> u64 {
    match *bigint.digits() {
        [] => 0,
        [size] => size,
        _ => u64::MAX,
    }
}

/// A divisor must not be zero. A result that is sure to be too large is refused before it is worked out.
#[inline(never)]
pub fn binary(operator: Operator, left: BigInt, right: BigInt) -> JsResult<BigInt> {
    let (bits, count) = (bit_length(left), saturated(right));
    let result = match operator {
        Operator::Add => load(left) + load(right),
        Operator::Subtract => load(left) - load(right),
        Operator::Multiply => {
            require_bits((bits + bit_length(right)).saturating_sub(1))?;
            load(left) * load(right)
        }
        Operator::Divide => load(left) / load(right),
        Operator::Remainder => load(left) % load(right),
        Operator::Power if right.is_negative() => return Err(range_error!("Exponent must be non-negative")),
        // For 0, 1 and -1, it only matters whether the exponent is zero, odd or even.
        Operator::Power if bits <= 1 && count > 0 => load(left).pow(2 - (right.wrap_to_u64() % 2) as u32),
        Operator::Power => {
            require_bits(bits.saturating_sub(1).saturating_mul(count).saturating_add(1))?;
            load(left).pow(count as u32)
        }
        Operator::BitAnd => load(left) & load(right),
        Operator::BitOr => load(left) | load(right),
        Operator::BitXor => load(left) ^ load(right),
        Operator::ShiftLeft | Operator::ShiftRight | Operator::ShiftRightUnsigned => {
            if left.is_zero() || (operator == Operator::ShiftLeft) == right.is_negative() {
                load(left) >> count.min(bits)
            } else {
                require_bits(bits.saturating_add(count))?;
                load(left) << count
            }
        }
    };
    require_bits(result.bits()).map(|()| store(&result))
}

/// The value modulo two to the `bits`.
pub fn wrap(bigint: BigInt, bits: u64, is_signed: bool) -> JsResult<BigInt> {
    require_bits(bits)?;
    let one = Large::from(1_u8);
    let modulus = one.clone() << bits;
    let low = load(bigint) & (modulus.clone() - one);
    Ok(store(&if is_signed && low.bits() == bits { low - modulus } else { low }))
}

pub fn to_text(bigint: BigInt, radix: u32) -> JsString {
    JsString::new(&load(bigint).to_str_radix(radix))
}

/// From the values of the digits, the most significant first.
pub fn from_digits(negative: bool, digits: &[u8], radix: u32) -> Option<BigInt> {
    Large::from_radix_be(sign(negative), digits, radix)
        .filter(|large| large.bits() <= MAX_BITS)
        .map(|large| store(&large))
}
