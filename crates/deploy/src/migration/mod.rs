//! Runs migration files, and records them in a history table.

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

use crate::driver::history::Direction;

/// A migration for a [`Database`](crate::Database) to run: a name, an up script, and optionally a down script.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Migration {
    name: String,
    checksum: String,
    up: ScriptFile,
    down: Option<ScriptFile>,
    role: Role,
}

#[derive(Clone, Debug)]
struct ScriptFile {
    file: SqlFile,
    /// Whether the script is marked to run outside a transaction.
    no_transaction: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Once,
    /// The migration replaces all earlier ones in a new database.
    Baseline,
    /// The migration runs again whenever it is edited.
    Repeatable,
}

/// The status of one migration in a database.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MigrationStatus {
    /// The migration's name, such as `0007_orders`.
    pub name: String,
    /// Whether the migration is pending, applied or in another state.
    pub state: MigrationState,
    /// The time at which the migration was recorded, in UTC, such as `2031-05-17T09:30:00Z`. It is `None` if the
    /// history has no entry for it.
    pub recorded_at: Option<String>,
    /// The time that the migration took to run, or `None` if it has not run.
    pub duration: Option<Duration>,
}

/// The state of a migration in a database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MigrationState {
    /// The migration has not run yet, or is repeatable and has been edited since it ran.
    Pending,
    /// The migration has run.
    Applied,
    /// The migration was recorded as applied without being run.
    Baseline,
    /// The migration's file has changed since it ran.
    Edited,
    /// The migration has run, but its file no longer exists.
    Missing,
    /// The migration's up script is running, or stopped before its end.
    #[non_exhaustive]
    HalfApplied {
        /// The number of statements of the up script that have run.
        statements: usize,
    },
    /// The migration's down script is running, or stopped before its end.
    #[non_exhaustive]
    HalfUndone {
        /// The number of statements of the down script that have run.
        statements: usize,
    },
}

/// How to continue a migration that stopped before its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resume {
    /// Continues only if the earlier run was killed or cancelled, and no statement can take effect twice.
    #[default]
    IfCertain,
    /// Runs the statement at which the migration stopped again, and continues.
    Retry,
    /// Skips the statement at which the migration stopped, because its work has been done by hand, and continues.
    Skip,
}

impl Migration {
    /// Creates a migration from its up script. `name` identifies it in the history table: for a file
    /// `0007_orders.up.sql`, use `0007_orders`. A script that starts with `-- no-transaction` runs outside a
    /// transaction.
    pub fn new(name: impl Into<String>, up: SqlFile) -> Self {
        let checksum = Checksum::of(up.bytes()).to_string();
        Self { name: name.into(), checksum, up: ScriptFile::marked(up), down: None, role: Role::Once }
    }

    /// Sets the down script, which reverts the migration.
    pub fn down(self, down: SqlFile) -> Self {
        Self { down: Some(ScriptFile::marked(down)), ..self }
    }

    /// Reads the migrations of a folder, in their runner's order. The folder may be in any format that ddlplan writes.
    ///
    /// # Errors
    ///
    /// Fails if the folder cannot be read, or holds a migration that is not SQL.
    pub fn read_folder(folder: impl AsRef<Path>, dialect: &Dialect) -> Result<Vec<Self>, Error> {
        read_migrations(&MigrationFolder::load(&Disk, folder.as_ref().to_owned(), None, None)?, dialect)
    }

    /// Returns the name that identifies the migration in the history table.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn of(
        Runnable { name, checksum, up, down, is_repeatable, is_baseline, no_transaction }: Runnable,
    ) -> Self {
        let script_file = |file: SchemaFile, no_transaction| {
            let file = file.into_unicode();
            ScriptFile { file: SqlFile::new(file.name, file.bytes), no_transaction }
        };
        let role = match (is_repeatable, is_baseline) {
            (true, _) => Role::Repeatable,
            (_, true) => Role::Baseline,
            _ => Role::Once,
        };
        let (up, down) =
            (script_file(up, no_transaction[0]), down.map(|file| script_file(file, no_transaction[1])));
        Self { name, checksum: checksum.to_string(), up, down, role }
    }

    fn script_file(&self, direction: Direction) -> Result<&ScriptFile, Error> {
        let missing = || {
            Error::new(
                ErrorKind::NotFound,
                format!("{} has no down migration", self.name),
                "write its down script",
            )
        };
        if direction == Direction::Up { Ok(&self.up) } else { self.down.as_ref().ok_or_else(missing) }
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

/// Returns the up scripts that produce the schema after `migrations`. A baseline migration replaces all earlier ones.
fn up_scripts<'m>(migrations: impl IntoIterator<Item = &'m Migration>) -> Vec<SqlFile> {
    let mut scripts = Vec::new();
    for migration in migrations {
        if migration.role == Role::Baseline {
            scripts.clear();
        }
        scripts.push(migration.up.file.clone());
    }
    scripts
}

impl ScriptFile {
    fn marked(file: SqlFile) -> Self {
        Self { no_transaction: file.bytes().starts_with(b"-- no-transaction"), file }
    }
}
