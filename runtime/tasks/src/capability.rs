//! A promise of any class, with the means to settle it.

use chad_core::*;

use crate::{PROMISE, Promise};

/// A PromiseCapability Record. It must be resolved or rejected at most once.
#[derive(Clone, Copy)]
pub enum Capability {
    /// Of `Promise` itself, whose resolving functions need not be made.
    Native(Promise),
    Foreign(Host<Resolvers>),
}

#[derive(Clone, Copy, Default)]
pub struct Resolvers {
    pub promise: Value,
    pub resolve: Value,
    pub reject: Value,
}
trace_fields!(Resolvers: promise, resolve, reject);
payload!(Resolvers, "Capability");

impl Trace for Capability {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.boxed());
    }
}

impl Capability {
    /// NewPromiseCapability.
    #[inline]
    pub fn new(constructor: Value) -> JsResult<Self> {
        if PROMISE.is(constructor) { Ok(Self::Native(Promise::new())) } else { Self::construct(constructor) }
    }

    fn construct(constructor: Value) -> JsResult<Self> {
        let record = Host::with_prototype(None, Resolvers::default());
        let executor = Function::new(JsString::empty(), 2, &[record.into()], |args: &Args| {
            let Some(record) = args.capture(0).downcast::<Resolvers>() else { return Ok(Value::UNDEFINED) };
            let before = *record.borrow();
            if !before.resolve.is_undefined() || !before.reject.is_undefined() {
                return Err(type_error!("Promise executor has already been invoked with non-undefined arguments"));
            }
            *record.borrow_mut() = Resolvers { resolve: args.at(0), reject: args.at(1), ..before };
            Ok(Value::UNDEFINED)
        });
        let promise = constructor.construct(&[executor.into()])?;
        let Resolvers { resolve, reject, .. } = *record.borrow();
        if !resolve.is_callable() || !reject.is_callable() {
            return Err(type_error!("Promise resolve or reject function is not callable"));
        }
        record.borrow_mut().promise = promise.into();
        Ok(Self::Foreign(record))
    }

    #[inline]
    pub fn promise(self) -> Value {
        match self {
            Self::Native(promise) => promise.into(),
            Self::Foreign(record) => record.borrow().promise,
        }
    }

    /// With functions that the program may be given. Use them from then on, in place of the capability.
    pub fn into_resolvers(self) -> Resolvers {
        match self {
            Self::Native(promise) => {
                let [resolve, reject] = promise.resolving_functions().map(Value::from);
                Resolvers { promise: promise.into(), resolve, reject }
            }
            Self::Foreign(record) => *record.borrow(),
        }
    }

    /// Resolves with the value, or rejects with what was thrown. Only a subclass's functions can throw.
    #[inline]
    pub fn complete(self, result: JsResult) -> JsResult<()> {
        match self {
            Self::Native(promise) => promise.complete(result),
            Self::Foreign(record) => {
                let resolvers = *record.borrow();
                match result {
                    Ok(value) => resolvers.resolve.call(Value::UNDEFINED, &[value])?,
                    Err(thrown) => resolvers.reject.call(Value::UNDEFINED, &[thrown.catch()])?,
                };
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn boxed(self) -> Value {
        match self {
            Self::Native(promise) => promise.into(),
            Self::Foreign(record) => record.into(),
        }
    }

    #[inline]
    pub(crate) fn unboxed(value: Value) -> Option<Self> {
        Promise::from_value(value).map(Self::Native).or_else(|| value.downcast().map(Self::Foreign))
    }
}

/// PromiseResolve.
pub(crate) fn resolve_as(constructor: Value, value: Value) -> JsResult {
    if Promise::from_value(value).is_some() && get!(value, "constructor")? == constructor {
        return Ok(value);
    }
    let capability = Capability::new(constructor)?;
    capability.complete(Ok(value))?;
    Ok(capability.promise())
}

/// PromiseResolve for `Promise` itself, as `await` does it.
#[inline]
pub fn promise_resolve(value: Value) -> JsResult<Promise> {
    match Promise::pristine(value) {
        Some(promise) => Ok(promise),
        None => resolve_as(PROMISE.value(), value).map(Promise::of),
    }
}
