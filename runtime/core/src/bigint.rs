//! The cell of a BigInt. Its arithmetic is another crate's, so that only programs that make a BigInt link it.

use std::cmp::Ordering;

use chad_abi::cell::Header;

use crate::builtin::Owner;
use crate::raw::{Local, Ptr, header};
use crate::{JsResult, JsString, Operator, fatal, heap, kind, owners};

/// A sign and a magnitude. `Header::flags` is one if it is negative, and `Header::shape` counts the digits that follow.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct BigInt(pub(crate) Ptr<Header>);

/// What the core needs done with BigInts.
pub struct BigIntOperations {
    /// Any operator but [`Operator::ShiftRightUnsigned`].
    pub binary: fn(Operator, BigInt, BigInt) -> JsResult<BigInt>,
    /// In decimal.
    pub to_string: fn(BigInt) -> JsResult<JsString>,
    /// StringToBigInt.
    pub parse: fn(JsString) -> Option<BigInt>,
}

static INSTALLED: Local<Option<(&BigIntOperations, &Owner)>> = Local::new(None);

fn installed() -> (&'static BigIntOperations, &'static Owner) {
    INSTALLED.get().unwrap_or_else(|| fatal("a BigInt was made before its operations were installed"))
}

pub(crate) fn operations() -> &'static BigIntOperations {
    installed().0
}

pub(crate) fn prototype() -> &'static Owner {
    installed().1
}

impl BigInt {
    /// Whatever gives the program a BigInt, or a typed array of them, calls this first.
    #[inline]
    pub fn install(operations: &'static BigIntOperations) {
        // Where only one value is ever stored, LLVM makes each reader refer to it, and so links it into every program.
        *INSTALLED.get() = std::hint::black_box(Some((operations, &owners::BIGINT_PROTOTYPE)));
    }

    /// The digits come with the least significant first.
    #[inline]
    pub fn new(negative: bool, digits: &[u64]) -> Self {
        let digits = &digits[..digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1)];
        let cell = heap::allocate::<Header>(size_of::<Header>() + size_of_val(digits));
        cell.write(header(kind::BIGINT, u16::from(negative && !digits.is_empty()), digits.len() as u32));
        cell.trailing_mut(digits.len()).copy_from_slice(digits);
        Self(cell)
    }

    pub fn from_i64(integer: i64) -> Self {
        Self::new(integer < 0, &[integer.unsigned_abs()])
    }

    pub fn from_u64(integer: u64) -> Self {
        Self::new(false, &[integer])
    }

    /// The last is never zero.
    #[inline]
    pub fn digits(&self) -> &[u64] {
        self.0.trailing(self.0.shape as usize)
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.0.flags != 0
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.0.shape == 0
    }

    pub fn negated(self) -> Self {
        Self::new(!self.is_negative(), self.digits())
    }

    /// The value modulo 2^64.
    pub fn wrap_to_u64(self) -> u64 {
        let low = self.digits().first().copied().unwrap_or(0);
        if self.is_negative() { low.wrapping_neg() } else { low }
    }

    /// Equal for equal values.
    pub fn hash(self) -> u32 {
        let mix = |hash: u64, &digit: &u64| (hash.rotate_left(26) ^ digit).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (self.digits().iter().fold(self.is_negative().into(), mix) >> 32) as u32
    }

    /// The exact order. `None` against NaN.
    pub fn compare_number(self, number: f64) -> Option<Ordering> {
        if !number.is_finite() {
            return 0.0.partial_cmp(&number);
        }
        let (whole, magnitude) = (number.trunc(), number.trunc().abs());
        let mut digits = [0; 17];
        if magnitude < u64::MAX as f64 {
            digits[0] = magnitude as u64;
        } else {
            let shift = (magnitude.to_bits() >> 52) as usize - 1075;
            let wide = u128::from(magnitude.to_bits() & ((1 << 52) - 1) | 1 << 52) << (shift % 64);
            (digits[shift / 64], digits[shift / 64 + 1]) = (wide as u64, (wide >> 64) as u64);
        }
        Some(self.cmp(&Self::new(whole < 0.0, &digits)).then(whole.partial_cmp(&number)?))
    }
}

impl Ord for BigInt {
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (self.digits(), other.digits());
        let magnitude = || left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()));
        match (self.is_negative(), other.is_negative()) {
            (false, false) => magnitude(),
            (true, true) => magnitude().reverse(),
            (left, right) => right.cmp(&left),
        }
    }
}

impl PartialOrd for BigInt {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for BigInt {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for BigInt {}
