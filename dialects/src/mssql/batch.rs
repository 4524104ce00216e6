//! Finds where each statement of a batch ends. The `;` is optional, so this looks for the next statement's first
//! keyword.

use ddlplan_read::Cursor;

#[rustfmt::skip]
const DEFINITIONS: &[&str] = &["CREATE", "ALTER", "DROP", "GRANT", "REVOKE", "DENY"];
#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "DECLARE", "IF", "ELSE", "WHILE", "BEGIN", "END", "COMMIT", "ROLLBACK", "SAVE", "PRINT", "USE", "TRUNCATE", "RAISERROR", "THROW",
    "DBCC", "RETURN", "ENABLE TRIGGER", "DISABLE TRIGGER", "EXEC", "EXECUTE",
];
/// The keywords of statements that can also appear inside another statement.
const QUERIES: &[&str] = &["SELECT", "INSERT", "UPDATE", "DELETE", "MERGE", "SET"];
const MODULES: &[&str] = &["TRIGGER", "PROCEDURE", "PROC", "FUNCTION"];

pub fn starts_statement(cursor: &Cursor<'_>) -> bool {
    [DEFINITIONS, COMMANDS, QUERIES].iter().any(|words| cursor.is_any(words))
}

/// Returns whether the next statement creates or alters a module of one of `kinds`.
fn defines(cursor: &Cursor<'_>, kinds: &[&str]) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat_any(&["CREATE OR ALTER", "CREATE", "ALTER"]) && ahead.is_any(kinds)
}

/// Advances to the end of the current statement, stopping before its `;`.
pub fn skip_statement(cursor: &mut Cursor<'_>) {
    if defines(cursor, MODULES) {
        return skip_module(cursor);
    }
    let has_queries = defines(cursor, &["VIEW"])
        || cursor.is_any(&["SELECT", "INSERT", "UPDATE", "DELETE", "MERGE", "WITH", "DECLARE"]);
    if cursor.is_any(&["GRANT", "REVOKE", "DENY"]) {
        while !cursor.at_end() && !cursor.is_any(&["TO", "FROM", ";"]) {
            cursor.skip_group();
        }
    } else if cursor.eat_any(&["ALTER TABLE", "ALTER INDEX", "ALTER DATABASE", "ALTER ROLE"]) {
        // The word after the name is the action, even if it could also start a statement.
        let _ = cursor.path().and_then(|_| cursor.after("ON", Cursor::path));
    } else if cursor.eat("DROP") {
        cursor.advance();
        cursor.eat("IF EXISTS");
    } else {
        cursor.eat("CREATE OR");
    }
    cursor.skip_group();
    loop {
        while cursor.eat_any(&[
            "ON DELETE",
            "ON UPDATE",
            "SET NULL",
            "SET DEFAULT",
            "WITH GRANT",
            "WITH ROLLBACK",
            "COLUMN IF",
            "CONSTRAINT IF",
            "DROP SPARSE",
            "DROP MASKED",
        ]) {}
        if cursor.at_end()
            || cursor.is(";")
            || (starts_statement(cursor) && !(has_queries && cursor.is_any(QUERIES)))
        {
            return;
        }
        if cursor.eat(".") {
            cursor.advance();
        } else {
            cursor.skip_group()
        }
    }
}

/// Skips a trigger, procedure or function, which extends to the end of its batch. Scripts for a runner that splits
/// statements itself have no `GO`. In those, the module ends at the next definition outside its blocks.
fn skip_module(cursor: &mut Cursor<'_>) {
    let mut end = cursor.clone();
    end.skip_rest();
    let after = cursor.file_text().get(end.origin().offset..).unwrap_or_default();
    let is_whole_batch = after.lines().any(|line| line.trim().eq_ignore_ascii_case("GO"));
    let mut depth = 0_usize;
    cursor.eat("CREATE OR");
    cursor.advance();
    while !cursor.at_end() {
        let mut next = cursor.clone();
        next.eat(";");
        let is_temporary = next.text_at(2).starts_with('#');
        let is_definition = !is_whole_batch
            && next.starts_line()
            && next.is_any(&["CREATE", "ALTER", "GRANT"])
            && !is_temporary;
        if depth == 0 && (is_definition || defines(&next, MODULES) || defines(&next, &["VIEW"])) {
            return;
        }
        if cursor.is("BEGIN") && !cursor.is_any(&["BEGIN TRAN", "BEGIN TRANSACTION", "BEGIN DISTRIBUTED"]) {
            depth += 1;
        } else if cursor.is("END") {
            depth = depth.saturating_sub(1);
        }
        cursor.skip_group();
    }
}

/// Returns whether the next statement is a `SELECT INTO` that creates a permanent table.
pub fn creates_table(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    while !ahead.at_end() && !ahead.is_any(&["INTO", "FROM"]) {
        ahead.skip_group();
    }
    ahead.eat("INTO") && !ahead.text_at(0).starts_with(['#', '@'])
}
