//! A Castor mapping loads, and an edit to it produces a migration that keeps the rows.

use anyhow::{Result, ensure};

use super::{column, plan};
use crate::server::Server;

const FOLDER: &str = "fixtures/castor";

pub fn scripts(dialect: &str) -> Result<Vec<String>> {
    let commands = [&["create", "before.xml"][..], &["diff", "before.xml", "after.xml"]];
    commands.iter().map(|command| plan(FOLDER, &[command, &["--dialect", dialect][..]].concat())).collect()
}

pub fn check(server: &dyn Server, dialect: &str) -> Result<()> {
    let (database, scripts) = (server.create_database()?, scripts(dialect)?);
    database.run(&scripts[0])?;
    database.run(
        "INSERT INTO sailor (name, dues) VALUES ('Ann', 40);
         INSERT INTO skipper (id, licence) SELECT id, 'coastal' FROM sailor;
         INSERT INTO race (id) VALUES (7);
         INSERT INTO crew (sailor_id, race_id) SELECT id, 7 FROM sailor;
         INSERT INTO counters VALUES ('boat', 10);",
    )?;
    database.run(&scripts[1])?;
    let found = column(
        &*database,
        "SELECT full_name, dues, licence, race_id FROM sailor s JOIN skipper k ON k.id = s.id JOIN crew c ON c.sailor_id = s.id
         WHERE joined IS NULL AND NOT EXISTS (SELECT id FROM prize)",
    )?;
    ensure!(found == ["Ann|40|coastal|7"], "the rows are now {found:?}");
    Ok(())
}
