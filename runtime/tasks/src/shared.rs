//! State in `static`s.
#![allow(unsafe_code)]

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::Deref;

use chad_core::{Root, Trace, Tracer, fatal};

/// A `static` that only the program's thread uses. The collector does not see into it.
pub struct Shared<T>(T);

// SAFETY: only the program's thread runs the runtime.
unsafe impl<T> Sync for Shared<T> {}

impl<T> Shared<T> {
    pub const fn new(content: T) -> Self {
        Self(content)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

/// A pointer to code that is to be linked only where [`Hook::set`] is.
pub struct Hook<T>(Shared<Cell<Option<T>>>);

impl<T: Copy> Hook<T> {
    pub const fn unset() -> Self {
        Self(Shared(Cell::new(None)))
    }

    #[inline]
    pub fn set(&self, code: T) {
        // Where only one value is ever stored, LLVM makes each reader refer to it.
        self.0.set(std::hint::black_box(Some(code)));
    }

    #[inline(always)]
    pub fn clear(&self) {
        self.0.set(None);
    }

    #[inline]
    pub fn get(&self) -> Option<T> {
        self.0.get()
    }
}

/// A `static` whose values are kept alive. Nothing may be allocated in the heap while it is borrowed mutably.
pub struct Rooted<T> {
    content: Shared<RefCell<T>>,
    listed: Shared<Cell<bool>>,
}

impl<T: Trace> Trace for &'static Rooted<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.borrow().trace(tracer);
    }
}

impl<T: Trace> Rooted<T> {
    pub const fn new(content: T) -> Self {
        Self { content: Shared(RefCell::new(content)), listed: Shared(Cell::new(false)) }
    }

    #[inline(always)]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.content.try_borrow().unwrap_or_else(|_| fatal("a static was read while it was being changed"))
    }

    #[inline(always)]
    pub fn borrow_mut(&'static self) -> RefMut<'static, T> {
        if !self.listed.get() {
            self.list();
        }
        self.content.try_borrow_mut().unwrap_or_else(|_| fatal("a static was changed while it was in use"))
    }

    #[cold]
    fn list(&'static self) {
        self.listed.set(true);
        std::mem::forget(Root::new(self));
    }
}
