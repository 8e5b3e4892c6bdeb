//! How each side starts.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use rustls::client::Resumption;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::server::{NoServerSessionStorage, ResolvesServerCertUsingSni};
use rustls::sign::SingleCertAndKey;
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, DistinguishedName, Error, PeerMisbehaved,
    ServerConfig, SignatureScheme,
};

use crate::certificate::Certificate;
use crate::context::{Context, provider};

type Signed = Result<HandshakeSignatureValid, Error>;

/// It checks that the peer holds its certificate's key, and leaves the certificate to `trust::verify`.
#[derive(Debug)]
struct Possession {
    is_required: bool,
}

fn public_key<'a>(certificate: &'a CertificateDer) -> Result<SubjectPublicKeyInfoDer<'a>, Error> {
    Ok(Certificate::parse(certificate).ok_or(CertificateError::BadEncoding)?.public_key.into())
}

macro_rules! signature_checks {
    () => {
        fn verify_tls12_signature(&self, text: &[u8], leaf: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
            let key = public_key(leaf)?;
            let key = webpki::RawPublicKeyEntity::try_from(&key).map_err(|_| CertificateError::BadEncoding)?;
            let known = provider().signature_verification_algorithms.mapping.iter().find(|row| row.0 == signed.scheme);
            let algorithms = known.ok_or(PeerMisbehaved::SignedHandshakeWithUnadvertisedSigScheme)?.1;
            if algorithms.iter().any(|&algorithm| key.verify_signature(algorithm, text, signed.signature()).is_ok()) {
                return Ok(HandshakeSignatureValid::assertion());
            }
            Err(CertificateError::BadSignature.into())
        }

        fn verify_tls13_signature(&self, text: &[u8], leaf: &CertificateDer, signed: &DigitallySignedStruct) -> Signed {
            let algorithms = &provider().signature_verification_algorithms;
            rustls::crypto::verify_tls13_signature_with_raw_key(text, &public_key(leaf)?, signed, algorithms)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            provider().signature_verification_algorithms.supported_schemes()
        }
    };
}

impl ServerCertVerifier for Possession {
    signature_checks!();

    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        Ok(ServerCertVerified::assertion())
    }
}

impl ClientCertVerifier for Possession {
    signature_checks!();

    fn client_auth_mandatory(&self) -> bool {
        self.is_required
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        Ok(ClientCertVerified::assertion())
    }
}

/// What is no host name is not sent.
pub fn connect(context: &Context, name: &str, protocols: Vec<Vec<u8>>) -> Result<ClientConnection, Error> {
    let builder = ClientConfig::builder_with_provider(provider().clone()).with_protocol_versions(&context.versions)?;
    let builder = builder.dangerous().with_custom_certificate_verifier(Arc::new(Possession { is_required: true }));
    let mut config = match context.identity.clone() {
        Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
        None => builder.with_no_client_auth(),
    };
    (config.alpn_protocols, config.resumption) = (protocols, Resumption::disabled());
    let name = ServerName::try_from(name.to_owned()).unwrap_or_else(|_| IpAddr::from(Ipv4Addr::UNSPECIFIED).into());
    ClientConnection::new(Arc::new(config), name)
}

/// `wants_certificate` says whether the client is asked for one, and if so whether it must give one.
pub fn server_config(
    context: &Context,
    protocols: Vec<Vec<u8>>,
    wants_certificate: Option<bool>,
) -> Result<Arc<ServerConfig>, Error> {
    let builder = ServerConfig::builder_with_provider(provider().clone()).with_protocol_versions(&context.versions)?;
    let builder = match wants_certificate {
        Some(is_required) => builder.with_client_cert_verifier(Arc::new(Possession { is_required })),
        None => builder.with_no_client_auth(),
    };
    let mut config = builder.with_cert_resolver(match context.identity.clone() {
        Some(identity) => Arc::new(SingleCertAndKey::from(identity)),
        None => Arc::new(ResolvesServerCertUsingSni::new()),
    });
    (config.alpn_protocols, config.ignore_client_order) = (protocols, true);
    (config.session_storage, config.send_tls13_tickets) = (Arc::new(NoServerSessionStorage {}), 0);
    Ok(Arc::new(config))
}
