//! `match`, `matchAll` and `search` of strings, which turn any argument into a regular expression.
//!
//! A program may link these without ever having one. So they do not refer to `RegExp.prototype`, which would bring in
//! all its members: until it has been made, nothing can have changed it, and they do what its methods would.

use chad_core::{
    Args, Attributes, Function, Host, JsResult, JsString, Member, Object, StaticKey, StaticRoot, Value, get, members,
    string, symbols,
};
use chad_string::{require_global, require_receiver};

use crate::compiled::{Compiled, compile};
use crate::exec::dispatch;
use crate::matching::{first_index, new_iterator};
use crate::{LAST_INDEX, RegExp, create};

/// RegExpCreate as a function, once `RegExp.prototype` exists.
static CREATE: StaticRoot = StaticRoot::new();

members! { StringPrototype:
    "match" => Member::method(1, match_member),
    "matchAll" => Member::method(1, match_all),
    "search" => Member::method(1, search),
}

pub fn new_prototype() -> Object {
    CREATE.set(Function::new(JsString::empty(), 2, &[], |args: &Args| create(args.at(0), args.at(1))).into());
    Object::new()
}

/// A regular expression that the program never sees.
fn hidden(compiled: Host<Compiled>) -> Object {
    let regexp = Host::with_prototype(None, RegExp { compiled });
    regexp.init_with(LAST_INDEX.key(), 0, Attributes::WRITABLE);
    *regexp
}

/// The steps that the three share. `method` is what the argument has for the symbol.
#[inline(never)]
fn delegate(
    args: &Args,
    method: Value,
    symbol: &StaticKey,
    flags: JsString,
    builtin: fn(Host<Compiled>, JsString) -> JsResult,
) -> JsResult {
    if let Some(method) = method.as_method()? {
        return method.call(args.at(0), &[args.this]);
    }
    let text = args.this.to_js_string()?;
    let source = args.at(0).defined().map_or(Ok(JsString::empty()), Value::to_js_string)?.into();
    match CREATE.get().defined() {
        Some(create) => create.call(Value::UNDEFINED, &[source, flags.into()])?.invoke(symbol.key(), &[text.into()]),
        None => builtin(compile(source, flags.into())?, text),
    }
}

fn match_member(args: &Args) -> JsResult {
    require_receiver(args)?;
    let method = if args.at(0).is_nullish() { Value::UNDEFINED } else { get!(args.at(0), symbols::r#match)? };
    delegate(args, method, &symbols::r#match, JsString::empty(), |compiled, text| {
        Ok(dispatch(hidden(compiled), text)?.map_or(Value::NULL, Value::from))
    })
}

fn match_all(args: &Args) -> JsResult {
    require_receiver(args)?;
    require_global(args)?;
    let method = if args.at(0).is_nullish() { Value::UNDEFINED } else { get!(args.at(0), symbols::matchAll)? };
    delegate(args, method, &symbols::matchAll, string!("g"), |compiled, text| {
        Ok(new_iterator(hidden(compiled), text, string!("g")))
    })
}

fn search(args: &Args) -> JsResult {
    require_receiver(args)?;
    let method = if args.at(0).is_nullish() { Value::UNDEFINED } else { get!(args.at(0), symbols::search)? };
    delegate(args, method, &symbols::search, JsString::empty(), |compiled, text| first_index(&compiled.borrow(), text))
}
