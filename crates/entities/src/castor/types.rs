//! Chooses the standard SQL type for a field.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::mapping::Field;
use crate::diagnostics::Result;
use crate::settings::Settings;

/// Each JDBC type, with its standard counterpart. A mapping states no sizes, so these are the defaults of Castor's own
/// DDL generator.
const JDBC: [(&str, &str); 24] = [
    ("bigint", "BIGINT"),
    ("binary", "BINARY(256)"),
    ("bit", "BOOLEAN"),
    ("blob", "BLOB"),
    ("boolean", "BOOLEAN"),
    ("char", "CHAR(256)"),
    ("clob", "CLOB"),
    ("date", "DATE"),
    ("decimal", "DECIMAL(65, 30)"),
    ("double", "DOUBLE PRECISION"),
    ("float", "DOUBLE PRECISION"),
    ("integer", "INTEGER"),
    ("javaobject", "BLOB"),
    ("longvarbinary", "BLOB"),
    ("longvarchar", "CLOB"),
    ("numeric", "NUMERIC(65, 30)"),
    ("other", "BLOB"),
    ("real", "REAL"),
    ("smallint", "SMALLINT"),
    ("time", "TIME"),
    ("timestamp", "TIMESTAMP"),
    ("tinyint", "TINYINT"),
    ("varbinary", "VARBINARY(256)"),
    ("varchar", "VARCHAR(256)"),
];

/// Returns the JDBC type for a Java type, which is given by Castor's short name or in full.
fn jdbc_type(java_type: &str) -> Option<&'static str> {
    Some(match java_type.strip_prefix("java.lang.").unwrap_or(java_type).to_ascii_lowercase().as_str() {
        "string" | "locale" | "java.util.locale" => "varchar",
        "int" | "integer" => "integer",
        "long" => "bigint",
        "short" => "smallint",
        "byte" => "tinyint",
        "boolean" => "bit",
        "float" => "real",
        "double" => "double",
        "char" | "character" => "char",
        "big-decimal" | "java.math.bigdecimal" => "decimal",
        "big-integer" | "java.math.biginteger" => "numeric",
        "date" | "timestamp" | "java.util.date" | "java.sql.timestamp" => "timestamp",
        "sqldate" | "java.sql.date" => "date",
        "sqltime" | "java.sql.time" => "time",
        "bytes" | "stream" | "serializable" | "other" | "java.sql.blob" => "blob",
        "chars" | "clob" | "java.sql.clob" => "clob",
        _ => return None,
    })
}

pub fn of(field: &Field, settings: &Settings) -> Result<String> {
    let configured = |name: &str| {
        settings.types.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, sql)| sql.clone())
    };
    let of_jdbc = |name: &str| {
        configured(name).or_else(|| {
            JDBC.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, sql)| (*sql).to_owned())
        })
    };
    // As in `char[01]`, brackets say how a value is converted.
    let explicit = field.sql_type.as_deref().map(|declared| declared.split('[').next().unwrap_or(declared));
    let (name, found) = match (explicit, field.java_type.as_deref()) {
        (Some("char"), Some("boolean" | "java.lang.Boolean")) => return Ok("CHAR(1)".to_owned()),
        (Some(name), _) => (name, of_jdbc(name)),
        (None, Some(name)) => (name, configured(name).or_else(|| of_jdbc(jdbc_type(name).unwrap_or(name)))),
        (None, None) => {
            return Err(Diagnostic::at(
                field.origin,
                format!("the field {} states no type", field.name),
                "add `type` to its <sql>",
            ));
        }
    };
    found.ok_or_else(|| {
        let remedy = format!("map it under [model.types] in ddlplan.toml, as in `{name:?} = \"VARCHAR(80)\"`; or map that class to a table");
        Diagnostic::at(field.origin, format!("the type {name} is not known"), remedy)
    })
}
