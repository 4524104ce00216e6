//! The dialects that a project writes its schema for.

use std::path::PathBuf;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::config::list_or_tables;

#[derive(Debug, PartialEq)]
pub struct TargetSettings {
    /// The target's name, which is also the name of its folders.
    pub name: String,
    pub dialect: String,
    pub exclude: Vec<String>,
    /// A file or folder of hand-written SQL in the target's dialect.
    pub(crate) own: Option<PathBuf>,
}

/// A project's targets, written as a list of dialects or as a table for each target.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Targets(pub Vec<TargetSettings>);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with `dialect`, `exclude` or `own`")]
struct Settings {
    dialect: Option<String>,
    exclude: Vec<String>,
    own: Option<PathBuf>,
}

impl Targets {
    /// Creates the targets from their keys and settings. A key is also the dialect, unless the settings state one. A
    /// plug-in target is named after its file.
    fn new(all: impl IntoIterator<Item = (String, Settings)>) -> Result<Self, String> {
        let mut targets: Vec<TargetSettings> = Vec::new();
        for (key, Settings { dialect, exclude, own }) in all {
            let plugin = key.strip_suffix(".toml").filter(|_| dialect.is_none());
            let name = plugin.and_then(|path| path.rsplit('/').next()).unwrap_or(&key).replace(':', "-");
            let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
            if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || !name.chars().all(is_allowed) {
                return Err(format!("`{key}` cannot name a target, as it has to name a folder"));
            }
            if targets.iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&name)) {
                return Err(format!("two targets are named `{name}`"));
            }
            targets.push(TargetSettings { name, dialect: dialect.unwrap_or(key), exclude, own });
        }
        Ok(Self(targets))
    }
}

impl<'de> Deserialize<'de> for Targets {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let all = list_or_tables::deserialize(deserializer, "a list of dialects, or [targets.NAME] tables")?;
        Self::new(all).map_err(D::Error::custom)
    }
}
