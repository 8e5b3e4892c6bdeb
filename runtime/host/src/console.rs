//! `console`.

use chad_core::*;

use crate::output::{self, Stream};

owner! { static CONSOLE: Console = Template::object(); }
members! { Global: "console" => Member::builtin(&CONSOLE) }
members! { Console: "log" => Member::method(0, log) }

fn log(args: &Args) -> JsResult {
    let mut line = StringBuilder::new();
    for (index, value) in args.iter().enumerate() {
        line.push_str(if index == 0 { "" } else { " " });
        line.push_string(value.describe());
    }
    output::write_line(Stream::Output, line.finish()?);
    Ok(Value::UNDEFINED)
}
