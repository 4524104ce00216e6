//! What the rest of ddlplan needs from a database.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::Result;
use crate::driver::Monitor;

/// A row of a result, with each value as the engine prints it, and `None` for a null.
pub type Row = Vec<Option<String>>;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How long to wait for a connection, unless the URL sets its own time-out.
    pub connect_timeout: Duration,
    /// How long a statement waits for a table that others are using.
    pub lock_timeout: Duration,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A SQLite file has to exist, and is opened for reading.
    Read,
    /// A SQLite file is created if need be.
    Write,
}

/// One session, which commits each statement unless it is sent a `BEGIN`.
pub trait Connection: Send {
    /// Returns the dialect's name as `--dialect` takes it, with the server's version if ddlplan distinguishes versions.
    fn dialect(&self) -> &str;

    /// Returns the schema as SQL. It takes a few round trips however many tables there are, needs only read
    /// privileges, and leaves the session unchanged. It is never called within a transaction.
    fn inspect(&mut self) -> Result<Inspection>;

    /// Runs one statement, with or without its `;`, and discards any rows.
    fn execute(&mut self, sql: &str) -> Result<()>;

    /// Returns the first `limit` rows of one query. The rest are not held in memory.
    fn query(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        first_rows(limit, |visit| self.stream(sql, visit))
    }

    /// Calls `visit` with each row of one query until it breaks, holding few rows in memory at a time. It is never
    /// called within a transaction.
    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()>;

    /// Fails if a `COMMIT` would now roll the transaction back without an error. Call it before executing one.
    fn expect_committable(&mut self) -> Result<()> {
        Ok(())
    }

    /// Commits any transaction that is open.
    fn commit(&mut self) -> Result<()>;

    /// Rolls back any transaction that is open.
    fn roll_back(&mut self) -> Result<()>;

    /// Resets the settings that a script has changed. The deployment lock is kept.
    fn reset(&mut self) -> Result<()>;

    /// Tries to take this database's deployment lock without waiting, and returns whether it succeeded. The lock is
    /// released when the session ends for any reason. Fails if a pooler shares the session with other clients.
    fn try_lock(&mut self) -> Result<bool>;

    fn unlock(&mut self) -> Result<()>;

    /// Returns a handle through which another thread can watch and cancel this session's statement.
    fn monitor(&self) -> Box<dyn Monitor>;

    /// Returns the statement that locks `table`, a quoted name, against all other sessions until the transaction ends
    /// or [`Connection::roll_back`] is called. Returns `None` if transactions are serializable anyway.
    fn table_lock(&self, table: &str) -> Option<String>;

    /// Returns the invalid indexes that interrupted builds have left. An inspection omits them.
    fn invalid_indexes(&mut self) -> Result<Vec<InvalidIndex>> {
        Ok(Vec::new())
    }

    /// Returns the name of a table whose changes cannot be rolled back, if the database has one.
    fn non_transactional_table(&mut self) -> Result<Option<String>> {
        Ok(None)
    }

    /// Runs a statement on the history table with the login's privileges, even if a script has switched roles.
    fn write_history(&mut self, sql: &str) -> Result<()> {
        self.execute(sql)
    }

    /// Returns `text` as a string literal that is valid under any session settings.
    fn literal(&self, text: &str) -> String;

    /// Returns the qualified name of [`crate::driver::history::TABLE`], which stays valid if a script changes the
    /// current schema.
    fn history_table(&self) -> String;

    fn has_history_table(&mut self) -> Result<bool>;

    /// Opens a session on a new, empty database of the same server, with this one's defaults and a name from
    /// `scratch_name`. That database is removed when the session is closed or dropped.
    fn scratch(&mut self) -> Result<Box<dyn Connection>>;

    /// Closes the session. Unlike dropping it, this reports a failure to remove a scratch database.
    fn close(self: Box<Self>) -> Result<()>;
}

/// A database's schema as SQL, without the history table and the objects of extensions and of the engine.
#[derive(Debug, Default)]
pub struct Inspection {
    /// A script that the dialect's reader takes. The same schema gives the same text.
    pub sql: String,
    /// A warning for each thing that could not be read, such as a body that the user has no privilege to see.
    pub warnings: Vec<String>,
}

/// An index that is not used by queries, and that no session is building.
#[derive(Debug, PartialEq)]
pub struct InvalidIndex {
    /// The index's name, without quotes or schema.
    pub name: String,
    /// The statement that drops the index without blocking reads or writes.
    pub removal: String,
    /// The objects that the index depends on, as pairs of a name and, for a table, a column.
    pub dependencies: Vec<(String, Option<String>)>,
}

pub(crate) fn scratch_name() -> String {
    format!("ddlplan_scratch_{:016x}", fastrand::u64(..))
}

pub(crate) fn first_rows(
    limit: usize,
    stream: impl FnOnce(&mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()>,
) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    stream(&mut |row| {
        rows.extend((rows.len() < limit).then_some(row));
        if rows.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(rows)
}
