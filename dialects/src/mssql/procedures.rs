//! The system procedures that change a schema. Any other procedure is assumed to change only rows.

use ddlplan_model::{Kind, Name, ObjectId, Origin, Target};
use ddlplan_read::{Cursor, ReadError, Requirement, Result, Statement, TokenKind, WrittenName};

use crate::standard::read::{Condition, Reader};

/// The procedures whose calls are kept as written.
const UNMODELLED: &[&str] =
    &["sp_bindefault", "sp_bindrule", "sp_indexoption", "sp_settriggerorder", "sp_tableoption"];
const PROPERTY: [&str; 8] = [
    "@name",
    "@value",
    "@level0type",
    "@level0name",
    "@level1type",
    "@level1name",
    "@level2type",
    "@level2name",
];
/// The prefixes of the extended properties in which Management Studio stores its diagram layouts.
const LAYOUTS: [&str; 2] = ["MS_Diagram", "microsoft_database_tools_support"];

/// Returns whether a system procedure's name is next. The first statement of a batch may omit `EXEC`.
pub fn is_next(cursor: &Cursor<'_>) -> bool {
    cursor.is("sys .") || cursor.text_at(0).to_ascii_lowercase().starts_with("sp_")
}

pub fn call(reader: &mut Reader<'_, '_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let origin = cursor.origin();
    if cursor.eat("(") {
        reader.execute(cursor, Condition::Always)?;
        return cursor.expect(")");
    }
    if cursor.text_at(1) == "=" {
        cursor.rewind(cursor.mark() + 2);
    }
    match cursor.written_label().map(|written| written.name.lowercase()).unwrap_or_default().as_str() {
        "sp_executesql" => {
            cursor.eat_any(&["@statement =", "@stmt ="]);
            reader.execute(cursor, Condition::Always)?;
        }
        "sp_addtype" => {
            let [name, base, nullability, _] =
                arguments(cursor, ["@typename", "@phystype", "@nulltype", "@owner"])?;
            let name = reader.session.names().quote(&Name::new(name)).into_owned();
            let nullability = nullability.to_ascii_uppercase().replace("NONULL", "NOT NULL");
            reader.session.run_text(&format!("CREATE TYPE {name} FROM {base} {nullability}"), origin)?;
        }
        "sp_rename" => {
            let [old, new, kind] = arguments(cursor, ["@objname", "@newname", "@objtype"])?;
            rename(reader, &old, &new, &kind, origin)?;
        }
        "sp_addextendedproperty" | "sp_updateextendedproperty" => {
            let [name, value, levels @ ..] = arguments(cursor, PROPERTY)?;
            property(reader, cursor, [&name, &value], &levels)?;
        }
        "sp_dropextendedproperty" => {
            let [_, _, levels @ ..] = PROPERTY;
            let [name, levels @ ..] = arguments(
                cursor,
                ["@name", levels[0], levels[1], levels[2], levels[3], levels[4], levels[5]],
            )?;
            property(reader, cursor, [&name, ""], &levels)?;
        }
        name if UNMODELLED.contains(&name) => reader.session.keep(cursor, None),
        _ => {}
    }
    cursor.skip_rest();
    Ok(())
}

/// Parses positional or named arguments. An argument that is null or omitted is returned as an empty string.
fn arguments<const N: usize>(cursor: &mut Cursor<'_>, names: [&str; N]) -> Result<[String; N]> {
    let (mut values, mut position) = (names.map(|_| String::new()), 0);
    cursor.separated(|cursor| {
        position = names.iter().position(|name| cursor.eat(&format!("{name} ="))).unwrap_or(position);
        let value = match cursor.kind_at(0) {
            _ if cursor.eat_any(&["NULL", "DEFAULT"]) => String::new(),
            Some(TokenKind::Word) if cursor.text_at(0).starts_with('@') => {
                return Err(cursor.expected("a literal value"));
            }
            _ => cursor.setting_value()?,
        };
        *values.get_mut(position).ok_or_else(|| cursor.expected("the end of the statement"))? = value;
        position += 1;
        Ok(())
    })?;
    Ok(values)
}

fn rename(reader: &mut Reader<'_, '_>, old: &str, new: &str, kind: &str, origin: Origin) -> Result<()> {
    let statement = Statement::whole(old, reader.session.settings.lexicon);
    let path = statement.and_then(|text| Cursor::new(&text, reader.session.syntax).path().ok());
    let mut path = path
        .filter(|_| !new.is_empty())
        .ok_or_else(|| ReadError::new(origin, "sp_rename needs two names", "give the old one and the new"))?;
    let mut pop = |reader: &Reader<'_, '_>| {
        path.pop().map(|name| WrittenName {
            name,
            namespace: path.last().map(|namespace| reader.namespace_spelling(namespace.clone())),
            origin,
        })
    };
    let (Some(object), container) = (pop(reader), pop(reader)) else { return Ok(()) };
    let find_part = |kind| reader.part_named(kind, &object, container.as_ref());
    let id = match kind.to_ascii_uppercase().as_str() {
        "COLUMN" => find_part(Kind::Column)?,
        "INDEX" => find_part(Kind::Index)?,
        _ => reader.session.find_relation_like("object", &object, Requirement::Definition).or_else(
            |problem| {
                let in_table = [Kind::Column, Kind::Index]
                    .into_iter()
                    .filter(|_| container.is_some())
                    .find_map(|kind| find_part(kind).ok());
                in_table.or_else(|| reader.part_named(Kind::Constraint, &object, None).ok()).ok_or(problem)
            },
        )?,
    };
    let kind = reader.session.schema.item(&id).map_or(Kind::Constraint, |item| item.kind());
    let name = id.name().unwrap_or_default().sibling(Name::new(new));
    reader.rename(Target { kind, id }, name, origin)
}

/// Applies an extended property. `MS_Description` becomes a comment, and other properties are kept as written.
fn property(
    reader: &mut Reader<'_, '_>,
    cursor: &mut Cursor<'_>,
    [name, value]: [&str; 2],
    levels: &[String; 6],
) -> Result<()> {
    let origin = cursor.origin();
    let [_, namespace, kind, object, part_kind, part] = levels;
    if LAYOUTS.iter().any(|layout| name.starts_with(layout)) {
        return Ok(());
    }
    let part_kind = [Kind::Column, Kind::Index, Kind::Constraint, Kind::Trigger]
        .into_iter()
        .find(|known| known.noun().eq_ignore_ascii_case(part_kind));
    let is_routine = ["FUNCTION", "PROCEDURE"].iter().any(|known| known.eq_ignore_ascii_case(kind));
    let is_modelled = object.is_empty()
        || is_routine
        || ["TABLE", "VIEW", "SEQUENCE"].iter().any(|known| known.eq_ignore_ascii_case(kind));
    if !name.eq_ignore_ascii_case("MS_Description")
        || namespace.is_empty()
        || !is_modelled
        || (part_kind.is_none() && !part.is_empty())
    {
        reader.session.keep(cursor, None);
        return Ok(());
    }
    let written = WrittenName {
        namespace: Some(reader.namespace_spelling(Name::new(namespace))),
        name: Name::new(object),
        origin,
    };
    let id = if object.is_empty() {
        ObjectId::Namespace(written.namespace.unwrap_or_default())
    } else if is_routine {
        let name = reader.session.scope(None).routine_name(written.namespace.as_ref(), &written.name);
        let found = reader.session.schema.overloads(&name).next().map(|routine| routine.id());
        found.ok_or_else(|| reader.session.missing("routine", &written, name, Requirement::Definition))?
    } else if let Some(kind) = part_kind {
        let table = reader.session.find_relation(&written)?.name.clone();
        if kind == Kind::Column {
            reader.session.presume_column(&table, &Name::new(part));
        }
        reader.part_in(&table, kind, &WrittenName { namespace: None, name: Name::new(part), origin })?
    } else {
        reader.session.find_relation_like("table", &written, Requirement::Definition)?
    };
    reader.set_comment(&id, value, origin);
    Ok(())
}
