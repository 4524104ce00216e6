//! Internal to ddlplan: inspects databases, applies plans to them and runs migrations on them.
//!
//! [`Database`] holds what is the same on every engine, and [`driver`] holds the rest.

mod apply;
mod cancel;
mod database;
pub mod driver;
mod event;
mod execution;
mod invalid_indexes;
mod migration;
mod normalize;
mod recovery;
mod undo;
mod verify;

pub use cancel::CancelToken;
pub use database::{ConnectOptions, Database, DatabaseExt};
use ddlplan_model::{Error, ErrorExt, Location};
pub use event::Event;
pub use migration::{Migration, MigrationState, MigrationStatus, Resume, read_migrations};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Adds the failed statement to an error: its location in a file, or else the text `sql`.
fn statement_failure(error: &Error, sql: &str, location: Option<Location>) -> Error {
    match location {
        Some(_) => error.clone().with_location(location),
        None => error.clone().with_message(format!("{}, in:\n{sql}", error.message())),
    }
}
