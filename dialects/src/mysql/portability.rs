//! Maps the types of MySQL and MariaDB to portable value types, for translation.

use ddlplan_model::{DataType, Padding, ValueType, Zone};
use ddlplan_translate::{Portability, Portable};

use super::types::{self, Class, UNSIGNED};
use super::{Feature, MySql};
use crate::shared::layers;

/// A `text` or `blob` size up to this many bytes is treated as a deliberate length limit.
const TINY: u64 = 0xFF;

impl MySql {
    pub(super) fn built_in_portable(&self) -> toml::Table {
        let version = (!self.has(Feature::Checks)).then_some("5.7");
        layers::portable(&[include_str!("portable.toml"), self.portable_overrides], version)
    }
}

impl Portability for MySql {
    fn portable(&self) -> &Portable {
        self.adjustments.portable(|| self.built_in_portable())
    }

    fn portable_type(&self, data_type: &DataType) -> Option<ValueType> {
        let (name, is_unsigned) = (types::name(data_type), types::has_word(data_type, UNSIGNED));
        let size = data_type.number(0).and_then(|size| u32::try_from(size).ok());
        let length = size.map(u64::from).or(types::large_size(data_type).filter(|bytes| *bytes <= TINY));
        let padding = if matches!(name, "char" | "binary") { Padding::ToLength } else { Padding::None };
        let digits = size.unwrap_or(0);
        Some(match types::class(data_type) {
            Class::Integer { bytes: 1 } | Class::Bit if size == Some(1) && !is_unsigned => ValueType::Boolean,
            Class::Integer { bytes } if is_unsigned => ValueType::unsigned(8 * bytes),
            Class::Integer { bytes } => ValueType::signed(8 * bytes),
            Class::Bit => ValueType::unsigned(size?.min(64)),
            Class::Year => ValueType::Integer { min: 0, max: 2155 },
            Class::Decimal => {
                ValueType::Decimal { precision: size, scale: data_type.number(1)?.try_into().ok()? }
            }
            Class::Float => ValueType::Float { bits: if name == "float" { 32 } else { 64 } },
            Class::Text => ValueType::Text { length, padding },
            Class::Binary => ValueType::Binary { length, padding },
            Class::Date => ValueType::Date,
            Class::Time => ValueType::Time { digits, zone: Zone::Without },
            // A `timestamp` is an instant, which each session sees in its own zone.
            Class::DateTime => ValueType::Timestamp {
                digits,
                zone: if name == "timestamp" { Zone::With } else { Zone::Without },
            },
            Class::Enum | Class::Set | Class::Other => match name {
                "json" => ValueType::Json,
                "uuid" => ValueType::Uuid,
                // These types occur only in a cast.
                "signed" => ValueType::signed(64),
                "unsigned" => ValueType::unsigned(64),
                _ => return None,
            },
        })
    }
}
