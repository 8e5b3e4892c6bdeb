//! `String.prototype.split`.

use chad_core::{Args, Array, Dense, JsResult, JsString, Member, Units, Value, get, members, range_error, symbols};

use crate::require_receiver;
use crate::search::{find, find_byte};

members! { StringPrototype: "split" => Member::method(2, split) }

fn split(args: &Args) -> JsResult {
    let (this, separator, limit) = (require_receiver(args)?, args.at(0), args.at(1));
    if !separator.is_nullish()
        && let Some(splitter) = get!(separator, symbols::split)?.as_method()?
    {
        return splitter.call(separator, &[this, limit]);
    }
    let text = this.to_js_string()?;
    let limit = limit.defined().map_or(Ok(u32::MAX), Value::to_uint32)? as usize;
    let needle = separator.to_js_string()?;
    Ok(match (text.units(), needle.units()) {
        _ if limit == 0 => Array::new(),
        _ if separator.is_undefined() => Array::from_slice(&[text.into()]),
        (units, _) if needle.is_empty() => split_units(units, limit)?,
        (Units::Latin1(units), Units::Latin1(&[byte])) => {
            split_at(text, 1, limit, |start| Some(start + find_byte(&units[start..], byte)?))?
        }
        (units, needle) => split_at(text, needle.len(), limit, |start| find(units, needle, start))?,
    }
    .into())
}

fn split_units(units: Units<'_>, limit: usize) -> JsResult<Array> {
    let count = units.len().min(limit);
    if count > Dense::MAX_LENGTH {
        return Err(range_error!("Invalid array length"));
    }
    let parts = Dense::with_capacity(count);
    units.iter().take(count).for_each(|unit| parts.push(JsString::from_unit(unit).into()));
    Ok(parts.array())
}

/// `next` finds the first separator from a place on.
#[inline(always)]
fn split_at(text: JsString, width: usize, limit: usize, next: impl Fn(usize) -> Option<usize>) -> JsResult<Array> {
    // A guess at the count, small enough that a wrong one wastes little.
    let parts = Array::with_capacity((text.len() / 6 + 2).min(16));
    let mut start = 0;
    while (parts.len() as usize) < limit {
        let end = next(start);
        parts.append(text.slice(start, end.unwrap_or(text.len())))?;
        let Some(end) = end else { break };
        start = end + width;
    }
    Ok(parts)
}
