//! `Symbol.split`.

use chad_core::{Args, Array, JsResult, JsString, Object, Value, get, species_constructor, string};

use crate::accessors::has_letter;
use crate::compiled::Compiled;
use crate::exec::{advance, dispatch, find, group_text, latest};
use crate::{REGEXP, last_index, receiver_and_text, set_last_index, untouched};

pub fn split(args: &Args) -> JsResult {
    let (regexp, text) = receiver_and_text(args, "RegExp.prototype.@@split")?;
    let limit = || args.at(1).defined().map_or(Ok(u32::MAX), Value::to_uint32);
    if let Some(compiled) = untouched(regexp).filter(|_| !args.at(1).is_object()) {
        return split_directly(&compiled.borrow(), text, limit()?).map(Value::from);
    }
    let constructor = species_constructor(regexp)?.unwrap_or_else(|| REGEXP.value());
    let flags = get!(regexp, "flags")?.to_js_string()?;
    let sticky_flags = if has_letter(flags, b"y") { flags } else { flags.concat(string!("y"))? };
    let splitter = constructor.construct(&[regexp.into(), sticky_flags.into()])?;
    split_by_steps(splitter, text, limit()?, has_letter(flags, b"uv")).map(Value::from)
}

/// Searching finds what trying a sticky copy at each position in turn would.
fn split_directly(compiled: &Compiled, text: JsString, limit: u32) -> JsResult<Array> {
    let parts = Array::with_capacity(4);
    if limit == 0 || text.is_empty() && find(compiled, text, 0, true)?.is_some() {
        return Ok(parts);
    }
    let (mut done, mut next) = (0, 0);
    while next < text.len()
        && parts.len() < limit
        && let Some((start, end)) = find(compiled, text, next, false)?.filter(|&(start, _)| start < text.len())
    {
        if end == done {
            next = advance(text, next, compiled.program.flags.is_unicode());
            continue;
        }
        parts.append(text.slice(done, start))?;
        for &span in latest()[1..].iter().take((limit - parts.len()) as usize) {
            parts.append(group_text(text, span))?;
        }
        (done, next) = (end, end);
    }
    if parts.len() < limit {
        parts.append(text.slice(done, text.len()))?;
    }
    Ok(parts)
}

fn split_by_steps(splitter: Object, text: JsString, limit: u32, is_unicode: bool) -> JsResult<Array> {
    let parts = Array::new();
    if limit == 0 || text.is_empty() && dispatch(splitter, text)?.is_some() {
        return Ok(parts);
    }
    let (mut done, mut next) = (0, 0);
    while next < text.len() {
        set_last_index(splitter, next)?;
        let result = dispatch(splitter, text)?;
        let end = if result.is_some() { (last_index(splitter)?.to_length()? as usize).min(text.len()) } else { done };
        let Some(result) = result.filter(|_| end != done) else {
            next = advance(text, next, is_unicode);
            continue;
        };
        parts.append(text.slice(done, next))?;
        if parts.len() < limit {
            for index in (1..result.length()?).take((limit - parts.len()) as usize) {
                parts.append(result.get_index(index)?)?;
            }
        }
        if parts.len() == limit {
            return Ok(parts);
        }
        (done, next) = (end, end);
    }
    parts.append(text.slice(done, text.len()))?;
    Ok(parts)
}
