//! The frames of generators and async functions.

use chad_abi::cell::{self, Pause, Resume};

use crate::raw::Ptr;
use crate::{JsResult, Value, kind};

#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Coroutine(Ptr<cell::Coroutine>);

impl Coroutine {
    #[inline]
    pub fn from_value(frame: Value) -> Option<Self> {
        (frame.is_internal() && frame.pointer::<cell::Header>().kind == kind::COROUTINE).then(|| Self(frame.pointer()))
    }

    /// Runs to the next suspension or the end. It must not be running, and must not have ended or thrown.
    #[inline]
    pub fn resume(self, mode: Resume, sent: Value) -> JsResult<(Pause, Value)> {
        let value = Value::from_returned((self.0.resume)(Value::from(self).to_bits(), mode as u32, sent.to_bits()))?;
        let pauses = [Pause::Await, Pause::Yield, Pause::YieldResult];
        Ok((pauses.into_iter().find(|&pause| pause as u32 == self.0.pause).unwrap_or(Pause::Return), value))
    }

    /// The promise or the generator object. It starts as `undefined`.
    #[inline]
    pub fn owner(self) -> Value {
        Value::from_bits(self.0.owner)
    }

    #[inline]
    pub fn set_owner(self, owner: Value) {
        self.0.edit().owner = owner.to_bits();
        self.0.barrier();
    }
}

impl From<Coroutine> for Value {
    #[inline]
    fn from(frame: Coroutine) -> Self {
        Self::internal(frame.0)
    }
}
