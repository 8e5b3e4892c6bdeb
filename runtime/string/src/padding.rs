//! Trimming, padding and repeating.

use chad_core::number::is_whitespace;
use chad_core::{Args, JsResult, JsString, Member, SharedFunction, Units, Value, members, range_error, string};

use crate::{receiver, require_length};

static TRIM_START: SharedFunction = SharedFunction::new("trimStart", 0, |args: &Args| trim(args, true, false));
static TRIM_END: SharedFunction = SharedFunction::new("trimEnd", 0, |args: &Args| trim(args, false, true));

members! { StringPrototype:
    "padEnd" => Member::method(1, |args: &Args| pad(args, false)),
    "padStart" => Member::method(1, |args: &Args| pad(args, true)),
    "repeat" => Member::method(1, repeat),
    "trim" => Member::method(0, |args: &Args| trim(args, true, true)),
    "trimStart" => Member::shared(&TRIM_START),
    "trimLeft" => Member::shared(&TRIM_START),
    "trimEnd" => Member::shared(&TRIM_END),
    "trimRight" => Member::shared(&TRIM_END),
}

/// Longer repetitions are ropes, so that one that is never read costs next to nothing.
const MAX_FLAT_REPETITION: usize = 1 << 16;

#[inline(never)]
fn trim(args: &Args, at_start: bool, at_end: bool) -> JsResult {
    let string = receiver(args)?;
    let units = string.units();
    let (mut start, mut end) = (0, units.len());
    while at_start && units.get(start).is_some_and(is_whitespace) {
        start += 1;
    }
    while at_end && end > start && units.get(end - 1).is_some_and(is_whitespace) {
        end -= 1;
    }
    Ok(string.slice(start, end).into())
}

#[inline(never)]
fn pad(args: &Args, at_start: bool) -> JsResult {
    let string = receiver(args)?;
    let length = args.at(0).to_length()?;
    if length <= string.len() as u64 {
        return Ok(string.into());
    }
    let filler = args.at(1).defined().map_or_else(|| Ok(string!(" ")), Value::to_js_string)?;
    if filler.is_empty() {
        return Ok(string.into());
    }
    let padding = cycle(filler, require_length(length as f64)? - string.len())?;
    Ok(if at_start { padding.concat(string)? } else { string.concat(padding)? }.into())
}

fn repeat(args: &Args) -> JsResult {
    let string = receiver(args)?;
    let count = args.at(0).to_integer()?;
    if count < 0.0 || count.is_infinite() {
        return Err(range_error!("Invalid count value: ", args.at(0)));
    }
    Ok(cycle(string, require_length(count * string.len() as f64)?)?.into())
}

/// The pattern over and over, cut to this length.
fn cycle(pattern: JsString, length: usize) -> JsResult<JsString> {
    if length <= pattern.len() {
        return Ok(pattern.slice(0, length));
    }
    if length > MAX_FLAT_REPETITION && length >= pattern.len() * 2 {
        let half = cycle(pattern, length / 2 / pattern.len() * pattern.len())?;
        return half.concat(half)?.concat(cycle(pattern, length - half.len() * 2)?);
    }
    Ok(match pattern.units() {
        Units::Latin1(units) => JsString::build_latin1(length, |target| fill(target, units)),
        Units::Wide(units) => JsString::build_wide(length, |target| fill(target, units)),
    })
}

fn fill<Unit: Copy>(target: &mut [Unit], pattern: &[Unit]) {
    if let &[unit] = pattern {
        return target.fill(unit);
    }
    target[..pattern.len()].copy_from_slice(pattern);
    let mut done = pattern.len();
    while done < target.len() {
        let more = done.min(target.len() - done);
        target.copy_within(..more, done);
        done += more;
    }
}
