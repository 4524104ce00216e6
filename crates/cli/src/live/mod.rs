//! Working on a database.

mod aftermath;
mod apply;
mod cancel;
mod database;
mod event;
mod execution;
mod invalid_indexes;
mod migration;
mod respelling;
mod undo;
mod verify;

pub use cancel::CancelToken;
pub use database::{ConnectOptions, Database};
pub use event::Event;
pub use migration::{Migration, MigrationState, MigrationStatus, Resume};

use crate::{Error, Location};

fn failure(error: ddlplan_live::Error) -> Error {
    Error::new(error.message, error.remedy, None)
}

/// The error shows `sql` only if it has no place in a file.
fn statement_failure(error: &ddlplan_live::Error, sql: &str, location: Option<Location>) -> Error {
    let message = if location.is_some() { error.to_string() } else { format!("{error}, in:\n{sql}") };
    Error::new(message, &error.remedy, location)
}
