//! Classifies data types, and converts values between them.

use ddlplan_model::{DataType, Padding, Pair, ValueType, Zone};
use ddlplan_read::{Lexicon, Result};
use serde::Deserialize;

use super::Standard;
use super::template::{Placeholder, Template};

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct TypeRule {
    pub holds: ValueKind,
    /// The default length, precision or scale.
    #[serde(default)]
    pub sizes: Vec<i64>,
    /// Whether this is a large object type, which cannot be used in keys or in most casts.
    #[serde(default)]
    large: bool,
    /// Whether only the engine can assign values of this type.
    #[serde(default)]
    automatic: bool,
    /// The types that this one resolves to, each with the highest precision in bits for which it is chosen.
    #[serde(default)]
    pub by_precision: Vec<(i64, String)>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ValueKind {
    Boolean,
    Int8,
    Uint8,
    Int16,
    Int32,
    Int64,
    Decimal,
    Float32,
    Float64,
    Text,
    PaddedText,
    Binary,
    PaddedBinary,
    Date,
    Time,
    ZonedTime,
    Timestamp,
    ZonedTimestamp,
    Interval,
    Uuid,
    Json,
    Xml,
    Other,
}

/// Types between which a value can be assigned without a cast.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    Boolean,
    Number,
    Float,
    Text,
    Binary,
    LargeBinary,
    Date,
    Time,
    Timestamp,
    Other,
}

/// The expression that converts a value between two type families when a plain cast does not work.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConversionRule {
    from: Vec<Family>,
    to: Vec<Family>,
    value: Template,
}

impl ConversionRule {
    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        self.value
            .prepare(lexicon, &[Placeholder::Value, Placeholder::Type])
            .map_err(|problem| format!("{problem} in `conversions`"))
    }
}

impl Standard {
    fn type_rule(&self, data_type: &DataType) -> Option<&TypeRule> {
        self.profile.types.get(data_type.scalar()?)
    }

    pub(super) fn is_large(&self, data_type: &DataType) -> bool {
        self.type_rule(data_type).is_some_and(|rule| rule.large)
    }

    pub(super) fn is_automatic(&self, data_type: &DataType) -> bool {
        self.type_rule(data_type).is_some_and(|rule| rule.automatic)
    }

    pub fn value_type(&self, data_type: &DataType) -> Option<ValueType> {
        let size =
            |position| data_type.number(position).map(|size| u32::try_from(size.max(0)).unwrap_or(u32::MAX));
        let length = data_type.number(0).and_then(|length| u64::try_from(length).ok());
        let digits = size(0).unwrap_or(0);
        Some(match self.type_rule(data_type)?.holds {
            ValueKind::Boolean => ValueType::Boolean,
            ValueKind::Int8 => ValueType::signed(8),
            ValueKind::Uint8 => ValueType::unsigned(8),
            ValueKind::Int16 => ValueType::signed(16),
            ValueKind::Int32 => ValueType::signed(32),
            ValueKind::Int64 => ValueType::signed(64),
            ValueKind::Decimal => ValueType::Decimal { precision: size(0), scale: size(1).unwrap_or(0) },
            ValueKind::Float32 => ValueType::Float { bits: 32 },
            ValueKind::Float64 => ValueType::Float { bits: 64 },
            ValueKind::Text => ValueType::Text { length, padding: Padding::None },
            ValueKind::PaddedText => ValueType::Text { length, padding: Padding::ToLength },
            ValueKind::Binary => ValueType::Binary { length, padding: Padding::None },
            ValueKind::PaddedBinary => ValueType::Binary { length, padding: Padding::ToLength },
            ValueKind::Date => ValueType::Date,
            ValueKind::Time => ValueType::Time { digits, zone: Zone::Without },
            ValueKind::ZonedTime => ValueType::Time { digits, zone: Zone::With },
            ValueKind::Timestamp => ValueType::Timestamp { digits, zone: Zone::Without },
            ValueKind::ZonedTimestamp => ValueType::Timestamp { digits, zone: Zone::With },
            ValueKind::Interval => ValueType::Interval,
            ValueKind::Uuid => ValueType::Uuid,
            ValueKind::Json => ValueType::Json,
            ValueKind::Xml => ValueType::Xml,
            ValueKind::Other => return None,
        })
    }

    pub(super) fn family(&self, data_type: &DataType) -> Family {
        match self.value_type(data_type) {
            Some(ValueType::Boolean) => Family::Boolean,
            Some(ValueType::Integer { .. } | ValueType::Decimal { .. }) => Family::Number,
            Some(ValueType::Float { .. }) => Family::Float,
            Some(ValueType::Text { .. }) => Family::Text,
            Some(ValueType::Binary { length, .. })
                if self.is_large(data_type) && length.is_none_or(|length| length > 1 << 15) =>
            {
                Family::LargeBinary
            }
            Some(ValueType::Binary { .. }) => Family::Binary,
            Some(ValueType::Date) => Family::Date,
            Some(ValueType::Time { .. }) => Family::Time,
            Some(ValueType::Timestamp { .. }) => Family::Timestamp,
            _ => Family::Other,
        }
    }

    /// Returns the expression that assigns `value` to a column of the new type. It avoids casting to a string type,
    /// which would truncate silently.
    pub(super) fn converted(&self, value: &str, types: Pair<&DataType>) -> String {
        let families = types.map(|data_type| self.family(data_type));
        let mut rules = self.profile.conversions.iter();
        match rules.find(|rule| rule.from.contains(&families.old) && rule.to.contains(&families.new)) {
            _ if types.old.same_base(types.new) || !types.old.is_known() => value.to_owned(),
            Some(rule) => rule
                .value
                .fill(&[(Placeholder::Value, value.to_owned()), (Placeholder::Type, types.new.to_string())]),
            None if families.old == families.new
                || matches!(families.new, Family::Text | Family::Binary | Family::LargeBinary) =>
            {
                value.to_owned()
            }
            None => format!("CAST({value} AS {})", types.new),
        }
    }
}
