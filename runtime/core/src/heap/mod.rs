//! The collector: non-moving, generational by sticky marks, precise in the heap and conservative on the stack.
//!
//! A cell that survives a collection keeps its mark and is old. A minor collection traces from the roots and from the
//! old cells that were written to, and stops at every other old cell. A major one starts with no marks.

mod chunk;
mod collect;
mod mark;
mod roots;
mod space;
mod stack;
mod trace;

use chad_abi::cell::{GRANULE, MAX_INLINE_ALLOCATION};

pub(crate) use collect::stack_top;
pub(crate) use collect::{Pause, add_finalizer, catch_up, is_overdue, remember, remember_element, start};
pub use collect::{add_external, collect_garbage, heap_usage};
pub use mark::Tracer;
pub(crate) use roots::pin;
pub use roots::{Mutable, Root, StaticRoot};
pub(crate) use space::{allocate_slow, try_allocate_zeroed, usable_size};
pub(crate) use stack::stack_pointer;
pub use trace::Trace;

use crate::raw::Ptr;
use crate::state::STATE;

/// Uninitialised memory for a cell, which must be valid to trace before the next allocation.
#[inline(always)]
pub(crate) fn allocate<T>(size: usize) -> Ptr<T> {
    let size = (size + GRANULE - 1) & !(GRANULE - 1);
    if size.wrapping_sub(1) < MAX_INLINE_ALLOCATION {
        let region = &mut STATE.get().regions[(size - 1) / GRANULE];
        let cell = region.cursor;
        if cell + size <= region.limit {
            region.cursor = cell + size;
            return Ptr::at(cell);
        }
    }
    Ptr::at(allocate_slow(size))
}

/// The cell that a pointer into a live one points into.
pub(crate) fn cell_containing(address: usize) -> Option<Ptr<chad_abi::cell::Header>> {
    chunk::place_containing(address).map(Ptr::at)
}
