//! Where the program is: the chain of frame pointers, looked up in the table of `chad_abi::trace`.
#![allow(unsafe_code)]

use chad_abi::trace::{CodeRange, Site, Table};

use crate::heap;
use crate::raw::slice_or_empty;
use crate::state::program;

/// Where a frame's record of its caller's frame pointer and its return address lies, from its frame pointer.
const RECORD_OFFSET: isize = if cfg!(target_arch = "riscv64") { -16 } else { 0 };

/// Shows the places of the program's running calls to `visit`, innermost first, while it returns true.
#[inline(never)]
pub fn walk_stack(visit: &mut dyn FnMut(Site<'static>) -> bool) {
    let (code, table) = (sorted_code(), table());
    let (mut floor, mut frame) = (heap::stack_pointer(), frame_pointer());
    loop {
        let record = frame.wrapping_add_signed(RECORD_OFFSET);
        // C code may have used the register for something else.
        if record < floor || record > heap::stack_top() - 16 || !record.is_multiple_of(8) {
            return;
        }
        // SAFETY: the two words lie in the live part of this thread's stack.
        let [caller, return_address] = unsafe { (record as *const [usize; 2]).read_volatile() };
        let call = return_address.wrapping_sub(1);
        if let Some(range) = code[..code.partition_point(|range| range.start <= call)].last()
            && call - range.start < range.length as usize
            && !table.sites(range, call - range.start).all(&mut *visit)
        {
            return;
        }
        (floor, frame) = (record + 16, caller);
    }
}

pub(crate) fn table() -> Table<'static> {
    Table(slice_or_empty(program().trace, program().trace_length))
}

/// Linkers mostly keep the order of functions, so this seldom moves anything.
fn sorted_code() -> &'static [CodeRange] {
    static SORTED: crate::raw::Local<bool> = crate::raw::Local::new(false);
    if !std::mem::replace(SORTED.get(), true) && program().code_count > 0 {
        // SAFETY: the table is writable, and nothing has borrowed it yet.
        let code = unsafe { std::slice::from_raw_parts_mut(program().code, program().code_count) };
        for next in 1..code.len() {
            let mut place = next;
            while place > 0 && code[place - 1].start > code[place].start {
                code.swap(place - 1, place);
                place -= 1;
            }
        }
    }
    slice_or_empty(program().code, program().code_count)
}

#[inline(always)]
fn frame_pointer() -> usize {
    let pointer: usize;
    // SAFETY: it only reads a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rbp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, x29", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "riscv64")]
        std::arch::asm!("mv {}, s0", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}
