//! Indexes, and the keys that they enforce.

use ddlplan_model::{
    Direction, Incidental, Index, IndexDefinition, IndexKind, IndexSettings, Item, Key, KeyValue, Kind, Meta,
    Name, NotNull, Nulls, Origin, Reference, Relation, Target, Usage, Validity,
};
use ddlplan_read::grammar::{KeyDraft, KeySource};
use ddlplan_read::{Cursor, Problem, Result, Snippet, WrittenName};

use super::constraint::Body;
use super::names::local;
use super::{Condition, Reader};
use crate::shared::clauses::direction;
use crate::standard::profile::KeyColumns;
use crate::standard::ways::{constraints, is_twin};

/// The key among a key's options of the words that say how far it holds.
pub const STATE: &str = "state";
const CLUSTERED: &str = "CLUSTERED";
const NONCLUSTERED: &str = "NONCLUSTERED";

/// What comes before the name of an index.
pub struct IndexHead {
    pub kind: IndexKind,
    method: Vec<String>,
}

/// An index whose names and expressions wait for the columns of its table.
pub struct IndexDraft<'a> {
    pub head: IndexHead,
    keys: Vec<KeyDraft<'a>>,
    include: Vec<WrittenName>,
    predicate: Option<Snippet<'a>>,
    /// Complete but for the fields above.
    definition: IndexDefinition,
    settings: IndexSettings,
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
        self.index_body(cursor, &mut draft)?;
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
        self.index_body(cursor, &mut draft)?;
        let (validity, deferral) = self.constraint_states(cursor, &mut draft.settings.options);
        self.index_body(cursor, &mut draft)?;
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

    fn index_body<'a>(&self, cursor: &mut Cursor<'a>, draft: &mut IndexDraft<'a>) -> Result<()> {
        if cursor.is("(") {
            draft.keys = cursor.list(index_key)?;
        }
        loop {
            if self.engine.profile.clauses.index.take(
                cursor,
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

    pub(super) fn add_index(
        &mut self,
        table: &mut Relation,
        name: Name,
        draft: IndexDraft<'_>,
        meta: Meta,
    ) -> Result<()> {
        let IndexDraft { head, keys, include, predicate, mut definition, settings } = draft;
        let origin = meta.origin.unwrap_or(Origin { file: 0, offset: 0 });
        definition.keys = keys.into_iter().map(|key| self.built_key(table, key)).collect::<Result<_>>()?;
        definition.include =
            include.iter().map(|column| self.column_in(table, column)).collect::<Result<_>>()?;
        definition.predicate =
            predicate.map(|text| self.expression(&text, Usage::Condition, table)).transpose()?;
        definition.method = self.settled_method(table, head);
        let mut index = Index { settings, ..Index::new(name, definition, meta) };
        if index.name.is_empty() && !index.definition.kind.is_constraint() {
            index.name =
                Name::new(format!("{}_{}", table.name.name, index.definition.column_words().join("_")));
            let remedy = "give it a name, or a plan cannot drop one that this script has made";
            self.session.warn(
                origin,
                format!("this index has no name, so plans call it {}", index.name),
                remedy,
            );
        }

        if index.definition.kind.is_constraint() {
            self.prepare_for_key(table, &mut index, origin)?;
        } else if let Some(twin) = self.twin_that_stands_in(table, &index) {
            let message =
                format!("the engine does not make index {}, since {twin} is on the same columns", index.name);
            self.session.warn(origin, message, "remove it, or create it before the other");
            return Ok(());
        }
        let (case, elsewhere) = (
            self.session.names().naming.others,
            self.session.schema.index_holder(&table.name.sibling(index.name.clone())),
        );
        let is_taken = table.indexes.iter().any(|other| case.same(&other.name, &index.name))
            || elsewhere.and_then(|holder| holder.index(&index.name)).is_some_and(|other| {
                other.definition.kind.is_constraint() == index.definition.kind.is_constraint()
            });
        if is_taken && !Item::Index(table, &index).is_anonymous() {
            return Err(Problem::duplicate("index", &index.name, origin));
        }
        table.indexes.push(index);
        Ok(())
    }

    fn built_key(
        &self,
        table: &Relation,
        KeyDraft { source, direction, nulls, detail }: KeyDraft<'_>,
    ) -> Result<Key> {
        let value = match source {
            KeySource::Column(column) => KeyValue::Column(self.column_in(table, &column)?),
            KeySource::Expression(text) => match self.expression(&text, Usage::Key, table)? {
                ref own if let Some(Reference::OwnColumn(name)) = own.sole_reference() => {
                    KeyValue::Column(name.clone())
                }
                own => KeyValue::Expression(own, Incidental(None)),
            },
        };
        let direction = if self.engine.profile.abilities.keeps_index_direction {
            direction
        } else {
            Direction::Ascending
        };
        Ok(Key { value, direction, nulls, detail })
    }

    /// A primary key is clustered unless it or another index says otherwise, and no other index is.
    fn settled_method(&self, table: &Relation, IndexHead { kind, mut method }: IndexHead) -> Option<Name> {
        let is_clustered =
            |index: &Index| index.definition.method.as_ref().is_some_and(|own| own.starts_with(CLUSTERED));
        let clusters = self.engine.profile.abilities.clusters_primary_key && kind == IndexKind::PrimaryKey;
        if clusters && method.is_empty() && !table.indexes.iter().any(is_clustered) {
            method.push(CLUSTERED.to_owned());
        }
        method.retain(|word| word != NONCLUSTERED);
        (!method.is_empty()).then(|| Name::new(method.join(" ")))
    }

    fn prepare_for_key(&self, table: &mut Relation, key: &mut Index, origin: Origin) -> Result<()> {
        if key.definition.kind == IndexKind::PrimaryKey {
            if table.primary_key().is_some() {
                return Err(Problem::duplicate("a primary key of", &table.name, origin));
            }
            let implied =
                Incidental(self.engine.profile.abilities.key_columns == KeyColumns::NotNullMeanwhile);
            for name in key.definition.columns() {
                table
                    .column_mut(name)
                    .map(|column| column.not_null.get_or_insert(NotNull { implied, ..NotNull::default() }));
            }
        }
        // The key takes over an index that was made for it.
        let is_its_own = |index: &Index| {
            index.name == key.name
                && index.definition.kind == IndexKind::Unique
                && index.definition.keys == key.definition.keys
        };
        if let Some(position) = table.indexes.iter().position(is_its_own) {
            key.settings.options.extend(table.indexes.remove(position).settings.options);
        }
        Ok(())
    }

    /// The index or constraint because of which the engine would not make `index`.
    fn twin_that_stands_in(&self, table: &Relation, index: &Index) -> Option<Target> {
        let (kinds, wanted) = (&self.engine.profile.lifted.for_new_twin_index, Item::Index(table, index));
        // A constraint lets nulls repeat, and so has a plain index unless there can be none.
        let is_unique = |own: &Index| match own.definition.kind {
            IndexKind::UniqueConstraint => own
                .definition
                .columns()
                .all(|name| table.column(name).is_some_and(|column| column.not_null.is_some())),
            kind => kind.is_unique(),
        };
        let is_as_strong = |other: &Item<'_>| match other {
            Item::Index(_, own) => {
                own.definition.keys == index.definition.keys
                    && (is_unique(own) || !index.definition.kind.is_unique())
            }
            _ => {
                !index.definition.kind.is_unique()
                    && index.definition.keys.iter().all(|key| key.direction == Direction::Ascending)
            }
        };
        let indexes = table
            .indexes
            .iter()
            .filter(|own| !own.definition.kind.is_constraint())
            .map(|own| Item::Index(table, own));
        let is_plain = index.definition.include.is_empty() && index.definition.method.is_none();
        let mut twins = constraints(table)
            .chain(indexes)
            .filter(|other| is_plain && kinds.include(*other) && is_twin(*other, wanted));
        twins.find(is_as_strong).map(Item::target)
    }
}
