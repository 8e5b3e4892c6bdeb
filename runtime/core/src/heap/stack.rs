//! Finds what the stack and the registers may point at.
#![allow(unsafe_code)]

use std::arch::asm;

use chad_abi::cell::{GRANULE, Header};
use chad_abi::value::{PAYLOAD_MASK, TAG_INTERNAL};

use super::chunk::live_cell_containing;
use crate::kind;
use crate::raw::Ptr;

#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer: usize;
    // SAFETY: it only reads a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "riscv64")]
        asm!("mv {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Copies the registers that calls preserve. A boxed value may sit in a floating-point one.
#[inline(always)]
fn save_registers(saved: &mut [u64; 24]) {
    // SAFETY: it writes at most 24 words, to `saved`.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12",
            "mov [rax + 24], r13", "mov [rax + 32], r14", "mov [rax + 40], r15",
            in("rax") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]", "stp x27, x28, [x0, 64]", "stp x29, x30, [x0, 80]",
            "stp d8, d9, [x0, 96]", "stp d10, d11, [x0, 112]", "stp d12, d13, [x0, 128]", "stp d14, d15, [x0, 144]",
            in("x0") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "riscv64")]
        asm!(
            ".option push", ".option arch, +d",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11", "sd s\\n, 16*\\n(a0)", "fsd fs\\n, 16*\\n+8(a0)", ".endr",
            ".option pop",
            in("a0") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
    }
}

/// Adds every cell that a register or a word up to `top` points into. Returns how many words there were.
///
/// An unused slot of a frame that is scanned keeps alive whatever an earlier call left there, and the collector's own
/// calls leave many cells. So this frame holds only the registers, and its callers are small.
#[inline(never)]
pub fn find_cells(top: usize, found: &mut Vec<usize>) -> usize {
    let mut saved = [0; 24];
    save_registers(&mut saved);
    // The range takes in `saved`, and whatever this function's prologue has pushed.
    let bottom = stack_pointer().min(saved.as_ptr() as usize) & !7;
    scan(bottom, top, found);
    std::hint::black_box(&saved);
    (top - bottom) / 8
}

#[inline(never)]
fn scan(bottom: usize, top: usize, found: &mut Vec<usize>) {
    for place in (bottom..top).step_by(8) {
        // SAFETY: the place is in this thread's stack, and any bits will do.
        let word = unsafe { (place as *const u64).read_volatile() };
        let address = (word & PAYLOAD_MASK) as usize;
        if word >= TAG_INTERNAL {
            found.extend(live_cell_containing(address));
        } else if word <= PAYLOAD_MASK {
            let cell = live_cell_containing(address);
            found.extend(cell);
            if address.is_multiple_of(GRANULE) && cell.is_none_or(|cell| cell == address) {
                let before = live_cell_containing(address.wrapping_sub(1) & PAYLOAD_MASK as usize);
                found.extend(before.filter(|&before| is_walked(before)));
            }
        }
    }
}

/// Whether loops run over the cell. An optimised one may keep only a pointer to its end.
fn is_walked(cell: usize) -> bool {
    matches!(Ptr::<Header>::at(cell).kind, kind::STRING | kind::LEAF | kind::BIGINT | kind::ARRAY)
}
