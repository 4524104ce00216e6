//! Checks and foreign keys, which follow all the tables, since only `ALTER TABLE` can add one unchecked.

use super::InspectionWriter;
use super::catalog::{Catalog, full_name, is_on};
use crate::driver::mssql::text::{qualified, quoted};
use crate::driver::record::Record;

/// Returns the `CONSTRAINT name` clause. It is empty for a generated name, unless a later statement needs the name.
pub fn naming(constraint: &Record) -> String {
    if is_on(constraint, "is_system_named") && !is_on(constraint, "is_disabled") {
        String::new()
    } else {
        format!("CONSTRAINT {} ", quoted(constraint.text("name")))
    }
}

pub fn add_all(writer: &mut InspectionWriter, catalog: &Catalog, table: &Record) {
    let (id, table) = (table.text("object_id"), full_name(table));
    for check in catalog.checks.of(id) {
        let what = format!("check {} of {table}", quoted(check.text("name")));
        if is_on(check, "is_not_for_replication") {
            writer.leave_out(&format!("NOT FOR REPLICATION on {what}"));
        }
        if let Some(condition) = writer.readable(check.get("definition"), &what) {
            add(writer, &table, check, &format!("CHECK {condition}"));
        }
    }
    for pairs in catalog.foreign_keys.of(id).chunk_by(|one, next| one.text("name") == next.text("name")) {
        let key = &pairs[0];
        let what = format!("foreign key {} of {table}", quoted(key.text("name")));
        if writer.readable(key.get("referenced_table"), &what).is_some() {
            add(writer, &table, key, &foreign_key(key, pairs));
        }
    }
}

fn add(writer: &mut InspectionWriter, table: &str, constraint: &Record, body: &str) {
    // The server never trusts a constraint that is NOT FOR REPLICATION.
    let is_unchecked = is_on(constraint, "is_not_trusted") && !is_on(constraint, "is_not_for_replication");
    let manner = if is_unchecked { " WITH NOCHECK" } else { "" };
    writer.statement(&format!("ALTER TABLE {table}{manner} ADD {}{body}", naming(constraint)));
    if is_on(constraint, "is_disabled") {
        writer.statement(&format!(
            "ALTER TABLE {table} NOCHECK CONSTRAINT {}",
            quoted(constraint.text("name"))
        ));
    }
}

fn foreign_key(key: &Record, pairs: &[Record]) -> String {
    let list = |side: &str| pairs.iter().map(|pair| quoted(pair.text(side))).collect::<Vec<_>>().join(", ");
    let mut sql = format!(
        "FOREIGN KEY ({}) REFERENCES {} ({})",
        list("column_name"),
        qualified(key.text("referenced_schema"), key.text("referenced_table")),
        list("referenced_column"),
    );
    for (event, column) in [("DELETE", "on_delete"), ("UPDATE", "on_update")] {
        let action = key.get(column).filter(|action| *action != "NO_ACTION");
        sql.extend(action.map(|action| format!(" ON {event} {}", action.replace('_', " "))));
    }
    if is_on(key, "is_not_for_replication") {
        sql += " NOT FOR REPLICATION";
    }
    sql
}
