//! The statements of a script that define nothing: commands, settings, data and maintenance.

use ddlplan_model::Name;
use ddlplan_read::{Cursor, ReadError, Result, Session, TokenKind};

use crate::hive::client::assignment;
use crate::shared::scripts::inclusion;

#[rustfmt::skip]
const NO_EFFECT: &[&str] = &[
    "(", "ABORT", "ADD", "ANALYZE", "CACHE", "CLEAR CACHE", "COMMIT", "CREATE ROLE", "DELETE", "DESC", "DESCRIBE",
    "DFS", "DROP ROLE", "DROP TEMPORARY FUNCTION", "DROP TEMPORARY MACRO", "EXIT", "EXPORT", "FROM", "INSERT",
    "KILL", "LIST", "LOAD", "LOCK", "MERGE", "MSCK", "OPTIMIZE", "QUIT", "REFRESH", "RELOAD", "REPAIR", "RESET",
    "SELECT", "START TRANSACTION", "TRUNCATE", "UNCACHE", "UNLOCK", "UPDATE", "VACUUM", "VALUES", "WITH",
];
/// Commands that include another SQL file. Skipping them would change the schema.
const INCLUSIONS: [&str; 2] = ["source", "!run"];

/// Skips the statement if it defines nothing, and returns whether it did.
pub fn skip(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    let first_word = cursor.text_at(0).split_whitespace().next().unwrap_or_default();
    if INCLUSIONS.iter().any(|command| command.eq_ignore_ascii_case(first_word)) {
        return Err(inclusion(cursor, format!("{first_word} brings in SQL from another file")));
    }
    if cursor.kind_at(0) == Some(TokenKind::ClientCommand) || cursor.is_any(&["SET", "SHOW", "EXPLAIN"]) {
        cursor.skip_rest();
        if let Some((name, value)) = assignment(cursor.written(0..cursor.mark())) {
            session.settings.variables.set(Name::new(name.trim_start_matches("hiveconf:")), value.into());
        }
    } else if cursor.is_any(NO_EFFECT) {
        cursor.skip_statement()?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Fails if the statement still contains a variable. Every variable that the file sets has already been substituted.
pub fn expect_no_variable(cursor: &Cursor<'_>) -> Result<()> {
    let mut rest = cursor.clone();
    while !rest.at_end() {
        let origin = rest.origin();
        let token = rest.advance();
        let text = if token.ends_with('$') { token.to_owned() + &following(&rest) } else { token.to_owned() };
        if let Some((_, after)) = text.split_once("${")
            && let Some((name, _)) = after.split_once('}')
        {
            let setting = if name.contains(':') { name.to_owned() } else { format!("hivevar:{name}") };
            let remedy =
                format!("write `SET {setting}=VALUE;` before it in this file, or write the value out");
            return Err(ReadError::new(origin, format!("the variable {name} is not set"), remedy));
        }
    }
    Ok(())
}

/// Returns the text of the next tokens, enough to cover a variable name.
fn following(cursor: &Cursor<'_>) -> String {
    (0..16).map(|ahead| cursor.text_at(ahead)).collect()
}
