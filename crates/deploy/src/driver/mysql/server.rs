//! Identifies the server's engine and version.

use ddlplan_model::{Error, ErrorKind};

use crate::Result;

type Version = (u32, u32, u32);

/// The session variables that scripts set, and that change what later statements do.
const SETTINGS: &[&str] = &[
    "default_storage_engine",
    "group_concat_max_len",
    "old_alter_table",
    "sql_mode",
    "sql_notes",
    "sql_safe_updates",
    "sql_select_limit",
    "time_zone",
];
const MARIADB_SETTINGS: &[&str] =
    &["check_constraint_checks", "max_statement_time", "system_versioning_alter_history"];
const MYSQL_SETTINGS: &[&str] = &["max_execution_time"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    MariaDb(Version),
    MySql(Version),
}

impl Server {
    /// Parses the result of `VERSION()`. Fails if the server is too old.
    pub fn parse(text: &str) -> Result<Self> {
        // Proxies pass on the prefix that MariaDB shows to old clients.
        let numbers = text.trim_start_matches("5.5.5-").split(|c: char| !c.is_ascii_digit());
        let mut numbers = numbers.map(|number| number.parse().unwrap_or(0));
        let mut next = || numbers.next().unwrap_or(0);
        match (text.contains("MariaDB"), (next(), next(), next())) {
            (true, version) if version >= (10, 5, 0) => Ok(Self::MariaDb(version)),
            (false, version) if version >= (5, 7, 0) => Ok(Self::MySql(version)),
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the server's version, {text}, is too old"),
                "use MySQL 5.7, MariaDB 10.5, or a later one",
            )),
        }
    }

    /// Returns the server's dialect. A version newer than any that ddlplan knows is treated as the latest known one.
    pub fn dialect(self) -> String {
        match self {
            Self::MariaDb((12.., ..)) => "mariadb:11".to_owned(),
            Self::MariaDb((major, minor, _)) => format!("mariadb:{major}.{minor}"),
            Self::MySql((10.., ..)) => "mysql:9".to_owned(),
            // MySQL 8.0 gained features in patch releases.
            Self::MySql((8, 0, patch @ ..100)) => format!("mysql:8.0.{patch}"),
            Self::MySql((major, minor, _)) => format!("mysql:{major}.{minor}"),
        }
    }

    /// Joins statements into one query. Only MariaDB has blocks outside routines.
    pub fn as_one_query(self, statements: &[String]) -> String {
        match self {
            Self::MariaDb(_) => format!("BEGIN NOT ATOMIC {}; END", statements.join(";")),
            Self::MySql(_) => statements.join(";"),
        }
    }

    pub fn is_mariadb(self) -> bool {
        matches!(self, Self::MariaDb(_))
    }

    pub fn script_settings(self) -> impl Iterator<Item = &'static str> {
        SETTINGS.iter().chain(if self.is_mariadb() { MARIADB_SETTINGS } else { MYSQL_SETTINGS }).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_gives_its_dialect() {
        for (version, dialect) in [
            ("10.11.6-MariaDB-0+deb12u1", "mariadb:10.11"),
            ("5.5.5-10.6.4-MariaDB", "mariadb:10.6"),
            ("12.1.2-MariaDB", "mariadb:11"),
            ("5.7.44-log", "mysql:5.7"),
            ("8.0.15", "mysql:8.0.15"),
            ("8.4.3", "mysql:8.4"),
            ("26.1.0", "mysql:9"),
        ] {
            assert_eq!(Server::parse(version).unwrap().dialect(), dialect);
        }
        assert!(Server::parse("5.6.51").is_err());
    }
}
