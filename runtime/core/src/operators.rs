//! Arithmetic, comparison and equality on any values.

use std::cmp::Ordering;

use crate::number::{self, to_uint32};
use crate::{BigInt, Hint, JsResult, JsString, Unpacked, Value, bigint, type_error};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

impl Operator {
    #[inline(always)]
    fn on_numbers(self, left: f64, right: f64) -> f64 {
        let signed = |number: f64| to_uint32(number).cast_signed();
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Remainder => number::remainder(left, right),
            Self::Power => number::power(left, right),
            Self::BitAnd => (signed(left) & signed(right)).into(),
            Self::BitOr => (signed(left) | signed(right)).into(),
            Self::BitXor => (signed(left) ^ signed(right)).into(),
            Self::ShiftLeft => signed(left).wrapping_shl(to_uint32(right)).into(),
            Self::ShiftRight => signed(left).wrapping_shr(to_uint32(right)).into(),
            Self::ShiftRightUnsigned => to_uint32(left).wrapping_shr(to_uint32(right)).into(),
        }
    }

    /// Converts both sides to numerics, so [`Operator::Add`] does not join strings: see [`Value::plus`].
    #[inline(always)]
    pub fn apply(self, left: Value, right: Value) -> JsResult {
        let numbers = left.as_number().zip(right.as_number());
        let numerics = match numbers {
            Some(numbers) => Ok(numbers),
            None => self.convert(left, right)?,
        };
        Ok(numerics.map_or_else(Value::from, |(left, right)| self.on_numbers(left, right).into()))
    }

    /// Both sides as numbers, or else the result for BigInts. Each caller then links only its own arithmetic.
    #[inline(never)]
    fn convert(self, left: Value, right: Value) -> JsResult<Result<(f64, f64), BigInt>> {
        match (left.to_numeric()?.unpack(), right.to_numeric()?.unpack()) {
            (Unpacked::Number(left), Unpacked::Number(right)) => Ok(Ok((left, right))),
            (Unpacked::BigInt(_), Unpacked::BigInt(_)) if self == Self::ShiftRightUnsigned => {
                Err(type_error!("BigInts have no unsigned right shift, use >> instead"))
            }
            (Unpacked::BigInt(left), Unpacked::BigInt(right)) => {
                (bigint::operations().binary)(self, left, right).map(Err)
            }
            _ => Err(type_error!("Cannot mix BigInt and other types, use explicit conversions")),
        }
    }
}

impl Value {
    /// `+`.
    #[inline(always)]
    pub fn plus(self, right: Self) -> JsResult {
        match (self.as_string(), right.as_string()) {
            (Some(left), Some(right)) => left.concat(right).map(Self::from),
            _ => self.plus_slow(right),
        }
    }

    #[inline(never)]
    fn plus_slow(self, right: Self) -> JsResult {
        if (self.is_string() || right.is_string())
            && let Some(joined) = JsString::join_short(&[self, right])
        {
            return Ok(joined.into());
        }
        let (left, right) = (self.to_primitive(Hint::Default)?, right.to_primitive(Hint::Default)?);
        if left.is_string() || right.is_string() {
            return left.to_js_string()?.concat(right.to_js_string()?).map(Self::from);
        }
        Operator::Add.apply(left, right)
    }

    /// Unary `-`.
    pub fn negate(self) -> JsResult {
        let numeric = self.to_numeric()?;
        Ok(numeric.as_bigint().map_or_else(|| (-f64::from_bits(numeric.to_bits())).into(), |big| big.negated().into()))
    }

    /// Applies an operator to this and a small integer of the same numeric type.
    #[inline(always)]
    pub(crate) fn with_integer(self, operator: Operator, integer: i32) -> JsResult {
        let numeric = self.to_numeric()?;
        operator
            .apply(numeric, if numeric.is_bigint() { BigInt::from_i64(integer.into()).into() } else { integer.into() })
    }

    /// The order that `<` and its kin go by, converting this side first. `None` if either is not a number.
    pub fn compare(self, right: Self) -> JsResult<Option<Ordering>> {
        if let Some((left, right)) = self.as_string().zip(right.as_string()) {
            return Ok(Some(left.cmp(&right)));
        }
        let (left, right) = (self.to_primitive(Hint::Number)?, right.to_primitive(Hint::Number)?);
        let against_text =
            |big: BigInt, text: JsString| (bigint::operations().parse)(text).map(|other| big.cmp(&other));
        Ok(match (left.unpack(), right.unpack()) {
            (Unpacked::String(left), Unpacked::String(right)) => Some(left.cmp(&right)),
            (Unpacked::BigInt(left), Unpacked::BigInt(right)) => Some(left.cmp(&right)),
            (Unpacked::BigInt(left), Unpacked::String(right)) => against_text(left, right),
            (Unpacked::String(left), Unpacked::BigInt(right)) => against_text(right, left).map(Ordering::reverse),
            (Unpacked::BigInt(left), _) => left.compare_number(right.to_number()?),
            (_, Unpacked::BigInt(right)) => right.compare_number(left.to_number()?).map(Ordering::reverse),
            _ => left.to_number()?.partial_cmp(&right.to_number()?),
        })
    }

    /// `===`.
    #[inline]
    pub fn strict_equals(self, other: Self) -> bool {
        match self.as_number() {
            // Every other value is a NaN.
            Some(number) => number == f64::from_bits(other.to_bits()),
            None => self == other || self.has_equal_content(other),
        }
    }

    #[inline]
    fn has_equal_content(self, other: Self) -> bool {
        match (self.as_string(), other.as_string()) {
            (Some(left), Some(right)) => left == right,
            _ => self.is_bigint() && self.as_bigint() == other.as_bigint(),
        }
    }

    /// `Object.is`.
    #[inline]
    pub fn same_value(self, other: Self) -> bool {
        self == other || self.is_nan() && other.is_nan() || self.has_equal_content(other)
    }

    #[inline]
    pub fn same_value_zero(self, other: Self) -> bool {
        self.strict_equals(other) || self.is_nan() && other.is_nan()
    }

    #[inline]
    pub fn is_nan(self) -> bool {
        self.as_number().is_some_and(f64::is_nan)
    }

    /// `==`.
    pub fn loose_equals(self, other: Self) -> JsResult<bool> {
        if self.is_nullish() || other.is_nullish() {
            return Ok(self.is_nullish() && other.is_nullish());
        }
        if self.is_object() != other.is_object() {
            return self.to_primitive(Hint::Default)?.loose_equals(other.to_primitive(Hint::Default)?);
        }
        if self.is_object() || self.is_symbol() || other.is_symbol() || self.is_string() && other.is_string() {
            return Ok(self.strict_equals(other));
        }
        Ok(self.compare(other)? == Some(Ordering::Equal))
    }
}
