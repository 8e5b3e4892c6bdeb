//! Which certificates are trusted, and whether a peer's leads to one of them.

use std::ffi::{CStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use chad_core::*;
use chad_host::encoding::Encoding;
use chad_host::{output, system};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, TrustAnchor, UnixTime};
use webpki::{EndEntityCert, Error, KeyUsage};

use crate::certificate::Certificate;

/// Those of Debian, Fedora, openSUSE, and Alpine and macOS.
const SYSTEM_BUNDLES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

pub type Certificates = Vec<CertificateDer<'static>>;

/// A code and a message.
pub type Distrust = (&'static str, &'static str);
const EXPIRED: Distrust = ("CERT_HAS_EXPIRED", "certificate has expired");
const NOT_YET_VALID: Distrust = ("CERT_NOT_YET_VALID", "certificate is not yet valid");
const MALFORMED: Distrust = ("CERT_REJECTED", "certificate rejected: it is malformed, or has an unsupported extension");

members! { TlsBinding: "tlsRootCertificates" => Member::method(1, list) }

/// It skips whatever else the text holds.
pub fn parse_pem(text: &[u8]) -> Certificates {
    CertificateDer::pem_slice_iter(text).filter_map(Result::ok).collect()
}

fn read(path: impl AsRef<Path>) -> Certificates {
    parse_pem(&std::fs::read(path).unwrap_or_default())
}

fn path_in(variable: &CStr) -> Option<PathBuf> {
    system::variable(variable).filter(|path| !path.is_empty()).map(|path| OsString::from_vec(path).into())
}

fn of_system() -> Certificates {
    let (file, folders) = (path_in(c"SSL_CERT_FILE"), path_in(c"SSL_CERT_DIR"));
    let bundle = || SYSTEM_BUNDLES.iter().map(read).find(|found| !found.is_empty()).unwrap_or_default();
    let mut found = file.map_or_else(bundle, read);
    for folder in folders.iter().flat_map(std::env::split_paths) {
        found.extend(std::fs::read_dir(folder).into_iter().flatten().flatten().flat_map(|entry| read(entry.path())));
    }
    found
}

fn extra() -> Certificates {
    let Some(path) = path_in(c"NODE_EXTRA_CA_CERTS") else { return Vec::new() };
    let found = read(&path);
    if found.is_empty() {
        let path = path.as_os_str().as_encoded_bytes();
        let warning = [b"Warning: Ignoring extra certs from `", path, b"`, load failed: no certificate was read\n"];
        output::write(output::Stream::Error, &warning.concat());
    }
    found
}

/// What a context with no `ca` trusts.
pub fn defaults() -> &'static [CertificateDer<'static>] {
    static DEFAULTS: OnceLock<Certificates> = OnceLock::new();
    DEFAULTS.get_or_init(|| {
        let mut found = of_system();
        // A file that the user names is all that they want to trust, even if it cannot be read.
        if found.is_empty() && path_in(c"SSL_CERT_FILE").is_none() {
            found = webpki_root_certs::TLS_SERVER_ROOT_CERTS.to_vec();
        }
        [found, extra()].concat()
    })
}

/// Those of one kind, in PEM.
fn list(args: &Args) -> JsResult {
    let found = match &*args.at(0).to_js_string()?.to_utf8() {
        "bundled" => webpki_root_certs::TLS_SERVER_ROOT_CERTS.to_vec(),
        "system" => of_system(),
        "extra" => extra(),
        _ => defaults().to_vec(),
    };
    let list = Array::new();
    for certificate in found {
        let mut text = StringBuilder::new();
        text.push_str("-----BEGIN CERTIFICATE-----\n");
        for line in certificate.chunks(48) {
            text.push_string(Encoding::Base64.decode(line)?);
            text.push_byte(b'\n');
        }
        text.push_str("-----END CERTIFICATE-----");
        list.append(text.finish()?)?;
    }
    Ok(list.into())
}

/// It does not look at the names that the certificate is for.
pub fn verify(chain: &[CertificateDer], trusted: &[CertificateDer], usage: KeyUsage) -> Result<(), Distrust> {
    let (leaf, intermediates) =
        chain.split_first().ok_or(("UNABLE_TO_GET_ISSUER_CERT", "unable to get issuer certificate"))?;
    let (fields, now) = (Certificate::parse(leaf).ok_or(MALFORMED)?, UnixTime::now());
    let [first, last] = fields.validity();
    if now.as_secs() as i64 > last {
        return Err(EXPIRED);
    } else if (now.as_secs() as i64) < first {
        return Err(NOT_YET_VALID);
    }
    // The verifier refuses an authority's certificate as a server's, and OpenSSL makes a self-signed one an authority.
    if fields.subject == fields.issuer && trusted.contains(leaf) {
        return Ok(());
    }
    let parsed: Vec<_> = chain.iter().filter_map(|der| Certificate::parse(der)).collect();
    let has_issued = |anchor: &TrustAnchor| parsed.iter().any(|one| one.issuer == anchor.subject.as_ref());
    let anchors: Vec<_> =
        trusted.iter().filter_map(|der| webpki::anchor_from_trusted_cert(der).ok()).filter(has_issued).collect();
    let algorithms = crate::context::provider().signature_verification_algorithms.all;
    let walk = |entity: EndEntityCert| {
        entity.verify_for_usage(algorithms, &anchors, intermediates, now, usage, None, None).map(drop)
    };
    let outcome =
        if anchors.is_empty() { Err(Error::UnknownIssuer) } else { EndEntityCert::try_from(leaf).and_then(walk) };
    outcome.map_err(|error| match error {
        _ if fields.subject == fields.issuer => ("DEPTH_ZERO_SELF_SIGNED_CERT", "self-signed certificate"),
        Error::UnknownIssuer if intermediates.is_empty() => {
            ("UNABLE_TO_VERIFY_LEAF_SIGNATURE", "unable to verify the first certificate")
        }
        Error::UnknownIssuer if parsed.iter().any(|one| one.subject == one.issuer) => {
            ("SELF_SIGNED_CERT_IN_CHAIN", "self-signed certificate in certificate chain")
        }
        Error::UnknownIssuer => ("UNABLE_TO_GET_ISSUER_CERT_LOCALLY", "unable to get local issuer certificate"),
        Error::CertExpired { .. } => EXPIRED,
        Error::CertNotValidYet { .. } => NOT_YET_VALID,
        Error::InvalidSignatureForPublicKey => ("CERT_SIGNATURE_FAILURE", "certificate signature failure"),
        Error::RequiredEkuNotFoundContext(_) => ("INVALID_PURPOSE", "unsuitable certificate purpose"),
        Error::CaUsedAsEndEntity => ("INVALID_PURPOSE", "unsuitable certificate purpose: it is an authority's"),
        Error::EndEntityUsedAsCa => ("INVALID_CA", "invalid CA certificate"),
        Error::PathLenConstraintViolated => ("PATH_LENGTH_EXCEEDED", "path length constraint exceeded"),
        Error::NameConstraintViolation => ("CERT_REJECTED", "certificate rejected: its issuer may not sign its names"),
        Error::UnsupportedCertVersion => ("CERT_REJECTED", "certificate rejected: it is not of X.509 version 3"),
        Error::UnsupportedSignatureAlgorithmContext(_) | Error::UnsupportedSignatureAlgorithmForPublicKeyContext(_) => {
            ("CERT_SIGNATURE_FAILURE", "certificate signature failure: its algorithm is not supported")
        }
        _ => MALFORMED,
    })
}
