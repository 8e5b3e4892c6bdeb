//! How a Rust function becomes one that programs can call.
#![allow(unsafe_code)]

use std::ops::Deref;

use chad_abi::program::NativeCode;
use chad_abi::value::RawValue;

use crate::builtin::Owner;
use crate::raw::slice_or_empty;
use crate::{Function, Host, JsResult, Object, Payload, Value, heap, prototype_from_constructor, type_error};

/// One call of a native. It dereferences to the arguments.
pub struct Args<'a> {
    pub callee: Function,
    pub this: Value,
    pub values: &'a [Value],
    /// `undefined` in a plain call.
    pub new_target: Value,
}

impl Args<'_> {
    /// The argument, or `undefined`.
    #[inline(always)]
    pub fn at(&self, index: usize) -> Value {
        self.values.get(index).copied().unwrap_or_default()
    }

    /// The arguments from this one on.
    #[inline(always)]
    pub fn rest(&self, start: usize) -> &[Value] {
        self.values.get(start..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn capture(&self, index: usize) -> Value {
        self.callee.capture(index)
    }

    /// `this`, if it has that payload. `method` is the name for the error, such as `Map.prototype.get`.
    #[inline(always)]
    pub fn receiver<T: Payload>(&self, method: &str) -> JsResult<Host<T>> {
        self.this.downcast().ok_or_else(|| incompatible_receiver(method, self.this))
    }

    /// Throws unless the call is under `new`.
    pub fn require_new(&self) -> JsResult<()> {
        if self.new_target.is_undefined() {
            return Err(type_error!("Constructor ", self.callee.initial_name(), " requires 'new'"));
        }
        Ok(())
    }

    /// The prototype for the object that a constructor makes. `default` is the constructor's own.
    #[inline]
    pub fn instance_prototype(&self, default: &'static Owner) -> JsResult<Object> {
        if self.new_target == self.callee.into() {
            return Ok(default.get());
        }
        prototype_from_constructor(self.new_target, default)
    }
}

#[cold]
pub fn incompatible_receiver(method: &str, this: Value) -> crate::Throw {
    type_error!("Method ", method, " called on incompatible receiver ", this)
}

impl Deref for Args<'_> {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        self.values
    }
}

/// A `fn(&Args) -> JsResult` by its name, or a closure that captures nothing.
pub trait Native: Fn(&Args) -> JsResult + Copy + 'static {}

impl<F: Fn(&Args) -> JsResult + Copy + 'static> Native for F {}

/// The one value of a function's own type.
///
/// # Safety
/// The caller must have been given a value of `F`.
#[inline(always)]
pub(crate) const unsafe fn conjure<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a native must be a function's name or a closure that captures nothing") };
    // SAFETY: the type has no bytes, a value of it exists, and it may be copied.
    unsafe { std::mem::zeroed() }
}

/// Apart from the natives, so that they need save nothing for a call that hardly ever happens.
#[cold]
#[inline(never)]
extern "C" fn collect_and_enter(
    callee: RawValue,
    this: RawValue,
    argc: usize,
    argv: *const RawValue,
    new_target: RawValue,
) -> RawValue {
    heap::catch_up();
    (Value::from_bits(callee).pointer::<chad_abi::cell::Function>().code)(callee, this, argc, argv, new_target)
}

/// An entry point with the body inlined into it.
pub(crate) const fn native_code<F: Native>(_: F) -> NativeCode {
    extern "C" fn enter<F: Native>(
        callee: RawValue,
        this: RawValue,
        argc: usize,
        argv: *const RawValue,
        new_target: RawValue,
    ) -> RawValue {
        if heap::is_overdue() {
            return collect_and_enter(callee, this, argc, argv, new_target);
        }
        let args = Args {
            callee: Function(Object(Value::from_bits(callee).pointer())),
            this: Value::from_bits(this),
            values: slice_or_empty(argv.cast(), argc),
            new_target: Value::from_bits(new_target),
        };
        // SAFETY: `native_code` was given one.
        let body = unsafe { conjure::<F>() };
        Value::returned(body(&args)).to_bits()
    }
    enter::<F>
}
