//! Schema evolution: which column changes leave a table's existing files readable.

use ddlplan_model::{Conversion, DataType, Pair, Relation, ValueType};

use super::formats::{self, Encoding};
use super::{Flavour, types};

/// How a reader finds a column's values in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    ByPosition,
    ByName,
    /// Access depends on the reader or on the file's writer, so a change must be safe both by position and by name.
    Either,
}

/// Whether a column's stored values can still be read after its type changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readability {
    /// The values are converted each time they are read.
    Readable,
    /// Hive converts the values, but some other readers of the format do not.
    ReadableByHive,
    Unreadable,
}

impl Access {
    pub fn of(table: &Relation) -> Self {
        match Encoding::of(table) {
            Encoding::Delimited | Encoding::ParsedText | Encoding::Binary => Self::ByPosition,
            Encoding::Parquet if formats::is_on(table, "parquet.column.index.access") => Self::Either,
            Encoding::Parquet | Encoding::Avro | Encoding::Json => Self::ByName,
            Encoding::Orc | Encoding::Unknown if formats::is_source(table) => Self::ByName,
            Encoding::Orc | Encoding::Unknown => Self::Either,
        }
    }
}

impl Readability {
    pub fn of(encoding: Encoding, types: Pair<&DataType>) -> Self {
        use ValueType::{Date, Decimal, Float, Integer, Text, Timestamp};
        let readable_if = |is_readable| if is_readable { Self::Readable } else { Self::Unreadable };
        let (Some(old), Some(new)) = values(types) else {
            // In a text file, a missing field reads as null.
            let is_known = !matches!(encoding, Encoding::Binary | Encoding::Unknown);
            return readable_if(is_known && types::only_gains_fields(types.old, types.new));
        };
        let widens = old.conversion_to(new) == Conversion::Safe;
        match (encoding, old, new) {
            (Encoding::Unknown, ..) => Self::Unreadable,
            (_, Text { .. }, Text { .. }) | (Encoding::Delimited | Encoding::ParsedText, ..) => {
                Self::Readable
            }
            (Encoding::Orc, _, Text { .. }) | (Encoding::Orc, Text { .. }, _) => {
                readable_if([old, new].iter().all(|side| !matches!(side, ValueType::Binary { .. })))
            }
            (Encoding::Orc, Date, Timestamp { .. }) | (Encoding::Orc, Timestamp { .. }, Date) => {
                Self::Readable
            }
            (Encoding::Orc, ..) => readable_if(old.is_number() && new.is_number()),
            (Encoding::Avro | Encoding::Json, Integer { .. }, Integer { .. })
            | (Encoding::Avro | Encoding::Json, Float { .. }, Float { .. }) => readable_if(widens),
            (Encoding::Parquet, Integer { .. }, Integer { .. })
            | (Encoding::Parquet, Float { .. }, Float { .. })
                if widens =>
            {
                Self::ReadableByHive
            }
            (Encoding::Parquet, Decimal { .. }, Decimal { .. })
                if widens && old.fraction() == new.fraction() =>
            {
                Self::ReadableByHive
            }
            _ => Self::Unreadable,
        }
    }
}

fn values(types: Pair<&DataType>) -> (Option<ValueType>, Option<ValueType>) {
    (types::value_type(types.old, Flavour::Hive), types::value_type(types.new, Flavour::Hive))
}

/// Classifies a type change. No statement checks the values, so one that does not fit is truncated or reads as null,
/// and never raises an error.
pub fn conversion(types: Pair<&DataType>) -> Conversion {
    let is_safe = match values(types) {
        (Some(old), Some(new)) => old.conversion_to(new) == Conversion::Safe,
        _ => types::only_gains_fields(types.old, types.new),
    };
    if is_safe { Conversion::Safe } else { Conversion::Lossy }
}

/// Returns whether the metastore allows the column in a given position to change from the old type to the new one.
pub fn metastore_allows(types: Pair<&DataType>) -> bool {
    const NUMBERS: [&str; 7] = ["tinyint", "smallint", "int", "bigint", "decimal", "float", "double"];
    let rank = |data_type: &DataType| NUMBERS.iter().position(|name| data_type.scalar() == Some(name));
    match (values(types), types.map(rank)) {
        (_, Pair { old: Some(old), new: Some(new) }) => old <= new,
        ((Some(old), Some(ValueType::Text { .. })), _) => {
            !matches!(old, ValueType::Boolean | ValueType::Binary { .. })
        }
        _ => types.old == types.new,
    }
}
