//! `CREATE TABLE`, and adding columns and constraints to a table.

use ddlplan_model::{
    Case, Check, Direction, ForeignKey, Generated, GrantClass, Incidental, Index, IndexDefinition, IndexKind,
    Key, KeyDetail, KeyValue, Meta, Name, Named, NotNull, Object, Origin, Relation, RelationBody, Table,
    Usage, Validity,
};
use ddlplan_read::{Cursor, ReadError, Result, Session};

use super::definition::{CONSTRAINT_WORDS, Constraint, Elements, KeyConstraint};
use super::{Opening, wording};
use crate::shared::objects::keep_table;
use crate::sqlite::{STRICT, WITHOUT_ROWID};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, opening: Opening) -> Result<()> {
    if !opening.claim(session, cursor)? {
        return Ok(());
    }
    let Opening { name, origin, .. } = opening;
    if cursor.is("AS") {
        return keep_table(session, cursor, name);
    }
    let (mut elements, list_start) = (Elements::default(), cursor.mark() + 1);
    cursor.list(|cursor| match cursor.is_any(&CONSTRAINT_WORDS) {
        true => elements.table_constraints(cursor),
        false => elements.column(session, cursor),
    })?;
    let meta = session.new_meta(
        GrantClass::Table,
        &name,
        origin,
        cursor.hints_outside(list_start..cursor.mark() - 1),
    );
    let mut table = Relation::new(name, RelationBody::Table(Table::default()), meta);
    while let Some(flag) = cursor.choose(&[(STRICT, STRICT), (WITHOUT_ROWID, WITHOUT_ROWID)]) {
        table.storage.options.set(flag.into(), Name::default());
        cursor.eat(",");
    }
    cursor.expect_end()?;
    add_elements(session, &mut table, elements, origin)?;
    if table.storage.options.get(WITHOUT_ROWID).is_some() && table.primary_key().is_none() {
        return Err(ReadError::new(
            origin,
            format!("{} has neither a rowid nor a primary key", table.name),
            "give it a primary key",
        ));
    }
    session.create(Object::Relation(table));
    Ok(())
}

pub fn add_elements(
    session: &Session<'_>,
    table: &mut Relation,
    elements: Elements<'_>,
    origin: Origin,
) -> Result<()> {
    let mut generated = Vec::new();
    for (column, expression) in elements.columns {
        if table.find_column(&column.name, Case::Ignored).is_some() {
            return Err(ReadError::duplicate("column", &column.name, column.meta.origin.unwrap_or(origin)));
        }
        generated.extend(expression.map(|expression| (table.columns.len(), expression)));
        table.columns.push(column);
    }
    for (position, (snippet, storage)) in generated {
        let expression = session.expression(&snippet, Usage::Key, Some(table))?;
        table.columns[position].generated = Some(Generated { expression, storage });
    }
    for (constraint, meta) in elements.constraints {
        match constraint {
            Constraint::Check(snippet) => {
                let condition = session.expression(&snippet, Usage::Condition, Some(table))?;
                let name = free_name(
                    table,
                    format!("check ({})", wording(condition.text()).replace('"', "").trim_end()),
                );
                table.checks.push(Named {
                    name,
                    definition: Check { condition, inheritable: true, validity: Validity::Valid },
                    meta,
                });
            }
            Constraint::ForeignKey(columns, key) => {
                let columns =
                    columns.iter().map(|name| Ok(name.column_of(table, Case::Ignored)?.name.clone()));
                let definition = ForeignKey { columns: columns.collect::<Result<_>>()?, ..key };
                let name = free_name(table, format!("foreign key ({})", definition.columns.join(", ")));
                table.foreign_keys.push(Named { name, definition, meta });
            }
            Constraint::Key(key) => add_key(table, key, meta, origin)?,
        }
    }
    Ok(())
}

fn add_key(table: &mut Relation, key: KeyConstraint, meta: Meta, origin: Origin) -> Result<()> {
    let mut definition = IndexDefinition { on_conflict: key.on_conflict, ..IndexDefinition::new(key.kind) };
    for column in key.columns {
        let own = column.name.column_of(table, Case::Ignored)?;
        let collation = column.collation.filter(|stated| own.collation.as_deref() != Some(stated));
        let detail = collation
            .map(|collation| Box::new(KeyDetail { collation: Some(collation), ..KeyDetail::default() }));
        definition.keys.push(Key {
            direction: column.direction,
            detail,
            ..Key::new(KeyValue::Column(own.name.clone()))
        });
    }
    let names: Vec<_> = definition.columns().cloned().collect();
    if key.kind == IndexKind::PrimaryKey {
        if table.primary_key().is_some() {
            return Err(ReadError::duplicate("a primary key of", &table.name, meta.origin.unwrap_or(origin)));
        }
        let has_option = |flag| table.storage.options.get(flag).is_some();
        let is_integer = matches!(&names[..], [only] if table.column(only).is_some_and(|own| own.data_type.scalar() == Some("integer")));
        let is_rowid = is_integer
            && !has_option(WITHOUT_ROWID)
            && !(key.is_on_column && definition.keys[0].direction == Direction::Descending);
        let forbids_null = has_option(WITHOUT_ROWID) || (has_option(STRICT) && !is_rowid);
        if is_rowid {
            definition.keys = vec![Key::new(KeyValue::Column(names[0].clone()))];
        } else if key.auto_increment {
            return Err(ReadError::new(
                meta.origin.unwrap_or(origin),
                "AUTOINCREMENT needs an INTEGER PRIMARY KEY",
                "declare the column as INTEGER",
            ));
        }
        for column in table.columns.iter_mut().filter(|column| names.contains(&column.name)) {
            column.edit_traits(|traits| traits.auto_increment = key.auto_increment);
            if forbids_null {
                column.not_null.get_or_insert(NotNull { implied: Incidental(true), ..NotNull::default() });
            }
        }
    }
    // The engine makes one index for a key that is stated twice.
    if table.indexes.iter().all(|earlier| earlier.definition != definition) {
        let name = if key.kind == IndexKind::PrimaryKey {
            "primary key".to_owned()
        } else {
            format!("unique ({})", names.join(", "))
        };
        table.indexes.push(Index::new(free_name(table, name), definition, meta));
    }
    Ok(())
}

/// A name for a constraint, made from its definition.
fn free_name(table: &Relation, mut description: String) -> Name {
    description.make_ascii_lowercase();
    while table.constraint_names().any(|taken| *taken == *description) {
        description.push_str(" again");
    }
    Name::new(description)
}
