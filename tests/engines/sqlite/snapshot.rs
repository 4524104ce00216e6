//! The rows of every table, with their rowids and the `AUTOINCREMENT` counters.

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::{Scratch, table};
use crate::rows::{Label, Snapshot, StoredColumn, StoredTable};
use crate::server::Database;

const TABLES: &str = r"
    SELECT json_object('name', list.name, 'sql', sql, 'without_rowid', wr, 'strict', strict,
        'key_is_rowid', EXISTS (SELECT 1 FROM pragma_table_info(list.name) WHERE pk)
            AND NOT EXISTS (SELECT 1 FROM pragma_index_list(list.name) WHERE origin = 'pk'),
        'columns', (SELECT json_group_array(json_array(lower(name), lower(type), hidden))
            FROM pragma_table_xinfo(list.name) WHERE hidden <> 1))
    FROM pragma_table_list AS list JOIN sqlite_schema AS stored ON stored.name = list.name AND stored.type = 'table'
    WHERE list.type IN ('table', 'virtual') AND list.name NOT LIKE 'sqlite\_stat%' ESCAPE '\' ORDER BY list.name;";

const COUNTERS: &str = "sqlite_sequence";

/// A table as the `TABLES` query describes it. The flags are integers, because SQLite has no booleans.
#[derive(Deserialize)]
struct TableInfo {
    name: String,
    sql: String,
    without_rowid: u8,
    strict: u8,
    key_is_rowid: u8,
    /// Each column's name, type, and whether it is generated.
    columns: Vec<(String, String, u8)>,
}

pub fn take(database: &Scratch) -> Result<Snapshot> {
    let mut described: Vec<TableInfo> =
        database.run(TABLES)?.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let has_counters = described.extract_if(.., |table| table.name == COUNTERS).count() > 0;
    let mut counters = if has_counters { counters(database)? } else { Vec::new() };

    let (mut tables, mut select) = (Vec::new(), ".mode tabs\n".to_owned());
    for (index, table) in described.iter().enumerate() {
        let columns = table.stored_columns();
        select += &format!("SELECT {index}");
        for column in columns.iter().map(|column| quoted(&column.label.name)) {
            select += &format!(", iif({column} IS NULL, NULL, json_quote(quote({column})))");
        }
        select += &format!(" FROM {};\n", quoted(&table.name));
        let has_autoincrement = table::facts(&table.sql).iter().any(|fact| fact.ends_with(" autoincrement"));
        let counter = has_autoincrement.then(|| {
            let position = counters.iter().position(|(name, _)| *name == table.name);
            position.map_or(0, |position| counters.remove(position).1).to_string()
        });
        tables.push(StoredTable {
            label: Label { id: None, name: table.name.to_lowercase() },
            columns,
            counter,
        });
    }
    ensure!(counters.is_empty(), "{COUNTERS} holds rows that no table uses: {counters:?}");
    Snapshot(tables).filled(&database.run(&select)?)
}

fn counters(database: &Scratch) -> Result<Vec<(String, i64)>> {
    let printed =
        database.run(&format!("SELECT json_group_array(json_array(name, seq)) FROM {COUNTERS};"))?;
    Ok(serde_json::from_str(&printed)?)
}

impl TableInfo {
    fn stored_columns(&self) -> Vec<StoredColumn> {
        let column = |name: &str, affinity: &str, generated: u8| StoredColumn {
            label: Label { id: None, name: name.to_owned() },
            data_type: affinity.to_owned(),
            generated: generated != 0,
            values: Vec::new(),
        };
        let declared =
            self.columns.iter().map(|(name, kind, generated)| column(name, self.affinity(kind), *generated));
        // With an INTEGER PRIMARY KEY, the rowid is an alias of that column.
        let rowid = (self.without_rowid == 0).then(|| column("_rowid_", "integer", self.key_is_rowid));
        declared.chain(rowid).collect()
    }

    /// Returns the affinity of a declared type, which decides how values are stored.
    fn affinity(&self, declared: &str) -> &'static str {
        let holds = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
        match declared {
            _ if holds(&["int"]) => "integer",
            _ if holds(&["char", "clob", "text"]) => "text",
            "any" if self.strict != 0 => "none",
            _ if declared.is_empty() || holds(&["blob"]) => "none",
            _ if holds(&["real", "floa", "doub"]) => "real",
            _ => "numeric",
        }
    }
}

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}
