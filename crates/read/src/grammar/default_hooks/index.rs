//! The keys and clauses of indexes.

use ddlplan_model::{IndexKind, KeyDetail, Name, NameRules, Nulls, Options, QualifiedName};

use super::{DefaultHooks, collation};
use crate::grammar::{
    ConstraintHeader, IndexDraft, IndexHooks, IndexSyntax, KeyDraft, KeyList, KeyOrder, KeySource, Placement,
    key,
};
use crate::{Cursor, Recursion, Result, Session, TokenKind, WrittenName};

impl IndexHooks for DefaultHooks<'_, '_> {
    const INDEX_SYNTAX: IndexSyntax = IndexSyntax {
        constraint_order: KeyOrder::Unordered,
        index_order: KeyOrder::DirectionAndNulls { ascending: Nulls::Last },
        key_list: KeyList::Required,
        predicate: Some("WHERE"),
    };

    fn indexed_table(&self, cursor: &mut Cursor<'_>, index: &mut IndexDraft<'_>) -> Result<WrittenName> {
        if cursor.eat("ONLY") {
            index.recursion = Recursion::Only;
        }
        let table = cursor.written_name()?;
        index.definition.method = method(cursor)?;
        Ok(table)
    }

    #[inline]
    fn key_value<'a>(&self, cursor: &mut Cursor<'a>, kind: IndexKind) -> Result<KeyDraft<'a>> {
        match kind {
            IndexKind::PrimaryKey | IndexKind::UniqueConstraint => cursor.column_name().map(KeyDraft::column),
            _ => index_key(cursor, self.session.names()),
        }
    }

    #[inline]
    fn key_suffix(
        &self,
        cursor: &mut Cursor<'_>,
        key: &mut KeyDraft<'_>,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        if index.definition.kind == IndexKind::Exclusion {
            cursor.expect("WITH")?;
            let operator: String = cursor.expression(&[])?.text.split_whitespace().collect();
            key.detail.get_or_insert_default().excludes_with = Some(Name::new(operator));
        } else if index.definition.kind.is_constraint() {
            index.definition.temporal = cursor.eat("WITHOUT OVERLAPS");
        }
        Ok(())
    }

    fn index_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'a>,
    ) -> Result<bool> {
        if header.placement == Placement::CreateIndex
            && let Some(distinct) = nulls_distinct(cursor)
        {
            index.definition.nulls_distinct = distinct;
            return Ok(true);
        }
        self.session.syntax.index_clause(cursor, index)
    }
}

/// Parses one key of `PARTITION BY`, which is written like a key of an index.
pub fn partition_key<'a>(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<KeyDraft<'a>> {
    key(&DefaultHooks::new(session), cursor, IndexKind::Plain)
}

/// Parses an optional `USING method`. Returns `None` for B-tree too, which is every engine's default.
pub(super) fn method(cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
    Ok(cursor.after("USING", Cursor::name)?.filter(|method| !method.eq_ignore_ascii_case("btree")))
}

pub(super) fn nulls_distinct(cursor: &mut Cursor<'_>) -> Option<bool> {
    cursor.choose(&[("NULLS DISTINCT", true), ("NULLS NOT DISTINCT", false)])
}

/// Parses a column or expression with its collation and operator class.
fn index_key<'a>(cursor: &mut Cursor<'a>, names: &NameRules) -> Result<KeyDraft<'a>> {
    if cursor.kind_at(0) == Some(TokenKind::Word) && matches!(cursor.text_at(1), "," | ")") {
        return cursor.column_name().map(KeyDraft::column);
    }
    let (source, inner_collation) = match collated_source(cursor, names) {
        Some((source, collation)) => (source, Some(collation)),
        None => (key_source(cursor)?, None),
    };
    let stated = collation(cursor, names)?.or(inner_collation);
    let mut detail = KeyDetail { collation: stated.map(|name| *name), ..KeyDetail::default() };
    if matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName))
        && !cursor.is_any(&["ASC", "DESC", "NULLS", "WITH"])
    {
        detail.operator_class = Some(cursor.written_name()?.without_search(names));
        if cursor.is("(") {
            detail.class_options = options(cursor)?;
        }
    }
    Ok(KeyDraft::new(source, detail))
}

/// Parses `(value COLLATE name)`. The engine treats that collation as the key's.
fn collated_source<'a>(
    cursor: &mut Cursor<'a>,
    names: &NameRules,
) -> Option<(KeySource<'a>, Box<QualifiedName>)> {
    let mut ahead = cursor.clone();
    let found =
        ahead.eat("(").then(|| key_source(&mut ahead).ok().zip(collation(&mut ahead, names).ok()?))??;
    ahead.eat(")").then(|| *cursor = ahead).map(|()| found)
}

fn key_source<'a>(cursor: &mut Cursor<'a>) -> Result<KeySource<'a>> {
    if cursor.is("(") {
        return cursor.parenthesized().map(KeySource::Expression);
    }
    let start = cursor.mark();
    cursor.path()?;
    if cursor.is("(") {
        cursor.skip_group();
        return Ok(KeySource::Expression(cursor.since(start)));
    }
    cursor.rewind(start);
    cursor.column_name().map(KeySource::Column)
}

/// Parses `(name = value, …)`. A name alone means true.
pub fn options(cursor: &mut Cursor<'_>) -> Result<Options> {
    let mut options = Options::default();
    cursor.list(|cursor| {
        let name = cursor.path()?.join(".");
        let value = cursor.after("=", Cursor::setting_value)?;
        options.set(Name::new(name), Name::new(value.as_deref().unwrap_or("true")));
        Ok(())
    })?;
    Ok(options)
}
