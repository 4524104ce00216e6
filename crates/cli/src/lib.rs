//! Works out the DDL that takes one version of a SQL schema to another, without a database.
//!
//! ```
//! use ddlplan::{Dialect, DiffOptions, Schema};
//!
//! let postgres: Dialect = "postgres".parse()?;
//! let old = Schema::parse(&postgres, "CREATE TABLE pet (id int PRIMARY KEY)")?;
//! let new = Schema::parse(&postgres, "CREATE TABLE pet (id int PRIMARY KEY, name text)")?;
//!
//! let plan = ddlplan::diff(&old, &new, &DiffOptions::default())?;
//! assert_eq!(plan.steps()[0].sql(), ["ALTER TABLE pet ADD COLUMN name text;"]);
//! # Ok::<(), ddlplan::Error>(())
//! ```

#![warn(missing_docs)]

mod definitions;
mod diagnostic;
mod dialect;
mod draft;
mod export;
mod filter;
mod hazard;
#[doc(hidden)]
pub mod internal;
mod json;
mod live;
mod options;
mod pipeline;
mod plan;
mod plugin;
mod review;
mod schema;
mod script;
mod stage;
mod target;

pub use ddlplan_model::{Diagnostic, Location, Severity};
pub use diagnostic::Error;
pub use dialect::Dialect;
pub use filter::Filter;
pub use hazard::{Hazard, Level};
pub use live::{
    CancelToken, ConnectOptions, Database, Event, Migration, MigrationState, MigrationStatus, Resume,
};
pub use options::DiffOptions;
pub use plan::{Plan, Step};
pub use plugin::Plugin;
pub use review::{Review, ReviewFormat, ReviewOptions};
pub use schema::{Schema, SqlFile};
pub use script::{Atomicity, Instruction, Script, Statement};
pub use stage::Stage;
pub use target::TargetOptions;

/// The plan that takes a database from one schema to the other. For the way back, swap the two.
///
/// # Errors
///
/// If the schemas are of different dialects, if a change cannot be written as SQL, or if reading
/// the plan back onto `from` does not give `to`, which is a bug in ddlplan.
pub fn diff(from: &Schema, to: &Schema, options: &DiffOptions) -> Result<Plan, Error> {
    Plan::new(pipeline::Pipeline::new(from, to, options)?)
}

/// Runs the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/plugins.md")]
struct PluginManual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/databases.md")]
struct DatabaseManual;
