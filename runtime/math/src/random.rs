//! `Math.random`: the xoroshiro128+ generator, seeded by the system on first use.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Both words are zero until the first use, and never after.
static STATE: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];

#[inline]
pub fn next() -> f64 {
    let [first, second] = match [STATE[0].load(Relaxed), STATE[1].load(Relaxed)] {
        [0, 0] => seed(),
        state => state,
    };
    let mixed = first ^ second;
    STATE[0].store(first.rotate_left(24) ^ mixed ^ mixed << 16, Relaxed);
    STATE[1].store(mixed.rotate_left(37), Relaxed);
    (first.wrapping_add(second) >> 11).cast_signed() as f64 / (1_u64 << 53) as f64
}

#[cold]
#[allow(unsafe_code)]
fn seed() -> [u64; 2] {
    let mut words = [0_u64; 2];
    // SAFETY: the pointer and the length are those of the array.
    #[cfg(target_os = "linux")]
    let failed = unsafe { libc::getrandom(words.as_mut_ptr().cast(), size_of_val(&words), libc::GRND_NONBLOCK) } < 0;
    // SAFETY: the pointer and the length are those of the array.
    #[cfg(target_os = "macos")]
    let failed = unsafe { libc::getentropy(words.as_mut_ptr().cast(), size_of_val(&words)) } < 0;
    if failed {
        // A sandbox may refuse the call. The clock and the stack's address still differ from run to run.
        let nanoseconds = std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_nanos() as u64);
        words = [nanoseconds, words.as_ptr() as u64].map(|word| word.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    }
    [words[0] | 1, words[1]]
}
