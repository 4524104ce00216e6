//! The table that records which migrations a database has run. Its SQL is the same on every engine.

use std::time::Duration;

use ddlplan_model::{Error, ErrorKind};

use crate::Result;
use crate::driver::{Connection, Row};

pub const TABLE: &str = "ddlplan_history";

/// The newest row format. Each row states the oldest format that can hold it, so an older ddlplan can still read a
/// history in which no migration is partly applied.
const NEWEST_FORMAT: u32 = 2;
const COLUMNS: &str = "format, name, run_order, state, checksum, statements, milliseconds, recorded_at";

/// The longest migration name in characters, which is the shortest key limit among the engines.
pub const LONGEST_NAME: usize = 190;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub run_order: u64,
    pub state: State,
    /// The checksum of the file or, while its script is unfinished, of the statements that have run.
    pub checksum: String,
    /// The number of statements that have run.
    pub statements: usize,
    pub duration: Duration,
    /// The time at which the row was written, in UTC.
    pub recorded_at: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Applied,
    /// The migration was recorded as applied without being run.
    Baseline,
    /// The counted statements are committed, and the next one is running or may have run.
    Started(Direction),
    /// The counted statements are committed, and no later one is.
    Partial(Direction),
    Failed(Direction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

const STATES: [(&str, State); 8] = [
    ("applied", State::Applied),
    ("baseline", State::Baseline),
    ("running", State::Started(Direction::Up)),
    ("partial", State::Partial(Direction::Up)),
    ("failed", State::Failed(Direction::Up)),
    ("running-down", State::Started(Direction::Down)),
    ("partial-down", State::Partial(Direction::Down)),
    ("failed-down", State::Failed(Direction::Down)),
];

impl State {
    /// Returns the direction of the unfinished script, or `None` if the migration is complete.
    pub fn unfinished(self) -> Option<Direction> {
        match self {
            Self::Started(direction) | Self::Partial(direction) | Self::Failed(direction) => Some(direction),
            Self::Applied | Self::Baseline => None,
        }
    }

    fn format(self) -> u32 {
        if matches!(self, Self::Partial(_)) { 2 } else { 1 }
    }

    fn name(self) -> &'static str {
        STATES.iter().find(|(_, state)| *state == self).map_or("", |(name, _)| name)
    }
}

impl Entry {
    pub fn new(name: &str, run_order: u64, state: State, checksum: &str) -> Self {
        Self {
            name: name.to_owned(),
            run_order,
            state,
            checksum: checksum.to_owned(),
            statements: 0,
            duration: Duration::ZERO,
            recorded_at: jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        }
    }

    fn of(row: &Row) -> Result<Self> {
        let text = |position: usize| row.get(position).and_then(Option::as_deref).unwrap_or_default();
        let damaged = || {
            let message = format!("the row of {} in {TABLE} cannot be read", text(1));
            Error::new(ErrorKind::HistoryMismatch, message, "correct it; the manual describes that table")
        };
        let number = |position| text(position).parse::<u64>().map_err(|_| damaged());
        if number(0)? > NEWEST_FORMAT.into() {
            return Err(Error::new(
                ErrorKind::HistoryMismatch,
                format!("a newer ddlplan has written to {TABLE}"),
                "upgrade ddlplan",
            ));
        }
        Ok(Self {
            name: text(1).to_owned(),
            run_order: number(2)?,
            state: STATES.iter().find(|(name, _)| *name == text(3)).ok_or_else(damaged)?.1,
            checksum: text(4).to_owned(),
            statements: number(5)?.try_into().map_err(|_| damaged())?,
            duration: Duration::from_millis(number(6)?),
            recorded_at: text(7).to_owned(),
        })
    }
}

pub struct History<'c>(pub &'c mut dyn Connection);

impl History<'_> {
    /// Returns the entries in the order in which they ran. It does not create the table.
    pub fn entries(&mut self) -> Result<Vec<Entry>> {
        if !self.0.has_history_table()? {
            return Ok(Vec::new());
        }
        let sql = format!("SELECT {COLUMNS} FROM {} ORDER BY run_order", self.0.history_table());
        self.0.query(&sql, usize::MAX)?.iter().map(Entry::of).collect()
    }

    pub fn create_if_missing(&mut self) -> Result<()> {
        if self.0.has_history_table()? {
            return Ok(());
        }
        self.0.execute(&format!(
            "CREATE TABLE {} (
    format integer NOT NULL,
    name varchar({LONGEST_NAME}) NOT NULL PRIMARY KEY,
    run_order bigint NOT NULL,
    state varchar(20) NOT NULL,
    checksum varchar(64) NOT NULL,
    statements integer NOT NULL,
    milliseconds bigint NOT NULL,
    recorded_at varchar(20) NOT NULL
)",
            self.0.history_table()
        ))
    }

    pub fn insert(&mut self, entry: &Entry) -> Result<()> {
        let values = self.values(entry).join(", ");
        self.0.write_history(&format!("INSERT INTO {} ({COLUMNS}) VALUES ({values})", self.0.history_table()))
    }

    pub fn update(&mut self, entry: &Entry) -> Result<()> {
        let pairs = COLUMNS.split(", ").zip(self.values(entry)).filter(|(column, _)| *column != "name");
        let settings: Vec<_> = pairs.map(|(column, value)| format!("{column} = {value}")).collect();
        let (table, name) = (self.0.history_table(), self.0.literal(&entry.name));
        self.0.write_history(&format!("UPDATE {table} SET {} WHERE name = {name}", settings.join(", ")))
    }

    pub fn remove(&mut self, name: &str) -> Result<()> {
        self.0.write_history(&format!(
            "DELETE FROM {} WHERE name = {}",
            self.0.history_table(),
            self.0.literal(name)
        ))
    }

    fn values(&self, entry: &Entry) -> [String; 8] {
        [
            entry.state.format().to_string(),
            self.0.literal(&entry.name),
            entry.run_order.to_string(),
            self.0.literal(entry.state.name()),
            self.0.literal(&entry.checksum),
            entry.statements.to_string(),
            entry.duration.as_millis().to_string(),
            self.0.literal(&entry.recorded_at),
        ]
    }
}
