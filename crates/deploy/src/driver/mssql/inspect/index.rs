//! Indexes, the keys that they enforce, and their filegroups.

use super::catalog::{Catalog, is_on};
use super::{InspectionWriter, constraint};
use crate::driver::mssql::text::quoted;
use crate::driver::record::Record;

/// The index options, as (catalog column, value that means that the option is set, SQL).
const SETTINGS: [(&str, &str, &str); 6] = [
    ("is_padded", "1", "PAD_INDEX = ON"),
    ("no_recompute", "1", "STATISTICS_NORECOMPUTE = ON"),
    ("ignore_dup_key", "1", "IGNORE_DUP_KEY = ON"),
    ("allow_row_locks", "0", "ALLOW_ROW_LOCKS = OFF"),
    ("allow_page_locks", "0", "ALLOW_PAGE_LOCKS = OFF"),
    ("optimize_for_sequential_key", "1", "OPTIMIZE_FOR_SEQUENTIAL_KEY = ON"),
];

fn is_key(index: &Record) -> bool {
    is_on(index, "is_primary_key") || is_on(index, "is_unique_constraint")
}

fn is_tree(index: &Record) -> bool {
    matches!(index.text("type_desc"), "CLUSTERED" | "NONCLUSTERED")
}

/// Returns the primary key and the unique constraints, as `CREATE TABLE` lists them.
pub fn keys(catalog: &Catalog, holder: &Record) -> Vec<String> {
    let key = |index: &Record| {
        format!(
            "{}{} {} ({}){}{}",
            constraint::naming(index),
            if is_on(index, "is_primary_key") { "PRIMARY KEY" } else { "UNIQUE" },
            index.text("type_desc"),
            key_columns(catalog, index),
            with(settings(index)),
            placement(catalog, index),
        )
    };
    catalog
        .indexes
        .of(holder.text("object_id"))
        .iter()
        .filter(|index| is_key(index) && is_tree(index))
        .map(key)
        .collect()
}

/// Returns the indexes that [`keys`] does not cover, without the heap.
pub fn others<'c>(catalog: &'c Catalog, holder: &Record) -> impl Iterator<Item = &'c Record> {
    let indexes = catalog.indexes.of(holder.text("object_id")).iter();
    indexes.filter(|index| index.text("type_desc") != "HEAP" && !(is_key(index) && is_tree(index)))
}

pub fn create_all(writer: &mut InspectionWriter, catalog: &Catalog, holder: &Record, table: &str) {
    let named = |index: &Record| format!("index {} on {table}", quoted(index.text("name")));
    for index in others(catalog, holder) {
        match create(catalog, index, table) {
            Some(sql) => writer.statement(&sql),
            None => writer.leave_out(&format!("{} {}", index.text("type_desc").to_lowercase(), named(index))),
        }
    }
    for index in
        catalog.indexes.of(holder.text("object_id")).iter().filter(|index| is_on(index, "is_disabled"))
    {
        writer.leave_out(&format!("the disabling of {}", named(index)));
    }
}

/// Returns the `CREATE INDEX` statement, or `None` for an unsupported kind or a filter that the user may not read.
fn create(catalog: &Catalog, index: &Record, table: &str) -> Option<String> {
    let included = column_list(catalog, index, |column| is_on(column, "is_included_column"));
    let columns = match index.text("type_desc") {
        "CLUSTERED COLUMNSTORE" => String::new(),
        "NONCLUSTERED COLUMNSTORE" => format!(" ({included})"),
        _ if !is_tree(index) => return None,
        _ if included.is_empty() => format!(" ({})", key_columns(catalog, index)),
        _ => format!(" ({}) INCLUDE ({included})", key_columns(catalog, index)),
    };
    let filter = if is_on(index, "has_filter") {
        format!(" WHERE {}", index.get("filter_definition")?)
    } else {
        String::new()
    };
    Some(format!(
        "CREATE {}{} INDEX {} ON {table}{columns}{filter}{}{}",
        if is_on(index, "is_unique") { "UNIQUE " } else { "" },
        index.text("type_desc"),
        quoted(index.text("name")),
        with(settings(index)),
        placement(catalog, index),
    ))
}

fn key_columns(catalog: &Catalog, index: &Record) -> String {
    column_list(catalog, index, |column| column.text("key_ordinal") != "0")
}

fn column_list(catalog: &Catalog, index: &Record, is_listed: impl Fn(&Record) -> bool) -> String {
    let columns = catalog.index_columns.of(index.text("index_key")).iter().filter(|index| is_listed(index));
    let written = |column: &Record| {
        quoted(column.text("name")) + if is_on(column, "is_descending_key") { " DESC" } else { "" }
    };
    columns.map(written).collect::<Vec<_>>().join(", ")
}

/// Returns an index's options. The catalog shows locks as off for a columnstore index, which takes no such option.
fn settings(index: &Record) -> Vec<String> {
    let stated = SETTINGS.iter().filter(|(column, value, _)| is_tree(index) && index.text(column) == *value);
    let number = |column: &str, name: &str| {
        index.get(column).filter(|value| *value != "0").map(|value| format!("{name} = {value}"))
    };
    stated
        .map(|(.., setting)| (*setting).to_owned())
        .chain(number("fill_factor", "FILLFACTOR"))
        .chain(number("compression_delay", "COMPRESSION_DELAY"))
        .chain(compression(index))
        .collect()
}

pub fn compression(index: &Record) -> Option<String> {
    let kind = index.get("compression").filter(|kind| !matches!(*kind, "NONE" | "COLUMNSTORE"))?;
    Some(format!("DATA_COMPRESSION = {kind}"))
}

pub fn with(settings: Vec<String>) -> String {
    if settings.is_empty() { String::new() } else { format!(" WITH ({})", settings.join(", ")) }
}

/// Returns the `ON` clause for a filegroup or a partition scheme. It is empty for the default filegroup.
pub fn placement(catalog: &Catalog, index: &Record) -> String {
    let Some(space) = index.get("space_name").map(quoted) else { return String::new() };
    let columns = catalog.index_columns.of(index.text("index_key"));
    match columns.iter().find(|column| is_on(column, "partition_ordinal")) {
        Some(column) => format!(" ON {space} ({})", quoted(column.text("name"))),
        None => format!(" ON {space}"),
    }
}
