//! What a batch does when it runs.

use std::cmp::Ordering;

use ddlplan_model::{Chain, DatabaseEffect, Effects, Name, SessionValue, TransactionEffect};
use ddlplan_read::Cursor;

use super::batch;
use crate::shared::effects::{last_name, positions};

/// The statements that the server refuses within a transaction.
#[rustfmt::skip]
const NON_TRANSACTIONAL: &[&str] = &[
    "CREATE DATABASE", "ALTER DATABASE", "DROP DATABASE", "BACKUP", "RESTORE", "RECONFIGURE",
    "CREATE FULLTEXT CATALOG", "ALTER FULLTEXT CATALOG", "DROP FULLTEXT CATALOG",
    "CREATE FULLTEXT INDEX", "ALTER FULLTEXT INDEX", "DROP FULLTEXT INDEX",
];

/// Returns the combined effects of all statements in the batch, including those in conditional branches.
pub fn of(mut cursor: Cursor<'_>) -> Effects {
    let (mut effects, mut depth) = (Effects::transactional(DatabaseEffect::None), 0_i32);
    let mut rolls_back = false;
    while !cursor.at_end() {
        let start = cursor.mark();
        batch::skip_statement(&mut cursor);
        let mut statement = cursor.within(start..cursor.mark());
        cursor.eat(";");
        let is_control = statement.is_any(&["COMMIT", "ROLLBACK", "BEGIN TRAN", "BEGIN TRANSACTION"]);
        if is_control {
            depth += i32::from(statement.is("BEGIN")) - i32::from(statement.is("COMMIT"));
            rolls_back |= statement.is("ROLLBACK");
        }
        if statement.is_any(NON_TRANSACTIONAL) {
            effects.transaction = TransactionEffect::NonTransactional;
        } else if (is_control || statement.is_any(&["EXEC", "EXECUTE"]))
            && effects.transaction == TransactionEffect::Transactional
        {
            effects.transaction = TransactionEffect::MayCommit;
        }
        effects.sets.extend(temporary_table(&statement));
        if statement.is_any(&["SET", "USE"]) && !statement.text_at(1).starts_with('@') {
            statement.eat("SET");
            effects.sets.push(SessionValue::Setting(last_name(&mut statement)));
        } else if !is_control {
            effects.database = effects.database.max(database_effect(&statement));
        }
    }
    // A rollback in a batch that also does other work is assumed to be an error handler.
    let is_rollback = rolls_back && effects.database == DatabaseEffect::None;
    match depth.cmp(&0) {
        Ordering::Greater if !rolls_back => effects.transaction = TransactionEffect::Begin,
        Ordering::Less => effects.transaction = TransactionEffect::Commit(Chain::No),
        Ordering::Equal if is_rollback => effects.transaction = TransactionEffect::Rollback(Chain::No),
        _ => {}
    }
    effects
}

fn database_effect(statement: &Cursor<'_>) -> DatabaseEffect {
    if statement.is_any(&["PRINT", "SAVE"]) {
        DatabaseEffect::None
    } else if statement.is_any(&["CREATE", "ALTER", "DROP", "GRANT", "REVOKE", "DENY"])
        && !statement.contains("SWITCH")
        && !statement.contains("RESTART")
    {
        DatabaseEffect::Schema
    } else {
        DatabaseEffect::Rows
    }
}

fn temporary_table(statement: &Cursor<'_>) -> Option<SessionValue> {
    let mut name = if statement.is("SELECT") {
        positions(statement).find(|position| position.is("INTO"))?
    } else {
        statement.clone()
    };
    let is_temporary = name.eat_any(&["CREATE TABLE", "INTO"]) && name.text_at(0).starts_with('#');
    is_temporary.then(|| SessionValue::TemporaryTable(Name::new(name.text_at(0)).lowercase()))
}
