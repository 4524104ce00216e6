//! The rows of every table, and the counters of tables and sequences.

use anyhow::Result;

use super::{Driver, Row, texts};
use crate::rows::{Label, Snapshot, StoredColumn, StoredTable};

pub fn take<D: Driver>(driver: &D, database: &str) -> Result<Snapshot> {
    let described = driver.query(database, D::COLUMNS)?;
    let mut tables = Vec::new();
    for columns in described.chunk_by(|one, next| one[..2] == next[..2]) {
        let [schema, table] = texts(&columns[0]);
        let names: Vec<_> = columns.iter().map(|column| quoted(texts::<3>(column)[2])).collect();
        let select = format!("SELECT {} FROM {}.{};", names.join(", "), quoted(schema), quoted(table));
        let mut rows = driver.query(database, &select)?;
        rows.sort();
        let columns =
            columns.iter().enumerate().map(|(index, column)| stored(column, &rows, index)).collect();
        tables.push(StoredTable { label: label::<D>(schema, table), columns, counter: None });
    }
    for counter in driver.counters(database)? {
        let [schema, name, next] = texts(&counter);
        let (label, counter) = (label::<D>(schema, name), Some(next.to_owned()));
        match tables.iter_mut().find(|table| table.label == label) {
            Some(table) => table.counter = counter,
            None => tables.push(StoredTable { label, columns: Vec::new(), counter }),
        }
    }
    Ok(Snapshot(tables))
}

fn stored(description: &Row, rows: &[Row], index: usize) -> StoredColumn {
    let [_, _, name, data_type, generated] = texts(description);
    let family = Family::of(data_type);
    StoredColumn {
        label: Label { id: None, name: name.to_lowercase() },
        data_type: format!("{family:?}"),
        generated: generated == "YES",
        values: rows.iter().map(|row| Some(family.unpadded(row[index].as_ref()?).to_owned())).collect(),
    }
}

/// A group of types whose values can be compared as text.
#[derive(Debug, PartialEq)]
enum Family<'a> {
    ExactNumber,
    Text,
    Only(&'a str),
}

impl<'a> Family<'a> {
    fn of(data_type: &'a str) -> Self {
        match data_type.split([' ', '(']).next().unwrap_or_default() {
            _ if data_type.contains("BIT DATA") || data_type.contains('[') => Self::Only(data_type),
            "TINYINT" | "SMALLINT" | "INTEGER" | "BIGINT" | "DECIMAL" | "NUMERIC" => Self::ExactNumber,
            "CHAR" | "CHARACTER" | "VARCHAR" | "CLOB" | "LONG" => Self::Text,
            _ => Self::Only(data_type),
        }
    }

    fn unpadded<'v>(&self, value: &'v str) -> &'v str {
        match self {
            Self::ExactNumber if value.contains('.') => value.trim_end_matches('0').trim_end_matches('.'),
            Self::Text => value.trim_end_matches(' '),
            _ => value,
        }
    }
}

fn label<D: Driver>(schema: &str, name: &str) -> Label {
    let in_default = schema.eq_ignore_ascii_case(D::DEFAULT_SCHEMA);
    let name = if in_default { name.to_owned() } else { format!("{schema}.{name}") };
    Label { id: None, name: name.to_lowercase() }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
