//! Inspects DuckDB through its client and its `duckdb_*()` functions. It is used to test the example plug-in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{Driver, Row, printed};
use crate::client::{feed, setting};

/// The client's output is delimited with control characters, because no case puts those into a value.
const BETWEEN_VALUES: &str = "\u{1f}";
const AFTER_ROW: &str = "\u{1e}";
const NULL: &str = "\u{1d}";

pub struct DuckDb {
    programs: PathBuf,
}

impl DuckDb {
    pub fn from_environment() -> Option<Self> {
        Some(Self { programs: setting("DUCKDB_BIN")?.into() })
    }
}

impl Driver for DuckDb {
    const DEFAULT_SCHEMA: &str = "main";

    const COLUMNS: &str = "
        SELECT schema_name, table_name, column_name, data_type, NULL FROM duckdb_columns()
        WHERE table_oid IN (SELECT table_oid FROM duckdb_tables()) ORDER BY 1, 2, column_index;";

    fn create(&self, database: &str) -> Result<()> {
        Ok(fs::create_dir_all(folder(database))?)
    }

    fn discard(&self, database: &str) -> Result<()> {
        Ok(fs::remove_dir_all(folder(database))?)
    }

    fn query(&self, database: &str, script: &str) -> Result<Vec<Row>> {
        let mut client = Command::new(self.programs.join("duckdb"));
        client.args(["-no-init", "-batch", "-bail", "-list", "-noheader"]);
        client.args(["-separator", BETWEEN_VALUES, "-newline", AFTER_ROW, "-nullvalue", NULL]);
        client.args(["-cmd", "SET autoinstall_known_extensions = false"]);
        // DuckDB names the database after its file, and databases that are compared must have the same name.
        let output = feed(client.arg(folder(database).join("scratch.duckdb")), script)?;
        let row = |row: &str| {
            row.split(BETWEEN_VALUES).map(|value| (value != NULL).then(|| value.to_owned())).collect()
        };
        Ok(output.split_terminator(AFTER_ROW).map(row).collect())
    }

    fn facts(&self, database: &str) -> Result<Vec<String>> {
        Ok(self.query(database, include_str!("duckdb.sql"))?.iter().map(|row| printed(row)).collect())
    }

    fn dump(&self, _: &str) -> Result<Option<String>> {
        Ok(None)
    }

    /// In a new session, a sequence's start is its next value.
    fn counters(&self, database: &str) -> Result<Vec<Row>> {
        self.query(database, "SELECT schema_name, sequence_name, start_value FROM duckdb_sequences();")
    }
}

fn folder(database: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(database)
}
