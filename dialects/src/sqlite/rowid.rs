//! The rowid, which is the integer key that SQLite gives to each row.

use ddlplan_model::{Case, Direction, Name, Relation};

use super::WITHOUT_ROWID;

pub const ROWID_NAMES: [&str; 3] = ["rowid", "_rowid_", "oid"];

/// Returns a name that refers to the table's rowid, if there is one.
pub fn rowid(table: &Relation) -> Option<Name> {
    if table.storage.options.get(WITHOUT_ROWID).is_some() {
        return None;
    }
    let alias = match table.primary_key().map(|key| &key.definition.keys[..]) {
        Some([key]) if key.direction == Direction::Ascending => {
            table.column(key.column()?).filter(|column| column.data_type.scalar() == Some("integer"))
        }
        _ => table
            .columns
            .first()
            .filter(|_| table.module().is_some_and(|module| module.name.starts_with("rtree"))),
    };
    let unshadowed = || {
        ROWID_NAMES.into_iter().find(|name| table.find_column(name, Case::Ignored).is_none()).map(Name::from)
    };
    alias.map(|column| column.name.clone()).or_else(unshadowed)
}
