//! Translates constants. Engines differ in their implicit conversions, so each is written in the type that it needs.

use ddlplan_model::{Name, string_literal};
use ddlplan_read::java_string;
use sqlparser::ast::Value;

use super::printed::{Constant, Printed, TypeClass};
use super::{Printer, not_translated};
use crate::findings::{Translatable, Unsupported};
use crate::job::Job;
use crate::portable::Feature;
use crate::template::Template;
use crate::types::Content;

const MIDNIGHT: &str = " 00:00:00";
const UTC: [&str; 3] = ["+00:00", "+00", "Z"];

impl Job<'_> {
    pub fn string(&self, text: &str) -> String {
        if self.target.lexicon().java_strings {
            return java_string(text);
        }
        let escaped =
            if self.target.lexicon().backslash_escapes { &text.replace('\\', "\\\\") } else { text };
        let literal = string_literal(escaped);
        if text.is_ascii() { literal } else { self.to.literals.beyond_ascii.fill(&[("text", &literal)]) }
    }

    pub fn strings(&self, texts: &[Name]) -> String {
        texts.iter().map(|text| self.string(text)).collect::<Vec<_>>().join(", ")
    }
}

impl Printer<'_> {
    pub(super) fn literal(&mut self, value: &Value) -> Translatable<Printed> {
        match value {
            Value::Null => Ok(Printed::constant("NULL".to_owned(), TypeClass::Null, Constant::Null)),
            Value::Boolean(truth) => Ok(self.truth(*truth)),
            Value::Number(digits, _) => number(digits).map_or_else(|| self.raw_literal(digits), Ok),
            Value::SingleQuotedString(text) => self.text(text),
            Value::Placeholder(words) => self.raw_literal(words),
            other => Err(not_translated(format_args!("`{other}`"))),
        }
    }

    pub(super) fn truth(&self, truth: bool) -> Printed {
        let literals = &self.job.to.literals;
        let sql = if truth { &literals.r#true } else { &literals.r#false };
        Printed::constant(sql.clone(), TypeClass::Boolean, Constant::Boolean(truth))
    }

    fn text(&mut self, text: &str) -> Translatable<Printed> {
        if text.contains('\0') {
            return Err(not_translated("a string with a zero byte"));
        }
        if text.is_empty() {
            match [self.job.from, self.job.to].map(|side| side.has(Feature::EmptyStringIsNull)) {
                [true, false] => return self.literal(&Value::Null),
                [false, true] => self.caveat("has an empty string, which counts as a null there"),
                _ => {}
            }
        }
        Ok(Printed::constant(self.job.string(text), TypeClass::Text, Constant::Text(text.to_owned())))
    }

    /// Prints a value that the dialect's parser passes on as raw text: the current date or time, or a prefixed literal.
    fn raw_literal(&mut self, words: &str) -> Translatable<Printed> {
        let lower = words.to_ascii_lowercase();
        let (prefix, body) = match words.find(['\'', '"']) {
            Some(quote) => {
                (lower[..quote].trim_end(), words[quote + 1..].strip_suffix(['\'', '"']).unwrap_or_default())
            }
            None if lower.starts_with('0') => lower.split_at_checked(2).unwrap_or_default(),
            // Trailing digits are a precision, and the column's precision is used instead.
            None => {
                let name = lower.trim_end_matches(|c: char| c.is_ascii_digit()).replace(' ', "_");
                return self.apply(self.job.from.common_name(&name), Vec::new());
            }
        };
        let printed = match prefix {
            "n" => Some(self.text(&body.replace("''", "'"))?),
            "x" | "0x" => self.bytes(body),
            "b" | "0b" => u64::from_str_radix(body, 2).ok().and_then(|value| number(&value.to_string())),
            "date" => self.datetime_literal(body, TypeClass::Date),
            "time" => self.datetime_literal(body, TypeClass::Time),
            "timestamp" => self.datetime_literal(body, TypeClass::Timestamp),
            _ => None,
        };
        printed.ok_or_else(|| not_translated(format_args!("`{words}`")))
    }

    fn bytes(&self, hex: &str) -> Option<Printed> {
        let is_valid = hex.len().is_multiple_of(2) && hex.bytes().all(|digit| digit.is_ascii_hexdigit());
        let sql = self.job.to.literals.binary.given().filter(|_| is_valid)?.fill(&[("hex", hex)]);
        Some(Printed::constant(sql, TypeClass::Binary, Constant::Typed))
    }

    /// Prints a date, time or timestamp literal. Only ISO forms without a time zone mean the same in every engine.
    fn datetime_literal(&mut self, text: &str, class: TypeClass) -> Option<Printed> {
        let in_utc =
            UTC.iter().find_map(|zone| text.strip_suffix(zone)).filter(|_| class == TypeClass::Timestamp);
        if in_utc.is_some() {
            self.caveat("has a time in UTC without its zone, which a session may read as local time");
        }
        let text = in_utc.unwrap_or(text);
        let literals = &self.job.to.literals;
        let (template, text): (&Template, String) = match (class, text.split_once([' ', 'T', 't'])) {
            (TypeClass::Time, None) if is_time(text) => (&literals.time, text.to_owned()),
            (TypeClass::Date, _)
                if let day = text.trim_end_matches(MIDNIGHT)
                    && is_date(day) =>
            {
                (&literals.date, day.to_owned())
            }
            (TypeClass::Timestamp, None) if is_date(text) => {
                (&literals.timestamp, format!("{text}{MIDNIGHT}"))
            }
            (TypeClass::Timestamp, Some((day, time))) if is_date(day) && is_time(time) => {
                (&literals.timestamp, format!("{day} {time}"))
            }
            _ => return None,
        };
        Some(Printed::constant(
            template.given()?.fill(&[("text", &string_literal(&text))]),
            class,
            Constant::Typed,
        ))
    }

    /// Converts `value` to the given type class. Only constants can be converted.
    pub(super) fn coerce(&mut self, value: Printed, class: TypeClass) -> Translatable<Printed> {
        if class == TypeClass::Unknown || class == TypeClass::Null || value.class.may_be(class.family()) {
            return Ok(value);
        }
        let converted = match (&value.constant, class) {
            (Some(Constant::Number(text) | Constant::Text(text)), TypeClass::Boolean) => {
                match text.to_ascii_lowercase().as_str() {
                    "1" | "t" | "true" => Some(self.truth(true)),
                    "0" | "f" | "false" => Some(self.truth(false)),
                    _ => None,
                }
            }
            (Some(Constant::Boolean(truth)), TypeClass::Integer | TypeClass::Number) => {
                number(if *truth { "1" } else { "0" })
            }
            (Some(Constant::Text(text)), TypeClass::Integer | TypeClass::Number) => number(text),
            (Some(Constant::Number(digits)), TypeClass::Text) => Some(self.text(digits)?),
            (Some(Constant::Text(text)), TypeClass::Date | TypeClass::Time | TypeClass::Timestamp) => {
                self.datetime_literal(text, class)
            }
            (Some(Constant::Text(text)), TypeClass::Binary) => match text.strip_prefix("\\x") {
                Some(hex) => self.bytes(hex),
                None => self.bytes(&text.bytes().map(|byte| format!("{byte:02x}")).collect::<String>()),
            },
            (Some(Constant::Text(_)), TypeClass::Uuid | TypeClass::Opaque) => {
                Some(Printed { class, ..value.clone() })
            }
            _ => None,
        };
        converted.ok_or_else(|| {
            Unsupported(format!(
                "it uses `{}`, which is {}, as {}",
                value.sql,
                value.class.noun(),
                class.noun()
            ))
        })
    }

    /// Converts `values` to a common type class. A column's type takes precedence over a constant's.
    pub(super) fn unify(&mut self, values: Vec<Printed>) -> Translatable<(Vec<Printed>, TypeClass)> {
        let rank = |value: &&Printed| match (&value.constant, value.class) {
            (_, TypeClass::Null) => 5,
            (None, TypeClass::Unknown) => 2,
            (None | Some(Constant::Typed | Constant::Clock), _) => 0,
            (Some(Constant::Text(_)), _) => 4,
            _ => 3,
        };
        let class = values.iter().min_by_key(rank).map_or(TypeClass::Null, |value| value.class);
        let values: Vec<_> =
            values.into_iter().map(|value| self.coerce(value, class)).collect::<Translatable<_>>()?;
        let has_fraction =
            class == TypeClass::Integer && values.iter().any(|value| value.class == TypeClass::Number);
        Ok((values, if has_fraction { TypeClass::Number } else { class }))
    }

    /// Converts `value` for assignment to a column that holds `content`.
    pub(super) fn assign(&mut self, value: Printed, content: &Content) -> Translatable<Printed> {
        let is_clock = |text: &str| self.job.from.is_clock(&string_literal(text).as_str().into());
        match (&value.constant, value.class, TypeClass::of(content)) {
            (Some(Constant::Text(text)), _, TypeClass::Date | TypeClass::Time | TypeClass::Timestamp)
                if is_clock(text) =>
            {
                self.apply("current_timestamp", Vec::new()).and_then(|now| self.assign(now, content))
            }
            (Some(Constant::Clock), TypeClass::Timestamp, TypeClass::Timestamp) => {
                Ok(Printed { sql: self.job.now(content)?, ..value })
            }
            (Some(Constant::Clock), TypeClass::Timestamp, TypeClass::Date) => {
                self.apply("current_date", Vec::new())
            }
            (Some(Constant::Clock), TypeClass::Timestamp, TypeClass::Time) => {
                self.apply("current_time", Vec::new())
            }
            (_, TypeClass::Timestamp, TypeClass::Date) => self.apply("date_of_timestamp", vec![value]),
            (_, TypeClass::Uuid, TypeClass::Text) => Ok(value),
            (.., class) => self.coerce(value, class),
        }
    }
}

/// Returns `text` as a numeric constant, or `None` if it is not a decimal number.
pub(super) fn number(text: &str) -> Option<Printed> {
    let is_decimal =
        text.parse::<f64>().is_ok() && text.bytes().all(|byte| b"0123456789.eE+-".contains(&byte));
    let class = if text.contains(['.', 'e', 'E']) { TypeClass::Number } else { TypeClass::Integer };
    is_decimal.then(|| Printed::constant(text.to_owned(), class, Constant::Number(text.to_owned())))
}

fn is_date(text: &str) -> bool {
    has_shape(text, "0000-00-00") && text.split('-').all(|part| part.bytes().any(|digit| digit != b'0'))
}

fn is_time(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    has_shape(whole, "00:00:00") && fraction.bytes().all(|digit| digit.is_ascii_digit())
}

/// Returns whether `text` matches `shape`, in which `0` matches any digit.
fn has_shape(text: &str, shape: &str) -> bool {
    text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte }).eq(shape.bytes())
}
