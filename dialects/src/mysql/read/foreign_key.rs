//! Foreign keys, and the indexes that they need at both ends.

use ddlplan_model::{ForeignKey, Incidental, Index, IndexKind, Meta, Name, Named, Part, Relation};
use ddlplan_read::grammar::{IndexDraft, KeyDraft, ReferenceDraft};
use ddlplan_read::{ReadError, Result, Session, WrittenName};

use super::CASE;
use super::index::build_index;
use super::keys::{NameCounters, check_name_is_free};
use crate::shared::objects::full_name;

pub fn add_foreign_key(
    session: &mut Session<'_>,
    table: &mut Relation,
    (name, meta): (Option<Name>, Meta),
    mut draft: ReferenceDraft,
    counters: &mut NameCounters,
) -> Result<()> {
    let origin = draft.table.origin;
    let keys = draft.columns.iter().cloned().map(KeyDraft::column).collect();
    let implicit_index = IndexDraft { keys, ..IndexDraft::new(IndexKind::Plain) };
    let index = Index {
        implicit: Incidental(true),
        ..build_index(
            session,
            table,
            name.clone().or(draft.index_name.take()),
            implicit_index,
            Meta::at(origin),
        )?
    };
    let mut target = full_name(session, &draft.table);
    if draft.table.namespace.is_none() {
        target.namespace.clone_from(&table.name.namespace);
    }
    if draft.referenced.is_empty() {
        draft.referenced.clone_from(&draft.columns);
    }
    let definition = draft.into_key(index.definition.columns().cloned().collect(), target);
    table.indexes.push(index);
    if let Some(engine) = table.storage.method.as_ref().filter(|engine| !engine.starts_with("NDB")) {
        session.warn(
            origin,
            format!("the engine {engine} ignores foreign keys"),
            "use InnoDB to get this key",
        );
        return Ok(());
    }
    let parent = if definition.table == table.name {
        Some(&*table)
    } else {
        session.schema.relation(&definition.table)
    };
    if session.is_strict()
        && definition.table.namespace.is_none()
        && definition.table != table.name
        && !parent.is_some_and(|parent| has_index_for(parent, &definition))
    {
        return Err(ReadError::new(
            origin,
            format!("{} has no index on the referenced columns", definition.table),
            "add that index first",
        ));
    }
    let name = name.unwrap_or_else(|| {
        counters.foreign_key += 1;
        Name::new(format!("{}_ibfk_{}", table.name.name, counters.foreign_key))
    });
    check_name_is_free(session, table, Part::ForeignKey, &name, meta.origin.unwrap_or(origin))?;
    table.foreign_keys.push(Named { name, definition, meta });
    Ok(())
}

/// Returns whether an index of `parent` starts with the referenced columns. InnoDB appends the primary key to every
/// index.
fn has_index_for(parent: &Relation, key: &ForeignKey) -> bool {
    let primary = || parent.primary_key().into_iter().flat_map(|key| key.definition.columns());
    parent.indexes.iter().any(|index| {
        let mut columns = index.definition.columns().chain(primary());
        key.referenced.iter().all(|name| columns.next().is_some_and(|column| CASE.same(column, name)))
    })
}

/// Resolves and checks the referenced columns once the schema is complete. A key may precede the table that it
/// references, and may spell the columns in any case.
pub fn resolve_foreign_keys(session: &mut Session<'_>) -> Result<()> {
    let mut normalized = Vec::new();
    for table in session.schema.relations() {
        for (position, Named { name, definition: key, meta }) in table.foreign_keys.iter().enumerate() {
            let Some(origin) = *meta.origin else { continue };
            let Some(parent) = session.schema.relation(&key.table) else {
                if key.table.namespace.is_some()
                    || session.is_strict()
                    || session.schema.verbatim_defining(&key.table).is_some()
                {
                    continue;
                }
                return Err(ReadError::new(
                    origin,
                    format!("table {} does not exist", key.table),
                    "create it, or correct the name",
                ));
            };
            let resolve_column = |name: &Name| {
                Ok(WrittenName { namespace: None, name: name.clone(), origin }
                    .column_of(parent, CASE)?
                    .name
                    .clone())
            };
            let referenced: Vec<_> = key.referenced.iter().map(resolve_column).collect::<Result<_>>()?;
            if referenced.len() != key.columns.len() {
                let message =
                    format!("{name} has {} columns but references {}", key.columns.len(), referenced.len());
                return Err(ReadError::new(origin, message, "list as many columns on each side"));
            }
            if !has_index_for(parent, key) {
                let message =
                    format!("{} has no index that starts with the columns that {name} references", key.table);
                return Err(ReadError::new(origin, message, "add such an index, or reference other columns"));
            }
            normalized
                .extend((referenced != key.referenced).then(|| (table.name.clone(), position, referenced)));
        }
    }
    for (name, position, referenced) in normalized {
        session
            .schema
            .edit_relation(&name, |table| table.foreign_keys[position].definition.referenced = referenced);
    }
    Ok(())
}
