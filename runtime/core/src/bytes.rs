//! Bytes in the heap, for buffers.
#![allow(unsafe_code)]

use std::cell::Cell;

use chad_abi::cell::{Header, MAX_INLINE_ALLOCATION};

use crate::raw::{Ptr, header};
use crate::{Value, heap, kind};

/// In `Header::flags`: what follows is the address of bytes that C owns.
const EXTERNAL: u16 = 1;

/// The bytes follow, aligned to 16.
#[repr(C)]
pub(crate) struct BytesCell {
    header: Header,
    length: usize,
}

/// A fixed number of bytes that never move.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bytes(pub(crate) Ptr<BytesCell>);

impl Bytes {
    /// `None` if the system has not so much memory.
    #[inline]
    pub fn zeroed(length: usize) -> Option<Self> {
        if length > MAX_INLINE_ALLOCATION - size_of::<BytesCell>() {
            return Self::zeroed_large(length);
        }
        let cell = heap::allocate::<BytesCell>(size_of::<BytesCell>() + length);
        cell.write(BytesCell { header: header(kind::LEAF, 0, 0), length });
        cell.trailing_mut::<u128>(length.div_ceil(16)).fill(0);
        Some(Self(cell))
    }

    fn zeroed_large(length: usize) -> Option<Self> {
        let cell = Ptr::<BytesCell>::at(heap::try_allocate_zeroed(length.checked_add(size_of::<BytesCell>())?)?);
        cell.write(BytesCell { header: header(kind::LEAF, 0, 0), length });
        Some(Self(cell))
    }

    pub fn from_slice(bytes: &[u8]) -> Self {
        let cell = heap::allocate::<BytesCell>(size_of::<BytesCell>() + bytes.len());
        cell.write(BytesCell { header: header(kind::LEAF, 0, 0), length: bytes.len() });
        cell.trailing_mut(bytes.len()).copy_from_slice(bytes);
        Self(cell)
    }

    /// # Safety
    /// `start` is not null, and so many bytes there can be read and written for as long as the result is used.
    pub unsafe fn external(start: *mut u8, length: usize) -> Self {
        let cell = heap::allocate::<BytesCell>(size_of::<BytesCell>() + size_of::<usize>());
        cell.write(BytesCell { header: header(kind::LEAF, EXTERNAL, 0), length });
        cell.tail::<usize>().write(start as usize);
        Self(cell)
    }

    #[inline(always)]
    fn start<T>(self) -> Ptr<T> {
        if self.0.header.flags == EXTERNAL { Ptr::at(*self.0.tail::<usize>()) } else { self.0.tail() }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.length
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// A view that stays true whatever else writes the bytes.
    #[inline]
    pub fn cells(&self) -> &[Cell<u8>] {
        self.start::<Cell<u8>>().slice(self.len())
    }

    /// `look` must not write these bytes or run the program's code.
    #[inline]
    pub fn with<R>(self, look: impl FnOnce(&[u8]) -> R) -> R {
        look(self.start::<u8>().slice(self.len()))
    }

    /// `change` must not reach these bytes in another way or run the program's code.
    #[inline]
    pub fn with_mut<R>(self, change: impl FnOnce(&mut [u8]) -> R) -> R {
        change(self.start::<u8>().slice_mut(self.len()))
    }

    /// Copies from a range that may overlap. Both ranges must be in bounds.
    pub fn copy_from(self, offset: usize, source: Self, source_offset: usize, count: usize) {
        let (target, source) = (&self.cells()[offset..][..count], &source.cells()[source_offset..][..count]);
        // SAFETY: both ranges have just been checked, and cells may be written through a shared reference.
        unsafe { std::ptr::copy(source.as_ptr(), target.as_ptr().cast_mut(), count) };
    }
}

/// For keeping the bytes in a slot that the program cannot see.
impl From<Bytes> for Value {
    fn from(bytes: Bytes) -> Self {
        Self::internal(bytes.0)
    }
}
