//! Which changes to a table's columns the files that it already has can follow.

use ddlplan_model::{Conversion, DataType, Pair, Relation, ValueType};

use super::formats::{self, Encoding};
use super::{Flavour, types};

/// How a reader finds a column's values in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    ByPosition,
    ByName,
    /// It depends on the reader or on what wrote the file, so a change has to suit both.
    Either,
}

/// What becomes of the stored values of a column whose type changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retyping {
    /// They are converted each time they are read.
    Followed,
    /// By Hive, but not by all else that reads such files.
    FollowedByHive,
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

impl Retyping {
    pub fn of(encoding: Encoding, types: Pair<&DataType>) -> Self {
        use ValueType::{Date, Decimal, Float, Integer, Text, Timestamp};
        let followed_if = |is_followed| if is_followed { Self::Followed } else { Self::Unreadable };
        let (Some(old), Some(new)) = values(types) else {
            // In text, a field that is not there reads as null.
            let is_known = !matches!(encoding, Encoding::Binary | Encoding::Unknown);
            return followed_if(is_known && types::only_gains_fields(types.old, types.new));
        };
        let widens = old.conversion_to(new) == Conversion::Safe;
        match (encoding, old, new) {
            (Encoding::Unknown, ..) => Self::Unreadable,
            (_, Text { .. }, Text { .. }) | (Encoding::Delimited | Encoding::ParsedText, ..) => {
                Self::Followed
            }
            (Encoding::Orc, _, Text { .. }) | (Encoding::Orc, Text { .. }, _) => {
                followed_if([old, new].iter().all(|own| !matches!(own, ValueType::Binary { .. })))
            }
            (Encoding::Orc, Date, Timestamp { .. }) | (Encoding::Orc, Timestamp { .. }, Date) => {
                Self::Followed
            }
            (Encoding::Orc, ..) => followed_if(old.is_number() && new.is_number()),
            (Encoding::Avro | Encoding::Json, Integer { .. }, Integer { .. })
            | (Encoding::Avro | Encoding::Json, Float { .. }, Float { .. }) => followed_if(widens),
            (Encoding::Parquet, Integer { .. }, Integer { .. })
            | (Encoding::Parquet, Float { .. }, Float { .. })
                if widens =>
            {
                Self::FollowedByHive
            }
            (Encoding::Parquet, Decimal { .. }, Decimal { .. })
                if widens && old.fraction() == new.fraction() =>
            {
                Self::FollowedByHive
            }
            _ => Self::Unreadable,
        }
    }
}

fn values(types: Pair<&DataType>) -> (Option<ValueType>, Option<ValueType>) {
    (types::value_type(types.old, Flavour::Hive), types::value_type(types.new, Flavour::Hive))
}

/// No statement looks at the values, so one that does not fit is never an error: it is cut, or reads as null.
pub fn conversion(types: Pair<&DataType>) -> Conversion {
    let is_safe = match values(types) {
        (Some(old), Some(new)) => old.conversion_to(new) == Conversion::Safe,
        _ => types::only_gains_fields(types.old, types.new),
    };
    if is_safe { Conversion::Safe } else { Conversion::Lossy }
}

/// Whether the metastore lets a column of the one type be followed by one of the other in the same position.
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
