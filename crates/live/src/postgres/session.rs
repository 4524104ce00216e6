//! One connection, and the statements that ddlplan itself sends on it.

use std::ops::ControlFlow;

use postgres::{Client, SimpleQueryMessage};

use super::dial::dial;
use super::scratch::ScratchDatabase;
use super::target::Target;
use super::{failure, inspect};
use crate::{Connection, Error, Inspection, Result, Row, history};

const OLDEST_VERSION: u32 = 13;
/// A later server is treated as this one.
const NEWEST_VERSION: u32 = 18;

/// Each database has its own advisory locks, so one key serves for all.
const LOCK_KEY: i64 = i64::from_be_bytes(*b"\0ddlplan");

const FETCH_BYTES: usize = 4 << 20;

pub struct Session {
    client: Client,
    target: Target,
    major_version: u32,
    dialect: String,
    /// Not quoted.
    history_schema: String,
    /// After `client`, so that the connection has closed when its database is dropped.
    scratch: Option<ScratchDatabase>,
}

impl Session {
    pub fn open(target: Target) -> Result<Self> {
        let mut client = dial(&target)?;
        // A history that is further down the path stays in use when a schema is created ahead of it.
        let facts = format!(
            "{}; SELECT current_setting('server_version_num')::integer / 10000, coalesce(
                (SELECT nspname FROM pg_namespace n JOIN pg_class c ON relnamespace = n.oid
                 WHERE c.oid = to_regclass('{}')), current_schema(), 'public')",
            limit_waiting(&target),
            history::TABLE,
        );
        let mut facts = rows(&mut client, &facts)?.into_iter().flatten().flatten();
        let major_version = facts.next().and_then(|text| text.parse().ok()).unwrap_or_default();
        if major_version < OLDEST_VERSION {
            let message = format!("the server at {} is PostgreSQL {major_version}", target.address);
            return Err(Error::new(message, format!("use version {OLDEST_VERSION} or later")));
        }
        Ok(Self {
            client,
            target,
            major_version,
            dialect: format!("postgres:{}", major_version.min(NEWEST_VERSION)),
            history_schema: facts.next().unwrap_or_default(),
            scratch: None,
        })
    }

    fn run(&mut self, sql: &str) -> Result<()> {
        self.client.batch_execute(sql).map_err(failure::of_statement)
    }

    /// Each fetch is sized by the rows of the one before, since they may be of any width.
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
        inspect::inspect(&mut self.client, self.major_version)
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        // The server answers the COMMIT of a failed transaction by rolling back, with no error. Any other
        // statement is refused there.
        if is_commit(sql) {
            self.run("SELECT")?;
        }
        self.run(sql)
    }

    /// Statements that are sent together share a transaction, which is all that a cursor needs.
    fn query(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        let count = i32::try_from(limit).map_or_else(|_| "ALL".to_owned(), |count| count.max(1).to_string());
        let fetch = format!(
            "DECLARE ddlplan_rows NO SCROLL CURSOR FOR {sql}\n; FETCH {count} ddlplan_rows; CLOSE ddlplan_rows"
        );
        let mut found = rows(&mut self.client, &fetch)?;
        found.truncate(limit);
        Ok(found)
    }

    fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        let opened = self.run(&format!("BEGIN READ ONLY; DECLARE ddlplan_rows NO SCROLL CURSOR FOR {sql}"));
        opened.and_then(|()| self.fetch_all(visit)).and(self.roll_back())
    }

    fn roll_back(&mut self) -> Result<()> {
        self.run("ROLLBACK")
    }

    fn reset(&mut self) -> Result<()> {
        let limit = limit_waiting(&self.target);
        self.run(&format!("RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; DISCARD TEMP; {limit}"))
    }

    fn try_lock(&mut self) -> Result<bool> {
        self.holds(&format!("pg_catalog.pg_try_advisory_lock({LOCK_KEY})"))
    }

    fn unlock(&mut self) -> Result<()> {
        self.run(&format!("SELECT pg_catalog.pg_advisory_unlock({LOCK_KEY})"))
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

/// The rows of every statement in `sql`.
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

/// To the server, zero would mean no limit.
fn limit_waiting(target: &Target) -> String {
    format!("SET lock_timeout = {}", target.lock_timeout.as_millis().clamp(1, i32::MAX as u128))
}

fn is_commit(sql: &str) -> bool {
    let verb =
        sql.trim_start().split(|letter: char| !letter.is_ascii_alphabetic()).next().unwrap_or_default();
    verb.eq_ignore_ascii_case("COMMIT") || verb.eq_ignore_ascii_case("END")
}
