//! Opens a database so that it accepts the same SQL as the `sqlite3` shell.

use std::path::Path;
use std::time::Duration;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::errors::explain;
use super::{math, with_suffix};
use crate::Result;
use crate::driver::{Access, Settings};

/// SQLite counts milliseconds in 32 bits.
const LONGEST_WAIT: Duration = Duration::from_millis(i32::MAX as u64);

pub fn memory() -> Result<Connection> {
    Connection::open_in_memory().and_then(like_the_shell).map_err(explain)
}

pub fn file(path: &Path, settings: Settings) -> Result<Connection> {
    if settings.access == Access::Read && matches!(path.try_exists(), Ok(false)) {
        return Err(Error::new(
            ErrorKind::NotFound,
            format!("the database {} does not exist", path.display()),
            "check the path",
        ));
    }
    open_file(path, settings)
        .map_err(explain)
        .map_err(|error| error.prefixed(format!("cannot open {}: ", path.display())))
}

fn open_file(path: &Path, settings: Settings) -> rusqlite::Result<Connection> {
    // Otherwise a name that starts with `file:` would be taken for a URI.
    let path = Path::new(".").join(path);
    let database = Connection::open_with_flags(&path, flags(&path, settings.access))?;
    database.pragma_update(None, "query_only", settings.access == Access::Read)?;
    wait_for_writers(&database, settings)?;
    // This is the first read, which checks that the file is a database.
    database.pragma_query(None, "schema_version", |_| Ok(()))?;
    like_the_shell(database)
}

/// Chooses the open flags. A read-only handle on a database in WAL mode creates two files that it cannot remove, but
/// a writable one would apply an existing journal. So a reader is read-only only if there is a journal.
fn flags(path: &Path, access: Access) -> OpenFlags {
    let real_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let has_journal = ["-wal", "-journal"].iter().any(|suffix| with_suffix(&real_path, suffix).exists());
    match access {
        Access::Read if has_journal => OpenFlags::SQLITE_OPEN_READ_ONLY,
        Access::Read => OpenFlags::SQLITE_OPEN_READ_WRITE,
        Access::Write => OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
    }
}

fn like_the_shell(database: Connection) -> rusqlite::Result<Connection> {
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DDL, true)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, true)?;
    math::register(&database)?;
    Ok(database)
}

pub fn wait_for_writers(database: &Connection, settings: Settings) -> rusqlite::Result<()> {
    database.busy_timeout(settings.lock_timeout.min(LONGEST_WAIT))
}
