//! PostgreSQL's index clauses, and `ALTER INDEX`.

use ddlplan_model::{DataType, Index, Key, Name, ObjectId, Part, QualifiedName};
use ddlplan_read::grammar::{IndexDraft, options};
use ddlplan_read::{Cursor, Requirement, Result, Session, WrittenName};

use super::table::{change_options, statistics_target, tablespace};
use crate::postgres::profile::Types;

pub fn clause<'a>(cursor: &mut Cursor<'a>, index: &mut IndexDraft<'a>) -> Result<bool> {
    if cursor.eat("INCLUDE") {
        index.include = cursor.list(Cursor::column_name)?;
    } else if cursor.eat("WITH") {
        index.settings.options = options(cursor)?;
    } else if cursor.eat_any(&["USING INDEX TABLESPACE", "TABLESPACE"]) {
        index.settings.tablespace = tablespace(cursor.name()?);
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Removes a key's operator class if it is the default. With a few exceptions, the default class of a built-in type is
/// named after the type.
pub fn drop_default_class(types: &Types, key: &mut Key, method: Option<&Name>, data_type: &DataType) {
    let Some(detail) = key.detail.as_mut().filter(|detail| detail.class_options.is_empty()) else { return };
    let is_default = |class: &mut QualifiedName| {
        let suffix = if method.is_some_and(|method| method == "brin") { "_minmax_ops" } else { "_ops" };
        let (None, Some(stem)) = (&class.namespace, class.name.strip_suffix(suffix)) else { return false };
        match (stem, data_type.scalar()) {
            ("array", _) => data_type.array,
            ("enum", _) => data_type.named().is_some(),
            ("range" | "multirange", Some(name)) => name.ends_with(stem),
            ("text", Some("varchar")) => true,
            ("inet", Some("inet" | "cidr")) => method.is_none_or(|method| method != "gist"),
            (_, Some("varchar" | "cidr") | None) => false,
            (_, Some(name)) => name == types.aliases.get(stem).map_or(stem, Name::as_str),
        }
    };
    detail.operator_class.take_if(is_default);
}

pub fn alter(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    table: &QualifiedName,
    name: &Name,
) -> Result<bool> {
    let origin = cursor.origin();
    if cursor.eat("ATTACH PARTITION") {
        return attach(session, &cursor.written_name()?, table).map(|()| true);
    }
    let Some(mut settings) = session.relation(table, origin)?.index(name).map(|index| index.settings.clone())
    else {
        return Ok(false);
    };
    if cursor.eat("SET TABLESPACE") {
        settings.tablespace = tablespace(cursor.name()?);
    } else if cursor.eat_any(&["ALTER COLUMN", "ALTER"]) {
        let position = cursor.numeric()?;
        cursor.expect("SET STATISTICS")?;
        settings.statistics.retain(|(other, _)| *other != position);
        settings.statistics.extend(statistics_target(cursor)?.map(|target| (position, target)));
        settings.statistics.sort_unstable();
    } else if !change_options(cursor, &mut settings.options)? {
        return Ok(false);
    }
    session.schema.edit_relation(table, |table| table.index_mut(name).map(|index| index.settings = settings));
    Ok(true)
}

fn attach(session: &mut Session<'_>, written: &WrittenName, parent: &QualifiedName) -> Result<()> {
    match session.find_relation_like("index", written, Requirement::Definition)? {
        ObjectId::Part(partition, Part::Index, name)
            if session.relation(&partition, written.origin)?.parents().contains(parent) =>
        {
            session
                .schema
                .edit_relation(&partition, |table| table.index_mut(&name).map(|index| index.attached = true));
            Ok(())
        }
        _ => Err(session.missing_part("partition with the index", parent, &written.name, written.origin)),
    }
}

pub fn cluster_on(
    session: &mut Session<'_>,
    table: &QualifiedName,
    index: Option<&WrittenName>,
) -> Result<()> {
    set_flag_exclusively(session, table, index, |index| &mut index.settings.clustered)
}

pub fn set_replica_identity(
    session: &mut Session<'_>,
    table: &QualifiedName,
    index: Option<&WrittenName>,
) -> Result<()> {
    set_flag_exclusively(session, table, index, |index| &mut index.settings.replica_identity)
}

/// Sets a flag on `chosen` and clears it on the table's other indexes.
fn set_flag_exclusively(
    session: &mut Session<'_>,
    table: &QualifiedName,
    chosen: Option<&WrittenName>,
    flag: fn(&mut Index) -> &mut bool,
) -> Result<()> {
    if let Some(chosen) = chosen
        && session.relation(table, chosen.origin)?.index(&chosen.name).is_none()
    {
        return Err(session.missing_part("index", table, &chosen.name, chosen.origin));
    }
    session.schema.edit_relation(table, |table| {
        for index in &mut table.indexes {
            *flag(index) = chosen.is_some_and(|chosen| chosen.name == index.name);
        }
    });
    Ok(())
}
