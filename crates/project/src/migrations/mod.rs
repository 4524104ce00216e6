//! A folder of migrations, in the format of the runner that applies them.

mod draft;
mod engine;
mod fault;
mod format;
mod lineage;
mod listing;
mod name;
mod number;
mod record;
mod runnable;
mod script;
mod text;
mod upkeep;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ddlplan_text::Encoding;

pub use self::draft::Draft;
pub use self::engine::Engine;
pub use self::fault::Fault;
pub use self::format::MigrationFormat;
use self::format::Order;
pub use self::lineage::Fork;
use self::lineage::Lineage;
use self::listing::Listing;
pub use self::listing::{Migration, Stray, UpParts};
pub use self::name::MigrationName;
use self::number::Number;
use self::record::Records;
pub use self::runnable::Runnable;
pub use self::script::{Atomicity, Change, Entry, Script, Statement};
use crate::error::{Error, Result};
use crate::source::SchemaFile;
use crate::storage::Storage;

/// The migrations in one folder, and what was recorded about them.
#[derive(Debug)]
pub struct Migrations {
    folder: PathBuf,
    listing: Listing,
    /// The paths within the folder, also of the files that do not run.
    files: HashSet<String>,
    /// goose numbers its Go migrations along with the others.
    programs: Vec<(PathBuf, Number)>,
    records: Records,
    lineage: Lineage,
}

impl Migrations {
    /// A folder that does not exist yet is empty. Without a `chosen` format, its files tell which it is in.
    pub fn load(
        folder: PathBuf,
        chosen: Option<MigrationFormat>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        Self::load_from(&Storage::Disk, folder, chosen, encoding)
    }

    pub(crate) fn load_from(
        storage: &Storage,
        folder: PathBuf,
        chosen: Option<MigrationFormat>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        if folder.is_file() {
            return Err(Error::reading(&folder)(std::io::ErrorKind::NotADirectory.into()));
        }
        let files = storage.files(&folder, &[".sql", ".sql.conf", ".go"])?;
        let (programs, files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| file.relative.ends_with(".go"));
        let programs = programs
            .iter()
            .filter_map(|file| Some((folder.join(&file.relative), Number::leading(&file.relative)?.0)));
        let files: Vec<_> = files.into_iter().map(|file| SchemaFile { encoding, ..file }).collect();

        let paths = files.iter().map(|file| file.relative.clone()).collect();
        let listing = Listing::new(settle_format(&folder, &files, chosen)?, files);
        if let ([], [first, ..]) = (&listing.migrations[..], &listing.strays[..]) {
            return Err(Error::NoMigrations { folder, example: first.name.clone(), format: listing.format });
        }
        let records = Records::load(storage, &folder)?;
        let lineage = Lineage::new(listing.once(), &records);
        Ok(Self { programs: programs.collect(), folder, listing, files: paths, records, lineage })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn format(&self) -> MigrationFormat {
        self.listing.format
    }

    /// Whether the runner takes two migrations with the same number.
    pub fn may_share_numbers(&self) -> bool {
        self.format().convention().habits().order == Order::ByPath
    }

    /// In the runner's order.
    pub fn all(&self) -> &[Migration] {
        &self.listing.migrations
    }

    /// The SQL files that the runner passes over.
    pub fn strays(&self) -> &[Stray] {
        &self.listing.strays
    }

    /// The migrations that are programs, whose effect cannot be read.
    pub fn programs(&self) -> impl Iterator<Item = &Path> {
        self.programs.iter().map(|(path, _)| path.as_path())
    }

    /// Those that have no checksum yet, such as the ones written by hand.
    pub fn unrecorded(&self) -> impl Iterator<Item = &Migration> {
        self.listing.once().iter().filter(|migration| self.records.get(&migration.name).is_none())
    }

    /// The SQL that the runner would send to a new database for `migrations`, in the order given.
    pub fn up_parts<'m>(
        &self,
        migrations: impl IntoIterator<Item = &'m Migration>,
        engine: &Engine,
    ) -> Result<Vec<SchemaFile>> {
        listing::up_parts(self.format(), migrations, engine)
    }

    /// Where branches were merged, and no migration has been planned on top of both yet.
    pub fn forks(&self) -> Vec<Fork<'_>> {
        self.lineage.forks(self.listing.once())
    }

    /// The files to delete in order to withdraw `migration`.
    pub fn paths_of(&self, migration: &Migration) -> Vec<PathBuf> {
        let files = migration.files().map(|file| self.folder.join(&file.relative));
        let record = self.records.get(&migration.name).map(|_| self.records.path(&migration.name));
        files.chain(record).collect()
    }
}

fn settle_format(
    folder: &Path,
    files: &[SchemaFile],
    chosen: Option<MigrationFormat>,
) -> Result<MigrationFormat> {
    match (chosen, MigrationFormat::detect(files)) {
        // Liquibase runs SQL files of any name, so only their content can speak against it.
        (Some(MigrationFormat::Liquibase), Some(MigrationFormat::Flyway)) => Ok(MigrationFormat::Liquibase),
        (Some(MigrationFormat::Sqlx), Some(MigrationFormat::UpDown)) => Ok(MigrationFormat::Sqlx),
        (Some(chosen), Some(found)) if chosen != found => {
            Err(Error::OtherFormat { folder: folder.to_owned(), found, chosen })
        }
        (chosen, found) => Ok(chosen.or(found).unwrap_or_default()),
    }
}
