//! The names of errors, with those that only sockets give.

use chad_core::*;
use chad_host::errors::all_error_numbers as all;

members! { IoBinding:
    "errnoCode" => Member::method(1, |args: &Args| Ok(error_name(-args.at(0).to_int32()?).0.into())),
    "errnoText" => Member::method(1, |args: &Args| Ok(error_name(-args.at(0).to_int32()?).1.into())),
    "errnoNamed" => Member::method(1, |args: &Args| {
        let name = args.at(0).to_js_string()?;
        Ok(all().find(|row| name.is(row.1)).map_or(0, |row| -row.0).into())
    }),
}

/// The code and the description.
pub fn error_name(errno: i32) -> (&'static str, &'static str) {
    all().find(|row| row.0 == errno).map_or(("UNKNOWN", "unknown error"), |row| (row.1, row.2))
}
