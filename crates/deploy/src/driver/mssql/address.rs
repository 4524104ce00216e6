//! Reads the connection settings from the URL and the environment.

use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};
use tiberius::{AuthMethod, Config, EncryptionLevel};

use crate::Result;
use crate::driver::Url;

const PARAMETERS: [&str; 4] = ["encrypt", "trustServerCertificate", "certificate", "connectTimeout"];
const DEFAULT_PORT: u16 = 1433;

/// The settings for connecting to SQL Server. It does not implement `Debug`, since it holds the password.
#[derive(Clone)]
pub struct Address {
    pub host: String,
    pub port: u16,
    pub timeout: Duration,
    config: Config,
}

impl Address {
    pub fn new(url: &Url, timeout: Duration, environment: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let stated = |part: &Option<String>, name: &str| {
            part.clone().or_else(|| environment(name)).filter(|value| !value.is_empty())
        };
        let missing = |part: &str, name: &str| {
            Error::new(
                ErrorKind::InvalidArgument,
                format!("{url} names no {part}"),
                format!("write it as mssql://USER@HOST/DATABASE, or set {name}"),
            )
        };
        check_parameters(url)?;
        let user = stated(&url.user, "SQLCMDUSER").ok_or_else(|| missing("user", "SQLCMDUSER"))?;
        let database =
            stated(&url.database, "SQLCMDDBNAME").ok_or_else(|| missing("database", "SQLCMDDBNAME"))?;
        let (host, port) =
            host_and_port(stated(&url.host, "SQLCMDSERVER").as_deref().unwrap_or("localhost"))?;

        let mut config = Config::new();
        let password = stated(&url.password, "SQLCMDPASSWORD").unwrap_or_default();
        config.authentication(AuthMethod::sql_server(user, password));
        config.database(database);
        config.application_name("ddlplan");
        secure(&mut config, url)?;
        let timeout = match url.parameter("connectTimeout").map(str::parse::<u32>) {
            None => timeout,
            Some(Ok(0)) => Duration::from_secs(u32::MAX.into()),
            Some(Ok(seconds)) => Duration::from_secs(seconds.into()),
            Some(Err(_)) => {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    "connectTimeout is not a number",
                    "give whole seconds",
                ));
            }
        };
        Ok(Self { host, port: url.port.or(port).unwrap_or(DEFAULT_PORT), timeout, config })
    }

    pub fn with_database(&self, name: &str) -> Self {
        let mut address = self.clone();
        address.config.database(name);
        address
    }

    pub fn config(&self) -> Config {
        let mut config = self.config.clone();
        config.host(&self.host);
        config.port(self.port);
        config
    }
}

fn check_parameters(url: &Url) -> Result<()> {
    let is_known = |key: &str| PARAMETERS.iter().any(|name| name.eq_ignore_ascii_case(key));
    match url.parameters.iter().find(|(key, _)| !is_known(key)) {
        Some((key, _)) => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("an mssql URL has no parameter `{key}`"),
            format!("use only {}", PARAMETERS.join(", ")),
        )),
        None => Ok(()),
    }
}

/// Parses a server in the form that `sqlcmd` takes: `[tcp:]HOST[\INSTANCE][,PORT]`.
fn host_and_port(server: &str) -> Result<(String, Option<u16>)> {
    let server = server.strip_prefix("tcp:").unwrap_or(server);
    let (name, port) =
        server.split_once(',').map_or((server, None), |(name, port)| (name, Some(port.trim())));
    let port = port.map(str::parse).transpose();
    match (name.split_once('\\'), port) {
        (None, Ok(port)) => Ok((name.to_owned(), port)),
        (Some((host, _)), Ok(Some(port))) => Ok((host.to_owned(), Some(port))),
        _ => Err(Error::new(
            ErrorKind::InvalidArgument,
            "cannot tell the port of this server",
            "give its number instead of an instance's name",
        )),
    }
}

/// Configures TLS. As in Microsoft's drivers, `encrypt=false` still encrypts the login, and accepts any certificate.
fn secure(config: &mut Config, url: &Url) -> Result<()> {
    let encrypts = switch(url, "encrypt")?.unwrap_or(true);
    config.encryption(if encrypts { EncryptionLevel::Required } else { EncryptionLevel::Off });
    match (url.parameter("certificate"), switch(url, "trustServerCertificate")?) {
        (Some(_), Some(true)) => {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "trustServerCertificate would leave certificate unused",
                "give only one",
            ));
        }
        (Some(path), _) => config.trust_cert_ca(path),
        (None, trusts) if trusts.unwrap_or(!encrypts) => config.trust_cert(),
        (None, _) => {}
    }
    Ok(())
}

fn switch(url: &Url, name: &str) -> Result<Option<bool>> {
    let parse = |value: &str| match &*value.to_ascii_lowercase() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("this value of {name} is not known"),
            "use true or false",
        )),
    };
    url.parameter(name).map(parse).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(url: &str, server: &str) -> Result<Address> {
        Address::new(&url.parse()?, Duration::ZERO, |name| {
            (name == "SQLCMDSERVER").then(|| server.to_owned())
        })
    }

    #[test]
    fn the_environment_gives_only_what_the_url_leaves_out() {
        let place = |url| address(url, r"tcp:far\main, 7").unwrap().config().get_addr();
        assert_eq!((&*place("mssql://me@/shop"), &*place("mssql://me@near/shop")), ("far:7", "near:1433"));
        assert!(address("mssql://me@/shop", r"far\main").is_err());
    }

    #[test]
    fn a_bad_parameter_is_refused_without_its_value() {
        for query in ["password=secret", "encrypt=secret", "certificate=secret&trustServerCertificate=true"] {
            let error = address(&format!("mssql://me@host/shop?{query}"), "").err().unwrap();
            assert!(!format!("{error:?}").contains("secret"), "{error:?}");
        }
    }
}
