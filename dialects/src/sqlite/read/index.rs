//! `CREATE INDEX`.

use ddlplan_model::{Case, Expression, Incidental, Index, IndexKind, Key, KeyValue, Relation, Usage};
use ddlplan_read::analysis::with_token_comparison;
use ddlplan_read::grammar::{ConstraintHeader, CreateIndex, IndexDraft, KeyDraft, KeySource, Placement};
use ddlplan_read::{Cursor, Result, Session, Snippet};

use super::definition::Hooks;
use super::{CreateHeader, may_be_string};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, create_header: CreateHeader) -> Result<()> {
    define(session, cursor, create_header, IndexKind::Plain)
}

pub fn create_unique(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    create_header: CreateHeader,
) -> Result<()> {
    define(session, cursor, create_header, IndexKind::Unique)
}

fn define(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    create_header: CreateHeader,
    kind: IndexKind,
) -> Result<()> {
    let header = ConstraintHeader::new(Placement::CreateIndex, create_header.origin);
    let CreateIndex { header, table, index } =
        CreateIndex::parse_after_name(&Hooks(session), cursor, header, IndexDraft::new(kind))?;
    let table = session.find_relation(&table)?;
    if !create_header.claim(session, cursor)? {
        return Ok(());
    }
    let IndexDraft { mut definition, keys, predicate, .. } = index;
    definition.keys = build_keys(session, table, keys)?;
    definition.predicate = predicate.map(|text| expression(session, &text, table)).transpose()?;

    let (_, meta) = header.into_parts();
    let index = Index::new(create_header.name.name, definition, meta);
    session.schema.edit_relation(&table.name.clone(), |table| table.indexes.push(index));
    Ok(())
}

/// Resolves the keys of an index or key constraint against its table.
pub fn build_keys(session: &Session<'_>, table: &Relation, keys: Vec<KeyDraft<'_>>) -> Result<Vec<Key>> {
    let build = |KeyDraft { source, direction, nulls, detail }| {
        let value = match source {
            KeySource::Column(name) => KeyValue::Column(name.column_of(table, Case::Ignored)?.name.clone()),
            KeySource::Expression(text) => {
                KeyValue::Expression(expression(session, &text, table)?, Incidental(None))
            }
        };
        Ok(Key { value, direction, nulls, detail })
    };
    keys.into_iter().map(build).collect()
}

fn expression(session: &Session<'_>, snippet: &Snippet<'_>, table: &Relation) -> Result<Expression> {
    Ok(with_token_comparison(
        &session.expression(snippet, Usage::Key, Some(table))?,
        session.syntax,
        may_be_string,
    ))
}
