//! Parses the URL of a database, and displays it without its password.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use ddlplan_model::{Error, ErrorKind};
use percent_encoding::percent_decode_str;

use crate::Result;

const ESCAPES: &str = "write `@`, `/`, `?`, `#` and `%` in a user or password as %40, %2F, %3F, %23 and %25";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Postgres,
    /// MySQL or MariaDB.
    MySql,
    Sqlite,
    SqlServer,
}

/// A database's URL, with every part percent-decoded. The driver takes missing parts from the environment.
#[derive(Clone, PartialEq, Eq)]
pub struct Url {
    scheme: Scheme,
    pub user: Option<String>,
    pub password: Option<String>,
    /// The host, without the brackets of an IPv6 address.
    pub host: Option<String>,
    pub port: Option<u16>,
    /// The database's name or, for SQLite, its path.
    pub database: Option<String>,
    pub parameters: Vec<(String, String)>,
}

impl Scheme {
    fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "postgres" | "postgresql" => Self::Postgres,
            "mysql" | "mariadb" => Self::MySql,
            "sqlite" => Self::Sqlite,
            "mssql" | "sqlserver" => Self::SqlServer,
            _ => return None,
        })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Postgres => "postgres",
            Self::MySql => "mysql",
            Self::Sqlite => "sqlite",
            Self::SqlServer => "mssql",
        }
    }
}

impl Url {
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Returns the value of the last parameter with this name, ignoring case.
    pub(crate) fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().rfind(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| &**value)
    }

    pub fn path(&self) -> &Path {
        Path::new(self.database.as_deref().unwrap_or_default())
    }

    fn bare(scheme: Scheme) -> Self {
        Self {
            scheme,
            user: None,
            password: None,
            host: None,
            port: None,
            database: None,
            parameters: vec![],
        }
    }

    /// Parses a SQLite URL. The path is not percent-decoded, and `sqlite://a.db` is the same as `sqlite:a.db`.
    fn of_file(rest: &str) -> Result<Self> {
        let path = rest.strip_prefix("//").unwrap_or(rest);
        let database = Some(path.to_owned()).filter(|path| !path.is_empty());
        let missing =
            || Error::new(ErrorKind::InvalidArgument, "this URL names no file", "write it as sqlite:PATH");
        Ok(Self { database: Some(database.ok_or_else(missing)?), ..Self::bare(Scheme::Sqlite) })
    }

    /// Parses a server's URL. No error quotes `rest`, since any part of a malformed URL may be the password.
    fn of_server(scheme: Scheme, rest: &str) -> Result<Self> {
        let malformed = |what: &str| {
            Error::new(ErrorKind::InvalidArgument, format!("this {} URL has {what}", scheme.name()), ESCAPES)
        };
        let rest = rest.strip_prefix("//").ok_or_else(|| malformed("no `//`"))?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let has_stray_at = database.contains('@')
            || query.split('&').any(|pair| pair.split('=').next().is_some_and(|key| key.contains('@')))
            || (query.contains('@')
                && authority.contains(':')
                && !authority.contains('@')
                && !rest.contains('/'));
        if has_stray_at {
            return Err(malformed("an `@` after its host"));
        }
        let (login, address) = authority.rsplit_once('@').unwrap_or(("", authority));
        // ADO and JDBC write their settings in this form, and a password may be among them.
        if [address, database].iter().any(|part| part.contains([';', '&', ' ']) && part.contains('=')) {
            let message = format!("this {} URL has settings in its host or database", scheme.name());
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                message,
                "write USER:PASSWORD@HOST:PORT/DATABASE?NAME=VALUE after the `//`",
            ));
        }
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (host, port) = match address.rsplit_once(':') {
            Some((host, port)) if !port.ends_with(']') => {
                (host, Some(port.parse().map_err(|_| malformed("a port that is not a number"))?))
            }
            _ => (address, None),
        };

        let decoded = |part: &str| -> Result<String> {
            Ok(percent_decode_str(part)
                .decode_utf8()
                .map_err(|_| malformed("a bad `%` escape"))?
                .into_owned())
        };
        let optional = |part: &str| decoded(part).map(|text| Some(text).filter(|text| !text.is_empty()));
        let parameter = |pair: &str| {
            let (key, value) =
                pair.split_once('=').ok_or_else(|| malformed("a parameter without a value"))?;
            Ok((decoded(key)?, decoded(value)?))
        };
        Ok(Self {
            scheme,
            user: optional(user)?,
            password: optional(password)?,
            host: optional(host.trim_start_matches('[').trim_end_matches(']'))?,
            port,
            database: optional(database)?,
            parameters: query
                .split('&')
                .filter(|pair| !pair.is_empty())
                .map(parameter)
                .collect::<Result<_>>()?,
        })
    }
}

impl FromStr for Url {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = text.split_once(':').and_then(|(name, rest)| Some((Scheme::named(name)?, rest)));
        match known {
            Some((Scheme::Sqlite, rest)) => Self::of_file(rest),
            Some((scheme, rest)) => Self::of_server(scheme, rest),
            None => Err(Error::new(
                ErrorKind::InvalidArgument,
                "this is not the URL of a database that ddlplan can connect to",
                "start it with postgres://, mysql://, mssql:// or sqlite:",
            )),
        }
    }
}

/// Omits the password and the parameters, since one may be a password. `host`, `port` and `dbname` override the URL's
/// parts.
impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let database = self.parameter("dbname").or(self.database.as_deref()).unwrap_or_default();
        if self.scheme == Scheme::Sqlite {
            return write!(f, "sqlite:{database}");
        }
        write!(f, "{}://", self.scheme.name())?;
        self.user.iter().try_for_each(|user| write!(f, "{user}@"))?;
        match self.parameter("host").or(self.host.as_deref()).unwrap_or_default() {
            address if address.contains(':') => write!(f, "[{address}]")?,
            name => f.write_str(name)?,
        }
        self.parameter("port")
            .and_then(|port| port.parse().ok())
            .or(self.port)
            .iter()
            .try_for_each(|port| write!(f, ":{port}"))?;
        write!(f, "/{database}")
    }
}

impl fmt::Debug for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Url({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_decoded_and_secrets_are_not_shown() {
        let url: Url =
            "postgresql://a%40b:p%2Fw@[::1]:5433/my%20db?password=x&sslmode=require".parse().unwrap();
        assert_eq!((url.password.as_deref(), url.parameter("SSLMODE")), (Some("p/w"), Some("require")));
        assert_eq!(format!("{url:?}"), "Url(postgres://a@b@[::1]:5433/my db)");
    }

    #[test]
    fn a_password_that_is_not_escaped_reaches_no_message() {
        for password in ["12/secret", "12?secret", "secret/x", "12?a=secret", "secret%ff"] {
            let error = format!("mysql://me:{password}@host/db").parse::<Url>().unwrap_err();
            assert!(!format!("{error:?}").contains("secret"), "{error:?}");
        }
    }

    #[test]
    fn settings_of_other_drivers_are_not_taken_for_a_name() {
        for url in ["mssql://host;password=secret", "mysql://host/db&password=secret"] {
            assert!(
                url.parse::<Url>()
                    .unwrap_err()
                    .diagnostic()
                    .message()
                    .ends_with("settings in its host or database")
            );
        }
    }

    #[test]
    fn a_file_is_named_as_it_is_written() {
        for (url, path) in [("sqlite:a%20.db", "a%20.db"), ("sqlite:///tmp/a.db", "/tmp/a.db")] {
            assert_eq!(url.parse::<Url>().unwrap().path(), Path::new(path));
        }
    }
}
