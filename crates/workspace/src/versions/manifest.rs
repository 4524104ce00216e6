use std::collections::BTreeMap;
use std::path::{Component, Path};

use ddlplan_entities::settings as model;
use ddlplan_files::{Checksum, Stored};
use ddlplan_text::Encoding;
use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::VersionName;
use crate::config::{Identifier, TrackedTables};

/// The contents of `version.toml`. Each version has its own manifest and no file lists them all, so that two branches
/// can each record a version without a merge conflict.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub format: u32,
    pub name: VersionName,
    /// The dialect in which the schema was validated. Data sources each have their own.
    pub dialect: Option<String>,
    pub recorded: Timestamp,
    /// The sort key: the time of recording in milliseconds, raised above the key of every existing version. A slow
    /// clock therefore cannot reorder one history, and merged histories interleave by time.
    pub order: i64,
    /// The version's files, in the order in which they are read.
    pub files: Vec<RecordedFile>,
    /// The settings to read the files with, if they are an ORM model.
    pub model: Option<model::Settings>,
    /// The data sources. Each has its files in a folder named after it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sources: BTreeMap<Identifier, RecordedSource>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RecordedSource {
    pub dialect: String,
    pub tables: TrackedTables,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RecordedFile {
    /// The path relative to the manifest, with `/` as the separator.
    #[serde(deserialize_with = "path_within_version")]
    pub path: String,
    pub sha256: Checksum,
    /// The file's encoding, if it cannot be read without one. It is recorded because the project's setting may change.
    pub encoding: Option<Encoding>,
}

impl Stored for Manifest {
    const FORMAT: u32 = Self::ENCODED_FORMAT;
    const REMEDY: &str = "a recorded version never changes; restore this file from source control";
}

impl Manifest {
    pub const FILE_NAME: &str = "version.toml";
    /// The first format. It is still written for a version of one SQL schema, so that an older ddlplan can read it.
    pub const PLAIN_FORMAT: u32 = 1;
    /// The format that adds ORM models and data sources.
    pub const COMPOSITE_FORMAT: u32 = 2;
    /// The format that adds the encodings of files.
    pub const ENCODED_FORMAT: u32 = 3;

    pub fn to_toml(&self) -> String {
        let fields = toml::to_string(self).expect("a manifest holds only strings and integers");
        format!("# Written by `ddlplan version record`. A recorded version never changes.\n{fields}")
    }
}

fn path_within_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let path = String::deserialize(deserializer)?;
    if Path::new(&path).components().all(|part| matches!(part, Component::Normal(_))) {
        Ok(path)
    } else {
        Err(de::Error::custom("this path leads out of the version's folder"))
    }
}
