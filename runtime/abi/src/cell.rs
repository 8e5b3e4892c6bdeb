//! Layouts of the cells that generated code reads, writes or allocates itself.
//!
//! Generated code initialises every word of a cell, the padding up to [`GRANULE`] included, before the next
//! allocation, so the collector may scan a cell to its end.

use crate::program::{FunctionInfo, NativeCode};
use crate::value::RawValue;

/// Heap cells are sized and aligned to this. Static cells are aligned to 8.
pub const GRANULE: usize = 16;
/// Each multiple of [`GRANULE`] up to this size has a bump region in `State::regions`.
pub const MAX_INLINE_ALLOCATION: usize = 256;
/// The most slots that an object keeps inside its own cell.
pub const MAX_INLINE_SLOTS: usize = (MAX_INLINE_ALLOCATION - size_of::<Object>()) / 8;

/// The first word of every cell.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Header {
    /// One of [`kind`].
    pub kind: u8,
    /// Bits of [`gc`]. Zero in a new cell.
    pub gc: u8,
    /// For a string, bits of [`string_flags`]. For an ordinary object, the number of its inline slots.
    pub flags: u16,
    /// For an object, the id of its shape, which is never zero. A shape fixes the kind, the prototype, the number of
    /// inline slots, whether the object is extensible, and the keys with their attributes and places.
    pub shape: u32,
}

/// A header as one little-endian word.
pub const fn header_word(kind: u8, gc: u8, flags: u16, shape: u32) -> u64 {
    kind as u64 | (gc as u64) << 8 | (flags as u64) << 16 | (shape as u64) << 32
}

pub mod gc {
    /// The cell is old and not in the remembered set: a store of a cell into it must call `cs_remember`.
    pub const NEEDS_BARRIER: u8 = 1;
    /// The cell is data of the executable, and the collector leaves it alone.
    pub const STATIC: u8 = 2;
}

/// The kinds that generated code knows.
pub mod kind {
    pub const STRING: u8 = 1;
    pub const SYMBOL: u8 = 2;
    pub const SCOPE: u8 = 3;
    pub const COROUTINE: u8 = 4;
    pub const OBJECT: u8 = 5;
    /// An array whose elements all lie in its dense storage. A sparse array has a kind of the runtime's own.
    pub const ARRAY: u8 = 6;
    /// Any callable object but a proxy.
    pub const FUNCTION: u8 = 7;
    /// The first of the typed arrays, which follow in the order of [`super::Element`].
    pub const FIRST_TYPED_ARRAY: u8 = 8;
    /// The runtime numbers its other kinds from here.
    pub const FIRST_PRIVATE: u8 = 24;
}

/// Shapes with fixed ids. The runtime makes each when it is first looked up.
pub mod shape {
    /// An extensible dense array with `Array.prototype`, a writable `length` and no other named property.
    pub const ARRAY: u32 = 1;
    /// The first of the typed arrays that have their built-in prototype and no named property, by `Element`.
    pub const FIRST_TYPED_ARRAY: u32 = 2;
    /// No object has it. Read caches keep the methods of strings under it.
    pub const STRING: u32 = 15;
    /// The first of the new closures, by `FunctionKind`. Their `length`, `name` and `prototype` are made on demand.
    pub const FIRST_FUNCTION: u32 = 16;
    /// The runtime numbers its other shapes from here.
    pub const FIRST_DYNAMIC: u32 = 32;
}

/// The element type of a typed array.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Int8,
    Uint8,
    Uint8Clamped,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Float32,
    Float64,
    Float16,
    BigInt64,
    BigUint64,
}

impl Element {
    pub const ALL: [Self; 12] = [
        Self::Int8,
        Self::Uint8,
        Self::Uint8Clamped,
        Self::Int16,
        Self::Uint16,
        Self::Int32,
        Self::Uint32,
        Self::Float32,
        Self::Float64,
        Self::Float16,
        Self::BigInt64,
        Self::BigUint64,
    ];

    pub const fn size(self) -> usize {
        match self {
            Self::Int8 | Self::Uint8 | Self::Uint8Clamped => 1,
            Self::Int16 | Self::Uint16 | Self::Float16 => 2,
            Self::Int32 | Self::Uint32 | Self::Float32 => 4,
            Self::Float64 | Self::BigInt64 | Self::BigUint64 => 8,
        }
    }

    pub const fn constructor_name(self) -> &'static str {
        match self {
            Self::Int8 => "Int8Array",
            Self::Uint8 => "Uint8Array",
            Self::Uint8Clamped => "Uint8ClampedArray",
            Self::Int16 => "Int16Array",
            Self::Uint16 => "Uint16Array",
            Self::Int32 => "Int32Array",
            Self::Uint32 => "Uint32Array",
            Self::Float32 => "Float32Array",
            Self::Float64 => "Float64Array",
            Self::Float16 => "Float16Array",
            Self::BigInt64 => "BigInt64Array",
            Self::BigUint64 => "BigUint64Array",
        }
    }

    pub fn from_constructor_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|element| element.constructor_name() == name)
    }
}

/// The start of every object. In an ordinary one, the inline slots follow, in the order the keys were added.
#[repr(C)]
pub struct Object {
    pub header: Header,
    /// The runtime's storage for whatever does not fit inline. Null in a new object.
    pub overflow: *mut u8,
}

#[repr(C)]
pub struct Array {
    pub object: Object,
    /// Points into a cell: just past this struct for a literal, otherwise anywhere in a cell of the runtime's. The
    /// array, not that cell, takes the write barrier. Only the first `length` values are read, by anyone.
    pub elements: *mut RawValue,
    /// At most `capacity`.
    pub length: u32,
    pub capacity: u32,
}

/// The start of a typed array. The runtime keeps both fields true when the buffer is detached or resized.
#[repr(C)]
pub struct TypedArray {
    pub object: Object,
    pub data: *mut u8,
    /// In elements, and below 2^32.
    pub length: usize,
}

#[repr(C)]
pub struct Function {
    pub object: Object,
    pub code: NativeCode,
    pub info: *const FunctionInfo,
    /// What the closure captured. A native function may keep any value here.
    pub scope: RawValue,
    /// The header word of the empty ordinary object that `new` makes from this function's `prototype`, or zero
    /// while the runtime has not made one, and again once `prototype` changes.
    pub instance_header: u64,
}

/// A getter and a setter, which never change. The collector takes it for a scope.
#[repr(C)]
pub struct Accessors {
    pub header: Header,
    pub get: RawValue,
    pub set: RawValue,
}

/// Captured variables. The values follow the header.
#[repr(C)]
pub struct Scope {
    pub header: Header,
}

/// The frame of a generator or an async function. The saved values follow.
#[repr(C)]
pub struct Coroutine {
    pub header: Header,
    /// Runs to the next suspension or the end, with the frame as an internal value, a `Resume` mode and the value
    /// sent. It returns what was awaited, yielded or returned, or `EXCEPTION`, which also ends the coroutine. It
    /// takes the frame's write barrier itself, and checks the stack.
    pub resume: extern "C" fn(frame: RawValue, mode: u32, sent: RawValue) -> RawValue,
    /// Where to go on. Only generated code reads it.
    pub state: u32,
    /// A [`Pause`], set by `resume` before it returns a value.
    pub pause: u32,
    /// For the runtime: the promise or the generator object. Starts as `undefined`.
    pub owner: RawValue,
}

/// Why a coroutine handed back control.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pause {
    Return,
    Await,
    Yield,
    /// `yield*` in a sync generator: the value is the inner iterator's result object, to be passed on as it is.
    YieldResult,
}

/// How a coroutine is resumed. The first resumption is always `Next`.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    Next,
    Throw,
    Return,
}

pub mod string_flags {
    /// The code units are UTF-16, not Latin-1. Wide strings may hold only Latin-1 text, unless they are atoms.
    pub const WIDE: u16 = 1;
    /// The string is interned: two atoms are equal only if they are the same cell. Every static string is one.
    pub const ATOM: u16 = 2;
}

/// The longest string, in code units: V8's limit.
pub const MAX_STRING_LENGTH: u32 = (1 << 29) - 24;

/// The start of every string. In a static string the code units follow.
#[repr(C)]
pub struct String {
    pub header: Header,
    pub length: u32,
    /// [`hash_units`] of the text, or zero until it is needed.
    pub hash: u32,
    /// The code units, or null in a rope that has not been flattened.
    pub data: *const u8,
}

/// The hash of a string's code units, whatever their width. Never zero.
#[inline]
pub fn hash_units<Unit: Copy + Into<u16>>(units: &[Unit]) -> u32 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let pack = |group: &[Unit]| group.iter().fold(0, |word: u64, &unit| word << 16 | u64::from(unit.into()));
    let (groups, rest) = units.as_chunks::<4>();
    let hash = groups.iter().fold(units.len() as u64, |hash, group| mix(hash, pack(group)));
    let hash = mix(hash, pack(rest));
    ((mix(hash, hash >> 32) >> 32) as u32).max(1)
}

/// In a symbol's `Header::flags`: it is a `#private` name. Such a key is never inherited, listed or seen by a proxy;
/// it can be defined on a frozen object; and reading or assigning it where it is missing, or defining it twice, throws.
pub const SYMBOL_PRIVATE: u16 = 1;

#[repr(C)]
pub struct Symbol {
    pub header: Header,
    /// Null for none.
    pub description: *const String,
}
