//! Constants. Engines differ in which they convert unasked, so each is written in the sort that it needs.

use ddlplan_model::{Name, string_literal};
use ddlplan_read::java_string;
use sqlparser::ast::Value;

use super::printed::{Constant, Printed, Sort};
use super::{Printer, not_translated};
use crate::findings::{Attempt, Obstacle};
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
    pub(super) fn literal(&mut self, value: &Value) -> Attempt<Printed> {
        match value {
            Value::Null => Ok(Printed::constant("NULL".to_owned(), Sort::Null, Constant::Null)),
            Value::Boolean(truth) => Ok(self.truth(*truth)),
            Value::Number(digits, _) => number(digits).map_or_else(|| self.worded(digits), Ok),
            Value::SingleQuotedString(text) => self.text(text),
            Value::Placeholder(words) => self.worded(words),
            other => Err(not_translated(format_args!("`{other}`"))),
        }
    }

    pub(super) fn truth(&self, truth: bool) -> Printed {
        let literals = &self.job.to.literals;
        let sql = if truth { &literals.r#true } else { &literals.r#false };
        Printed::constant(sql.clone(), Sort::Boolean, Constant::Boolean(truth))
    }

    fn text(&mut self, text: &str) -> Attempt<Printed> {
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
        Ok(Printed::constant(self.job.string(text), Sort::Text, Constant::Text(text.to_owned())))
    }

    /// What a dialect hands on as words: a clock, or a constant with a prefix.
    fn worded(&mut self, words: &str) -> Attempt<Printed> {
        let lower = words.to_ascii_lowercase();
        let (prefix, body) = match words.find(['\'', '"']) {
            Some(quote) => {
                (lower[..quote].trim_end(), words[quote + 1..].strip_suffix(['\'', '"']).unwrap_or_default())
            }
            None if lower.starts_with('0') => lower.split_at_checked(2).unwrap_or_default(),
            // Any digits at its end are a precision, which the column's own replaces.
            None => {
                let name = lower.trim_end_matches(|c: char| c.is_ascii_digit()).replace(' ', "_");
                return self.apply(self.job.from.common_name(&name), Vec::new());
            }
        };
        let printed = match prefix {
            "n" => Some(self.text(&body.replace("''", "'"))?),
            "x" | "0x" => self.bytes(body),
            "b" | "0b" => u64::from_str_radix(body, 2).ok().and_then(|value| number(&value.to_string())),
            "date" => self.moment(body, Sort::Date),
            "time" => self.moment(body, Sort::Time),
            "timestamp" => self.moment(body, Sort::Timestamp),
            _ => None,
        };
        printed.ok_or_else(|| not_translated(format_args!("`{words}`")))
    }

    fn bytes(&self, hex: &str) -> Option<Printed> {
        let is_valid = hex.len().is_multiple_of(2) && hex.bytes().all(|digit| digit.is_ascii_hexdigit());
        let sql = self.job.to.literals.binary.given().filter(|_| is_valid)?.fill(&[("hex", hex)]);
        Some(Printed::constant(sql, Sort::Binary, Constant::Typed))
    }

    /// Only ISO forms without a zone mean the same everywhere.
    fn moment(&mut self, text: &str, sort: Sort) -> Option<Printed> {
        let in_utc = UTC.iter().find_map(|zone| text.strip_suffix(zone)).filter(|_| sort == Sort::Timestamp);
        if in_utc.is_some() {
            self.caveat("has a time in UTC without its zone, which a session may take for its own");
        }
        let text = in_utc.unwrap_or(text);
        let literals = &self.job.to.literals;
        let (template, text): (&Template, String) = match (sort, text.split_once([' ', 'T', 't'])) {
            (Sort::Time, None) if is_time(text) => (&literals.time, text.to_owned()),
            (Sort::Date, _)
                if let day = text.trim_end_matches(MIDNIGHT)
                    && is_date(day) =>
            {
                (&literals.date, day.to_owned())
            }
            (Sort::Timestamp, None) if is_date(text) => (&literals.timestamp, format!("{text}{MIDNIGHT}")),
            (Sort::Timestamp, Some((day, time))) if is_date(day) && is_time(time) => {
                (&literals.timestamp, format!("{day} {time}"))
            }
            _ => return None,
        };
        Some(Printed::constant(
            template.given()?.fill(&[("text", &string_literal(&text))]),
            sort,
            Constant::Typed,
        ))
    }

    /// `value` where one of `sort` is wanted.
    pub(super) fn coerce(&mut self, value: Printed, sort: Sort) -> Attempt<Printed> {
        if sort == Sort::Unknown || sort == Sort::Null || value.sort.may_be(sort.family()) {
            return Ok(value);
        }
        let converted = match (&value.constant, sort) {
            (Some(Constant::Number(text) | Constant::Text(text)), Sort::Boolean) => {
                match text.to_ascii_lowercase().as_str() {
                    "1" | "t" | "true" => Some(self.truth(true)),
                    "0" | "f" | "false" => Some(self.truth(false)),
                    _ => None,
                }
            }
            (Some(Constant::Boolean(truth)), Sort::Integer | Sort::Number) => {
                number(if *truth { "1" } else { "0" })
            }
            (Some(Constant::Text(text)), Sort::Integer | Sort::Number) => number(text),
            (Some(Constant::Number(digits)), Sort::Text) => Some(self.text(digits)?),
            (Some(Constant::Text(text)), Sort::Date | Sort::Time | Sort::Timestamp) => {
                self.moment(text, sort)
            }
            (Some(Constant::Text(text)), Sort::Binary) => match text.strip_prefix("\\x") {
                Some(hex) => self.bytes(hex),
                None => self.bytes(&text.bytes().map(|byte| format!("{byte:02x}")).collect::<String>()),
            },
            (Some(Constant::Text(_)), Sort::Uuid | Sort::Opaque) => Some(Printed { sort, ..value.clone() }),
            _ => None,
        };
        converted.ok_or_else(|| {
            Obstacle(format!("it takes `{}`, which is {}, for {}", value.sql, value.sort.noun(), sort.noun()))
        })
    }

    /// Brings values to one sort. That of a column counts for more than that of a constant.
    pub(super) fn unify(&mut self, values: Vec<Printed>) -> Attempt<(Vec<Printed>, Sort)> {
        let rank = |value: &&Printed| match (&value.constant, value.sort) {
            (_, Sort::Null) => 5,
            (None, Sort::Unknown) => 2,
            (None | Some(Constant::Typed | Constant::Clock), _) => 0,
            (Some(Constant::Text(_)), _) => 4,
            _ => 3,
        };
        let sort = values.iter().min_by_key(rank).map_or(Sort::Null, |value| value.sort);
        let values: Vec<_> =
            values.into_iter().map(|value| self.coerce(value, sort)).collect::<Attempt<_>>()?;
        let has_fraction = sort == Sort::Integer && values.iter().any(|value| value.sort == Sort::Number);
        Ok((values, if has_fraction { Sort::Number } else { sort }))
    }

    /// `value` as a column that holds `content` stores it.
    pub(super) fn assign(&mut self, value: Printed, content: &Content) -> Attempt<Printed> {
        let is_clock = |text: &str| self.job.from.is_clock(&string_literal(text).as_str().into());
        match (&value.constant, value.sort, Sort::of(content)) {
            (Some(Constant::Text(text)), _, Sort::Date | Sort::Time | Sort::Timestamp) if is_clock(text) => {
                self.apply("current_timestamp", Vec::new()).and_then(|now| self.assign(now, content))
            }
            (Some(Constant::Clock), Sort::Timestamp, Sort::Timestamp) => {
                Ok(Printed { sql: self.job.now(content)?, ..value })
            }
            (Some(Constant::Clock), Sort::Timestamp, Sort::Date) => self.apply("current_date", Vec::new()),
            (Some(Constant::Clock), Sort::Timestamp, Sort::Time) => self.apply("current_time", Vec::new()),
            (_, Sort::Timestamp, Sort::Date) => self.apply("date_of_timestamp", vec![value]),
            (_, Sort::Uuid, Sort::Text) => Ok(value),
            (.., sort) => self.coerce(value, sort),
        }
    }
}

/// `None` unless `text` is a decimal number.
pub(super) fn number(text: &str) -> Option<Printed> {
    let is_decimal =
        text.parse::<f64>().is_ok() && text.bytes().all(|byte| b"0123456789.eE+-".contains(&byte));
    let sort = if text.contains(['.', 'e', 'E']) { Sort::Number } else { Sort::Integer };
    is_decimal.then(|| Printed::constant(text.to_owned(), sort, Constant::Number(text.to_owned())))
}

fn is_date(text: &str) -> bool {
    has_shape(text, "0000-00-00") && text.split('-').all(|part| part.bytes().any(|digit| digit != b'0'))
}

fn is_time(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    has_shape(whole, "00:00:00") && fraction.bytes().all(|digit| digit.is_ascii_digit())
}

/// A `0` in `shape` stands for any digit.
fn has_shape(text: &str, shape: &str) -> bool {
    text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte }).eq(shape.bytes())
}
