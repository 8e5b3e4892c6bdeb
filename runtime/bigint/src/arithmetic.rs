//! The operators. Those that take one pass over the digits are done here, since converting to the library's numbers and
//! back would take longer than they do.

use chad_core::{BigInt, JsResult, Operator, range_error};

use crate::large;

/// Results of up to so many digits are worked out on the stack.
const FEW_DIGITS: usize = 32;

pub fn from_wide(negative: bool, size: u128) -> BigInt {
    match (size as u64, (size >> 64) as u64) {
        (low, 0) => BigInt::new(negative, &[low]),
        (low, high) => BigInt::new(negative, &[low, high]),
    }
}

fn to_wide(bigint: BigInt) -> Option<i128> {
    let size = match *bigint.digits() {
        [] => 0,
        [low] => low.into(),
        [low, high] => i128::try_from(u128::from(high) << 64 | u128::from(low)).ok()?,
        _ => return None,
    };
    Some(if bigint.is_negative() { -size } else { size })
}

pub fn binary(operator: Operator, left: BigInt, right: BigInt) -> JsResult<BigInt> {
    if let Some(result) = to_wide(left).zip(to_wide(right)).and_then(|(left, right)| on_wide(operator, left, right)) {
        return Ok(from_wide(result < 0, result.unsigned_abs()));
    }
    let signs_differ = left.is_negative() != right.is_negative();
    match (operator, left.digits(), right.digits()) {
        (Operator::Divide | Operator::Remainder, _, []) => Err(range_error!("Division by zero")),
        (Operator::Add, ..) => add(left, right.digits(), right.is_negative()),
        (Operator::Subtract, ..) => add(left, right.digits(), !right.is_negative()),
        (Operator::Multiply, &[one], &[other]) => Ok(from_wide(signs_differ, u128::from(one) * u128::from(other))),
        (Operator::Multiply, long, &[factor]) | (Operator::Multiply, &[factor], long) => {
            build(signs_differ, long.len() + 1, |product| {
                let mut carry = 0;
                for (target, &digit) in product.iter_mut().zip(long.iter().chain(&[0])) {
                    (*target, carry) = digit.carrying_mul(factor, carry);
                }
            })
        }
        (Operator::Remainder, long, &[divisor]) => {
            let rest = long.iter().rfold(0, |rest, &digit| (rest << 64 | u128::from(digit)) % u128::from(divisor));
            Ok(from_wide(left.is_negative(), rest))
        }
        (Operator::BitAnd, _, &[mask]) if !right.is_negative() => Ok(BigInt::from_u64(left.wrap_to_u64() & mask)),
        _ => large::binary(operator, left, right),
    }
}

/// `None` where the result does not fit, or is an error.
#[inline]
fn on_wide(operator: Operator, left: i128, right: i128) -> Option<i128> {
    let shift = |leftwards: i128| match u32::try_from(leftwards) {
        Ok(count) => left.checked_shl(count).filter(|shifted| shifted >> count == left),
        Err(_) => (leftwards < 0).then(|| left >> leftwards.unsigned_abs().min(127)),
    };
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => left.checked_div(right),
        Operator::Remainder => left.checked_rem(right),
        Operator::Power => left.checked_pow(right.try_into().ok()?),
        Operator::BitAnd => Some(left & right),
        Operator::BitOr => Some(left | right),
        Operator::BitXor => Some(left ^ right),
        Operator::ShiftLeft => shift(right),
        Operator::ShiftRight | Operator::ShiftRightUnsigned => shift(-right),
    }
}

#[inline(always)]
fn build(negative: bool, length: usize, fill: impl FnOnce(&mut [u64])) -> JsResult<BigInt> {
    let (mut few, mut many) = ([0; FEW_DIGITS], Vec::new());
    let digits = few.get_mut(..length).unwrap_or_else(|| {
        many = vec![0; length];
        &mut many
    });
    fill(digits);
    let result = BigInt::new(negative, digits);
    large::require_bits(large::bit_length(result)).map(|()| result)
}

fn add(left: BigInt, right: &[u64], right_is_negative: bool) -> JsResult<BigInt> {
    let (subtracts, digits) = (left.is_negative() != right_is_negative, left.digits());
    let left_is_larger =
        digits.len().cmp(&right.len()).then_with(|| digits.iter().rev().cmp(right.iter().rev())).is_gt();
    let (long, short, negative) =
        if left_is_larger { (digits, right, left.is_negative()) } else { (right, digits, right_is_negative) };
    build(negative, long.len() + 1, |result| {
        result[..long.len()].copy_from_slice(long);
        if subtracts { combine(result, short, u64::borrowing_sub) } else { combine(result, short, u64::carrying_add) }
    })
}

#[inline(always)]
fn combine(result: &mut [u64], other: &[u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) {
    let ((low, high), mut carry) = (result.split_at_mut(other.len()), false);
    for (target, &digit) in low.iter_mut().zip(other) {
        (*target, carry) = step(*target, digit, carry);
    }
    for target in high {
        (*target, carry) = step(*target, 0, carry);
    }
}
