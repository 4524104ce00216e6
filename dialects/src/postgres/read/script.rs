//! The statements of a script that define nothing: psql commands, settings, data and maintenance.

use ddlplan_model::{Name, ObjectId, RelationBody, Role};
use ddlplan_read::{Cursor, Requirement, Result, Session, Settings, TokenKind};

use super::{index, table};
use crate::postgres::Postgres;
use crate::shared::scripts::inclusion;

const NO_EFFECT: &[&str] = &[
    "ANALYZE",
    "ANALYSE",
    "VACUUM",
    "REINDEX",
    "CHECKPOINT",
    "LOCK",
    "END",
    "SHOW",
    "EXPLAIN",
    "LISTEN",
    "UNLISTEN",
    "NOTIFY",
    "LOAD",
    "PREPARE",
    "EXECUTE",
    "DEALLOCATE",
    "DISCARD",
    "TABLE",
    "REASSIGN OWNED",
];

/// The kinds of object that belong to the server rather than to one database's schema.
const SERVER_OBJECTS: &[&str] =
    &["DATABASE", "ROLE", "USER", "GROUP", "TABLESPACE", "SYSTEM", "PARAMETER", "LARGE OBJECT"];

/// The psql commands that control which SQL runs. Skipping them would change the schema, so they are errors.
const CONTROL_COMMANDS: &[&str] = &["i", "ir", "include", "include_relative", "gexec", "if", "q", "quit"];

pub fn statement(postgres: &Postgres, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    if cursor.kind_at(0) == Some(TokenKind::ClientCommand) {
        client_command(session, cursor)?;
    } else if cursor.is_any(&["SET", "RESET"]) {
        set(session, cursor)?;
    } else if cursor.is("SELECT") {
        select(postgres, session, cursor)?;
    } else if cursor.is("COPY") {
        session.rows_follow = cursor.contains("FROM STDIN");
    } else if cursor.eat("REFRESH MATERIALIZED VIEW") {
        refresh(session, cursor)?;
    } else if cursor.eat("CLUSTER") {
        cluster(session, cursor)?;
    } else if cursor.is_any(NO_EFFECT) || is_about_server(cursor) {
        // These can name a privilege or contain a statement, so a `CREATE` in them is no sign of a missing semicolon.
        if cursor.is_any(&["GRANT", "REVOKE", "EXPLAIN"]) {
            cursor.skip_rest();
        }
    } else {
        return Ok(false);
    }
    cursor.skip_statement()?;
    Ok(true)
}

pub fn is_about_server(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    if ahead.eat_any(&["GRANT", "REVOKE"]) {
        while !ahead.at_end() && !ahead.eat("ON") {
            ahead.advance();
        }
        // In `ON role TO …`, `role` is the name of a table.
        return ahead.at_end() || (ahead.eat_any(SERVER_OBJECTS) && !ahead.is_any(&["TO", "FROM", ",", "."]));
    }
    ahead.eat_any(&["CREATE", "ALTER", "DROP", "COMMENT ON"])
        && ahead.is_any(SERVER_OBJECTS)
        && !ahead.is("USER MAPPING")
}

fn client_command(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let line = cursor.text_at(0)[1..].to_ascii_lowercase();
    let words: Vec<_> = line.split([' ', '\t', ';']).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [command, ..] if CONTROL_COMMANDS.contains(&command) => {
            return Err(inclusion(cursor, format!("the psql command \\{command} is not supported")));
        }
        ["c" | "connect", ..] => session.settings = Settings::new(session.syntax),
        ["copy", ..] => session.rows_follow = words.windows(2).any(|pair| pair == ["from", "stdin"]),
        _ => {}
    }
    Ok(())
}

fn set(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.advance();
    if !cursor.is("SESSION AUTHORIZATION") {
        cursor.eat_any(&["SESSION", "LOCAL"]);
    }
    let aliases = [("SCHEMA", "search_path"), ("SESSION AUTHORIZATION", "role"), ("ALL", "all")];
    let setting = match cursor.choose(&aliases) {
        Some(setting) => setting.to_owned(),
        None => cursor.path()?.join("."),
    };
    cursor.eat_any(&["TO", "="]);
    let is_plain =
        matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName | TokenKind::String));
    let values = if is_plain && !cursor.is_any(&["DEFAULT", "NONE"]) {
        cursor.separated(Cursor::setting_value)?
    } else {
        Vec::new()
    };
    apply_setting(session, &setting, &values);
    cursor.rewind(0);
    Ok(())
}

/// Applies a setting to the session. Empty `values` reset it to its default.
fn apply_setting(session: &mut Session<'_>, setting: &str, values: &[String]) {
    let value = values.first().map_or("", String::as_str);
    match setting {
        "all" => session.settings = Settings::new(session.syntax),
        "search_path" if values.is_empty() => session.set_search_path(vec![None]),
        "search_path" => {
            let searched = values
                .iter()
                .filter(|name| !matches!(name.as_str(), "" | "$user" | "pg_catalog" | "pg_temp"));
            session
                .set_search_path(searched.map(|name| session.names().namespace(Name::new(name))).collect());
        }
        "role" => {
            session.settings.role =
                if value.is_empty() { Role::Current } else { super::privileges::creator(value.into()) }
        }
        "default_tablespace" => session.settings.default_storage.tablespace = table::tablespace(value.into()),
        "default_table_access_method" => {
            session.settings.default_storage.method = table::access_method(value.into())
        }
        "standard_conforming_strings" => {
            session.settings.lexicon.backslash_escapes = matches!(value, "off" | "false")
        }
        // In practice only pg_dump sets these.
        "xmloption" | "escape_string_warning" | "row_security" => session.settings.in_dump = true,
        _ => {}
    }
}

fn select(postgres: &Postgres, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let mut ahead = cursor.clone();
    if ahead.eat_any(&["SELECT pg_catalog . set_config (", "SELECT set_config ("])
        && let (Ok(setting), true, Ok(value)) = (ahead.string(), ahead.eat(","), ahead.string())
    {
        let values: Vec<_> = value.split(',').map(|part| part.trim().trim_matches('"').to_owned()).collect();
        apply_setting(session, &setting, &values);
    } else if postgres
        .profile
        .schema_functions
        .iter()
        .any(|function| cursor.contains(&format!("{function} (")))
    {
        session.keep(cursor, None);
    } else if cursor.contains("INTO") && !cursor.contains("INTO TEMP") && !cursor.contains("INTO TEMPORARY") {
        return Err(cursor.error(
            "`SELECT … INTO` creates a table whose columns are not declared",
            "write a `CREATE TABLE` for it",
        ));
    }
    Ok(())
}

fn refresh(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.eat("CONCURRENTLY");
    let Ok(name) = session.find_relation(&cursor.written_name()?).map(|view| view.name.clone()) else {
        return Ok(());
    };
    session.schema.edit_relation(&name, |relation| {
        if let RelationBody::View(view) = &mut relation.body {
            view.materialization.iter_mut().for_each(|state| *state.populated = !cursor.is("WITH NO DATA"));
        }
    });
    Ok(())
}

/// Reads `CLUSTER`, which also marks the named index as the table's clustering index.
fn cluster(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.eat("VERBOSE");
    if cursor.is("(") {
        cursor.skip_group();
    }
    if cursor.contains("USING") {
        let table = session.find_relation(&cursor.written_name()?)?.name.clone();
        cursor.expect("USING")?;
        index::cluster_on(session, &table, Some(&cursor.column_name()?))?;
    } else if cursor.contains("ON") {
        let index = cursor.written_name()?;
        if let ObjectId::Part(table, ..) =
            session.find_relation_like("index", &index, Requirement::Definition)?
        {
            index::cluster_on(session, &table, Some(&index))?;
        }
    }
    Ok(())
}
