//! Literals, and the value that a column of a given type stores for each.

use ddlplan_model::DataType;
use ddlplan_read::{Cursor, TokenKind};

use crate::mysql::semantics::is_introducer;
use crate::mysql::types::{self, Class};

pub enum Literal {
    Null,
    Number(String),
    Text(String),
    /// A hexadecimal or bit literal, which is a number or a string depending on context.
    Bits(Vec<u8>),
}

impl Literal {
    /// Parses a literal, if one is next.
    pub fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        if let Some(word) = cursor.choose(&[("NULL", None), ("TRUE", Some("1")), ("FALSE", Some("0"))]) {
            return Some(word.map_or(Self::Null, |digits| Self::Number(digits.to_owned())));
        }
        if is_introducer(&cursor.text_at(0).to_ascii_lowercase())
            || (cursor.is_any(&["DATE", "TIME", "TIMESTAMP"]) && cursor.kind_at(1) == Some(TokenKind::String))
        {
            cursor.advance();
        }
        let written = cursor.text_at(0).to_ascii_lowercase();
        for (prefixes, bits) in [(["0x", "x'"], 4), (["0b", "b'"], 1)] {
            if let Some(digits) = prefixes.iter().find_map(|prefix| written.strip_prefix(prefix)) {
                cursor.advance();
                return bytes(digits.trim_end_matches('\''), bits).map(Self::Bits);
            }
        }
        if cursor.kind_at(0) != Some(TokenKind::String) {
            return cursor.number().ok().map(Self::Number);
        }
        let mut text = String::new();
        while cursor.kind_at(0) == Some(TokenKind::String) {
            text += &cursor.string().ok()?;
        }
        Some(Self::Text(text))
    }

    /// Returns the literal's normal form. Two are equal only if a column of this type stores the same value for both.
    pub fn stored_as(&self, data_type: &DataType) -> String {
        let class = types::class(data_type);
        let is_numeric =
            matches!(class, Class::Integer { .. } | Class::Decimal | Class::Float | Class::Bit | Class::Year);
        let as_number =
            |bytes: &[u8]| bytes.iter().fold(0_u128, |sum, byte| sum << 8 | u128::from(*byte)).to_string();
        let text = match self {
            Self::Null => return "null".to_owned(),
            Self::Bits(bytes) if is_numeric => as_number(bytes),
            Self::Text(text) if class == Class::Bit => as_number(text.as_bytes()),
            Self::Bits(bytes) => {
                String::from_utf8(bytes.clone()).unwrap_or_else(|_| bytes.escape_ascii().to_string())
            }
            Self::Number(text) | Self::Text(text) => text.clone(),
        };
        let scale = |position| data_type.number(position).and_then(|digits| usize::try_from(digits).ok());
        let stored = match class {
            Class::Integer { .. } | Class::Bit => rounded(&text, 0),
            Class::Decimal => rounded(&text, scale(1).unwrap_or(0)),
            Class::Float if let Some(scale) = scale(1) => rounded(&text, scale),
            // The server prints six digits of a float.
            Class::Float if types::name(data_type) == "float" => {
                text.trim().parse::<f64>().ok().map(|value| format!("{value:.5e}"))
            }
            Class::Float => text.trim().parse::<f64>().ok().map(|value| value.to_string()),
            Class::Year => text.parse().ok().map(|year| {
                full_year(year, text.len() <= 2 && (year > 0 || matches!(self, Self::Text(_)))).to_string()
            }),
            Class::Date | Class::DateTime | Class::Time => normal_datetime(&text, class),
            Class::Enum | Class::Set => Some(members(self, &text, data_type)),
            Class::Text if types::name(data_type) == "char" => Some(text.trim_end_matches(' ').to_owned()),
            Class::Binary if types::name(data_type) == "binary" => {
                Some(text.trim_end_matches('\0').to_owned())
            }
            Class::Text | Class::Binary | Class::Other => None,
        };
        format!("{:?}", stored.unwrap_or(text))
    }
}

fn bytes(digits: &str, bits_per_digit: usize) -> Option<Vec<u8>> {
    let groups = digits.as_bytes().rchunks(8 / bits_per_digit).rev();
    groups.map(|group| u8::from_str_radix(str::from_utf8(group).ok()?, 1 << bits_per_digit).ok()).collect()
}

/// Returns the number times 10 to the power of `scale`, rounded half away from zero.
fn rounded(text: &str, scale: usize) -> Option<String> {
    let text = text.trim().to_ascii_lowercase();
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa
        .trim_start_matches(['-', '+'])
        .split_once('.')
        .unwrap_or((mantissa.trim_start_matches(['-', '+']), ""));
    let kept = (whole.len() + scale).checked_add_signed(exponent.parse::<i8>().ok()?.into())?;
    let mut digits: Vec<u32> = "0"
        .chars()
        .chain(whole.chars())
        .chain(fraction.chars())
        .map(|digit| digit.to_digit(10))
        .collect::<Option<_>>()?;
    let mut carry = u32::from(digits.get(kept + 1).is_some_and(|next| *next >= 5));
    digits.resize(kept + 1, 0);
    for digit in digits.iter_mut().rev() {
        (*digit, carry) = ((*digit + carry) % 10, (*digit + carry) / 10);
    }
    let units: String = digits
        .into_iter()
        .skip_while(|digit| *digit == 0)
        .filter_map(|digit| char::from_digit(digit, 10))
        .collect();
    Some(if mantissa.starts_with('-') && !units.is_empty() { format!("-{units}") } else { units })
}

fn full_year(year: u32, is_short: bool) -> u32 {
    match year {
        _ if !is_short => year,
        ..70 => year + 2000,
        _ => year + 1900,
    }
}

/// Returns the numeric fields of a date or time, whatever their delimiters, and the fractional seconds.
pub fn datetime_fields(text: &str, class: Class) -> Option<(Vec<u32>, &str)> {
    let is_time = class == Class::Time;
    let has_fraction =
        |(whole, _): &(&str, &str)| whole.contains(':') || whole.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = text.trim().rsplit_once('.').filter(has_fraction).unwrap_or((text.trim(), ""));
    let padded = format!("{whole:0>6}");
    let mut fields: Vec<&str> =
        whole.split(|c: char| !c.is_ascii_digit()).filter(|field| !field.is_empty()).collect();
    if fields.len() == 1 && whole.is_ascii() {
        let first = if is_time {
            padded.len() - 4
        } else if matches!(padded.len(), 8 | 14) {
            4
        } else {
            2
        };
        fields = [&padded[..first]]
            .into_iter()
            .chain((first..padded.len()).step_by(2).filter_map(|at| padded.get(at..at + 2)))
            .collect();
    }
    let mut numbers: Vec<u32> = fields.iter().map(|field| field.parse().ok()).collect::<Option<_>>()?;
    if !is_time && numbers.iter().any(|number| *number > 0) {
        numbers[0] = full_year(numbers[0], fields[0].len() <= 2);
    }
    numbers.resize(
        if class == Class::DateTime { 6 } else { numbers.len().clamp(3, if is_time { 4 } else { 3 }) },
        0,
    );
    Some((numbers, fraction.trim_end_matches('0')))
}

fn normal_datetime(text: &str, class: Class) -> Option<String> {
    let (numbers, fraction) = datetime_fields(text, class)?;
    Some(format!("{}{numbers:?}.{fraction}", if text.starts_with('-') { "-" } else { "" }))
}

/// Returns the enum or set labels that a value selects, in the order of the type.
fn members(literal: &Literal, text: &str, data_type: &DataType) -> String {
    let is_set = types::class(data_type) == Class::Set;
    let number = text.parse::<u64>().ok().filter(|_| matches!(literal, Literal::Number(_)));
    let named: Vec<_> = if is_set { text.split(',').collect() } else { vec![text] };
    let is_exact = named.iter().all(|name| data_type.labels().any(|label| label == name));
    let picked = data_type.labels().zip(0_u64..).filter(|(label, position)| match number {
        Some(number) if is_set => number.checked_shr(*position as u32).is_some_and(|rest| rest & 1 == 1),
        Some(number) => number == position + 1,
        None => named
            .iter()
            .any(|name| if is_exact { *label == name } else { label.eq_ignore_ascii_case(name.trim_end()) }),
    });
    picked.map(|(label, _)| label.as_str()).collect::<Vec<_>>().join(",")
}
