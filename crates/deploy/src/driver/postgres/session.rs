//! One connection, and the statements that ddlplan itself sends on it.

use std::ops::ControlFlow;

use ddlplan_model::{Error, ErrorKind};
use postgres::{Client, SimpleQueryMessage};

use super::connect::open_client;
use super::failure;
use super::inspect::Catalog;
use super::monitor::SessionMonitor;
use super::pooler::{self, Sharing};
use super::scratch::ScratchDatabase;
use super::target::Target;
use crate::Result;
use crate::driver::{Connection, Inspection, InvalidIndex, Monitor, Row, history};

const OLDEST_VERSION: u32 = 13;
/// The newest known version. A later server is treated as this version.
const NEWEST_VERSION: u32 = 18;

/// The key of the deployment lock. Each database has its own advisory locks, so one key is enough.
const LOCK_KEY: i64 = i64::from_be_bytes(*b"\0ddlplan");

const FETCH_BYTES: usize = 4 << 20;

pub struct Session {
    client: Client,
    target: Target,
    major_version: u32,
    dialect: String,
    /// The schema of the history table, unquoted.
    history_schema: String,
    backend: u32,
    /// Whether a pooler shares the session. It is `None` until something runs that could leave state in the session.
    sharing: Option<Sharing>,
    /// This field comes after `client`, so that the connection closes before its database is dropped.
    scratch: Option<ScratchDatabase>,
}

impl Session {
    pub fn open(target: Target) -> Result<Self> {
        let mut client = open_client(&target)?;
        // An existing history table stays in use even if a schema is created ahead of it in the search path.
        let facts = format!(
            "SELECT current_setting('server_version_num')::integer / 10000, pg_backend_pid(), coalesce(
                (SELECT nspname FROM pg_namespace n JOIN pg_class c ON relnamespace = n.oid
                 WHERE c.oid = to_regclass('{}')), current_schema(), 'public')",
            history::TABLE,
        );
        let mut facts = rows(&mut client, &facts)?.into_iter().flatten().flatten();
        let major_version = facts.next().and_then(|text| text.parse().ok()).unwrap_or_default();
        if major_version < OLDEST_VERSION {
            let message = format!("the server at {} is PostgreSQL {major_version}", target.address);
            return Err(Error::new(
                ErrorKind::Unsupported,
                message,
                format!("use version {OLDEST_VERSION} or later"),
            ));
        }
        Ok(Self {
            client,
            target,
            major_version,
            dialect: format!("postgres:{}", major_version.min(NEWEST_VERSION)),
            backend: facts.next().and_then(|text| text.parse().ok()).unwrap_or_default(),
            sharing: None,
            history_schema: facts.next().unwrap_or_default(),
            scratch: None,
        })
    }

    fn run(&mut self, sql: &str) -> Result<()> {
        self.client.batch_execute(sql).map_err(failure::of_statement)
    }

    /// Probes once whether a pooler shares the session. Only a dedicated session gets session-level settings.
    fn sharing(&mut self) -> Result<Sharing> {
        if let Some(sharing) = self.sharing {
            return Ok(sharing);
        }
        let sharing = match self.scratch {
            Some(_) => Sharing::Dedicated,
            None => pooler::probe(&mut self.client, self.backend, &self.target)?,
        };
        if sharing == Sharing::Dedicated {
            self.run(&session_settings(&self.target))?;
        }
        Ok(*self.sharing.insert(sharing))
    }

    /// Returns the SQL that limits lock waits within one transaction, unless the session already has that setting.
    fn local_settings(&self) -> String {
        match self.sharing {
            Some(Sharing::Dedicated) => String::new(),
            _ => format!("SET LOCAL {};", lock_timeout(&self.target)),
        }
    }

    fn read_catalog<T>(&mut self, read: impl FnOnce(&mut Catalog<'_>) -> Result<T>) -> Result<T> {
        let settings = self.local_settings();
        Catalog::read(&mut self.client, self.major_version, &settings, read)
    }

    /// Fetches the cursor's rows. Each fetch is sized from the previous one, since rows may be of any width.
    fn fetch_all(&mut self, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        let mut count = 1;
        loop {
            let batch = rows(&mut self.client, &format!("FETCH {count} ddlplan_rows"))?;
            let bytes: usize = batch
                .iter()
                .flatten()
                .map(|value| size_of_val(value) + value.as_ref().map_or(0, String::len))
                .sum();
            if batch.is_empty() || batch.into_iter().try_for_each(&mut *visit).is_break() {
                return Ok(());
            }
            count = (count * FETCH_BYTES / bytes.max(1)).clamp(1, 2 * count);
        }
    }

    fn holds(&mut self, condition: &str) -> Result<bool> {
        Ok(value(&mut self.client, &format!("SELECT {condition}"))?.is_some_and(|answer| answer == "t"))
    }
}

impl Connection for Session {
    fn dialect(&self) -> &str {
        &self.dialect
    }

    fn inspect(&mut self) -> Result<Inspection> {
        self.read_catalog(|catalog| catalog.inspect())
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        self.sharing()?;
        self.run(sql)
    }

    /// The server answers the COMMIT of a failed transaction by rolling back, with no error. It refuses any other
    /// statement, so this sends one.
    fn expect_committable(&mut self) -> Result<()> {
        self.run("SELECT")
    }

    /// Statements that are sent together share a transaction, which is all that a cursor needs.
    fn query(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        let count = i32::try_from(limit).map_or_else(|_| "ALL".to_owned(), |count| count.max(1).to_string());
        let fetch = format!(
            "{}DECLARE ddlplan_rows NO SCROLL CURSOR FOR {sql}\n; FETCH {count} ddlplan_rows; CLOSE ddlplan_rows",
            self.local_settings()
        );
        let mut found = rows(&mut self.client, &fetch)?;
        found.truncate(limit);
        Ok(found)
    }

    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        let settings = self.local_settings();
        let opened =
            self.run(&format!("BEGIN READ ONLY; {settings}DECLARE ddlplan_rows NO SCROLL CURSOR FOR {sql}"));
        opened.and_then(|()| self.fetch_all(visit)).and(self.roll_back())
    }

    /// Commits only if a transaction is open, since a needless `COMMIT` puts a warning in the server's log.
    fn commit(&mut self) -> Result<()> {
        let is_open = self.holds("pg_catalog.now() <> pg_catalog.statement_timestamp()")?;
        if is_open { self.run("COMMIT") } else { Ok(()) }
    }

    fn roll_back(&mut self) -> Result<()> {
        self.run("ROLLBACK")
    }

    fn reset(&mut self) -> Result<()> {
        if self.sharing != Some(Sharing::Dedicated) {
            return Ok(());
        }
        let settings = session_settings(&self.target);
        self.run(&format!("RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; DISCARD TEMP; {settings}"))
    }

    fn try_lock(&mut self) -> Result<bool> {
        if self.sharing()? == Sharing::Pooled {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format!("{} is a pooler that hands one session to several clients", self.target.address),
                "a deployment needs a session of its own: connect to the server itself, or to a pool in session mode",
            ));
        }
        self.holds(&format!("pg_catalog.pg_try_advisory_lock({LOCK_KEY})"))
    }

    fn unlock(&mut self) -> Result<()> {
        self.run(&format!("SELECT pg_catalog.pg_advisory_unlock({LOCK_KEY})"))
    }

    fn monitor(&self) -> Box<dyn Monitor> {
        Box::new(SessionMonitor::new(self.target.clone(), self.client.cancel_token(), self.backend))
    }

    fn table_lock(&self, table: &str) -> Option<String> {
        Some(format!("LOCK TABLE {table}"))
    }

    fn invalid_indexes(&mut self) -> Result<Vec<InvalidIndex>> {
        self.read_catalog(|catalog| catalog.invalid_indexes())
    }

    /// Statements that are sent together share a transaction, so the settings are local to these.
    fn write_history(&mut self, sql: &str) -> Result<()> {
        self.execute(&format!(
            "SELECT pg_catalog.set_config('ddlplan.role', pg_catalog.current_setting('role'), true);
             SET LOCAL role TO DEFAULT;
             {sql};
             SELECT pg_catalog.set_config('role', pg_catalog.current_setting('ddlplan.role'), true)"
        ))
    }

    fn literal(&self, text: &str) -> String {
        format!("E'{}'", text.replace('\\', r"\\").replace('\'', "''"))
    }

    fn history_table(&self) -> String {
        format!("\"{}\".{}", self.history_schema.replace('"', "\"\""), history::TABLE)
    }

    fn has_history_table(&mut self) -> Result<bool> {
        self.holds(&format!("pg_catalog.to_regclass({}) IS NOT NULL", self.literal(&self.history_table())))
    }

    fn scratch(&mut self) -> Result<Box<dyn Connection>> {
        let database = ScratchDatabase::create(&mut self.client, &self.target)?;
        let session = Self::open(database.target())?;
        Ok(Box::new(Self { scratch: Some(database), ..session }))
    }

    fn close(self: Box<Self>) -> Result<()> {
        drop(self.client);
        self.scratch.map_or(Ok(()), ScratchDatabase::remove)
    }
}

/// Runs `sql`, and returns the rows of all its statements.
pub fn rows(client: &mut Client, sql: &str) -> Result<Vec<Row>> {
    let row = |message| match message {
        SimpleQueryMessage::Row(row) => {
            Some((0..row.len()).map(|column| Ok(row.try_get(column)?.map(str::to_owned))).collect())
        }
        _ => None,
    };
    let messages = client.simple_query(sql);
    messages
        .and_then(|messages| messages.into_iter().filter_map(row).collect())
        .map_err(failure::of_statement)
}

pub fn value(client: &mut Client, sql: &str) -> Result<Option<String>> {
    Ok(rows(client, sql)?.into_iter().flatten().next().flatten())
}

/// Returns the session's settings. Under a stricter isolation level, a statement would miss the rows that were
/// committed while it waited for its lock.
fn session_settings(target: &Target) -> String {
    format!("SET {}; SET default_transaction_isolation = 'read committed'", lock_timeout(target))
}

/// Returns the `lock_timeout` setting. It is at least 1, since zero means no limit.
fn lock_timeout(target: &Target) -> String {
    format!("lock_timeout = {}", target.lock_timeout.as_millis().clamp(1, i32::MAX as u128))
}
