//! Node's errors, which carry a `code`.

use chad_core::*;

use crate::console;

/// Gives the error being thrown a `code` that its stack and its text show, as those of Node's library do. The errors of
/// Node's C++ have the property alone, which is [`Throw::with_code`].
#[cold]
pub fn coded(code: &str, thrown: Throw) -> Throw {
    let error = thrown.with_code(code).catch();
    if let Some(error) = error.as_object() {
        let plain = Value::from(error).describe();
        if let Ok(stack) = error.get(key!("stack")).map_err(Throw::catch)
            && let Some(stack) = stack.as_string().filter(|stack| stack.len() >= plain.len())
        {
            let stack = message(&[coded_heading(error).into(), stack.slice(plain.len(), stack.len()).into()]);
            error.init_with(key!("stack"), stack, Attributes::HIDDEN);
        }
        let to_string = |args: &Args| Ok(coded_heading(args.this.to_object()?).into());
        error.init_with(key!("toString"), Function::new(string!("toString"), 0, &[], to_string), Attributes::HIDDEN);
    }
    throw(error)
}

fn coded_heading(error: Object) -> JsString {
    let part = |key| Piece::from(error.get_data(key).unwrap_or_default());
    message(&[part(key!("name")), " [".into(), part(key!("code")), "]: ".into(), part(key!("message"))])
}

/// An `Error` with a `name` of its own.
#[cold]
pub fn named(name: &str, text: JsString) -> Object {
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(text));
    error.init_with(key!("name"), name, Attributes::HIDDEN);
    error
}

/// `expected` is such as "of type string".
#[cold]
pub fn invalid_type(name: &str, expected: &str, actual: Value) -> Throw {
    let (open, close) = match name {
        _ if name.ends_with(" argument") => ("The ", " must be "),
        _ if name.contains('.') => ("The \"", "\" property must be "),
        _ => ("The \"", "\" argument must be "),
    };
    coded("ERR_INVALID_ARG_TYPE", type_error!(open, name, close, expected, ". Received ", received(actual)))
}

/// `reason` is such as "is invalid".
#[cold]
pub fn invalid_value(name: &str, reason: &str, actual: Value) -> Throw {
    let kind = if name.contains('.') { "The property '" } else { "The argument '" };
    coded("ERR_INVALID_ARG_VALUE", type_error!(kind, name, "' ", reason, ". Received ", shown(actual)))
}

/// `range` is such as "an integer".
#[cold]
pub fn out_of_range(name: &str, range: JsString, actual: Value) -> Throw {
    let thrown = range_error!("The value of \"", name, "\" is out of range. It must be ", range, ". Received ", actual);
    coded("ERR_OUT_OF_RANGE", thrown)
}

pub(crate) fn shown(value: Value) -> JsString {
    console::inspect(value, None, &[]).unwrap_or_else(|_| value.describe())
}

fn received(value: Value) -> JsString {
    let name_of = |function: Object| function.get_data(key!("name")).unwrap_or_default();
    if let Some(object) = value.as_object() {
        return match object.get_data(key!("constructor")).and_then(Value::as_object) {
            _ if object.is_callable() => message(&["function ".into(), name_of(object).into()]),
            Some(class) => message(&["an instance of ".into(), name_of(class).into()]),
            None => shown(value),
        };
    }
    let abridged = value.as_string().filter(|text| text.len() > 28);
    let abridged = abridged.map_or(value, |text| message(&[text.slice(0, 25).into(), "...".into()]).into());
    match value.is_nullish() {
        true => value.describe(),
        false => message(&["type ".into(), value.type_of().into(), " (".into(), shown(abridged).into(), ")".into()]),
    }
}

#[inline]
pub fn require_function(name: &str, value: Value) -> JsResult {
    if value.is_callable() { Ok(value) } else { Err(invalid_type(name, "of type function", value)) }
}

pub fn require_string(name: &str, value: Value) -> JsResult<JsString> {
    value.as_string().ok_or_else(|| invalid_type(name, "of type string", value))
}

pub fn require_integer(name: &str, value: Value, least: i64, most: i64) -> JsResult<i64> {
    let number = value.as_number().ok_or_else(|| invalid_type(name, "of type number", value))?;
    if number.fract() != 0.0 {
        return Err(out_of_range(name, string!("an integer"), value));
    }
    if !(least as f64..=most as f64).contains(&number) {
        return Err(out_of_range(name, message(&[">= ".into(), least.into(), " && <= ".into(), most.into()]), value));
    }
    Ok(number as i64)
}

/// Permission bits, as a number or in octal.
pub fn require_mode(name: &str, value: Value) -> JsResult<u32> {
    let refuse = || invalid_value(name, "must be a 32-bit unsigned integer or an octal string", value);
    match value.as_string() {
        Some(text) => u32::from_str_radix(&text.to_utf8(), 8).map_err(|_| refuse()),
        None => Ok(require_integer(name, value, 0, u32::MAX.into())? as u32),
    }
}

pub(crate) fn illegal_constructor(_: &Args) -> JsResult {
    Err(coded("ERR_ILLEGAL_CONSTRUCTOR", type_error!("Illegal constructor")))
}

macro_rules! error_numbers {
    ($table:ident: $($name:ident $text:literal,)*) => {
        /// Each `errno` with its name, and the description that Node's messages hold.
        pub static $table: &[(i32, &str, &str)] = &[$((libc::$name, stringify!($name), $text)),*];
    };
}
error_numbers! { ERROR_NUMBERS:
    E2BIG "argument list too long",
    EACCES "permission denied",
    EAGAIN "resource temporarily unavailable",
    EBADF "bad file descriptor",
    EBUSY "resource busy or locked",
    ECONNRESET "connection reset by peer",
    EEXIST "file already exists",
    EFAULT "bad address in system call argument",
    EFBIG "file too large",
    EINTR "interrupted system call",
    EINVAL "invalid argument",
    EIO "i/o error",
    EISDIR "illegal operation on a directory",
    ELOOP "too many symbolic links encountered",
    EMFILE "too many open files",
    EMLINK "too many links",
    ENAMETOOLONG "name too long",
    ENFILE "file table overflow",
    ENOBUFS "no buffer space available",
    ENODEV "no such device",
    ENOENT "no such file or directory",
    ENOMEM "not enough memory",
    ENOSPC "no space left on device",
    ENOSYS "function not implemented",
    ENOTDIR "not a directory",
    ENOTEMPTY "directory not empty",
    ENOTSUP "operation not supported on socket",
    ENOTTY "inappropriate ioctl for device",
    ENXIO "no such device or address",
    EOVERFLOW "value too large for defined data type",
    EPERM "operation not permitted",
    EPIPE "broken pipe",
    ERANGE "result too large",
    EROFS "read-only file system",
    ESPIPE "invalid seek",
    ESRCH "no such process",
    ETIMEDOUT "connection timed out",
    ETXTBSY "text file is busy",
    EXDEV "cross-device link not permitted",
}

// Apart, since every program links the first table.
error_numbers! { SOCKET_ERRORS:
    EADDRINUSE "address already in use",
    EADDRNOTAVAIL "address not available",
    EAFNOSUPPORT "address family not supported",
    EALREADY "connection already in progress",
    ECANCELED "operation canceled",
    ECONNABORTED "software caused connection abort",
    ECONNREFUSED "connection refused",
    EHOSTDOWN "host is down",
    EHOSTUNREACH "host is unreachable",
    EISCONN "socket is already connected",
    EMSGSIZE "message too long",
    ENETDOWN "network is down",
    ENETUNREACH "network is unreachable",
    ENOPROTOOPT "protocol not available",
    ENOTCONN "socket is not connected",
    ENOTSOCK "socket operation on non-socket",
    EPROTO "protocol error",
    EPROTOTYPE "protocol wrong type for socket",
}

pub fn all_error_numbers() -> impl Iterator<Item = &'static (i32, &'static str, &'static str)> {
    ERROR_NUMBERS.iter().chain(SOCKET_ERRORS)
}

fn explain(errno: i32) -> (&'static str, &'static str) {
    ERROR_NUMBERS.iter().find(|row| row.0 == errno).map_or(("UNKNOWN", "unknown error"), |row| (row.1, row.2))
}

fn system_error(errno: i32, call: &str, text: JsString) -> Object {
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(text));
    error.init(key!("errno"), -errno);
    error.init(key!("code"), explain(errno).0);
    error.init(key!("syscall"), call);
    error
}

/// Such as "write EPIPE".
#[cold]
pub fn failed_call(errno: i32, call: &str) -> Throw {
    throw(system_error(errno, call, message(&[call.into(), " ".into(), explain(errno).0.into()])))
}

/// Such as "ENOENT: no such file or directory, open 'a'". A second path is the destination.
#[cold]
pub fn failed_file_call(errno: i32, call: &str, paths: &[JsString]) -> Throw {
    let (code, description) = explain(errno);
    let mut text = message(&[code.into(), ": ".into(), description.into(), ", ".into(), call.into()]);
    for (&path, joint) in paths.iter().zip([" '", " -> '"]) {
        text = message(&[text.into(), joint.into(), path.into(), "'".into()]);
    }
    let error = system_error(errno, call, text);
    paths.iter().zip([key!("path"), key!("dest")]).for_each(|(&path, key)| error.init(key, path));
    throw(error)
}
