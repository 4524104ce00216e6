//! Keys and indexes.
//!
//! A unique one decides which rows a table takes, so what the target lacks for it is an error. Any other only
//! makes queries faster, and is simplified or left out with a warning.

mod keys;
mod nulls;

use ddlplan_model::{Column, Index, IndexKind, Item, Key, Name, Part, Relation};

use self::keys::Keys;
use self::nulls::Enforcement;
use super::table::Parts;
use super::{Writer, clauses};
use crate::findings::{Attempt, Obstacle};
use crate::names::Christened;
use crate::options::Role;
use crate::portable::{Feature, NumberedKey};
use crate::script::SqlFragment;

/// The lists of keys, as SQL, that a table has an index on so far.
#[derive(Default)]
struct Indexed(Vec<Vec<String>>);

impl Indexed {
    fn serves(&self, columns: &[String]) -> bool {
        let covers = |leading: &[String]| columns.iter().all(|own| leading.contains(own));
        self.0.iter().any(|keys| keys.get(..columns.len()).is_some_and(covers))
    }
}

impl<'j> Writer<'j> {
    pub(super) fn indexes(
        &mut self,
        table: &'j Relation,
        foreign_keys: &[(Item<'_>, &[Name])],
        parts: &mut Parts,
    ) {
        let (job, mut indexed) = (self.job, Indexed::default());
        let mut all: Vec<_> = table.indexes.iter().filter(|index| !*index.implicit).collect();
        // Of two with the same keys, the stronger has to come first.
        all.sort_by_key(|index| {
            let kind = index.definition.kind;
            // The indexes that an ORM model leaves unnamed come before the named ones, in the order declared.
            let is_named = kind.is_constraint() || !Item::Index(table, index).is_anonymous();
            (kind != IndexKind::PrimaryKey, !kind.is_unique(), is_named.then_some(&index.name))
        });
        let (unique, plain) = all.split_at(all.partition_point(|index| index.definition.kind.is_unique()));
        unique.iter().for_each(|index| self.index(table, index, &mut indexed, parts));
        if job.to.has(Feature::IndexedForeignKeys) && !job.to.has(Feature::DuplicateIndexes) {
            indexed.0.extend(foreign_keys.iter().map(|(_, columns)| self.spelled(columns)));
        }
        plain.iter().for_each(|index| self.index(table, index, &mut indexed, parts));

        if job.to.numbering.key == NumberedKey::Leading {
            self.index_numbered_columns(table, parts);
        }
        parts.after.extend(self.cover(table, foreign_keys, indexed));
    }

    /// Such an engine wants the index in the table's own statement, as it has its keys.
    fn index_numbered_columns(&mut self, table: &Relation, parts: &mut Parts) {
        let job = self.job;
        let is_numbered = |column: &&Column| {
            let item = Item::Column(table, column);
            job.behaviours.of_column(table, column).counter.is_some()
                && job.carries(item)
                && !job.excludes_behaviour(item)
        };
        for column in table.columns.iter().filter(is_numbered) {
            let mut keys = table.indexes.iter().filter(|index| index.definition.kind.is_constraint());
            if !keys.any(|index| index.definition.columns().next() == Some(&column.name)) {
                let name = self.part_names.fresh(Role::Index, table, std::slice::from_ref(&column.name));
                let sql =
                    format!("INDEX {} ({})", job.names.quote(&name.name), job.names.local_sql(&column.name));
                parts.keys.push(self.part(table, Part::Index, &name, Item::Column(table, column), sql));
            }
        }
    }

    /// For a table whose constraints are the user's own.
    pub(super) fn plain_indexes(&mut self, table: &'j Relation, parts: &mut Parts) {
        let mut indexed = Indexed::default();
        for index in
            table.indexes.iter().filter(|index| !index.definition.kind.is_constraint() && !*index.implicit)
        {
            self.index(table, index, &mut indexed, parts);
        }
    }

    /// For a table that is the target's already.
    pub fn foreign_key_indexes(&mut self, table: &Relation) -> Vec<SqlFragment> {
        let whole = table.indexes.iter().map(|index| &index.definition).filter(|own| own.predicate.is_none());
        let leading = |keys: &[Key]| keys.iter().map_while(|key| key.column().cloned()).collect::<Vec<_>>();
        let indexed = Indexed(whole.map(|own| self.spelled(&leading(&own.keys))).collect());
        let keys =
            table.foreign_keys.iter().map(|key| (Item::ForeignKey(table, key), &key.definition.columns[..]));
        self.cover(table, &keys.collect::<Vec<_>>(), indexed)
    }

    /// An index for each foreign key that has none, if the user wants them and the engine makes none.
    fn cover(
        &mut self,
        table: &Relation,
        foreign_keys: &[(Item<'_>, &[Name])],
        mut indexed: Indexed,
    ) -> Vec<SqlFragment> {
        if !self.job.options.index_foreign_keys || self.job.to.has(Feature::IndexedForeignKeys) {
            return Vec::new();
        }
        let mut longest_first = foreign_keys.to_vec();
        longest_first.sort_by_key(|(_, columns)| (std::cmp::Reverse(columns.len()), *columns));
        (longest_first.into_iter())
            .filter_map(|(item, columns)| self.supporting_index(table, item, columns, &mut indexed))
            .collect()
    }

    fn supporting_index(
        &mut self,
        table: &Relation,
        item: Item<'_>,
        columns: &[Name],
        indexed: &mut Indexed,
    ) -> Option<SqlFragment> {
        let keys = Some(self.spelled(columns)).filter(|keys| !indexed.serves(keys))?;
        let name = self.part_names.fresh(Role::Index, table, columns);
        let piece = self.create_index(table, item, &name, "INDEX", &format!("({})", keys.join(", ")));
        indexed.0.push(keys);
        Some(piece)
    }

    fn index(&mut self, table: &'j Relation, index: &Index, indexed: &mut Indexed, parts: &mut Parts) {
        let (job, item, kind) = (self.job, Item::Index(table, index), index.definition.kind);
        if !job.carries(item) {
            return;
        }
        let is_rule = kind.is_unique() || kind == IndexKind::Exclusion;
        match job.expect_needs_met(item).and_then(|()| self.try_index(table, index, indexed, parts)) {
            Ok(()) => self.lose_comment(item),
            Err(obstacle) if is_rule => self.findings.refuse(item, obstacle),
            Err(Obstacle(reason)) => self.findings.warn(item, format_args!("is left out, as {reason}")),
        }
    }

    fn try_index(
        &mut self,
        table: &'j Relation,
        index: &Index,
        indexed: &mut Indexed,
        parts: &mut Parts,
    ) -> Attempt<()> {
        let (job, item, definition) = (self.job, Item::Index(table, index), &index.definition);
        let Keys { list, mut predicate, is_plain } = self.keys(table, index)?;
        if predicate.is_none() && definition.kind != IndexKind::FullText {
            // The engine would refuse it or pass over it, and the other does its work.
            let is_twin = |other: &Vec<String>| match definition.kind.is_unique() {
                true => other.len() == list.len() && list.iter().all(|key| other.contains(key)),
                false => *other == list,
            };
            if !job.to.has(Feature::DuplicateIndexes) && indexed.0.iter().any(is_twin) {
                return Ok(());
            }
            indexed.0.push(list.clone());
        }
        self.weigh_conflict(item, definition.on_conflict);
        let keys = format!("({})", list.join(", "));
        let (role, kind, words) = match definition.kind {
            IndexKind::PrimaryKey if parts.has_inline_key => return Ok(()),
            IndexKind::PrimaryKey => (Role::PrimaryKey, IndexKind::PrimaryKey, "PRIMARY KEY"),
            IndexKind::FullText => (Role::Index, IndexKind::FullText, "FULLTEXT INDEX"),
            IndexKind::Plain => (Role::Index, IndexKind::Plain, "INDEX"),
            _ => match self.enforcement(table, index, is_plain && predicate.is_none()) {
                Enforcement::Constraint => (Role::Unique, IndexKind::UniqueConstraint, "UNIQUE"),
                Enforcement::Index(filter) => {
                    predicate = [predicate, filter]
                        .into_iter()
                        .flatten()
                        .reduce(|own, more| format!("({own}) AND {more}"));
                    (Role::Unique, IndexKind::Unique, "UNIQUE INDEX")
                }
            },
        };
        if definition.kind.is_unique() {
            self.weigh_case(table, index);
        }
        let name = self.part_names.of(table, item, role);
        if !kind.is_constraint() {
            let has_included = !definition.include.is_empty() && job.to.has(Feature::IncludedColumns);
            let included =
                has_included.then(|| format!("INCLUDE ({})", job.names.list_sql(&definition.include)));
            let rest = clauses([Some(keys), included, predicate.map(|own| format!("WHERE {own}"))]);
            parts.after.push(self.create_index(table, item, &name, words, &rest));
        } else {
            let deferral = self.deferral(item, definition.deferral, Feature::DeferrableKeys);
            let sql = clauses([Some(format!("{words} {keys}")), deferral]);
            parts.keys.push(self.constraint(table, Part::Index, &name, item, &sql));
        }
        Ok(())
    }

    fn create_index(
        &self,
        table: &Relation,
        item: Item<'_>,
        name: &Christened,
        words: &str,
        rest: &str,
    ) -> SqlFragment {
        let (names, container) = (&self.job.names, self.job.names.object(&table.name));
        let own = match self.job.to.has(Feature::QualifiedIndexes) {
            true => names.quote_qualified(&container.sibling(name.name.clone())),
            false => names.quote(&name.name),
        };
        self.part(
            table,
            Part::Index,
            name,
            item,
            format!("CREATE {words} {own} ON {} {rest}", names.quote_qualified(&container)),
        )
    }

    fn spelled(&self, columns: &[Name]) -> Vec<String> {
        columns.iter().map(|name| self.job.names.local_sql(name)).collect()
    }
}
