//! `Iterator` and its helpers: <https://tc39.es/ecma262/#sec-iterator-objects>.

mod consumers;
mod lazy;

use chad_core::{
    Args, Host, Iter, JsResult, Key, Member, Object, Template, Throw, Value, get, iterator_result, key, members, owner,
    owners, payload, string, symbols, throw, trace_fields, type_error,
};

owner! {
    static ITERATOR: Iterator = Template::constructor("Iterator", 0, construct, &owners::ITERATOR_PROTOTYPE);
    static WRAPPER_PROTOTYPE: IteratorWrapperPrototype = Template::object().inherits(&owners::ITERATOR_PROTOTYPE);
}

members! { Global: "Iterator" => Member::builtin(&ITERATOR) }
members! { Iterator: "from" => Member::method(1, from) }

members! { IteratorPrototype:
    "constructor" => Member::accessor(
        |_: &Args| Ok(ITERATOR.value()),
        |args: &Args| set_on_instance(args, key!("constructor")),
    ),
    "reduce" => Member::method(1, consumers::reduce),
    "toArray" => Member::method(0, consumers::to_array),
    "forEach" => Member::method(1, consumers::for_each),
    "some" => Member::method(1, consumers::some),
    "every" => Member::method(1, consumers::every),
    "find" => Member::method(1, consumers::find),
    "map" => Member::method(1, lazy::map),
    "filter" => Member::method(1, lazy::filter),
    "take" => Member::method(1, lazy::take),
    "drop" => Member::method(1, lazy::drop),
    "flatMap" => Member::method(1, lazy::flat_map),
    [iterator] => Member::method(0, |args: &Args| Ok(args.this)),
    [toStringTag] => Member::accessor(
        |_: &Args| Ok(string!("Iterator").into()),
        |args: &Args| set_on_instance(args, symbols::toStringTag.key()),
    ),
    [dispose] => Member::method(0, |args: &Args| call_return(args.this).map(|_| Value::UNDEFINED)),
}

members! { IteratorWrapperPrototype:
    always "next" => Member::method(0, wrapper_next),
    always "return" => Member::method(0, wrapper_return),
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    if args.new_target == args.callee.into() {
        return Err(type_error!("Abstract class Iterator not directly constructable"));
    }
    Ok(Object::with_prototype(Some(args.instance_prototype(&owners::ITERATOR_PROTOTYPE)?)).into())
}

/// SetterThatIgnoresPrototypeProperties.
fn set_on_instance(args: &Args, key: Key) -> JsResult {
    let object =
        args.this.as_object().ok_or_else(|| type_error!("set Iterator.prototype.", key, " called on non-object"))?;
    if owners::ITERATOR_PROTOTYPE.is(args.this) {
        return Err(type_error!("Cannot assign to read only property '", key, "' of object '", object, "'"));
    }
    if object.has_own_property(key)? { object.set(key, args.at(0)) } else { object.define(key, args.at(0)) }
        .map(Value::from)
}

/// What the iterator's `return` gives, if it has one.
fn call_return(iterator: Value) -> JsResult<Option<Value>> {
    get!(iterator, "return")?.as_method()?.map(|method| method.call(iterator, &[])).transpose()
}

/// The iterator of a helper, with its argument as `check` accepts it. If that throws, the iterator is closed.
fn open<T>(args: &Args, method: &str, check: impl FnOnce(Value) -> JsResult<T>) -> JsResult<(Iter, T)> {
    let iterator = args.this.as_object();
    let iterator = iterator.ok_or_else(|| type_error!("Iterator.prototype.", method, " called on non-object"))?;
    let checked = check(args.at(0)).map_err(|thrown: Throw| {
        let exception = thrown.catch();
        _ = call_return(args.this);
        throw(exception)
    })?;
    Ok((Iter::direct(iterator)?, checked))
}

/// GetIteratorFlattenable, for a value that may be iterated. `caller` is for the error.
fn open_flattenable(value: Value, caller: &str) -> JsResult<Iter> {
    let iterator = match get!(value, symbols::iterator)?.as_method()? {
        Some(method) => method.call(value, &[])?,
        None => value,
    };
    Iter::direct(iterator.as_object().ok_or_else(|| type_error!(caller, " called on non-object"))?)
}

/// An iterator that does not inherit from `Iterator.prototype`, dressed as one that does.
struct Wrapper {
    iterator: Value,
    next: Value,
}
trace_fields!(Wrapper: iterator, next);
payload!(Wrapper, "Iterator Wrapper");

fn from(args: &Args) -> JsResult {
    let source = args.at(0);
    if !source.is_object() && !source.is_string() {
        return Err(type_error!("Iterator.from called on non-object"));
    }
    let (iterator, next) = open_flattenable(source, "Iterator.from")?.parts().unwrap_or_default();
    if ITERATOR.value().ordinary_has_instance(iterator)? {
        return Ok(iterator);
    }
    Ok(Host::new(WRAPPER_PROTOTYPE.get(), Wrapper { iterator, next }).into())
}

fn wrapper_next(args: &Args) -> JsResult {
    let Wrapper { iterator, next } = *args.receiver::<Wrapper>("%WrapForValidIteratorPrototype%.next")?.borrow();
    next.call(iterator, &[])
}

fn wrapper_return(args: &Args) -> JsResult {
    let iterator = args.receiver::<Wrapper>("%WrapForValidIteratorPrototype%.return")?.borrow().iterator;
    Ok(call_return(iterator)?.unwrap_or_else(|| iterator_result(Value::UNDEFINED, true).into()))
}
