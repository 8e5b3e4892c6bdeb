//! Strings of Latin-1 or UTF-16 code units.
//!
//! A flat string has its units behind it. A slice points into another string, which it keeps alive. A rope has two
//! halves and no units until they are first needed, when it becomes a slice of a new flat string.

pub(crate) mod atom;
mod builder;
mod rope;
mod units;
mod utf8;

use std::cmp::Ordering;

use chad_abi::cell::string_flags::{ATOM, WIDE};
use chad_abi::cell::{self, MAX_STRING_LENGTH, hash_units};

pub use builder::StringBuilder;
pub use units::Units;

use crate::raw::{Ptr, header};
use crate::state::fatal;
use crate::{Throw, Tracer, heap, kind, range_error};

/// In `Header::flags`: the cell is a [`Slice`].
const SLICE: u16 = 4;
/// In `Header::flags`: the cell is a [`Rope`].
const ROPE: u16 = 8;
/// Below this many units, a copy is no larger than a slice or a rope would be.
const MIN_SHARED: usize = 25;

#[repr(C)]
struct Slice {
    string: cell::String,
    owner: JsString,
}

#[repr(C)]
struct Rope {
    string: cell::String,
    left: JsString,
    right: JsString,
}

/// A string. `==` and the order are those of the code units.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct JsString(pub(crate) Ptr<cell::String>);

#[inline(always)]
pub(crate) fn trace(string: Ptr<cell::String>, tracer: &mut Tracer) {
    if string.header.flags & ROPE != 0 {
        tracer.cell(string.cast::<Rope>().left.0);
        tracer.cell(string.cast::<Rope>().right.0);
    } else if string.header.flags & SLICE != 0 {
        tracer.cell(string.cast::<Slice>().owner.0);
    }
}

#[cold]
pub(crate) fn too_long() -> Throw {
    range_error!("Invalid string length")
}

impl JsString {
    /// The most code units. The constructors that cannot throw end the process beyond it.
    pub const MAX_LENGTH: usize = MAX_STRING_LENGTH as usize;

    /// A flat string whose units are still to be written.
    #[inline(always)]
    fn allocate(length: usize, wide: bool) -> Self {
        if length > Self::MAX_LENGTH {
            fatal("Invalid string length");
        }
        let string = heap::allocate::<cell::String>(size_of::<cell::String>() + (length << usize::from(wide)));
        let header = header(kind::STRING, if wide { WIDE } else { 0 }, 0);
        string.write(cell::String { header, length: length as u32, hash: 0, data: string.tail::<u8>().raw() });
        Self(string)
    }

    /// A new Latin-1 string, whose every unit `fill` must write.
    #[inline]
    pub fn build_latin1(length: usize, fill: impl FnOnce(&mut [u8])) -> Self {
        let string = Self::allocate(length, false);
        fill(string.0.trailing_mut(length));
        string
    }

    /// A new UTF-16 string, whose every unit `fill` must write.
    #[inline]
    pub fn build_wide(length: usize, fill: impl FnOnce(&mut [u16])) -> Self {
        let string = Self::allocate(length, true);
        fill(string.0.trailing_mut(length));
        string
    }

    #[inline]
    pub fn empty() -> Self {
        crate::string!("")
    }

    #[inline(never)]
    pub fn from_latin1(units: &[u8]) -> Self {
        match units {
            [] => Self::empty(),
            &[unit] => atom::single(unit),
            _ => Self::build_latin1(units.len(), |target| units::copy_bytes(target, units)),
        }
    }

    /// The result is Latin-1 where it can be.
    #[inline(never)]
    pub fn from_utf16(units: &[u16]) -> Self {
        match units {
            [] => Self::empty(),
            &[unit] => Self::from_unit(unit),
            _ if units::fits_latin1(units) => {
                Self::build_latin1(units.len(), |target| Units::Wide(units).copy_to_latin1(target))
            }
            _ => Self::build_wide(units.len(), |target| target.copy_from_slice(units)),
        }
    }

    #[inline]
    pub fn from_units(units: Units<'_>) -> Self {
        match units {
            Units::Latin1(units) => Self::from_latin1(units),
            Units::Wide(units) => Self::from_utf16(units),
        }
    }

    #[inline]
    pub fn from_unit(unit: u16) -> Self {
        match u8::try_from(unit) {
            Ok(unit) => atom::single(unit),
            Err(_) => Self::build_wide(1, |target| target[0] = unit),
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.length as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.length == 0
    }

    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.0.header.flags & WIDE != 0
    }

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        self.0.header.flags & ATOM != 0
    }

    /// The code units. They stay valid and in place while the slice is on the stack, whatever runs meanwhile.
    #[inline(always)]
    pub fn units(&self) -> Units<'_> {
        if self.0.data.is_null() {
            self.flatten();
        }
        self.flat_units()
    }

    #[inline(always)]
    fn flat_units<'a>(self) -> Units<'a> {
        let data = Ptr::of(self.0.data);
        if self.is_wide() {
            Units::Wide(data.cast::<u16>().slice(self.len()))
        } else {
            Units::Latin1(data.slice(self.len()))
        }
    }

    #[inline]
    pub fn unit_at(self, index: usize) -> Option<u16> {
        self.units().get(index)
    }

    /// The units from `start` up to `end`, both clamped. A long result shares this string's memory.
    pub fn slice(self, start: usize, end: usize) -> Self {
        let end = end.min(self.len());
        let start = start.min(end);
        if end - start == self.len() {
            return self;
        }
        let units = self.units().slice(start, end);
        if units.len() < MIN_SHARED {
            return Self::from_units(units);
        }
        let slice = heap::allocate::<Slice>(size_of::<Slice>());
        let owner = if self.0.header.flags & SLICE != 0 { self.0.cast::<Slice>().owner } else { self };
        let header = header(kind::STRING, self.0.header.flags & WIDE | SLICE, 0);
        let data = self.0.data.wrapping_add(start << usize::from(self.is_wide()));
        slice.write(Slice { string: cell::String { header, length: units.len() as u32, hash: 0, data }, owner });
        Self(slice.cast())
    }

    /// Equal for equal strings, and never zero.
    #[inline(always)]
    pub fn hash(self) -> u32 {
        if self.0.hash != 0 { self.0.hash } else { self.compute_hash() }
    }

    #[inline(never)]
    fn compute_hash(self) -> u32 {
        let hash = match self.units() {
            Units::Latin1(units) => hash_units(units),
            Units::Wide(units) => hash_units(units),
        };
        if self.0.header.gc & cell::gc::STATIC == 0 {
            self.0.edit().hash = hash;
        }
        hash
    }

    /// Whether the string is this ASCII text.
    pub fn is(self, ascii: &str) -> bool {
        self.len() == ascii.len() && self.units() == Units::Latin1(ascii.as_bytes())
    }

    #[inline(never)]
    fn has_same_units(self, other: Self) -> bool {
        let (left, right) = (self.0.hash, other.0.hash);
        (left == right || left == 0 || right == 0) && self.units() == other.units()
    }
}

impl PartialEq for JsString {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
            || self.len() == other.len() && !(self.is_atom() && other.is_atom()) && self.has_same_units(*other)
    }
}

impl Eq for JsString {}

impl Ord for JsString {
    fn cmp(&self, other: &Self) -> Ordering {
        self.units().compare(other.units())
    }
}

impl PartialOrd for JsString {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for JsString {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}
