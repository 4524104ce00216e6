//! `CREATE TABLE`, and adding columns and constraints to a table.

use ddlplan_model::{
    Case, Check, Column, Direction, Generated, GrantClass, Incidental, Index, IndexKind, Key, KeyValue, Meta,
    Name, Named, NotNull, Object, QualifiedName, Relation, RelationBody, Table, Usage,
};
use ddlplan_read::grammar::{
    CheckDraft, ColumnDraft, ConstraintBody, ConstraintDraft, ConstraintHeader, Elements, IndexDraft,
    Placement,
};
use ddlplan_read::{Cursor, ReadError, Result, Session};

use super::definition::{Hooks, NameOnly, stored_default};
use super::index::build_keys;
use super::{CreateHeader, normalize_tokens};
use crate::shared::objects::keep_table;
use crate::sqlite::{STRICT, WITHOUT_ROWID};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, create_header: CreateHeader) -> Result<()> {
    if !create_header.claim(session, cursor)? {
        return Ok(());
    }
    let CreateHeader { name, origin, .. } = create_header;
    if cursor.is("AS") {
        return keep_table(session, cursor, name);
    }
    let (mut elements, list_start) = (Elements::default(), cursor.mark() + 1);
    elements.parse_list(&Hooks(session), cursor)?;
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
    add_elements(session, &mut table, elements)?;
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
    elements: Elements<'_, (), NameOnly>,
) -> Result<()> {
    let mut generated = Vec::new();
    for ColumnDraft { column, clauses, .. } in elements.columns {
        if table.find_column(&column.name, Case::Ignored).is_some() {
            return Err(ReadError::duplicate("column", &column.name, clauses.origin));
        }
        generated.extend(clauses.generated.map(|expression| (table.columns.len(), expression)));
        let (not_null, default) =
            (clauses.nullability.into_not_null(), clauses.default.and_then(stored_default));
        table.columns.push(Column { not_null, default, ..column });
    }
    for (position, (snippet, storage)) in generated {
        let expression = session.expression(&snippet, Usage::Key, Some(table))?;
        table.columns[position].generated = Some(Generated { expression, storage });
    }
    for ConstraintDraft { header, body } in elements.constraints {
        match body {
            ConstraintBody::Check(CheckDraft { condition, inheritable, validity }) => {
                let condition = session.expression(&condition, Usage::Condition, Some(table))?;
                let name = free_name(
                    table,
                    format!("check ({})", normalize_tokens(condition.text()).replace('"', "").trim_end()),
                );
                let definition = Check { condition, inheritable, validity };
                table.checks.push(Named { name, definition, meta: meta_of(header) });
            }
            ConstraintBody::ForeignKey(reference) => {
                let columns = reference
                    .columns
                    .iter()
                    .map(|name| Ok(name.column_of(table, Case::Ignored)?.name.clone()));
                let (columns, parent) =
                    (columns.collect::<Result<_>>()?, QualifiedName::bare(reference.table.name.clone()));
                let definition = reference.into_key(columns, parent);
                let name = free_name(table, format!("foreign key ({})", definition.columns.join(", ")));
                table.foreign_keys.push(Named { name, definition, meta: meta_of(header) });
            }
            ConstraintBody::Index(key) => add_key(session, table, header, *key)?,
            ConstraintBody::Vendor(NameOnly) => {}
        }
    }
    Ok(())
}

/// Returns a constraint's metadata. A constraint is identified by its definition, so its name is only an alias.
fn meta_of(header: ConstraintHeader) -> Meta {
    Meta { alias: Incidental(header.name.map(Box::new)), ..Meta::at(header.origin) }
}

fn add_key(
    session: &Session<'_>,
    table: &mut Relation,
    header: ConstraintHeader,
    draft: IndexDraft<'_>,
) -> Result<()> {
    let IndexDraft { mut definition, keys, auto_increment, .. } = draft;
    definition.keys = build_keys(session, table, keys)?;
    for key in &mut definition.keys {
        let collation = key.column().and_then(|name| table.column(name)?.collation.as_deref());
        key.detail.take_if(|detail| detail.collation.as_ref() == collation);
    }
    let names: Vec<_> = definition.columns().cloned().collect();
    if definition.kind == IndexKind::PrimaryKey {
        if table.primary_key().is_some() {
            return Err(ReadError::duplicate("a primary key of", &table.name, header.origin));
        }
        let has_option = |flag| table.storage.options.get(flag).is_some();
        let is_integer = matches!(&names[..], [only] if table.column(only).is_some_and(|column| column.data_type.scalar() == Some("integer")));
        let is_rowid = is_integer
            && !has_option(WITHOUT_ROWID)
            && !(header.placement == Placement::Column
                && definition.keys[0].direction == Direction::Descending);
        let forbids_null = has_option(WITHOUT_ROWID) || (has_option(STRICT) && !is_rowid);
        if is_rowid {
            definition.keys = vec![Key::new(KeyValue::Column(names[0].clone()))];
        } else if auto_increment {
            return Err(ReadError::new(
                header.origin,
                "AUTOINCREMENT needs an INTEGER PRIMARY KEY",
                "declare the column as INTEGER",
            ));
        }
        for column in table.columns.iter_mut().filter(|column| names.contains(&column.name)) {
            column.edit_traits(|traits| traits.auto_increment = auto_increment);
            if forbids_null {
                column.not_null.get_or_insert(NotNull { implied: Incidental(true), ..NotNull::default() });
            }
        }
    }
    // SQLite creates only one index for a key that is declared twice.
    if table.indexes.iter().all(|earlier| earlier.definition != definition) {
        let name = if definition.kind == IndexKind::PrimaryKey {
            "primary key".to_owned()
        } else {
            format!("unique ({})", names.join(", "))
        };
        table.indexes.push(Index::new(free_name(table, name), definition, meta_of(header)));
    }
    Ok(())
}

/// Returns an unused internal name for a constraint, based on a description of it.
fn free_name(table: &Relation, mut description: String) -> Name {
    description.make_ascii_lowercase();
    while table.constraint_names().any(|taken| *taken == *description) {
        description.push_str(" again");
    }
    Name::new(description)
}
