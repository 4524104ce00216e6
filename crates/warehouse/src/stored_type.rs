//! The types in which a warehouse stores values, and which of them can hold the values of another.

use std::fmt;

use ddlplan_model::{ValueType, Zone};

/// The type of a warehouse column. Text has no length limit, because a limit protects nothing in a copy and changes
/// often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredType {
    Boolean,
    Integer(Width),
    /// An exact number with `whole` digits before the decimal point and `scale` digits after it.
    Decimal {
        whole: u32,
        scale: u32,
    },
    /// An exact number of any size.
    Numeric,
    Float,
    Double,
    Text,
    Binary,
    Date,
    /// A timestamp to the microsecond. If it has a time zone, it is stored in UTC.
    Timestamp(Zone),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Small,
    Medium,
    Big,
}

impl Width {
    fn bits(self) -> u32 {
        match self {
            Self::Small => 16,
            Self::Medium => 32,
            Self::Big => 64,
        }
    }
}

impl StoredType {
    /// Returns the narrowest type that can hold every value of a source type. A type with no counterpart is stored as
    /// text.
    pub fn of(value: Option<ValueType>) -> Self {
        match value {
            Some(ValueType::Boolean) => Self::Boolean,
            Some(ValueType::Integer { min, max }) => {
                let fits = |width: &Width| min.min(-max - 1) >= -(1 << (width.bits() - 1));
                let width = [Width::Small, Width::Medium, Width::Big].into_iter().find(fits);
                width.map_or_else(|| Self::Decimal { whole: max.ilog10() + 1, scale: 0 }, Self::Integer)
            }
            Some(ValueType::Decimal { precision: Some(precision), scale }) => {
                Self::Decimal { whole: precision.saturating_sub(scale), scale }
            }
            Some(ValueType::Decimal { precision: None, .. }) => Self::Numeric,
            Some(ValueType::Float { bits: ..=32 }) => Self::Float,
            Some(ValueType::Float { .. }) => Self::Double,
            Some(ValueType::Binary { .. }) => Self::Binary,
            Some(ValueType::Date) => Self::Date,
            Some(ValueType::Timestamp { zone, .. }) => Self::Timestamp(zone),
            _ => Self::Text,
        }
    }

    /// Returns whether every value of `other` can be stored in this type.
    pub fn can_hold(self, other: Self) -> bool {
        match (self, other) {
            (Self::Text, other) => other != Self::Binary,
            (Self::Integer(_), Self::Boolean)
            | (Self::Double, Self::Float | Self::Integer(Width::Small | Width::Medium))
            | (Self::Timestamp(_), Self::Timestamp(_) | Self::Date) => true,
            _ => self.widened_for(other) == Some(self),
        }
    }

    /// Returns the narrowest type of the same family that can hold both types.
    pub fn widened_for(self, other: Self) -> Option<Self> {
        Some(match (self, other) {
            _ if self == other => self,
            (Self::Integer(width), Self::Integer(other)) => Self::Integer(width.max(other)),
            (Self::Float, Self::Double) => Self::Double,
            (Self::Numeric, exact) | (exact, Self::Numeric) => exact.digits().map(|_| Self::Numeric)?,
            _ => {
                let (digits, other) = (self.digits()?, other.digits()?);
                Self::Decimal { whole: digits.0.max(other.0), scale: digits.1.max(other.1) }
            }
        })
    }

    /// Returns the number of digits before and after the decimal point, for an exact type of limited size.
    fn digits(self) -> Option<(u32, u32)> {
        match self {
            Self::Integer(width) => Some(((1_u64 << (width.bits() - 1)).ilog10() + 1, 0)),
            Self::Decimal { whole, scale } => Some((whole, scale)),
            _ => None,
        }
    }

    /// Returns the type's name in the pipeline XML.
    pub fn family(self) -> &'static str {
        match self {
            Self::Boolean => "boolean",
            Self::Integer(Width::Small) => "smallint",
            Self::Integer(Width::Medium) => "int",
            Self::Integer(Width::Big) => "bigint",
            Self::Decimal { .. } | Self::Numeric => "decimal",
            Self::Float => "float",
            Self::Double => "double",
            Self::Text => "text",
            Self::Binary => "binary",
            Self::Date => "date",
            Self::Timestamp(_) => "timestamp",
        }
    }
}

impl fmt::Display for StoredType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decimal { whole, scale } => write!(f, "decimal({},{scale})", whole + scale),
            _ => f.write_str(self.family()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::StoredType::*;
    use super::*;

    #[test]
    fn an_unsigned_integer_takes_the_next_size() {
        let of = |value| StoredType::of(Some(value));
        assert_eq!(of(ValueType::signed(32)), Integer(Width::Medium));
        assert_eq!(of(ValueType::unsigned(32)), Integer(Width::Big));
        assert_eq!(of(ValueType::unsigned(64)), Decimal { whole: 20, scale: 0 });
    }

    #[test]
    fn widening_keeps_the_digits_on_both_sides_of_the_point() {
        let money = Decimal { whole: 6, scale: 2 };
        assert_eq!(money.widened_for(Decimal { whole: 4, scale: 4 }), Some(Decimal { whole: 6, scale: 4 }));
        assert_eq!(Integer(Width::Big).widened_for(money), Some(Decimal { whole: 19, scale: 2 }));
        assert!(money.can_hold(Integer(Width::Small)) && !money.can_hold(Integer(Width::Medium)));
        assert_eq!(
            [money.widened_for(Double), money.widened_for(Text), Date.widened_for(Numeric)],
            [None; 3]
        );
    }
}
