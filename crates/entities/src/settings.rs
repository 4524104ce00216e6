//! The `[model]` table of `ddlplan.toml`: how an ORM model is read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The settings for reading an ORM model. An unset one takes the framework's default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a [model] table")]
pub struct Settings {
    pub framework: Option<Framework>,
    pub tables: Option<Convention>,
    pub columns: Option<Convention>,
    pub plural_tables: Option<bool>,
    pub table_prefix: Option<String>,
    pub auto_keys: Option<AutoKeys>,
    /// The annotations and superclasses to ignore, by simple or qualified name, and the elements of annotations to
    /// ignore, such as `Table.catalog`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<String>,
    /// The standard SQL type for a Java or JDBC type.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub types: BTreeMap<String, String>,
}

/// The framework that a model is written for. Both use the same annotations, with different defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Framework {
    Jpa,
    Ebean,
}

/// How a key is generated when JPA leaves the strategy to the provider.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AutoKeys {
    Identity,
    Sequence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Convention {
    #[serde(rename = "as-written")]
    AsWritten,
    #[serde(rename = "camelCase")]
    CamelCase,
    #[serde(rename = "snake_case")]
    SnakeCase,
    #[serde(rename = "UPPER_SNAKE")]
    UpperSnake,
}
