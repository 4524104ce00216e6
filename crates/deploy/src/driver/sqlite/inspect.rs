//! SQLite keeps the statement that made each object, so an inspection only has to list them.

use rusqlite::{Connection, Result};

use crate::driver::{Inspection, history};

pub fn inspect(database: &Connection) -> Result<Inspection> {
    let mut objects = database.prepare(include_str!("objects.sql"))?;
    let statements = objects.query_map([history::TABLE], |row| {
        Ok(terminated(&String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?)))
    })?;
    Ok(Inspection { sql: statements.collect::<Result<_>>()?, ..Inspection::default() })
}

/// Ends a statement with `;`. The stored text may end in a comment, which would swallow a `;` on the same line.
fn terminated(statement: &str) -> String {
    let may_end_in_comment = statement.lines().next_back().is_some_and(|line| line.contains("--"));
    format!("{statement}{};\n\n", if may_end_in_comment { "\n" } else { "" })
}
