//! `CREATE INDEX`.

use ddlplan_model::{
    Case, Expression, Incidental, Index, IndexDefinition, IndexKind, Key, KeyDetail, KeyValue, Meta,
    Relation, Usage,
};
use ddlplan_read::analysis::as_worded;
use ddlplan_read::{Cursor, Result, Session, Snippet};

use super::definition::collation;
use super::{Opening, may_be_string};
use crate::shared::clauses::direction;

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, opening: Opening) -> Result<()> {
    define(session, cursor, opening, IndexKind::Plain)
}

pub fn create_unique(session: &mut Session<'_>, cursor: &mut Cursor<'_>, opening: Opening) -> Result<()> {
    define(session, cursor, opening, IndexKind::Unique)
}

fn define(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    opening: Opening,
    kind: IndexKind,
) -> Result<()> {
    cursor.expect("ON")?;
    let table = session.find_relation(&cursor.column_name()?)?;
    if !opening.claim(session, cursor)? {
        return Ok(());
    }
    let mut definition = IndexDefinition::new(kind);
    definition.keys = cursor.list(|cursor| key(session, cursor, table))?;
    let predicate = cursor.after("WHERE", |cursor| cursor.expression(&["CREATE"]))?;
    definition.predicate = predicate.map(|text| expression(session, &text, table)).transpose()?;
    cursor.expect_end()?;

    let meta = Meta { former_names: Incidental(cursor.statement_hints()), ..Meta::at(opening.origin) };
    let index = Index::new(opening.name.name, definition, meta);
    session.schema.edit_relation(&table.name.clone(), |table| table.indexes.push(index));
    Ok(())
}

fn key(session: &Session<'_>, cursor: &mut Cursor<'_>, table: &Relation) -> Result<Key> {
    let mut ahead = cursor.clone();
    let value = match ahead.column_name() {
        Ok(name) if ahead.is_any(&[",", ")", "ASC", "DESC", "COLLATE"]) => {
            *cursor = ahead;
            KeyValue::Column(name.column_of(table, Case::Ignored)?.name.clone())
        }
        _ => KeyValue::Expression(
            expression(session, &cursor.expression(&["ASC", "DESC"])?, table)?,
            Incidental(None),
        ),
    };
    let detail = collation(cursor)?
        .map(|collation| Box::new(KeyDetail { collation: Some(collation), ..KeyDetail::default() }));
    Ok(Key { detail, direction: direction(cursor), ..Key::new(value) })
}

fn expression(session: &Session<'_>, snippet: &Snippet<'_>, table: &Relation) -> Result<Expression> {
    Ok(as_worded(&session.expression(snippet, Usage::Key, Some(table))?, session.syntax, may_be_string))
}
