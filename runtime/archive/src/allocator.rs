//! Rust's allocator. The first small blocks come from static memory and are never reused, since `malloc` makes two
//! system calls for each size that it meets, and a short program would spend most of its calls there.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering};

const CAPACITY: usize = 32 << 10;
const MAX_BLOCK: usize = 4 << 10;
const ALIGNMENT: usize = 16;

#[repr(C, align(16))]
struct Allocator {
    arena: UnsafeCell<[u8; CAPACITY]>,
    used: AtomicUsize,
}

// SAFETY: each part of the arena is handed out once, by an atomic step.
unsafe impl Sync for Allocator {}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator { arena: UnsafeCell::new([0; CAPACITY]), used: AtomicUsize::new(0) };

impl Allocator {
    /// A block of zeros.
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        if layout.size() > MAX_BLOCK || layout.align() > ALIGNMENT {
            return None;
        }
        let advance = |used| Some(used + layout.size().next_multiple_of(ALIGNMENT)).filter(|&end| end <= CAPACITY);
        let start = self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance).ok()?;
        Some(self.arena.get().cast::<u8>().wrapping_add(start))
    }

    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.arena.get().addr()) < CAPACITY
    }
}

// SAFETY: a block of the arena is aligned and is no other's, and every other block is the system's from start to end.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.holds(block) {
            // SAFETY: it came from the system, with this layout.
            unsafe { System.dealloc(block, layout) };
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise, which also makes the new layout valid. The copy fits both blocks.
        unsafe {
            if !self.holds(block) {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
            }
            moved
        }
    }
}
