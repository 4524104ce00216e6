//! The databases whose tables a project tracks.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};

use crate::config::identifier::Identifier;
use crate::config::list_or_tables;

/// A `[sources.NAME]` table.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table with the source's `dialect`")]
pub struct DataSource {
    pub dialect: String,
    /// The file or folder with the schema. If this is not set, the schema is read from the database.
    pub(crate) schema: Option<PathBuf>,
    /// The environment variable that holds the URL.
    pub url_env: Option<String>,
    #[serde(default)]
    pub tables: TrackedTables,
}

/// The settings of a data source's tracked tables, keyed by table name or pattern.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TrackedTables(pub BTreeMap<String, Tracking>);

/// The settings of one tracked table. A version records those that affect the warehouse's tables. The others only
/// control the jobs, and may change at any time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a table of settings")]
pub struct Tracking {
    /// The table's name in the warehouse, after the prefix with the data source's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Identifier>,
    /// The warehouse's names for the source's columns.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub columns: BTreeMap<String, Identifier>,
    /// The columns that identify a row, instead of the primary key.
    #[serde(skip_serializing)]
    pub key: Vec<String>,
    #[serde(skip_serializing)]
    pub date_column: Option<String>,
}

impl Default for TrackedTables {
    fn default() -> Self {
        Self(BTreeMap::from([("*".to_owned(), Tracking::default())]))
    }
}

impl<'de> Deserialize<'de> for TrackedTables {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected = "a list of tables, or [sources.NAME.tables.TABLE] tables";
        Ok(Self(list_or_tables::deserialize(deserializer, expected)?.into_iter().collect()))
    }
}
