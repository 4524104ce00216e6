//! Creates and removes a scratch database.

use ddlplan_model::{ErrorExt, ErrorKind};
use postgres::Client;

use super::connect::open_client;
use super::failure;
use super::session::value;
use super::target::Target;
use crate::Result;
use crate::driver::scratch_name;

const LOCALE_CLAUSES: &str = include_str!("catalog/locale.sql");

/// The settings that change what a script creates.
const COPIED_SETTINGS: [&str; 2] = ["search_path", "TimeZone"];

pub struct ScratchDatabase {
    name: String,
    /// The database to drop this one from, or `None` once the drop has been tried.
    origin: Option<Target>,
    target: Target,
}

impl ScratchDatabase {
    /// Creates a scratch database with the locale and settings of `origin`, which `client` is connected to.
    pub fn create(client: &mut Client, origin: &Target) -> Result<Self> {
        let name = scratch_name();
        let locale = value(client, LOCALE_CLAUSES)?.unwrap_or_default();
        let mut run = |sql: String| client.batch_execute(&sql).map_err(failure::of_statement);
        run(format!("CREATE DATABASE {name} TEMPLATE template0 {locale}")).map_err(|error| {
            match error.kind() {
                ErrorKind::PermissionDenied => error.with_remedy("connect as a user who has CREATEDB"),
                _ => error,
            }
        })?;
        let database = Self { origin: Some(origin.clone()), target: origin.sibling(&name), name };
        for setting in COPIED_SETTINGS {
            run(format!("ALTER DATABASE {} SET {setting} FROM CURRENT", database.name))?;
        }
        Ok(database)
    }

    pub fn target(&self) -> Target {
        self.target.clone()
    }

    pub fn remove(mut self) -> Result<()> {
        self.drop_once()
    }

    fn drop_once(&mut self) -> Result<()> {
        let Some(origin) = self.origin.take() else { return Ok(()) };
        // The server may not have noticed yet that the session on it has ended.
        let removal = format!("DROP DATABASE IF EXISTS {} WITH (FORCE)", self.name);
        let run = |mut client: Client| client.batch_execute(&removal).map_err(failure::of_statement);
        open_client(&origin).and_then(run).map_err(|error| {
            error
                .prefixed(format!("cannot remove the scratch database {}: ", self.name))
                .with_remedy(format!("run `{removal}`"))
        })
    }
}

impl Drop for ScratchDatabase {
    fn drop(&mut self) {
        // Only `remove` reports a failure.
        let _ = self.drop_once();
    }
}
