//! `console`.

mod format;
mod labels;
mod table;
mod values;

use std::cell::Cell;

use chad_core::*;
use chad_tasks::{Hook, Shared};

pub use self::format::format;
pub(crate) use self::values::color_depth;
pub use self::values::inspect;
use crate::output::{self, Stream};
use crate::system;

const GROUP_INDENT: usize = 2;

/// Writes a line through a `write` that the program has put on the stream, and says whether there was one.
pub(crate) type Redirect = fn(Stream, JsString) -> JsResult<bool>;

/// Set once the program has seen `process.stdout` or `process.stderr`.
pub(crate) static REDIRECT: Hook<Redirect> = Hook::unset();
static INDENT: Shared<Cell<usize>> = Shared::new(Cell::new(0));

owner! { pub static CONSOLE: Console = Template::object(); }
members! { Global: "console" => Member::builtin(&CONSOLE) }
members! { Console:
    "log" => Member::method(0, log).enumerable(),
    "info" => Member::method(0, log).enumerable(),
    "debug" => Member::method(0, log).enumerable(),
    "warn" => Member::method(0, warn).enumerable(),
    "error" => Member::method(0, warn).enumerable(),
    "dir" => Member::method(0, dir).enumerable(),
    "time" => Member::method(0, labels::time).enumerable(),
    "timeEnd" => Member::method(0, labels::time_end).enumerable(),
    "timeLog" => Member::method(0, labels::time_log).enumerable(),
    "trace" => Member::method(0, trace).enumerable(),
    "assert" => Member::method(0, assert).enumerable(),
    "clear" => Member::method(0, clear).enumerable(),
    "count" => Member::method(0, labels::count).enumerable(),
    "countReset" => Member::method(0, labels::count_reset).enumerable(),
    "group" => Member::method(0, group).enumerable(),
    "groupEnd" => Member::method(0, group_end).enumerable(),
    "table" => Member::method(0, table::table).enumerable(),
    "dirxml" => Member::method(0, log).enumerable(),
    "groupCollapsed" => Member::method(0, group).enumerable(),
    "profile" => Member::method(0, tell_debugger).enumerable(),
    "profileEnd" => Member::method(0, tell_debugger).enumerable(),
    "timeStamp" => Member::method(0, tell_debugger).enumerable(),
    [toStringTag] => Member::tag("console"),
}

fn log(args: &Args) -> JsResult {
    print(Stream::Output, args)
}

fn warn(args: &Args) -> JsResult {
    print(Stream::Error, args)
}

/// In Node too, these do nothing without an inspector.
fn tell_debugger(_: &Args) -> JsResult {
    Ok(Value::UNDEFINED)
}

#[inline(never)]
fn print(stream: Stream, values: &[Value]) -> JsResult {
    print_line(stream, format(values, Some(stream))?)
}

fn print_line(stream: Stream, text: JsString) -> JsResult {
    let text = if INDENT.get() == 0 { text } else { indented(text)? };
    if !REDIRECT.get().map_or(Ok(false), |redirect| redirect(stream, text))? {
        output::write_line(stream, text);
    }
    Ok(Value::UNDEFINED)
}

fn indented(text: JsString) -> JsResult<JsString> {
    let mut result = StringBuilder::new();
    let indent = |result: &mut StringBuilder| (0..INDENT.get()).for_each(|_| result.push_byte(b' '));
    indent(&mut result);
    for unit in text.units().iter() {
        result.push_unit(unit);
        if unit == u16::from(b'\n') {
            indent(&mut result);
        }
    }
    result.finish()
}

/// Prints by way of another method, as Node does, so that a program that has replaced that one sees the line.
fn print_through(method: Key, stream: Stream, values: &[Value]) -> JsResult {
    match CONSOLE.get().get(method)?.defined() {
        Some(method) => method.call(CONSOLE.value(), values).map(|_| Value::UNDEFINED),
        None => print(stream, values),
    }
}

fn print_through_log(values: &[Value]) -> JsResult {
    print_through(key!("log"), Stream::Output, values)
}

fn dir(args: &Args) -> JsResult {
    let options = values::options(Some(Stream::Output), &[(key!("customInspect"), Value::FALSE)]);
    options.copy_data_properties(args.at(1), &[])?;
    print_line(Stream::Output, values::inspect_with(args.at(0), options)?)
}

fn trace(args: &Args) -> JsResult {
    let values = ["Trace".into(), format(args, Some(Stream::Error))?.into()];
    let stack = capture_stack(Object::from_entries(&[key!("name"), key!("message")], &values));
    print_through(key!("error"), Stream::Error, &[stack.into()])
}

fn assert(args: &Args) -> JsResult {
    if args.at(0).to_boolean() {
        return Ok(Value::UNDEFINED);
    }
    let mut values = List::new();
    match args.at(1).as_string() {
        Some(text) => values.push(string!("Assertion failed: ").concat(text)?.into()),
        None => values.push("Assertion failed".into()),
    }
    values.extend_from_slice(args.rest(if args.at(1).is_string() { 2 } else { 1 }));
    print_through(key!("warn"), Stream::Error, &values)
}

fn clear(_: &Args) -> JsResult {
    if Stream::Output.is_terminal() && system::variable(c"TERM").is_none_or(|name| name != b"dumb") {
        output::write(Stream::Output, b"\x1B[1;1H\x1B[0J");
    }
    Ok(Value::UNDEFINED)
}

fn group(args: &Args) -> JsResult {
    if !args.is_empty() {
        print_through_log(args)?;
    }
    INDENT.set(INDENT.get() + GROUP_INDENT);
    Ok(Value::UNDEFINED)
}

fn group_end(_: &Args) -> JsResult {
    INDENT.set(INDENT.get().saturating_sub(GROUP_INDENT));
    Ok(Value::UNDEFINED)
}
