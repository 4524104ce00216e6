//! Internal to ddlplan: a user's project, the sources that schemas come from, and the operations behind the commands.
//!
//! [`Workspace`] has a method for each operation, in `operations`. None of them prints: each returns its value together
//! with its warnings and notes.

mod comparison;
pub mod config;
mod dialect_choice;
mod generated;
mod git;
mod operations;
mod plan_options;
mod project;
mod reported;
mod resolver;
mod source;
mod storage;
mod target;
mod threads;
mod versions;
mod workspace;

pub use dialect_choice::dialect_named;
pub use generated::{GenerateOptions, GeneratedFile, Language, WrittenFile, write_generated};
pub use operations::*;
pub use plan_options::{PlanOptions, PlanOptionsExt};
pub use project::Project;
pub use reported::{Reported, reporting};
pub use source::{SchemaText, Source};
pub use versions::{Snapshot, Version, VersionName, Versions};
pub use workspace::{Workspace, WorkspaceExt, WorkspaceOptions};

type Result<T, E = ddlplan_model::Error> = std::result::Result<T, E>;
