//! Whether a connection is encrypted, and how far the server's certificate is checked.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ddlplan_model::{Error, ErrorKind};
use postgres::config::SslMode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::parameters::{Parameter, Parameters};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: &[(&str, Mode)] = &[
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

#[derive(Clone)]
enum Roots {
    System,
    File(PathBuf),
}

#[derive(Clone)]
pub struct Tls {
    mode: Mode,
    /// The root certificates. If there are any, the server's certificate is checked in every mode, as libpq does.
    roots: Option<Roots>,
    identity: Option<Identity>,
}

/// The client's certificate and key.
#[derive(Clone)]
struct Identity {
    certificate: PathBuf,
    key: PathBuf,
}

impl Tls {
    pub fn new(parameters: &Parameters) -> Result<Self> {
        let roots = match parameters.text(Parameter::ROOTS) {
            Some("system") => Some(Roots::System),
            _ => parameters.file(Parameter::ROOTS, ".postgresql/root.crt").map(Roots::File),
        };
        let mode = match (parameters.choice(Parameter::TLS_MODE, MODES)?, &roots) {
            (Some(Mode::Disable), _) => return Ok(Self::disabled()),
            (None | Some(Mode::VerifyFull), Some(Roots::System)) => Mode::VerifyFull,
            (_, Some(Roots::System)) => {
                let message = "anyone can get a certificate that sslrootcert=system trusts";
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    message,
                    "check the server's name too, with sslmode=verify-full",
                ));
            }
            (Some(Mode::VerifyCa | Mode::VerifyFull), None) => {
                let message = "there is no root certificate to check the server's against";
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    message,
                    "add sslrootcert=FILE or sslrootcert=system to the URL",
                ));
            }
            (mode, _) => mode.unwrap_or(Mode::Prefer),
        };
        let identity =
            parameters.file(Parameter::CERTIFICATE, ".postgresql/postgresql.crt").map(|certificate| {
                let key = parameters.file(Parameter::KEY, ".postgresql/postgresql.key");
                Identity { key: key.unwrap_or_else(|| certificate.clone()), certificate }
            });
        Ok(Self { mode, roots, identity })
    }

    pub fn disabled() -> Self {
        Self { mode: Mode::Disable, roots: None, identity: None }
    }

    /// Returns the mode to try first, and the fallback if the server refuses that.
    pub fn attempts(&self) -> (SslMode, Option<SslMode>) {
        match self.mode {
            Mode::Disable => (SslMode::Disable, None),
            Mode::Allow => (SslMode::Disable, Some(SslMode::Prefer)),
            // A certificate that fails verification must not lead to an unencrypted connection.
            Mode::Prefer if self.roots.is_some() => (SslMode::Prefer, None),
            Mode::Prefer => (SslMode::Prefer, Some(SslMode::Disable)),
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => (SslMode::Require, None),
        }
    }

    pub fn connector(&self) -> Result<MakeRustlsConnect> {
        let remedy = "check that sslcert is an X.509 version 3 certificate, and that sslkey is its key";
        let unusable =
            |error| Error::new(ErrorKind::InvalidArgument, format!("cannot set up TLS: {error}"), remedy);
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but needs only a C compiler to build"
        )]
        let provider = Arc::new(ring::default_provider());
        let verifier = Verifier {
            mode: self.mode,
            trusted: self.roots.as_ref().map(Trusted::load).transpose()?,
            algorithms: provider.signature_verification_algorithms,
        };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(unusable)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        Ok(MakeRustlsConnect::new(match &self.identity {
            Some(Identity { certificate, key }) => {
                let key = PrivateKeyDer::from_pem_file(key).map_err(|error| unreadable(key, error))?;
                builder.with_client_auth_cert(certificates(certificate)?, key).map_err(unusable)?
            }
            None => builder.with_no_client_auth(),
        }))
    }
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if found.is_empty() => Err(unreadable(path, "it holds no certificate")),
        found => found.map_err(|error| unreadable(path, error)),
    }
}

fn unreadable(path: &Path, reason: impl Display) -> Error {
    Error::new(
        ErrorKind::InvalidArgument,
        format!("cannot read {}: {reason}", path.display()),
        "name a PEM file that is not encrypted",
    )
}

#[derive(Debug)]
struct Trusted {
    certificates: Vec<CertificateDer<'static>>,
    store: RootCertStore,
}

impl Trusted {
    fn load(roots: &Roots) -> Result<Self> {
        let certificates = match roots {
            Roots::System => rustls_native_certs::load_native_certs().certs,
            Roots::File(path) => certificates(path)?,
        };
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(certificates.iter().cloned());
        Ok(Self { certificates, store })
    }
}

/// A certificate verifier for every `sslmode`. The one in rustls only implements `verify-full`.
#[derive(Debug)]
struct Verifier {
    mode: Mode,
    trusted: Option<Trusted>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(Trusted { certificates, store }) = &self.trusted else {
            return Ok(ServerCertVerified::assertion());
        };
        let parsed = ParsedCertificate::try_from(certificate)?;
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            store,
            intermediates,
            now,
            self.algorithms.all,
        ) {
            // A self-signed certificate is usually marked as an authority, which rustls refuses in a server.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                if certificates.contains(certificate) => {}
            outcome => outcome?,
        }
        if self.mode == Mode::VerifyFull {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mode(query: &str) -> Option<Mode> {
        Tls::new(&Parameters::of(&format!("postgres://db?{query}"), &[]).unwrap()).ok().map(|tls| tls.mode)
    }

    #[test]
    fn the_roots_of_the_system_go_only_with_a_full_check() {
        assert_eq!(mode(""), Some(Mode::Prefer));
        assert_eq!(mode("sslrootcert=system"), Some(Mode::VerifyFull));
        assert_eq!(mode("sslrootcert=system&sslmode=require"), None);
    }

    #[test]
    fn a_check_needs_roots() {
        assert_eq!(mode("sslmode=verify-ca"), None);
        assert_eq!(mode("sslmode=verify-ca&sslrootcert=ca.pem"), Some(Mode::VerifyCa));
    }
}
