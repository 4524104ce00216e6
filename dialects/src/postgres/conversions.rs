//! What a change of type can do to stored values. A conversion that is not known to preserve them is `Altering`.

use ddlplan_model::Conversion::{self, Altering, Lossy, Narrowing, Risky, Safe, TrimsSpaces};
use ddlplan_model::{Column, DataType, Label, Pair, Schema, TypeBody};

use super::casts::{STRINGS, TIMES, builtin, definitions, digits, is_number, underlying};

pub(super) const TIMESTAMPS: &[&str] = &["date", "timestamp", "timestamptz"];
/// The types whose text form can be any string.
const FREE_TEXT: &[&str] =
    &["text", "varchar", "bpchar", "name", "\"char\"", "bytea", "json", "xml", "refcursor"];
/// The types that either parse a string without losing information or reject it.
const LOSSLESS_PARSERS: &[&str] = &["boolean", "uuid", "inet"];
/// The types whose text form always fits in a `name`.
const SHORT: &[&str] = &[
    "smallint",
    "integer",
    "bigint",
    "real",
    "double precision",
    "money",
    "oid",
    "boolean",
    "\"char\"",
    "date",
    "time",
    "timetz",
    "timestamp",
    "timestamptz",
    "uuid",
    "inet",
    "cidr",
    "macaddr",
    "macaddr8",
    "pg_lsn",
];
/// The `name` type silently truncates values to this many bytes.
const NAME_BYTES: i64 = 63;

pub(super) fn conversion(declared: Pair<&DataType>, schemas: Pair<&Schema>) -> Conversion {
    let types = underlying(declared, schemas);
    let (old, new) = (&types.old, &types.new);
    let stored = match definitions(&types, schemas) {
        _ if !old.array && new.array => conversion(Pair::new(old, &new.element()), schemas),
        _ if old.array && new.array => match types.as_ref().map(DataType::element) {
            // Array elements convert to and from `bytea` as escape sequences, whereas a single value converts as UTF-8.
            elements if elements.as_ref().differs(|element| builtin(element) == "bytea") => Altering,
            elements => conversion(elements.as_ref(), schemas),
        },
        _ if old.array => match builtin(new) {
            to if is_string(new) || to == "bytea" => fits(None, new.number(0)),
            "json" | "jsonb" | "xml" => Risky,
            _ => Altering,
        },
        Some((TypeBody::Enum(old), TypeBody::Enum(new))) if old.iter().all(|label| new.contains(label)) => {
            Safe
        }
        Some((TypeBody::Composite(old), TypeBody::Composite(new))) => {
            let of_attribute = |old: &Column| match new.iter().find(|new| new.name == old.name) {
                Some(new) if new.data_type == old.data_type => Safe,
                Some(new) => conversion(Pair::new(&old.data_type, &new.data_type), schemas),
                None => Lossy,
            };
            old.iter().map(of_attribute).max().unwrap_or(Safe)
        }
        _ if old.base == new.base => resize(old, new),
        _ if labels(new, schemas.new).is_some() => Risky,
        _ => between_types(old, new, schemas.old),
    };
    // Converting to or from an array changes what queries return, even if no data is lost.
    let changes_array_shape = old.array != new.array;
    let domain = declared.new.named().and_then(|name| schemas.new.user_type(name)?.domain());
    let is_constrained = domain.is_some_and(|domain| domain.not_null || !domain.checks.is_empty());
    stored.max(if is_constrained {
        Narrowing
    } else if changes_array_shape {
        Risky
    } else {
        Safe
    })
}

pub(super) fn labels<'s>(data_type: &DataType, schema: &'s Schema) -> Option<&'s [Label]> {
    schema.user_type(data_type.named()?)?.labels()
}

fn is_string(data_type: &DataType) -> bool {
    STRINGS.contains(&builtin(data_type)) || data_type.named().is_some_and(|name| name.name == "citext")
}

/// Returns whether the type holds user-written strings, which can spell the same value in several ways.
pub(super) fn holds_strings(data_type: &DataType, schema: &Schema) -> bool {
    let is_listed = is_string(data_type) || matches!(builtin(data_type), "name" | "\"char\"" | "bytea");
    !data_type.array && (is_listed || labels(data_type, schema).is_some())
}

fn fits(needed: Option<i64>, capacity: Option<i64>) -> Conversion {
    if capacity.is_none_or(|capacity| needed.is_some_and(|needed| needed <= capacity)) {
        Safe
    } else {
        Narrowing
    }
}

pub(super) fn whole_digits(numeric: &DataType) -> Option<i64> {
    Some(numeric.number(0)? - numeric.number(1)?)
}

/// Returns what happens to values when only the type's modifiers, such as its length or precision, change.
fn resize(old: &DataType, new: &DataType) -> Conversion {
    let precision = |data_type: &DataType| data_type.number(0).or(data_type.number(1)).unwrap_or(6);
    match builtin(new) {
        _ if new.modifiers.is_empty() || old.modifiers == new.modifiers => Safe,
        "numeric" if fits(old.number(1), new.number(1)) != Safe => Lossy,
        "numeric" => fits(whole_digits(old), whole_digits(new)),
        "varchar" if fits(old.number(0), new.number(0)) != Safe => TrimsSpaces,
        "varchar" | "bpchar" | "varbit" => fits(old.number(0), new.number(0)),
        "bit" => Risky,
        name if TIMES.contains(&name) && new.number(0).is_some() && precision(new) >= precision(old) => Safe,
        name if TIMES.contains(&name) => Lossy,
        _ => Altering,
    }
}

fn between_types(old: &DataType, new: &DataType, schema: &Schema) -> Conversion {
    let (from, to) = (builtin(old), builtin(new));
    // The text form of an extension's type is unknown, so it could be any string.
    let is_free_text = FREE_TEXT.contains(&from) || from.is_empty();
    let may_end_in_space = labels(old, schema).map_or(is_free_text && from != "bpchar", |labels| {
        labels.iter().any(|label| label.name.ends_with(' '))
    });
    let length = old.number(0).filter(|_| STRINGS.contains(&from));
    let rounds = (to == "numeric" || TIMES.contains(&to)) && resize(&new.without_modifiers(), new) == Lossy;
    let drops_units = to == "numeric" && new.number(1).is_some_and(|scale| scale < 0);
    match (from, to) {
        _ if STRINGS.contains(&to) => match fits(length, new.number(0)) {
            Narrowing if may_end_in_space => TrimsSpaces,
            Safe if may_end_in_space && to == "bpchar" => Altering,
            Safe if from == "bytea" => Risky,
            other => other,
        },
        _ if is_string(new) || to == "bytea" => Risky,
        (_, "name") if is_short(old, schema) => Risky,
        (_, "numeric") if digits(from).is_some() && !drops_units => fits(digits(from), whole_digits(new)),
        _ if digits(from).is_some() && digits(to).is_some() => fits(digits(from), digits(to)),
        ("smallint", "real") | ("smallint" | "integer" | "real", "double precision") => Safe,
        ("date", "timestamp" | "timestamptz") | ("jsonb", "json") | ("cidr", "inet") => Safe,
        ("boolean", _) if is_number(to) && !drops_units => Safe,
        (_, "money") if digits(from).is_some() => Narrowing,
        (_, "boolean" | "money") if is_number(from) => Lossy,
        ("jsonb" | "money", _) if digits(to).is_some() => Lossy,
        ("timestamp" | "timestamptz", "date" | "time" | "timetz")
        | ("timetz" | "interval", "time")
        | ("inet", "cidr") => Lossy,
        _ if rounds || (is_number(from) && is_number(to)) => Lossy,
        _ if LOSSLESS_PARSERS.contains(&to) && holds_strings(old, schema) => Risky,
        (_, "jsonb") if is_number(from) || from == "boolean" => Risky,
        (_, "xml") if !is_free_text => Risky,
        (_, "json") | ("money", "numeric") | ("oid", "bigint" | "numeric" | "double precision") => Risky,
        ("time", "timetz" | "interval") | ("bit", "varbit") | ("varbit", "bit") => Risky,
        ("int4range" | "int8range", "int4range" | "int8range" | "numrange") => Risky,
        _ => Altering,
    }
}

/// Returns whether the text form of every value fits in a `name`.
fn is_short(data_type: &DataType, schema: &Schema) -> bool {
    match builtin(data_type) {
        // A character may take four bytes.
        name if STRINGS.contains(&name) => data_type.number(0).is_some_and(|length| length * 4 <= NAME_BYTES),
        "numeric" => {
            data_type.number(0).zip(data_type.number(1)).is_some_and(|(all, scale)| all + scale.abs() < 60)
        }
        name => SHORT.contains(&name) || labels(data_type, schema).is_some(),
    }
}
