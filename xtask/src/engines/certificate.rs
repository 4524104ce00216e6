//! A certificate for a throw-away server, from an authority that nothing else trusts.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, chown};

use anyhow::Result;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use super::ServerEnv;

/// The names of the files in the server's folder.
pub const AUTHORITY: &str = "authority.pem";
pub const CERTIFICATE: &str = "server.pem";
pub const KEY: &str = "server.key";

pub fn write(server_env: &ServerEnv) -> Result<()> {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, "ddlplan test authority");
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate()?)?;
    let key = KeyPair::generate()?;
    let certificate = CertificateParams::new(["127.0.0.1".to_owned()])?.signed_by(&key, &authority)?;

    for (name, text) in
        [(AUTHORITY, authority.pem()), (CERTIFICATE, certificate.pem()), (KEY, key.serialize_pem())]
    {
        let path = server_env.home.path().join(name);
        fs::write(&path, text)?;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        chown(&path, server_env.unprivileged.as_ref().map(|user| user.uid.as_raw()), None)?;
    }
    Ok(())
}
