//! Maps PostgreSQL's types to portable types, for translation to other dialects.

use ddlplan_model::{DataType, Padding, ValueType, Zone};
use ddlplan_translate::{Portability, Portable};

use super::Postgres;
use crate::shared::layers;

const DEFAULT_PRECISION: u32 = 6;

pub(super) fn built_in() -> toml::Table {
    layers::portable(&[include_str!("portable.toml")], None)
}

impl Portability for Postgres {
    fn portable(&self) -> &Portable {
        self.adjustments.portable(built_in)
    }

    fn portable_type(&self, data_type: &DataType) -> Option<ValueType> {
        let size = data_type.number(0).and_then(|size| u32::try_from(size).ok());
        let (length, digits) = (size.map(u64::from), size.unwrap_or(DEFAULT_PRECISION));
        Some(match data_type.scalar()? {
            "boolean" => ValueType::Boolean,
            "smallint" => ValueType::signed(16),
            "integer" => ValueType::signed(32),
            "bigint" => ValueType::signed(64),
            "oid" => ValueType::unsigned(32),
            "numeric" => ValueType::Decimal {
                precision: size,
                scale: data_type.number(1).unwrap_or(0).try_into().ok()?,
            },
            "money" => ValueType::Decimal { precision: Some(19), scale: 2 },
            "real" => ValueType::Float { bits: 32 },
            "double precision" => ValueType::Float { bits: 64 },
            "bpchar" => ValueType::Text { length, padding: Padding::ToLength },
            "varchar" | "text" => ValueType::Text { length, padding: Padding::None },
            "name" => ValueType::Text { length: Some(63), padding: Padding::None },
            "\"char\"" => ValueType::Text { length: Some(1), padding: Padding::None },
            "bytea" => ValueType::Binary { length: None, padding: Padding::None },
            "date" => ValueType::Date,
            "time" => ValueType::Time { digits, zone: Zone::Without },
            "timetz" => ValueType::Time { digits, zone: Zone::With },
            "timestamp" => ValueType::Timestamp { digits, zone: Zone::Without },
            "timestamptz" => ValueType::Timestamp { digits, zone: Zone::With },
            "interval" => ValueType::Interval,
            "uuid" => ValueType::Uuid,
            "json" | "jsonb" => ValueType::Json,
            "xml" => ValueType::Xml,
            _ => return None,
        })
    }
}
