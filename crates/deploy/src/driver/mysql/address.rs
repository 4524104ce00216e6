//! Reads the connection settings from the URL and the environment.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};
use mysql::{ClientIdentity, OptsBuilder, SslOpts};

use crate::Result;
use crate::driver::Url;

const PARAMETERS: [&str; 6] = ["ssl-mode", "ssl-ca", "ssl-cert", "ssl-key", "socket", "connect-timeout"];
const SSL_MODES: [(&str, SslMode); 5] = [
    ("DISABLED", SslMode::Disabled),
    ("PREFERRED", SslMode::Preferred),
    ("REQUIRED", SslMode::Required),
    ("VERIFY_CA", SslMode::VerifyCa),
    ("VERIFY_IDENTITY", SslMode::VerifyIdentity),
];
const DEFAULT_PORT: u16 = 3306;
/// The TCP keepalive time, which stops a firewall from dropping a connection that is idle during a long statement.
const KEEPALIVE_MILLISECONDS: u32 = 60_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SslMode {
    Disabled,
    Preferred,
    Required,
    VerifyCa,
    VerifyIdentity,
}

/// The settings for connecting to MySQL. It does not implement `Debug`, since it holds the password.
#[derive(Clone)]
pub struct Address {
    /// The driver's options, except for TLS.
    pub options: OptsBuilder,
    pub ssl_mode: SslMode,
    pub ssl: SslOpts,
    pub timeout: Duration,
    /// The host and port, or the socket, as messages show them.
    pub endpoint: String,
}

impl Address {
    pub fn new(url: &Url, timeout: Duration, environment: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let variable = |name: &str| environment(name).filter(|value| !value.is_empty());
        check_parameters(url)?;
        let database = url.database.clone().ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidArgument,
                format!("{url} names no database"),
                "write it as mysql://USER@HOST/DATABASE",
            )
        })?;
        let host = url.host.clone().or_else(|| variable("MYSQL_HOST"));
        let port = match (url.port, variable("MYSQL_TCP_PORT")) {
            (None, Some(text)) => Some(number("MYSQL_TCP_PORT", &text)?),
            (port, _) => port,
        };
        let names_no_server = host.is_none() && url.port.is_none();
        let socket = (parameter(url, "socket").map(str::to_owned))
            .or_else(|| variable("MYSQL_UNIX_PORT").filter(|_| names_no_server));
        let (host, port) = (host.unwrap_or_else(|| "localhost".to_owned()), port.unwrap_or(DEFAULT_PORT));
        let timeout = match parameter(url, "connect-timeout") {
            Some(text) => match number("connect-timeout", text)? {
                0 => Duration::from_secs(u32::MAX.into()),
                seconds => Duration::from_secs(seconds.into()),
            },
            None => timeout,
        };
        // A socket never leaves the machine, and the server treats it as secure.
        let ssl_mode = ssl_mode(url).map(|mode| if socket.is_some() { SslMode::Disabled } else { mode })?;
        let endpoint = socket.clone().unwrap_or_else(|| format!("{host}:{port}"));
        let options = OptsBuilder::new()
            .ip_or_hostname(Some(host))
            .tcp_port(port)
            .socket(socket)
            .prefer_socket(false)
            .tcp_connect_timeout(Some(timeout))
            .tcp_keepalive_time_ms(Some(KEEPALIVE_MILLISECONDS))
            .user(url.user.clone().or_else(|| variable("USER")).or_else(|| variable("USERNAME")))
            .pass(url.password.clone().or_else(|| variable("MYSQL_PWD")))
            .db_name(Some(database));
        Ok(Self { options, ssl_mode, ssl: ssl_options(url, ssl_mode)?, timeout, endpoint })
    }
}

/// Returns whether `key` is the option `name`. As in MySQL's clients, `_` and `-` are interchangeable.
fn is_named(key: &str, name: &str) -> bool {
    key.replace('_', "-").eq_ignore_ascii_case(name)
}

fn parameter<'u>(url: &'u Url, name: &str) -> Option<&'u str> {
    url.parameters.iter().rfind(|(key, _)| is_named(key, name)).map(|(_, value)| &**value)
}

fn check_parameters(url: &Url) -> Result<()> {
    match url.parameters.iter().find(|(key, _)| !PARAMETERS.iter().any(|name| is_named(key, name))) {
        Some((key, _)) => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("a mysql URL has no parameter `{key}`"),
            format!("use only {}", PARAMETERS.join(", ")),
        )),
        None => Ok(()),
    }
}

fn number(name: &str, text: &str) -> Result<u16> {
    text.parse().map_err(|_| {
        Error::new(
            ErrorKind::InvalidArgument,
            format!("{name} is not a number"),
            "give a whole one, up to 65535",
        )
    })
}

/// Returns the TLS mode. As in the `mysql` client, giving `ssl-ca` turns on certificate verification by default.
fn ssl_mode(url: &Url) -> Result<SslMode> {
    let Some(stated) = parameter(url, "ssl-mode") else {
        return Ok(if parameter(url, "ssl-ca").is_some() { SslMode::VerifyCa } else { SslMode::Preferred });
    };
    let known = SSL_MODES.iter().find(|(name, _)| stated.replace('-', "_").eq_ignore_ascii_case(name));
    known.map(|(_, mode)| *mode).ok_or_else(|| {
        let names = SSL_MODES.map(|(name, _)| name).join(", ");
        Error::new(ErrorKind::InvalidArgument, "this ssl-mode is not known", format!("use one of {names}"))
    })
}

fn ssl_options(url: &Url, mode: SslMode) -> Result<SslOpts> {
    let identity = match (file(url, "ssl-cert")?, file(url, "ssl-key")?) {
        (Some(certificate), Some(key)) => Some(ClientIdentity::new(certificate, key)),
        (None, None) => None,
        _ => {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "ssl-cert and ssl-key go together",
                "give both",
            ));
        }
    };
    Ok(SslOpts::default()
        .with_root_cert_path(file(url, "ssl-ca")?)
        .with_client_identity(identity)
        .with_danger_accept_invalid_certs(mode < SslMode::VerifyCa)
        .with_danger_skip_domain_validation(mode < SslMode::VerifyIdentity))
}

fn file(url: &Url, name: &str) -> Result<Option<PathBuf>> {
    let readable = |path: &str| match std::fs::File::open(path) {
        Ok(_) => Ok(Path::new(path).to_owned()),
        Err(error) => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("cannot read {name} {path}: {error}"),
            "name a PEM file",
        )),
    };
    parameter(url, name).map(readable).transpose()
}

#[cfg(test)]
mod tests {
    use mysql::Opts;

    use super::*;

    fn address(url: &str, variables: &[(&str, &str)]) -> Result<Address> {
        let environment = |name: &str| Some(variables.iter().find(|(key, _)| *key == name)?.1.to_owned());
        Address::new(&url.parse()?, Duration::from_secs(1), environment)
    }

    #[test]
    fn the_environment_gives_only_what_the_url_leaves_out() {
        let variables = [("MYSQL_PWD", "outer"), ("MYSQL_TCP_PORT", "7"), ("MYSQL_UNIX_PORT", "/run/s")];
        let stated = address("mysql://me:inner@localhost/shop", &variables).unwrap();
        assert_eq!(
            (&*stated.endpoint, Opts::from(stated.options).get_pass()),
            ("localhost:7", Some("inner"))
        );
        let bare = address("mysql://me@/shop", &variables).unwrap();
        assert_eq!((&*bare.endpoint, Opts::from(bare.options).get_pass()), ("/run/s", Some("outer")));
    }

    #[test]
    fn a_bad_parameter_is_refused_without_its_value() {
        for query in ["password=secret", "ssl-mode=secret", "connect_timeout=secret"] {
            let error = address(&format!("mysql://me@host/shop?{query}"), &[]).err().unwrap();
            assert!(!format!("{error:?}").contains("secret"), "{error:?}");
        }
    }

    #[test]
    fn an_authority_turns_verification_on() {
        let address = address("mysql://me@host/shop?ssl-ca=Cargo.toml", &[]).unwrap();
        assert!(!address.ssl.accept_invalid_certs());
    }
}
