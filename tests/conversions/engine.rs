//! The engines under test, each reached through its own driver and not through ddlplan.

use std::env;

use anyhow::{Context, Result};
use ddlplan::{ConnectOptions, Database, Dialect};

use crate::catalog::{Catalog, Table};
use crate::survival::Value;
use crate::{mysql, postgres, sqlite};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Postgres15,
    Postgres18,
    MariaDb,
    MySql84,
    Sqlite,
}

/// Temporary tables are several times faster, but MySQL never alters them in place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Persistence {
    Temporary,
    Permanent,
}

/// A connection to a scratch database that is dropped with it. The table under test is `t (id, c)`.
pub trait Session {
    /// The URL by which ddlplan reaches the same database.
    fn url(&self) -> String;

    /// Runs statements up to the first error, and then rolls back any open transaction.
    fn execute(&mut self, script: &str) -> Result<()>;

    /// Returns the first column of each row, as text.
    fn first_column(&mut self, query: &str) -> Result<Vec<String>>;

    /// Returns the `id` of each row of `t`, with its value of `c`.
    fn read(&mut self, table: &Table) -> Result<Vec<(usize, Option<Value>)>>;

    /// Returns the statements that replace `t` with an empty `table`.
    fn recreate(&self, table: &Table, persistence: Persistence) -> String;

    fn literal(&self, text: &str) -> String {
        format!("'{}'", text.replace('\'', "''"))
    }
}

impl Engine {
    pub const ALL: [Self; 5] =
        [Self::Postgres15, Self::MySql84, Self::Postgres18, Self::MariaDb, Self::Sqlite];

    pub fn url(self) -> Result<String> {
        let key = match self {
            Self::Postgres15 => "POSTGRES_15",
            Self::Postgres18 => "POSTGRES_18",
            Self::MariaDb => "MARIADB",
            Self::MySql84 => "MYSQL_84",
            Self::Sqlite => return Ok("sqlite::memory:".to_owned()),
        };
        let variable = format!("DDLPLAN_TEST_{key}_URL");
        env::var(&variable).with_context(|| format!("{variable} is not set; run `cargo xtask test`"))
    }

    pub fn has_storage_engines(self) -> bool {
        matches!(self, Self::MariaDb | Self::MySql84)
    }

    pub fn catalog(self) -> Result<Catalog> {
        let text = match self {
            Self::Postgres15 | Self::Postgres18 => include_str!("postgres.toml"),
            Self::MariaDb | Self::MySql84 => include_str!("mysql.toml"),
            Self::Sqlite => include_str!("sqlite.toml"),
        };
        Catalog::parse(text, self)
    }

    pub fn connect(self) -> Result<Box<dyn Session>> {
        let name = format!("conversions_{:016x}", fastrand::u64(..));
        Ok(match self {
            Self::Postgres15 | Self::Postgres18 => Box::new(postgres::connect(&self.url()?, name)?),
            Self::MariaDb | Self::MySql84 => Box::new(mysql::connect(&self.url()?, name)?),
            Self::Sqlite => Box::new(sqlite::connect()?),
        })
    }
}

/// The dialect of the session's server, with its version.
pub fn dialect_of(session: &dyn Session) -> Result<Dialect> {
    Ok(Database::connect(&session.url(), &ConnectOptions::default())?.dialect().clone())
}
