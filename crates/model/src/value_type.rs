//! An engine-independent description of the values that a type holds.

use crate::Conversion;

/// The values that a type holds. A length or precision of `None` means no limit, or one too large to matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Boolean,
    Integer {
        min: i128,
        max: i128,
    },
    /// An exact decimal number. Without a precision, its scale is not fixed.
    Decimal {
        precision: Option<u32>,
        scale: u32,
    },
    Float {
        bits: u32,
    },
    Text {
        length: Option<u64>,
        padding: Padding,
    },
    Binary {
        length: Option<u64>,
        padding: Padding,
    },
    Date,
    /// A time of day with `digits` digits of fractional seconds.
    Time {
        digits: u32,
        zone: Zone,
    },
    Timestamp {
        digits: u32,
        zone: Zone,
    },
    Interval,
    Uuid,
    Json,
    Xml,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    None,
    ToLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone {
    Without,
    With,
}

impl ValueType {
    pub fn signed(bits: u32) -> Self {
        Self::Integer { min: -(1 << (bits - 1)), max: (1 << (bits - 1)) - 1 }
    }

    pub fn unsigned(bits: u32) -> Self {
        Self::Integer { min: 0, max: (1 << bits) - 1 }
    }

    /// Returns the minimum and the maximum of the integer part of an exact number.
    pub fn bounds(self) -> Option<(i128, i128)> {
        match self {
            Self::Integer { min, max } => Some((min, max)),
            Self::Decimal { precision: Some(precision), scale } => {
                let max = 10_i128.checked_pow(precision.saturating_sub(scale))? - 1;
                Some((-max, max))
            }
            Self::Boolean
            | Self::Decimal { .. }
            | Self::Float { .. }
            | Self::Text { .. }
            | Self::Binary { .. }
            | Self::Date
            | Self::Time { .. }
            | Self::Timestamp { .. }
            | Self::Interval
            | Self::Uuid
            | Self::Json
            | Self::Xml => None,
        }
    }

    /// Returns the number of fractional digits of a number or of the seconds, if that number is fixed.
    pub fn fraction(self) -> Option<u32> {
        match self {
            Self::Integer { .. } => Some(0),
            Self::Decimal { precision: Some(_), scale } => Some(scale),
            Self::Time { digits, .. } | Self::Timestamp { digits, .. } => Some(digits),
            Self::Boolean
            | Self::Decimal { .. }
            | Self::Float { .. }
            | Self::Text { .. }
            | Self::Binary { .. }
            | Self::Date
            | Self::Interval
            | Self::Uuid
            | Self::Json
            | Self::Xml => None,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Decimal { .. } | Self::Float { .. })
    }

    /// Returns what converting a value to `new` can do to it, on an engine that rejects values that are too long.
    pub fn conversion_to(self, new: Self) -> Conversion {
        let fits = |fits: bool| if fits { Conversion::Safe } else { Conversion::Narrowing };
        let is_within =
            |old: Option<u64>, new: Option<u64>| new.is_none_or(|new| old.is_some_and(|old| old <= new));
        let keeps_fraction = new.fraction().is_none_or(|new| self.fraction().is_some_and(|old| old <= new));
        match (self, new) {
            _ if self == new => Conversion::Safe,
            (Self::Float { bits: old }, Self::Float { bits }) if old < bits => Conversion::Safe,
            (_, Self::Float { bits }) if self.is_number() => {
                let exact = 1 << if bits > 32 { f64::MANTISSA_DIGITS } else { f32::MANTISSA_DIGITS };
                let is_exact =
                    self.fraction() == Some(0) && self.bounds().is_some_and(|(_, max)| max <= exact);
                if is_exact { Conversion::Safe } else { Conversion::Lossy }
            }
            _ if self.is_number() && new.is_number() && !keeps_fraction => Conversion::Lossy,
            _ if self.is_number() && new.is_number() => fits(
                (new.bounds())
                    .is_none_or(|(min, max)| self.bounds().is_some_and(|old| min <= old.0 && old.1 <= max)),
            ),
            (Self::Text { length: old, .. }, Self::Text { length, .. })
            | (Self::Binary { length: old, .. }, Self::Binary { length, .. }) => fits(is_within(old, length)),
            (Self::Time { zone: old, .. }, Self::Time { zone, .. })
            | (Self::Timestamp { zone: old, .. }, Self::Timestamp { zone, .. }) => match (old, zone) {
                _ if !keeps_fraction => Conversion::Lossy,
                (Zone::With, Zone::Without) => Conversion::Lossy,
                (Zone::Without, Zone::With) => Conversion::Risky,
                _ => Conversion::Safe,
            },
            (Self::Date, Self::Timestamp { .. }) | (Self::Boolean, Self::Integer { .. }) => Conversion::Safe,
            (Self::Timestamp { .. }, Self::Date | Self::Time { .. }) => Conversion::Lossy,
            (_, Self::Boolean) if self.is_number() => Conversion::Lossy,
            (_, Self::Text { length, .. }) if !matches!(self, Self::Binary { .. }) => {
                fits(is_within(self.printed_length(), length))
            }
            _ => Conversion::Risky,
        }
    }

    /// Returns a number of characters that is enough to print any value of the type.
    fn printed_length(self) -> Option<u64> {
        match self {
            Self::Boolean => Some(5),
            Self::Integer { max, .. } => Some(u64::from(max.checked_ilog10()?) + 2),
            Self::Decimal { precision, .. } => Some(u64::from(precision?) + 3),
            Self::Date => Some(10),
            Self::Float { .. } | Self::Time { .. } | Self::Timestamp { .. } | Self::Uuid => Some(36),
            Self::Text { .. } | Self::Binary { .. } | Self::Interval | Self::Json | Self::Xml => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_convert_by_their_range_and_their_fraction() {
        let decimal = |precision, scale| ValueType::Decimal { precision: Some(precision), scale };
        for (old, new, expected) in [
            (ValueType::signed(32), decimal(10, 0), Conversion::Safe),
            (ValueType::signed(32), decimal(10, 2), Conversion::Narrowing),
            (ValueType::signed(8), ValueType::unsigned(16), Conversion::Narrowing),
            (decimal(5, 2), ValueType::signed(64), Conversion::Lossy),
            (ValueType::signed(32), ValueType::Float { bits: 64 }, Conversion::Safe),
            (ValueType::signed(64), ValueType::Float { bits: 64 }, Conversion::Lossy),
        ] {
            assert_eq!(old.conversion_to(new), expected, "{old:?} to {new:?}");
        }
    }
}
