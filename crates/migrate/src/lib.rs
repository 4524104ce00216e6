//! Internal to ddlplan: folders of migrations, in the formats of the runners that apply them.
//!
//! A [`MigrationFolder`] knows names, order and checksums, and no SQL. A [`History`] reads that folder as a schema,
//! checks it, and plans the next migration.

mod change;
mod check;
mod collision;
mod draft;
mod engine;
mod folder;
mod format;
mod history;
mod lineage;
mod listing;
mod maintenance;
mod name;
mod next;
mod number;
mod problem;
mod record;
mod runnable;
mod script;
mod text;

use self::change::Change;
pub use self::check::{DesiredSchema, MigrationCheck};
pub use self::draft::Draft;
pub use self::engine::Engine;
pub use self::folder::MigrationFolder;
pub use self::format::{MigrationFormat, detect_format};
pub use self::history::{History, read_history, sql_file};
use self::listing::MigrationFiles;
pub use self::listing::up_scripts_of;
pub use self::name::MigrationName;
pub use self::runnable::Runnable;

type Result<T, E = ddlplan_model::Error> = std::result::Result<T, E>;
