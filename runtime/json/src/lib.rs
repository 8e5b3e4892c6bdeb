//! `JSON`: <https://tc39.es/ecma262/#sec-json-object>, with `rawJSON` and the source text that revivers are given.

mod cycle;
mod parse;
mod quote;
mod revive;
mod scan;
mod stringify;
mod syntax_error;

use chad_core::{
    Args, Host, Integrity, JsResult, JsString, Member, Template, key, members, owner, payload, syntax_error,
    trace_fields,
};

pub use self::parse::parse;
pub use self::quote::quote;
pub use self::stringify::stringify;

/// What `JSON.rawJSON` returns.
struct RawJson {
    text: JsString,
}
trace_fields!(RawJson: text);
payload!(RawJson, "Object");

owner! {
    static JSON: Json = Template::object();
}

members! { Global: "JSON" => Member::builtin(&JSON) }

members! { Json:
    "parse" => Member::method(2, parse_member),
    "stringify" => Member::method(3, |args: &Args| stringify(args.at(0), args.at(1), args.at(2))),
    "rawJSON" => Member::method(1, raw_json),
    "isRawJSON" => Member::method(1, |args: &Args| Ok(args.at(0).downcast::<RawJson>().is_some().into())),
    [toStringTag] => Member::tag("JSON"),
}

fn parse_member(args: &Args) -> JsResult {
    let text = args.at(0).to_js_string()?;
    if args.at(1).is_callable() { revive::parse_and_revive(text, args.at(1)) } else { parse(text) }
}

fn raw_json(args: &Args) -> JsResult {
    let text = args.at(0).to_js_string()?;
    let is_space = |index: usize| matches!(text.unit_at(index), Some(0x09 | 0x0A | 0x0D | 0x20));
    if text.is_empty() {
        return Err(syntax_error!("Invalid value for JSON.rawJSON"));
    }
    if is_space(0) || matches!(text.unit_at(0), Some(0x5B | 0x7B)) {
        return Err(syntax_error::Fault::Unexpected.report(text, 0));
    }
    parse(text)?;
    if is_space(text.len() - 1) {
        return Err(syntax_error!("Invalid value for JSON.rawJSON"));
    }
    let raw = Host::with_prototype(None, RawJson { text });
    raw.init(key!("rawJSON"), text);
    raw.set_integrity(Integrity::Frozen)?;
    Ok(raw.into())
}
