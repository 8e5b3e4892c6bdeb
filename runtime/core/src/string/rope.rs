//! Joining strings.

use std::mem::MaybeUninit;

use chad_abi::cell::{self, string_flags::WIDE};

use super::units::copy_bytes;
use super::{JsString, MIN_SHARED, ROPE, Rope, SLICE, Slice, StringBuilder, too_long};
use crate::number::NumberText;
use crate::raw::{Local, Ptr, header};
use crate::{JsResult, Value, heap, kind};

/// The halves that `flatten` has still to copy, each with its offset.
static PENDING: Local<Vec<(JsString, usize)>> = Local::new(Vec::new());
/// A part of a template at least this long is joined as a rope, so that `s = `${s}x`` in a loop is not quadratic.
const MIN_UNCOPIED_PART: usize = 256;
const MAX_SHORT: usize = 128;

impl JsString {
    #[inline(never)]
    pub fn concat(self, right: Self) -> JsResult<Self> {
        if self.is_empty() || right.is_empty() {
            return Ok(if self.is_empty() { right } else { self });
        }
        let length = self.len() + right.len();
        let wide = self.is_wide() || right.is_wide();
        if length < MIN_SHARED {
            // No rope is this short, so both are flat.
            let joined = Self::allocate(length, wide);
            joined.write_at(0, self);
            joined.write_at(self.len(), right);
            return Ok(joined);
        }
        if length > Self::MAX_LENGTH {
            return Err(too_long());
        }
        let rope = heap::allocate::<Rope>(size_of::<Rope>());
        let header = header(kind::STRING, if wide { ROPE | WIDE } else { ROPE }, 0);
        let string = cell::String { header, length: length as u32, hash: 0, data: std::ptr::null() };
        rope.write(Rope { string, left: self, right });
        Ok(Self(rope.cast()))
    }

    /// Joins values as a template does.
    #[inline]
    pub fn join(parts: &[Value]) -> JsResult<Self> {
        Self::join_short(parts).map_or_else(|| Self::join_any(parts), Ok)
    }

    /// Joins numbers and flat Latin-1 strings on the stack, if that is all there is and the result is short.
    pub(crate) fn join_short(parts: &[Value]) -> Option<Self> {
        let mut buffer = MaybeUninit::<[u8; MAX_SHORT]>::uninit();
        let buffer = Ptr::of(buffer.as_mut_ptr()).cast::<u8>();
        let (mut number_text, mut length) = (NumberText::new(), 0);
        for part in parts {
            let units = match part.as_string() {
                Some(string) if string.is_wide() || string.0.data.is_null() => return None,
                Some(string) => Ptr::of(string.0.data).slice(string.len()),
                None => number_text.format(part.as_number()?).as_bytes(),
            };
            if units.len() > MAX_SHORT - length {
                return None;
            }
            copy_bytes(buffer.add(length).slice_mut(units.len()), units);
            length += units.len();
        }
        Some(Self::from_latin1(buffer.slice(length)))
    }

    fn join_any(parts: &[Value]) -> JsResult<Self> {
        let mut joined = None;
        let mut builder = StringBuilder::new();
        let append = |joined: Option<Self>, part: Self| joined.map_or(Ok(part), |joined| joined.concat(part));
        for &part in parts {
            if let Some(number) = part.as_number() {
                builder.push_number(number);
                continue;
            }
            let string = part.to_js_string()?;
            if string.len() < MIN_UNCOPIED_PART {
                builder.push_string(string);
            } else {
                let before = append(joined, std::mem::take(&mut builder).finish()?)?;
                joined = Some(before.concat(string)?);
            }
        }
        append(joined, builder.finish()?)
    }

    /// Copies a flat string into this new one.
    #[inline(always)]
    fn write_at(self, offset: usize, part: Self) {
        let units = part.flat_units();
        if self.is_wide() {
            units.copy_to_wide(self.0.tail::<u16>().add(offset).slice_mut(part.len()));
        } else {
            copy_bytes(self.0.tail::<u8>().add(offset).slice_mut(part.len()), Ptr::of(part.0.data).slice(part.len()));
        }
    }

    #[inline(never)]
    pub(crate) fn flatten(self) {
        if !self.0.data.is_null() {
            return;
        }
        let flat = Self::allocate(self.len(), self.is_wide());
        let pending = PENDING.get();
        let mut next = Some((self, 0));
        while let Some((part, offset)) = next.take().or_else(|| pending.pop()) {
            if !part.0.data.is_null() {
                flat.write_at(offset, part);
                continue;
            }
            // A flat half is copied at once, so a chain that leans either way needs no stack.
            let rope = part.0.cast::<Rope>();
            let (left, right) = ((rope.left, offset), (rope.right, offset + rope.left.len()));
            let (now, later) = if rope.right.0.data.is_null() { (left, right) } else { (right, left) };
            if now.0.0.data.is_null() {
                pending.push(now);
            } else {
                flat.write_at(now.1, now.0);
            }
            next = Some(later);
        }
        self.0.head().flags ^= ROPE | SLICE;
        self.0.edit().data = flat.0.data;
        self.0.cast::<Slice>().edit().owner = flat;
        self.0.barrier();
    }
}
