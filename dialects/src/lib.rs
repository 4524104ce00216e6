//! Internal to ddlplan: the SQL dialects. Each has a folder here and an entry in [`REGISTRY`].

mod ansi;
mod db2;
mod derby;
mod h2;
mod hive;
mod hsqldb;
mod mariadb;
mod mssql;
mod mysql;
mod nuodb;
mod oracle;
pub mod plugin;
mod postgres;
mod shared;
mod spark;
mod sqlite;
mod standard;

use ddlplan_plan::Capabilities;
use ddlplan_read::Syntax;
use ddlplan_render::Render;
use ddlplan_review::Risks;
use ddlplan_translate::Portability;

use self::plugin::{Adjustments, Built};

pub const REGISTRY: &[Registration] = &[
    postgres::REGISTRATION,
    mysql::REGISTRATION,
    mariadb::REGISTRATION,
    sqlite::REGISTRATION,
    mssql::REGISTRATION,
    oracle::REGISTRATION,
    db2::REGISTRATION,
    h2::REGISTRATION,
    hsqldb::REGISTRATION,
    derby::REGISTRATION,
    nuodb::REGISTRATION,
    hive::REGISTRATION,
    spark::REGISTRATION,
    ansi::REGISTRATION,
];

/// Everything that the stages need from a dialect.
pub trait Engine: Syntax + Capabilities + Render + Risks + Portability + Send {}

impl<T: Syntax + Capabilities + Render + Risks + Portability + Send> Engine for T {}

/// How a dialect's engine is built. Each function takes the server version.
#[derive(Clone, Copy)]
enum Build {
    /// The dialect is written as code, and a plug-in can change only a few of its settings.
    Code(fn(Option<&str>, Adjustments) -> Built),
    /// The dialect is a profile, and a plug-in can change all of it. The error lists the supported versions.
    Profile(fn(Option<&str>) -> Result<standard::Blueprint, String>),
}

pub struct Registration {
    pub name: &'static str,
    aliases: &'static [&'static str],
    /// Returns whether the start of a file shows that the engine's dump tool wrote it, and for which version.
    pub recognise_dump: fn(&str) -> Option<DumpedBy>,
    build: Build,
}

pub enum DumpedBy {
    AnyVersion,
    /// The dump comes from this version, which has to be parsed differently from the others.
    Version(String),
}
