//! The numbers of migrations, and how the next one is chosen.

use std::cmp::Ordering;
use std::fmt;

use jiff::Timestamp;

const SEPARATORS: [char; 2] = ['.', '_'];

/// A migration's number, in one part or several: `0007`, `20250131093000`, `1.2`, `1_2`. It compares by value.
#[derive(Clone, Debug)]
pub struct Number(String);

impl Number {
    pub fn new(digits: &str) -> Self {
        Self(digits.to_owned())
    }

    pub fn timestamp(now: Timestamp) -> Self {
        Self(now.strftime("%Y%m%d%H%M%S").to_string())
    }

    /// Splits `text` into its leading digits and the rest. Returns `None` if it does not start with a digit.
    pub fn leading(text: &str) -> Option<(Self, &str)> {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
        (rest.len() < text.len()).then(|| (Self::new(&text[..text.len() - rest.len()]), rest))
    }

    /// Splits `text` into a leading number, whose parts are joined by `separators`, and the rest.
    pub fn leading_parts<'t>(text: &'t str, separators: &[char]) -> Option<(Self, &'t str)> {
        let (_, mut rest) = Self::leading(text)?;
        while let Some((_, further)) = rest.strip_prefix(separators).and_then(Self::leading) {
            rest = further;
        }
        Some((Self::new(&text[..text.len() - rest.len()]), rest))
    }

    /// Returns a higher number of the same shape: the current time if this number is a timestamp, or else one more.
    pub fn next(&self, now: Timestamp) -> Self {
        self.at_time(now).filter(|time| time > self).unwrap_or_else(|| self.plus_one())
    }

    pub fn plus_one(&self) -> Self {
        let kept = self.0.trim_end_matches('9');
        let zeros = "0".repeat(self.0.len() - kept.len());
        Self(match kept.bytes().last() {
            Some(digit @ b'0'..=b'8') => {
                format!("{}{}{zeros}", &kept[..kept.len() - 1], char::from(digit + 1))
            }
            _ => format!("{kept}1{zeros}"),
        })
    }

    fn at_time(&self, now: Timestamp) -> Option<Self> {
        let digits = self.0.replace(SEPARATORS, "");
        let is_date =
            digits.starts_with("20") && digits.get(4..6).is_some_and(|month| ("01"..="12").contains(&month));
        let is_unix_time = digits.starts_with('1') && digits == self.0;
        let time = match digits.len() {
            8 | 12 | 14 | 17 if is_date => now.strftime("%Y%m%d%H%M%S%3f").to_string(),
            // The number is a date followed by a counter.
            length @ 9.. if is_date => {
                format!("{}{:0>width$}", now.strftime("%Y%m%d"), 1, width = length - 8)
            }
            10 | 13 if is_unix_time => now.as_millisecond().to_string(),
            _ => return None,
        };
        let mut time = time.chars();
        let shaped = self.0.chars().map(|c| if c.is_ascii_digit() { time.next() } else { Some(c) });
        shaped.collect::<Option<_>>().map(Self)
    }

    /// Returns the key for comparing, in which `1.0` equals `1`. Parts stay text, since a timestamp can outgrow any
    /// integer.
    fn value(&self) -> Vec<(usize, &str)> {
        let parts = self.0.split(SEPARATORS).map(|part| part.trim_start_matches('0'));
        let mut parts: Vec<_> = parts.map(|digits| (digits.len(), digits)).collect();
        while parts.pop_if(|(length, _)| *length == 0).is_some() {}
        parts
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value().cmp(&other.value())
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_number_has_the_shape_of_the_last() {
        let now = "2025-01-31T09:30:07.25Z".parse().unwrap();
        for (last, next) in [
            ("0009", "0010"),
            ("99", "100"),
            ("1.9", "1.10"),
            ("2_09", "2_10"),
            ("20240229235959", "20250131093007"),
            ("202402292359", "202501310930"),
            ("20240229235959123", "20250131093007250"),
            ("2024.02.29.2359", "2025.01.31.0930"),
            ("20240229_03", "20250131_01"),
            ("20250131_01", "20250131_02"),
            ("1700000000", "1738315807"),
            ("1700000000000", "1738315807250"),
            ("20990101000000", "20990101000001"),
            ("0000000007", "0000000008"),
        ] {
            assert_eq!(Number::new(last).next(now).to_string(), next);
        }
    }

    #[test]
    fn numbers_compare_by_value() {
        let ascending = ["0", "1", "1_1", "1.2", "1.10", "002", "10", "123456789012345678901234567890"];
        assert!(ascending.map(Number::new).is_sorted_by(|a, b| a < b));
        assert_eq!(Number::new("01.0"), Number::new("1"));
    }
}
