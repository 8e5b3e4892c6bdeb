//! The source and the flags, as the prototype shows them.

use chad_core::{Args, JsResult, JsString, StringBuilder, Value, get, incompatible_receiver, string, type_error};
use chad_pattern::Flags;

use crate::{PROTOTYPE, pattern_of, untouched};

/// The property for each of [`Flags::LETTERS`].
const PROPERTIES: [&str; 8] =
    ["hasIndices", "global", "ignoreCase", "multiline", "dotAll", "unicode", "unicodeSets", "sticky"];

pub fn letters(flags: Flags) -> JsString {
    let present = (0..8).filter(|bit| flags.has(Flags(1 << bit))).map(|bit| Flags::LETTERS[bit]);
    JsString::from_latin1(&present.collect::<Vec<u8>>())
}

/// What a getter gives for a receiver that is no regular expression.
fn for_prototype(this: Value, name: &str, value: Value) -> JsResult {
    if !PROTOTYPE.is(this) {
        return Err(type_error!("RegExp.prototype.", name, " getter called on non-RegExp object"));
    }
    Ok(value)
}

#[inline(never)]
pub fn flag(this: Value, flag: Flags, name: &str) -> JsResult {
    match pattern_of(this) {
        Some(compiled) => Ok(compiled.borrow().program.flags.has(flag).into()),
        None => for_prototype(this, name, Value::UNDEFINED),
    }
}

pub fn flags(args: &Args) -> JsResult {
    let object = args.this.as_object();
    let object = object.ok_or_else(|| type_error!("RegExp.prototype.flags getter called on non-object ", args.this))?;
    if let Some(compiled) = untouched(object) {
        return Ok(letters(compiled.borrow().program.flags).into());
    }
    let mut flags = Flags(0);
    for (bit, name) in PROPERTIES.into_iter().enumerate() {
        flags.0 |= u8::from(object.get(name.into())?.to_boolean()) << bit;
    }
    Ok(letters(flags).into())
}

pub fn source(args: &Args) -> JsResult {
    match pattern_of(args.this) {
        Some(compiled) => escape_source(compiled.borrow().source).map(Value::from),
        None => for_prototype(args.this, "source", string!("(?:)").into()),
    }
}

/// EscapeRegExpPattern: the source as a literal could hold it.
pub fn escape_source(source: JsString) -> JsResult<JsString> {
    if source.is_empty() {
        return Ok(string!("(?:)"));
    }
    let (mut output, mut in_class, mut is_escaped) = (StringBuilder::new(), false, false);
    for unit in source.units().iter() {
        let replacement = match unit {
            0x0A => "\\n",
            0x0D => "\\r",
            0x2028 => "\\u2028",
            0x2029 => "\\u2029",
            0x2F if !in_class => "\\/",
            _ => "",
        };
        match replacement {
            "" => output.push_unit(unit),
            _ => output.push_latin1(&replacement.as_bytes()[usize::from(is_escaped)..]),
        }
        if !is_escaped && matches!(unit, 0x5B | 0x5D) {
            in_class = unit == 0x5B;
        }
        is_escaped = !is_escaped && unit == 0x5C;
    }
    output.finish()
}

pub fn to_string(args: &Args) -> JsResult {
    let object = args.this.as_object().ok_or_else(|| incompatible_receiver("RegExp.prototype.toString", args.this))?;
    let (source, slash) = (get!(object, "source")?.to_js_string()?, string!("/"));
    Ok(slash.concat(source)?.concat(slash)?.concat(get!(object, "flags")?.to_js_string()?)?.into())
}

/// Whether the text of some flags has any of these letters.
pub fn has_letter(flags: JsString, wanted: &[u8]) -> bool {
    flags.units().iter().any(|unit| wanted.iter().any(|&letter| unit == letter.into()))
}
