//! Writes keys and indexes.
//!
//! A unique index decides which rows a table accepts, so it is an error if the target cannot express it. Any other
//! index only makes queries faster, and is simplified or left out with a warning.

mod keys;
mod nulls;

use ddlplan_model::{Column, Index, IndexKind, Item, Key, Name, Part, Relation};

use self::keys::Keys;
use self::nulls::Enforcement;
use super::table::Parts;
use super::{Writer, clauses};
use crate::findings::{Translatable, Unsupported};
use crate::names::PartName;
use crate::options::Role;
use crate::portable::{Feature, NumberedKey};
use crate::script::SqlFragment;

/// The key lists, as SQL, of the indexes written so far for a table.
#[derive(Default)]
struct Indexed(Vec<Vec<String>>);

impl Indexed {
    fn serves(&self, columns: &[String]) -> bool {
        let covers = |leading: &[String]| columns.iter().all(|column| leading.contains(column));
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
        // Of two indexes with the same keys, the stricter must come first.
        all.sort_by_key(|index| {
            let kind = index.definition.kind;
            // The indexes that an ORM model leaves unnamed come before the named ones, in the order declared.
            let is_named = kind.is_constraint() || !Item::Index(table, index).is_anonymous();
            (kind != IndexKind::PrimaryKey, !kind.is_unique(), is_named.then_some(&index.name))
        });
        let (unique, plain) = all.split_at(all.partition_point(|index| index.definition.kind.is_unique()));
        unique.iter().for_each(|index| self.index(table, index, &mut indexed, parts));
        if job.to.has(Feature::IndexedForeignKeys) && !job.to.has(Feature::DuplicateIndexes) {
            indexed.0.extend(foreign_keys.iter().map(|(_, columns)| self.quoted_columns(columns)));
        }
        plain.iter().for_each(|index| self.index(table, index, &mut indexed, parts));

        if job.to.numbering.key == NumberedKey::Leading {
            self.index_numbered_columns(table, parts);
        }
        parts.after.extend(self.missing_foreign_key_indexes(table, foreign_keys, indexed));
    }

    /// Adds an index for each auto-numbered column that does not lead a key. Engines that require one need it inside
    /// `CREATE TABLE`.
    fn index_numbered_columns(&mut self, table: &Relation, parts: &mut Parts) {
        let job = self.job;
        let is_numbered = |column: &&Column| {
            let item = Item::Column(table, column);
            job.behaviours.of_column(table, column).counter.is_some()
                && job.translates(item)
                && !job.excludes_behaviour(item)
        };
        for column in table.columns.iter().filter(is_numbered) {
            let mut keys = table.indexes.iter().filter(|index| index.definition.kind.is_constraint());
            if !keys.any(|index| index.definition.columns().next() == Some(&column.name)) {
                let name = self.part_names.generate(Role::Index, table, std::slice::from_ref(&column.name));
                let sql =
                    format!("INDEX {} ({})", job.names.quote(&name.name), job.names.local_sql(&column.name));
                parts.keys.push(self.part(table, Part::Index, &name, Item::Column(table, column), sql));
            }
        }
    }

    /// Writes only the indexes that are not constraints, for a table that the user's SQL defines.
    pub(super) fn plain_indexes(&mut self, table: &'j Relation, parts: &mut Parts) {
        let mut indexed = Indexed::default();
        for index in
            table.indexes.iter().filter(|index| !index.definition.kind.is_constraint() && !*index.implicit)
        {
            self.index(table, index, &mut indexed, parts);
        }
    }

    /// Returns the missing foreign key indexes of a table that is already in the target's dialect.
    pub fn foreign_key_indexes(&mut self, table: &Relation) -> Vec<SqlFragment> {
        let whole =
            table.indexes.iter().map(|index| &index.definition).filter(|index| index.predicate.is_none());
        let leading = |keys: &[Key]| keys.iter().map_while(|key| key.column().cloned()).collect::<Vec<_>>();
        let indexed = Indexed(whole.map(|index| self.quoted_columns(&leading(&index.keys))).collect());
        let keys =
            table.foreign_keys.iter().map(|key| (Item::ForeignKey(table, key), &key.definition.columns[..]));
        self.missing_foreign_key_indexes(table, &keys.collect::<Vec<_>>(), indexed)
    }

    /// Returns an index for each foreign key that has none, if the user asked for them and the engine does not create
    /// them.
    fn missing_foreign_key_indexes(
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
        let keys = Some(self.quoted_columns(columns)).filter(|keys| !indexed.serves(keys))?;
        let name = self.part_names.generate(Role::Index, table, columns);
        let fragment = self.create_index(table, item, &name, "INDEX", &format!("({})", keys.join(", ")));
        indexed.0.push(keys);
        Some(fragment)
    }

    fn index(&mut self, table: &'j Relation, index: &Index, indexed: &mut Indexed, parts: &mut Parts) {
        let (job, item, kind) = (self.job, Item::Index(table, index), index.definition.kind);
        if !job.translates(item) {
            return;
        }
        let is_rule = kind.is_unique() || kind == IndexKind::Exclusion;
        match job.check_dependencies(item).and_then(|()| self.try_index(table, index, indexed, parts)) {
            Ok(()) => self.warn_lost_comment(item),
            Err(unsupported) if is_rule => self.findings.refuse(item, unsupported),
            Err(Unsupported(reason)) => self.findings.warn(item, format_args!("is left out, as {reason}")),
        }
    }

    fn try_index(
        &mut self,
        table: &'j Relation,
        index: &Index,
        indexed: &mut Indexed,
        parts: &mut Parts,
    ) -> Translatable<()> {
        let (job, item, definition) = (self.job, Item::Index(table, index), &index.definition);
        let Keys { list, mut predicate, is_plain } = self.keys(table, index)?;
        if predicate.is_none() && definition.kind != IndexKind::FullText {
            // The engine would reject or ignore a duplicate index, and the first one serves the same purpose.
            let is_duplicate = |other: &Vec<String>| match definition.kind.is_unique() {
                true => other.len() == list.len() && list.iter().all(|key| other.contains(key)),
                false => *other == list,
            };
            if !job.to.has(Feature::DuplicateIndexes) && indexed.0.iter().any(is_duplicate) {
                return Ok(());
            }
            indexed.0.push(list.clone());
        }
        self.warn_about_on_conflict(item, definition.on_conflict);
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
                        .reduce(|condition, more| format!("({condition}) AND {more}"));
                    (Role::Unique, IndexKind::Unique, "UNIQUE INDEX")
                }
            },
        };
        if definition.kind.is_unique() {
            self.warn_about_case(table, index);
        }
        let name = self.part_names.of(table, item, role);
        if !kind.is_constraint() {
            let has_included = !definition.include.is_empty() && job.to.has(Feature::IncludedColumns);
            let included =
                has_included.then(|| format!("INCLUDE ({})", job.names.list_sql(&definition.include)));
            let rest =
                clauses([Some(keys), included, predicate.map(|condition| format!("WHERE {condition}"))]);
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
        name: &PartName,
        words: &str,
        rest: &str,
    ) -> SqlFragment {
        let (names, container) = (&self.job.names, self.job.names.object(&table.name));
        let quoted = match self.job.to.has(Feature::QualifiedIndexes) {
            true => names.quote_qualified(&container.sibling(name.name.clone())),
            false => names.quote(&name.name),
        };
        self.part(
            table,
            Part::Index,
            name,
            item,
            format!("CREATE {words} {quoted} ON {} {rest}", names.quote_qualified(&container)),
        )
    }

    fn quoted_columns(&self, columns: &[Name]) -> Vec<String> {
        columns.iter().map(|name| self.job.names.local_sql(name)).collect()
    }
}
