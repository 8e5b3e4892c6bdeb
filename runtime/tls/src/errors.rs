//! Failures, with the codes that Node takes from OpenSSL.

use chad_core::*;
use rustls::{AlertDescription as Alert, Error, InvalidMessage, PeerIncompatible};

/// The reason is in OpenSSL's words, from which the code follows.
pub fn failure(prefix: &str, reason: &str, detail: &str) -> Throw {
    let code = [prefix, &reason.to_ascii_uppercase().replace(' ', "_")].concat();
    let joint = if detail.is_empty() { "" } else { ": " };
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(JsString::new(&[reason, joint, detail].concat())));
    error.init(key!("reason"), reason);
    error.init(key!("code"), code.as_str());
    throw(error)
}

pub fn protocol_failure(error: &Error) -> Throw {
    let reason = match error {
        Error::InvalidMessage(InvalidMessage::InvalidContentType | InvalidMessage::UnknownProtocolVersion) => {
            "wrong version number"
        }
        Error::AlertReceived(Alert::HandshakeFailure) => "ssl/tls alert handshake failure",
        Error::AlertReceived(Alert::BadCertificate) => "ssl/tls alert bad certificate",
        Error::AlertReceived(Alert::ProtocolVersion) => "tlsv1 alert protocol version",
        Error::AlertReceived(Alert::UnknownCA) => "tlsv1 alert unknown ca",
        Error::AlertReceived(Alert::InternalError) => "tlsv1 alert internal error",
        Error::AlertReceived(Alert::UnrecognisedName) => "tlsv1 unrecognized name",
        Error::AlertReceived(Alert::NoApplicationProtocol) => "tlsv1 alert no application protocol",
        Error::AlertReceived(Alert::CertificateRequired) => "tlsv13 alert certificate required",
        Error::NoApplicationProtocol => "no application protocol",
        Error::NoCertificatesPresented => "peer did not return a certificate",
        Error::DecryptError => "decryption failed or bad record mac",
        Error::PeerIncompatible(PeerIncompatible::NoCipherSuitesInCommon) => "no shared cipher",
        Error::PeerIncompatible(_) => "unsupported protocol",
        _ => "protocol error",
    };
    failure("ERR_SSL_", reason, &error.to_string())
}
