//! The cheapest way in which InnoDB can run an `ALTER TABLE`, and the lock that it then takes.

use ddlplan_model::{
    Blocked, Column, Expression, GeneratedStorage, Impact, Index, IndexKind, Item, Key, Lock, ObjectId, Pair,
    Relation, Reshape, Schema, Step, Validity, Work,
};
use ddlplan_render::Writer;

use super::changes::{Changes, moved_columns};
use crate::mysql::collations::{bytes_per_character, character_set};
use crate::mysql::types::{self, Class};
use crate::mysql::{Feature, MySql};

/// Of two costs, a statement that has both has the greater of each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    work: Work,
    is_instant: bool,
    blocks_writes: bool,
    /// If not, it is the worst that may happen, and the server is left to choose.
    is_certain: bool,
}

const INSTANT: Cost = Cost { work: Work::Catalog, is_instant: true, blocks_writes: false, is_certain: true };
const IN_PLACE: Cost = Cost { is_instant: false, ..INSTANT };
const INDEXING: Cost = Cost { work: Work::IndexBuild, ..IN_PLACE };
const REBUILD: Cost = Cost { work: Work::Rewrite, ..IN_PLACE };
const COPY: Cost = Cost { work: Work::Copy, blocks_writes: true, ..IN_PLACE };
const COPY_AT_WORST: Cost = Cost { is_certain: false, ..COPY };

impl Cost {
    fn and(self, other: Self) -> Self {
        // Nothing is worse than a copy, so doubt about the rest does not matter.
        if self == COPY || other == COPY {
            return COPY;
        }
        Self {
            work: self.work.max(other.work),
            is_instant: self.is_instant && other.is_instant,
            blocks_writes: self.blocks_writes || other.blocks_writes,
            is_certain: self.is_certain && other.is_certain,
        }
    }

    fn locked(self) -> Self {
        Self { blocks_writes: true, is_instant: false, ..self }
    }

    fn doubted(self) -> Self {
        Self { is_certain: false, ..self }
    }
}

impl MySql {
    pub(in crate::mysql) fn impact(&self, step: &Step<'_>, schemas: Pair<&Schema>) -> Option<Impact> {
        let (table, cost) = match (step, step.target().id.holder()) {
            (Step::Reshape(reshape), _) => {
                (reshape.tables.new.name.clone(), self.cost_with_partitions(reshape, schemas))
            }
            (Step::Rename(_) | Step::Create(_) | Step::Drop(_), ObjectId::Relation(table)) => {
                (table, INSTANT)
            }
            _ => return None,
        };
        let lock = match cost {
            Cost { work: Work::Catalog, .. } => {
                Lock { blocks: Blocked::ReadsAndWrites, mode: "a metadata lock" }
            }
            Cost { blocks_writes: true, .. } => Lock { blocks: Blocked::Writes, mode: "LOCK=SHARED" },
            _ => Lock { blocks: Blocked::Nothing, mode: "LOCK=NONE" },
        };
        Some(Impact { table, lock, work: cost.work })
    }

    fn cost_with_partitions(&self, reshape: &Reshape<'_>, schemas: Pair<&Schema>) -> Cost {
        let changes = Changes::of(&reshape.steps);
        let cost = self.cost(reshape.tables, &changes);
        match self.partition_change(&Writer::new(self, schemas), reshape, &changes) {
            (Some(_), _) => COPY,
            (_, Some(action)) if !action.starts_with("ADD") => COPY,
            _ => cost,
        }
    }

    /// With them the server fails at once, rather than do worse than the plan says.
    pub(super) fn algorithm_clauses(&self, cost: Cost) -> Option<String> {
        let algorithm = match cost.work {
            _ if !cost.is_certain => return None,
            Work::Catalog if cost.is_instant && self.has(Feature::InstantAlgorithm) => {
                return Some("ALGORITHM=INSTANT".to_owned());
            }
            Work::Copy if self.has(Feature::OnlineCopy) => return Some("ALGORITHM=COPY".to_owned()),
            Work::Copy => "COPY",
            Work::Catalog | Work::IndexBuild if self.has(Feature::NoCopyAlgorithm) => "NOCOPY",
            _ => "INPLACE",
        };
        Some(format!("ALGORITHM={algorithm}, LOCK={}", if cost.blocks_writes { "SHARED" } else { "NONE" }))
    }

    pub(super) fn cost(&self, tables: Pair<&Relation>, changes: &Changes<'_>) -> Cost {
        let Pair { old, new } = tables;
        if tables.differs(|table| &table.storage.method) {
            return COPY;
        }

        let added = new.columns.iter().filter(|column| changes.added_columns.contains(&column.name));
        let moves = changes.is_table_altered && !moved_columns(tables, changes).is_empty();

        let costs = (added.map(|column| self.addition(tables, column, changes)))
            .chain(changes.dropped_columns.iter().map(|column| self.removal(old, column)))
            .chain(changes.kept_columns(tables).map(|columns| self.column_change(tables, columns, changes)))
            .chain(changes.added.iter().map(|item| self.new_element(tables, *item)))
            .chain(changes.dropped.iter().map(|item| self.dropped_element(new, *item)))
            .chain(moves.then(|| self.rearrangement(old, Feature::InstantColumnMoves)))
            .chain(
                (!changes.renamed_indexes.is_empty())
                    .then(|| self.instant_with(Feature::InstantIndexRenames)),
            )
            .chain(changes.is_table_altered.then(|| self.table_change(tables)));
        let cost = costs.fold(INSTANT, Cost::and);
        // Stored columns come, go and move at once only if little else happens beside that.
        let mut rearranged = new
            .columns
            .iter()
            .filter(|column| changes.added_columns.contains(&column.name))
            .chain(changes.dropped_columns.iter().copied());
        let has_company =
            cost.work == Work::IndexBuild || (!cost.is_instant && !self.has(Feature::NoCopyAlgorithm));
        let rebuilds = has_company && (moves || rearranged.any(|column| !is_virtual(column)));
        let cost = self.beside_special_indexes(if rebuilds { cost.and(REBUILD) } else { cost }, tables);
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
                cost.doubted()
            }
            Some(_) => COPY_AT_WORST,
            // The engines have many exceptions for these, which differ from release to release.
            None if cost != COPY
                && (old.keeps_history()
                    || (has_virtual && (changes_columns || cost.work == Work::Rewrite))) =>
            {
                cost.doubted()
            }
            None => cost,
        }
    }

    fn instant_with(&self, feature: Feature) -> Cost {
        if self.has(feature) { INSTANT } else { IN_PLACE }
    }

    /// A change to which columns a row has, or to their order.
    fn rearrangement(&self, table: &Relation, feature: Feature) -> Cost {
        let options = &table.storage.options;
        let is_compressed = options.get("KEY_BLOCK_SIZE").is_some()
            || options.get("ROW_FORMAT").is_some_and(|format| format == "COMPRESSED");
        if self.has(feature) && !is_compressed && count(table, IndexKind::FullText) == 0 {
            INSTANT
        } else {
            REBUILD
        }
    }

    fn addition(&self, tables: Pair<&Relation>, column: &Column, changes: &Changes<'_>) -> Cost {
        let mut later = tables.new.columns.iter().skip_while(|other| other.name != column.name);
        let is_last = later.all(|other| changes.added_columns.contains(&other.name));
        match &column.generated {
            Some(own) if own.storage == GeneratedStorage::Stored => COPY,
            Some(_) => INSTANT,
            None if column.traits().auto_increment => REBUILD.locked(),
            None if column.default.as_ref().is_some_and(is_computed) => COPY_AT_WORST,
            None => self.rearrangement(
                tables.old,
                if is_last { Feature::InstantAlgorithm } else { Feature::InstantColumnDrops },
            ),
        }
    }

    fn removal(&self, table: &Relation, column: &Column) -> Cost {
        if is_virtual(column) { INSTANT } else { self.rearrangement(table, Feature::InstantColumnDrops) }
    }

    fn column_change(&self, tables: Pair<&Relation>, columns: Pair<&Column>, changes: &Changes<'_>) -> Cost {
        let Pair { old, new } = columns;
        let is_renamed = old.name != new.name;
        let follows_rename = |column: &Column| {
            column
                .generated
                .iter()
                .any(|own| own.expression.references().any(|used| changes.is_renamed(used)))
        };
        if follows_rename(new) {
            return if self.renames_reach_expressions(tables.old) {
                INSTANT.doubted()
            } else {
                COPY_AT_WORST
            };
        }
        if !is_renamed && !changes.restated_columns.contains(&new.name) {
            return INSTANT;
        }
        let is_indexed =
            tables.old.indexes.iter().any(|index| index.definition.columns().any(|name| *name == old.name));
        let is_redundant =
            tables.old.storage.options.get("ROW_FORMAT").is_some_and(|format| format == "REDUNDANT");
        let has_plain_default =
            types::class(&new.data_type) != Class::DateTime && !new.default.as_ref().is_some_and(is_computed);
        let costs = [
            is_renamed.then(|| self.instant_with(Feature::InstantColumnRenames)),
            old.retyped_in(new).then(|| self.retype(columns, is_indexed)),
            (old.not_null.is_none() && new.not_null.is_some()).then_some(if has_plain_default {
                REBUILD
            } else {
                COPY_AT_WORST
            }),
            (old.not_null.is_some() && new.not_null.is_none()).then_some(if is_redundant {
                REBUILD.doubted()
            } else {
                REBUILD
            }),
            (!old.traits().auto_increment && new.traits().auto_increment).then_some(COPY),
            (old.traits().auto_increment && !new.traits().auto_increment).then_some(COPY_AT_WORST),
            (old.generated != new.generated).then_some(if is_virtual(new) {
                INSTANT.doubted()
            } else {
                COPY_AT_WORST
            }),
            (new.traits().check.is_some() && old.traits().check != new.traits().check && !is_renamed)
                .then_some(COPY_AT_WORST),
            columns.differs(|column| &column.traits().options).then_some(COPY_AT_WORST),
        ];
        costs.into_iter().flatten().fold(INSTANT, Cost::and)
    }

    fn retype(&self, columns: Pair<&Column>, is_indexed: bool) -> Cost {
        let types = columns.map(|column| &column.data_type);
        let collations = columns.map(|column| column.collation.as_ref().map_or("binary", |own| &own.name));
        let sets = collations.map(character_set);
        let keeps_encoding = sets.old == sets.new
            || (self.has(Feature::CollationsInPlace) && (sets.old, sets.new) == ("utf8mb3", "utf8mb4"));
        let recollation = match collations.old == collations.new {
            true => INSTANT,
            false if !keeps_encoding || !self.has(Feature::CollationsInPlace) => COPY,
            false
                if is_indexed
                    || types.new.labels().next().is_some()
                    || sets.old != sets.new
                    || columns.new.generated.is_some() =>
            {
                COPY_AT_WORST
            }
            false => self.instant_with(Feature::InstantLongerStrings),
        };
        let resize = match (types::class(types.old), types::name(types.new)) {
            _ if types.old == types.new => INSTANT,
            _ if !types.old.same_base(types.new) => COPY,
            (_, "varchar" | "varbinary") => {
                let widest = |column: &Column, collation| {
                    column.data_type.number(0).unwrap_or(0) * i64::from(bytes_per_character(collation))
                };
                self.lengthening(Pair::new(
                    widest(columns.old, collations.old),
                    widest(columns.new, collations.new),
                ))
            }
            (class @ (Class::Enum | Class::Set), _) => {
                let labels = types.map(|own| own.labels().collect::<Vec<_>>());
                let bytes = labels.as_ref().map(|own| {
                    if class == Class::Enum { own.len() / 256 } else { own.len().div_ceil(8).min(5) }
                });
                if labels.new.starts_with(&labels.old) && bytes.old == bytes.new { INSTANT } else { COPY }
            }
            (Class::Integer { .. }, _) if !types.differs(|own| types::has_word(own, types::UNSIGNED)) => {
                INSTANT.doubted()
            }
            _ => COPY,
        };
        recollation.and(resize)
    }

    /// A row stores a length in one byte or two, and which it is must not change.
    fn lengthening(&self, Pair { old, new }: Pair<i64>) -> Cost {
        let keeps_prefix =
            (old > 255) == (new > 255) || (old < 128 && self.has(Feature::InstantLongerStrings));
        if new >= old && keeps_prefix { self.instant_with(Feature::InstantLongerStrings) } else { COPY }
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
                    REBUILD.doubted()
                }
                // The server only renames an index that comes back the same.
                _ if tables.old.indexes.iter().any(|old| old.definition.keys == index.definition.keys) => {
                    INDEXING.doubted()
                }
                _ if index.definition.has_expressions() => INDEXING.doubted(),
                _ => INDEXING,
            },
            Item::Check(_, check) if check.definition.validity == Validity::NotEnforced => IN_PLACE.doubted(),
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
            tables.differs(|table| &table.storage.collation).then_some(IN_PLACE.doubted()),
            tables
                .differs(|table| (table.keeps_history(), table.table().map(|own| &own.periods)))
                .then_some(COPY_AT_WORST),
        ];
        options.chain(others.into_iter().flatten()).fold(INSTANT, Cost::and)
    }

    /// InnoDB cannot log changes for full-text and spatial indexes, nor build two of the former at once.
    fn beside_special_indexes(&self, cost: Cost, tables: Pair<&Relation>) -> Cost {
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

fn count(table: &Relation, kind: IndexKind) -> usize {
    table.indexes.iter().filter(|index| index.definition.kind == kind).count()
}

fn is_computed(default: &Expression) -> bool {
    let is_clock = default.normal().contains("now");
    default.text().starts_with('(') || (!is_clock && default.references().next().is_some())
}

fn is_virtual(column: &Column) -> bool {
    column.generated.as_ref().is_some_and(|own| own.storage == GeneratedStorage::Virtual)
}

/// A unique key that is too long rests on a hidden column.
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
