//! `Promise` and its prototype: <https://tc39.es/ecma262/#sec-promise-objects>.

use chad_core::*;

use crate::capability::resolve_as;
use crate::{Capability, Hook, Promise};

owner! {
    pub static PROMISE: Promise = Template::constructor("Promise", 1, construct, &PROMISE_PROTOTYPE);
    pub static PROMISE_PROTOTYPE: PromisePrototype = Template::custom(make_prototype);
}

pub(crate) static THEN: SharedFunction = SharedFunction::new("then", 2, then);

members! { Global: "Promise" => Member::builtin(&PROMISE) }

members! { Promise:
    always "resolve" => Member::method(1, resolve).protected_by(Protector::PROMISE),
    "withResolvers" => Member::method(0, with_resolvers),
    "reject" => Member::method(1, reject),
    "try" => Member::method(1, attempt),
    [species] => Member::getter(|args: &Args| Ok(args.this)).protected_by(Protector::PROMISE),
}

members! { PromisePrototype:
    always "constructor" => Member::builtin(&PROMISE).protected_by(Protector::PROMISE),
    always "then" => Member::shared(&THEN).protected_by(Protector::PROMISE),
    "catch" => Member::method(1, |args: &Args| invoke_then(args.this, &[Value::UNDEFINED, args.at(0)])),
    "finally" => Member::method(1, finally),
    [toStringTag] => Member::tag("Promise"),
}

static ON_REJECTION: Hook<fn(Promise, Value)> = Hook::unset();

/// It runs before the first promise is made.
fn make_prototype() -> Object {
    ON_REJECTION.set(|promise, handler| promise.perform_then(Value::UNDEFINED, handler, None));
    Object::new()
}

/// Adds a handler, from code that should not bring promises into a program that makes none.
pub fn on_rejection(promise: Promise, handler: Value) {
    if let Some(subscribe) = ON_REJECTION.get() {
        subscribe(promise, handler);
    }
}

fn construct(args: &Args) -> JsResult {
    if args.new_target.is_undefined() {
        return Err(type_error!("Promise constructor cannot be invoked without 'new'"));
    }
    let executor = args.at(0);
    if !executor.is_callable() {
        return Err(type_error!("Promise resolver ", executor, " is not a function"));
    }
    let promise = Promise::with_prototype(args.instance_prototype(&PROMISE_PROTOTYPE)?);
    promise.call_with_resolvers(executor, Value::UNDEFINED);
    Ok(promise.into())
}

/// `this`, which must be an object.
pub(crate) fn class_of(args: &Args, method: &str) -> JsResult {
    if args.this.is_object() { Ok(args.this) } else { Err(type_error!(method, " called on non-object")) }
}

fn resolve(args: &Args) -> JsResult {
    resolve_as(class_of(args, "PromiseResolve")?, args.at(0))
}

fn reject(args: &Args) -> JsResult {
    let capability = Capability::new(class_of(args, "PromiseReject")?)?;
    capability.complete(Err(throw(args.at(0))))?;
    Ok(capability.promise())
}

fn attempt(args: &Args) -> JsResult {
    let capability = Capability::new(class_of(args, "Promise.try")?)?;
    capability.complete(args.at(0).call(Value::UNDEFINED, args.rest(1)))?;
    Ok(capability.promise())
}

fn with_resolvers(args: &Args) -> JsResult {
    let resolvers = Capability::new(class_of(args, "Promise.withResolvers")?)?.into_resolvers();
    let keys = [key!("promise"), key!("resolve"), key!("reject")];
    Ok(Object::from_entries(&keys, &[resolvers.promise, resolvers.resolve, resolvers.reject]).into())
}

fn then(args: &Args) -> JsResult {
    let (promise, derived) = match Promise::pristine(args.this) {
        Some(promise) => (promise, Capability::Native(Promise::new())),
        None => {
            let refuse = || incompatible_receiver("Promise.prototype.then", args.this);
            let promise = Promise::from_value(args.this).ok_or_else(refuse)?;
            (promise, Capability::new(species_of(promise.object())?)?)
        }
    };
    promise.perform_then(args.at(0), args.at(1), Some(derived));
    Ok(derived.promise())
}

fn species_of(promise: Object) -> JsResult {
    Ok(species_constructor(promise)?.unwrap_or_else(|| PROMISE.value()))
}

pub(crate) fn invoke_then(thenable: Value, handlers: &[Value]) -> JsResult {
    get!(thenable, "then")?.call(thenable, handlers)
}

fn finally(args: &Args) -> JsResult {
    /// Calls the callback, waits for its result, and then does `outcome` with the original value.
    fn after_callback(args: &Args, outcome: impl Native) -> JsResult {
        let result = args.capture(0).call(Value::UNDEFINED, &[])?;
        let promise = resolve_as(args.capture(1), result)?;
        invoke_then(promise, &[Function::new(JsString::empty(), 0, &[args.at(0)], outcome).into()])
    }

    let refuse = || type_error!("Promise.prototype.finally called on non-object");
    let class = species_of(args.this.as_object().ok_or_else(refuse)?)?;
    let callback = args.at(0);
    if !callback.is_callable() {
        return invoke_then(args.this, &[callback, callback]);
    }
    let on_fulfilled = Function::new(JsString::empty(), 1, &[callback, class], |args: &Args| {
        after_callback(args, |args: &Args| Ok(args.capture(0)))
    });
    let on_rejected = Function::new(JsString::empty(), 1, &[callback, class], |args: &Args| {
        after_callback(args, |args: &Args| Err(throw(args.capture(0))))
    });
    invoke_then(args.this, &[on_fulfilled.into(), on_rejected.into()])
}
