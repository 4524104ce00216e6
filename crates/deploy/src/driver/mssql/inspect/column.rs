//! Columns and their types.

use super::InspectionWriter;
use super::catalog::is_on;
use crate::driver::mssql::text::{literal, qualified, quoted};
use crate::driver::record::Record;

const FLAGS: [(&str, &str); 3] =
    [("is_filestream", " FILESTREAM"), ("is_sparse", " SPARSE"), ("is_rowguidcol", " ROWGUIDCOL")];

/// Returns a type as SQL. The catalog counts lengths in bytes, and has -1 for `max`.
pub fn data_type(typed: &Record) -> String {
    let name = typed.text("type_name");
    let length = |bytes_each: u32| {
        typed
            .text("max_length")
            .parse::<u32>()
            .map_or_else(|_| "max".to_owned(), |bytes| (bytes / bytes_each).to_string())
    };
    match (typed.get("type_schema"), name) {
        (Some(schema), _) => qualified(schema, name),
        (_, "char" | "varchar" | "binary" | "varbinary") => format!("{name}({})", length(1)),
        (_, "nchar" | "nvarchar") => format!("{name}({})", length(2)),
        (_, "decimal" | "numeric") => format!("{name}({}, {})", typed.text("precision"), typed.text("scale")),
        (_, "time" | "datetime2" | "datetimeoffset") => format!("{name}({})", typed.text("scale")),
        // A vector has eight bytes of header, and four for each dimension.
        (_, "vector") => {
            format!("vector({})", typed.text("max_length").parse::<u32>().unwrap_or(0).saturating_sub(8) / 4)
        }
        _ => name.to_owned(),
    }
}

pub fn nullability(typed: &Record) -> &'static str {
    if is_on(typed, "is_nullable") { "NULL" } else { "NOT NULL" }
}

pub fn definition(writer: &mut InspectionWriter, table: &str, column: &Record) -> Option<String> {
    let name = quoted(column.text("name"));
    let what = format!("column {table}.{name}");
    if is_on(column, "is_computed") {
        let storage = match (is_on(column, "is_persisted"), is_on(column, "is_nullable")) {
            (false, _) => "",
            (true, true) => " PERSISTED",
            (true, false) => " PERSISTED NOT NULL",
        };
        return Some(format!("{name} AS {}{storage}", writer.readable(column.get("computation"), &what)?));
    }
    writer.readable(column.get("type_name"), &what)?;
    let mut sql = format!("{name} {}", data_type(column));
    if let Some(collation) = column.get("collation_name").filter(|_| column.get("type_schema").is_none()) {
        sql += &format!(" COLLATE {collation}");
    }
    sql.extend(FLAGS.iter().filter(|(flag, _)| is_on(column, flag)).map(|(_, clause)| *clause));
    if let Some(function) = column.get("masking_function") {
        sql += &format!(" MASKED WITH (FUNCTION = {})", literal(function).trim_start_matches('N'));
    }
    if let Some(seed) = column.get("seed") {
        sql += &format!(" IDENTITY({seed}, {})", column.text("increment"));
    }
    if is_on(column, "is_not_for_replication") {
        sql += " NOT FOR REPLICATION";
    }
    let hidden = if is_on(column, "is_hidden") { " HIDDEN" } else { "" };
    match column.text("generated_always_type") {
        "" | "0" => {}
        "1" => sql += &format!(" GENERATED ALWAYS AS ROW START{hidden}"),
        "2" => sql += &format!(" GENERATED ALWAYS AS ROW END{hidden}"),
        _ => writer.leave_out(&format!("the generation of {what}")),
    }
    sql += &format!(" {}", nullability(column));
    if column.get("default_object_id").is_some_and(|id| id != "0")
        && let Some(value) = writer.readable(column.get("default_value"), &format!("the default of {what}"))
    {
        sql.extend(column.get("default_name").map(|name| format!(" CONSTRAINT {}", quoted(name))));
        sql += &format!(" DEFAULT {value}");
    }
    Some(sql)
}
