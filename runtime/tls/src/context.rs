//! What many sessions share: an identity, the trusted certificates and the versions.

use std::sync::{Arc, OnceLock};

use chad_core::*;
use rustls::SupportedProtocolVersion;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use rustls::sign::CertifiedKey;
use rustls::version::{TLS12, TLS13};

use crate::certificate::Certificate;
use crate::errors::failure;
use crate::trust::{self, Certificates};
use crate::{bytes_of, each_bytes_of};

pub struct Context {
    /// `None` for the defaults.
    pub trusted: Option<Certificates>,
    pub identity: Option<Arc<CertifiedKey>>,
    pub versions: Vec<&'static SupportedProtocolVersion>,
}
trace_fields!(Context);
payload!(Context, "SecureContext");

members! { TlsBinding: "tlsCreateContext" => Member::method(5, create) }

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but it is small and builds for every target")]
pub fn provider() -> &'static Arc<CryptoProvider> {
    static PROVIDER: OnceLock<Arc<CryptoProvider>> = OnceLock::new();
    PROVIDER.get_or_init(|| Arc::new(rustls::crypto::ring::default_provider()))
}

/// The trusted certificates, a chain, its key, and whether versions 1.2 and 1.3 are allowed.
fn create(args: &Args) -> JsResult {
    let trusted = args.at(0).defined().map(each_bytes_of).transpose()?;
    let trusted = trusted.map(|texts| texts.iter().flat_map(|text| trust::parse_pem(text)).collect());
    let identity = match (args.at(1).defined(), args.at(2).defined()) {
        (Some(chain), Some(key)) => Some(Arc::new(identity(&bytes_of(chain)?, &bytes_of(key)?)?)),
        _ => None,
    };
    let allowed = [(&TLS13, args.at(4)), (&TLS12, args.at(3))];
    let versions = allowed.iter().filter(|pair| pair.1.to_boolean()).map(|pair| pair.0).collect();
    Ok(Host::with_prototype(None, Context { trusted, identity, versions }).into())
}

fn identity(chain: &[u8], key: &[u8]) -> JsResult<CertifiedKey> {
    let chain = trust::parse_pem(chain);
    let Some(leaf) = chain.first().and_then(|leaf| Certificate::parse(leaf)) else {
        return Err(failure("ERR_OSSL_PEM_", "no start line", "`cert` holds no certificate in PEM"));
    };
    let refuse = |detail| failure("ERR_OSSL_", "unsupported", detail);
    if key.windows(9).any(|word| word == b"ENCRYPTED") {
        return Err(refuse("`key` is encrypted; decrypt it first, with `openssl pkey`"));
    }
    let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| refuse("`key` holds no private key in PEM"))?;
    let key = provider().key_provider.load_private_key(key);
    let key = key.map_err(|_| refuse("`key` must be RSA of 2048 to 4096 bits, P-256, P-384 or Ed25519"))?;
    if key.public_key().is_some_and(|public| public.as_ref() != leaf.public_key) {
        return Err(failure("ERR_OSSL_X509_", "key values mismatch", ""));
    }
    Ok(CertifiedKey::new(chain, key))
}
