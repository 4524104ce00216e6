//! The statements of a script that define nothing: shell commands, pragmas, data and maintenance.

use ddlplan_model::Name;
use ddlplan_read::{Cursor, Result, Session, TokenKind};

use super::virtual_table;
use crate::shared::scripts::inclusion;

const NO_EFFECT: &[&str] = &[
    "ANALYZE",
    "ATTACH",
    "BEGIN",
    "COMMIT",
    "DELETE",
    "DETACH",
    "END",
    "INSERT",
    "REINDEX",
    "RELEASE",
    "REPLACE",
    "SAVEPOINT",
    "SELECT",
    "UPDATE",
    "VACUUM",
    "VALUES",
    "WITH",
];
/// The shell commands that load SQL or another database. Skipping them would change the schema, so they are errors.
const CONTROL_COMMANDS: [&str; 5] = [".read", ".open", ".restore", ".import", ".clone"];
const CATALOGS: [&str; 2] = ["sqlite_master", "sqlite_schema"];

/// Reads a statement that defines nothing. Returns false for `ROLLBACK`, which the shared grammar reports.
pub fn statement(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    if cursor.kind_at(0) == Some(TokenKind::ClientCommand) {
        if let Some(command) =
            cursor.text_at(0).split_whitespace().next().filter(|word| CONTROL_COMMANDS.contains(word))
        {
            return Err(inclusion(cursor, format!("the shell command {command} is not supported")));
        }
    } else if cursor.eat("PRAGMA") {
        pragma(session, cursor)?;
    } else if writes_catalog(cursor) {
        virtual_table::insert_into_catalog(session, cursor)?;
        cursor.skip_rest();
    } else if cursor.is("EXPLAIN") {
        cursor.skip_rest();
    } else if cursor.is("ROLLBACK") {
        return Ok(false);
    } else if !cursor.is_any(NO_EFFECT) {
        return Err(cursor.expected("a statement"));
    }
    cursor.skip_statement()?;
    Ok(true)
}

fn writes_catalog(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat_any(&["INSERT INTO", "UPDATE", "DELETE FROM"]) && ahead.is_any(&CATALOGS)
}

fn pragma(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let name = cursor.written_label()?.name.lowercase();
    if cursor.eat_any(&["=", "("]) {
        let is_on =
            matches!(cursor.setting_value()?.to_ascii_lowercase().as_str(), "1" | "on" | "true" | "yes");
        session.settings.variables.remove(&name);
        if is_on {
            session.settings.variables.set(name, Name::default());
        }
    }
    Ok(())
}

pub fn is_on(session: &Session<'_>, pragma: &str) -> bool {
    session.settings.variables.get(pragma).is_some()
}
