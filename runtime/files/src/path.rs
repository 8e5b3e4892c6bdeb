//! Paths and descriptors as arguments, and the errors of the calls that take them.

use std::ffi::{CString, c_char};

use chad_core::*;
use chad_host::{errors, system};

use crate::embedded::{self, Entry};

pub struct Path(CString);

impl Path {
    /// From a string, bytes or a `file:` URL. `name` is the argument's, for errors.
    pub fn new(name: &str, value: Value) -> JsResult<Self> {
        let bytes = match (value.as_string(), value.as_typed_array()) {
            (Some(text), _) => text.to_utf8().into_owned().into_bytes(),
            (_, Some(view)) => view.with_bytes(<[u8]>::to_vec),
            _ if value.is_object() && get!(value, "href")?.to_boolean() => from_url(value)?,
            _ => return Err(errors::invalid_type(name, "of type string or an instance of Buffer or URL", value)),
        };
        let refuse = |_| errors::invalid_value(name, "must be a string, Uint8Array, or URL without null bytes", value);
        CString::new(bytes).map(Self).map_err(refuse)
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// `None` if it is an ordinary path. The error is an `errno`.
    pub fn embedded(&self) -> Option<Result<Entry, i32>> {
        embedded::find(self.bytes())
    }

    pub fn is_read_only(&self) -> bool {
        embedded::relative(self.bytes()).is_some()
    }

    pub fn c_str(&self) -> &std::ffi::CStr {
        &self.0
    }

    pub fn pointer(&self) -> *const c_char {
        self.0.as_ptr()
    }
}

fn from_url(url: Value) -> JsResult<Vec<u8>> {
    if !get!(url, "protocol")?.to_js_string()?.is("file:") {
        return Err(errors::coded("ERR_INVALID_URL_SCHEME", type_error!("The URL must be of scheme file")));
    }
    if get!(url, "hostname")?.to_boolean() {
        let thrown = type_error!("File URL host must be \"localhost\" or empty on ", chad_host::process::PLATFORM);
        return Err(errors::coded("ERR_INVALID_FILE_URL_HOST", thrown));
    }
    let encoded = get!(url, "pathname")?.to_js_string()?.to_utf8().into_owned();
    let (mut rest, mut bytes) = (encoded.as_bytes(), Vec::new());
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    while let [first, after @ ..] = rest {
        let escaped = after.first().and_then(digit).zip(after.get(1).and_then(digit)).filter(|_| *first == b'%');
        let escaped = escaped.map(|(high, low)| (high << 4 | low) as u8);
        if escaped == Some(b'/') {
            let thrown = type_error!("File URL path must not include encoded / characters");
            return Err(errors::coded("ERR_INVALID_FILE_URL_PATH", thrown));
        }
        bytes.push(escaped.unwrap_or(*first));
        rest = &after[if escaped.is_some() { 2 } else { 0 }..];
    }
    Ok(bytes)
}

pub fn descriptor(value: Value) -> JsResult<i32> {
    Ok(errors::require_integer("fd", value, 0, i32::MAX.into())? as i32)
}

#[cold]
pub fn failure(errno: i32, call: &str, paths: &[&Path]) -> Throw {
    let mut texts = [JsString::empty(); 2];
    for (text, path) in texts.iter_mut().zip(paths) {
        *text = JsString::from_utf8(path.bytes()).unwrap_or(*text);
    }
    errors::failed_file_call(errno, call, &texts[..paths.len()])
}

/// Makes a call whose negative result means failure, again if a signal interrupts it.
pub fn attempt<T: Copy + Default + PartialOrd>(mut call: impl FnMut() -> T) -> Result<T, i32> {
    loop {
        match call() {
            result if result >= T::default() => return Ok(result),
            _ if system::errno() == libc::EINTR => {}
            _ => return Err(system::errno()),
        }
    }
}

/// As [`attempt`], for a change with no result, whose failure is thrown under this name.
pub fn perform(name: &str, paths: &[&Path], call: impl FnMut() -> i32) -> JsResult {
    let result = if paths.iter().any(|path| path.is_read_only()) { Err(libc::EROFS) } else { attempt(call) };
    result.map(|_| Value::UNDEFINED).map_err(|errno| failure(errno, name, paths))
}
