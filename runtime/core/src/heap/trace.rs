//! How Rust data shows the collector the values it holds.

use std::collections::VecDeque;

use super::Tracer;
use crate::{Array, BigInt, Bytes, Coroutine, Function, JsString, Key, Object, Symbol, TypedArray, Value};

/// Shows every value held to the tracer. It must not allocate. [`trace_fields!`](crate::trace_fields) writes it.
pub trait Trace {
    fn trace(&self, tracer: &mut Tracer);
}

/// Implements [`Trace`] for a struct: `trace_fields!(Entry: key, value)`, or `trace_fields!(Date)` with no values.
#[macro_export]
macro_rules! trace_fields {
    ($type:ty $(: $($field:tt),+ $(,)?)?) => {
        impl $crate::Trace for $type {
            #[inline]
            fn trace(&self, _tracer: &mut $crate::Tracer) {
                $($($crate::Trace::trace(&self.$field, _tracer);)+)?
            }
        }
    };
}

macro_rules! trace_as_value {
    ($($type:ty),*) => {$(
        impl Trace for $type {
            #[inline]
            fn trace(&self, tracer: &mut Tracer) {
                tracer.visit(Value::from(*self));
            }
        }
    )*};
}
trace_as_value!(Value, Object, Array, Function, TypedArray, JsString, Symbol, BigInt, Bytes, Coroutine);

impl Trace for Key {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.0);
    }
}

impl<T: Trace> Trace for Option<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(content) = self {
            content.trace(tracer);
        }
    }
}

impl<T: Trace + ?Sized> Trace for Box<T> {
    fn trace(&self, tracer: &mut Tracer) {
        (**self).trace(tracer);
    }
}

impl<T: Trace> Trace for [T] {
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

impl<T: Trace, const N: usize> Trace for [T; N] {
    fn trace(&self, tracer: &mut Tracer) {
        self.as_slice().trace(tracer);
    }
}

impl<T: Trace> Trace for Vec<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.as_slice().trace(tracer);
    }
}

impl<T: Trace> Trace for VecDeque<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

impl<A: Trace, B: Trace> Trace for (A, B) {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
        self.1.trace(tracer);
    }
}
