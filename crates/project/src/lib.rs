//! Internal to ddlplan: a user's project on disk, and the places that schema text comes from.
//!
//! Nothing here understands SQL. Whatever is written is written whole or not at all, and each stored
//! format carries a number, so that an older ddlplan refuses what it cannot read.

mod atomic;
mod checksum;
mod config;
mod data_source;
mod error;
mod generated;
mod git_command;
mod hook;
mod identifier;
mod list_or_tables;
mod migrations;
mod project;
mod repository;
mod source;
mod storage;
mod stored;
mod targets;
mod versions;
pub mod warehouse;

pub use checksum::Checksum;
pub use config::{Config, HazardLevel};
pub use data_source::{DataSource, TrackedTables, Tracking};
pub use ddlplan_entities::settings as model;
pub use error::{Error, Result};
pub use generated::{GeneratedFile, Language, Overwrite, write_generated};
pub use git_command::change_working_folder;
pub use hook::Hook;
pub use identifier::Identifier;
pub use migrations::{
    Atomicity, Change, Draft, Engine, Entry, Fault, Fork, Migration, MigrationFormat, MigrationName,
    Migrations, Runnable, Script, Statement, Stray, UpParts,
};
pub use project::{Project, Seed};
pub use repository::{Repository, Tree};
pub use source::{GitSource, Layout, SchemaFile, SchemaText, Secret, Source, is_model_file};
pub use targets::Target;
pub use versions::{Edit, Snapshot, Version, VersionName, Versions};
