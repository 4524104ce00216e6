//! The objects that take one short statement: schemas, sequences, synonyms, descriptions and grants.

use super::catalog::{full_name, is_on};
use super::{InspectionWriter, column};
use crate::driver::mssql::text::{literal, quoted};
use crate::driver::record::Record;

pub fn schema(schema: &Record) -> String {
    format!("CREATE SCHEMA {}", quoted(schema.text("name")))
}

pub fn sequence(sequence: &Record) -> String {
    let cache = match sequence.get("cache_size") {
        _ if !is_on(sequence, "is_cached") => " NO CACHE".to_owned(),
        size => size.map(|size| format!(" CACHE {size}")).unwrap_or_default(),
    };
    format!(
        "CREATE SEQUENCE {} AS {} START WITH {} INCREMENT BY {} MINVALUE {} MAXVALUE {}{}{cache}",
        full_name(sequence),
        column::data_type(sequence),
        sequence.text("start_value"),
        sequence.text("increment"),
        sequence.text("minimum_value"),
        sequence.text("maximum_value"),
        if is_on(sequence, "is_cycling") { " CYCLE" } else { "" },
    )
}

pub fn synonym(synonym: &Record) -> String {
    format!("CREATE SYNONYM {} FOR {}", full_name(synonym), synonym.text("base_object_name"))
}

pub fn describe(writer: &mut InspectionWriter, description: &Record) {
    let [schema, object] = ["schema_name", "object_name"].map(|column| description.text(column));
    let mut levels = vec!["SCHEMA", schema];
    match description.get("object_type") {
        None => {}
        Some("U") => levels.extend(["TABLE", object]),
        Some("V") => levels.extend(["VIEW", object]),
        Some("P") => levels.extend(["PROCEDURE", object]),
        Some("FN" | "IF" | "TF") => levels.extend(["FUNCTION", object]),
        Some("SO") => levels.extend(["SEQUENCE", object]),
        Some(_) => return writer.leave_out(&format!("the description of {schema}.{object}")),
    }
    if let Some((kind, part)) = description.get("part_kind").zip(description.get("part_name")) {
        // The script omits generated constraint names, so nothing can refer to them.
        if ["PK__", "UQ__", "FK__", "CK__", "DF__"].iter().any(|prefix| part.starts_with(prefix)) {
            return writer.leave_out(&format!("the description of {schema}.{object}.{part}"));
        }
        levels.extend([kind, part]);
    }
    let arguments = ["MS_Description", description.text("text")].into_iter().chain(levels).map(literal);
    writer.statement(&format!("EXEC sp_addextendedproperty {}", arguments.collect::<Vec<_>>().join(", ")));
}

pub fn grant(writer: &mut InspectionWriter, grant: &Record) {
    let column = grant.get("column_name").map(|name| format!(" ({})", quoted(name))).unwrap_or_default();
    let permission = format!(
        "{}{column} ON {} TO {}",
        grant.text("permission_name"),
        full_name(grant),
        quoted(grant.text("grantee"))
    );
    match grant.text("state") {
        "G" => writer.statement(&format!("GRANT {permission}")),
        "W" => writer.statement(&format!("GRANT {permission} WITH GRANT OPTION")),
        "D" => writer.leave_out(&format!("DENY {permission}")),
        _ => writer.leave_out(&format!("REVOKE {permission}")),
    }
}
