//! A session on MySQL or MariaDB.

use anyhow::Result;
use mysql::prelude::Queryable;
use mysql::{Conn, Opts, OptsBuilder, Row};

use crate::catalog::Table;
use crate::engine::{Persistence, Session};
use crate::survival::{Kind, Value};

/// An empty `sql_mode` accepts zero dates and invalid enum values, so the plan must enable strict mode itself.
const SETTINGS: &str = "SET NAMES utf8mb4; SET sql_mode = '', time_zone = '+01:00'";

pub struct MySql {
    connection: Conn,
    name: String,
    url: String,
}

pub fn connect(server: &str, name: String) -> Result<MySql> {
    let connection = Conn::new(OptsBuilder::from_opts(Opts::from_url(server)?).prefer_socket(false))?;
    let script = format!("CREATE DATABASE {name} CHARACTER SET utf8mb4; USE {name}; {SETTINGS}");
    let mut session = MySql { connection, url: format!("{server}/{name}"), name };
    session.execute(&script)?;
    Ok(session)
}

impl Session for MySql {
    fn url(&self) -> String {
        self.url.clone()
    }

    fn execute(&mut self, script: &str) -> Result<()> {
        let run = |connection: &mut Conn| {
            let mut results = connection.query_iter(script)?;
            while let Some(result) = results.iter() {
                result.collect::<mysql::Result<Vec<_>>>()?;
            }
            Ok(())
        };
        let result = run(&mut self.connection);
        if result.is_err() {
            // A plan that fails partway has not restored `sql_mode`.
            self.connection.query_drop("SET sql_mode = ''")?;
        }
        result
    }

    fn first_column(&mut self, query: &str) -> Result<Vec<String>> {
        let value = |row: Row| row.get_opt(0).and_then(Result::ok).unwrap_or_default();
        Ok(self.connection.query_map(query, value)?)
    }

    fn read(&mut self, table: &Table) -> Result<Vec<(usize, Option<Value>)>> {
        let printed = if table.label.contains("bit(") { "c + 0" } else { "c" };
        // A float is printed with six digits only, so its exact value is read as a double.
        let exact =
            if table.label.contains("float") || table.label.contains("double") { "c + 0e0" } else { "NULL" };
        let stored = if table.kind == Kind::Text { "CAST(c AS BINARY)" } else { "NULL" };
        type Columns = (usize, Option<Vec<u8>>, Option<f64>, Option<Vec<u8>>);
        let value = |(id, printed, float, stored): Columns| {
            let value = printed.map(|printed| Value::new(table.kind, &printed));
            (id, value.map(|value| Value { float, bytes: stored.unwrap_or(value.bytes), ..value }))
        };
        Ok(self.connection.query_map(format!("SELECT id, {printed}, {exact}, {stored} FROM t"), value)?)
    }

    fn recreate(&self, table: &Table, persistence: Persistence) -> String {
        let keyword = if persistence == Persistence::Temporary { "TEMPORARY TABLE" } else { "TABLE" };
        format!("DROP TABLE IF EXISTS t; {};", table.sql.replacen("TABLE", keyword, 1))
    }

    fn literal(&self, text: &str) -> String {
        format!("'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
    }
}

impl Drop for MySql {
    fn drop(&mut self) {
        let _ = self.connection.query_drop(format!("DROP DATABASE {}", self.name));
    }
}
