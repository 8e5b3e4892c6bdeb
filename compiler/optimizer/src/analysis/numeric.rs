//! The types of arithmetic on numbers.

use chad_ir::{Arith, BinaryOp, CompareOp};

use super::types::kinds::{INT, INTEGRAL, MINUS_ZERO, NUMBER, OTHER_NUMBER};
use super::types::{MAX_INT, Type};

/// The result for operands that are numbers. An operation with one operand ignores `right`.
pub fn arithmetic(arith: Arith, left: Type, right: Type) -> Type {
    if left.is_never() || right.is_never() {
        return Type::NEVER;
    }
    match arith {
        Arith::Binary(BinaryOp::BitAnd) => match [left, right].into_iter().filter_map(natural_bound).min() {
            Some(high) => Type::int(0, high),
            None => Type::INT32,
        },
        Arith::Binary(BinaryOp::BitOr | BinaryOp::BitXor) => match (natural_bound(left), natural_bound(right)) {
            (Some(first), Some(second)) => Type::int(0, (first.max(second) as u64 + 1).next_power_of_two() as i64 - 1),
            _ => Type::INT32,
        },
        Arith::Binary(BinaryOp::ShiftLeft) => match (natural_bound(left), shift_counts(right)) {
            (Some(high), (_, most)) if high << most <= Type::INT32.high => Type::int(0, high << most),
            _ => Type::INT32,
        },
        Arith::Binary(BinaryOp::ShiftRight) => {
            let (shifted, (least, _)) = (if left.is_int32() { left } else { Type::INT32 }, shift_counts(right));
            Type::int(shifted.low.min(0) >> least, shifted.high.max(0) >> least)
        }
        Arith::Binary(BinaryOp::ShiftRightUnsigned) => {
            Type::int(0, natural_bound(left).unwrap_or(Type::UINT32.high) >> shift_counts(right).0)
        }
        Arith::Imul => Type::INT32,
        Arith::Clz32 => Type::int(0, 32),
        _ if left.is(INTEGRAL) && right.is(INTEGRAL) => integral(arith, left, right),
        _ => Type::NUMBER,
    }
}

/// Whether a sum or a difference moves by at most one. That cannot leave the integers, as 2^53 + 1 rounds to 2^53.
pub fn is_step(left: Type, right: Type) -> bool {
    [left, right].into_iter().any(|side| matches!(side.integral_bounds(), (-1..=1, -1..=1)))
}

/// The bounds of a sum or a difference of integers, before rounding.
pub fn exact_bounds(op: BinaryOp, left: Type, right: Type) -> (i64, i64) {
    let ((low, high), (right_low, right_high)) = (left.integral_bounds(), right.integral_bounds());
    if op == BinaryOp::Add { (low + right_low, high + right_high) } else { (low - right_high, high - right_low) }
}

fn integral(arith: Arith, left: Type, right: Type) -> Type {
    let ((low, high), (right_low, right_high)) = (left.integral_bounds(), right.integral_bounds());
    let (has_zero, right_has_zero) = (low <= 0 && 0 <= high, right_low <= 0 && 0 <= right_high);
    let (signed, right_signed) = (low < 0 || left.may_be(MINUS_ZERO), right_low < 0 || right.may_be(MINUS_ZERO));
    let either_minus_zero = left.join(right).may_be(MINUS_ZERO);
    match arith {
        Arith::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract)) => {
            let (low, high) = exact_bounds(op, left, right);
            let sum = rounded(low.into(), high.into());
            let sum = if is_step(left, right) { sum.without(OTHER_NUMBER) } else { sum };
            let cancels = if op == BinaryOp::Add { right.may_be(MINUS_ZERO) } else { right_has_zero };
            sum.with_if(left.may_be(MINUS_ZERO) && cancels, MINUS_ZERO)
        }
        Arith::Binary(BinaryOp::Multiply) => {
            let corners = [(low, right_low), (low, right_high), (high, right_low), (high, right_high)];
            let products = corners.map(|(first, second)| i128::from(first) * i128::from(second));
            let (least, most) = products
                .iter()
                .fold((i128::MAX, i128::MIN), |(least, most), &product| (least.min(product), most.max(product)));
            rounded(least, most)
                .with_if(either_minus_zero || has_zero && right_signed || right_has_zero && signed, MINUS_ZERO)
        }
        Arith::Binary(BinaryOp::Remainder) => {
            let most = (right_low.abs().max(right_high.abs()) - 1).max(0);
            Type::int(low.clamp(-most, 0), high.clamp(0, most))
                .with_if(signed, MINUS_ZERO)
                .with_if(right_has_zero, OTHER_NUMBER)
        }
        Arith::Quotient => Type::int(low.min(0) / right_low.max(1), high.max(0) / right_low.max(1)),
        Arith::Negate => Type::int(-high, -low).with_if(has_zero, MINUS_ZERO),
        Arith::Abs => Type::int(if has_zero { 0 } else { low.abs().min(high.abs()) }, low.abs().max(high.abs())),
        Arith::Floor | Arith::Ceil | Arith::Trunc | Arith::Round => left,
        Arith::Min => Type::int(low.min(right_low), high.min(right_high)).with_if(either_minus_zero, MINUS_ZERO),
        Arith::Max => Type::int(low.max(right_low), high.max(right_high)).with_if(either_minus_zero, MINUS_ZERO),
        Arith::Binary(_) | Arith::Sqrt | Arith::Fround | Arith::Imul | Arith::Clz32 | Arith::Math(_) => Type::NUMBER,
    }
}

/// The doubles nearest to the integers within these bounds.
fn rounded(low: i128, high: i128) -> Type {
    let clamp = |bound: i128| bound.clamp((-MAX_INT).into(), MAX_INT.into()) as i64;
    Type::int(clamp(low), clamp(high))
        .with_if(i128::from(clamp(low)) != low || i128::from(clamp(high)) != high, OTHER_NUMBER)
}

/// The greatest value, if all are 32-bit integers that are not negative.
fn natural_bound(operand: Type) -> Option<i64> {
    (operand.is_int32() && operand.low >= 0).then_some(operand.high)
}

fn shift_counts(count: Type) -> (i64, i64) {
    if count.is(INT) && count.low >= 0 && count.high < 32 { (count.low, count.high) } else { (0, 31) }
}

/// The result of comparing two numbers.
pub fn comparison(compare: CompareOp, left: Type, right: Type) -> Type {
    debug_assert!(left.is(NUMBER) && right.is(NUMBER));
    if !left.is(INTEGRAL) || !right.is(INTEGRAL) {
        return Type::BOOLEAN;
    }
    let ((low, high), (right_low, right_high)) = (left.integral_bounds(), right.integral_bounds());
    match compare {
        CompareOp::Less => Type::boolean(low < right_high, high >= right_low),
        CompareOp::LessEqual => Type::boolean(low <= right_high, high > right_low),
        CompareOp::Greater => Type::boolean(high > right_low, low <= right_high),
        CompareOp::GreaterEqual => Type::boolean(high >= right_low, low < right_high),
        CompareOp::StrictEqual | CompareOp::LooseEqual => {
            Type::boolean(low <= right_high && right_low <= high, low != right_high || right_low != high)
        }
    }
}

#[cfg(test)]
mod tests {
    use chad_ir::Constant;

    use super::*;

    /// Every result of the real operation must lie in the predicted type, for exact operands and for joined ones.
    #[test]
    fn predictions_hold_at_the_edges() {
        let limit = MAX_INT as f64;
        let samples =
            [0.0, -0.0, 1.0, -1.0, 2.0, -7.0, 0.5, 2147483647.0, -2147483648.0, limit, -limit, limit - 1.0, f64::NAN];
        let type_of = |number: f64| Type::of_constant(Constant::number(number));
        type Operation = fn(f64, f64) -> f64;
        let operations: [(Arith, Operation); 6] = [
            (Arith::Binary(BinaryOp::Add), |a, b| a + b),
            (Arith::Binary(BinaryOp::Subtract), |a, b| a - b),
            (Arith::Binary(BinaryOp::Multiply), |a, b| a * b),
            (Arith::Binary(BinaryOp::Remainder), |a, b| a % b),
            (Arith::Negate, |a, _| -a),
            (Arith::Abs, |a, _| a.abs()),
        ];
        for (arith, operation) in operations {
            for a in samples {
                for b in samples {
                    for other in samples {
                        for (left, right) in [
                            (type_of(a).join(type_of(other)), type_of(b)),
                            (type_of(a), type_of(b).join(type_of(other))),
                        ] {
                            let predicted = arithmetic(arith, left, right);
                            assert_eq!(
                                predicted.join(type_of(operation(a, b))),
                                predicted,
                                "{arith:?} {a} {b} beside {other}"
                            );
                        }
                    }
                }
            }
        }
    }
}
