//! Blocks and conditions around the statements of a batch.

use ddlplan_read::{Cursor, Guard, Result, Session};

use super::batch::{skip_statement, starts_statement};

/// The nesting limit. It is more than any real script needs, and low enough not to overflow the stack.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Branch {
    Taken(Guard),
    /// The branch is a `CATCH` block, which runs only after an error.
    NotTaken,
    /// The condition can only be evaluated on the server.
    Unknown,
}

pub fn is_next(cursor: &Cursor<'_>) -> bool {
    cursor.is_any(&["IF", "WHILE", "BEGIN", ";"]) && !cursor.is_any(&["BEGIN TRAN", "BEGIN TRANSACTION"])
}

/// Queues the next statement, or every statement of the next block, to be applied after the current batch.
pub fn queue(session: &mut Session<'_>, cursor: &mut Cursor<'_>, branch: Branch, depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(
            cursor.error(format!("this is nested more than {MAX_DEPTH} levels deep"), "simplify the script")
        );
    }
    let start = cursor.clone();
    if !is_next(cursor) {
        skip_statement(cursor);
        match branch {
            Branch::Taken(guard) if guard == Guard::None || !start.is("ROLLBACK") => {
                session.run_next(cursor.statement_since(start.mark()), guard)
            }
            Branch::Unknown if changes_schema(&start) => {
                return Err(start.error(
                    "whether this runs depends on more than what exists",
                    "remove the condition, or test with EXISTS or OBJECT_ID",
                ));
            }
            _ => {}
        }
    } else if cursor.eat_any(&["IF", "WHILE"]) {
        let [then, otherwise] = branches(cursor).map(|inner| match branch {
            Branch::Taken(_) if start.is("WHILE") => Branch::Unknown,
            Branch::Taken(_) => inner,
            outer => outer,
        });
        queue(session, cursor, then, depth + 1)?;
        cursor.after("ELSE", |cursor| queue(session, cursor, otherwise, depth + 1))?;
    } else if cursor.eat("BEGIN") {
        let branch = if cursor.eat("CATCH") { Branch::NotTaken } else { branch };
        cursor.eat("TRY");
        while !cursor.eat_any(&["END TRY", "END CATCH", "END"]) {
            if cursor.at_end() {
                return Err(start.error(
                    "this `BEGIN` is never closed",
                    "add its END, or check whether the file was cut off",
                ));
            }
            queue(session, cursor, branch, depth + 1)?;
        }
    }
    cursor.eat(";");
    Ok(())
}

/// Parses a condition, and returns whether its `THEN` and `ELSE` branches run.
fn branches(cursor: &mut Cursor<'_>) -> [Branch; 2] {
    let start = cursor.mark();
    while !cursor.at_end() && !starts_statement(cursor) {
        cursor.skip_group();
    }
    let condition = cursor.within(start..cursor.mark());
    let has_any = |phrases: &[&str]| phrases.iter().any(|phrase| condition.contains(phrase));
    let looks_up = has_any(&[
        "OBJECT_ID",
        "SCHEMA_ID",
        "TYPE_ID",
        "DB_ID",
        "COL_LENGTH",
        "OBJECTPROPERTY",
        "INDEXPROPERTY",
        "COLUMNPROPERTY",
    ]);
    let mut opening = condition.clone();
    while opening.eat("(") {}
    let [absent, present] = [Guard::IfAbsent, Guard::IfPresent].map(Branch::Taken);
    if opening.is("NOT EXISTS") || (looks_up && !opening.is("EXISTS") && has_any(&["IS NULL"])) {
        [absent, present]
    } else if looks_up || opening.is("EXISTS") {
        [present, absent]
    } else {
        [Branch::Unknown; 2]
    }
}

fn changes_schema(cursor: &Cursor<'_>) -> bool {
    let is_for_server =
        ["DATABASE", "USER", "LOGIN", "ROLE"].iter().any(|kind| cursor.text_at(1).eq_ignore_ascii_case(kind));
    (cursor.is_any(&["CREATE", "ALTER", "DROP"]) && !is_for_server && !cursor.text_at(2).starts_with('#'))
        || cursor.is_any(&["EXEC (", "EXECUTE (", "EXEC sp_executesql", "EXEC sp_rename"])
}
