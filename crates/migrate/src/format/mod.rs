//! The formats of migration runners. Each has a file that says how it names, marks up and orders migrations.

mod dbmate;
mod flyway;
mod goose;
mod liquibase;
mod play;
#[cfg(test)]
mod tests;
mod up_down;

use std::fmt;
use std::str::FromStr;

use ddlplan_files::{SchemaFile, folder};
use ddlplan_model::{Diagnostic, Error, ErrorKind, Script};
use jiff::Timestamp;
use serde::Deserialize;

use super::number::Number;
use super::{Change, Engine, MigrationName};
use crate::script::mixes_non_transactional;

/// The file format of a migration runner. It parses from the names that `--format` takes, such as `flyway`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum MigrationFormat {
    /// `NNNN_name.up.sql` and `NNNN_name.down.sql`, for sqlx and golang-migrate.
    #[default]
    UpDown,
    /// Up and down files for sqlx before 0.9, which wraps each one in a transaction on SQLite.
    Sqlx,
    /// Flyway's `V1__name.sql`.
    Flyway,
    /// dbmate's files, with `-- migrate:up` and `-- migrate:down` sections.
    Dbmate,
    /// goose's files, with `-- +goose Up` and `-- +goose Down` sections.
    Goose,
    /// Liquibase's formatted SQL changelogs.
    Liquibase,
    /// Play's evolutions: `1.sql`, `2.sql` and so on.
    Play,
}

impl MigrationFormat {
    /// All formats, in the order of detection. Those recognised by content come first, since they accept many file names.
    const ALL: [Self; 7] =
        [Self::Liquibase, Self::Goose, Self::Dbmate, Self::Play, Self::Flyway, Self::UpDown, Self::Sqlx];

    pub(super) fn convention(self) -> &'static dyn Convention {
        match self {
            Self::UpDown => &up_down::UpDown::AnyRunner,
            Self::Sqlx => &up_down::UpDown::Sqlx,
            Self::Flyway => &flyway::Flyway,
            Self::Dbmate => &dbmate::Dbmate,
            Self::Goose => &goose::Goose,
            Self::Liquibase => &liquibase::Liquibase,
            Self::Play => &play::Play,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::UpDown => "up-down",
            Self::Sqlx => "sqlx",
            Self::Flyway => "flyway",
            Self::Dbmate => "dbmate",
            Self::Goose => "goose",
            Self::Liquibase => "liquibase",
            Self::Play => "play",
        }
    }
}

/// Returns the format that `files` unmistakably are in.
pub fn detect_format(files: &[SchemaFile]) -> Option<MigrationFormat> {
    let formats_of = |file: &SchemaFile| {
        let text = file.decode().text;
        MigrationFormat::ALL.iter().position(|format| format.convention().recognises(file.base_name(), &text))
    };
    files.iter().filter_map(formats_of).min().map(|position| MigrationFormat::ALL[position])
}

impl FromStr for MigrationFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.to_ascii_lowercase();
        if name == "golang-migrate" {
            return Ok(Self::UpDown);
        }
        Self::ALL.into_iter().find(|format| format.name() == name).ok_or_else(|| {
            let mut known = Self::ALL.map(Self::name);
            known.sort_unstable();
            let message = format!("unknown migration format {text:?}; the formats are {}", known.join(", "));
            Error::new(ErrorKind::InvalidArgument, message, "")
        })
    }
}

impl TryFrom<String> for MigrationFormat {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl fmt::Display for MigrationFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What a runner expects of its folder. File names are given without the folders above them.
pub(super) trait Convention {
    fn folder_rules(&self) -> FolderRules;

    /// Returns whether this file can only be in this format.
    fn recognises(&self, file_name: &str, text: &str) -> bool;

    /// Classifies a file by its name. Returns `None` if the runner ignores it.
    fn classify(&self, file_name: &str) -> Option<FileInfo> {
        let stem = folder::without_suffix(file_name, ".sql")?;
        Some(FileInfo::new(Role::Versioned, stem, Some(Number::leading(stem)?.0)))
    }

    /// Returns the up script of a file as plain SQL, or `None` if the file lacks the marker for it.
    fn up_part(&self, text: &str, _engine: &Engine) -> Option<String> {
        Some(text.to_owned())
    }

    /// Returns the down script, if it is in the same file as the up script.
    fn down_part(&self, _text: &str, _engine: &Engine) -> Option<String> {
        None
    }

    /// Returns whether this line of a script or its settings tells the runner not to start a transaction.
    fn forbids_transaction(&self, line: &str) -> bool;

    fn first_number(&self, now: Timestamp) -> Number;

    /// Returns the file name of a new migration, without the extension. `last` is the stem of the previous migration.
    fn stem(&self, number: &Number, name: &MigrationName, _last: Option<&str>) -> String {
        format!("{number}_{name}")
    }

    /// Returns the names and texts of a new migration's files. The one that the runner looks for comes last.
    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic>;
}

/// How a runner names, finds and orders the files of its folder.
pub(super) struct FolderRules {
    /// An example of a file name, for messages.
    pub example: &'static str,
    pub order: Order,
    pub scope: SearchScope,
}

/// How a runner sorts its migrations.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    ByNumber,
    /// The runner counts from 1, and stops at the first missing number.
    Counting,
    /// The runner compares file names as text, so `10` comes before `9`.
    Alphabetical,
    /// The runner sorts by the whole path, so numbers need not be unique.
    ByPath,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SearchScope {
    OneFolder,
    Subfolders,
}

/// What a file's name means to its runner.
pub(super) struct FileInfo {
    pub role: Role,
    /// The stem of the migration that the file belongs to.
    pub stem: String,
    pub number: Option<Number>,
}

impl FileInfo {
    fn new(role: Role, stem: impl Into<String>, number: Option<Number>) -> Self {
        Self { role, stem: stem.into(), number }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Versioned,
    /// A migration that replaces all earlier ones in a new database.
    Baseline,
    /// A migration that runs after the others, and again whenever it is edited.
    Repeatable,
    /// The down script or the settings of a migration.
    Companion,
    /// A script that runs on an event, and is not part of the history.
    Callback,
}

pub(super) struct NewMigration<'a> {
    pub stem: &'a str,
    pub name: &'a MigrationName,
    pub change: &'a Change,
    pub engine: &'a Engine,
}

/// Fails if a line of `sql` looks like a marker. Runners find markers line by line, even inside a string or a body.
fn expect_no_marker(sql: &str, is_marker: impl Fn(&str) -> bool) -> Result<(), Diagnostic> {
    sql.lines().find(|line| is_marker(line)).map_or(Ok(()), |line| {
        Err(Diagnostic::new(
            format!("the runner would take this line for one of its markers:\n    {}", line.trim()),
            "reword that line in the schema, or write this migration by hand",
        ))
    })
}

/// Fails if the engine needs a terminator other than `;`. Runners that send whole scripts, or split them only at
/// semicolons, cannot handle that.
fn expect_semicolon_terminator(engine: &Engine) -> Result<(), Diagnostic> {
    engine.terminator().map_or(Ok(()), |_| {
        Err(Diagnostic::new(
            format!("its files cannot show where the statements of {} end", engine.name()),
            "use the format flyway or liquibase, or up-down with the engine's own client",
        ))
    })
}

/// Fails if the script cannot be sent as one query, which PostgreSQL runs in one transaction.
fn expect_one_query(script: &Script, engine: &Engine) -> Result<(), Diagnostic> {
    if *engine == Engine::Postgres && mixes_non_transactional(script) {
        return Err(Diagnostic::new(
            "the runner sends a script as one query, so a statement that cannot run in a \
                      transaction has to stand alone, and here it does not",
            "make the change in smaller migrations",
        ));
    }
    Ok(())
}
