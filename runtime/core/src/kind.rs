//! The kinds of cell: those that generated code knows, and the runtime's own.

pub use chad_abi::cell::kind::*;

pub const LAST_TYPED_ARRAY: u8 = FIRST_TYPED_ARRAY + chad_abi::cell::Element::ALL.len() as u8 - 1;

/// An array that keeps its elements as an ordinary object does: it has huge gaps, or attributes to honour.
pub const SPARSE_ARRAY: u8 = FIRST_PRIVATE;
pub const ERROR: u8 = FIRST_PRIVATE + 1;
pub const WRAPPER: u8 = FIRST_PRIVATE + 2;
pub const STRING_WRAPPER: u8 = FIRST_PRIVATE + 3;
/// An ordinary object with a Rust payload.
pub const HOST: u8 = FIRST_PRIVATE + 4;
/// An object with a Rust payload and internal methods of its own.
pub const EXOTIC: u8 = FIRST_PRIVATE + 5;

pub const BIGINT: u8 = FIRST_PRIVATE + 6;
/// Bytes, or the elements of an array, which the array traces.
pub const LEAF: u8 = FIRST_PRIVATE + 7;
/// An object's overflow slots.
pub const SLOTS: u8 = FIRST_PRIVATE + 8;
pub const DICTIONARY: u8 = FIRST_PRIVATE + 9;

#[inline(always)]
pub const fn is_typed_array(kind: u8) -> bool {
    matches!(kind, FIRST_TYPED_ARRAY..=LAST_TYPED_ARRAY)
}
