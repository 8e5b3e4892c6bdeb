//! `Symbol.match`, `Symbol.matchAll` and `Symbol.search`.

use std::cell::Cell;

use chad_core::owners::ITERATOR_PROTOTYPE;
use chad_core::{
    Args, Array, Host, JsResult, JsString, Member, Object, Template, Value, get, incompatible_receiver, members, owner,
    payload, species_constructor, trace_fields,
};
use chad_pattern::Flags;

use crate::accessors::has_letter;
use crate::compiled::Compiled;
use crate::exec::{dispatch, find, find_all, step_past};
use crate::{PROTOTYPE, REGEXP, instantiate, last_index, receiver_and_text, set_last_index, untouched};

struct MatchIterator {
    regexp: Object,
    text: JsString,
    is_global: bool,
    is_unicode: bool,
    is_done: Cell<bool>,
}
trace_fields!(MatchIterator: regexp, text);
payload!(MatchIterator, "RegExp String Iterator");

owner! {
    static ITERATOR: RegExpStringIteratorPrototype = Template::object().inherits(&ITERATOR_PROTOTYPE);
}

members! { RegExpStringIteratorPrototype:
    always "next" => Member::next(step),
    [toStringTag] => Member::tag("RegExp String Iterator"),
}

/// Whether the `flags` property says that the receiver is global, and that it reads code points.
pub fn global_and_unicode(regexp: Object) -> JsResult<(bool, bool)> {
    if let Some(compiled) = untouched(regexp) {
        let flags = compiled.borrow().program.flags;
        return Ok((flags.has(Flags::GLOBAL), flags.is_unicode()));
    }
    let flags = get!(regexp, "flags")?.to_js_string()?;
    Ok((has_letter(flags, b"g"), has_letter(flags, b"uv")))
}

pub fn match_member(args: &Args) -> JsResult {
    let (regexp, text) = receiver_and_text(args, "RegExp.prototype.@@match")?;
    let (is_global, is_unicode) = global_and_unicode(regexp)?;
    if !is_global {
        return Ok(dispatch(regexp, text)?.map_or(Value::NULL, Value::from));
    }
    set_last_index(regexp, 0)?;
    let matches = Array::new();
    if let Some(compiled) = untouched(regexp) {
        find_all(&compiled.borrow(), text, |start, end| matches.append(text.slice(start, end)))?;
    } else {
        while let Some(result) = dispatch(regexp, text)? {
            matches.append(step_past(regexp, result, text, is_unicode)?)?;
        }
    }
    Ok(if matches.is_empty() { Value::NULL } else { matches.into() })
}

pub fn match_all(args: &Args) -> JsResult {
    let (regexp, text) = receiver_and_text(args, "RegExp.prototype.@@matchAll")?;
    let (copy, flags) = if let Some(compiled) = untouched(regexp) {
        (*instantiate(compiled, PROTOTYPE.get()), compiled.borrow().flags)
    } else {
        let constructor = species_constructor(regexp)?.unwrap_or_else(|| REGEXP.value());
        let flags = get!(regexp, "flags")?.to_js_string()?;
        (constructor.construct(&[regexp.into(), flags.into()])?, flags)
    };
    set_last_index(copy, last_index(regexp)?.to_length()?)?;
    Ok(new_iterator(copy, text, flags))
}

/// CreateRegExpStringIterator.
pub fn new_iterator(regexp: Object, text: JsString, flags: JsString) -> Value {
    let (is_global, is_unicode) = (has_letter(flags, b"g"), has_letter(flags, b"uv"));
    Host::new(ITERATOR.get(), MatchIterator { regexp, text, is_global, is_unicode, is_done: Cell::new(false) }).into()
}

fn step(this: Value) -> JsResult<Option<Value>> {
    let iterator = this.downcast::<MatchIterator>();
    let iterator = iterator.ok_or_else(|| incompatible_receiver("%RegExpStringIterator%.prototype.next", this))?;
    // Nothing borrows it mutably, so the program's code may run meanwhile.
    let state = iterator.borrow();
    if state.is_done.get() {
        return Ok(None);
    }
    let result = dispatch(state.regexp, state.text)?;
    match result {
        Some(result) if state.is_global => _ = step_past(state.regexp, result, state.text, state.is_unicode)?,
        _ => state.is_done.set(true),
    }
    Ok(result.map(Value::from))
}

pub fn first_index(compiled: &Compiled, text: JsString) -> JsResult {
    let found = find(compiled, text, 0, compiled.program.flags.has(Flags::STICKY))?;
    Ok(found.map_or(-1, |(start, _)| start as i32).into())
}

pub fn search(args: &Args) -> JsResult {
    let (regexp, text) = receiver_and_text(args, "RegExp.prototype.@@search")?;
    if let Some(compiled) = untouched(regexp) {
        return first_index(&compiled.borrow(), text);
    }
    let previous = last_index(regexp)?;
    if !previous.same_value(0.into()) {
        set_last_index(regexp, 0)?;
    }
    let result = dispatch(regexp, text)?;
    if !last_index(regexp)?.same_value(previous) {
        set_last_index(regexp, previous)?;
    }
    result.map_or(Ok((-1).into()), |result| get!(result, "index"))
}
