//! A folder of migrations, in the format of the runner that applies them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ddlplan_files::{FileStore, SchemaFile};
use ddlplan_model::{Diagnostic, Error, ErrorExt, ErrorKind};
use ddlplan_text::Encoding;

use crate::format::Order;
use crate::lineage::{Fork, Lineage};
use crate::listing::{self, IgnoredFile, Listing};
use crate::number::Number;
use crate::record::Records;
use crate::{Engine, MigrationFiles, MigrationFormat, Result, detect_format};

/// The migrations in one folder, and what was recorded about them.
#[derive(Debug)]
pub struct MigrationFolder {
    pub(crate) folder: PathBuf,
    pub(crate) listing: Listing,
    /// The relative paths of all files in the folder, including those that the runner ignores.
    pub(crate) files: HashSet<String>,
    /// The Go migrations, which goose numbers in the same sequence as the SQL ones.
    pub(crate) programs: Vec<(PathBuf, Number)>,
    pub(crate) records: Records,
    pub(crate) lineage: Lineage,
}

impl MigrationFolder {
    /// Reads a folder, which need not exist yet. Without a `chosen` format, it is detected from the files.
    pub fn load(
        store: &dyn FileStore,
        folder: PathBuf,
        chosen: Option<MigrationFormat>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        if folder.is_file() {
            return Err(Error::reading(&folder)(std::io::ErrorKind::NotADirectory.into()));
        }
        let files = store.files(&folder, &[".sql", ".sql.conf", ".go"])?;
        let (programs, files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| file.relative.ends_with(".go"));
        let programs = programs
            .iter()
            .filter_map(|file| Some((folder.join(&file.relative), Number::leading(&file.relative)?.0)));
        let files: Vec<_> = files.into_iter().map(|file| SchemaFile { encoding, ..file }).collect();

        let paths = files.iter().map(|file| file.relative.clone()).collect();
        let listing = Listing::new(resolve_format(&folder, &files, chosen)?, files);
        if let ([], [first, ..]) = (&listing.migrations[..], &listing.ignored[..]) {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!(
                    "{} holds SQL files, such as {}, but no {} migration",
                    folder.display(),
                    first.name,
                    listing.format
                ),
                "set `migration-format` or `folders.migrations` in ddlplan.toml, or rename the files",
            ));
        }
        let records = Records::load(store, &folder)?;
        let lineage = Lineage::new(listing.non_repeatable(), &records);
        Ok(Self { programs: programs.collect(), folder, listing, files: paths, records, lineage })
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub fn format(&self) -> MigrationFormat {
        self.listing.format
    }

    /// Returns whether the runner accepts two migrations with the same number.
    pub fn may_share_numbers(&self) -> bool {
        self.format().convention().folder_rules().order == Order::ByPath
    }

    /// Returns all migrations, in the runner's order.
    pub fn all(&self) -> &[MigrationFiles] {
        &self.listing.migrations
    }

    /// Returns a warning for each SQL file that the runner ignores.
    pub fn ignored_files(&self) -> impl Iterator<Item = Diagnostic> {
        self.listing.ignored.iter().map(IgnoredFile::warning)
    }

    /// Returns the paths of the migrations that are programs, whose effect on the schema cannot be read.
    pub fn programs(&self) -> impl Iterator<Item = &Path> {
        self.programs.iter().map(|(path, _)| path.as_path())
    }

    /// Returns the migrations that have no recorded checksum yet, such as those written by hand.
    pub fn unrecorded(&self) -> impl Iterator<Item = &MigrationFiles> {
        self.listing.non_repeatable().iter().filter(|migration| self.records.get(&migration.name).is_none())
    }

    /// Returns the SQL that the runner would send to a new database for `migrations`, in the order given.
    pub fn up_parts<'m>(
        &self,
        migrations: impl IntoIterator<Item = &'m MigrationFiles>,
        engine: &Engine,
    ) -> Result<Vec<SchemaFile>> {
        listing::up_parts(self.format(), migrations, engine)
    }

    /// Returns the pairs of merged branches that no later migration has been planned on top of yet.
    pub fn forks(&self) -> Vec<Fork<'_>> {
        self.lineage.forks(self.listing.non_repeatable())
    }

    /// Returns the paths of a migration's files and of its record.
    pub fn paths_of(&self, migration: &MigrationFiles) -> Vec<PathBuf> {
        let files = migration.files().map(|file| self.folder.join(&file.relative));
        let record = self.records.get(&migration.name).map(|_| self.records.path(&migration.name));
        files.chain(record).collect()
    }
}

fn resolve_format(
    folder: &Path,
    files: &[SchemaFile],
    chosen: Option<MigrationFormat>,
) -> Result<MigrationFormat> {
    match (chosen, detect_format(files)) {
        // Liquibase runs SQL files of any name, so Flyway-style names do not rule it out.
        (Some(MigrationFormat::Liquibase), Some(MigrationFormat::Flyway)) => Ok(MigrationFormat::Liquibase),
        (Some(MigrationFormat::Sqlx), Some(MigrationFormat::UpDown)) => Ok(MigrationFormat::Sqlx),
        (Some(chosen), Some(found)) if chosen != found => Err(Error::new(
            ErrorKind::InvalidConfig,
            format!("{} holds {found} migrations, not {chosen} ones", folder.display()),
            "leave out --format and `migration-format`, or set `folders.migrations` to another folder",
        )),
        (chosen, found) => Ok(chosen.or(found).unwrap_or_default()),
    }
}
