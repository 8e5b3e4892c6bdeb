//! Hashes and HMAC.

use chad_core::*;
use chad_host::encoding::Encoding;
use digest::{Digest, FixedOutput, KeyInit, Update};
use hmac::SimpleHmac;

use crate::{bytes_value, failure, with_data};

const MAX_DIGEST: usize = 64;

/// Evaluates an expression with a type name standing for the hash of that number, as `HASHES` in the library has them.
macro_rules! with_hash {
    ($number:expr, $hash:ident => $body:expr) => {
        with_hash!($number, $hash, $body; 0 md5::Md5, 1 sha1::Sha1, 2 sha2::Sha224, 3 sha2::Sha256, 4 sha2::Sha384,
            5 sha2::Sha512, 6 sha2::Sha512_224, 7 sha2::Sha512_256, 8 sha3::Sha3_224, 9 sha3::Sha3_256,
            10 sha3::Sha3_384, 11 sha3::Sha3_512, 12 ripemd::Ripemd160)
    };
    ($number:expr, $hash:ident, $body:expr; $($case:literal $type:ty),*) => {
        match $number.as_u32() {
            $(Some($case) => {
                type $hash = $type;
                Ok($body)
            })*
            _ => Err($crate::failure("ERR_CRYPTO_INVALID_DIGEST", "Invalid digest")),
        }
    };
}
pub(crate) use with_hash;

trait Hasher {
    fn absorb(&mut self, bytes: &[u8]);
    /// Writes the digest of all so far, and gives its length.
    fn digest(&self, output: &mut [u8; MAX_DIGEST]) -> usize;
    fn duplicate(&self) -> Box<dyn Hasher>;
}

impl<T: Update + FixedOutput + Clone + 'static> Hasher for T {
    fn absorb(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }

    fn digest(&self, output: &mut [u8; MAX_DIGEST]) -> usize {
        let digest = self.clone().finalize_fixed();
        output[..digest.len()].copy_from_slice(&digest);
        digest.len()
    }

    fn duplicate(&self) -> Box<dyn Hasher> {
        Box::new(self.clone())
    }
}

struct Handle(Box<dyn Hasher>);
trace_fields!(Handle);
payload!(Handle, "Hash");

members! { CryptoBinding:
    "openHash" => Member::method(1, |args: &Args| {
        with_hash!(args.at(0), H => Box::new(<H as Digest>::new()) as Box<dyn Hasher>).map(wrap)
    }),
    "openHmac" => Member::method(2, open_hmac),
    "copyHash" => Member::method(1, |args: &Args| {
        let copy = handle(args)?.borrow().0.duplicate();
        Ok(wrap(copy))
    }),
    "updateHash" => Member::method(2, |args: &Args| {
        let handle = handle(args)?;
        with_data(args.at(1), |bytes| handle.borrow_mut().0.absorb(bytes)).map(|()| Value::UNDEFINED)
    }),
    "digestHash" => Member::method(2, digest),
}

fn wrap(hasher: Box<dyn Hasher>) -> Value {
    add_external(size_of_val(&*hasher));
    Host::with_prototype(None, Handle(hasher)).into()
}

fn handle(args: &Args) -> JsResult<Host<Handle>> {
    args.at(0).downcast().ok_or_else(|| failure("ERR_CRYPTO_INVALID_STATE", "Invalid state"))
}

fn open_hmac(args: &Args) -> JsResult {
    let key = crate::copy_of(args.at(1))?;
    let keyed = with_hash!(args.at(0), H => {
        SimpleHmac::<H>::new_from_slice(&key).map(|hmac| Box::new(hmac) as Box<dyn Hasher>)
    })?;
    keyed.map(wrap).map_err(|_| failure("ERR_CRYPTO_INVALID_KEYLEN", "Invalid key length"))
}

/// As text if the second argument names an encoding, and otherwise as bytes.
fn digest(args: &Args) -> JsResult {
    let mut output = [0; MAX_DIGEST];
    let length = handle(args)?.borrow().0.digest(&mut output);
    match Encoding::find(args.at(1)) {
        Some(encoding) => encoding.decode(&output[..length]).map(Value::from),
        None => bytes_value(&output[..length]),
    }
}
