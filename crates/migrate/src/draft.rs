//! New migrations, laid out in memory so that they can be read back before any is written.

use std::path::PathBuf;

use ddlplan_files::{Batch, SchemaFile};
use ddlplan_model::{DiagnosticExt, Error, ErrorExt, ErrorKind};
use jiff::Timestamp;

use super::format::{NewMigration, Order};
use super::listing::Listing;
use super::number::Number;
use super::record::Record;
use super::{Change, Engine, MigrationFiles, MigrationFolder, MigrationName};
use crate::Result;

pub struct Draft<'m> {
    existing: &'m MigrationFolder,
    /// The folder's migrations as they will be once the draft is written.
    listing: Listing,
    /// The new files, in the order in which to write them.
    files: Vec<SchemaFile>,
}

impl MigrationFolder {
    /// Drafts one migration for each of `changes`, to run after all existing ones.
    pub(crate) fn draft(
        &self,
        name: &MigrationName,
        changes: &[Change],
        engine: &Engine,
    ) -> Result<Draft<'_>> {
        let (format, convention) = (self.format(), self.format().convention());
        let last = self.listing.non_repeatable().last();
        let subfolder = last.map_or("", |last| last.up.folder());
        let last_stem = last.map(|last| &last.name[subfolder.len()..]);

        let mut files = Vec::new();
        for ((part, change), number) in
            (1..).zip(changes).zip(self.numbers_after(self.listing.non_repeatable()))
        {
            let name = if changes.len() == 1 { name.clone() } else { name.part(part) };
            let stem = convention.stem(&number, &name, last_stem);
            let laid_out = convention.lay_out(&NewMigration { stem: &stem, name: &name, change, engine });
            let laid_out = laid_out.map_err(|refusal| {
                Error::of(
                    ErrorKind::Unsupported,
                    refusal.prefixed(format!("this change cannot be written in the format {format}: ")),
                )
            })?;
            let to_file = |(name, text): (String, String)| {
                SchemaFile::at(&self.folder, format!("{subfolder}{name}"), text.into())
            };
            files.extend(laid_out.into_iter().map(to_file));
        }
        let listing = self.listing_of(self.listing.non_repeatable(), &files)?;
        Ok(Draft { existing: self, listing, files })
    }

    /// Returns an endless sequence of the numbers that follow those of `migrations`.
    pub(super) fn numbers_after<'m>(
        &'m self,
        migrations: impl IntoIterator<Item = &'m MigrationFiles>,
    ) -> impl Iterator<Item = Number> {
        let (now, convention) = (Timestamp::now(), self.format().convention());
        let mut numbers = migrations.into_iter().filter_map(|migration| migration.number.as_ref());
        let last = match convention.folder_rules().order {
            Order::ByPath => numbers.by_ref().last(),
            _ => numbers.chain(self.programs.iter().map(|(_, number)| number)).max(),
        };
        let first = last.map_or_else(|| convention.first_number(now), |last| last.next(now));
        std::iter::successors(Some(first), move |number| Some(number.next(now)))
    }

    /// Lists `kept`, the folder's repeatable migrations and `added`. Fails unless `added` would run after `kept`.
    pub(super) fn listing_of<'m>(
        &'m self,
        kept: impl IntoIterator<Item = &'m MigrationFiles>,
        added: &[SchemaFile],
    ) -> Result<Listing> {
        let kept: Vec<_> = kept.into_iter().collect();
        let repeatable = &self.all()[self.listing.non_repeatable().len()..];
        let files = kept.iter().copied().chain(repeatable).flat_map(MigrationFiles::files).chain(added);
        let listing = Listing::new(self.format(), files.cloned().collect());
        match kept.iter().zip(listing.non_repeatable()).find(|(old, now)| old.up.relative != now.up.relative)
        {
            Some((later, new)) => Err(Error::new(
                ErrorKind::Unsupported,
                format!("{} would run before {}", new.path(), later.path()),
                "add an empty migration whose name has a number and sorts last; new ones then count on from it",
            )),
            None => Ok(listing),
        }
    }
}

impl Draft<'_> {
    /// Returns the existing and the new migrations, in the runner's order.
    pub fn all(&self) -> &[MigrationFiles] {
        &self.listing.migrations
    }

    /// Returns the new migrations.
    pub fn added(&self) -> &[MigrationFiles] {
        &self.listing.non_repeatable()[self.existing.listing.non_repeatable().len()..]
    }

    /// Returns a new migration that Liquibase's `includeAll`, which sorts paths as text, would run too early.
    pub fn misordered_by_include_all(&self) -> Option<&MigrationFiles> {
        let from_last_old =
            &self.listing.non_repeatable()[self.existing.listing.non_repeatable().len().saturating_sub(1)..];
        let misplaced = from_last_old.windows(2).find(|pair| pair[1].up.relative < pair[0].up.relative);
        misplaced
            .filter(|_| self.listing.format.convention().folder_rules().order == Order::ByPath)
            .map(|pair| &pair[1])
    }

    /// Writes the files of all `drafts` with their records, or nothing. Returns the paths of the new files.
    pub fn write_all(drafts: &[Self]) -> Result<Vec<PathBuf>> {
        let mut batch = Batch::default();
        let paths = drafts.iter().map(|draft| draft.stage(&mut batch)).collect::<Result<Vec<_>>>()?;
        batch.commit()?;
        Ok(paths.concat())
    }

    /// Adds the new files and their records to `batch`. Existing migrations without a record get one too, since the
    /// new ones depend on their current contents.
    fn stage(&self, batch: &mut Batch) -> Result<Vec<PathBuf>> {
        let MigrationFolder { folder, records, lineage, listing, .. } = self.existing;
        // The files go first. If the process is killed in between, a migration without a record is harmless.
        self.files.iter().try_for_each(|file| batch.create(&folder.join(&file.relative), &file.bytes))?;
        self.existing.add_missing_records(batch)?;
        let mut follows =
            lineage.heads().into_iter().map(|head| listing.migrations[head].name.clone()).collect();
        for migration in self.added() {
            let record =
                Record::new(migration, std::mem::replace(&mut follows, vec![migration.name.clone()]));
            batch.create(&records.path(&migration.name), record.to_toml().as_bytes())?;
        }
        Ok(self
            .added()
            .iter()
            .flat_map(MigrationFiles::files)
            .map(|file| folder.join(&file.relative))
            .collect())
    }
}
