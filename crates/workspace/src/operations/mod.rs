//! The operations behind the commands, as methods of [`Workspace`](crate::Workspace).

mod database;
mod generate;
mod init;
mod migration;
mod plan;
mod review;
mod version;

pub use database::Rehearsal;
pub use init::InitOptions;
pub use migration::{CheckMode, MigrationOptions};
pub use review::ReviewRequest;
pub use version::RecordedVersion;
