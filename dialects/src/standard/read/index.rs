//! The grammar of indexes, and of the keys that they enforce.

use ddlplan_model::{
    Direction, Incidental, IndexDefinition, IndexKind, IndexSettings, Kind, Meta, Name, Nulls, Validity,
};
use ddlplan_read::grammar::{KeyDraft, KeySource};
use ddlplan_read::{Cursor, Result, Snippet, WrittenName};

use super::constraint::Body;
use super::names::local;
use super::{Condition, Reader};
use crate::shared::clauses::direction;
use crate::standard::template::Extent;

/// The key among a key's options of the words that say how far it holds.
pub const STATE: &str = "state";

/// What comes before the name of an index.
pub struct IndexHead {
    pub kind: IndexKind,
    pub method: Vec<String>,
}

/// An index whose names and expressions wait for the columns of its table.
pub struct IndexDraft<'a> {
    pub head: IndexHead,
    pub keys: Vec<KeyDraft<'a>>,
    pub include: Vec<WrittenName>,
    pub predicate: Option<Snippet<'a>>,
    /// Complete but for the fields above.
    pub definition: IndexDefinition,
    pub settings: IndexSettings,
}

impl IndexHead {
    pub fn of(kind: IndexKind) -> Self {
        Self { kind, method: Vec::new() }
    }
}

impl IndexDraft<'_> {
    pub fn on(head: IndexHead, column: Option<&WrittenName>) -> Self {
        let key = |column: &WrittenName| KeyDraft {
            source: KeySource::Column(column.clone()),
            direction: Direction::Ascending,
            nulls: None,
            detail: None,
        };
        let (keys, definition) = (column.map(key).into_iter().collect(), IndexDefinition::new(head.kind));
        Self {
            head,
            keys,
            include: Vec::new(),
            predicate: None,
            definition,
            settings: IndexSettings::default(),
        }
    }
}

fn index_key<'a>(cursor: &mut Cursor<'a>) -> Result<KeyDraft<'a>> {
    const AFTER_KEY: &[&str] = &["ASC", "DESC", "NULLS", ",", ")"];
    let mut ahead = cursor.clone();
    let source = match local(&mut ahead).ok().filter(|_| ahead.is_any(AFTER_KEY)) {
        Some(column) => {
            *cursor = ahead;
            KeySource::Column(column)
        }
        None => KeySource::Expression(cursor.expression(AFTER_KEY)?),
    };
    let direction = direction(cursor);
    // Nulls come first unless an index says otherwise.
    let nulls = cursor.choose(&[("NULLS FIRST", Nulls::First), ("NULLS LAST", Nulls::Last)]);
    let nulls = nulls.filter(|nulls| (*nulls == Nulls::Last) == (direction == Direction::Ascending));
    Ok(KeyDraft { source, direction, nulls, detail: None })
}

impl Reader<'_, '_> {
    fn method(&self, cursor: &mut Cursor<'_>) -> Vec<String> {
        std::iter::from_fn(|| {
            self.engine.profile.words.index_kinds.iter().find(|kind| cursor.eat(kind)).cloned()
        })
        .collect()
    }

    /// Takes all up to `INDEX`, if that is what is being created.
    pub(super) fn index_head(&self, cursor: &mut Cursor<'_>) -> Option<IndexHead> {
        let kind = if cursor.eat("UNIQUE") { IndexKind::Unique } else { IndexKind::Plain };
        let method = self.method(cursor);
        cursor.eat("INDEX").then_some(IndexHead { kind, method })
    }

    pub(super) fn create_index(&mut self, cursor: &mut Cursor<'_>, head: IndexHead) -> Result<()> {
        let condition = Condition::parse(cursor);
        let written = match cursor.is("ON") {
            true => WrittenName { namespace: None, name: Name::default(), origin: cursor.origin() },
            false => cursor.written_label()?,
        };
        let comment = cursor.after("COMMENT", Cursor::string)?.map(Into::into);
        cursor.expect("ON")?;
        let table = self.name(cursor)?;
        let mut draft = IndexDraft::on(head, None);
        self.index_body(cursor, Extent::TrailingClause, &mut draft)?;
        cursor.expect_end()?;
        let meta =
            Meta { comment, former_names: Incidental(cursor.statement_hints()), ..Meta::at(written.origin) };
        let table = self.table_named(&table)?;
        for key in &draft.keys {
            if let KeySource::Column(column) = &key.source {
                self.session.presume_column(&table, &column.name);
            }
        }
        condition.forgive(
            self.edit(&table, written.origin, |reader, table| {
                reader.add_index(table, written.name, draft, meta)
            }),
        )
    }

    /// What follows `PRIMARY KEY` or `UNIQUE`.
    pub(super) fn key<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        kind: IndexKind,
        column: Option<&WrittenName>,
    ) -> Result<Body<'a>> {
        let mut draft = IndexDraft::on(IndexHead { kind, method: self.method(cursor) }, column);
        self.index_body(cursor, Extent::ElementClause, &mut draft)?;
        let (validity, deferral) = self.constraint_states(cursor, &mut draft.settings.options);
        self.index_body(cursor, Extent::ElementClause, &mut draft)?;
        draft.definition.deferral = deferral;
        let state = match validity {
            Validity::Valid => None,
            Validity::NotValid => Some("ENABLE NOVALIDATE"),
            Validity::NotEnforced => Some(self.engine.profile.words.unenforced.as_str()),
        };
        state.into_iter().for_each(|state| draft.settings.options.set(STATE.into(), state.into()));
        if draft.keys.is_empty() && draft.head.method.is_empty() {
            Err(cursor.expected("`(`"))
        } else {
            Ok(Body::Index(Box::new(draft)))
        }
    }

    fn index_body<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        extent: Extent,
        draft: &mut IndexDraft<'a>,
    ) -> Result<()> {
        if cursor.is("(") {
            draft.keys = cursor.list(index_key)?;
        }
        loop {
            if self.engine.profile.clauses.index.take(
                cursor,
                extent,
                self.session.names(),
                &mut draft.settings.options,
            ) {
            } else if cursor.eat("USING INDEX") {
                self.own_index(cursor);
            } else if cursor.eat("INCLUDE") {
                draft.include = cursor.list(local)?;
            } else if cursor.eat("WHERE") {
                draft.predicate = Some(cursor.expression(&["WITH", "ON"])?);
            } else {
                return Ok(());
            }
        }
    }

    /// A key may name the index that it uses, which is the one on its columns anyway.
    fn own_index(&self, cursor: &mut Cursor<'_>) {
        let mut ahead = cursor.clone();
        if cursor.is("( CREATE") {
            cursor.skip_group();
        } else if self.name(&mut ahead).and_then(|name| self.part_named(Kind::Index, &name, None)).is_ok() {
            *cursor = ahead;
        }
    }
}
