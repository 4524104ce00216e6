//! Internal to ddlplan: what each engine reads, allows and needs. Each has a folder here and a line
//! in [`REGISTRY`].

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

/// All that the stages need from an engine.
pub trait Engine: Syntax + Capabilities + Render + Risks + Portability + Send {}

impl<T: Syntax + Capabilities + Render + Risks + Portability + Send> Engine for T {}

/// Either takes the version of a server.
#[derive(Clone, Copy)]
enum Build {
    /// A plug-in can adjust it.
    Code(fn(Option<&str>, Adjustments) -> Built),
    /// A plug-in can change all of it. Fails with the versions that are supported.
    Profile(fn(Option<&str>) -> Result<standard::Blueprint, String>),
}

pub struct Registration {
    pub name: &'static str,
    aliases: &'static [&'static str],
    /// Tells from the start of a file whether it is unmistakably the engine's own dump.
    pub recognise_dump: fn(&str) -> Option<DumpedBy>,
    build: Build,
}

pub enum DumpedBy {
    AnyVersion,
    /// One that has to be read in a way of its own.
    Version(String),
}
