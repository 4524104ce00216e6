//! SQLite, which is compiled in.

mod errors;
mod inspect;
mod lock;
mod math;
mod monitor;
mod open;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use rusqlite::Batch;
use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::ValueRef;
use tempfile::TempDir;

use self::errors::explain;
use self::lock::LockFile;
use self::monitor::SessionMonitor;
use crate::Result;
use crate::driver::{Connection, Inspection, Monitor, Row, Settings, Url, history, scratch_name};

const IN_MEMORY: &str = ":memory:";

/// The pragmas that change what a statement does, with the values that a session starts with.
const PRAGMAS: &str = "
    PRAGMA foreign_keys = ON;
    PRAGMA defer_foreign_keys = OFF;
    PRAGMA ignore_check_constraints = OFF;
    PRAGMA legacy_alter_table = OFF;
    PRAGMA recursive_triggers = OFF;
    PRAGMA reverse_unordered_selects = OFF;
    PRAGMA trusted_schema = ON;
    PRAGMA writable_schema = OFF;";

/// A session. Its fields are dropped in order, so the database closes before its lock is released or its folder removed.
struct Sqlite {
    database: rusqlite::Connection,
    settings: Settings,
    /// The database's file, or `None` if it is in memory, where no other session can reach it.
    shared_file: Option<PathBuf>,
    lock: Option<LockFile>,
    scratch_folder: Option<TempDir>,
}

pub fn connect(url: &Url, settings: Settings) -> Result<Box<dyn Connection>> {
    let file = Some(url.path()).filter(|path| *path != Path::new(IN_MEMORY));
    Ok(Box::new(Sqlite::open(file, settings)?))
}

impl Sqlite {
    fn open(file: Option<&Path>, settings: Settings) -> Result<Self> {
        let database = match file {
            Some(path) => open::file(path, settings)?,
            None => open::memory()?,
        };
        let shared_file = file.map(Path::to_owned);
        let mut session = Self { database, settings, shared_file, lock: None, scratch_folder: None };
        session.reset()?;
        Ok(session)
    }

    fn run(&self, sql: &str) -> rusqlite::Result<()> {
        let mut statements = Batch::new(&self.database, sql);
        while let Some(mut statement) = statements.next()? {
            let mut rows = statement.raw_query();
            while rows.next()?.is_some() {}
        }
        Ok(())
    }

    fn for_each_row(&self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> rusqlite::Result<()> {
        let mut statement = self.database.prepare(sql)?;
        let width = statement.column_count();
        let print = |row: &rusqlite::Row<'_>| (0..width).map(|at| row.get_ref(at).map(printed)).collect();
        let mut rows = statement.raw_query().map(print);
        while rows.next()?.is_some_and(|row| visit(row).is_continue()) {}
        Ok(())
    }
}

impl Connection for Sqlite {
    fn dialect(&self) -> &str {
        "sqlite"
    }

    fn inspect(&mut self) -> Result<Inspection> {
        inspect::inspect(&self.database).map_err(explain)
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.run(sql).map_err(explain)
    }

    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        self.for_each_row(sql, visit).map_err(explain)
    }

    fn commit(&mut self) -> Result<()> {
        if self.database.is_autocommit() { Ok(()) } else { self.execute("COMMIT") }
    }

    fn roll_back(&mut self) -> Result<()> {
        if self.database.is_autocommit() { Ok(()) } else { self.execute("ROLLBACK") }
    }

    fn reset(&mut self) -> Result<()> {
        open::wait_for_writers(&self.database, self.settings).map_err(explain)?;
        self.execute(PRAGMAS)
    }

    fn try_lock(&mut self) -> Result<bool> {
        let Some(file) = self.shared_file.as_deref().filter(|_| self.lock.is_none()) else { return Ok(true) };
        self.lock = LockFile::try_beside(file).map_err(|error| {
            let message = format!("cannot make a lock file beside {}: {error}", file.display());
            Error::new(errors::kind_of(&error), message, "check that you may write to its folder")
                .with_source(error)
        })?;
        Ok(self.lock.is_some())
    }

    fn unlock(&mut self) -> Result<()> {
        self.lock = None;
        Ok(())
    }

    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(SessionMonitor {
            handle: self.database.get_interrupt_handle(),
            file: self.shared_file.clone(),
        })
    }

    fn table_lock(&self, _: &str) -> Option<String> {
        None
    }

    fn literal(&self, text: &str) -> String {
        format!("'{}'", text.replace('\'', "''").replace('\0', "' || char(0) || '"))
    }

    fn history_table(&self) -> String {
        format!("main.{}", history::TABLE)
    }

    fn has_history_table(&mut self) -> Result<bool> {
        self.database.table_exists(Some("main"), history::TABLE).map_err(explain)
    }

    fn scratch(&mut self) -> Result<Box<dyn Connection>> {
        let folder = TempDir::with_prefix(scratch_name()).map_err(|error| {
            Error::new(
                ErrorKind::Io,
                format!("cannot make a temporary folder: {error}"),
                "set TMPDIR to one that you may use",
            )
        })?;
        let settings = Settings { access: crate::driver::Access::Write, ..self.settings };
        let mut session = Self::open(Some(&folder.path().join("scratch.db")), settings)?;
        session.execute("PRAGMA synchronous = OFF")?;
        session.scratch_folder = Some(folder);
        Ok(Box::new(session))
    }

    fn close(self: Box<Self>) -> Result<()> {
        self.database.close().map_err(|(_, error)| explain(error))?;
        let Some(folder) = self.scratch_folder else { return Ok(()) };
        let remedy = format!("remove {} yourself", folder.path().display());
        folder.close().map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot remove the scratch database: {error}"), remedy)
        })
    }
}

fn printed(value: ValueRef<'_>) -> Option<String> {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(number) => Some(number.to_string()),
        ValueRef::Real(number) => Some(format!("{number:?}")),
        ValueRef::Text(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => {
            Some(format!("X'{}'", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>()))
        }
    }
}

/// Appends `suffix` to a path, as SQLite does to name its journal.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

#[cfg(test)]
mod tests;
