//! Sets of values.

use chad_ir::{Constant, FuncId, Repr, Test};

/// Up to here, every integer is a double.
pub const MAX_INT: i64 = 1 << 53;

/// Kinds of value, as bits.
pub mod kinds {
    pub const UNDEFINED: u16 = 1;
    pub const NULL: u16 = 1 << 1;
    pub const FALSE: u16 = 1 << 2;
    pub const TRUE: u16 = 1 << 3;
    /// Integers in the type's range. -0 is not one.
    pub const INT: u16 = 1 << 4;
    pub const MINUS_ZERO: u16 = 1 << 5;
    /// Fractions, NaN, and whatever lies beyond `MAX_INT`.
    pub const OTHER_NUMBER: u16 = 1 << 6;
    pub const STRING: u16 = 1 << 7;
    pub const SYMBOL: u16 = 1 << 8;
    pub const BIGINT: u16 = 1 << 9;
    /// Real arrays, and no proxies for them.
    pub const ARRAY: u16 = 1 << 10;
    /// Callable objects, proxies included.
    pub const FUNCTION: u16 = 1 << 11;
    pub const OTHER_OBJECT: u16 = 1 << 12;
    pub const HOLE: u16 = 1 << 13;
    pub const INTERNAL: u16 = 1 << 14;

    pub const NULLISH: u16 = UNDEFINED | NULL;
    pub const BOOLEAN: u16 = FALSE | TRUE;
    pub const INTEGRAL: u16 = INT | MINUS_ZERO;
    pub const NUMBER: u16 = INTEGRAL | OTHER_NUMBER;
    pub const OBJECT: u16 = ARRAY | FUNCTION | OTHER_OBJECT;
    pub const CELL: u16 = STRING | SYMBOL | BIGINT | OBJECT | INTERNAL;
    /// Whatever a program can see.
    pub const ANY: u16 = HOLE - 1;
}

use kinds::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub kinds: u16,
    /// The least and the greatest integer. Both are zero without `INT`.
    pub low: i64,
    pub high: i64,
    /// Set only if every function in the type is a closure of this one.
    pub closure: Option<FuncId>,
}

impl Type {
    pub const NEVER: Self = Self::of(0);
    pub const ANY: Self = Self::of(ANY);
    pub const UNDEFINED: Self = Self::of(UNDEFINED);
    pub const BOOLEAN: Self = Self::of(BOOLEAN);
    pub const NUMBER: Self = Self::of(NUMBER);
    pub const STRING: Self = Self::of(STRING);
    pub const INT32: Self = Self::int(i32::MIN as i64, i32::MAX as i64);
    pub const INT48: Self = Self::int(-(1 << 47), (1 << 47) - 1);
    pub const UINT32: Self = Self::int(0, u32::MAX as i64);

    /// All the values of these kinds.
    pub const fn of(kinds: u16) -> Self {
        let reach = if kinds & INT == 0 { 0 } else { MAX_INT };
        Self { kinds, low: -reach, high: reach, closure: None }
    }

    pub const fn int(low: i64, high: i64) -> Self {
        if low > high { Self::NEVER } else { Self { kinds: INT, low, high, closure: None } }
    }

    pub fn closure(id: FuncId) -> Self {
        Self { closure: Some(id), ..Self::of(FUNCTION) }
    }

    pub fn boolean(may_be_true: bool, may_be_false: bool) -> Self {
        Self::of(if may_be_true { TRUE } else { 0 } | if may_be_false { FALSE } else { 0 })
    }

    pub fn of_constant(constant: Constant) -> Self {
        match constant {
            Constant::Undefined => Self::UNDEFINED,
            Constant::Null => Self::of(NULL),
            Constant::Boolean(holds) => Self::boolean(holds, !holds),
            Constant::Hole => Self::of(HOLE),
            Constant::String(_) => Self::STRING,
            Constant::Private(_) => Self::of(SYMBOL),
            Constant::Number(bits) => {
                let number = f64::from_bits(bits);
                if bits == (-0.0f64).to_bits() {
                    Self::of(MINUS_ZERO)
                } else if number.fract() == 0.0 && number.abs() <= MAX_INT as f64 {
                    Self::int(number as i64, number as i64)
                } else {
                    Self::of(OTHER_NUMBER)
                }
            }
        }
    }

    /// Its one value, if it has only one.
    pub fn as_constant(self) -> Option<Constant> {
        match self.kinds {
            UNDEFINED => Some(Constant::Undefined),
            NULL => Some(Constant::Null),
            FALSE | TRUE => Some(Constant::Boolean(self.kinds == TRUE)),
            HOLE => Some(Constant::Hole),
            INT if self.low == self.high => Some(Constant::number(self.low as f64)),
            _ => None,
        }
    }

    pub fn is_never(self) -> bool {
        self.kinds == 0
    }

    /// Whether all its values are of these kinds.
    pub fn is(self, kinds: u16) -> bool {
        self.kinds & !kinds == 0
    }

    pub fn may_be(self, kinds: u16) -> bool {
        self.kinds & kinds != 0
    }

    pub fn is_int32(self) -> bool {
        self.is(INT) && self.low >= Self::INT32.low && self.high <= Self::INT32.high
    }

    pub fn only(self, kinds: u16) -> Self {
        let kinds = self.kinds & kinds;
        let (low, high) = if kinds & INT == 0 { (0, 0) } else { (self.low, self.high) };
        Self { kinds, low, high, closure: self.closure.filter(|_| kinds & FUNCTION != 0) }
    }

    pub fn without(self, kinds: u16) -> Self {
        self.only(!kinds)
    }

    /// Adds all the values of these kinds if the condition holds.
    pub fn with_if(self, condition: bool, kinds: u16) -> Self {
        if condition { self.join(Self::of(kinds)) } else { self }
    }

    /// Drops the integers outside these bounds.
    pub fn bounded(self, low: i64, high: i64) -> Self {
        let (low, high) = (self.low.max(low), self.high.min(high));
        if !self.may_be(INT) || low > high { self.without(INT) } else { Self { low, high, ..self } }
    }

    pub fn join(self, other: Self) -> Self {
        let (low, high) = match (self.may_be(INT), other.may_be(INT)) {
            (true, true) => (self.low.min(other.low), self.high.max(other.high)),
            (true, false) => (self.low, self.high),
            (false, _) => (other.low, other.high),
        };
        let closure = match (self.may_be(FUNCTION), other.may_be(FUNCTION)) {
            (true, true) => self.closure.filter(|_| self.closure == other.closure),
            (true, false) => self.closure,
            (false, _) => other.closure,
        };
        Self { kinds: self.kinds | other.kinds, low, high, closure }
    }

    /// Joins, and moves each bound that grew out to a round one, so that a cycle of growth soon ends.
    pub fn widen(self, other: Self) -> Self {
        const LOWS: [i64; 4] = [0, -1, i32::MIN as i64, -MAX_INT];
        const HIGHS: [i64; 5] = [0, i32::MAX as i64, u32::MAX as i64, 1 << 40, MAX_INT];
        let mut joined = self.join(other);
        if self.may_be(INT) && joined.low < self.low {
            joined.low = LOWS.into_iter().find(|&low| low <= joined.low).unwrap_or(-MAX_INT);
        }
        if self.may_be(INT) && joined.high > self.high {
            joined.high = HIGHS.into_iter().find(|&high| high >= joined.high).unwrap_or(MAX_INT);
        }
        joined
    }

    /// The bounds of its integers, with -0 counted as zero.
    pub fn integral_bounds(self) -> (i64, i64) {
        let merged = if self.may_be(MINUS_ZERO) { self.join(Self::int(0, 0)) } else { self };
        (merged.low, merged.high)
    }

    /// The part of it for which a test gives this outcome.
    pub fn tested(self, test: Test, outcome: bool) -> Self {
        let kinds = match test {
            Test::Undefined => UNDEFINED,
            Test::Nullish => NULLISH,
            Test::Hole => HOLE,
            Test::Object => OBJECT,
            Test::Callable => FUNCTION,
            Test::TypeOfObject => NULL | ARRAY | OTHER_OBJECT,
            Test::Number => NUMBER,
            Test::String => STRING,
            Test::Boolean => BOOLEAN,
            Test::Symbol => SYMBOL,
            Test::BigInt => BIGINT,
        };
        if outcome { self.only(kinds) } else { self.without(kinds) }
    }

    /// The part of it that is truthy, or falsy.
    pub fn with_truth(self, truthy: bool) -> Self {
        if truthy {
            self.without(NULLISH | FALSE | MINUS_ZERO).except(0)
        } else {
            self.without(TRUE | SYMBOL | OBJECT).bounded(0, 0)
        }
    }

    /// Drops one integer, which a range can show only at its ends.
    pub fn except(self, integer: i64) -> Self {
        self.bounded(self.low + i64::from(self.low == integer), self.high - i64::from(self.high == integer))
    }

    pub fn repr(self) -> Repr {
        if self.is_never() {
            Repr::Boxed
        } else if self.is(INT) {
            Repr::Int
        } else if self.is(NUMBER) {
            Repr::Float
        } else if self.is(BOOLEAN) {
            Repr::Bool
        } else {
            Repr::Boxed
        }
    }
}

/// A type that several places flow into. It is exact at first, and widens once it has grown a few times.
#[derive(Clone, Copy)]
pub struct Growing {
    pub current: Type,
    growths: u8,
}

impl Growing {
    pub const EMPTY: Self = Self { current: Type::NEVER, growths: 0 };

    /// Returns whether it grew.
    pub fn absorb(&mut self, incoming: Type, exact_growths: u8) -> bool {
        let joined = self.current.join(incoming);
        if joined == self.current {
            return false;
        }
        self.current = if self.growths < exact_growths { joined } else { self.current.widen(incoming) };
        self.growths = self.growths.saturating_add(1);
        true
    }
}
