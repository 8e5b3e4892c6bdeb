//! The names of the errors that only sockets give.

use chad_core::*;
use chad_host::errors::ERROR_NUMBERS;

macro_rules! error_numbers {
    ($($name:ident $text:literal,)*) => {
        static SOCKET_ERRORS: &[(i32, &str, &str)] = &[$((libc::$name, stringify!($name), $text)),*];
    };
}
error_numbers! {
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

members! { IoBinding:
    "errnoCode" => Member::method(1, |args: &Args| Ok(error_name(-args.at(0).to_int32()?).0.into())),
    "errnoText" => Member::method(1, |args: &Args| Ok(error_name(-args.at(0).to_int32()?).1.into())),
    "errnoNamed" => Member::method(1, |args: &Args| {
        let name = args.at(0).to_js_string()?;
        Ok(all().find(|row| name.is(row.1)).map_or(0, |row| -row.0).into())
    }),
}

fn all() -> impl Iterator<Item = &'static (i32, &'static str, &'static str)> {
    SOCKET_ERRORS.iter().chain(ERROR_NUMBERS)
}

/// The code and the description.
pub fn error_name(errno: i32) -> (&'static str, &'static str) {
    all().find(|row| row.0 == errno).map_or(("UNKNOWN", "unknown error"), |row| (row.1, row.2))
}
