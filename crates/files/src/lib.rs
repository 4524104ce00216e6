//! Internal to ddlplan: reads and writes the files of a project. Nothing here understands SQL.
//!
//! Whatever is written is written whole or not at all. Each stored format carries a number, so that an older ddlplan
//! refuses what it cannot read.

mod atomic;
mod checksum;
pub mod folder;
pub mod order;
mod schema_file;
mod store;
mod stored;

pub use atomic::{Batch, StagedFile, StagedFolder};
pub use checksum::Checksum;
pub use schema_file::{Layout, SchemaFile};
pub use store::{Disk, FileStore};
pub use stored::{Stored, error_at, newer_format, text_of};

type Result<T> = std::result::Result<T, ddlplan_model::Error>;
