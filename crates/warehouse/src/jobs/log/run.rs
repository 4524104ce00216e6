//! One run of a job on a table, as recorded in the log.

use std::fmt;
use std::time::Duration;

use ddlplan_model::{Error, ErrorExt, ErrorKind};
use jiff::civil::DateTime;

use super::{COLUMNS, FORMAT};
use crate::Result;
use crate::jobs::Days;
use crate::value::parse_datetime;

#[derive(Clone, Debug)]
pub struct Run {
    pub job: Job,
    pub table: String,
    pub days: Days,
    /// When the run started, in UTC.
    pub started: DateTime,
    pub elapsed: Option<Duration>,
    pub outcome: Outcome,
    pub counts: Vec<(Count, u64)>,
    /// The error message and its remedy, if the run failed.
    pub error: Option<String>,
}

/// The name under which a warehouse logs the runs of a [`Task`](crate::Task).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Job {
    /// Reading rows from a live source.
    Source,
    /// Checking the stream of changes, with or without a fix.
    Check,
    /// Merging the stream of changes into the current table.
    Merge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The run is still in progress, or was killed.
    Unfinished,
    Done,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Rows,
    Missing,
    Extra,
    Differing,
    Fixed,
    Events,
    Inserted,
    Updated,
    Deleted,
}

impl Count {
    pub(super) const ALL: [Self; 9] = [
        Self::Rows,
        Self::Missing,
        Self::Extra,
        Self::Differing,
        Self::Fixed,
        Self::Events,
        Self::Inserted,
        Self::Updated,
        Self::Deleted,
    ];

    pub fn word(self) -> &'static str {
        self.column().trim_end_matches("_count")
    }

    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::Rows => "rows_count",
            Self::Missing => "missing_count",
            Self::Extra => "extra_count",
            Self::Differing => "differing_count",
            Self::Fixed => "fixed_count",
            Self::Events => "events_count",
            Self::Inserted => "inserted_count",
            Self::Updated => "updated_count",
            Self::Deleted => "deleted_count",
        }
    }
}

impl Run {
    /// Parses a row that has all the columns of the log table.
    pub(crate) fn of_row(row: &[Option<String>]) -> Result<Self> {
        let get = |name: &str| row.get(COLUMNS.iter().position(|(column, _)| *column == name)?)?.as_deref();
        let read = || {
            get("format").filter(|format| *format == FORMAT.to_string())?;
            let (started, logged) = (parse_datetime(get("started_at")?)?, parse_datetime(get("logged_at")?)?);
            let outcome = named([Outcome::Unfinished, Outcome::Done, Outcome::Failed], get("outcome")?)?;
            let counts = Count::ALL.into_iter().zip(row.get(COLUMNS.len()..)?);
            Some(Self {
                job: named([Job::Source, Job::Check, Job::Merge], get("job")?)?,
                table: get("mirror")?.to_owned(),
                days: Days { first: get("first_day")?.parse().ok()?, last: get("last_day")?.parse().ok()? },
                started,
                // The two times come from different clocks, so the difference may be negative.
                elapsed: (outcome != Outcome::Unfinished)
                    .then(|| logged.duration_since(started).try_into().unwrap_or_default()),
                outcome,
                counts: counts
                    .filter_map(|(count, text)| Some((count, text.as_ref()?.parse().ok()?)))
                    .collect(),
                error: get("error").map(str::to_owned),
            })
        };
        read().ok_or_else(|| {
            Error::new(
                ErrorKind::HistoryMismatch,
                "ddlplan_runs holds a row that this ddlplan cannot read",
                "upgrade ddlplan, or remove a row that was written by hand",
            )
        })
    }

    /// Returns the number of mismatched rows that a check found and did not fix.
    pub fn unfixed(&self) -> u64 {
        let sum = |wanted: &[Count]| {
            self.counts
                .iter()
                .filter(|(count, _)| wanted.contains(count))
                .map(|(_, number)| number)
                .sum::<u64>()
        };
        sum(&[Count::Missing, Count::Extra, Count::Differing]).saturating_sub(sum(&[Count::Fixed]))
    }
}

fn named<T: ToString>(all: [T; 3], name: &str) -> Option<T> {
    all.into_iter().find(|variant| variant.to_string() == name)
}

pub(super) fn in_one_line(error: &Error) -> String {
    format!("{}; {}", error.message(), error.remedy()).replace(char::is_control, " ")
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Source => "source",
            Self::Check => "check",
            Self::Merge => "merge",
        })
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unfinished => "unfinished",
            Self::Done => "done",
            Self::Failed => "failed",
        })
    }
}
