//! Tables, and the types that users define.

use super::catalog::{Catalog, full_name, is_on};
use super::{Script, column, index};
use crate::driver::mssql::text::{qualified, quoted};
use crate::driver::record::Record;

/// Each column of the catalog that tells of something that is not written, with its usual value.
const UNWRITTEN: [(&str, &str, &str); 9] = [
    ("is_memory_optimized", "0", "the memory optimization"),
    ("is_filetable", "0", "AS FILETABLE"),
    ("is_external", "0", "the external source"),
    ("is_node", "0", "AS NODE"),
    ("is_edge", "0", "AS EDGE"),
    ("ledger_type", "0", "the ledger"),
    ("lock_escalation", "0", "LOCK_ESCALATION"),
    ("text_in_row_limit", "0", "`text in row`"),
    ("history_retention_period", "-1", "HISTORY_RETENTION_PERIOD"),
];
const MADE_UP_HISTORY_NAME: &str = "MSSQL_TemporalHistoryFor_";

pub fn create(script: &mut Script, catalog: &Catalog, table: &Record) {
    let name = full_name(table);
    let mut elements = columns_and_keys(script, catalog, table);
    if let Some((start, end)) = table.get("period_start").zip(table.get("period_end")) {
        elements.push(format!("PERIOD FOR SYSTEM_TIME ({}, {})", quoted(start), quoted(end)));
    }
    // The rows are where the heap or the clustered index is, and that comes first.
    let rows = catalog.indexes.of(table.text("object_id")).first();
    let mut storage = rows.map(|rows| index::placement(catalog, rows)).unwrap_or_default();
    storage.extend(table.get("large_object_space").map(|space| format!(" TEXTIMAGE_ON {}", quoted(space))));
    let compression = rows.filter(|rows| rows.text("type_desc") == "HEAP").and_then(index::compression);
    let settings = index::with(compression.into_iter().chain(versioning(table)).collect());
    script
        .statement(&format!("CREATE TABLE {name} (\n    {}\n){storage}{settings}", elements.join(",\n    ")));

    index::create_all(script, catalog, table, &name);
    for (column, usual, what) in UNWRITTEN {
        if table.get(column).is_some_and(|value| value != usual) {
            script.leave_out(&format!("{what} of table {name}"));
        }
    }
}

fn versioning(table: &Record) -> Option<String> {
    Some(match table.get("history_name")? {
        name if name.starts_with(MADE_UP_HISTORY_NAME) => "SYSTEM_VERSIONING = ON".to_owned(),
        name => format!(
            "SYSTEM_VERSIONING = ON (HISTORY_TABLE = {})",
            qualified(table.text("history_schema"), name)
        ),
    })
}

/// An alias of a built-in type, or a type of table.
pub fn create_type(script: &mut Script, catalog: &Catalog, own: &Record) {
    let name = full_name(own);
    let Some(id) = own.get("object_id") else {
        let nullability = if is_on(own, "is_nullable") { "" } else { " NOT NULL" };
        return script.statement(&format!("CREATE TYPE {name} FROM {}{nullability}", column::data_type(own)));
    };
    let mut elements = columns_and_keys(script, catalog, own);
    for check in catalog.checks.of(id) {
        let condition = script.readable(check.get("definition"), &format!("a check of type {name}"));
        elements.extend(condition.map(|condition| format!("CHECK {condition}")));
    }
    script.statement(&format!("CREATE TYPE {name} AS TABLE (\n    {}\n)", elements.join(",\n    ")));
    for index in index::others(catalog, own) {
        script.leave_out(&format!("index {} of type {name}", quoted(index.text("name"))));
    }
}

fn columns_and_keys(script: &mut Script, catalog: &Catalog, holder: &Record) -> Vec<String> {
    let (name, columns) = (full_name(holder), catalog.columns.of(holder.text("object_id")));
    let columns = columns.iter().filter_map(|own| column::definition(script, &name, own));
    columns.chain(index::keys(catalog, holder)).collect()
}
