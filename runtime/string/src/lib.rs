//! `String`: <https://tc39.es/ecma262/#sec-string-objects>.
//!
//! The members that need a regular expression or a locale come from the crates that have those.

mod access;
mod base64;
mod case;
mod html;
mod iterator;
mod padding;
mod replace;
pub mod search;
mod split;
mod uri;

use chad_core::owners::STRING_PROTOTYPE;
use chad_core::{
    Args, JsResult, JsString, Member, Object, Protector, StringBuilder, Template, Value, get, members, owner,
    range_error, symbols, type_error,
};

pub use self::case::{to_lower_case, to_upper_case};
pub use self::replace::{Captures, Found, require_global, substitute};

owner! {
    static STRING: String = Template::constructor("String", 1, construct, &STRING_PROTOTYPE).protected_by(Protector::STRING);
}

members! { Global: "String" => Member::builtin(&STRING).protected_by(Protector::STRING) }

members! { String:
    "fromCharCode" => Member::method(1, from_char_code),
    "fromCodePoint" => Member::method(1, from_code_point),
    "raw" => Member::method(1, raw),
}

members! { StringPrototype:
    always "constructor" => Member::builtin(&STRING),
    always "toString" => Member::method(0, |args: &Args| this_string(args, "toString")),
    always "valueOf" => Member::method(0, |args: &Args| this_string(args, "valueOf")),
}

fn construct(args: &Args) -> JsResult {
    let is_call = args.new_target.is_undefined();
    let string = match args.at(0).as_symbol() {
        Some(symbol) if is_call => symbol.descriptive_string()?,
        _ => args.first().map_or_else(|| Ok(JsString::empty()), |value| value.to_js_string())?,
    };
    if is_call {
        return Ok(string.into());
    }
    Ok(Object::wrap(string.into(), args.instance_prototype(&STRING_PROTOTYPE)?).into())
}

/// ThisStringValue.
fn this_string(args: &Args, method: &str) -> JsResult {
    let primitive = args.this.as_object().and_then(Object::wrapped).unwrap_or(args.this);
    if !primitive.is_string() {
        return Err(type_error!("String.prototype.", method, " requires that 'this' be a String"));
    }
    Ok(primitive)
}

/// RequireObjectCoercible, for a method of `String.prototype`.
#[inline]
pub fn require_receiver(args: &Args) -> JsResult {
    #[cold]
    #[inline(never)]
    fn refuse(args: &Args) -> chad_core::Throw {
        let name = args.callee.initial_name();
        let dot = if name.unit_at(0) == Some(b'['.into()) { "" } else { "." };
        type_error!("String.prototype", dot, name, " called on null or undefined")
    }
    if args.this.is_nullish() { Err(refuse(args)) } else { Ok(args.this) }
}

/// The string that a method of `String.prototype` works on.
#[inline(always)]
pub fn receiver(args: &Args) -> JsResult<JsString> {
    #[cold]
    #[inline(never)]
    fn convert(args: &Args) -> JsResult<JsString> {
        require_receiver(args)?.to_js_string()
    }
    args.this.as_string().map_or_else(|| convert(args), Ok)
}

/// IsRegExp.
pub fn is_regexp(value: Value) -> JsResult<bool> {
    let Some(object) = value.as_object() else { return Ok(false) };
    let matcher = get!(object, symbols::r#match)?.defined();
    Ok(matcher.map_or_else(|| object.class_name() == Some("RegExp"), Value::to_boolean))
}

/// A position as an integer from zero to the length. `undefined` gives the default.
#[inline]
fn clamped(position: Value, length: usize, default: usize) -> JsResult<usize> {
    if position.is_undefined() { Ok(default) } else { Ok((position.to_number()? as u32 as usize).min(length)) }
}

#[inline]
fn require_length(length: f64) -> JsResult<usize> {
    if length > JsString::MAX_LENGTH as f64 { Err(range_error!("Invalid string length")) } else { Ok(length as usize) }
}

fn from_char_code(args: &Args) -> JsResult {
    if let [code] = args.values {
        return Ok(JsString::from_unit(code.to_uint32()? as u16).into());
    }
    let mut output = StringBuilder::new();
    for code in args.iter() {
        output.push_unit(code.to_uint32()? as u16);
    }
    Ok(output.finish()?.into())
}

fn from_code_point(args: &Args) -> JsResult {
    let mut output = StringBuilder::new();
    for &code in args.iter() {
        let point = Value::from(code.to_number()?).as_u32().filter(|&point| point <= char::MAX.into());
        output.push_code_point(point.ok_or_else(|| range_error!("Invalid code point ", code))?);
    }
    Ok(output.finish()?.into())
}

fn raw(args: &Args) -> JsResult {
    let literals = get!(args.at(0).to_object()?, "raw")?.to_object()?;
    let mut output = StringBuilder::new();
    for index in 0..literals.length()? {
        if let Some(substitution) = args.get(index as usize).filter(|_| index > 0) {
            output.push_string(substitution.to_js_string()?);
        }
        output.push_string(literals.get_index(index)?.to_js_string()?);
        output.check_length()?;
    }
    Ok(output.finish()?.into())
}
