//! What the rest of ddlplan needs from a database.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::Result;
use crate::driver::Monitor;

/// Each value as the engine prints it.
pub type Row = Vec<Option<String>>;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Unless the URL states its own.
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
    /// As `--dialect` takes it, with the server's version where ddlplan tells those apart.
    fn dialect(&self) -> &str;

    /// Takes a few round trips however many tables there are, needs only read rights, and leaves the session as it was. It is not called
    /// within a transaction.
    fn inspect(&mut self) -> Result<Inspection>;

    /// One statement, with or without its `;`. Any rows are thrown away.
    fn execute(&mut self, sql: &str) -> Result<()>;

    /// The first `limit` rows of one query. The rest are not held in memory.
    fn query(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        first_rows(limit, |visit| self.stream(sql, visit))
    }

    /// Gives `visit` each row of one query until it breaks, and holds few of them at a time. It is not called within a
    /// transaction.
    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()>;

    /// Fails if a `COMMIT` would now roll the transaction back without an error. Call it before executing one.
    fn expect_committable(&mut self) -> Result<()> {
        Ok(())
    }

    /// Commits any transaction that is open.
    fn commit(&mut self) -> Result<()>;

    /// Ends any transaction without keeping it.
    fn roll_back(&mut self) -> Result<()>;

    /// Takes back the settings that a script has changed. The deployment lock stays.
    fn reset(&mut self) -> Result<()>;

    /// Takes this database's deployment lock unless another session has it. It does not wait, and the lock ends
    /// with the session, however that ends. It fails where a pooler shares the session with other clients.
    fn try_lock(&mut self) -> Result<bool>;

    fn unlock(&mut self) -> Result<()>;

    /// A way to reach this session from another thread, while it runs a statement.
    fn monitor(&self) -> Box<dyn Monitor>;

    /// The statement that keeps all other sessions out of `table`, which is quoted. [`Connection::roll_back`] or the
    /// end of the transaction lets them in again. `None` where transactions are serializable anyway.
    fn table_lock(&self, table: &str) -> Option<String>;

    /// The indexes that an interrupted build has left. An inspection leaves them out.
    fn invalid_indexes(&mut self) -> Result<Vec<InvalidIndex>> {
        Ok(Vec::new())
    }

    /// One of the database's tables whose changes a rollback does not take back.
    fn non_transactional_table(&mut self) -> Result<Option<String>> {
        Ok(None)
    }

    /// Runs a statement on the history table with the rights of the login, whatever role a script has taken.
    fn write_history(&mut self, sql: &str) -> Result<()> {
        self.execute(sql)
    }

    /// `text` as a string constant, whatever the session's settings.
    fn literal(&self, text: &str) -> String;

    /// [`crate::driver::history::TABLE`] as a statement has to name it, whatever a script has made the current schema.
    fn history_table(&self) -> String;

    fn has_history_table(&mut self) -> Result<bool>;

    /// A session on a new, empty database of the same server, with this one's defaults and a name from
    /// `scratch_name`. That database is removed when the session is closed or dropped.
    fn scratch(&mut self) -> Result<Box<dyn Connection>>;

    /// Unlike a drop, it tells if a scratch database could not be removed.
    fn close(self: Box<Self>) -> Result<()>;
}

/// Leaves out the history table, and what belongs to an extension or to the engine.
#[derive(Debug, Default)]
pub struct Inspection {
    /// A script that the dialect's reader takes. The same schema gives the same text.
    pub sql: String,
    /// What could not be seen, such as a body that the user has no right to read.
    pub warnings: Vec<String>,
}

/// An index that is not used by queries, and that no session is building.
#[derive(Debug, PartialEq)]
pub struct InvalidIndex {
    /// The index's name, without quotes or schema.
    pub name: String,
    /// The statement that drops it without blocking reads or writes.
    pub removal: String,
    /// The names of what it is built on, each with that of the column if it is a table's.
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
