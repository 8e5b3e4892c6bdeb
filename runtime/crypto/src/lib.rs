//! Hashes, key derivation, AES and random bytes, on RustCrypto. `runtime/lib/internal/crypto/binding.ts` declares the
//! natives, and the library checks their arguments.

mod cipher;
mod derive;
mod hash;

use std::hint::black_box;

use chad_buffers::{with_bytes, with_bytes_mut};
use chad_core::*;
use chad_host::errors;

owner! { static CRYPTO: CryptoBinding = Template::object(); }
members! { Optional: "cryptoBinding" => Member::builtin(&CRYPTO) }
members! { CryptoBinding:
    "fillWithRandom" => Member::method(1, fill_with_random),
    "equalInConstantTime" => Member::method(2, |args: &Args| {
        Ok(equal_in_constant_time(&copy_of(args.at(0))?, &copy_of(args.at(1))?).into())
    }),
}

fn failure(code: &str, text: &str) -> Throw {
    errors::coded(code, error!(owners::ERROR_PROTOTYPE, text))
}

/// Shows the bytes of a view or a buffer, or a string as UTF-8.
fn with_data<R>(data: Value, look: impl FnOnce(&[u8]) -> R) -> JsResult<R> {
    match data.as_string() {
        Some(text) => Ok(look(text.to_utf8().as_bytes())),
        None => with_bytes(data, look).ok_or_else(|| {
            errors::invalid_type("data", "of type string or an instance of Buffer, TypedArray, or DataView", data)
        }),
    }
}

fn copy_of(data: Value) -> JsResult<Vec<u8>> {
    with_data(data, <[u8]>::to_vec)
}

fn bytes_value(bytes: &[u8]) -> JsResult {
    chad_buffers::uint8_array_from(bytes).map(Value::from)
}

fn fill_with_random(args: &Args) -> JsResult {
    match with_bytes_mut(args.at(0), getrandom::getrandom) {
        Some(Ok(())) => Ok(args.at(0)),
        _ => Err(failure("ERR_CRYPTO_OPERATION_FAILED", "The system gave no random bytes")),
    }
}

fn equal_in_constant_time(left: &[u8], right: &[u8]) -> bool {
    let difference = left.iter().zip(right).fold(0, |difference, (left, right)| black_box(difference | (left ^ right)));
    left.len() == right.len() && difference == 0
}
