//! What each statement of MySQL and MariaDB does when it runs.

use ddlplan_model::{DatabaseEffect, Effects, Name, SessionValue, TransactionEffect};
use ddlplan_read::Cursor;

use crate::shared::effects::{
    end_of_transaction, evaluation, last_name, list_items, note_last_insert, positions, reuses_column_name,
    temporary_table,
};

const MAINTENANCE: &[&str] =
    &["ANALYZE TABLE", "ANALYZE LOCAL", "ANALYZE NO_WRITE_TO_BINLOG", "CHECK", "OPTIMIZE", "REPAIR", "FLUSH"];
const DEFINITIONS: &[&str] =
    &["CREATE", "ALTER", "DROP", "RENAME", "GRANT", "REVOKE", "INSTALL", "UNINSTALL"];

/// The actions of `ALTER TABLE` that move or remove rows and leave the definition as it is.
const ROW_ACTIONS: &[&str] = &["TRUNCATE PARTITION", "EXCHANGE PARTITION", "DISCARD", "IMPORT"];

pub fn of(mut statement: Cursor<'_>) -> Effects {
    if statement.is("SET STATEMENT") && statement.contains("FOR") {
        while !statement.at_end() && !statement.eat("FOR") {
            statement.skip_group();
        }
    }
    let mut effects = transaction_control(statement.clone())
        .or_else(|| session_command(statement.clone()))
        .or_else(|| definition(statement.clone()))
        .unwrap_or_else(|| execution(statement.clone()));
    // In DDL, an `@` is an account's host or a variable in a routine or trigger body, not a variable of this session.
    if effects.database != DatabaseEffect::Schema {
        note_variables(&mut effects, &statement);
        note_last_insert(&mut effects, &statement, &["last_insert_id", "lastval", "row_count", "found_rows"]);
    }
    effects
}

fn transaction_control(mut cursor: Cursor<'_>) -> Option<Effects> {
    let effect = if cursor.is_any(&["START TRANSACTION", "BEGIN WORK"])
        || (cursor.is("BEGIN") && cursor.kind_at(1).is_none())
    {
        TransactionEffect::Begin
    } else if cursor.is("XA") {
        TransactionEffect::TwoPhase
    } else if cursor.is("SET TRANSACTION") {
        TransactionEffect::Configure
    } else if cursor.is_any(&["SAVEPOINT", "RELEASE"]) {
        TransactionEffect::Transactional
    } else if cursor.eat_any(&["LOCK TABLES", "LOCK TABLE"]) {
        let start = cursor.mark();
        cursor.skip_rest();
        TransactionEffect::LockTables(cursor.since(start).text.into_owned())
    } else if cursor.is_any(&["UNLOCK TABLES", "UNLOCK TABLE"]) {
        TransactionEffect::UnlockTables
    } else {
        return end_of_transaction(&cursor);
    };
    Some(Effects::transaction_control(effect))
}

fn session_command(mut cursor: Cursor<'_>) -> Option<Effects> {
    let effects = Effects::transactional(DatabaseEffect::None);
    Some(if cursor.is_any(&["SET PASSWORD", "SET DEFAULT ROLE"]) {
        Effects::new(DatabaseEffect::Schema, TransactionEffect::ImplicitCommit)
    } else if cursor.eat("SET") {
        list_items(&cursor).into_iter().fold(effects, assignment)
    } else if cursor.is("USE") {
        effects.setting(SessionValue::Setting("database".into()))
    } else if cursor.eat("PREPARE") {
        effects.setting(SessionValue::PreparedStatement(last_name(&mut cursor)))
    } else if cursor.eat_any(&["DEALLOCATE PREPARE", "DROP PREPARE"]) {
        let statement = SessionValue::PreparedStatement(last_name(&mut cursor));
        effects.reading(statement.clone()).setting(statement)
    } else if cursor.is("SHOW") {
        effects
    } else {
        return None;
    })
}

/// Adds one of the assignments of a `SET` to `effects`.
fn assignment(mut effects: Effects, mut cursor: Cursor<'_>) -> Effects {
    effects.database = effects.database.max(evaluation(&cursor));
    if cursor.eat("@") {
        effects.setting(SessionValue::Variable(variable_name(&mut cursor)))
    } else if cursor.is_any(&["GLOBAL", "PERSIST", "PERSIST_ONLY", "@@ GLOBAL", "@@ PERSIST"]) {
        Effects { database: effects.database.max(DatabaseEffect::Maintenance), ..effects }
    } else {
        cursor.eat_any(&["SESSION", "LOCAL", "@@"]);
        let name = last_name(&mut cursor);
        if name == "autocommit" {
            cursor.eat_any(&["=", ":="]);
            let value = cursor.setting_value().unwrap_or_default().to_ascii_lowercase();
            let is_off = matches!(value.as_str(), "0" | "off" | "false");
            effects.transaction =
                if is_off { TransactionEffect::AutocommitOff } else { TransactionEffect::AutocommitOn };
        }
        effects.setting(SessionValue::Setting(name))
    }
}

fn definition(mut cursor: Cursor<'_>) -> Option<Effects> {
    let changes_rows = if cursor.eat_any(&["CREATE TEMPORARY TABLE", "CREATE OR REPLACE TEMPORARY TABLE"]) {
        return Some(temporary_table(&mut cursor));
    } else if cursor.eat("DROP TEMPORARY TABLE") {
        cursor.eat("IF EXISTS");
        let name = last_name(&mut cursor);
        return Some(
            Effects::transactional(DatabaseEffect::Read).setting(SessionValue::TemporaryTable(name)),
        );
    } else if cursor.is_any(MAINTENANCE) {
        return Some(Effects::new(DatabaseEffect::Maintenance, TransactionEffect::ImplicitCommit));
    } else if cursor.eat_any(&["ALTER TABLE", "ALTER ONLINE TABLE", "ALTER IGNORE TABLE"]) {
        cursor.eat("IF EXISTS");
        last_name(&mut cursor);
        cursor.is_any(ROW_ACTIONS) || reuses_column_name(&cursor)
    } else if cursor.eat_any(&["RENAME TABLE", "RENAME TABLES"]) {
        reuses_table_name(&cursor)
    } else if cursor.is_any(&["DROP TABLE", "DROP TABLES"]) {
        // Some servers keep the first drops when a later one fails.
        list_items(&cursor).len() > 1
    } else if cursor.is("CREATE TABLE") {
        cursor.contains("SELECT")
    } else if cursor.is("ALTER SEQUENCE") {
        cursor.contains("RESTART")
    } else if cursor.is_any(&["TRUNCATE", "CREATE OR REPLACE TABLE", "CREATE OR REPLACE SEQUENCE"]) {
        true
    } else if cursor.is_any(DEFINITIONS) {
        false
    } else {
        return None;
    };
    let database = if changes_rows { DatabaseEffect::Rows } else { DatabaseEffect::Schema };
    Some(Effects::new(database, TransactionEffect::ImplicitCommit))
}

/// Returns whether a `RENAME TABLE` reuses a name that it frees, as a swap does.
fn reuses_table_name(renames: &Cursor<'_>) -> bool {
    let names = |mut rename: Cursor<'_>| {
        rename.eat("IF EXISTS");
        let old = last_name(&mut rename);
        while !rename.at_end() && !rename.eat("TO") {
            rename.advance();
        }
        (old, last_name(&mut rename))
    };
    let (freed, taken): (Vec<_>, Vec<_>) = list_items(renames).into_iter().map(names).unzip();
    freed.len() > 1 && freed.iter().any(|name| taken.contains(name))
}

/// Returns the effects of a query, a data change, or a statement that runs code.
fn execution(mut cursor: Cursor<'_>) -> Effects {
    if cursor.is_any(&["SELECT", "WITH", "DO", "("]) {
        let writes_file = cursor.contains("INTO OUTFILE") || cursor.contains("INTO DUMPFILE");
        Effects::transactional(if writes_file { DatabaseEffect::Rows } else { evaluation(&cursor) })
    } else if cursor.is_any(&["INSERT", "REPLACE", "UPDATE", "DELETE", "LOAD DATA", "LOAD XML"]) {
        Effects::transactional(DatabaseEffect::Rows)
    } else if !cursor.is("EXECUTE IMMEDIATE") && cursor.eat("EXECUTE") {
        Effects::unknown().reading(SessionValue::PreparedStatement(last_name(&mut cursor)))
    } else {
        Effects::unknown()
    }
}

/// Records the user variables that the statement reads, and those that it assigns without `SET`.
fn note_variables(effects: &mut Effects, statement: &Cursor<'_>) {
    let mut targets: Vec<_> = positions(statement).filter(|position| position.is("INTO @")).collect();
    let mut assigned = Vec::new();
    while let Some(mut target) = targets.pop() {
        target.advance();
        assigned.push(target.mark());
        target.advance();
        variable_name(&mut target);
        targets.extend(target.is(", @").then_some(target));
    }
    let mut list = statement.clone();
    if list.eat("SET") {
        assigned.extend(list_items(&list).iter().map(Cursor::mark));
    }
    for mut position in positions(statement).filter(|position| position.is("@")) {
        let is_target = assigned.contains(&position.mark());
        position.advance();
        let variable = SessionValue::Variable(variable_name(&mut position));
        let is_assigned = is_target || position.is(":=");
        // A procedure's argument may be input or output.
        if (is_assigned || statement.is("CALL")) && !effects.sets.contains(&variable) {
            effects.sets.push(variable.clone());
        }
        effects.reads.extend((!is_assigned).then_some(variable));
    }
}

fn variable_name(cursor: &mut Cursor<'_>) -> Name {
    Name::new(cursor.setting_value().unwrap_or_default()).lowercase()
}
