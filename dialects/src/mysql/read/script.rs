//! The statements of a script that define nothing: settings, databases, data and maintenance.

use ddlplan_model::{Name, ObjectId, RoutineBody};
use ddlplan_read::{Cursor, Guard, Result, Session, TokenKind};

use crate::mysql::MySql;
use crate::mysql::collations::CollationClauses;
use crate::shared::scripts::inclusion;

const NO_EFFECT: &[&str] = &[
    "ANALYZE",
    "BEGIN",
    "CHECK",
    "CHECKSUM",
    "COMMIT",
    "DELETE",
    "DESC",
    "DESCRIBE",
    "DO",
    "FLUSH",
    "INSERT",
    "LOAD",
    "LOCK",
    "OPTIMIZE",
    "RELEASE",
    "REPAIR",
    "REPLACE",
    "SAVEPOINT",
    "SELECT",
    "START TRANSACTION",
    "TRUNCATE",
    "UNLOCK",
    "UPDATE",
    "WITH",
    "(",
];
/// Statements that apply to the server rather than one database, or that may name a statement without running it.
const ABOUT_SERVER: &[&str] = &[
    "GRANT",
    "REVOKE",
    "SHOW",
    "EXPLAIN",
    "INSTALL",
    "UNINSTALL",
    "RENAME USER",
    "CHANGE MASTER",
    "CHANGE REPLICATION",
];
const SERVER_OBJECTS: &[&str] = &["USER", "ROLE", "SERVER", "TABLESPACE", "LOGFILE GROUP"];
/// The session variable that is set while `||` means concatenation.
const PIPES_AS_CONCAT: &str = "PIPES_AS_CONCAT";

impl MySql {
    pub(super) fn script_statement(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
    ) -> Result<bool> {
        if cursor.is_any(&["SOURCE", "\\ ."]) {
            return Err(inclusion(cursor, "the client command `source` is not supported"));
        }
        if is_dynamic(session, cursor) {
            return Err(cursor.error(
                "this statement's effect on the schema is unknown until it runs",
                "write out the DDL that it runs",
            ));
        }
        if cursor.eat("SET") {
            set(session, cursor)?;
        } else if cursor.eat("USE") {
            use_database(session, cursor.name()?);
            // The client does not require a `;` after `USE`.
            if !cursor.at_end() {
                let start = cursor.mark();
                cursor.skip_rest();
                session.run_next(cursor.statement_since(start), Guard::None);
            }
        } else if cursor.is_any(NO_EFFECT) {
            cursor.skip_statement()?;
        } else if cursor.is_any(ABOUT_SERVER) || cursor.is_any(&["CALL", "EXECUTE"]) || loads_function(cursor)
        {
            cursor.skip_rest();
        } else {
            let verb =
                cursor.choose(&["CREATE OR REPLACE", "CREATE", "ALTER", "DROP"].map(|verb| (verb, verb)));
            match verb {
                Some(_) if cursor.is_any(SERVER_OBJECTS) => cursor.skip_rest(),
                Some("DROP") if cursor.eat_any(&["DATABASE", "SCHEMA"]) => drop_database(session, cursor)?,
                Some(_) if cursor.eat_any(&["DATABASE", "SCHEMA"]) => {
                    self.database_options(session, cursor)?
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Parses a database's options. Only the collation is kept, because tables inherit it.
    fn database_options(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
        cursor.eat("IF NOT EXISTS");
        let is_unnamed = cursor.is_any(&["DEFAULT", "CHARACTER", "CHARSET", "COLLATE"]);
        let name = if is_unnamed { current_database(session) } else { cursor.name()? };
        let mut stated = CollationClauses::default();
        while !cursor.at_end() {
            if !stated.parse_one(cursor)? {
                cursor.eat("DEFAULT");
                cursor.expect_choice(&[("ENCRYPTION", ()), ("COMMENT", ()), ("READ ONLY", ())])?;
                cursor.eat("=");
                cursor.advance();
            }
        }
        if stated.character_set.is_some() || stated.collation.is_some() {
            let collation = self.resolve_collation(&stated, &self.database_collation(&session.schema, None));
            session.schema.default_collations.push((name, collation));
        }
        Ok(())
    }
}

/// Returns whether this is `CREATE FUNCTION name RETURNS type SONAME …`, which installs a loadable function. `SONAME`
/// is not a reserved word, so its position is checked.
fn loads_function(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    if !ahead.eat_any(&["CREATE OR REPLACE", "CREATE"]) || !ahead.eat_any(&["AGGREGATE FUNCTION", "FUNCTION"])
    {
        return false;
    }
    ahead.eat("IF NOT EXISTS");
    ahead.text_at(3).eq_ignore_ascii_case("SONAME") && ahead.text_at(1).eq_ignore_ascii_case("RETURNS")
}

fn current_database(session: &Session<'_>) -> Name {
    session.creation_namespace().or_else(|| session.schema.home.clone()).unwrap_or_default()
}

/// Switches to database `name`. The first database in which anything is created is the one that plans run in.
fn use_database(session: &mut Session<'_>, name: Name) {
    let is_empty = session.schema.objects().next().is_none();
    if is_empty || session.schema.home.is_none() {
        session.schema.home = Some(name.clone());
    }
    session.settings.search_path = vec![session.scope(None).namespace(name)];
}

fn drop_database(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.eat("IF EXISTS");
    let namespace = session.scope(None).namespace(cursor.name()?);
    let inside = session
        .schema
        .objects()
        .map(|(id, _)| id)
        .filter(|id| id.qualified_name().is_some_and(|name| name.namespace == namespace));
    for id in inside.cloned().collect::<Vec<ObjectId>>() {
        session.schema.remove(&id);
    }
    Ok(())
}

/// Returns whether the statement may run DDL indirectly, through dynamic SQL or a procedure.
fn is_dynamic(session: &Session<'_>, cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    if !ahead.eat("CALL") {
        // Plans use this statement to copy a sequence's current value.
        let sets_counter = ahead.eat("EXECUTE IMMEDIATE CONCAT (")
            && ahead.string().is_ok_and(|text| text.starts_with("DO SETVAL("));
        return cursor.is_any(&["PREPARE", "EXECUTE", "BEGIN NOT ATOMIC"]) && !sets_counter;
    }
    let Ok(written) = ahead.written_name() else { return false };
    let name = session.scope(None).routine_name(written.namespace.as_ref(), &written.name);
    let holds_ddl = |normal: &str| {
        let lasting = normal.replace(r#""create" "temporary""#, "").replace(r#""drop" "temporary""#, "");
        ["create", "alter", "drop", "rename", "execute"]
            .iter()
            .any(|verb| lasting.contains(&format!("{verb:?} ")))
    };
    session.schema.overloads(&name).any(|routine| matches!(&routine.definition.body, RoutineBody::Program(body) if holds_ddl(body.code.normal())))
}

fn set(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    if cursor.is("STATEMENT") && cursor.contains("FOR") {
        while !cursor.eat("FOR") {
            cursor.advance();
        }
        let start = cursor.mark();
        cursor.skip_rest();
        session.run_next(cursor.statement_since(start), Guard::None);
        return Ok(());
    }
    // Only a dump sets these variables.
    if !session.settings.in_dump && cursor.is_any(&["@ saved_cs_client", "@ OLD_CHARACTER_SET_CLIENT"]) {
        session.settings.in_dump = true;
        session.schema.home = session.schema.home.take().or_else(|| dumped_database(cursor.file_text()));
    }
    let mut assignments = cursor.clone();
    while !assignments.at_end() {
        assignments.eat_any(&["SESSION", "LOCAL", "@@ SESSION .", "@@"]);
        if assignments.eat_any(&["sql_mode =", "sql_mode :="]) {
            set_mode(session, &mut assignments)?;
        }
        while !assignments.at_end() && !assignments.eat(",") {
            assignments.skip_group();
        }
    }
    cursor.skip_statement()
}

/// Returns the database named in a dump's header. The dump's views may qualify names with it.
fn dumped_database(dump: &str) -> Option<Name> {
    let (_, name) =
        dump.lines().take(5).find(|line| line.starts_with("-- Host:"))?.split_once("Database: ")?;
    Some(Name::new(name.trim_end())).filter(|name| !name.is_empty())
}

/// Applies an assignment to `sql_mode`. A value that is not a literal is assumed to restore the default.
fn set_mode(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let is_spelled =
        matches!(cursor.kind_at(0), Some(TokenKind::String | TokenKind::Word)) && cursor.text_at(1) != "(";
    let modes = if is_spelled { cursor.clone().setting_value()?.to_ascii_uppercase() } else { String::new() };
    let has = |wanted: &[&str]| modes.split(',').any(|mode| wanted.contains(&mode.trim()));
    if has(&["ORACLE", "MSSQL", "DB2", "POSTGRESQL", "MAXDB"]) {
        return Err(cursor.error(
            "this sql_mode changes the grammar, and is not supported",
            "write the schema for the default mode",
        ));
    }
    let settings = &mut session.settings;
    settings.lexicon.double_quoted_strings = !has(&["ANSI", "ANSI_QUOTES"]);
    settings.lexicon.backslash_escapes = !has(&["NO_BACKSLASH_ESCAPES"]);
    settings.variables.remove(PIPES_AS_CONCAT);
    if has(&["ANSI", PIPES_AS_CONCAT]) {
        settings.variables.set(PIPES_AS_CONCAT.into(), Name::default());
    }
    Ok(())
}

/// Fails if the statement uses `||` for concatenation. Plans run under the default mode, where it means `OR`.
pub fn reject_pipes_as_concat(session: &Session<'_>, cursor: &Cursor<'_>) -> Result<()> {
    if session.settings.variables.get(PIPES_AS_CONCAT).is_some() && cursor.contains("||") {
        return Err(
            cursor.error("`||` joins strings here only because of the sql_mode", "write CONCAT() instead")
        );
    }
    Ok(())
}
