//! `CREATE VIEW` and `CREATE MATERIALIZED VIEW`.

use ddlplan_model::{
    CheckOption, Column, GrantClass, Incidental, Materialization, Meta, Name, Object, Origin, Relation,
    RelationBody, Storage, Usage, View,
};
use rustc_hash::FxHashSet;

use super::OnExisting;
use crate::analysis::{Fidelity, OutputColumn};
use crate::{Cursor, ReadError, Result, Session};

pub const CHECK_OPTIONS: [(&str, CheckOption); 3] = [
    ("WITH CHECK OPTION", CheckOption::Cascaded),
    ("WITH CASCADED CHECK OPTION", CheckOption::Cascaded),
    ("WITH LOCAL CHECK OPTION", CheckOption::Local),
];

pub(super) fn create(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    on_existing: OnExisting,
) -> Result<()> {
    let (materialized, recursive) = (cursor.eat("MATERIALIZED"), cursor.eat("RECURSIVE"));
    cursor.expect("VIEW")?;
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = cursor.written_name()?;
    let (name, origin) = (session.define(&written), written.origin);
    let stated = cursor.optional_list(Cursor::name)?;
    let mut storage =
        if materialized { session.settings.default_storage.clone() } else { Storage::default() };
    while session.syntax.storage_clause(cursor, &mut storage)? {}
    cursor.expect("AS")?;
    let endings: Vec<_> =
        CHECK_OPTIONS.iter().map(|(phrase, _)| *phrase).chain(["WITH DATA", "WITH NO DATA"]).collect();
    let mut query = cursor.rest_before(&endings)?;
    let check_option = cursor.choose(&CHECK_OPTIONS).or_else(|| CheckOption::take_from(&mut storage.options));
    let populated = cursor.choose(&[("WITH DATA", true), ("WITH NO DATA", false)]).unwrap_or(true);
    if if_not_exists && session.schema.has_relation_name(&name) {
        return Ok(());
    }
    if recursive {
        let rules = session.names();
        let (view, columns) = (
            rules.quote(&name.name),
            stated.iter().map(|name| rules.quote(name)).collect::<Vec<_>>().join(", "),
        );
        query.text =
            format!("WITH RECURSIVE {view} ({columns}) AS ({}) SELECT {columns} FROM {view}", query.text)
                .into();
    }

    let analyzed = session.analyze(&query, Usage::Query, None)?;
    session.warn_if_unparsed(&analyzed, query.origin);
    let columns = view_columns(analyzed.columns, &stated, analyzed.fidelity, origin)?;
    let body = RelationBody::View(View {
        query: analyzed.expression,
        materialization: materialized.then_some(Materialization { populated: Incidental(populated) }),
        names_columns: Incidental(!stated.is_empty()),
        check_option,
    });
    let meta = session.new_meta(GrantClass::Table, &name, origin, cursor.statement_hints());
    let view = Relation { storage, columns, ..Relation::new(name, body, meta) };
    match session.schema.relation(&view.name) {
        Some(existing) if on_existing == OnExisting::Replace && existing.kind() == view.kind() => {
            replace(session, view, origin)
        }
        _ => {
            session.claim_relation_name(&view.name, origin)?;
            session.claim_type_name(&view.name, origin)?;
            session.create(Object::Relation(view));
            Ok(())
        }
    }
}

pub fn view_columns(
    outputs: Vec<OutputColumn>,
    stated: &[Name],
    fidelity: Fidelity,
    origin: Origin,
) -> Result<Vec<Column>> {
    let mut columns = Vec::with_capacity(outputs.len());
    let mut seen = FxHashSet::default();
    for (position, output) in outputs.into_iter().enumerate() {
        let name = stated.get(position).cloned().or(output.name).unwrap_or_else(|| Name::new("?column?"));
        if !seen.insert(name.clone()) && fidelity == Fidelity::Parsed && name != "?column?" {
            return Err(ReadError::new(
                origin,
                format!("this view has two columns named {name}"),
                "give one of them an alias",
            ));
        }
        columns.push(Column {
            collation: output.collation.map(Box::new),
            ..Column::new(name, output.data_type)
        });
    }
    Ok(columns)
}

/// Replaces a view's definition, and keeps the metadata, defaults and other parts attached to it and its columns.
fn replace(session: &mut Session<'_>, mut view: Relation, origin: Origin) -> Result<()> {
    let existing = session.relation(&view.name, origin)?;
    if session.is_strict() && !existing.column_names().eq(view.column_names().take(existing.columns.len())) {
        return Err(ReadError::new(
            origin,
            format!("the columns of view {} cannot change this way", view.name),
            "drop it first",
        ));
    }
    session.schema.expand_wildcards(&view.name, session.names());
    session.schema.edit_relation(&view.name.clone(), |existing| {
        for column in &mut view.columns {
            if let Some(old) = existing.column_mut(&column.name) {
                (column.meta, column.default) = (std::mem::take(&mut old.meta), old.default.take());
            }
        }
        existing.meta = Meta { origin: view.meta.origin, ..std::mem::take(&mut existing.meta) };
        (existing.body, existing.storage, existing.columns) = (view.body, view.storage, view.columns);
    });
    Ok(())
}
