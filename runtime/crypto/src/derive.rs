//! PBKDF2 and scrypt. With a callback as its last argument, each works on another thread.

use chad_core::*;
use hmac::{Hmac, SimpleHmac};

use crate::hash::with_hash;
use crate::{bytes_value, copy_of, failure};

type Job = Box<dyn FnOnce() -> Vec<u8> + Send>;
type Pbkdf2 = fn(&[u8], &[u8], u32, &mut [u8]) -> Result<(), digest::InvalidLength>;

members! { CryptoBinding:
    "derivePbkdf2" => Member::method(5, |args: &Args| bytes_value(&pbkdf2_job(args)?())),
    "derivePbkdf2Later" => Member::method(6, |args: &Args| start(pbkdf2_job(args)?, args.at(5))),
    "deriveScrypt" => Member::method(6, |args: &Args| bytes_value(&scrypt_job(args)?())),
    "deriveScryptLater" => Member::method(7, |args: &Args| start(scrypt_job(args)?, args.at(6))),
}

fn start(job: Job, callback: Value) -> JsResult {
    chad_io::run_blocking(callback, job, |callback, key| callback.call(Value::UNDEFINED, &[bytes_value(&key)?]))?;
    Ok(Value::UNDEFINED)
}

/// The password, the salt, and room for a key of the length that follows them.
fn inputs(args: &Args) -> JsResult<[Vec<u8>; 3]> {
    Ok([copy_of(args.at(0))?, copy_of(args.at(1))?, vec![0; args.at(2).to_int32()?.max(0) as usize]])
}

/// The rounds and the hash follow the inputs.
fn pbkdf2_job(args: &Args) -> JsResult<Job> {
    let ([password, salt, mut key], rounds) = (inputs(args)?, args.at(3).to_int32()? as u32);
    // `Hmac` hashes the key's pads once, which halves the work. The hashes that passwords use get it.
    let derive: Pbkdf2 = match args.at(4).as_u32() {
        Some(1) => pbkdf2::pbkdf2::<Hmac<sha1::Sha1>>,
        Some(3) => pbkdf2::pbkdf2::<Hmac<sha2::Sha256>>,
        Some(5) => pbkdf2::pbkdf2::<Hmac<sha2::Sha512>>,
        _ => with_hash!(args.at(4), H => pbkdf2::pbkdf2::<SimpleHmac<H>> as Pbkdf2)?,
    };
    Ok(Box::new(move || {
        // HMAC takes a key of any length.
        _ = derive(&password, &salt, rounds, &mut key);
        key
    }))
}

/// The logarithm of N, then r and p, follow the inputs.
fn scrypt_job(args: &Args) -> JsResult<Job> {
    let [password, salt, mut key] = inputs(args)?;
    let number = |index| args.at(index).to_int32().map(|number| number as u32);
    let parameters = scrypt::Params::new(number(3)? as u8, number(4)?, number(5)?)
        .map_err(|_| failure("ERR_CRYPTO_INVALID_SCRYPT_PARAMS", "Invalid scrypt params"))?;
    // The library aborts where it cannot have its memory.
    let memory = (parameters.n() as usize).saturating_add(parameters.p() as usize);
    if Vec::<u8>::new().try_reserve_exact(memory.saturating_mul(128 * parameters.r() as usize)).is_err() {
        return Err(failure("ERR_MEMORY_ALLOCATION_FAILED", "Failed to allocate memory"));
    }
    Ok(Box::new(move || {
        // It refuses only an empty key, which is then complete.
        _ = scrypt::scrypt(&password, &salt, &parameters, &mut key);
        key
    }))
}
