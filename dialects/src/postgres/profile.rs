//! The types that `profile.toml` is deserialized into.

use std::sync::LazyLock;

use ddlplan_model::{DataType, Name, NameRules};
use ddlplan_read::Lexicon;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

pub static PROFILE: LazyLock<Profile> =
    LazyLock::new(|| toml::from_str(include_str!("profile.toml")).expect("the built-in profile is valid"));

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Profile {
    pub oldest_version: u32,
    pub newest_version: u32,
    pub schema_functions: Vec<Name>,
    pub volatile_functions: Vec<Name>,
    pub lexicon: Lexicon,
    pub names: NameRules,
    pub types: Types,
    pub casts: Casts,
    pub privileges: Privileges,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Types {
    pub builtin: FxHashSet<Name>,
    pub with_modifiers: Vec<Name>,
    pub storage: FxHashMap<Name, Vec<Name>>,
    pub aliases: FxHashMap<Name, Name>,
    pub serials: FxHashMap<Name, Name>,
}

impl Types {
    /// Returns the default storage mode for a column of this type, if it is known.
    pub fn default_storage(&self, data_type: &DataType) -> Option<Name> {
        let Some(name) = data_type.scalar() else { return data_type.array.then(|| "extended".into()) };
        let listed = self.storage.iter().find(|(_, members)| members.contains(&name.into()));
        Some(listed.map_or_else(|| "plain".into(), |(storage, _)| storage.clone()))
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Casts {
    pub assigned: FxHashMap<Name, Vec<Name>>,
    pub explicit: FxHashMap<Name, Vec<Name>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Privileges {
    pub namespace: Vec<Name>,
    pub table: Vec<Name>,
    pub column: Vec<Name>,
    pub sequence: Vec<Name>,
    pub routine: Vec<Name>,
    pub r#type: Vec<Name>,
}
