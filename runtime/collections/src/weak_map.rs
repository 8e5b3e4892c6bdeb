//! <https://tc39.es/ecma262/2025/#sec-weakmap-objects> and <https://tc39.es/ecma262/2025/#sec-weakset-objects>

use chad_core::{
    Args, Class, Host, JsResult, Member, SharedFunction, Template, Trace, Tracer, Value, Weak, members, owner, payload,
    type_error,
};

use crate::table::collection;
use crate::{Collection, Table, fill};

#[derive(Default)]
pub struct WeakMap(Table<Value>);

#[derive(Default)]
pub struct WeakSet(Table<()>);

payload!(WeakMap = Class::weak("WeakMap"));
payload!(WeakSet = Class::weak("WeakSet"));
collection!(WeakMap, Value);
collection!(WeakSet, ());

impl Trace for WeakMap {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace_storage(tracer);
    }
}

impl Weak for WeakMap {
    fn trace_ephemerons(&self, tracer: &mut Tracer) {
        for (key, value) in self.0.entries_in(self.0.unsettled(tracer)) {
            if tracer.is_live(key) {
                tracer.visit_at_once(value);
            }
        }
    }

    fn sweep(&mut self, tracer: &Tracer) {
        self.0.sweep(tracer);
    }
}

impl Trace for WeakSet {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace_storage(tracer);
    }
}

impl Weak for WeakSet {
    fn sweep(&mut self, tracer: &Tracer) {
        self.0.sweep(tracer);
    }
}

owner! {
    static WEAK_MAP: WeakMap = Template::constructor("WeakMap", 0, construct_map, &WEAK_MAP_PROTOTYPE);
    static WEAK_MAP_PROTOTYPE: WeakMapPrototype = Template::object();
    static WEAK_SET: WeakSet = Template::constructor("WeakSet", 0, construct_set, &WEAK_SET_PROTOTYPE);
    static WEAK_SET_PROTOTYPE: WeakSetPrototype = Template::object();
}

static SET: SharedFunction = SharedFunction::new("set", 2, |args: &Args| {
    set(args.receiver("WeakMap.prototype.set")?, args.at(0), args.at(1)).map(|()| args.this)
});
static ADD: SharedFunction = SharedFunction::new("add", 1, |args: &Args| {
    add(args.receiver("WeakSet.prototype.add")?, args.at(0)).map(|()| args.this)
});

members! { Global:
    "WeakMap" => Member::builtin(&WEAK_MAP),
    "WeakSet" => Member::builtin(&WEAK_SET),
}

members! { WeakMapPrototype:
    always "constructor" => Member::builtin(&WEAK_MAP),
    "delete" => Member::method(1, |args: &Args| delete::<WeakMap>(args, "WeakMap.prototype.delete")),
    "get" => Member::method(1, get),
    always "set" => Member::shared(&SET),
    "has" => Member::method(1, |args: &Args| has::<WeakMap>(args, "WeakMap.prototype.has")),
    [toStringTag] => Member::tag("WeakMap"),
}

members! { WeakSetPrototype:
    always "constructor" => Member::builtin(&WEAK_SET),
    "delete" => Member::method(1, |args: &Args| delete::<WeakSet>(args, "WeakSet.prototype.delete")),
    "has" => Member::method(1, |args: &Args| has::<WeakSet>(args, "WeakSet.prototype.has")),
    always "add" => Member::shared(&ADD),
    [toStringTag] => Member::tag("WeakSet"),
}

/// <https://tc39.es/ecma262/2025/#sec-canbeheldweakly>
#[inline]
pub fn can_be_held_weakly(value: Value) -> bool {
    value.is_object() || value.as_symbol().is_some_and(|symbol| !symbol.is_registered())
}

fn construct_map(args: &Args) -> JsResult {
    args.require_new()?;
    let map = Host::new(args.instance_prototype(&WEAK_MAP_PROTOTYPE)?, WeakMap::default());
    fill::with_entries(*map, args.at(0), &SET, &|key, value| set(map, key, value))
}

fn construct_set(args: &Args) -> JsResult {
    args.require_new()?;
    let set = Host::new(args.instance_prototype(&WEAK_SET_PROTOTYPE)?, WeakSet::default());
    fill::with_values(*set, args.at(0), &ADD, &|value| add(set, value))
}

fn set(map: Host<WeakMap>, key: Value, value: Value) -> JsResult<()> {
    if !can_be_held_weakly(key) {
        return Err(type_error!("Invalid value used as weak map key"));
    }
    WeakMap::insert(map, key, value)
}

fn add(set: Host<WeakSet>, value: Value) -> JsResult<()> {
    if !can_be_held_weakly(value) {
        return Err(type_error!("Invalid value used in weak set"));
    }
    WeakSet::insert(set, value, ())
}

fn get(args: &Args) -> JsResult {
    Ok(WeakMap::lookup(args.receiver("WeakMap.prototype.get")?, args.at(0)).unwrap_or_default())
}

fn has<C: Collection>(args: &Args, method: &str) -> JsResult {
    Ok(C::lookup(args.receiver(method)?, args.at(0)).is_some().into())
}

fn delete<C: Collection>(args: &Args, method: &str) -> JsResult {
    Ok(C::remove(args.receiver(method)?, args.at(0)).into())
}
