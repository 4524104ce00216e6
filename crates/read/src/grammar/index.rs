//! `CREATE INDEX`, and the keys that indexes share with constraints and partitionings.

use ddlplan_model::{
    Direction, Incidental, IndexDefinition, IndexKind, IndexSettings, KeyDetail, Meta, Name, NameRules,
    Nulls, Options, QualifiedName,
};

use super::collation;
use crate::{Cursor, Recursion, Result, Session, Snippet, TokenKind, WrittenName};

/// An index whose names and expressions wait for the columns of its table.
pub struct IndexDraft<'a> {
    /// Complete but for the three fields below.
    pub definition: IndexDefinition,
    pub keys: Vec<KeyDraft<'a>>,
    pub include: Vec<WrittenName>,
    pub predicate: Option<Snippet<'a>>,
    pub settings: IndexSettings,
}

pub struct KeyDraft<'a> {
    pub source: KeySource<'a>,
    pub direction: Direction,
    pub nulls: Option<Nulls>,
    pub detail: Option<Box<KeyDetail>>,
}

pub enum KeySource<'a> {
    Column(WrittenName),
    Expression(Snippet<'a>),
}

impl IndexDraft<'_> {
    pub(super) fn new(kind: IndexKind) -> Self {
        let settings = IndexSettings::default();
        Self {
            definition: IndexDefinition::new(kind),
            keys: Vec::new(),
            include: Vec::new(),
            predicate: None,
            settings,
        }
    }
}

impl KeyDraft<'_> {
    pub(super) fn column(name: WrittenName) -> Self {
        Self { source: KeySource::Column(name), direction: Direction::Ascending, nulls: None, detail: None }
    }
}

pub(super) fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, kind: IndexKind) -> Result<()> {
    cursor.eat("CONCURRENTLY");
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let origin = cursor.origin();
    let name = (!cursor.is("ON")).then(|| cursor.name()).transpose()?;
    cursor.expect("ON")?;
    let recursion = if cursor.eat("ONLY") { Recursion::Only } else { Recursion::Descend };
    let table = cursor.written_name()?;

    let mut draft = IndexDraft::new(kind);
    draft.settings.tablespace = session.settings.default_storage.tablespace.clone();
    draft.definition.method = method(cursor)?;
    draft.keys = cursor.list(|cursor| key(cursor, session.names()))?;
    loop {
        if let Some(distinct) = nulls_distinct(cursor) {
            draft.definition.nulls_distinct = distinct;
        } else if !session.syntax.index_clause(cursor, &mut draft)? {
            break;
        }
    }
    draft.predicate = cursor.after("WHERE", |cursor| cursor.expression(&["CREATE"]))?;
    cursor.expect_end()?;

    let table = session.find_relation(&table)?.name.clone();
    for key in &draft.keys {
        if let KeySource::Column(column) = &key.source {
            session.presume_column(&table, &column.name);
        }
    }
    if if_not_exists
        && name.as_ref().is_some_and(|name| session.schema.has_relation_name(&table.sibling(name.clone())))
    {
        return Ok(());
    }
    let meta = Meta { former_names: Incidental(cursor.statement_hints()), ..Meta::at(origin) };
    let index = session.build_index(session.relation(&table, origin)?, name, draft, meta)?;
    session.add_index(&table, index, recursion, origin)
}

/// An optional `USING method`. `None` also for a B-tree, which is every engine's default.
pub(super) fn method(cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
    Ok(cursor.after("USING", Cursor::name)?.filter(|method| !method.eq_ignore_ascii_case("btree")))
}

pub(super) fn nulls_distinct(cursor: &mut Cursor<'_>) -> Option<bool> {
    cursor.choose(&[("NULLS DISTINCT", true), ("NULLS NOT DISTINCT", false)])
}

pub fn key<'a>(cursor: &mut Cursor<'a>, names: &NameRules) -> Result<KeyDraft<'a>> {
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
    let direction = cursor
        .choose(&[("ASC", Direction::Ascending), ("DESC", Direction::Descending)])
        .unwrap_or(Direction::Ascending);
    let nulls = cursor.choose(&[("NULLS FIRST", Nulls::First), ("NULLS LAST", Nulls::Last)]);
    let nulls = nulls.filter(|nulls| (*nulls == Nulls::First) == (direction == Direction::Ascending));
    Ok(KeyDraft {
        source,
        direction,
        nulls,
        detail: (detail != KeyDetail::default()).then(|| Box::new(detail)),
    })
}

/// `(value COLLATE name)`, whose collation the engine takes to be the key's.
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

/// `(name = value, …)`. A name alone means true.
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
