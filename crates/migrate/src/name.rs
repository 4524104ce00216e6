use std::fmt;
use std::str::FromStr;

use ddlplan_model::{Error, ErrorKind};

const MAX_LENGTH: usize = 100;

/// The name of a new migration. It has no character that is special in a file name, a comment or a runner's marker.
#[derive(Clone, Debug, PartialEq)]
pub struct MigrationName(String);

impl MigrationName {
    /// Returns the name of one of several migrations that make up one change. `part` counts from 1.
    pub(super) fn part(&self, part: usize) -> Self {
        Self(format!("{self}_part{part}"))
    }
}

impl FromStr for MigrationName {
    type Err = Error;

    /// Words may be separated by spaces, which become `_`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let words: Vec<_> = text.split(' ').filter(|word| !word.is_empty()).collect();
        let name = words.join("_");
        let problem = if !name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-')) {
            "it holds a character that not every runner takes in a file name"
        } else if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            "it does not start with a letter or digit"
        } else if name.len() > MAX_LENGTH {
            "it is too long"
        } else {
            return Ok(Self(name));
        };
        Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("{text:?} cannot name a migration: {problem}"),
            "use up to 100 ASCII letters, digits, `_`, `-` or spaces, such as add_orders",
        ))
    }
}

impl fmt::Display for MigrationName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
