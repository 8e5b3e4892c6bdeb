//! The counters and the stopwatches of `console`, which go by labels.

use chad_core::*;

use super::print_through_log;
use crate::{clock, process};

static COUNTS: StaticRoot = StaticRoot::new();
static STARTS: StaticRoot = StaticRoot::new();

fn table(root: &'static StaticRoot) -> JsResult<Object> {
    root.get_or_init(|| Object::with_prototype(None).into()).to_object()
}

fn label(args: &Args) -> JsResult<JsString> {
    args.at(0).defined().map_or(Ok(string!("default")), Value::to_js_string)
}

fn complain(before: &str, label: JsString, after: &str) -> JsResult {
    process::warn("Warning", message(&[before.into(), label.into(), after.into()]))
}

pub fn count(args: &Args) -> JsResult {
    let (counts, label) = (table(&COUNTS)?, label(args)?);
    let count = counts.get(label.into())?.as_number().unwrap_or(0.0) + 1.0;
    counts.set(label.into(), count)?;
    print_through_log(&[message(&[label.into(), ": ".into(), count.into()]).into()])
}

pub fn count_reset(args: &Args) -> JsResult {
    let (counts, label) = (table(&COUNTS)?, label(args)?);
    if !counts.has_own_property(label.into())? {
        return complain("Count for '", label, "' does not exist");
    }
    counts.delete_or_throw(label.into()).map(Value::from)
}

pub fn time(args: &Args) -> JsResult {
    let (starts, label) = (table(&STARTS)?, label(args)?);
    if starts.has_own_property(label.into())? {
        return complain("Label '", label, "' already exists for console.time()");
    }
    starts.set(label.into(), clock::now()).map(Value::from)
}

pub fn time_log(args: &Args) -> JsResult {
    report(label(args)?, "' for console.timeLog()", args.rest(1))
}

pub fn time_end(args: &Args) -> JsResult {
    let label = label(args)?;
    report(label, "' for console.timeEnd()", &[])?;
    table(&STARTS)?.delete_or_throw(label.into()).map(Value::from)
}

fn report(label: JsString, complaint: &str, more: &[Value]) -> JsResult {
    let Some(start) = table(&STARTS)?.get(label.into())?.as_number() else {
        return complain("No such label '", label, complaint);
    };
    let mut values = List::new();
    values.extend_from_slice(&["%s: %s".into(), label.into(), duration(clock::now() - start).into()]);
    values.extend_from_slice(more);
    print_through_log(&values)
}

members! { HostBinding:
    "durationText" => Member::method(1, |args: &Args| Ok(duration(args.at(0).to_number()?).into())),
}

fn duration(milliseconds: f64) -> JsString {
    if milliseconds < 1000.0 {
        return message(&[((milliseconds * 1000.0).round() / 1000.0).into(), "ms".into()]);
    }
    let total = milliseconds.round() as u64;
    let digits = |number: u64, count: u32| {
        Piece::from(JsString::from_number((10u64.pow(count) + number) as f64).slice(1, count as usize + 1))
    };
    let (hours, minutes, seconds, rest) = (total / 3_600_000, total / 60_000 % 60, total / 1000 % 60, total % 1000);
    let tail = message(&[":".into(), digits(seconds, 2), ".".into(), digits(rest, 3)]).into();
    match (hours, minutes) {
        (0, 0) => message(&[seconds.into(), ".".into(), digits(rest, 3), "s".into()]),
        (0, _) => message(&[minutes.into(), tail, " (m:ss.mmm)".into()]),
        _ => message(&[hours.into(), ":".into(), digits(minutes, 2), tail, " (h:mm:ss.mmm)".into()]),
    }
}
