//! The DDL that engines share, parsed straight into the schema.

mod alter_table;
mod attributes;
mod default_hooks;
mod definition;
mod grant;
mod index;
mod namespace;
mod object;
mod sequence;
mod table;
mod target;
mod view;

pub use attributes::{ConstraintAttributes, constraint_attributes};
use ddlplan_model::{IndexKind, Persistence};
use default_hooks::DefaultHooks;
pub(crate) use default_hooks::OtherConstraint;
pub use default_hooks::{AFTER_DEFAULT, collation, options, partition_key};
pub use definition::*;
pub use grant::{GrantChange, role};
pub use object::behavior;
pub use table::TableDraft;
pub use target::{constraint_target, object_kind, target};
pub use view::{CHECK_OPTIONS, view_columns};

use crate::{Cursor, Result, Session};

/// What `CREATE` does when the name is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnExisting {
    Fail,
    Replace,
}

impl OnExisting {
    pub fn parse(cursor: &mut Cursor<'_>) -> Self {
        if cursor.eat("OR REPLACE") { Self::Replace } else { Self::Fail }
    }
}

/// The first words of statements that affect only rows or transactions, not the schema.
const NOT_DDL: &[&str] = &[
    "INSERT",
    "UPDATE",
    "DELETE",
    "MERGE",
    "TRUNCATE",
    "SELECT",
    "WITH",
    "VALUES",
    "(",
    "CALL",
    "BEGIN",
    "START TRANSACTION",
    "COMMIT",
    "SAVEPOINT",
    "RELEASE",
];

pub(crate) fn statement(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    if session.syntax.statement(session, cursor)? {
        return cursor.expect_end();
    }
    cursor.rewind(0);
    if cursor.eat("CREATE") {
        create(session, cursor)?;
    } else if cursor.eat("ALTER") {
        object::alter(session, cursor)?;
    } else if cursor.eat("DROP") {
        object::drop(session, cursor)?;
    } else if cursor.eat("COMMENT ON") {
        object::comment(session, cursor)?;
    } else if cursor.is_any(&["GRANT", "REVOKE"]) {
        grant::statement(session, cursor)?;
    } else if cursor.is("ROLLBACK") {
        return Err(
            cursor.error("ROLLBACK is not supported in a schema", "remove the ROLLBACK and what it undoes")
        );
    } else if cursor.is_any(NOT_DDL) {
        cursor.skip_statement()?;
    } else {
        return Err(cursor.expected("a statement"));
    }
    cursor.expect_end()
}

fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let on_existing = OnExisting::parse(cursor);
    cursor.eat_any(&["GLOBAL", "LOCAL"]);
    if cursor.eat_any(&["TEMPORARY", "TEMP"]) {
        cursor.eat("RECURSIVE");
        cursor.expect_choice(&[("TABLE", ()), ("VIEW", ()), ("SEQUENCE", ())])?;
        cursor.eat("IF NOT EXISTS");
        session.temporary.insert(cursor.written_name()?.name);
        return cursor.skip_statement();
    }
    let persistence = if cursor.eat("UNLOGGED") { Persistence::Unlogged } else { Persistence::Logged };
    if cursor.eat("TABLE") {
        table::create(session, cursor, persistence)
    } else if let Some(kind) =
        cursor.choose(&[("INDEX", IndexKind::Plain), ("UNIQUE INDEX", IndexKind::Unique)])
    {
        index::create(session, cursor, kind)
    } else if cursor.eat("SEQUENCE") {
        sequence::create(session, cursor, persistence)
    } else if cursor.is_any(&["VIEW", "RECURSIVE VIEW", "MATERIALIZED VIEW"]) {
        view::create(session, cursor, on_existing)
    } else if cursor.eat("SCHEMA") {
        namespace::create(session, cursor)
    } else {
        Err(cursor.expected("the kind of object to create"))
    }
}
