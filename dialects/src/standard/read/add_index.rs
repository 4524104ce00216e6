//! Adding an index or a key to a table, as the engine would store it.

use ddlplan_model::{
    Direction, Incidental, Index, IndexDefinition, IndexKind, Item, Key, KeyValue, Meta, Name, NotNull,
    Origin, Reference, Relation, Target, Usage,
};
use ddlplan_read::grammar::{IndexDraft, KeyDraft, KeySource};
use ddlplan_read::{ReadError, Result};

use super::Reader;
use crate::standard::constraints::{can_use_index, constraints};
use crate::standard::profile::KeyColumns;

const CLUSTERED: &str = "CLUSTERED";
const NONCLUSTERED: &str = "NONCLUSTERED";

impl Reader<'_, '_> {
    pub(super) fn add_index(
        &mut self,
        table: &mut Relation,
        name: Name,
        draft: IndexDraft<'_>,
        meta: Meta,
    ) -> Result<()> {
        let IndexDraft { keys, include, predicate, mut definition, settings, .. } = draft;
        let origin = meta.origin.unwrap_or(Origin { file: 0, offset: 0 });
        definition.keys = keys.into_iter().map(|key| self.built_key(table, key)).collect::<Result<_>>()?;
        definition.include =
            include.iter().map(|column| self.column_in(table, column)).collect::<Result<_>>()?;
        definition.predicate =
            predicate.map(|text| self.expression(&text, Usage::Condition, table)).transpose()?;
        definition.method = self.stored_method(table, &definition);
        let mut index = Index { settings, ..Index::new(name, definition, meta) };
        if index.name.is_empty() && !index.definition.kind.is_constraint() {
            index.name =
                Name::new(format!("{}_{}", table.name.name, index.definition.column_words().join("_")));
            let remedy = "name the index, or a plan cannot drop it from a database that this script created";
            self.session.warn(
                origin,
                format!("this index has no name, so plans call it {}", index.name),
                remedy,
            );
        }

        if index.definition.kind.is_constraint() {
            self.prepare_for_key(table, &mut index, origin)?;
        } else if let Some(equivalent) = self.equivalent_index(table, &index) {
            let message = format!(
                "the engine does not create index {}, since {equivalent} is on the same columns",
                index.name
            );
            self.session.warn(origin, message, "remove it, or create it before the other");
            return Ok(());
        }
        let (case, elsewhere) = (
            self.session.names().naming.others,
            self.session.schema.relation_of_index(&table.name.sibling(index.name.clone())),
        );
        let is_taken = table.indexes.iter().any(|other| case.same(&other.name, &index.name))
            || elsewhere.and_then(|container| container.index(&index.name)).is_some_and(|other| {
                other.definition.kind.is_constraint() == index.definition.kind.is_constraint()
            });
        if is_taken && !Item::Index(table, &index).is_anonymous() {
            return Err(ReadError::duplicate("index", &index.name, origin));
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
                ref expression if let Some(Reference::OwnColumn(name)) = expression.sole_reference() => {
                    KeyValue::Column(name.clone())
                }
                expression => KeyValue::Expression(expression, Incidental(None)),
            },
        };
        let direction = if self.engine.profile.capabilities.keeps_index_direction {
            direction
        } else {
            Direction::Ascending
        };
        Ok(Key { value, direction, nulls, detail })
    }

    /// Returns the index method to store. Where the engine clusters primary keys by default, one is `CLUSTERED` unless
    /// it states a method or another index is clustered. `NONCLUSTERED` is never stored.
    fn stored_method(
        &self,
        table: &Relation,
        IndexDefinition { kind, method, .. }: &IndexDefinition,
    ) -> Option<Name> {
        let mut method: Vec<_> = method.iter().flat_map(|words| words.split(' ')).collect();
        let is_clustered = |index: &Index| {
            index.definition.method.as_ref().is_some_and(|method| method.starts_with(CLUSTERED))
        };
        let clusters =
            self.engine.profile.capabilities.clusters_primary_key && *kind == IndexKind::PrimaryKey;
        if clusters && method.is_empty() && !table.indexes.iter().any(is_clustered) {
            method.push(CLUSTERED);
        }
        method.retain(|word| *word != NONCLUSTERED);
        (!method.is_empty()).then(|| Name::new(method.join(" ")))
    }

    fn prepare_for_key(&self, table: &mut Relation, key: &mut Index, origin: Origin) -> Result<()> {
        if key.definition.kind == IndexKind::PrimaryKey {
            if table.primary_key().is_some() {
                return Err(ReadError::duplicate("a primary key of", &table.name, origin));
            }
            let implied =
                Incidental(self.engine.profile.capabilities.key_columns == KeyColumns::NotNullMeanwhile);
            for name in key.definition.columns() {
                table
                    .column_mut(name)
                    .map(|column| column.not_null.get_or_insert(NotNull { implied, ..NotNull::default() }));
            }
        }
        // The key takes over an existing unique index with the same name and columns.
        let is_backing_index = |index: &Index| {
            index.name == key.name
                && index.definition.kind == IndexKind::Unique
                && index.definition.keys == key.definition.keys
        };
        if let Some(position) = table.indexes.iter().position(is_backing_index) {
            key.settings.options.extend(table.indexes.remove(position).settings.options);
        }
        Ok(())
    }

    /// Returns the existing index or constraint that makes the engine skip creating `index` as a duplicate.
    fn equivalent_index(&self, table: &Relation, index: &Index) -> Option<Target> {
        let (kinds, wanted) = (&self.engine.profile.blockers.for_new_twin_index, Item::Index(table, index));
        // A unique constraint allows duplicate nulls, so its index is unique only if all its columns are `NOT NULL`.
        let is_unique = |existing: &Index| match existing.definition.kind {
            IndexKind::UniqueConstraint => existing
                .definition
                .columns()
                .all(|name| table.column(name).is_some_and(|column| column.not_null.is_some())),
            kind => kind.is_unique(),
        };
        let is_as_strong = |other: &Item<'_>| match other {
            Item::Index(_, existing) => {
                existing.definition.keys == index.definition.keys
                    && (is_unique(existing) || !index.definition.kind.is_unique())
            }
            _ => {
                !index.definition.kind.is_unique()
                    && index.definition.keys.iter().all(|key| key.direction == Direction::Ascending)
            }
        };
        let indexes = table
            .indexes
            .iter()
            .filter(|existing| !existing.definition.kind.is_constraint())
            .map(|existing| Item::Index(table, existing));
        let is_plain = index.definition.include.is_empty() && index.definition.method.is_none();
        let mut candidates = constraints(table)
            .chain(indexes)
            .filter(|other| is_plain && kinds.include(*other) && can_use_index(*other, wanted));
        candidates.find(is_as_strong).map(Item::target)
    }
}
