//! Internal to ddlplan: the warehouse tables that mirror a project's data sources, and the jobs that fill and check them.
//!
//! ```text
//! each version's snapshots ─ follow ─▶ MirrorSet ─▶ each table's SQL, for the usual reader and planner
//! ```

mod environment;
mod follow;
mod generate;
mod history;
mod jobs;
mod layout;
mod mirror;
mod mirror_set;
mod naming;
mod pipeline;
mod platform;
mod record;
mod selection;
mod store;
mod stored_type;
mod value;
mod warehouse;

use self::environment::source_url;
use self::follow::{ChangeNote, NoteKind, SourceSchema};
pub use self::jobs::{Job, JobEvent, JobOptions, JobReport, Task};
use self::layout::{Definition, Layer, Layout};
use self::mirror::Mirror;
use self::mirror_set::MirrorSet;
pub use self::warehouse::Warehouse;

type Result<T, E = ddlplan_model::Error> = std::result::Result<T, E>;
