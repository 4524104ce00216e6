//! Helpers that all dialects share for working out a statement's effects.

use ddlplan_model::{Chain, DatabaseEffect, Effects, Name, SessionValue, TransactionEffect};
use ddlplan_read::{Cursor, TokenKind};

/// Keywords and types that a `(` can follow, and built-in functions whose result depends only on their arguments and
/// on the session's settings. A call of anything else may change rows.
#[rustfmt::skip]
const STABLE_CALLS: &[&str] = &[
    "all", "and", "any", "array", "as", "between", "by", "case", "distinct", "do", "else", "except", "exists", "filter",
    "from", "having", "in", "intersect", "join", "like", "not", "on", "or", "over", "select", "then", "union", "using",
    "values", "when", "where",
    "char", "decimal", "numeric", "varchar",
    "abs", "avg", "cast", "coalesce", "concat", "concat_ws", "convert", "count", "current_database", "current_schema",
    "current_setting", "database", "find_in_set", "format", "greatest", "group_concat", "if", "ifnull", "isnull", "least",
    "length", "locate", "lower", "max", "min", "nullif", "quote", "quote_ident", "quote_literal", "replace", "schema",
    "set_config", "string_agg", "substring", "sum", "trim", "upper", "version",
];

/// Built-in functions that change no rows, but may return a different result on each call.
#[rustfmt::skip]
const VOLATILE_CALLS: &[&str] = &[
    "changes", "curdate", "currval", "found_rows", "gen_random_uuid", "last_insert_id", "last_insert_rowid", "lastval",
    "now", "pg_sleep", "rand", "random", "row_count", "sleep", "to_regclass", "unix_timestamp", "utc_timestamp", "uuid",
];

/// Returns a cursor at each remaining token of the statement.
pub fn positions<'a>(cursor: &Cursor<'a>) -> impl Iterator<Item = Cursor<'a>> + use<'a> {
    let next = |current: &Cursor<'a>| {
        let mut next = current.clone();
        next.advance();
        Some(next)
    };
    std::iter::successors(Some(cursor.clone()), next).take_while(|position| !position.at_end())
}

/// Splits the rest of the statement at top-level commas, and returns a cursor over each item.
pub fn list_items<'a>(cursor: &Cursor<'a>) -> Vec<Cursor<'a>> {
    let (mut ahead, mut items) = (cursor.clone(), Vec::new());
    while !ahead.at_end() {
        let start = ahead.mark();
        while !ahead.at_end() && !ahead.is(",") {
            ahead.skip_group();
        }
        items.push(cursor.within(start..ahead.mark()));
        ahead.advance();
    }
    items
}

/// Parses a qualified name, and returns its last part in lower case.
pub fn last_name(cursor: &mut Cursor<'_>) -> Name {
    cursor.path().ok().and_then(|mut parts| parts.pop()).unwrap_or_default().lowercase()
}

/// Returns the effect of evaluating the rest of the statement as a query or an expression.
pub fn evaluation(cursor: &Cursor<'_>) -> DatabaseEffect {
    let effect = |position: Cursor<'_>| {
        let is_call = position.text_at(1) == "("
            && matches!(position.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName));
        if is_call && position.is_any(STABLE_CALLS) && !position.is("FROM") {
            DatabaseEffect::None
        } else if position.is_any(&["FROM", "CURRENT_TIMESTAMP", "CURRENT_DATE"])
            || (is_call && position.is_any(VOLATILE_CALLS))
        {
            DatabaseEffect::Read
        } else if is_call || position.is_any(&["INSERT", "UPDATE", "DELETE", "MERGE", "NEXT VALUE"]) {
            DatabaseEffect::Rows
        } else {
            DatabaseEffect::None
        }
    };
    positions(cursor).map(effect).max().unwrap_or(DatabaseEffect::None)
}

/// Records that an insert sets the last inserted key, and that a call of one of `functions` reads it.
pub fn note_last_insert(effects: &mut Effects, statement: &Cursor<'_>, functions: &[&str]) {
    if positions(statement).any(|position| position.text_at(1) == "(" && position.is_any(functions)) {
        effects.reads.push(SessionValue::LastInsertId);
    }
    let inserts = |position: Cursor<'_>| position.is_any(&["INSERT", "REPLACE INTO", "nextval ("]);
    if effects.database == DatabaseEffect::Rows && positions(statement).any(inserts) {
        effects.sets.push(SessionValue::LastInsertId);
    }
}

/// Returns the effects of `COMMIT` or `ROLLBACK`, or of their synonyms `END` and `ABORT`.
pub fn end_of_transaction(statement: &Cursor<'_>) -> Option<Effects> {
    let chain = if statement.contains("AND CHAIN") { Chain::Yes } else { Chain::No };
    let effect = match statement.clone().choose(&[
        ("COMMIT", TransactionEffect::Commit(chain)),
        ("END", TransactionEffect::Commit(chain)),
        ("ROLLBACK", TransactionEffect::Rollback(chain)),
        ("ABORT", TransactionEffect::Rollback(chain)),
    ])? {
        // A rollback to a savepoint leaves the transaction open.
        TransactionEffect::Rollback(_) if statement.contains("TO") => TransactionEffect::Transactional,
        effect => effect,
    };
    Some(Effects::transaction_control(effect))
}

/// Returns the effects of creating a temporary table. `cursor` must be after the word `TABLE`.
pub fn temporary_table(cursor: &mut Cursor<'_>) -> Effects {
    cursor.eat("IF NOT EXISTS");
    let name = last_name(cursor);
    while !cursor.at_end() && !cursor.is_any(&["AS", "SELECT"]) {
        cursor.skip_group();
    }
    // It counts as a read even if it starts empty, since later statements may fill it.
    Effects::transactional(evaluation(cursor).max(DatabaseEffect::Read))
        .setting(SessionValue::TemporaryTable(name))
}

/// Returns whether an `ALTER TABLE` frees a column name and reuses it. Such a statement succeeds if it is run again,
/// but then drops or swaps different data.
pub fn reuses_column_name(actions: &Cursor<'_>) -> bool {
    let (mut freed, mut taken) = (Vec::new(), Vec::new());
    let name = |action: &mut Cursor<'_>| {
        action.eat("COLUMN");
        action.eat_any(&["IF NOT EXISTS", "IF EXISTS"]);
        let is_column =
            !action.is_any(&["CONSTRAINT", "INDEX", "KEY", "PRIMARY", "FOREIGN", "UNIQUE", "CHECK"]);
        action.eat("(");
        is_column.then(|| last_name(action))
    };
    for mut action in list_items(actions) {
        if action.eat("DROP") {
            freed.extend(name(&mut action));
        } else if action.eat("ADD") {
            taken.extend(name(&mut action));
        } else if action.eat_any(&["CHANGE", "RENAME COLUMN"]) {
            let old = name(&mut action);
            action.eat("TO");
            let new = name(&mut action);
            if old != new {
                freed.extend(old);
                taken.extend(new);
            }
        }
    }
    freed.iter().any(|name| taken.contains(name))
}

#[cfg(test)]
mod tests;
