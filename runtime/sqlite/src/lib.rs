//! SQLite, under `node:sqlite` and ChadScript's `sqlite`. `runtime/lib/internal/sqlite/binding.ts` declares the natives,
//! and `runtime/.cargo/config.toml` has SQLite's compile-time options.
//!
//! **Invariant:** the program's code runs inside SQLite only under [`database::enter`]. Meanwhile the database cannot be
//! closed, and the statement that is running cannot be used.
#![allow(unsafe_code)]

mod database;
mod functions;
mod statement;
mod values;

use std::ffi::{CStr, CString, c_char};

use chad_core::*;
use chad_host::errors;

owner! { static SQLITE: SqliteBinding = Template::object(); }
members! { Optional: "sqliteBinding" => Member::builtin(&SQLITE) }

/// The text as a string, or `null`.
///
/// # Safety
/// `text` must be null or a C string that a collection does not free.
unsafe fn optional_text(text: *const c_char) -> JsResult {
    if text.is_null() {
        return Ok(Value::NULL);
    }
    // SAFETY: the caller's promise.
    JsString::from_utf8(unsafe { CStr::from_ptr(text) }.to_bytes()).map(Value::from)
}

fn c_string(name: &str, text: Value) -> JsResult<CString> {
    let refuse = |_| errors::invalid_value(name, "must be a string without null bytes", text);
    CString::new(text.to_js_string()?.to_utf8().as_bytes()).map_err(refuse)
}

fn invalid_state(text: &str) -> Throw {
    errors::coded("ERR_INVALID_STATE", error!(owners::ERROR_PROTOTYPE, text))
}
