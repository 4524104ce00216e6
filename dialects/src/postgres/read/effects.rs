//! What each of PostgreSQL's statements does when it runs.

use ddlplan_model::{DatabaseEffect, Effects, Name, SessionValue, TransactionEffect};
use ddlplan_read::{Cursor, Statement};

use crate::shared::effects::{
    end_of_transaction, evaluation, last_name, list_items, note_last_insert, positions, reuses_column_name,
    temporary_table,
};

const TWO_PHASE: &[&str] = &["PREPARE TRANSACTION", "COMMIT PREPARED", "ROLLBACK PREPARED"];

/// The DDL statements that cannot run inside a transaction block.
#[rustfmt::skip]
const NON_TRANSACTIONAL: &[&str] = &[
    "DROP INDEX CONCURRENTLY", "ALTER SYSTEM", "CREATE DATABASE", "DROP DATABASE", "CREATE TABLESPACE", "DROP TABLESPACE",
    "CREATE SUBSCRIPTION", "ALTER SUBSCRIPTION", "DROP SUBSCRIPTION",
];

/// The tokens that can precede a statement in PL/pgSQL.
const BEFORE_STATEMENT: &[&str] = &[";", "BEGIN", "THEN", "ELSE", "LOOP"];

pub fn of(statement: Cursor<'_>) -> Effects {
    let mut effects = transaction_control(&statement)
        .or_else(|| session_command(statement.clone()))
        .or_else(|| maintenance(statement.clone()))
        .or_else(|| definition(statement.clone()))
        .unwrap_or_else(|| execution(statement.clone()));
    note_last_insert(&mut effects, &statement, &["lastval", "currval"]);
    effects
}

fn transaction_control(statement: &Cursor<'_>) -> Option<Effects> {
    let effect = if statement.is_any(TWO_PHASE) {
        TransactionEffect::TwoPhase
    } else if statement.is_any(&["BEGIN", "START TRANSACTION"]) {
        TransactionEffect::Begin
    } else if statement.is("SET TRANSACTION") {
        TransactionEffect::Configure
    } else if statement.is_any(&["SAVEPOINT", "RELEASE", "LOCK", "SET LOCAL", "SET CONSTRAINTS"]) {
        TransactionEffect::Transactional
    } else {
        return end_of_transaction(statement);
    };
    Some(Effects::transaction_control(effect))
}

fn session_command(mut cursor: Cursor<'_>) -> Option<Effects> {
    let effects = Effects::transactional(DatabaseEffect::None);
    Some(if cursor.eat_any(&["SET", "RESET", "LOAD"]) {
        effects.setting(setting_name(&mut cursor))
    } else if cursor.eat("DISCARD") {
        let transaction = if cursor.is("ALL") {
            TransactionEffect::NonTransactional
        } else {
            TransactionEffect::Transactional
        };
        Effects::new(DatabaseEffect::None, transaction).setting(setting_name(&mut cursor))
    } else if cursor.eat("PREPARE") {
        effects.setting(SessionValue::PreparedStatement(last_name(&mut cursor)))
    } else if cursor.eat_any(&["DEALLOCATE PREPARE", "DEALLOCATE"]) {
        let statement = SessionValue::PreparedStatement(last_name(&mut cursor));
        effects.reading(statement.clone()).setting(statement)
    } else if cursor.is_any(&["SHOW", "LISTEN", "UNLISTEN"]) {
        effects
    } else {
        return None;
    })
}

fn setting_name(cursor: &mut Cursor<'_>) -> SessionValue {
    cursor.eat("SESSION");
    let alias = cursor.choose(&[("SCHEMA", "search_path"), ("TIME ZONE", "timezone")]);
    let name = alias.map_or_else(|| cursor.path().unwrap_or_default().join("."), str::to_owned);
    SessionValue::Setting(Name::new(name).lowercase())
}

fn maintenance(mut cursor: Cursor<'_>) -> Option<Effects> {
    let is_transactional = if cursor.eat("REINDEX") {
        // `CONCURRENTLY` cannot be an unquoted name, so any occurrence is the keyword.
        let is_concurrent = cursor.contains("CONCURRENTLY");
        if cursor.is("(") {
            cursor.skip_group();
        }
        !is_concurrent && cursor.is_any(&["INDEX", "TABLE"])
    } else if cursor.eat("CLUSTER") {
        cursor.eat("VERBOSE");
        !cursor.at_end()
    } else if cursor.is("VACUUM") {
        false
    } else if cursor.is_any(&["ANALYZE", "ANALYSE", "CHECKPOINT", "REFRESH MATERIALIZED VIEW"]) {
        true
    } else {
        return None;
    };
    let transaction =
        if is_transactional { TransactionEffect::Transactional } else { TransactionEffect::NonTransactional };
    Some(Effects::new(DatabaseEffect::Maintenance, transaction))
}

fn definition(mut cursor: Cursor<'_>) -> Option<Effects> {
    let non_transactional = |database| Effects::new(database, TransactionEffect::NonTransactional);
    Some(if cursor.is_any(&["CREATE INDEX CONCURRENTLY", "CREATE UNIQUE INDEX CONCURRENTLY"]) {
        non_transactional(DatabaseEffect::IndexBuild)
    } else if cursor.is_any(NON_TRANSACTIONAL)
        || (cursor.is("ALTER DATABASE") && cursor.contains("SET TABLESPACE"))
    {
        non_transactional(DatabaseEffect::Schema)
    } else if cursor.eat_any(&["ALTER TABLE", "ALTER FOREIGN TABLE"]) {
        cursor.eat("IF EXISTS");
        cursor.eat("ONLY");
        last_name(&mut cursor);
        cursor.eat("*");
        if cursor.is("DETACH PARTITION") && cursor.contains("CONCURRENTLY") {
            return Some(non_transactional(DatabaseEffect::Schema));
        }
        let converts = |action: &Cursor<'_>| {
            action.is("ALTER") && (action.contains("USING") || action.contains("RESTART"))
        };
        let changes_rows = reuses_column_name(&cursor) || list_items(&cursor).iter().any(converts);
        Effects::transactional(if changes_rows { DatabaseEffect::Rows } else { DatabaseEffect::Schema })
    } else if cursor.is("ALTER SEQUENCE") && cursor.contains("RESTART") {
        Effects::transactional(DatabaseEffect::Rows)
    } else if cursor.eat_any(&["CREATE GLOBAL", "CREATE LOCAL", "CREATE"]) {
        if cursor.eat_any(&["TEMP TABLE", "TEMPORARY TABLE", "TEMP VIEW", "TEMPORARY VIEW"]) {
            return Some(temporary_table(&mut cursor));
        }
        Effects::transactional(DatabaseEffect::Schema)
    } else if cursor.is_any(&[
        "ALTER",
        "DROP",
        "COMMENT",
        "GRANT",
        "REVOKE",
        "SECURITY LABEL",
        "REASSIGN",
        "IMPORT",
    ]) {
        Effects::transactional(DatabaseEffect::Schema)
    } else {
        return None;
    })
}

/// Returns the effects of a query, a DML statement, or a statement that runs code.
fn execution(mut cursor: Cursor<'_>) -> Effects {
    if cursor.eat("DO") {
        return match positions(&cursor).find_map(|position| position.body_as_statement()) {
            Some(body) => code_block(&cursor, &body),
            None => Effects::unknown(),
        };
    }
    let mut effects = if cursor.is_any(&["SELECT", "WITH", "VALUES", "TABLE", "("]) {
        query(&cursor)
    } else if cursor.eat("EXECUTE") {
        Effects::transactional(DatabaseEffect::Rows)
            .reading(SessionValue::PreparedStatement(last_name(&mut cursor)))
    } else if cursor.is_any(&["INSERT", "UPDATE", "DELETE", "MERGE", "TRUNCATE", "COPY", "EXPLAIN", "NOTIFY"])
    {
        Effects::transactional(DatabaseEffect::Rows)
    } else {
        Effects::unknown()
    };
    effects.sets.extend(positions(&cursor).filter_map(set_config));
    effects
}

fn query(cursor: &Cursor<'_>) -> Effects {
    let effect = evaluation(cursor);
    let Some(mut target) = positions(cursor).find(|position| position.is("INTO")) else {
        return Effects::transactional(effect);
    };
    if !target.eat_any(&["INTO TEMP", "INTO TEMPORARY"]) {
        return Effects::transactional(DatabaseEffect::Rows);
    }
    target.eat("TABLE");
    Effects::transactional(effect.max(DatabaseEffect::Read))
        .setting(SessionValue::TemporaryTable(last_name(&mut target)))
}

fn code_block(outer: &Cursor<'_>, body: &Statement<'_>) -> Effects {
    let mut effects = Effects::transactional(DatabaseEffect::Rows);
    for mut position in positions(&outer.over(body)) {
        effects.sets.extend(set_config(position.clone()));
        if !position.eat_any(BEFORE_STATEMENT) {
            continue;
        }
        if position.is_any(&["COMMIT ;", "ROLLBACK ;", "COMMIT AND", "ROLLBACK AND"]) {
            effects.transaction = TransactionEffect::NonTransactional;
        } else if position.is("CALL") && effects.transaction == TransactionEffect::Transactional {
            effects.transaction = TransactionEffect::MayCommit;
        } else if position.eat("SET") && !position.is_any(&["LOCAL", "CONSTRAINTS", "TRANSACTION"]) {
            effects.sets.push(setting_name(&mut position));
        }
    }
    effects
}

/// If the cursor is at a call of `set_config` that lasts for the session, returns the setting that it changes.
fn set_config(mut call: Cursor<'_>) -> Option<SessionValue> {
    if !call.eat("set_config (") {
        return None;
    }
    let name = call.clone().string().unwrap_or_else(|_| "that set_config names".to_owned());
    for _ in 0..2 {
        call.expression(&[]).ok()?;
        call.eat(",");
    }
    (!call.is("true )")).then(|| SessionValue::Setting(Name::new(name).lowercase()))
}
