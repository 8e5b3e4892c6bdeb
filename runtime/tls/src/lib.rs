//! TLS over any transport: TypeScript moves the bytes. `runtime/lib/internal/tls/binding.ts` declares the natives.
//!
//! As in Node, a handshake proves only that the peer holds its certificate's key. Whether to trust that certificate is
//! asked afterwards, and a session sends no data until it is released.

mod certificate;
mod context;
mod errors;
mod handshake;
mod session;
mod trust;

use chad_core::{Host, JsResult, Member, Payload, Template, Value, members, owner};

owner! { static TLS: TlsBinding = Template::object(); }
members! { Optional: "tlsBinding" => Member::builtin(&TLS) }

fn given<T: Payload>(value: Value) -> JsResult<Host<T>> {
    value.downcast().ok_or_else(|| chad_host::errors::invalid_type("context", "a SecureContext", value))
}

/// Those of a view, or of a string as UTF-8.
fn bytes_of(value: Value) -> JsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    chad_io::append_data(&mut bytes, value, false).map(|()| bytes)
}

/// Those of each item of an array.
fn each_bytes_of(list: Value) -> JsResult<Vec<Vec<u8>>> {
    list.to_list()?.iter().map(|&item| bytes_of(item)).collect()
}
