//! The methods of an `EventEmitter`, for `process` and its streams.

use chad_core::*;
use chad_tasks::{Hook, Rooted};

use super::{PROCESS, signals};
use crate::errors;

const DEFAULT_LIMIT: u32 = 10;

type Deliver = fn(Value, Value, &[Value]) -> JsResult<bool>;

#[derive(Clone, Copy)]
struct Listener {
    emitter: Value,
    event: Value,
    function: Value,
    once: bool,
}
trace_fields!(Listener: emitter, event, function);

impl Listener {
    fn is_for(&self, emitter: Value, event: Value) -> bool {
        self.emitter == emitter && self.event == event
    }
}

/// Events are kept as the values of their keys, so equal ones have equal bits.
static LISTENERS: Rooted<Vec<Listener>> = Rooted::new(Vec::new());
/// Set with the first listener.
pub(super) static DELIVER: Hook<Deliver> = Hook::unset();
static LIMIT: StaticKey = StaticKey::private("maxListeners");

owner! { pub(super) static EMITTER: ProcessEmitter = Template::object(); }
members! { ProcessEmitter:
    "setMaxListeners" => Member::method(1, set_max_listeners),
    "getMaxListeners" => Member::method(0, get_max_listeners),
    "emit" => Member::method(1, |args: &Args| emit(args.this, event(args)?, args.rest(1)).map(Value::from)),
    "addListener" => Member::method(2, |args: &Args| add(args, false, false)),
    "on" => Member::method(2, |args: &Args| add(args, false, false)),
    "prependListener" => Member::method(2, |args: &Args| add(args, false, true)),
    "once" => Member::method(2, |args: &Args| add(args, true, false)),
    "prependOnceListener" => Member::method(2, |args: &Args| add(args, true, true)),
    "removeListener" => Member::method(2, off),
    "off" => Member::method(2, off),
    "removeAllListeners" => Member::method(1, remove_all),
    "listeners" => Member::method(1, |args: &Args| Ok(functions(args.this, event(args)?).into_array().into())),
    "rawListeners" => Member::method(1, |args: &Args| Ok(functions(args.this, event(args)?).into_array().into())),
    "listenerCount" => Member::method(1, count),
    "eventNames" => Member::method(0, |args: &Args| Ok(events(args.this).into_array().into())),
}

fn event(args: &Args) -> JsResult {
    let key = args.at(0).to_key()?;
    Ok(key.as_index().map_or_else(|| key.to_value(), Value::from))
}

fn functions(emitter: Value, event: Value) -> List {
    LISTENERS.borrow().iter().filter(|it| it.is_for(emitter, event)).map(|it| it.function).collect()
}

fn count(args: &Args) -> JsResult {
    let all = functions(args.this, event(args)?);
    Ok(all.iter().filter(|&&function| args.at(1).is_nullish() || function == args.at(1)).count().into())
}

fn events(emitter: Value) -> List {
    let mut events = List::new();
    for listener in LISTENERS.borrow().iter().filter(|it| it.emitter == emitter) {
        if !events.contains(&listener.event) {
            events.push(listener.event);
        }
    }
    events
}

/// Says whether there were listeners. An `error` with none is thrown.
pub(super) fn emit(emitter: Value, event: Value, arguments: &[Value]) -> JsResult<bool> {
    let functions = functions(emitter, event);
    if functions.is_empty() && event == string!("error").into() {
        return Err(throw(arguments.first().copied().unwrap_or_default()));
    }
    for &function in &functions {
        let first =
            LISTENERS.borrow().iter().position(|it| it.is_for(emitter, event) && it.function == function && it.once);
        if let Some(position) = first {
            remove(position)?;
        }
        function.call(emitter, arguments)?;
    }
    Ok(!functions.is_empty())
}

fn remove(position: usize) -> JsResult<()> {
    let Listener { emitter, event, function, .. } = LISTENERS.borrow_mut().remove(position);
    if let Some(release) = signals::RELEASE.get()
        && PROCESS.is(emitter)
        && !LISTENERS.borrow().iter().any(|it| it.is_for(emitter, event))
    {
        release(event);
    }
    emit(emitter, string!("removeListener").into(), &[event, function]).map(drop)
}

fn add(args: &Args, once: bool, first: bool) -> JsResult {
    let (event, function) = (event(args)?, errors::require_function("listener", args.at(1))?);
    emit(args.this, string!("newListener").into(), &[event, function])?;
    if PROCESS.is(args.this) {
        signals::catch(event)?;
    }
    DELIVER.set(emit);
    let mut listeners = LISTENERS.borrow_mut();
    let position = if first { 0 } else { listeners.len() };
    listeners.insert(position, Listener { emitter: args.this, event, function, once });
    Ok(args.this)
}

fn off(args: &Args) -> JsResult {
    let (event, function) = (event(args)?, errors::require_function("listener", args.at(1))?);
    let last = LISTENERS.borrow().iter().rposition(|it| it.is_for(args.this, event) && it.function == function);
    if let Some(position) = last {
        remove(position)?;
    }
    Ok(args.this)
}

fn remove_all(args: &Args) -> JsResult {
    let events = if args.is_empty() { events(args.this) } else { List::from_iter([event(args)?]) };
    for &event in &events {
        for _ in 0..functions(args.this, event).len() {
            let last = LISTENERS.borrow().iter().rposition(|it| it.is_for(args.this, event));
            last.map_or(Ok(()), remove)?;
        }
    }
    Ok(args.this)
}

fn set_max_listeners(args: &Args) -> JsResult {
    args.this.to_object()?.init_with(LIMIT.key(), args.at(0).to_number()?, Attributes::HIDDEN);
    Ok(args.this)
}

fn get_max_listeners(args: &Args) -> JsResult {
    Ok(args.this.to_object()?.get_own_data(LIMIT.key()).unwrap_or(DEFAULT_LIMIT.into()))
}
