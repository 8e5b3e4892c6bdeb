//! The state shared with generated code: start-up, the stack limit and the protectors.
#![allow(unsafe_code)]

use std::sync::atomic::AtomicBool;

use chad_abi::cell::{GRANULE, MAX_INLINE_ALLOCATION};
use chad_abi::program::{self, Asset, Program, Region, State};
use chad_abi::value::UNDEFINED;

use crate::raw::{Local, slice_or_empty};
use crate::{JsResult, Throw, Value, heap, range_error};

#[unsafe(export_name = "cs_state")]
pub(crate) static STATE: Local<State> = Local::new(State {
    exception: UNDEFINED,
    stack_limit: 0,
    broken: 0,
    regions: [Region { cursor: 0, limit: 0 }; MAX_INLINE_ALLOCATION / GRANULE],
});

unsafe extern "C" {
    safe static cs_program: Program;
}

/// The most stack that a program gets, so that endless recursion ends soon under `ulimit -s unlimited`.
const MAX_STACK: usize = 8 << 20;
/// What natives and the collector may use below the limit.
const NATIVE_STACK: usize = 256 << 10;

#[inline(always)]
pub(crate) fn program() -> &'static Program {
    &cs_program
}

/// Starts the runtime on the main thread and runs `body`. Values may be held only by `body` and what it calls.
#[inline(never)]
pub fn initialize<R>(body: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn below<R>(body: impl FnOnce() -> R) -> R {
        body()
    }
    let anchor = 0usize;
    start(std::hint::black_box(&raw const anchor) as usize);
    let result = below(body);
    std::hint::black_box(&anchor);
    result
}

fn start(anchor: usize) {
    let mut limit = libc::rlimit { rlim_cur: MAX_STACK as libc::rlim_t, rlim_max: 0 };
    // SAFETY: the pointer is valid, and a failure leaves the default in place.
    unsafe { libc::getrlimit(libc::RLIMIT_STACK, &mut limit) };
    let size = limit.rlim_cur.min(MAX_STACK as libc::rlim_t) as usize;
    // The arguments and the environment count against the limit too.
    let top = stack_origin().filter(|top| (anchor..anchor + size).contains(top)).unwrap_or(anchor + size / 4);
    STATE.get().stack_limit = top - size + NATIVE_STACK.min(size / 2);

    // SAFETY: the name ends in a NUL, and so does the result where there is one.
    let stress = unsafe { libc::getenv(c"CHAD_GC_STRESS".as_ptr()).as_ref() }.is_some_and(|&first| first as u8 == b'1');
    heap::start(anchor, stress);
}

#[cfg(target_os = "linux")]
fn stack_origin() -> Option<usize> {
    // SAFETY: it only reads the auxiliary vector. The kernel puts the executable's name at the top of the stack.
    Some(unsafe { libc::getauxval(libc::AT_EXECFN) } as usize + libc::PATH_MAX as usize)
}

#[cfg(target_os = "macos")]
fn stack_origin() -> Option<usize> {
    // SAFETY: the current thread is alive.
    Some(unsafe { libc::pthread_get_stackaddr_np(libc::pthread_self()) } as usize)
}

/// Evaluates the program's modules. With top-level `await`, the result is their promise.
pub fn run_modules() -> JsResult {
    Value::from_returned((program().main)(UNDEFINED, UNDEFINED, 0, [].as_ptr(), UNDEFINED))
}

pub fn entry_is_commonjs() -> bool {
    program().entry_is_commonjs != 0
}

/// The embedded files as keys and contents, sorted by key.
pub fn assets() -> impl ExactSizeIterator<Item = (&'static [u8], &'static [u8])> {
    slice_or_empty(program().assets, program().asset_count).iter().map(asset_parts)
}

pub fn find_asset(key: &[u8]) -> Option<&'static [u8]> {
    let all = slice_or_empty(program().assets, program().asset_count);
    all.binary_search_by(|asset| asset_parts(asset).0.cmp(key)).ok().map(|index| asset_parts(&all[index]).1)
}

fn asset_parts(asset: &Asset) -> (&'static [u8], &'static [u8]) {
    (slice_or_empty(asset.key, asset.key_length), slice_or_empty(asset.bytes, asset.length))
}

/// Throws a `RangeError` when the stack is nearly used up. Every native that recurses calls it.
#[inline(always)]
pub fn check_stack() -> JsResult<()> {
    if heap::stack_pointer() < STATE.get().stack_limit { Err(stack_overflow()) } else { Ok(()) }
}

#[cold]
pub(crate) fn stack_overflow() -> Throw {
    range_error!("Maximum call stack size exceeded")
}

/// Whether `TZ` has been assigned or deleted since the local time zone was last read.
pub static TIME_ZONE_CHANGED: AtomicBool = AtomicBool::new(false);

/// Ends the process over a fault that no program can handle.
#[cold]
pub fn fatal(message: &str) -> ! {
    for part in ["fatal error: ", message, "\n"] {
        // SAFETY: the pointer and the length are those of a string.
        unsafe { libc::write(2, part.as_ptr().cast(), part.len()) };
    }
    std::process::abort()
}

/// A set of assumptions about built-ins. Each holds, even before its objects exist, until a member that names it is
/// assigned, redefined or deleted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Protector(u16);

impl Protector {
    pub const NONE: Self = Self(0);
    pub const MATH: Self = Self(program::Protector::Math as u16);
    pub const ARRAY: Self = Self(program::Protector::Array as u16);
    pub const STRING: Self = Self(program::Protector::String as u16);
    pub const ARRAY_ITERATION: Self = Self(program::Protector::ArrayIteration as u16);
    pub const NO_INHERITED_ELEMENTS: Self = Self(program::Protector::NoInheritedElements as u16);
    pub const TYPED_ARRAY_LENGTH: Self = Self(program::Protector::TypedArrayLength as u16);
    pub const NUMBER: Self = Self(program::Protector::Number as u16);
    /// For `Promise`, its `resolve` and its species, and its prototype's `then` and `constructor`.
    pub const PROMISE: Self = Self(1 << 15);
    pub const SPECIES: Self = Self(program::Protector::Species as u16);
    /// For the members of `RegExp.prototype`.
    pub const REGEXP: Self = Self(1 << 13);
    /// For the adders and the iteration of `Map` and `Set`.
    pub const COLLECTIONS: Self = Self(1 << 12);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn holds(self) -> bool {
        STATE.get().broken & u64::from(self.0) == 0
    }

    #[inline]
    pub fn invalidate(self) {
        STATE.get().broken |= u64::from(self.0);
    }
}
