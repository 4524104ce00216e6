//! Maps declared types to the portable types that they suggest. SQLite itself accepts any value in any column.

use ddlplan_model::{Column, DataType, Padding, Relation, ValueType, Zone};
use ddlplan_translate::{Portability, Portable};

use super::Sqlite;
use super::rowid::rowid;
use crate::shared::layers;

/// SQLite's date and time functions have at most millisecond precision.
const DEFAULT_PRECISION: u32 = 3;

pub(super) fn built_in() -> toml::Table {
    layers::portable(&[include_str!("portable.toml")], None)
}

impl Portability for Sqlite {
    fn portable(&self) -> &Portable {
        self.adjustments.portable(built_in)
    }

    fn portable_type(&self, data_type: &DataType) -> Option<ValueType> {
        let declared = data_type.scalar()?;
        let (name, sizes) = declared.split_once(" (").unwrap_or((declared, ""));
        let mut sizes = sizes.trim_end_matches(')').split(',').map_while(|size| size.parse::<u32>().ok());
        let (size, scale) = (sizes.next(), sizes.next().unwrap_or(0));
        let (length, digits) = (size.map(u64::from), size.unwrap_or(DEFAULT_PRECISION));
        let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        Some(match name {
            "bool" | "boolean" => ValueType::Boolean,
            "tinyint" | "smallint" | "int2" => ValueType::signed(16),
            "int" | "mediumint" | "int4" => ValueType::signed(32),
            "decimal" | "numeric" | "number" => ValueType::Decimal { precision: size, scale },
            "date" => ValueType::Date,
            "time" => ValueType::Time { digits, zone: Zone::Without },
            "datetime" | "timestamp" => ValueType::Timestamp { digits, zone: Zone::Without },
            "uuid" => ValueType::Uuid,
            "json" => ValueType::Json,
            // Other types are mapped by their affinity. SQLite never pads text.
            _ if has(&["int"]) => ValueType::signed(64),
            _ if has(&["char", "clob", "text"]) => ValueType::Text { length, padding: Padding::None },
            _ if has(&["blob", "binary"]) => ValueType::Binary { length, padding: Padding::None },
            _ if has(&["real", "floa", "doub"]) => ValueType::Float { bits: 64 },
            _ => return None,
        })
    }

    /// An `INTEGER PRIMARY KEY` is the rowid, and is numbered automatically. If it is also a foreign key, its values
    /// come from the referenced table instead.
    fn is_implicitly_auto_numbered(&self, table: &Relation, column: &Column) -> bool {
        column.data_type.scalar() == Some("integer")
            && rowid(table).as_ref() == Some(&column.name)
            && !table.foreign_keys.iter().any(|key| key.definition.columns.contains(&column.name))
    }
}
