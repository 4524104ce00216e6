//! What is stored about each migration, in a hidden folder that no runner reads.
//!
//! Each migration has its own record file, and adding one changes no other. So two branches never edit the same line.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use ddlplan_files::{Checksum, FileStore, Stored, folder};
use serde::{Deserialize, Serialize};

use super::MigrationFiles;
use crate::Result;

const FOLDER: &str = ".ddlplan";
const EXTENSION: &str = ".toml";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    format: u32,
    /// The migrations that this one was directly planned on top of.
    pub follows: Vec<String>,
    /// The checksum of each file, by its path within the folder of migrations, with `/` separators.
    pub sha256: BTreeMap<String, Checksum>,
}

impl Stored for Record {
    const FORMAT: u32 = 1;
    const REMEDY: &str =
        "restore this file from source control, or delete it and run `ddlplan migration check --renew`";
}

impl Record {
    /// Creates the record of `migration` from its current contents.
    pub fn new(migration: &MigrationFiles, follows: Vec<String>) -> Self {
        let sha256 = migration.files().map(|file| (file.relative.clone(), Checksum::of(&file.bytes)));
        Self { format: Self::FORMAT, follows, sha256: sha256.collect() }
    }

    /// Returns the record with migrations and files renamed, and the same checksums.
    pub fn renamed(&self, names: &HashMap<&str, &str>, paths: &HashMap<String, String>) -> Self {
        let name = |old: &String| names.get(old.as_str()).map_or_else(|| old.clone(), |&new| new.to_owned());
        let file =
            |(old, checksum): (&String, &Checksum)| (paths.get(old).unwrap_or(old).clone(), checksum.clone());
        let (follows, sha256) = (self.follows.iter().map(name), self.sha256.iter().map(file));
        Self { format: Self::FORMAT, follows: follows.collect(), sha256: sha256.collect() }
    }

    pub fn to_toml(&self) -> String {
        let fields = toml::to_string(self).expect("a record holds only strings and integers");
        format!("# Written by ddlplan for `ddlplan migration check`. Commit it with its migration.\n{fields}")
    }
}

#[derive(Debug)]
pub struct Records {
    folder: PathBuf,
    by_migration: BTreeMap<String, Record>,
}

impl Records {
    pub fn load(store: &dyn FileStore, migrations: &Path) -> Result<Self> {
        let folder = migrations.join(FOLDER);
        let mut by_migration = BTreeMap::new();
        for file in store.files(&folder, &[EXTENSION])? {
            let name = folder::without_suffix(&file.relative, EXTENSION).unwrap_or(&file.relative);
            by_migration.insert(name.to_owned(), Record::parse(Path::new(&file.name), &file.bytes)?);
        }
        Ok(Self { folder, by_migration })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn get(&self, migration: &str) -> Option<&Record> {
        self.by_migration.get(migration)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Record)> {
        self.by_migration.iter().map(|(migration, record)| (migration.as_str(), record))
    }

    pub fn path(&self, migration: &str) -> PathBuf {
        self.folder.join(format!("{migration}{EXTENSION}"))
    }
}
