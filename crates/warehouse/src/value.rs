//! A value on its way from a source into the warehouse.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::stored_type::StoredType;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Null,
    /// An integer, or a boolean as 0 or 1.
    Integer(i64),
    Real(f64),
    /// Text, or a decimal or a time, which keeps every digit in this form.
    Text(String),
    Bytes(Vec<u8>),
}

impl Value {
    /// Parses the text that the source returned for a column of type `content`, with bytes in hex. If the text is not a
    /// valid value, it is returned as the error.
    pub fn read(printed: Option<String>, content: StoredType, stored: StoredType) -> Result<Self, String> {
        let Some(text) = printed else { return Ok(Self::Null) };
        let value = match (content, stored) {
            (StoredType::Boolean, _) => match text.as_str() {
                "t" | "true" | "1" => Some(Self::Integer(1)),
                "f" | "false" | "0" => Some(Self::Integer(0)),
                _ => None,
            },
            (StoredType::Binary, _) => hex::decode(&text).ok().map(Self::Bytes),
            (_, StoredType::Integer(_)) => text.parse().ok().map(Self::Integer),
            // The value is converted through its shortest decimal form, so that 0.1 stays 0.1.
            (StoredType::Float, StoredType::Float | StoredType::Double) => {
                text.parse::<f32>().ok().and_then(|single| single.to_string().parse().ok()).map(Self::Real)
            }
            (_, StoredType::Float | StoredType::Double) => text.parse().ok().map(Self::Real),
            (StoredType::Decimal { .. } | StoredType::Numeric, _) => without_exponent(&text).map(Self::Text),
            // A value that is not a time, such as `infinity`, is passed on for the warehouse to accept or reject.
            (StoredType::Timestamp(_), _) | (_, StoredType::Timestamp(_)) => {
                return Ok(Self::Text(parse_datetime(&text).map_or(text, format_datetime)));
            }
            _ => return Ok(Self::Text(text)),
        };
        value.ok_or(text)
    }

    /// Returns the value as text that a cast accepts, with bytes in hex, or `None` for null.
    pub fn into_text(self) -> Option<String> {
        Some(match self {
            Self::Null => return None,
            Self::Integer(number) => number.to_string(),
            Self::Real(number) if number.is_infinite() => format!("{number}inity"),
            Self::Real(number) => format!("{number:?}"),
            Self::Text(text) => text,
            Self::Bytes(bytes) => hex::encode(bytes),
        })
    }
}

/// Parses a date or a time in ISO format. A time with an offset is converted to UTC.
pub fn parse_datetime(text: &str) -> Option<DateTime> {
    text.parse().map(in_utc).or_else(|_| text.parse()).ok()
}

pub fn in_utc(instant: Timestamp) -> DateTime {
    Offset::UTC.to_datetime(instant)
}

/// Formats a time so that the texts sort chronologically.
pub fn format_datetime(time: DateTime) -> String {
    format!("{} {}", time.date(), time.time())
}

/// Returns the canonical text of a decimal number, or `None` if `text` is not a number.
pub fn shortest_decimal(text: &str) -> Option<String> {
    let plain = without_exponent(text)?;
    let (sign, digits) = plain.split_at(usize::from(plain.starts_with(['-', '+'])));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    Some(match (whole.trim_start_matches('0'), fraction.trim_end_matches('0'), sign.trim_matches('+')) {
        ("", "", _) => "0".to_owned(),
        (whole, "", sign) => format!("{sign}{whole}"),
        (whole, fraction, sign) => format!("{sign}{whole:0>1}.{fraction}"),
    })
}

/// Returns a number without an exponent. Only a number that was stored as a float has one.
fn without_exponent(text: &str) -> Option<String> {
    let number: f64 = text.parse().ok()?;
    Some(if text.contains(['e', 'E']) { number.to_string() } else { text.to_owned() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_numbers_have_one_text() {
        let shortest = ["+012.50", "-0.00", ".5", "1e3", "100"].map(|text| shortest_decimal(text).unwrap());
        assert_eq!(shortest, ["12.5", "0", "0.5", "1000", "100"]);
        assert_eq!(shortest_decimal("twelve"), None);
    }

    #[test]
    fn equal_times_have_one_text() {
        for text in ["2025-01-31T09:30:00.250Z", "2025-01-31 10:30:00.25+01", "2025-01-31 09:30:00.250000"] {
            assert_eq!(parse_datetime(text).map(format_datetime).unwrap(), "2025-01-31 09:30:00.25");
        }
    }
}
