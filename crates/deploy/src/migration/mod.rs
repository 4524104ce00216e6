//! Migration files, run under a history table.

mod failure;
mod history;
mod resume;
mod run;
mod script;
mod session;
mod transactions;

use std::path::Path;
use std::time::Duration;

use ddlplan_core::{Dialect, SqlFile};
use ddlplan_files::{Checksum, Disk, SchemaFile};
use ddlplan_migrate::{Engine, MigrationFolder, Runnable};
use ddlplan_model::{Error, ErrorKind};

use crate::driver::history::Way;

/// A script to run once, and the one that takes it back.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Migration {
    name: String,
    checksum: String,
    up: Half,
    down: Option<Half>,
    role: Role,
}

#[derive(Clone, Debug)]
struct Half {
    file: SqlFile,
    /// Whether it is marked to run outside a transaction.
    is_bare: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Once,
    /// Stands in for all before it, in a new database.
    Shortcut,
    /// Runs again whenever it is edited.
    Repeatable,
}

/// What a database knows of one migration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MigrationStatus {
    /// The migration's.
    pub name: String,
    /// Where it stands.
    pub state: MigrationState,
    /// When it ran, in UTC: `2031-05-17T09:30:00Z`.
    pub recorded_at: Option<String>,
    /// How long that took.
    pub duration: Option<Duration>,
}

/// Where a migration stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MigrationState {
    /// It has yet to run.
    Pending,
    /// It has run.
    Applied,
    /// It is taken as applied without having run.
    Baseline,
    /// Its file has changed since it ran.
    Edited,
    /// It has run, and its file is gone.
    Missing,
    /// Its script is running, or has stopped on the way.
    #[non_exhaustive]
    HalfApplied {
        /// How many have run.
        statements: usize,
    },
    /// The same for its way back.
    #[non_exhaustive]
    HalfUndone {
        /// How many have run.
        statements: usize,
    },
}

/// What to do about the statement at which a half-applied migration stopped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resume {
    /// Go on only if its process was killed or cancelled, and that cannot make a statement take effect twice.
    #[default]
    IfCertain,
    /// Run it again, and go on.
    Retry,
    /// Go on after it, as its work has been done by hand.
    Skip,
}

impl Migration {
    /// `name` is what the history table knows it by: that of a file `0007_orders.up.sql` is `0007_orders`. A script that
    /// starts with `-- no-transaction` gets none.
    pub fn new(name: impl Into<String>, up: SqlFile) -> Self {
        let checksum = Checksum::of(up.bytes()).to_string();
        Self { name: name.into(), checksum, up: Half::marked(up), down: None, role: Role::Once }
    }

    /// With the script that takes it back.
    pub fn down(self, down: SqlFile) -> Self {
        Self { down: Some(Half::marked(down)), ..self }
    }

    /// Those of a folder in any format that ddlplan writes, in their runner's order.
    ///
    /// # Errors
    ///
    /// If the folder cannot be read, or holds a migration that is a program.
    pub fn read_folder(folder: impl AsRef<Path>, dialect: &Dialect) -> Result<Vec<Self>, Error> {
        read_migrations(&MigrationFolder::load(&Disk, folder.as_ref().to_owned(), None, None)?, dialect)
    }

    /// What the history table knows it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn of(Runnable { name, checksum, up, down, is_repeatable, is_baseline, is_bare }: Runnable) -> Self {
        let half = |file: SchemaFile, is_bare| {
            let file = file.into_unicode();
            Half { file: SqlFile::new(file.name, file.bytes), is_bare }
        };
        let role = match (is_repeatable, is_baseline) {
            (true, _) => Role::Repeatable,
            (_, true) => Role::Shortcut,
            _ => Role::Once,
        };
        let (up, down) = (half(up, is_bare[0]), down.map(|file| half(file, is_bare[1])));
        Self { name, checksum: checksum.to_string(), up, down, role }
    }

    fn half(&self, way: Way) -> Result<&Half, Error> {
        let missing = || {
            Error::new(ErrorKind::NotFound, format!("{} has no way back", self.name), "write its down script")
        };
        if way == Way::Up { Ok(&self.up) } else { self.down.as_ref().ok_or_else(missing) }
    }
}

/// Returns the migrations of `folder` as ddlplan's own runner takes them. Fails if one of them is not SQL.
pub fn read_migrations(folder: &MigrationFolder, dialect: &Dialect) -> Result<Vec<Migration>, Error> {
    if !folder.path().exists() {
        let message = format!("there is no folder {}", folder.path().display());
        return Err(Error::new(
            ErrorKind::NotFound,
            message,
            "`ddlplan migration new` writes the first migration",
        ));
    }
    if let Some(program) = folder.programs().next() {
        let message = format!("{} is not SQL", program.display());
        return Err(Error::new(ErrorKind::Unsupported, message, "use its own runner"));
    }
    Ok(folder.runnables(&Engine::of_dialect(dialect.base_name()))?.into_iter().map(Migration::of).collect())
}

/// The up scripts that add up to the schema after `migrations`. A shortcut stands in for all before it.
fn up_scripts<'m>(migrations: impl IntoIterator<Item = &'m Migration>) -> Vec<SqlFile> {
    let mut scripts = Vec::new();
    for migration in migrations {
        if migration.role == Role::Shortcut {
            scripts.clear();
        }
        scripts.push(migration.up.file.clone());
    }
    scripts
}

impl Half {
    fn marked(file: SqlFile) -> Self {
        Self { is_bare: file.bytes().starts_with(b"-- no-transaction"), file }
    }
}
