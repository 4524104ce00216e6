//! The days that a job is for. All are in UTC.

use std::fmt;

use ddlplan_model::{Error, ErrorKind};
use jiff::civil::Date;
use jiff::{Timestamp, ToSpan};

use crate::Result;
use crate::value::in_utc;

const MAX_DAYS: usize = 10;

/// A range of days that includes both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Days {
    pub first: Date,
    pub last: Date,
}

impl Days {
    pub fn yesterday() -> Self {
        Self::one(today().saturating_sub(1.day()))
    }

    pub(crate) fn one(day: Date) -> Self {
        Self { first: day, last: day }
    }

    pub fn parse(first: &str, last: Option<&str>) -> Result<Self> {
        let days = Self { first: day(first)?, last: day(last.unwrap_or(first))? };
        if days.first > days.last {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("the range {days} is reversed"),
                "give the earlier day first",
            ));
        }
        if days.iter().nth(MAX_DAYS).is_some() {
            let remedy = "split it into several runs, which spares the sources and the job queue";
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("the range {days} is longer than {MAX_DAYS} days"),
                remedy,
            ));
        }
        Ok(days)
    }

    /// Returns whether `argument` is meant as a day rather than as a table.
    pub fn looks_like_day(argument: &str) -> bool {
        matches!(argument, "today" | "yesterday") || argument.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn has_begun(self) -> bool {
        self.last <= today()
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Date> {
        self.first.series(1.day()).take_while(move |day| *day <= self.last)
    }

    pub(crate) fn contains(self, day: Date) -> bool {
        (self.first..=self.last).contains(&day)
    }
}

impl fmt::Display for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == self.last { self.first.fmt(f) } else { write!(f, "{} to {}", self.first, self.last) }
    }
}

pub(crate) fn today() -> Date {
    in_utc(Timestamp::now()).date()
}

fn day(text: &str) -> Result<Date> {
    let is_iso = text.split('-').map(str::len).eq([4, 2, 2]);
    let error = |problem: &str| {
        Error::new(
            ErrorKind::InvalidArgument,
            format!("{text:?} {problem}"),
            "write a day as YYYY-MM-DD, `yesterday` or `today`",
        )
    };
    match text {
        "today" => Ok(today()),
        "yesterday" => Ok(Days::yesterday().first),
        _ if is_iso => text.parse().map_err(|_| error("is not a valid date")),
        _ if Days::looks_like_day(text) => Err(error("is an ambiguous date")),
        _ => Err(error("is not a date")),
    }
}
