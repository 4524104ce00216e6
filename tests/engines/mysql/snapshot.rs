//! The rows of every table.

use anyhow::{Result, bail};

use super::{Scratch, quoted, values};
use crate::rows::{Label, Snapshot, StoredColumn, StoredTable};

const COLUMNS: &str = "
    SELECT table_name, lower(column_name), data_type, column_type, coalesce(generation_expression, '') <> ''
    FROM information_schema.columns
    WHERE table_schema = database() AND BINARY table_name IN (
        SELECT table_name FROM information_schema.tables
        WHERE table_schema = database() AND table_type NOT IN ('VIEW', 'SEQUENCE'))
    ORDER BY BINARY table_name, ordinal_position";

pub fn take(database: &Scratch) -> Result<Snapshot> {
    let described: Vec<_> = database.query(COLUMNS)?.lines().map(values).collect();
    let (mut tables, mut select) = (Vec::new(), String::new());
    for (index, described) in described.chunk_by(|one, next| one[0] == next[0]).enumerate() {
        let (table, mut columns) = (&described[0][0], Vec::new());
        select += &format!("SELECT {index}");
        for column in described {
            let [_, name, data_type, full_type, generated] = &column[..] else {
                bail!("cannot read {column:?}")
            };
            let (data_type, text) = family_and_expression(&quoted(name), data_type, full_type);
            select += &format!(", concat('=', {text})");
            let label = Label { id: None, name: name.clone() };
            columns.push(StoredColumn { label, data_type, generated: generated == "1", values: Vec::new() });
        }
        select += &format!(" FROM {};\n", quoted(table));
        tables.push(StoredTable { label: Label { id: None, name: table.clone() }, columns, counter: None });
    }
    Snapshot(tables).filled(&database.query(&select)?)
}

/// Returns the column's type family, within which values are comparable, and an expression that reads it as text.
fn family_and_expression(column: &str, data_type: &str, full_type: &str) -> (String, String) {
    let ends_with_any = |endings: &[&str]| endings.iter().any(|ending| data_type.ends_with(ending));
    let (family, text) =
        if ends_with_any(&["point", "linestring", "polygon", "geometry", "collection", "bit"]) {
            (full_type, format!("hex({column})"))
        } else if ends_with_any(&["int"]) {
            ("integer", format!("{column} + 0"))
        } else if ends_with_any(&["char", "text", "enum", "set"]) {
            ("text", format!("convert({column} USING utf8mb4)"))
        } else if ends_with_any(&["varbinary", "blob"]) {
            ("bytes", format!("hex({column})"))
        } else if data_type == "binary" {
            (full_type, format!("hex({column})"))
        } else {
            (full_type, format!("cast({column} AS char)"))
        };
    (family.to_owned(), text)
}
