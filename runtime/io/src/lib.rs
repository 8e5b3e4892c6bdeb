//! Input and output that never holds up the event loop. `runtime/lib/internal/io/binding.ts` declares the natives.
//!
//! An error is an `errno` in Rust, and its negative in TypeScript, as in Node.

mod blocking;
pub mod descriptor;
mod errors;
mod lookup;
mod outbox;
pub mod poller;
pub mod socket;
mod stream;

use chad_core::{JsResult, Member, Template, TypedArray, Value, members, owner};

pub use self::blocking::run_blocking;
pub use self::errors::error_name;
pub use self::outbox::{Outbox, append_data};

owner! { static IO: IoBinding = Template::object(); }
members! { Optional: "ioBinding" => Member::builtin(&IO) }

/// A copy of the bytes, of the same class as `like`: a `Uint8Array` or a `Buffer`.
pub fn chunk_like(like: Value, source: &[u8]) -> JsResult<TypedArray> {
    chad_buffers::uint8_array_inheriting(like.as_typed_array().and_then(|like| like.prototype()), source)
}

/// The number, or the negative of the error.
fn status(result: Result<i32, i32>) -> Value {
    result.unwrap_or_else(|errno| -errno).into()
}
