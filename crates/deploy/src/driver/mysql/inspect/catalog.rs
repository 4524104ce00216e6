//! The rows of `information_schema` for one database.
//!
//! No query joins or sorts. The server builds these tables anew for each use, and its collation for names ignores
//! case. `*` takes in the columns that only some versions have.

use crate::Result;
use crate::driver::history;
use crate::driver::mysql::text::literal;
use crate::driver::mysql::wire::Wire;
use crate::driver::record::Record;

/// The server shows `?` for the wider characters of a constant default or of an enum.
const IS_DOUBTFUL: &str = "character_set_name IN ('utf8mb4', 'utf16', 'utf16le', 'utf32') \
    AND (column_type LIKE '%?%' OR (data_type IN ('char', 'varchar') AND column_default LIKE '%?%'))";

pub struct Catalog {
    pub database: String,
    /// With the sequences, and without the views.
    pub tables: Vec<Record>,
    pub doubtful_columns: Vec<Record>,
    pub views: Vec<Record>,
    pub routines: Vec<Record>,
    /// In the order in which they fire.
    pub triggers: Vec<Record>,
    pub events: Vec<Record>,
}

impl Catalog {
    pub fn read(wire: &mut Wire, database: &str) -> Result<Self> {
        let name = literal(database);
        let mut select = |facts: &str, source: &str, condition: &str, order: &[&str]| {
            let sql = format!("SELECT {facts} FROM information_schema.{source} WHERE {condition} = {name}");
            wire.records(&sql).map(|records| sorted(records, order))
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
        let mut doubtful_columns = select(
            "table_name, column_name",
            "columns",
            &format!("{IS_DOUBTFUL} AND table_schema"),
            &["table_name", "column_name"],
        )?;
        doubtful_columns.retain(|column| {
            tables.iter().any(|table| table.text("table_name") == column.text("table_name"))
        });
        Ok(Self {
            database: database.to_owned(),
            tables,
            doubtful_columns,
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

/// Numbers sort by their value.
fn sorted(mut records: Vec<Record>, columns: &[&str]) -> Vec<Record> {
    records.sort_by_cached_key(|record| {
        let key =
            |column: &&str| record.text(column).parse::<u64>().map_err(|_| record.text(column).to_owned());
        columns.iter().map(key).collect::<Vec<_>>()
    });
    records
}
