//! Calls of C functions, and access to C's memory.

use crate::ids::StrId;

/// A type on C's side, and with it the values that a program may pass for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CType {
    /// A number. One of 64 bits also takes a BigInt.
    Integer {
        bits: u8,
        signed: bool,
    },
    /// An `int64_t` that comes back as a BigInt.
    BigInt,
    Float,
    Double,
    Bool,
    /// A `char *`. A result may be `null` either way.
    String {
        nullable: bool,
    },
    /// `null`, a number where its signed value is within ±2^53, and otherwise a BigInt. It also takes a string or bytes.
    Pointer,
    /// Only as a result.
    Void,
    /// A boxed value, for the runtime's own functions. As a result it may be `EXCEPTION`.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ordering {
    Plain,
    Volatile,
    /// Sequentially consistent.
    Atomic,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ForeignAction {
    Call {
        symbol: String,
        /// How many parameters come before the `...`, if C's declaration has one.
        fixed_params: Option<usize>,
        /// It may write to standard output, so what the program has written must go first.
        may_print: bool,
    },
    /// `pointer, offset`, where the offset may be `undefined`.
    Load(Ordering),
    /// `pointer, value, offset`, likewise.
    Store(Ordering),
    /// `pointer, offset`. Yields their sum.
    Offset,
}

/// What an `Op::Foreign` does. It converts each argument first, and throws a `TypeError` for one of the wrong type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Foreign {
    pub action: ForeignAction,
    /// Each with the name that errors give it.
    pub params: Vec<(StrId, CType)>,
    pub result: CType,
}
