//! `WeakRef` and `FinalizationRegistry`: <https://tc39.es/ecma262/2025/#sec-managing-memory>.

use std::collections::VecDeque;

use chad_core::{
    Args, Array, Class, Host, JsResult, Member, SharedFunction, Template, Tracer, Value, Weak, members, owner, payload,
    trace_fields, type_error,
};
use chad_tasks::{Rooted, queue_microtask};

use crate::weak_map::can_be_held_weakly;
use crate::{Collection, Set, WeakMap};

struct WeakRef {
    /// `undefined` once it has been collected.
    target: Value,
}

trace_fields!(WeakRef);
payload!(WeakRef = Class::weak("WeakRef"));

impl Weak for WeakRef {
    fn sweep(&mut self, tracer: &Tracer) {
        if !tracer.is_live(self.target) {
            self.target = Value::UNDEFINED;
        }
    }
}

#[derive(Clone, Copy)]
struct Registry {
    callback: Value,
    /// The registrations whose callback has not run, and that have not been taken back.
    active: Host<Set>,
    /// From each token to an array of registrations.
    by_token: Host<WeakMap>,
}

trace_fields!(Registry: callback, active, by_token);
payload!(Registry, "FinalizationRegistry");

struct Registration {
    /// `undefined` once it has been collected.
    target: Value,
    held: Value,
    registry: Registry,
    /// The object that carries this payload.
    itself: Option<Host<Registration>>,
    /// [`CLEAN_UP`], which cannot be made during a collection.
    job: Value,
}

trace_fields!(Registration: held, registry);
payload!(Registration = Class::weak("Registration"));

impl Weak for Registration {
    fn sweep(&mut self, tracer: &Tracer) {
        if !tracer.is_live(self.target) {
            self.target = Value::UNDEFINED;
            DUE.borrow_mut().extend(self.itself);
            queue_microtask(self.job);
        }
    }
}

/// The targets that the running code has seen, which stay alive until it returns.
static KEPT: Rooted<Option<Host<Set>>> = Rooted::new(None);
static RELEASE_KEPT: SharedFunction = SharedFunction::new("", 0, |_: &Args| {
    *KEPT.borrow_mut() = None;
    Ok(Value::UNDEFINED)
});

/// The registrations whose targets have been collected. Each has a job of [`CLEAN_UP`] in the queue.
static DUE: Rooted<VecDeque<Host<Registration>>> = Rooted::new(VecDeque::new());
static CLEAN_UP: SharedFunction = SharedFunction::new("", 0, |_: &Args| {
    let Some(registration) = DUE.borrow_mut().pop_front() else { return Ok(Value::UNDEFINED) };
    let (registry, held) = (registration.borrow().registry, registration.borrow().held);
    if cancel(registry, registration.into()) { registry.callback.call(Value::UNDEFINED, &[held]) } else { Ok(held) }
});

owner! {
    static WEAK_REF: WeakRef = Template::constructor("WeakRef", 1, construct_reference, &WEAK_REF_PROTOTYPE);
    static WEAK_REF_PROTOTYPE: WeakRefPrototype = Template::object();
    static REGISTRY: FinalizationRegistry =
        Template::constructor("FinalizationRegistry", 1, construct_registry, &REGISTRY_PROTOTYPE);
    static REGISTRY_PROTOTYPE: FinalizationRegistryPrototype = Template::object();
}

members! { Global:
    "WeakRef" => Member::builtin(&WEAK_REF),
    "FinalizationRegistry" => Member::builtin(&REGISTRY),
}

members! { WeakRefPrototype:
    always "constructor" => Member::builtin(&WEAK_REF),
    "deref" => Member::method(0, deref),
    [toStringTag] => Member::tag("WeakRef"),
}

members! { FinalizationRegistryPrototype:
    always "constructor" => Member::builtin(&REGISTRY),
    "register" => Member::method(2, register),
    "unregister" => Member::method(1, unregister),
    [toStringTag] => Member::tag("FinalizationRegistry"),
}

/// AddToKeptObjects.
fn keep(target: Value) -> JsResult {
    let kept = *KEPT.borrow();
    let kept = kept.unwrap_or_else(|| {
        queue_microtask(RELEASE_KEPT.value());
        let kept = Host::with_prototype(None, Set::default());
        *KEPT.borrow_mut() = Some(kept);
        kept
    });
    Set::insert(kept, target, ()).map(|()| target)
}

fn construct_reference(args: &Args) -> JsResult {
    args.require_new()?;
    if !can_be_held_weakly(args.at(0)) {
        return Err(type_error!("WeakRef: invalid target"));
    }
    Ok(Host::new(args.instance_prototype(&WEAK_REF_PROTOTYPE)?, WeakRef { target: keep(args.at(0))? }).into())
}

fn deref(args: &Args) -> JsResult {
    let target = args.receiver::<WeakRef>("WeakRef.prototype.deref")?.borrow().target;
    keep(target)
}

fn construct_registry(args: &Args) -> JsResult {
    args.require_new()?;
    if !args.at(0).is_callable() {
        return Err(type_error!("FinalizationRegistry: cleanup must be callable"));
    }
    let prototype = args.instance_prototype(&REGISTRY_PROTOTYPE)?;
    let (active, by_token) =
        (Host::with_prototype(None, Set::default()), Host::with_prototype(None, WeakMap::default()));
    Ok(Host::new(prototype, Registry { callback: args.at(0), active, by_token }).into())
}

fn require_token(token: Value) -> JsResult {
    if can_be_held_weakly(token) { Ok(token) } else { Err(type_error!("Invalid unregisterToken ('", token, "')")) }
}

fn register(args: &Args) -> JsResult {
    let method = "FinalizationRegistry.prototype.register";
    let (registry, target, held) = (*args.receiver::<Registry>(method)?.borrow(), args.at(0), args.at(1));
    if !can_be_held_weakly(target) {
        return Err(type_error!(method, ": invalid target"));
    }
    if target == held {
        return Err(type_error!(method, ": target and holdings must not be same"));
    }
    let token = args.at(2).defined().map(require_token).transpose()?;
    let job = CLEAN_UP.value();
    let registration = Host::with_prototype(None, Registration { target, held, registry, itself: None, job });
    registration.borrow_mut().itself = Some(registration);
    Set::insert(registry.active, registration.into(), ())?;
    match (token, token.and_then(|token| WeakMap::lookup(registry.by_token, token)?.as_array())) {
        (_, Some(others)) => others.append(registration)?,
        (Some(token), None) => {
            WeakMap::insert(registry.by_token, token, Array::from_slice(&[registration.into()]).into())?
        }
        (None, None) => {}
    }
    Ok(Value::UNDEFINED)
}

/// Returns whether the registration was still active.
fn cancel(registry: Registry, registration: Value) -> bool {
    if let Some(registration) = registration.downcast::<Registration>() {
        let mut registration = registration.borrow_mut();
        (registration.target, registration.held) = (Value::UNDEFINED, Value::UNDEFINED);
    }
    Set::remove(registry.active, registration)
}

fn unregister(args: &Args) -> JsResult {
    let registry = *args.receiver::<Registry>("FinalizationRegistry.prototype.unregister")?.borrow();
    let (token, mut removed) = (require_token(args.at(0))?, false);
    if let Some(registrations) = WeakMap::lookup(registry.by_token, token) {
        WeakMap::remove(registry.by_token, token);
        for &registration in &registrations.to_list()? {
            removed |= cancel(registry, registration);
        }
    }
    Ok(removed.into())
}
