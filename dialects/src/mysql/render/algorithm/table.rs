//! The cost of a whole statement, and of its changes to indexes, constraints and options.

use ddlplan_model::{Index, IndexKind, Item, Key, Pair, Relation, Schema, Validity, Work};

use super::column::is_virtual;
use super::{COPY, COPY_AT_WORST, Cost, IN_PLACE, INDEXING, INSTANT, REBUILD, count};
use crate::mysql::render::changes::{Changes, moved_columns};
use crate::mysql::types::{self};
use crate::mysql::{Feature, MySql};

impl MySql {
    pub(in crate::mysql::render) fn cost(
        &self,
        tables: Pair<&Relation>,
        changes: &Changes<'_>,
        schemas: Pair<&Schema>,
    ) -> Cost {
        let Pair { old, new } = tables;
        if tables.differs(|table| &table.storage.method) {
            return COPY;
        }

        let added = new.columns.iter().filter(|column| changes.added_columns.contains(&column.name));
        let moves = changes.is_table_altered && !moved_columns(tables, changes).is_empty();

        let costs = (added.map(|column| self.addition(tables, column, changes)))
            .chain(changes.dropped_columns.iter().map(|column| self.removal(old, column)))
            .chain(changes.kept_columns(tables).map(|columns| self.column_change(tables, columns, changes)))
            .chain(changes.old_names.keys().map(|column| self.parent_key_rename(new, column, schemas)))
            .chain(changes.added.iter().map(|item| self.new_element(tables, *item)))
            .chain(changes.dropped.iter().map(|item| self.dropped_element(new, *item)))
            .chain(moves.then(|| self.rearrangement(old, Feature::InstantColumnMoves)))
            .chain(
                (!changes.renamed_indexes.is_empty() || !changes.toggled.is_empty())
                    .then(|| self.instant_with(Feature::InstantIndexRenames)),
            )
            .chain(changes.is_table_altered.then(|| self.table_change(tables)));
        let redefines = moves || !changes.old_names.is_empty() || !changes.redefined_columns.is_empty();
        let recheck = (redefines && self.checks_force_copy(new)).then_some(COPY_AT_WORST);
        let cost = costs.chain(recheck).fold(INSTANT, Cost::and);
        // Adding, dropping or moving a stored column is instant only if the statement does little else.
        let mut rearranged = new
            .columns
            .iter()
            .filter(|column| changes.added_columns.contains(&column.name))
            .chain(changes.dropped_columns.iter().copied());
        let has_other_work =
            cost.work == Work::IndexBuild || (!cost.is_instant && !self.has(Feature::NoCopyAlgorithm));
        let rebuilds = has_other_work && (moves || rearranged.any(|column| !is_virtual(column)));
        let cost = self.with_special_indexes(if rebuilds { cost.and(REBUILD) } else { cost }, tables);
        let has_virtual = [old, new].iter().any(|table| table.columns.iter().any(is_virtual));
        let changes_columns = moves
            || !changes.added_columns.is_empty()
            || !changes.dropped_columns.is_empty()
            || !changes.old_names.is_empty();
        let has_stored = new.columns.iter().any(|column| column.generated.is_some() && !is_virtual(column));
        let shifts_columns =
            !old.column_names().zip(new.column_names()).all(|(old, new)| old == changes.old_name(new));
        match &new.storage.method {
            None if has_stored && shifts_columns => cost.and(COPY_AT_WORST),
            Some(_) if cost.work == Work::Catalog && !changes_columns && changes.dropped.is_empty() => {
                cost.uncertain()
            }
            Some(_) => COPY_AT_WORST,
            // The engines have many exceptions for system-versioned tables and virtual columns, which vary by release.
            None if cost != COPY
                && (old.keeps_history()
                    || (has_virtual && (changes_columns || cost.work == Work::Rewrite))) =>
            {
                cost.uncertain()
            }
            None => cost,
        }
    }

    fn new_element(&self, tables: Pair<&Relation>, item: Item<'_>) -> Cost {
        match item {
            Item::Index(_, index) if is_hashed(tables.new, index) => COPY_AT_WORST,
            Item::Index(_, index) => match index.definition.kind {
                IndexKind::PrimaryKey => REBUILD,
                IndexKind::FullText if count(tables.old, IndexKind::FullText) == 0 => REBUILD.locked(),
                IndexKind::FullText | IndexKind::Spatial => INDEXING.locked(),
                // The first unique key without nulls takes the place of a missing primary key.
                IndexKind::Unique | IndexKind::UniqueConstraint if tables.new.primary_key().is_none() => {
                    REBUILD.uncertain()
                }
                // If an index is recreated with the same keys, the server only renames it.
                _ if tables.old.indexes.iter().any(|old| old.definition.keys == index.definition.keys) => {
                    INDEXING.uncertain()
                }
                _ if index.definition.has_expressions() => INDEXING.uncertain(),
                _ => INDEXING,
            },
            Item::Check(_, check) if check.definition.validity == Validity::NotEnforced => {
                IN_PLACE.uncertain()
            }
            _ => COPY,
        }
    }

    fn dropped_element(&self, table: &Relation, item: Item<'_>) -> Cost {
        match item {
            Item::Index(_, index) if index.definition.kind.is_unique() && table.primary_key().is_none() => {
                COPY_AT_WORST
            }
            Item::Index(old, index) if is_hashed(old, index) => COPY_AT_WORST,
            Item::Index(_, index) if index.definition.kind == IndexKind::PrimaryKey => REBUILD,
            Item::Index(..) => IN_PLACE,
            _ => self.instant_with(Feature::InstantIndexRenames),
        }
    }

    fn table_change(&self, tables: Pair<&Relation>) -> Cost {
        let Pair { old, new } = tables.map(|table| &table.storage.options);
        let changed =
            old.iter().chain(new.iter()).map(|(name, _)| name).filter(|name| old.get(name) != new.get(name));
        let options = changed.map(|name| match name.as_str() {
            "ROW_FORMAT" | "KEY_BLOCK_SIZE" => REBUILD,
            _ if name.starts_with("STATS_") => self.instant_with(Feature::InstantIndexRenames),
            _ => COPY_AT_WORST,
        });
        let others = [
            tables
                .differs(|table| &table.meta.comment)
                .then(|| self.instant_with(Feature::InstantIndexRenames)),
            tables.differs(|table| &table.storage.collation).then_some(IN_PLACE.uncertain()),
            tables
                .differs(|table| (table.keeps_history(), table.table().map(|body| &body.periods)))
                .then_some(COPY_AT_WORST),
        ];
        options.chain(others.into_iter().flatten()).fold(INSTANT, Cost::and)
    }

    /// Adjusts `cost` for full-text and spatial indexes. InnoDB cannot log concurrent changes for them, or build two
    /// full-text indexes at once.
    fn with_special_indexes(&self, cost: Cost, tables: Pair<&Relation>) -> Cost {
        let full_text = tables.map(|table| count(table, IndexKind::FullText));
        match cost.work {
            _ if full_text.new > full_text.old + 1 => COPY,
            Work::Rewrite
                if full_text.new > 1 || (full_text.old > 0 && !self.has(Feature::FullTextIndexesAtOnce)) =>
            {
                COPY_AT_WORST
            }
            Work::Rewrite if full_text.new > 0 || count(tables.new, IndexKind::Spatial) > 0 => cost.locked(),
            _ => cost,
        }
    }
}

/// Returns whether this is a long unique key, which the engine implements with a hidden hash column.
fn is_hashed(table: &Relation, index: &Index) -> bool {
    let is_whole_blob = |key: &Key| {
        key.prefix().is_none()
            && key
                .column()
                .and_then(|name| table.column(name))
                .is_some_and(|column| types::large_size(&column.data_type).is_some())
    };
    index.definition.kind.is_unique()
        && (index.definition.method.is_some() || index.definition.keys.iter().any(is_whole_blob))
}
