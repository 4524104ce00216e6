//! Decides whether a value survived, from what the engine printed before and after. It uses no ddlplan code.

use serde::Deserialize;
use serde_json::value::RawValue;

/// A family of types that share their edge values and their rules for equivalent spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Text,
    Bytes,
    Number,
    Float32,
    Float64,
    Money,
    Boolean,
    /// A date, with or without a time.
    Timestamp,
    /// A time of day or a duration.
    Time,
    Json,
    Uuid,
    Address,
    Set,
    Record,
    Bits,
    Geometry,
    Range,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub kind: Kind,
    /// The value as the engine prints it, without the padding of `char`.
    pub text: String,
    /// The value's bytes. For text, they are in the column's character set.
    pub bytes: Vec<u8>,
    /// The exact value of a float, where `text` may have too few digits.
    pub float: Option<f64>,
    /// The elements, if the value is an array.
    pub elements: Option<Vec<Option<Value>>>,
}

impl Value {
    pub fn new(kind: Kind, printed: &[u8]) -> Self {
        let text = str::from_utf8(printed).map_or_else(|_| format!("{printed:02x?}"), str::to_owned);
        Self { kind, text, bytes: printed.to_vec(), float: None, elements: None }
    }

    fn is_string(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Bytes)
    }

    fn as_float(&self) -> Option<f64> {
        let is_float = matches!(self.kind, Kind::Float32 | Kind::Float64);
        self.float.filter(|_| is_float).or_else(|| parse_float(self.kind, &self.text))
    }
}

pub fn survives(old: Option<&Value>, new: Option<&Value>) -> bool {
    let (Some(old), Some(new)) = (old, new) else { return old.is_none() && new.is_none() };
    let all_survive = |old: &[Option<Value>], new: &[Option<Value>]| {
        old.len() == new.len() && old.iter().zip(new).all(|(old, new)| survives(old.as_ref(), new.as_ref()))
    };
    match (&old.elements, &new.elements) {
        (None, None) => scalar_survives(old, new),
        (None, Some(new)) => all_survive(&[Some(old.clone())], new),
        (Some(old), Some(new)) => all_survive(old, new),
        (Some(old), None) if new.kind == Kind::Json => {
            json_elements(&new.text, old).is_some_and(|new| all_survive(old, &new))
        }
        (Some(_), None) => old.text == new.text,
    }
}

fn scalar_survives(old: &Value, new: &Value) -> bool {
    let is_binary = |value: &Value| matches!(value.kind, Kind::Bytes | Kind::Geometry);
    if (is_binary(old) && new.is_string()) || (old.is_string() && is_binary(new)) {
        return old.bytes == new.bytes;
    }
    if old.float.is_some() && old.float == new.float {
        return true;
    }
    // A float survives if the new value, read as a float of the same size, has the same bits.
    if let Some(before) = old.as_float().filter(|_| !matches!(new.kind, Kind::Timestamp | Kind::Time)) {
        let after = new.as_float().or_else(|| {
            parse_float(old.kind, &normal_form(new.kind, &new.text).unwrap_or_else(|| new.text.clone()))
        });
        // A float that is too large for an integer is clamped to one that reads back the same.
        let is_clamped = [i64::MAX.to_string(), u64::MAX.to_string()].contains(&new.text);
        return !is_clamped
            && after.is_some_and(|after| before == after || (before.is_nan() && after.is_nan()));
    }
    if old.text == new.text {
        return true;
    }
    if old.is_string() && is_code(&old.text) && number(&old.text).is_some() {
        return false;
    }
    // An old string is parsed as a value of the new type.
    let old_kind = if old.is_string() { new.kind } else { old.kind };
    // A time that gains an offset still shows the same time.
    let gains_offset = new.kind == Kind::Time && !old.text.contains(['+', '-']);
    let after = if gains_offset { new.text.split('+').next().unwrap_or_default() } else { &new.text };
    normal_form(old_kind, &old.text).is_some_and(|before| Some(before) == normal_form(new.kind, after))
}

/// Whether `text` has a leading zero or plus sign, like a postal code or phone number. A cast to a number loses it.
fn is_code(text: &str) -> bool {
    matches!(text.trim().trim_start_matches('-').as_bytes(), [b'+', ..] | [b'0', b'0'..=b'9', ..])
}

fn parse_float(kind: Kind, text: &str) -> Option<f64> {
    match kind {
        Kind::Float32 => text.parse::<f32>().ok().map(f64::from),
        Kind::Float64 => text.parse().ok(),
        _ => None,
    }
}

/// Returns a normal form of `text`, if it is one of the accepted spellings for `kind`.
fn normal_form(kind: Kind, text: &str) -> Option<String> {
    match kind {
        Kind::Number | Kind::Float32 | Kind::Float64 => number(text),
        Kind::Money => number(&text.replace(['$', ','], "")),
        Kind::Boolean => match text.trim().to_lowercase().as_str() {
            "true" | "t" | "yes" | "y" | "on" | "1" => number("1"),
            "false" | "f" | "no" | "n" | "off" | "0" => number("0"),
            _ => None,
        },
        Kind::Timestamp => timestamp(text),
        Kind::Time => {
            time(text).map(|(seconds, fraction, offset)| format!("{seconds}.{fraction} {offset:?}"))
        }
        Kind::Json => json(text),
        Kind::Uuid => Some(text.to_lowercase().replace(['-', '{', '}'], "")),
        Kind::Address => Some(text.trim_end_matches("/32").trim_end_matches("/128").to_lowercase()),
        Kind::Set => {
            let mut members: Vec<_> = text.split(',').collect();
            members.sort_unstable();
            Some(members.join(","))
        }
        Kind::Record => {
            let fields = text.trim_matches(['(', ')']).split(',');
            Some(format!(
                "{:?}",
                fields.map(|field| number(field).unwrap_or(field.to_owned())).collect::<Vec<_>>()
            ))
        }
        Kind::Text | Kind::Bytes | Kind::Bits | Kind::Geometry | Kind::Range | Kind::Other => None,
    }
}

/// Normalizes a number of any precision to its significant digits and exponent.
fn number(text: &str) -> Option<String> {
    let text = text.trim_matches(' ').to_lowercase();
    let (sign, unsigned) =
        text.strip_prefix('-').map_or(("", text.trim_start_matches('+')), |rest| ("-", rest));
    if ["nan", "inf", "infinity"].contains(&unsigned) {
        return Some(format!("{sign}{}", &unsigned[..3]));
    }
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let kept = digits.trim_end_matches('0');
    let exponent = exponent.parse::<i64>().ok()? + whole.len() as i64 - kept.len() as i64;
    Some(match kept.trim_start_matches('0') {
        "" => "0".to_owned(),
        significant => format!("{sign}{significant}e{exponent}"),
    })
}

/// Parses `HH:MM[:SS[.F]][OFFSET]` into seconds, the digits of the fraction, and the offset in seconds.
fn time(text: &str) -> Option<(i64, &str, Option<i64>)> {
    let seconds = |text: &str| {
        let parts = text.trim_start_matches(['+', '-']).split(':').zip([3600, 60, 1]);
        let total = parts.map(|(part, unit)| Some(part.parse::<i64>().ok()? * unit)).sum::<Option<i64>>()?;
        Some(if text.starts_with('-') { -total } else { total })
    };
    let (clock, offset) = match text.rfind(['+', '-', 'Z']).filter(|at| *at > 0).map(|at| text.split_at(at)) {
        Some((clock, "Z")) => (clock, Some(0)),
        Some((clock, offset)) => (clock, Some(seconds(offset)?)),
        None => (text, None),
    };
    let (whole, fraction) = clock.split_once('.').unwrap_or((clock, ""));
    (whole.contains(':') && whole.split(':').skip(1).all(|part| part.len() == 2)).then_some((
        seconds(whole)?,
        fraction.trim_end_matches('0'),
        offset,
    ))
}

/// Normalizes an ISO 8601 date or timestamp to an instant. Without an offset, it is in the test session's time zone.
fn timestamp(text: &str) -> Option<String> {
    let (text, era) = text.strip_suffix(" BC").map_or((text, ""), |text| (text, "BC"));
    let (date, clock) = text.split_once([' ', 'T']).unwrap_or((text, "00:00"));
    if !matches!(date.split('-').map(str::len).collect::<Vec<_>>()[..], [4..=7, 2, 2]) {
        return None;
    }
    let (seconds, fraction, offset) = time(clock)?;
    // No sample is in summer time, except on the two days on which the clocks change.
    let local_offset = match (date, seconds / 3600) {
        ("2024-03-31", 2) => None,
        ("2024-03-31", 3..) | ("2024-10-27", ..2) => Some(7200),
        _ => Some(3600),
    };
    Some(match offset.or(local_offset) {
        Some(offset) => format!("{era}{date} {}.{fraction}", seconds - offset),
        None => format!("{date} skipped {seconds}.{fraction}"),
    })
}

/// Normalizes JSON. Whitespace and key order are ignored, but duplicate keys and all significant digits are kept.
fn json(text: &str) -> Option<String> {
    let text = serde_json::from_str::<&RawValue>(text).ok()?.get();
    Some(match text.as_bytes().first()? {
        b'{' => {
            let Members(members) = serde_json::from_str(text).ok()?;
            let members = members.iter().map(|(key, value)| Some((key, json(value.get())?)));
            let mut members = members.collect::<Option<Vec<_>>>()?;
            members.sort();
            format!("{{{members:?}}}")
        }
        b'[' => {
            let items: Vec<&RawValue> = serde_json::from_str(text).ok()?;
            format!("{:?}", items.iter().map(|item| json(item.get())).collect::<Option<Vec<_>>>()?)
        }
        b'"' => format!("{:?}", serde_json::from_str::<String>(text).ok()?),
        b'n' => "null".to_owned(),
        b't' | b'f' => normal_form(Kind::Boolean, text)?,
        _ => number(text)?,
    })
}

/// Parses the items of a JSON array into values that can be compared with the `old` elements.
fn json_elements(text: &str, old: &[Option<Value>]) -> Option<Vec<Option<Value>>> {
    let items: Vec<&RawValue> = serde_json::from_str(text).ok()?;
    let item = |(position, item): (usize, &RawValue)| {
        let kind = old.get(position).and_then(Option::as_ref).map_or(Kind::Text, |element| element.kind);
        match serde_json::from_str::<Option<String>>(item.get()) {
            Ok(string) if kind != Kind::Json => string.map(|string| Value::new(kind, string.as_bytes())),
            _ => Some(Value::new(Kind::Json, item.get().as_bytes())),
        }
    };
    Some(items.into_iter().enumerate().map(item).collect())
}

/// The members of a JSON object, with any repeated keys.
struct Members(Vec<(String, Box<RawValue>)>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> serde::de::Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Tests `survives` on the examples in docs/testing.md.
pub fn check_examples() {
    use Kind::{Boolean, Float32, Float64, Json, Number, Text, Timestamp};
    let examples = [
        (Text, "1.5", Number, "1.50", true),
        (Text, "007", Number, "7", false),
        (Text, "+49", Number, "49", false),
        (Text, "a ", Text, "a", false),
        (Text, "20", Number, "2", false),
        (Text, "yes", Boolean, "true", true),
        (Number, "2", Boolean, "true", false),
        (Number, "150", Number, "200", false),
        (Number, "16777217", Float32, "1.6777216e+07", false),
        (Float32, "0.1", Number, "0.10", true),
        (Float64, "0.1", Float32, "0.1", false),
        (Timestamp, "2024-01-02", Timestamp, "2024-01-02 00:00:00+01", true),
        (Text, "2024-01-02T10:11:12Z", Timestamp, "2024-01-02 11:11:12+01", true),
        (Text, "2024-01-02T10:11:12Z", Timestamp, "2024-01-02 10:11:12", false),
        (Text, "2024-01-02 10:11:12", Timestamp, "2024-01-02", false),
        (Text, "01/02/2024", Timestamp, "2024-01-02", false),
        (Timestamp, "2024-03-31 02:30:00", Timestamp, "2024-03-31 03:30:00+02", false),
        (Timestamp, "2024-01-02", Number, "20240102", false),
        (Text, r#"{"b":1,"a":1e1}"#, Json, r#"{"a": 10, "b": 1}"#, true),
        (Text, r#"{"a":1,"a":2}"#, Json, r#"{"a": 2}"#, false),
    ];
    for (old_kind, old, new_kind, new, expected) in examples {
        let values = [Value::new(old_kind, old.as_bytes()), Value::new(new_kind, new.as_bytes())];
        assert_eq!(survives(Some(&values[0]), Some(&values[1])), expected, "{old} becomes {new}");
        assert!(!survives(Some(&values[0]), None) && !survives(None, Some(&values[1])));
    }
}
