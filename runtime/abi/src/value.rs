//! NaN-boxed values.
//!
//! A number is its own IEEE 754 bits, so an array of values is also an array of doubles. Everything else is a negative
//! quiet NaN that arithmetic never produces: a tag in the top 16 bits and a payload in the low 48.

pub const TAG_SHIFT: u32 = 48;
pub const PAYLOAD_MASK: u64 = (1 << TAG_SHIFT) - 1;

/// Every value below this is a number. x86's default NaN, `0xFFF8 << 48`, is one.
pub const TAG_SPECIAL: u64 = 0xFFF9 << TAG_SHIFT;
/// A cell that programs never see: a scope, a coroutine frame, an iterator record. It is the lowest tag of a cell.
pub const TAG_INTERNAL: u64 = 0xFFFB << TAG_SHIFT;
pub const TAG_SYMBOL: u64 = 0xFFFC << TAG_SHIFT;
pub const TAG_BIGINT: u64 = 0xFFFD << TAG_SHIFT;
pub const TAG_STRING: u64 = 0xFFFE << TAG_SHIFT;
/// The highest tag, so that one comparison tests for an object.
pub const TAG_OBJECT: u64 = 0xFFFF << TAG_SHIFT;

pub const UNDEFINED: u64 = TAG_SPECIAL;
/// Differs from [`UNDEFINED`] in the lowest bit only.
pub const NULL: u64 = TAG_SPECIAL | 1;
pub const FALSE: u64 = TAG_SPECIAL | 2;
/// Differs from [`FALSE`] in the lowest bit only.
pub const TRUE: u64 = TAG_SPECIAL | 3;
/// A missing array element, a variable before its declaration has run, or the end of an iteration.
pub const HOLE: u64 = TAG_SPECIAL | 4;
/// What a function returns when it has thrown. The thrown value is in `State::exception`.
pub const EXCEPTION: u64 = TAG_SPECIAL | 5;

/// What a NaN from raw bytes or from C becomes before it is boxed, since its payload could forge a pointer.
pub const CANONICAL_NAN: u64 = 0x7FF8 << TAG_SHIFT;

/// A boxed value as the layouts and signatures of this crate hold it.
pub type RawValue = u64;
