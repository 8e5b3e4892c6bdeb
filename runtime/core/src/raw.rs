//! The two unchecked tools that the rest of the crate is built on. Neither leaves the crate.
//!
//! Both hand out references freely. That is sound under two rules: only the program's one thread uses them, and no
//! reference is held across a call that may reach the same memory, which any allocation may.
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::ops::Deref;
use std::ptr::NonNull;

use chad_abi::cell::{Header, gc};

/// A mutable static.
#[repr(transparent)]
pub(crate) struct Local<T>(UnsafeCell<T>);

// SAFETY: only the program's thread runs the runtime.
unsafe impl<T> Sync for Local<T> {}

impl<T> Local<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub fn get(&self) -> &mut T {
        // SAFETY: the rules of this module.
        unsafe { &mut *self.0.get() }
    }
}

/// A pointer to a live `T`, usually a cell or a part of one. Whoever makes one vouches for the type.
#[repr(transparent)]
pub(crate) struct Ptr<T>(NonNull<T>);

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T> Copy for Ptr<T> {}
impl<T> PartialEq for Ptr<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}
impl<T> Eq for Ptr<T> {}

impl<T> Deref for Ptr<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the rules of this module.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Ptr<T> {
    #[inline(always)]
    pub fn at(address: usize) -> Self {
        debug_assert!(address != 0);
        // SAFETY: callers pass the address of a live value.
        Self(unsafe { NonNull::new_unchecked(address as *mut T) })
    }

    #[inline(always)]
    pub fn nullable(address: usize) -> Option<Self> {
        NonNull::new(address as *mut T).map(Self)
    }

    #[inline(always)]
    pub fn of(pointer: *const T) -> Self {
        Self::at(pointer as usize)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    #[inline(always)]
    pub fn raw(self) -> *mut T {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub fn cast<U>(self) -> Ptr<U> {
        Ptr(self.0.cast())
    }

    #[inline(always)]
    pub fn add(self, count: usize) -> Self {
        // SAFETY: callers stay inside the same cell, or just past it.
        Self(unsafe { self.0.add(count) })
    }

    /// What follows the `T`.
    #[inline(always)]
    pub fn tail<U>(self) -> Ptr<U> {
        self.add(1).cast()
    }

    /// So many values that follow the `T`.
    #[inline(always)]
    pub fn trailing<'a, U>(self, length: usize) -> &'a [U] {
        self.tail::<U>().slice(length)
    }

    #[inline(always)]
    pub fn trailing_mut<'a, U>(self, length: usize) -> &'a mut [U] {
        self.tail::<U>().slice_mut(length)
    }

    #[inline(always)]
    pub fn edit<'a>(self) -> &'a mut T {
        // SAFETY: the rules of this module.
        unsafe { &mut *self.0.as_ptr() }
    }

    /// Overwrites the value, which may be uninitialised.
    #[inline(always)]
    pub fn write(self, value: T) {
        // SAFETY: the pointer is valid for a `T`.
        unsafe { self.0.write(value) }
    }

    #[inline(always)]
    pub fn slice<'a>(self, length: usize) -> &'a [T] {
        // SAFETY: callers know that so many values lie here.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr(), length) }
    }

    #[inline(always)]
    pub fn slice_mut<'a>(self, length: usize) -> &'a mut [T] {
        // SAFETY: callers know that so many values lie here.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_ptr(), length) }
    }

    /// The header of the cell that starts here.
    #[inline(always)]
    pub fn head<'a>(self) -> &'a mut Header {
        self.cast::<Header>().edit()
    }

    /// The write barrier of the cell that starts here. No allocation may come between it and the store.
    #[inline(always)]
    pub fn barrier(self) {
        if self.head().gc & gc::NEEDS_BARRIER != 0 {
            crate::heap::remember(self.cast());
        }
    }
}

/// A slice from generated code, whose pointer may be null when it is empty.
#[inline(always)]
pub(crate) fn slice_or_empty<'a, T>(start: *const T, length: usize) -> &'a [T] {
    if length == 0 { &[] } else { Ptr::of(start).slice(length) }
}

/// Keeps a word in a register or on the stack up to this point, so that the collector sees it.
#[inline(always)]
pub(crate) fn keep_alive(word: usize) {
    // SAFETY: the assembly is empty.
    unsafe { std::arch::asm!("/* {0} */", in(reg) word, options(nostack, preserves_flags, readonly)) }
}

pub(crate) const fn header(kind: u8, flags: u16, shape: u32) -> Header {
    Header { kind, gc: 0, flags, shape }
}

/// The one hash map of the crate, so that its code is linked once.
pub(crate) type WordMap = rustc_hash::FxHashMap<(u64, u64), u32>;

pub(crate) const fn word_map() -> WordMap {
    WordMap::with_hasher(rustc_hash::FxBuildHasher)
}

/// Asks the processor to fetch the memory at an address.
#[inline(always)]
pub fn prefetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program can see, and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address as *const i8);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    _ = address;
}
