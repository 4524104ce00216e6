//! Finds the problems in a folder of migrations that show without reading its SQL.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use ddlplan_files::Checksum;
use ddlplan_model::Diagnostic;

use super::{MigrationFiles, MigrationFolder};

const RENEW: &str = "run `ddlplan migration check --renew`";

/// A way in which a folder differs from its records, or would be refused by its runner.
#[derive(Debug, PartialEq)]
pub enum Problem {
    Edited {
        path: PathBuf,
    },
    /// A file, such as a down script, was added to a recorded migration.
    FileAdded {
        path: PathBuf,
    },
    Removed {
        path: PathBuf,
    },
    /// A migration and its record were removed, but a later migration was planned on top of it.
    MissingParent {
        name: String,
        child: PathBuf,
    },
    SameNumber {
        first: PathBuf,
        second: PathBuf,
    },
}

impl MigrationFolder {
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = self.differences_from_records();
        problems.extend(self.clashes());
        problems
    }

    fn differences_from_records(&self) -> Vec<Problem> {
        let migrations = self.listing.non_repeatable();
        let files = migrations.iter().flat_map(MigrationFiles::files);
        let present: BTreeMap<_, _> = files.map(|file| (&file.relative, &file.bytes)).collect();
        let names: HashSet<_> = migrations.iter().map(MigrationFiles::name).collect();

        let mut problems = Vec::new();
        for (_, record) in self.records.iter() {
            for (file, checksum) in &record.sha256 {
                let path = self.folder.join(file);
                match present.get(file) {
                    Some(bytes) if Checksum::of(bytes) != *checksum => {
                        problems.push(Problem::Edited { path })
                    }
                    None if !self.files.contains(file) => problems.push(Problem::Removed { path }),
                    // A file that exists but no longer runs has lost its up script, which is reported separately.
                    _ => {}
                }
            }
        }
        for migration in migrations {
            let Some(record) = self.records.get(&migration.name) else { continue };
            let added = migration.files().filter(|file| !record.sha256.contains_key(&file.relative));
            problems.extend(added.map(|file| Problem::FileAdded { path: self.folder.join(&file.relative) }));
            let is_gone = |name: &&String| !names.contains(name.as_str()) && self.records.get(name).is_none();
            let missing_parent =
                |name: &String| Problem::MissingParent { name: name.clone(), child: migration.path().into() };
            problems.extend(record.follows.iter().filter(is_gone).map(missing_parent));
        }
        problems
    }

    fn clashes(&self) -> Vec<Problem> {
        let migrations = self.listing.non_repeatable();
        let may_share = self.may_share_numbers();
        let mut holders = BTreeMap::new();
        let mut problems = Vec::new();
        for (position, migration) in migrations.iter().enumerate() {
            let Some(number) = &migration.number else { continue };
            let scope = may_share.then(|| migration.up.folder());
            let Some(holder) = holders.insert((scope, migration.role, number), position) else { continue };
            // If the runner allows a shared number, it is a problem only when the two come from different branches.
            if !may_share || self.lineage.descendants(holder).binary_search(&position).is_err() {
                problems.push(Problem::SameNumber {
                    first: migrations[holder].path().into(),
                    second: migration.path().into(),
                });
            }
        }
        problems
    }
}

impl Problem {
    pub fn diagnostic(&self) -> Diagnostic {
        let (message, remedy) = match self {
            Self::Edited { path } => (
                format!("{} was edited after it was recorded", path.display()),
                format!(
                    "restore it, and make the change in a new migration; if no database has run it yet, {RENEW}"
                ),
            ),
            Self::FileAdded { path } => (
                format!("{} was added to a migration after that was recorded", path.display()),
                format!("remove it, or {RENEW}"),
            ),
            Self::Removed { path } => (
                format!("{} was removed after it was recorded", path.display()),
                format!("restore it from source control; if no database has run it yet, {RENEW}"),
            ),
            Self::MissingParent { name, child } => (
                format!("{} was planned on top of {name}, which was removed", child.display()),
                format!("restore that from source control; if no database has run it yet, {RENEW}"),
            ),
            Self::SameNumber { first, second } => (
                format!("{} and {} have the same number", first.display(), second.display()),
                format!(
                    "move the one that no database has run yet to the end, as in `ddlplan migration renumber {}`",
                    second.display()
                ),
            ),
        };
        Diagnostic::new(message, remedy)
    }
}
