//! The rows of `information_schema` for one database.
//!
//! No query joins or sorts, since the server rebuilds these tables for each use, and its collation for names ignores
//! case. `*` includes the columns that only some versions have.

use crate::Result;
use crate::driver::history;
use crate::driver::mysql::client::Client;
use crate::driver::mysql::text::literal;
use crate::driver::record::Record;

/// The condition for a column that may be garbled. The server shows `?` for a four-byte character in a constant
/// default or an enum.
const MAY_BE_GARBLED: &str = "character_set_name IN ('utf8mb4', 'utf16', 'utf16le', 'utf32') \
    AND (column_type LIKE '%?%' OR (data_type IN ('char', 'varchar') AND column_default LIKE '%?%'))";

pub struct Catalog {
    pub database: String,
    /// The tables and sequences, without the views.
    pub tables: Vec<Record>,
    pub garbled_columns: Vec<Record>,
    pub views: Vec<Record>,
    pub routines: Vec<Record>,
    /// The triggers, in the order in which they fire.
    pub triggers: Vec<Record>,
    pub events: Vec<Record>,
}

impl Catalog {
    pub fn read(client: &mut Client, database: &str) -> Result<Self> {
        let name = literal(database);
        let mut select = |facts: &str, source: &str, condition: &str, order: &[&str]| {
            let sql = format!("SELECT {facts} FROM information_schema.{source} WHERE {condition} = {name}");
            client.records(&sql).map(|records| sorted(records, order))
        };

        let mut tables = select("table_name, table_type", "tables", "table_schema", &["table_name"])?;
        tables.retain(|table| {
            !matches!(table.text("table_type"), "VIEW" | "TEMPORARY")
                && table.text("table_name") != history::TABLE
        });
        let mut triggers = select(
            "*",
            "triggers",
            "event_object_schema",
            &["event_object_table", "action_timing", "event_manipulation", "action_order"],
        )?;
        triggers.retain(|trigger| trigger.text("event_object_table") != history::TABLE);
        let mut garbled_columns = select(
            "table_name, column_name",
            "columns",
            &format!("{MAY_BE_GARBLED} AND table_schema"),
            &["table_name", "column_name"],
        )?;
        garbled_columns.retain(|column| {
            tables.iter().any(|table| table.text("table_name") == column.text("table_name"))
        });
        Ok(Self {
            database: database.to_owned(),
            tables,
            garbled_columns,
            views: select("*", "views", "table_schema", &["table_name"])?,
            routines: select(
                "routine_type, routine_name",
                "routines",
                "routine_schema",
                &["routine_type", "routine_name"],
            )?,
            triggers,
            events: select("event_name", "events", "event_schema", &["event_name"])?,
        })
    }
}

/// Sorts records by `columns`, comparing numbers by value.
fn sorted(mut records: Vec<Record>, columns: &[&str]) -> Vec<Record> {
    records.sort_by_cached_key(|record| {
        let key =
            |column: &&str| record.text(column).parse::<u64>().map_err(|_| record.text(column).to_owned());
        columns.iter().map(key).collect::<Vec<_>>()
    });
    records
}
