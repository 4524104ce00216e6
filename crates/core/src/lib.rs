//! Internal to ddlplan: runs the stages from SQL text to a checked plan. It does no I/O.
//!
//! The crate `ddlplan` exports the types of this one, so their inherent methods are public API. What only ddlplan's own
//! crates may call is in the traits whose names end in `Ext`, which it does not export.

mod definitions;
mod dialect;
mod draft;
mod export;
mod filter;
mod hazard;
mod json;
mod object_name;
mod options;
mod pipeline;
mod plan;
mod plugin;
mod review;
mod schema;
mod script;
mod stage;
mod step;
mod target;

use ddlplan_model::{Diagnostic, Error, Location, Script};
pub use dialect::{Dialect, DialectExt};
pub use draft::RenderedStep;
pub use filter::{Filter, dependency_closure};
pub use hazard::{Hazard, HazardExt, Level};
pub use object_name::{ObjectKind, ObjectName};
pub use options::DiffOptions;
pub use pipeline::Pipeline;
pub use plan::{Plan, PlanExt, summary};
pub use plugin::Plugin;
pub use review::{Review, ReviewFormat, ReviewOptions, ReviewOptionsExt, blocking_hazards};
pub use schema::{Schema, SchemaExt, SqlFile, decode, decode_checked, error_in};
pub use stage::Stage;
pub use step::{Action, Step, StepExt, Undo};
pub use target::TargetOptions;

/// Returns the plan that takes a database from the schema `from` to the schema `to`.
///
/// For the down migration, swap the two and set [`DiffOptions::undoing`].
///
/// # Errors
///
/// Fails if the schemas are of different dialects, if a change cannot be written as SQL, or if reading the plan back
/// onto `from` does not give `to`, which is a bug in ddlplan.
pub fn diff(from: &Schema, to: &Schema, options: &DiffOptions) -> Result<Plan, Error> {
    Pipeline::new(from, to, options)?.into_plan()
}
