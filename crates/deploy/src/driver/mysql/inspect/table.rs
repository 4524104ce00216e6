//! Tables and sequences.
//!
//! The catalog lacks `USING` and `KEY_BLOCK_SIZE` on an index, and does not show which tables have them. MariaDB's
//! also hides foreign keys from a read-only user. So every table needs `SHOW CREATE`.

use super::definition::{Definition, Kind};
use crate::driver::mysql::text::quoted;
use crate::driver::record::Record;

pub fn definition(table: &Record) -> Definition {
    let kind = if table.text("table_type") == "SEQUENCE" { Kind::Sequence } else { Kind::Table };
    Definition::NeedsShowCreate(kind, table.text("table_name").to_owned())
}

pub fn garbled_warning(column: &Record) -> Definition {
    Definition::Warning(format!(
        "a `?` in column {}.{} may stand for a character that the server cannot show, such as an emoji",
        quoted(column.text("table_name")),
        quoted(column.text("column_name"))
    ))
}
