//! Tables, and the types that users define.

use super::catalog::{Catalog, full_name, is_on};
use super::{InspectionWriter, column, index};
use crate::driver::mssql::text::{qualified, quoted};
use crate::driver::record::Record;

/// The table properties that an inspection omits, as (catalog column, default value, description).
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
const GENERATED_HISTORY_PREFIX: &str = "MSSQL_TemporalHistoryFor_";

pub fn create(writer: &mut InspectionWriter, catalog: &Catalog, table: &Record) {
    let name = full_name(table);
    let mut elements = columns_and_keys(writer, catalog, table);
    if let Some((start, end)) = table.get("period_start").zip(table.get("period_end")) {
        elements.push(format!("PERIOD FOR SYSTEM_TIME ({}, {})", quoted(start), quoted(end)));
    }
    // The first index is the heap or the clustered index, which holds the rows.
    let rows = catalog.indexes.of(table.text("object_id")).first();
    let mut storage = rows.map(|rows| index::placement(catalog, rows)).unwrap_or_default();
    storage.extend(table.get("large_object_space").map(|space| format!(" TEXTIMAGE_ON {}", quoted(space))));
    let compression = rows.filter(|rows| rows.text("type_desc") == "HEAP").and_then(index::compression);
    let settings = index::with(compression.into_iter().chain(versioning(table)).collect());
    writer
        .statement(&format!("CREATE TABLE {name} (\n    {}\n){storage}{settings}", elements.join(",\n    ")));

    index::create_all(writer, catalog, table, &name);
    for (column, usual, what) in UNWRITTEN {
        if table.get(column).is_some_and(|value| value != usual) {
            writer.leave_out(&format!("{what} of table {name}"));
        }
    }
}

fn versioning(table: &Record) -> Option<String> {
    Some(match table.get("history_name")? {
        name if name.starts_with(GENERATED_HISTORY_PREFIX) => "SYSTEM_VERSIONING = ON".to_owned(),
        name => format!(
            "SYSTEM_VERSIONING = ON (HISTORY_TABLE = {})",
            qualified(table.text("history_schema"), name)
        ),
    })
}

/// Writes an alias of a built-in type, or a table type.
pub fn create_type(writer: &mut InspectionWriter, catalog: &Catalog, user_type: &Record) {
    let name = full_name(user_type);
    let Some(id) = user_type.get("object_id") else {
        let nullability = if is_on(user_type, "is_nullable") { "" } else { " NOT NULL" };
        return writer
            .statement(&format!("CREATE TYPE {name} FROM {}{nullability}", column::data_type(user_type)));
    };
    let mut elements = columns_and_keys(writer, catalog, user_type);
    for check in catalog.checks.of(id) {
        let condition = writer.readable(check.get("definition"), &format!("a check of type {name}"));
        elements.extend(condition.map(|condition| format!("CHECK {condition}")));
    }
    writer.statement(&format!("CREATE TYPE {name} AS TABLE (\n    {}\n)", elements.join(",\n    ")));
    for index in index::others(catalog, user_type) {
        writer.leave_out(&format!("index {} of type {name}", quoted(index.text("name"))));
    }
}

fn columns_and_keys(writer: &mut InspectionWriter, catalog: &Catalog, holder: &Record) -> Vec<String> {
    let (name, columns) = (full_name(holder), catalog.columns.of(holder.text("object_id")));
    let columns = columns.iter().filter_map(|record| column::definition(writer, &name, record));
    columns.chain(index::keys(catalog, holder)).collect()
}
