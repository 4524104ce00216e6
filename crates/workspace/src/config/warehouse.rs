//! The `[warehouse]` table of `ddlplan.toml`.

use std::num::NonZeroU16;
use std::path::PathBuf;

use serde::Deserialize;

use crate::config::identifier::Identifier;
use crate::versions::VersionName;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a [warehouse] table")]
pub struct Settings {
    pub dialect: Dialect,
    pub stored_as: Option<FileFormat>,
    /// Makes the tables external, each in a folder below this one.
    pub location: Option<String>,
    /// The first version that is applied to the warehouse.
    pub since: Option<VersionName>,
    pub schemas: Schemas,
    pub columns: AuditColumns,
    /// The environment variable that holds the warehouse's URL.
    pub url_env: Option<String>,
    /// The database file of a warehouse on SQLite.
    pub file: Option<PathBuf>,
    /// The `spark-sql` program, followed by its options.
    pub spark_sql: Vec<String>,
    /// The folder for staged rows. Spark must be able to read it under the same path.
    pub staging: Option<PathBuf>,
    pub retention_days: Option<NonZeroU16>,
    /// How many seconds an event's timestamp may be earlier than its commit.
    pub clock_margin: u32,
    pub mail: Option<Mail>,
}

/// The settings for mail about failed jobs.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a [warehouse.mail] table")]
pub struct Mail {
    pub from: String,
    pub to: Vec<String>,
    /// The URL of the SMTP server.
    pub url: Option<String>,
    pub url_env: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    Hive,
    Spark,
    Postgres,
    #[default]
    Sqlite,
}

impl Dialect {
    pub fn named(name: &str) -> Option<Self> {
        Self::deserialize(toml::Value::from(name)).ok()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileFormat {
    Orc,
    Parquet,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [warehouse.schemas] table")]
pub struct Schemas {
    pub incr: Identifier,
    pub recon: Identifier,
    pub curr: Identifier,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a [warehouse.columns] table")]
pub struct AuditColumns {
    pub action: Identifier,
    pub sourced_at: Identifier,
    pub sequence: Identifier,
    pub day: Identifier,
    pub merged_at: Identifier,
}

impl Default for Schemas {
    fn default() -> Self {
        let [incr, recon, curr] = ["incr", "recon", "curr"].map(Identifier::from_static);
        Self { incr, recon, curr }
    }
}

impl Default for AuditColumns {
    fn default() -> Self {
        let [action, sourced_at, sequence, day, merged_at] =
            ["dw_action", "dw_sourced_at", "dw_sequence", "dw_day", "dw_merged_at"]
                .map(Identifier::from_static);
        Self { action, sourced_at, sequence, day, merged_at }
    }
}
