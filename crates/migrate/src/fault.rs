//! What can be found wrong with a folder of migrations without reading its SQL.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use ddlplan_files::Checksum;
use ddlplan_model::Diagnostic;

use super::{MigrationFiles, MigrationFolder};

const RENEW: &str = "run `ddlplan migration check --renew`";

/// A way in which a folder differs from its records, or would be refused by its runner.
#[derive(Debug, PartialEq)]
pub enum Fault {
    Edited {
        path: PathBuf,
    },
    /// A recorded migration has gained a file, such as a way back.
    Extended {
        path: PathBuf,
    },
    Removed {
        path: PathBuf,
    },
    /// A migration is gone along with its record, but a later one was planned on top of it.
    Vanished {
        name: String,
        follower: PathBuf,
    },
    SameNumber {
        first: PathBuf,
        second: PathBuf,
    },
}

impl MigrationFolder {
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = self.departures_from_records();
        faults.extend(self.clashes());
        faults
    }

    fn departures_from_records(&self) -> Vec<Fault> {
        let migrations = self.listing.once();
        let files = migrations.iter().flat_map(MigrationFiles::files);
        let present: BTreeMap<_, _> = files.map(|file| (&file.relative, &file.bytes)).collect();
        let names: HashSet<_> = migrations.iter().map(MigrationFiles::name).collect();

        let mut faults = Vec::new();
        for (_, record) in self.records.iter() {
            for (file, checksum) in &record.sha256 {
                let path = self.folder.join(file);
                match present.get(file) {
                    Some(bytes) if Checksum::of(bytes) != *checksum => faults.push(Fault::Edited { path }),
                    None if !self.files.contains(file) => faults.push(Fault::Removed { path }),
                    // One that is there but no longer runs has lost another file, which is reported.
                    _ => {}
                }
            }
        }
        for migration in migrations {
            let Some(record) = self.records.get(&migration.name) else { continue };
            let added = migration.files().filter(|file| !record.sha256.contains_key(&file.relative));
            faults.extend(added.map(|file| Fault::Extended { path: self.folder.join(&file.relative) }));
            let is_gone = |name: &&String| !names.contains(name.as_str()) && self.records.get(name).is_none();
            let vanished =
                |name: &String| Fault::Vanished { name: name.clone(), follower: migration.path().into() };
            faults.extend(record.follows.iter().filter(is_gone).map(vanished));
        }
        faults
    }

    fn clashes(&self) -> Vec<Fault> {
        let migrations = self.listing.once();
        let may_share = self.may_share_numbers();
        let mut holders = BTreeMap::new();
        let mut faults = Vec::new();
        for (position, migration) in migrations.iter().enumerate() {
            let Some(number) = &migration.number else { continue };
            let scope = may_share.then(|| migration.up.folder());
            let Some(holder) = holders.insert((scope, migration.role, number), position) else { continue };
            // Where the runner does not mind, it is a fault only that neither knew of the other.
            if !may_share || self.lineage.descendants(holder).binary_search(&position).is_err() {
                faults.push(Fault::SameNumber {
                    first: migrations[holder].path().into(),
                    second: migration.path().into(),
                });
            }
        }
        faults
    }
}

impl Fault {
    pub fn diagnostic(&self) -> Diagnostic {
        let (message, remedy) = match self {
            Self::Edited { path } => (
                format!("{} was edited after it was recorded", path.display()),
                format!(
                    "restore it, and make the change in a new migration; if no database has run it yet, {RENEW}"
                ),
            ),
            Self::Extended { path } => (
                format!("{} was added to a migration after that was recorded", path.display()),
                format!("remove it, or {RENEW}"),
            ),
            Self::Removed { path } => (
                format!("{} was removed after it was recorded", path.display()),
                format!("restore it from source control; if no database has run it yet, {RENEW}"),
            ),
            Self::Vanished { name, follower } => (
                format!("{} was planned on top of {name}, which was removed", follower.display()),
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
