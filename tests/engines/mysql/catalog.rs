//! Reads a schema from the server. It ignores counters, definers, `sql_mode`, the order of indexes, and clauses
//! that MySQL 8 prints only if they were written.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::{Scratch, quoted, values};
use crate::server::Catalog;
use crate::words::normalized;

/// Queries that list the objects. Each row starts with the object's kind, and ends with its body if it has one.
const OBJECTS: &str = "
    SELECT 'relation', table_name, table_type FROM information_schema.tables WHERE table_schema = database();
    SELECT 'collation', table_name, column_name, collation_name FROM information_schema.columns
    WHERE table_schema = database() AND collation_name IS NOT NULL AND BINARY table_name IN (
        SELECT table_name FROM information_schema.tables WHERE table_schema = database() AND table_type <> 'VIEW');
    SELECT 'trigger', trigger_name, event_object_table, action_timing, event_manipulation, action_order,
        action_statement
    FROM information_schema.triggers WHERE trigger_schema = database();
    SELECT 'routine', routine_type, routine_name, dtd_identifier, collation_name, is_deterministic,
        sql_data_access, security_type, routine_comment, routine_definition
    FROM information_schema.routines WHERE routine_schema = database();
    SELECT 'parameter', routine_type, specific_name, ordinal_position, parameter_mode, parameter_name,
        dtd_identifier, collation_name, ''
    FROM information_schema.parameters WHERE specific_schema = database();
    SELECT 'event', event_name, execute_at, interval_value, interval_field,
        IF(starts BETWEEN created - INTERVAL 1 MINUTE AND now() + INTERVAL 1 MINUTE, NULL, starts), ends,
        status, on_completion, event_comment, event_definition
    FROM information_schema.events WHERE event_schema = database();";

pub fn read(database: &Scratch) -> Result<Catalog> {
    let (mut facts, mut show) = (BTreeSet::new(), String::new());
    for line in database.query(OBJECTS)?.lines() {
        match &values(line)[..] {
            [kind, name, table_type] if kind == "relation" => {
                let kind =
                    if matches!(table_type.as_str(), "VIEW" | "SEQUENCE") { table_type } else { "TABLE" };
                show += &format!("SHOW CREATE {kind} {};\n", quoted(name));
            }
            [kind, column @ ..] if kind == "collation" => {
                facts.extend([format!("collation {}", column.join(" "))])
            }
            [head @ .., body] => facts.extend([format!("{}: {}", head.join(" "), normalized(body))]),
            [] => {}
        }
    }
    let qualifier = format!("`{}`.", database.name);
    for line in database.query(&show)?.replace(&qualifier, "").lines() {
        let [name, sql, ..] = &values(line)[..] else { bail!("expected a definition, not `{line}`") };
        if sql.starts_with("CREATE TABLE") {
            facts.extend(table_facts(sql).into_iter().map(|fact| format!("table {name}: {fact}")));
        } else {
            facts.insert(without_clause(sql, " DEFINER="));
        }
    }
    Ok(Catalog(facts))
}

/// Splits `SHOW CREATE TABLE` output into facts. The server prints one line for each column, key and constraint,
/// then the options, then the partitions.
fn table_facts(sql: &str) -> Vec<String> {
    let (items, rest) = sql.split_once("\n)").unwrap_or((sql, ""));
    let (options, partitions) = rest.split_once('\n').unwrap_or((rest, ""));
    let mut facts = vec![without_clause(options, " AUTO_INCREMENT=")];
    for (position, item) in items.lines().enumerate().skip(1) {
        let item = item.trim().trim_end_matches(',');
        facts.push(if item.starts_with('`') {
            // The collation is recorded as a separate fact.
            format!(
                "column {position} {}",
                without_clause(&without_clause(item, " CHARACTER SET "), " COLLATE ")
            )
        } else if item.contains(" CHECK (") {
            // MySQL 8 may change the character set introducer of a string in a check when it alters the table.
            item.replace("_latin1'", "_utf8mb4'").replace("_utf8mb3'", "_utf8mb4'")
        } else {
            // InnoDB treats RESTRICT the same as the default, NO ACTION.
            item.replace(" ON DELETE RESTRICT", "").replace(" ON UPDATE RESTRICT", "")
        });
    }
    if !partitions.is_empty() {
        // MySQL 5.7 prints the partitions in a comment, with the expression as it was typed.
        facts.push(normalized(partitions.trim_start().trim_start_matches("/*!").trim_end_matches("*/")));
    }
    facts
}

/// Removes the first `opening` from `sql`, along with the word that follows it.
fn without_clause(sql: &str, opening: &str) -> String {
    match sql.split_once(opening) {
        Some((head, rest)) => format!("{head}{}", &rest[rest.find(' ').unwrap_or(rest.len())..]),
        None => sql.to_owned(),
    }
}
