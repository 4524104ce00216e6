//! A session on the SQLite that is built into ddlplan.

use anyhow::Result;
use rusqlite::Connection;
use rusqlite::types::ValueRef;
use tempfile::TempDir;

use crate::catalog::Table;
use crate::engine::{Persistence, Session};
use crate::survival::{Kind, Value};

pub struct Sqlite {
    connection: Connection,
    folder: TempDir,
}

pub fn connect() -> Result<Sqlite> {
    let folder = tempfile::tempdir()?;
    let connection = Connection::open(folder.path().join("test.db"))?;
    connection.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")?;
    Ok(Sqlite { connection, folder })
}

impl Session for Sqlite {
    fn url(&self) -> String {
        format!("sqlite:{}", self.folder.path().join("test.db").display())
    }

    fn execute(&mut self, script: &str) -> Result<()> {
        let result = self.connection.execute_batch(script);
        if !self.connection.is_autocommit() {
            self.connection.execute_batch("ROLLBACK; PRAGMA legacy_alter_table = OFF")?;
        }
        Ok(result?)
    }

    fn first_column(&mut self, query: &str) -> Result<Vec<String>> {
        let mut statement = self.connection.prepare(query)?;
        let rows = statement.query_map([], |row| Ok(row.get::<_, i64>(0)?.to_string()))?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// In SQLite the kind belongs to the value and not to the column.
    fn read(&mut self, _: &Table) -> Result<Vec<(usize, Option<Value>)>> {
        // A float with no fractional part is cast to an integer, so that all of its digits are printed.
        let printed = "CASE WHEN typeof(c) = 'blob' THEN quote(c) WHEN typeof(c) = 'real' AND c = CAST(c AS INTEGER) THEN CAST(c AS INTEGER) ELSE c END";
        let mut statement =
            self.connection.prepare(&format!("SELECT id, c, CAST({printed} AS BLOB) FROM t"))?;
        let rows = statement.query_map([], |row| {
            let (kind, float) = match row.get_ref(1)? {
                ValueRef::Integer(_) => (Kind::Number, None),
                ValueRef::Real(float) => (Kind::Float64, Some(float)),
                ValueRef::Blob(_) => (Kind::Other, None),
                ValueRef::Text(_) | ValueRef::Null => (Kind::Text, None),
            };
            let printed: Option<Vec<u8>> = row.get(2)?;
            Ok((
                row.get::<_, u32>(0)? as usize,
                printed.map(|printed| Value { float, ..Value::new(kind, &printed) }),
            ))
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    fn recreate(&self, table: &Table, _: Persistence) -> String {
        format!("DROP TABLE IF EXISTS t; {};", table.sql)
    }
}
