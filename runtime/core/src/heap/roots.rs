//! Values that are kept alive from outside the heap and the stack.
#![allow(unsafe_code)]

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::{Deref, DerefMut};

use super::{Pause, Trace, Tracer};
use crate::Value;
use crate::raw::{Local, Ptr, slice_or_empty};
use crate::state::{STATE, fatal, program};

struct Roots {
    /// Alive for ever. Those before `old_pinned` are old.
    pinned: Vec<Value>,
    old_pinned: usize,
    statics: Vec<&'static StaticRoot>,
    boxes: Vec<*const RootBox<dyn Trace>>,
}

static ROOTS: Local<Roots> =
    Local::new(Roots { pinned: Vec::new(), old_pinned: 0, statics: Vec::new(), boxes: Vec::new() });

/// Keeps a value alive for ever.
pub fn pin(value: Value) {
    ROOTS.get().pinned.push(value);
}

pub fn trace(tracer: &mut Tracer) {
    let roots = ROOTS.get();
    tracer.visit(Value::from_bits(STATE.get().exception));
    for &global in slice_or_empty(program().globals, program().global_count) {
        tracer.visit_all(slice_or_empty(global.cast(), 1));
    }
    tracer.visit_all(&roots.pinned[if tracer.major { 0 } else { roots.old_pinned }..]);
    roots.old_pinned = roots.pinned.len();
    roots.statics.iter().for_each(|root| tracer.visit(root.get()));
    for &root in &roots.boxes {
        // SAFETY: a box leaves the list before it is freed, and no collection runs while it is borrowed mutably.
        unsafe { &*(*root).content.as_ptr() }.trace(tracer);
    }
}

/// One value in a `static`. It starts as `undefined`.
pub struct StaticRoot {
    value: Cell<Value>,
    listed: Cell<bool>,
}

// SAFETY: only the program's thread runs the runtime.
unsafe impl Sync for StaticRoot {}

impl StaticRoot {
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self { value: Cell::new(Value::UNDEFINED), listed: Cell::new(false) }
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.value.get()
    }

    pub fn set(&'static self, value: Value) {
        if !self.listed.replace(true) {
            ROOTS.get().statics.push(self);
        }
        self.value.set(value);
    }

    #[inline]
    pub fn get_or_init(&'static self, make: impl FnOnce() -> Value) -> Value {
        if self.get().is_undefined() {
            self.set(make());
        }
        self.get()
    }
}

struct RootBox<T: ?Sized> {
    position: Cell<usize>,
    content: RefCell<T>,
}

/// Keeps whatever it holds alive until it is dropped. It may be stored anywhere but in a payload.
pub struct Root<T: Trace + 'static>(Ptr<RootBox<T>>);

impl<T: Trace + 'static> Root<T> {
    pub fn new(content: T) -> Self {
        let boxes = &mut ROOTS.get().boxes;
        let root =
            Box::into_raw(Box::new(RootBox { position: Cell::new(boxes.len()), content: RefCell::new(content) }));
        boxes.push(root);
        Self(Ptr::of(root))
    }

    #[inline]
    pub fn get(&self) -> T
    where
        T: Copy,
    {
        *self.borrow()
    }

    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.0.content.try_borrow().unwrap_or_else(|_| fatal("a root was read while it was being changed"))
    }

    #[inline]
    pub fn borrow_mut(&self) -> Mutable<'_, T> {
        Mutable::new(&self.0.content)
    }
}

impl<T: Trace + 'static> Drop for Root<T> {
    fn drop(&mut self) {
        unlist(self.0.position.get());
        // SAFETY: it came from `Box::into_raw`, and this was its one owner.
        drop(unsafe { Box::from_raw(self.0.raw()) });
    }
}

fn unlist(position: usize) {
    let boxes = &mut ROOTS.get().boxes;
    boxes.swap_remove(position);
    if let Some(&moved) = boxes.get(position) {
        // SAFETY: every box in the list is alive.
        unsafe { (*moved).position.set(position) };
    }
}

/// Leave to change a payload or a root. No collection runs while it lasts, so the program's code must not either.
pub struct Mutable<'a, T> {
    content: RefMut<'a, T>,
    _pause: Pause,
}

impl<'a, T> Mutable<'a, T> {
    #[inline(always)]
    pub(crate) fn new(content: &'a RefCell<T>) -> Self {
        let pause = Pause::begin();
        let content = content.try_borrow_mut().unwrap_or_else(|_| fatal("a payload was changed while it was in use"));
        Self { content, _pause: pause }
    }
}

impl<T> Deref for Mutable<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.content
    }
}

impl<T> DerefMut for Mutable<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.content
    }
}
