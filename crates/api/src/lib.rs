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
//!
//! | to | start with |
//! |---|---|
//! | plan between two texts, with no I/O | [`Schema`] and [`diff`] |
//! | work on a project's versions and migrations, as the `ddlplan` command does | [`Workspace`] |
//! | inspect a database, apply a plan or run migrations | [`Database`] |
//!
//! # Features
//!
//! All of these are on by default. Without them, every dialect can still be planned for.
//!
//! | feature | adds |
//! |---|---|
//! | `postgres`, `mysql`, `sqlite`, `mssql` | the driver through which a [`Database`] connects to that engine |
//! | `orm` | JPA, Ebean, ActiveObjects and Castor models as sources |
//! | `warehouse` | the module `warehouse`, with the drivers for PostgreSQL and SQLite |
//! | `cli` | the `ddlplan` command |

#![warn(missing_docs)]

pub use ddlplan_core::{
    Action, Dialect, DiffOptions, Filter, Hazard, Level, ObjectKind, ObjectName, Plan, Plugin, Review,
    ReviewFormat, ReviewOptions, Schema, SqlFile, Stage, Step, TargetOptions, Undo, diff,
};
pub use ddlplan_deploy::{
    CancelToken, ConnectOptions, Database, Event, Migration, MigrationState, MigrationStatus, Resume,
};
pub use ddlplan_migrate::{MigrationCheck, MigrationFormat};
pub use ddlplan_model::{
    Atomicity, Diagnostic, Error, ErrorKind, Instruction, Location, Script, Severity, Statement,
    redact_message, redact_value,
};
pub use ddlplan_workspace::{
    CheckMode, GenerateOptions, InitOptions, MigrationOptions, PlanOptions, RecordedVersion, Rehearsal,
    Reported, ReviewRequest, Source, Workspace, WorkspaceOptions, WrittenFile,
};

/// The tables that mirror a project's data sources, and the jobs that fill and check them.
#[cfg(feature = "warehouse")]
pub mod warehouse {
    pub use ddlplan_warehouse::{Job, JobEvent, JobOptions, JobReport, Task, Warehouse};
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
