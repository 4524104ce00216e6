//! Maps Java's types and values to those of standard SQL.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, string_literal};

use super::program::Type;
use crate::diagnostics::Result;
use crate::settings::Settings;

/// A kind of value that one column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    Text,
    Bytes,
    Decimal,
    BigInteger,
    /// A date, a time or both, as the mapping says.
    Temporal,
    Fixed(&'static str),
}

const SCALARS: [(Scalar, &[&str]); 22] = [
    (Scalar::Text, &["java.lang.String", "char[]", "java.lang.Character[]", "java.lang.Class"]),
    (Scalar::Text, &["java.net.URI", "java.net.URL", "java.time.ZoneId"]),
    (Scalar::Text, &["java.util.Currency", "java.util.Locale", "java.util.TimeZone"]),
    (Scalar::Bytes, &["byte[]", "java.lang.Byte[]"]),
    (Scalar::Decimal, &["java.math.BigDecimal"]),
    (Scalar::BigInteger, &["java.math.BigInteger"]),
    (Scalar::Temporal, &["java.util.Date", "java.util.Calendar"]),
    (Scalar::Fixed("BOOLEAN"), &["boolean", "java.lang.Boolean"]),
    (Scalar::Fixed("CHAR(1)"), &["char", "java.lang.Character"]),
    (Scalar::Fixed("TINYINT"), &["byte", "java.lang.Byte"]),
    (Scalar::Fixed("SMALLINT"), &["short", "java.lang.Short"]),
    (Scalar::Fixed("INTEGER"), &["int", "java.lang.Integer", "java.time.Year"]),
    (Scalar::Fixed("BIGINT"), &["long", "java.lang.Long"]),
    (Scalar::Fixed("REAL"), &["float", "java.lang.Float"]),
    (Scalar::Fixed("DOUBLE PRECISION"), &["double", "java.lang.Double"]),
    (Scalar::Fixed("DATE"), &["java.sql.Date", "java.time.LocalDate"]),
    (Scalar::Fixed("TIME"), &["java.sql.Time", "java.time.LocalTime"]),
    (Scalar::Fixed("TIMESTAMP"), &["java.sql.Timestamp", "java.time.LocalDateTime"]),
    (
        Scalar::Fixed("TIMESTAMP WITH TIME ZONE"),
        &["java.time.Instant", "java.time.OffsetDateTime", "java.time.ZonedDateTime"],
    ),
    (Scalar::Fixed("UUID"), &["java.util.UUID"]),
    (Scalar::Fixed("BLOB"), &["java.sql.Blob", "java.io.InputStream"]),
    (Scalar::Fixed("CLOB"), &["java.sql.Clob", "java.sql.NClob"]),
];

pub fn of(java_type: &Type) -> Option<Scalar> {
    SCALARS
        .iter()
        .find(|(_, names)| {
            names.iter().any(|name| element_name(name, java_type).is_some_and(|name| java_type.name.is(name)))
        })
        .map(|(scalar, _)| *scalar)
}

/// Returns whether two types are the same, ignoring type arguments. A primitive equals its boxed type.
pub fn is_same(one: &Type, other: &Type) -> bool {
    if one.is_primitive() || other.is_primitive() {
        return of(one) == of(other);
    }
    one.dimensions == other.dimensions
        && one.name.class == other.name.class
        && one.name.candidates.iter().any(|name| other.name.is(name))
}

pub fn has_same_arguments(one: &Type, other: &Type) -> bool {
    let are_alike = |(one, other): (&Type, &Type)| is_same(one, other) && has_same_arguments(one, other);
    one.arguments.len() == other.arguments.len() && one.arguments.iter().zip(&other.arguments).all(are_alike)
}

/// Returns the SQL type that `[model.types]` sets for a Java type. A qualified name wins over a simple one.
pub fn configured<'s>(java_type: &Type, settings: &'s Settings) -> Option<&'s str> {
    let matches_type =
        |name: &str| element_name(name, java_type).is_some_and(|element| java_type.name.is_called(element));
    let found =
        settings.types.iter().filter(|(name, _)| matches_type(name)).max_by_key(|(name, _)| name.len());
    found.map(|(_, sql)| sql.as_str())
}

/// Returns `name` without one `[]` for each dimension of the type, or `None` if it has too few.
fn element_name<'n>(name: &'n str, java_type: &Type) -> Option<&'n str> {
    (0..java_type.dimensions).try_fold(name, |name, _| name.strip_suffix("[]"))
}

pub fn unknown(java_type: &Type, origin: Origin) -> Diagnostic {
    let remedy = format!(
        "add its file to the model if it is an enum or a mapped class, or map it under [model.types] in \
         ddlplan.toml, as in `\"{java_type}\" = \"VARCHAR(80)\"`"
    );
    Diagnostic::at(origin, format!("the type {java_type} is not known"), remedy)
}

pub fn is_integer(sql_type: &str) -> bool {
    ["TINYINT", "SMALLINT", "INT", "INTEGER", "BIGINT"].contains(&first_word(sql_type).as_str())
}

pub fn is_number(sql_type: &str) -> bool {
    is_integer(sql_type)
        || ["DECIMAL", "NUMERIC", "REAL", "FLOAT", "DOUBLE"].contains(&first_word(sql_type).as_str())
}

/// Returns the SQL for a value that an annotation gives as unquoted text.
pub fn value(text: &str, sql_type: &str, origin: Origin) -> Result<String> {
    let (kind, word) = (first_word(sql_type), text.trim().to_ascii_uppercase());
    let value = match (kind.as_str(), word.as_str()) {
        ("BOOLEAN", "TRUE" | "1") => Some("TRUE".to_owned()),
        ("BOOLEAN", "FALSE" | "0") => Some("FALSE".to_owned()),
        ("BOOLEAN", _) => None,
        ("DATE" | "TIME" | "TIMESTAMP", "NOW" | "NOW()" | "CURRENT_TIMESTAMP" | "CURRENT_DATE") => {
            Some(format!("CURRENT_{kind}"))
        }
        ("DATE" | "TIME" | "TIMESTAMP", _) => {
            word.starts_with(|c: char| c.is_ascii_digit()).then(|| string_literal(text))
        }
        _ if is_integer(sql_type) => word.parse::<i64>().ok().map(|number| number.to_string()),
        _ if is_number(sql_type) => word.parse().is_ok_and(f64::is_finite).then_some(word),
        _ => Some(string_literal(text)),
    };
    value.ok_or_else(|| {
        Diagnostic::at(origin, format!("{text:?} is not a valid value of {sql_type}"), "correct it")
    })
}

fn first_word(sql_type: &str) -> String {
    sql_type.split([' ', '(']).next().unwrap_or(sql_type).to_ascii_uppercase()
}
