//! `DisposableStack` and `AsyncDisposableStack`: <https://tc39.es/ecma262/#sec-disposablestack-objects>.

use chad_core::*;
use chad_objects::new_suppressed_error;
use chad_tasks::Promise;

use crate::awaiting::await_then;
use crate::disposal::dispose_method;

struct Stack {
    is_async: bool,
    /// Each resource and then its method, which is `undefined` for a nullish one. `None` once disposed of or moved.
    resources: Option<Array>,
}
trace_fields!(Stack: resources);
payload!(Stack, "DisposableStack");

owner! {
    static STACK: DisposableStack = Template::constructor("DisposableStack", 0, construct::<false>, &PROTOTYPE);
    static PROTOTYPE: DisposableStackPrototype = Template::object();
    static ASYNC_STACK: AsyncDisposableStack =
        Template::constructor("AsyncDisposableStack", 0, construct::<true>, &ASYNC_PROTOTYPE);
    static ASYNC_PROTOTYPE: AsyncDisposableStackPrototype = Template::object();
}

static DISPOSE: SharedFunction = SharedFunction::new("dispose", 0, dispose_all);
static DISPOSE_ASYNC: SharedFunction = SharedFunction::new("disposeAsync", 0, dispose_all_async);

members! { Global:
    "DisposableStack" => Member::builtin(&STACK),
    "AsyncDisposableStack" => Member::builtin(&ASYNC_STACK),
}

members! { DisposableStackPrototype:
    always "constructor" => Member::builtin(&STACK),
    "use" => Member::method(1, use_resource::<false>),
    "dispose" => Member::shared(&DISPOSE),
    "adopt" => Member::method(2, adopt::<false>),
    "defer" => Member::method(1, defer::<false>),
    "move" => Member::method(0, move_resources::<false>),
    "disposed" => Member::getter(disposed::<false>),
    [dispose] => Member::shared(&DISPOSE),
    [toStringTag] => Member::tag("DisposableStack"),
}

members! { AsyncDisposableStackPrototype:
    always "constructor" => Member::builtin(&ASYNC_STACK),
    "use" => Member::method(1, use_resource::<true>),
    "disposeAsync" => Member::shared(&DISPOSE_ASYNC),
    "adopt" => Member::method(2, adopt::<true>),
    "defer" => Member::method(1, defer::<true>),
    "move" => Member::method(0, move_resources::<true>),
    "disposed" => Member::getter(disposed::<true>),
    [asyncDispose] => Member::shared(&DISPOSE_ASYNC),
    [toStringTag] => Member::tag("AsyncDisposableStack"),
}

const fn prototype(is_async: bool) -> &'static Owner {
    if is_async { &ASYNC_PROTOTYPE } else { &PROTOTYPE }
}

fn method_name(is_async: bool, method: &str) -> JsString {
    message(&[if is_async { "Async" } else { "" }.into(), "DisposableStack.prototype.".into(), method.into()])
}

fn receiver(args: &Args, is_async: bool, method: &str) -> JsResult<Host<Stack>> {
    let stack = args.this.downcast::<Stack>().filter(|stack| stack.borrow().is_async == is_async);
    stack.ok_or_else(|| {
        type_error!("Method ", method_name(is_async, method), " called on incompatible receiver ", args.this)
    })
}

fn resources(args: &Args, is_async: bool, method: &str) -> JsResult<Array> {
    let resources = receiver(args, is_async, method)?.borrow().resources;
    resources.ok_or_else(|| {
        reference_error!("Cannot call ", method_name(is_async, method), " on an already-disposed DisposableStack")
    })
}

fn add(resources: Array, resource: Value, method: Value) -> JsResult<()> {
    resources.append(resource).and_then(|()| resources.append(method))
}

/// The resource that was added last, and its method.
fn take_last(resources: Array) -> Option<(Value, Value)> {
    let dense = resources.dense()?;
    let method = dense.pop()?;
    Some((dense.pop()?, method))
}

fn construct<const ASYNC: bool>(args: &Args) -> JsResult {
    args.require_new()?;
    let prototype = args.instance_prototype(prototype(ASYNC))?;
    Ok(Host::new(prototype, Stack { is_async: ASYNC, resources: Some(Array::new()) }).into())
}

fn disposed<const ASYNC: bool>(args: &Args) -> JsResult {
    Ok(receiver(args, ASYNC, "disposed")?.borrow().resources.is_none().into())
}

fn use_resource<const ASYNC: bool>(args: &Args) -> JsResult {
    add(resources(args, ASYNC, "use")?, args.at(0), dispose_method(args.at(0), ASYNC)?).map(|()| args.at(0))
}

fn adopt<const ASYNC: bool>(args: &Args) -> JsResult {
    let resources = resources(args, ASYNC, "adopt")?;
    let captures = [args.at(1).require_callable()?, args.at(0)];
    let release = |args: &Args| args.capture(0).call(Value::UNDEFINED, &[args.capture(1)]);
    add(resources, Value::UNDEFINED, Function::new(JsString::empty(), 0, &captures, release).into())?;
    Ok(args.at(0))
}

fn defer<const ASYNC: bool>(args: &Args) -> JsResult {
    add(resources(args, ASYNC, "defer")?, Value::UNDEFINED, args.at(0).require_callable()?).map(Value::from)
}

fn move_resources<const ASYNC: bool>(args: &Args) -> JsResult {
    let resources = Some(resources(args, ASYNC, "move")?);
    receiver(args, ASYNC, "move")?.borrow_mut().resources = None;
    Ok(Host::new(prototype(ASYNC).get(), Stack { is_async: ASYNC, resources }).into())
}

/// What is to be thrown in the end, after one more disposal.
fn error_after(earlier: Option<Value>, outcome: JsResult) -> Option<Value> {
    let Err(thrown) = outcome else { return earlier };
    let error = thrown.catch();
    Some(earlier.map_or(error, |earlier| new_suppressed_error(error, earlier).into()))
}

fn ending_with(error: Option<Value>) -> JsResult {
    error.map_or(Ok(Value::UNDEFINED), |error| Err(throw(error)))
}

fn dispose_all(args: &Args) -> JsResult {
    let resources = receiver(args, false, "dispose")?.borrow_mut().resources.take();
    let mut error = None;
    while let Some((resource, method)) = resources.and_then(take_last) {
        if !method.is_undefined() {
            error = error_after(error, method.call(resource, &[]));
        }
    }
    ending_with(error)
}

#[derive(Clone, Copy)]
struct Disposing {
    promise: Value,
    resources: Option<Array>,
    error: Option<Value>,
    has_awaited: bool,
}
trace_fields!(Disposing: promise, resources, error);
payload!(Disposing, "Object");

fn dispose_all_async(args: &Args) -> JsResult {
    let promise = Promise::new();
    match receiver(args, true, "disposeAsync") {
        Ok(stack) => {
            let resources = stack.borrow_mut().resources.take();
            let state = Disposing { promise: promise.into(), resources, error: None, has_awaited: false };
            dispose_next(Host::with_prototype(None, state), Ok(Value::UNDEFINED));
        }
        Err(thrown) => promise.reject(thrown.catch()),
    }
    Ok(promise.into())
}

fn dispose_next(state: Host<Disposing>, outcome: JsResult) {
    let before = *state.borrow();
    let mut error = error_after(before.error, outcome);
    let wait_for = |value: Value, error: Option<Value>| {
        *state.borrow_mut() = Disposing { error, has_awaited: true, ..before };
        await_then(Ok(value), state, dispose_next);
    };
    // A nullish resource asks for one `await`, unless there is one anyway.
    let mut needs_await = false;
    while let Some((resource, method)) = before.resources.and_then(take_last) {
        match method.defined().map(|method| method.call(resource, &[])) {
            Some(Ok(result)) => return wait_for(result, error),
            Some(thrown) => error = error_after(error, thrown),
            None => needs_await = true,
        }
    }
    if needs_await && !before.has_awaited {
        return wait_for(Value::UNDEFINED, error);
    }
    Promise::from_value(before.promise).into_iter().for_each(|promise| promise.complete(ending_with(error)));
}
