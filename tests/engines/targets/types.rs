//! The engine accepts each kind of translated type, default, key and index, and enforces the constraints.

use anyhow::{Result, ensure};

use super::{column, translated};
use crate::server::Server;

const SCHEMA: &str = include_str!("types.sql");

/// Statements that violate a constraint. Each runs separately, after `check` has inserted its rows.
const VIOLATIONS: [&str; 5] = [
    "INSERT INTO keyed (code, state) VALUES ('a', 'new');",
    "INSERT INTO keyed (code, state) VALUES ('c', 'lost');",
    "INSERT INTO keyed (code, state, parent) VALUES ('c', 'new', 'nobody');",
    "UPDATE keyed SET serial_number = 5;",
    "UPDATE defaults SET share = 101;",
];

pub fn scripts(dialect: &str) -> Result<Vec<String>> {
    Ok(vec![translated(SCHEMA, dialect, &[])?])
}

pub fn check(server: &dyn Server, dialect: &str) -> Result<()> {
    let database = server.create_database()?;
    database.run(&scripts(dialect)?.concat())?;
    // Both `keyed` rows have a null in a unique key.
    database.run(
        "INSERT INTO keyed (code, state) VALUES ('a', 'new');
         INSERT INTO keyed (code, state, parent) VALUES ('b', 'new', 'a');
         INSERT INTO defaults (n) VALUES (4);",
    )?;
    let found = column(
        &*database,
        "SELECT doubled, negative, quoted, share, d FROM defaults WHERE yes AND NOT nay AND today IS NOT NULL",
    )?;
    ensure!(found == ["8|-1|it's|50|2020-01-31"], "the defaults give {found:?}");
    database.run(
        "INSERT INTO stamped VALUES (1, 'a', '2001-01-01 00:00:00', NULL); UPDATE stamped SET note = 'b';",
    )?;
    let moved =
        database.count("SELECT id FROM stamped WHERE one > '2020-01-01 00:00:00' AND two IS NOT NULL;")?;
    ensure!(moved == 1, "two columns of one table are not both set on update");
    for breach in VIOLATIONS {
        let script = if dialect == "sqlite" {
            format!("PRAGMA foreign_keys = ON; {breach}")
        } else {
            breach.to_owned()
        };
        ensure!(database.run(&script).is_err(), "this is not refused: {breach}");
    }
    Ok(())
}
