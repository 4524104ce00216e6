//! Normalizes literals to one spelling per value, because the server stores the value and prints it in its own format.
//!
//! An unrecognised spelling is kept as written, so it equals only itself.

mod array;
mod datetime;
mod interval;
mod json;
mod number;
mod terms;

use std::fmt::Write;
use std::net::IpAddr;
use std::ops::Range;

use ddlplan_model::{DataType, Mention, MentionForm, Reference, TypeBody};
use ddlplan_read::analysis::{Head, Term};

use self::array::Element;
pub(super) use self::number::number;
use super::catalog::TYPES;
use super::types::Typing;

impl Typing<'_> {
    /// Converts an untyped string or null to a constant of type `target`, which must not be a domain.
    pub fn literal(self, term: Term, target: &DataType) -> Term {
        let value = match &term.head {
            Head::String(value, range) if target.array => self.array_literal(value, range, target),
            Head::String(value, range) => {
                self.scalar(value, target, Some((range.0.clone(), MentionForm::String)))
            }
            _ => Term::leaf(Head::Null),
        };
        Term { label: term.label, ..value.typed(target.without_modifiers()) }
    }

    /// Converts a string to a scalar constant. `place` is the value's range in the text, and how a rename rewrites it.
    fn scalar(self, value: &str, target: &DataType, place: Option<(Range<usize>, Rewrite)>) -> Term {
        let reference = match (self.body(target), target.named(), target.scalar()) {
            (Some(TypeBody::Enum(_)), Some(name), _) => Some(Reference::Label(name.clone(), value.into())),
            (_, _, Some("regclass")) => self.scope.parse_relation_name(value).map(Reference::Relation),
            (_, _, Some("regtype")) if let Some(named) = self.scope.parse_type(value) => {
                match named.named() {
                    Some(name) if !named.array => Some(Reference::Type(name.clone())),
                    _ => {
                        return Term::syntax(
                            "regtype",
                            vec![Term::leaf(Head::Null).typed(named.without_modifiers())],
                        );
                    }
                }
            }
            // Text search objects are kept as written, and are looked up by name like types.
            (_, _, Some("regconfig" | "regdictionary")) => {
                self.scope.parse_relation_name(value).map(Reference::Type)
            }
            _ => None,
        };
        match reference {
            Some(reference) => {
                let mention = place.map(|(range, form)| Mention { range, form: form(reference.clone()) });
                Term::object(reference, mention)
            }
            None => Term::leaf(Head::Constant(canonical(value, target).unwrap_or_else(|| value.to_owned()))),
        }
    }

    fn array_literal(self, value: &str, range: &Range<usize>, target: &DataType) -> Term {
        let Some(elements) = array::elements(value) else {
            return Term::leaf(Head::Constant(value.to_owned()));
        };
        let element_type = self.base(&target.element()).without_modifiers();
        // Offsets in the value map to offsets in the text only if the string has no escapes.
        let start = (range.len() == value.len() + 2).then_some(range.start + 1);
        let operands = elements.into_iter().map(|element| match element {
            Element::Open => Term::keyword("{"),
            Element::Close => Term::keyword("}"),
            Element::Null => Term::keyword("null"),
            Element::Value(value, within) => {
                let place = start
                    .map(|start| (start + within.start..start + within.end, MentionForm::Name as Rewrite));
                self.scalar(&value, &element_type, place)
            }
        });
        let element_type = Term::leaf(Head::Null).typed(target.without_modifiers());
        Term::syntax("elements", std::iter::once(element_type).chain(operands).collect())
    }

    /// Evaluates a partition bound, which the server computes and stores as a constant.
    pub fn evaluate(self, term: Term, target: &DataType) -> Term {
        let target = self.base(target);
        let mut term = self.assign(term, &target);
        while term.head == Head::Cast
            && term.data_type.same_base(&target)
            && term.data_type.modifiers.is_empty()
        {
            term = term.operands.remove(0);
        }
        let Head::Constant(value) = &term.head else { return term };
        let value = match (target.scalar(), target.number(0)) {
            // Only the spelling matters, because all bounds of a partition key have the same type.
            (None, _) if !target.is_known() => return Term::leaf(Head::Constant(value.clone())),
            (Some("numeric"), Some(_)) => number::with_scale(value, target.number(1).unwrap_or(0)),
            (Some("bpchar"), _) => Some(value.trim_end_matches(' ').to_owned()),
            _ => canonical(value, &target),
        };
        value.map_or(term, |value| Term::leaf(Head::Constant(value)).typed(target.without_modifiers()))
    }
}

type Rewrite = fn(Reference) -> MentionForm;

fn canonical(value: &str, data_type: &DataType) -> Option<String> {
    if data_type.named().is_some_and(|name| name.name == "hstore") {
        return terms::pairs(value);
    }
    let name = data_type.scalar()?;
    let trimmed = value.trim();
    match name {
        "text" | "varchar" | "bpchar" | "name" => Some(value.to_owned()),
        "smallint" | "integer" | "bigint" | "oid" => {
            number::integer(trimmed).map(|integer| integer.to_string())
        }
        "numeric" => number::decimal(trimmed),
        "money" => number::with_scale(&trimmed.replace(['$', ','], ""), 2),
        "real" => trimmed.parse::<f32>().ok().map(|float| float.to_string()),
        "double precision" => trimmed.parse::<f64>().ok().map(|float| float.to_string()),
        "boolean" => boolean(trimmed).map(|value| value.to_string()),
        "date" | "time" | "timetz" | "timestamp" | "timestamptz" => datetime::canonical(trimmed, name),
        "interval" => interval::canonical(trimmed, &data_type.modifiers),
        "jsonb" => json::canonical(trimmed),
        "jsonpath" => terms::json_path(trimmed),
        "tsquery" => terms::text_query(trimmed),
        "tsvector" => terms::text_vector(trimmed),
        "uuid" => Some(value.replace(['{', '}', '-'], "").to_ascii_lowercase()),
        "macaddr" | "macaddr8" => Some(trimmed.replace([':', '-', '.'], "").to_ascii_lowercase()),
        "bit" | "varbit" => bits(value),
        "bytea" => bytes(value),
        "inet" => address(trimmed),
        "cidr" if trimmed.contains('/') => address(trimmed),
        "point" => {
            let coordinates =
                trimmed.trim_matches(['(', ')']).split(',').map(|number| number.trim().parse::<f64>().ok());
            coordinates.collect::<Option<Vec<_>>>().map(|coordinates| format!("{coordinates:?}"))
        }
        _ => range(trimmed, &TYPES.ranges.get(name)?.element),
    }
}

fn boolean(value: &str) -> Option<bool> {
    let value = value.to_ascii_lowercase();
    let starts = |word: &str| !value.is_empty() && word.starts_with(&value);
    match value.as_str() {
        "on" | "1" => Some(true),
        "off" | "of" | "0" => Some(false),
        _ if starts("true") || starts("yes") => Some(true),
        _ => (starts("false") || starts("no")).then_some(false),
    }
}

fn bits(value: &str) -> Option<String> {
    match value.strip_prefix(['x', 'X']) {
        Some(digits) => digits.chars().map(|digit| Some(format!("{:04b}", digit.to_digit(16)?))).collect(),
        None => Some(value.strip_prefix(['b', 'B']).unwrap_or(value).to_owned()),
    }
}

fn bytes(value: &str) -> Option<String> {
    if let Some(digits) = value.strip_prefix("\\x") {
        return Some(format!("\\x{}", digits.replace(char::is_whitespace, "").to_ascii_lowercase()));
    }
    let mut hex = "\\x".to_owned();
    let mut rest = value.as_bytes();
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', octal @ ..] => (u8::from_str_radix(str::from_utf8(octal.get(..3)?).ok()?, 8).ok()?, 4),
            _ => (rest[0], 1),
        };
        write!(hex, "{byte:02x}").ok()?;
        rest = &rest[length..];
    }
    Some(hex)
}

fn address(value: &str) -> Option<String> {
    let (host, mask) = value.split_once('/').map_or((value, None), |(host, mask)| (host, Some(mask)));
    let host: IpAddr = host.parse().ok()?;
    let whole = if host.is_ipv4() { "32" } else { "128" };
    Some(format!("{host}/{}", mask.unwrap_or(whole)))
}

/// Returns the canonical form of a range. Integer and date ranges are stored with `[)` bounds.
fn range(value: &str, element: &str) -> Option<String> {
    let (low, high) = value.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.split_once(',')?;
    let bound = |text: &str, is_canonical: bool, [canonical_mark, other_mark]: [char; 2]| {
        let text = text.trim().trim_matches('"');
        if text.is_empty() {
            return Some("unbounded".to_owned());
        }
        let value = canonical(text, &DataType::builtin(element))?;
        Some(match element {
            _ if is_canonical => format!("{canonical_mark}{value}"),
            "integer" | "bigint" => format!("{canonical_mark}{}", number::integer(&value)?.checked_add(1)?),
            "date" if let Some(next) = datetime::next_day(&value) => format!("{canonical_mark}{next}"),
            _ => format!("{other_mark}{value}"),
        })
    };
    Some(format!(
        "{};{}",
        bound(low, value.starts_with('['), ['[', '('])?,
        bound(high, value.ends_with(')'), [')', ']'])?
    ))
}
