//! Tables and sequences.
//!
//! The catalog lacks `USING` and `KEY_BLOCK_SIZE` on an index, and does not even tell which tables have them.
//! MariaDB's also keeps foreign keys from a user who may only read. So the server is asked for each one's text.

use super::definition::{Definition, Kind};
use crate::driver::mysql::text::quoted;
use crate::driver::record::Record;

pub fn definition(table: &Record) -> Definition {
    let kind = if table.text("table_type") == "SEQUENCE" { Kind::Sequence } else { Kind::Table };
    Definition::Shown(kind, table.text("table_name").to_owned())
}

pub fn doubt(column: &Record) -> Definition {
    Definition::Warning(format!(
        "a `?` in column {}.{} may stand for a character that the server cannot show, such as an emoji",
        quoted(column.text("table_name")),
        quoted(column.text("column_name"))
    ))
}
