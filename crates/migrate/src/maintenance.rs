//! Maintains existing migrations: writes and renews their records, and renumbers them.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use ddlplan_files::{Batch, SchemaFile};
use ddlplan_model::{Error, ErrorKind};

use super::format::Order;
use super::record::Record;
use super::{MigrationFiles, MigrationFolder};
use crate::Result;

impl MigrationFolder {
    /// Returns the folder that holds the records.
    pub fn records_folder(&self) -> &Path {
        self.records.folder()
    }

    /// Writes a record for each migration that has none.
    pub fn record_missing(&self) -> Result<()> {
        let mut batch = Batch::default();
        self.add_missing_records(&mut batch)?;
        batch.commit()
    }

    pub(super) fn add_missing_records(&self, batch: &mut Batch) -> Result<()> {
        for (position, migration) in self.listing.non_repeatable().iter().enumerate() {
            if self.records.get(&migration.name).is_none() {
                let record = Record::new(migration, self.parent_names(position).map(str::to_owned).collect());
                batch.create(&self.records.path(&migration.name), record.to_toml().as_bytes())?;
            }
        }
        Ok(())
    }

    /// Records the current files of each migration, with the previous migration as its parent. Returns the paths of
    /// the records that changed.
    pub fn renew(&self) -> Result<Vec<PathBuf>> {
        let (mut batch, mut changed) = (Batch::default(), Vec::new());
        let mut previous = None;
        for migration in self.listing.non_repeatable() {
            let record = Record::new(migration, Vec::from_iter(previous.replace(migration.name.clone())));
            if self.records.get(&migration.name) != Some(&record) {
                batch.replace(
                    changed.push_mut(self.records.path(&migration.name)),
                    record.to_toml().as_bytes(),
                )?;
            }
        }
        let present: HashSet<_> = self.listing.non_repeatable().iter().map(MigrationFiles::name).collect();
        for (name, _) in self.records.iter().filter(|(name, _)| !present.contains(name)) {
            batch.remove(changed.push_mut(self.records.path(name)));
        }
        batch.commit()?;
        Ok(changed)
    }

    /// Gives the next free numbers to a migration and to those that were planned on top of it. `chosen` is its name
    /// or one of its files. Returns the old and the new path of each file.
    pub fn renumber(&self, chosen: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
        let migrations = self.listing.non_repeatable();
        let moved = self.lineage.descendants(self.position_of(chosen)?);
        let kept = (0..migrations.len()).filter(|position| moved.binary_search(position).is_err());
        let kept: Vec<_> = kept.map(|position| &migrations[position]).collect();
        self.expect_movable(&migrations[moved[0]], &kept)?;

        let (mut files, mut new_paths) = (Vec::new(), HashMap::new());
        for (&position, number) in moved.iter().zip(self.numbers_after(kept.iter().copied())) {
            for file in migrations[position].files() {
                let relative = self.renumbered(file, &number.to_string())?;
                new_paths.insert(file.relative.clone(), relative.clone());
                files.push(SchemaFile::at(&self.folder, relative, file.bytes.clone()));
            }
        }
        let listing = self.listing_of(kept.iter().copied(), &files)?;
        let pairs = || {
            moved.iter().map(|&position| &migrations[position]).zip(&listing.non_repeatable()[kept.len()..])
        };
        let new_names: HashMap<_, _> = pairs().map(|(old, new)| (old.name(), new.name())).collect();

        let (mut batch, mut renames) = (Batch::default(), Vec::new());
        for (old, new) in pairs().filter(|(old, new)| old.name != new.name) {
            if let Some(record) = self.records.get(&old.name) {
                let record = record.renamed(&new_names, &new_paths);
                batch.create(&self.records.path(&new.name), record.to_toml().as_bytes())?;
                batch.remove(&self.records.path(&old.name));
            }
            for file in old.files() {
                let paths = (self.folder.join(&file.relative), self.folder.join(&new_paths[&file.relative]));
                batch.create(&paths.1, &file.bytes)?;
                batch.remove(&paths.0);
                renames.push(paths);
            }
        }
        batch.commit()?;
        Ok(renames)
    }

    fn parent_names(&self, position: usize) -> impl Iterator<Item = &str> {
        self.lineage.parents(position).iter().map(|&parent| self.all()[parent].name())
    }

    fn position_of(&self, chosen: &Path) -> Result<usize> {
        let target = fs::canonicalize(chosen).ok();
        let is_target = |file: &SchemaFile| {
            Path::new(&file.relative) == chosen
                || (target.is_some() && fs::canonicalize(self.folder.join(&file.relative)).ok() == target)
        };
        let is_chosen = |migration: &MigrationFiles| {
            Path::new(&migration.name) == chosen || migration.files().any(is_target)
        };
        let position = self.listing.non_repeatable().iter().position(is_chosen);
        position.ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                format!("{} is not a migration in {}", chosen.display(), self.folder.display()),
                "give the path of one of its files",
            )
        })
    }

    fn expect_movable(&self, first: &MigrationFiles, kept: &[&MigrationFiles]) -> Result<()> {
        let problem = if self.format().convention().folder_rules().order == Order::Counting {
            "that would leave a gap, at which the runner stops"
        } else if kept.iter().all(|other| other.number < first.number) {
            "it comes after every migration that was not planned on top of it already"
        } else {
            return Ok(());
        };
        Err(immovable(first.path(), problem))
    }

    /// Returns the relative path of `file` with its number replaced by `number`.
    fn renumbered(&self, file: &SchemaFile, number: &str) -> Result<String> {
        let old = self.format().convention().classify(file.base_name()).and_then(|info| info.number);
        let old = old.ok_or_else(|| immovable(&file.name, "it has no number"))?;
        Ok(format!("{}{}", file.folder(), file.base_name().replacen(&old.to_string(), number, 1)))
    }
}

fn immovable(name: &str, reason: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{name} cannot be renumbered: {reason}"), "")
}
