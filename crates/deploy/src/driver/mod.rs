//! The drivers, which connect to a database, inspect it and run statements. Each has a folder here, a line in
//! [`connect`] and a feature of its name.
//!
//! An inspection returns SQL text, so it reaches the model through the same reader as a file does.

// Each driver uses only some of the helpers that they share.
#![cfg_attr(
    not(all(feature = "mssql", feature = "mysql", feature = "postgres", feature = "sqlite")),
    allow(dead_code, unused_variables)
)]

mod connection;
pub mod history;
mod monitor;
#[cfg(feature = "mssql")]
mod mssql;
#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "postgres")]
mod postgres;
mod record;
#[cfg(feature = "sqlite")]
mod sqlite;
mod url;
mod waiting;

pub use connection::*;
use ddlplan_model::{Error, ErrorKind};
pub use monitor::{Interruption, Monitor, watch};
pub use url::*;
pub use waiting::wait_for_lock;

use crate::Result;

pub fn connect(url: &Url, settings: Settings) -> Result<Box<dyn Connection>> {
    log::debug!("connecting to {url}");
    match url.scheme() {
        #[cfg(feature = "postgres")]
        Scheme::Postgres => postgres::connect(url, settings),
        #[cfg(feature = "mysql")]
        Scheme::MySql => mysql::connect(url, settings),
        #[cfg(feature = "sqlite")]
        Scheme::Sqlite => sqlite::connect(url, settings),
        #[cfg(feature = "mssql")]
        Scheme::SqlServer => mssql::connect(url, settings),
        #[allow(unreachable_patterns, reason = "it is reached where a driver is left out")]
        scheme => Err(Error::new(
            ErrorKind::Unsupported,
            format!("this build of ddlplan has no driver for {url}"),
            format!("build it with the feature `{}`", scheme.name()),
        )),
    }
}
