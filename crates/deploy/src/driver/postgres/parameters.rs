//! Reads the connection parameters from a URL, with environment variables as defaults.

use std::collections::HashMap;
use std::path::PathBuf;
use std::str::FromStr;

use ddlplan_model::{Error, ErrorKind};

use crate::Result;
use crate::driver::Url;

/// A connection parameter, with its name and its environment variable in libpq.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Parameter {
    name: &'static str,
    variable: &'static str,
}

impl Parameter {
    pub const HOST: Self = Self { name: "host", variable: "PGHOST" };
    pub const PORT: Self = Self { name: "port", variable: "PGPORT" };
    pub const USER: Self = Self { name: "user", variable: "PGUSER" };
    pub const PASSWORD: Self = Self { name: "password", variable: "PGPASSWORD" };
    pub const PASSWORD_FILE: Self = Self { name: "passfile", variable: "PGPASSFILE" };
    pub const DATABASE: Self = Self { name: "dbname", variable: "PGDATABASE" };
    pub const OPTIONS: Self = Self { name: "options", variable: "PGOPTIONS" };
    pub const APPLICATION: Self = Self { name: "application_name", variable: "PGAPPNAME" };
    pub const TIMEOUT: Self = Self { name: "connect_timeout", variable: "PGCONNECT_TIMEOUT" };
    pub const TLS_MODE: Self = Self { name: "sslmode", variable: "PGSSLMODE" };
    pub const ROOTS: Self = Self { name: "sslrootcert", variable: "PGSSLROOTCERT" };
    pub const CERTIFICATE: Self = Self { name: "sslcert", variable: "PGSSLCERT" };
    pub const KEY: Self = Self { name: "sslkey", variable: "PGSSLKEY" };
    pub const CHANNEL_BINDING: Self = Self { name: "channel_binding", variable: "PGCHANNELBINDING" };

    const ALL: [Self; 14] = [
        Self::HOST,
        Self::PORT,
        Self::USER,
        Self::PASSWORD,
        Self::PASSWORD_FILE,
        Self::DATABASE,
        Self::OPTIONS,
        Self::APPLICATION,
        Self::TIMEOUT,
        Self::TLS_MODE,
        Self::ROOTS,
        Self::CERTIFICATE,
        Self::KEY,
        Self::CHANNEL_BINDING,
    ];

    /// Creates the error for an invalid value. It omits the value, which in a malformed URL may be part of the password.
    fn invalid(self, expected: &str) -> Error {
        Error::new(
            ErrorKind::InvalidArgument,
            format!("`{}` has a value that it does not take", self.name),
            format!("set it to {expected}, in the URL or in {}", self.variable),
        )
    }
}

/// The values of the connection parameters. It does not implement `Debug`, since it holds the password.
pub struct Parameters {
    values: HashMap<Parameter, String>,
    /// The folder that holds the password file and the certificates by default.
    home: Option<PathBuf>,
}

impl Parameters {
    /// The URL's query overrides its other parts, and those override the environment.
    pub fn gather(url: &Url, environment: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let inherited = Parameter::ALL.map(|parameter| (parameter, environment(parameter.variable)));
        let parts = [
            (Parameter::HOST, url.host.clone()),
            (Parameter::PORT, url.port.map(|port| port.to_string())),
            (Parameter::USER, url.user.clone()),
            (Parameter::PASSWORD, url.password.clone()),
            (Parameter::DATABASE, url.database.clone()),
        ];
        let stated = inherited.into_iter().chain(parts);
        let mut values: HashMap<_, _> =
            stated.filter_map(|(parameter, value)| Some((parameter, value?))).collect();
        for (name, value) in &url.parameters {
            let known = Parameter::ALL.into_iter().find(|known| known.name.eq_ignore_ascii_case(name));
            values.insert(known.ok_or_else(|| unknown(name, url))?, value.clone());
        }
        values.retain(|_, value| !value.is_empty());
        Ok(Self { values, home: environment(if cfg!(windows) { "APPDATA" } else { "HOME" }).map(Into::into) })
    }

    pub fn text(&self, parameter: Parameter) -> Option<&str> {
        self.values.get(&parameter).map(String::as_str)
    }

    pub fn number<T: FromStr>(&self, parameter: Parameter) -> Result<Option<T>> {
        let parse = |text: &str| text.parse().map_err(|_| parameter.invalid("a whole number"));
        self.text(parameter).map(parse).transpose()
    }

    pub fn choice<T: Copy>(&self, parameter: Parameter, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(text) = self.text(parameter) else { return Ok(None) };
        let chosen = choices.iter().find(|(name, _)| *name == text).map(|(_, choice)| Some(*choice));
        chosen.ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            parameter.invalid(&format!("one of {}", names.join(", ")))
        })
    }

    /// Returns the file that `parameter` names, or else the file `usual` in the home folder, if that exists.
    pub fn file(&self, parameter: Parameter, usual: &str) -> Option<PathBuf> {
        let usual = if cfg!(windows) { usual.trim_start_matches('.') } else { usual };
        let found = || Some(self.home.as_ref()?.join(usual)).filter(|path| path.exists());
        self.text(parameter).map(PathBuf::from).or_else(found)
    }
}

fn unknown(name: &str, url: &Url) -> Error {
    // After an `&` that was not escaped, the rest of a password reads as a name.
    let message = match url.parameter(Parameter::PASSWORD.name) {
        Some(_) => "this postgres URL has an unknown parameter".to_owned(),
        None => format!("a postgres URL has no parameter `{name}`"),
    };
    Error::new(
        ErrorKind::InvalidArgument,
        message,
        format!("use only {}", Parameter::ALL.map(|known| known.name).join(", ")),
    )
}

#[cfg(test)]
impl Parameters {
    pub fn of(url: &str, environment: &[(&str, &str)]) -> Result<Self> {
        let lookup = |name: &str| environment.iter().find(|(key, _)| *key == name);
        Self::gather(&url.parse()?, |name| lookup(name).map(|(_, value)| (*value).to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_query_overrides_the_rest_of_the_url_and_that_the_environment() {
        let environment = [("PGUSER", "env"), ("PGHOST", "env"), ("PGDATABASE", "env")];
        let parameters = Parameters::of("postgres://part@part?host=/run/pg", &environment).unwrap();
        let found = [Parameter::HOST, Parameter::USER, Parameter::DATABASE].map(|one| parameters.text(one));
        assert_eq!(found, [Some("/run/pg"), Some("part"), Some("env")]);
    }

    #[test]
    fn an_unknown_parameter_is_named_unless_it_may_be_part_of_a_password() {
        let message = |url| Parameters::of(url, &[]).err().unwrap().diagnostic().message().to_owned();
        assert!(message("postgres:///db?ssl_mode=require").contains("ssl_mode"));
        assert!(!message("postgres:///db?password=a&secret=b").contains("secret"));
    }
}
