//! Views, triggers, routines and events.
//!
//! The catalog's copy of a body has lost the escapes in its strings, and has `?` for each character beyond the
//! Basic Multilingual Plane.

use super::definition::{Definition, Kind, has_mode};
use crate::driver::mysql::text::{quoted, without_database};
use crate::driver::record::Record;

/// Returns a view's definition. MySQL's catalog lacks the algorithm, so there it needs `SHOW CREATE`.
pub fn view(view: &Record, database: &str) -> Definition {
    let (name, query) = (view.text("table_name"), view.text("view_definition"));
    let Some(algorithm) = view.get("algorithm").filter(|_| !query.is_empty() && !query.contains('?')) else {
        return Definition::NeedsShowCreate(Kind::View, name.to_owned());
    };
    let check_option = match view.text("check_option") {
        "NONE" => String::new(),
        level => format!(" WITH {level} CHECK OPTION"),
    };
    Definition::Statement(format!(
        "CREATE ALGORITHM={algorithm}{} SQL SECURITY {} VIEW {} AS {}{check_option}",
        definer(view),
        view.text("security_type"),
        quoted(name),
        without_database(query, database),
    ))
}

pub fn trigger(trigger: &Record) -> Definition {
    let (name, sql_mode) = (trigger.text("trigger_name"), trigger.text("sql_mode"));
    let head = format!(
        "CREATE{} TRIGGER {} {} {} ON {} FOR EACH ROW",
        definer(trigger),
        quoted(name),
        trigger.text("action_timing"),
        trigger.text("event_manipulation").replace(',', " OR "),
        quoted(trigger.text("event_object_table")),
    );
    let is_intact =
        |body: &&str| !body.is_empty() && !body.contains(['\'', '"', '?']) && !body.contains("``");
    match trigger.get("action_statement").filter(is_intact).filter(|_| !has_mode(sql_mode, "ORACLE")) {
        Some(body) => Definition::Program { sql: format!("{head} {body}"), sql_mode: sql_mode.to_owned() },
        None => Definition::NeedsShowCreate(Kind::Trigger { head }, name.to_owned()),
    }
}

/// A routine always needs `SHOW CREATE`. The catalog does not say whether a function is an aggregate, or which
/// parameters state their character set.
pub fn routine(routine: &Record) -> Definition {
    let name = routine.text("routine_name");
    match routine.text("routine_type") {
        "FUNCTION" => Definition::NeedsShowCreate(Kind::Function, name.to_owned()),
        "PROCEDURE" => Definition::NeedsShowCreate(Kind::Procedure, name.to_owned()),
        other => Definition::Warning(format!(
            "{} {} is left out: ddlplan does not read its kind",
            other.to_lowercase(),
            quoted(name)
        )),
    }
}

pub fn event(event: &Record) -> Definition {
    Definition::NeedsShowCreate(Kind::Event, event.text("event_name").to_owned())
}

/// Returns the `DEFINER` clause. A role has no host.
fn definer(object: &Record) -> String {
    match object.text("definer").rsplit_once('@') {
        Some(("", "")) | None => String::new(),
        Some((role, "")) => format!(" DEFINER={}", quoted(role)),
        Some((user, host)) => format!(" DEFINER={}@{}", quoted(user), quoted(host)),
    }
}
