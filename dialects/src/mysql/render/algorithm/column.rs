//! The cost of adding, dropping, moving or changing one column.

use ddlplan_model::{
    Column, Expression, GeneratedStorage, IndexKind, Item, Name, ObjectId, Pair, Part, Relation, Schema,
};

use super::{COPY, COPY_AT_WORST, Cost, IN_PLACE, INSTANT, REBUILD, count};
use crate::mysql::collations::{bytes_per_character, character_set};
use crate::mysql::render::changes::Changes;
use crate::mysql::types::{self, Class};
use crate::mysql::{Feature, MySql};

impl MySql {
    /// Returns the cost of adding, dropping or moving a stored column, which `feature` can make instant.
    pub(super) fn rearrangement(&self, table: &Relation, feature: Feature) -> Cost {
        let options = &table.storage.options;
        let is_compressed = options.get("KEY_BLOCK_SIZE").is_some()
            || options.get("ROW_FORMAT").is_some_and(|format| format == "COMPRESSED");
        if self.has(feature) && !is_compressed && count(table, IndexKind::FullText) == 0 {
            INSTANT
        } else {
            REBUILD
        }
    }

    pub(super) fn addition(&self, tables: Pair<&Relation>, column: &Column, changes: &Changes<'_>) -> Cost {
        let mut later = tables.new.columns.iter().skip_while(|other| other.name != column.name);
        let is_last = later.all(|other| changes.added_columns.contains(&other.name));
        match &column.generated {
            Some(generated) if generated.storage == GeneratedStorage::Stored => COPY,
            Some(_) => INSTANT,
            None if column.traits().auto_increment => REBUILD.locked(),
            None if column.default.as_ref().is_some_and(is_computed) => COPY_AT_WORST,
            None => self.rearrangement(
                tables.old,
                if is_last { Feature::InstantAlgorithm } else { Feature::InstantColumnDrops },
            ),
        }
    }

    pub(super) fn removal(&self, table: &Relation, column: &Column) -> Cost {
        if is_virtual(column) { INSTANT } else { self.rearrangement(table, Feature::InstantColumnDrops) }
    }

    pub(super) fn column_change(
        &self,
        tables: Pair<&Relation>,
        columns: Pair<&Column>,
        changes: &Changes<'_>,
    ) -> Cost {
        let Pair { old, new } = columns;
        let is_renamed = old.name != new.name;
        let follows_rename = |column: &Column| {
            column
                .generated
                .iter()
                .any(|generated| generated.expression.references().any(|used| changes.is_renamed(used)))
        };
        if follows_rename(new) {
            return if self.renames_update_expressions(tables.old) {
                INSTANT.uncertain()
            } else {
                COPY_AT_WORST
            };
        }
        if !is_renamed && !changes.redefined_columns.contains(&new.name) {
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
            old.needs_conversion_to(new).then(|| self.retype(columns, is_indexed)),
            (old.not_null.is_none() && new.not_null.is_some()).then_some(if has_plain_default {
                REBUILD
            } else {
                COPY_AT_WORST
            }),
            (old.not_null.is_some() && new.not_null.is_none()).then_some(if is_redundant {
                REBUILD.uncertain()
            } else {
                REBUILD
            }),
            (!old.traits().auto_increment && new.traits().auto_increment).then_some(COPY),
            (old.traits().auto_increment && !new.traits().auto_increment).then_some(COPY_AT_WORST),
            (old.generated != new.generated).then_some(if is_virtual(new) {
                INSTANT.uncertain()
            } else {
                COPY_AT_WORST
            }),
            (new.traits().check.is_some() && old.traits().check != new.traits().check && !is_renamed)
                .then_some(COPY_AT_WORST),
            columns.differs(|column| &column.traits().options).then_some(COPY_AT_WORST),
        ];
        costs.into_iter().flatten().fold(INSTANT, Cost::and)
    }

    /// Returns the extra cost of renaming a column to `name` if a foreign key references it.
    pub(super) fn parent_key_rename(&self, table: &Relation, name: &Name, schemas: Pair<&Schema>) -> Cost {
        let id = ObjectId::Part(table.name.clone(), Part::Column, name.clone());
        let is_referenced = |schema: &Schema| {
            schema.dependents(&id).iter().any(|user| {
                matches!(user, Item::ForeignKey(_, key)
                    if key.definition.table == table.name && key.definition.referenced.contains(name))
            })
        };
        if self.has(Feature::InstantParentKeyRenames) || !self.has(Feature::InstantColumnRenames) {
            INSTANT
        } else if is_referenced(schemas.old) {
            IN_PLACE
        } else if is_referenced(schemas.new) || schemas.old.item(&id).is_none() {
            // The key may be dropped, or the column renamed again, later in the plan.
            INSTANT.uncertain()
        } else {
            INSTANT
        }
    }

    fn retype(&self, columns: Pair<&Column>, is_indexed: bool) -> Cost {
        let types = columns.map(|column| &column.data_type);
        let collations =
            columns.map(|column| column.collation.as_ref().map_or("binary", |collation| &collation.name));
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
                let labels = types.map(|data_type| data_type.labels().collect::<Vec<_>>());
                let bytes = labels.as_ref().map(|labels| {
                    if class == Class::Enum { labels.len() / 256 } else { labels.len().div_ceil(8).min(5) }
                });
                if labels.new.starts_with(&labels.old) && bytes.old == bytes.new { INSTANT } else { COPY }
            }
            (Class::Integer { .. }, _)
                if !types.differs(|data_type| types::has_word(data_type, types::UNSIGNED)) =>
            {
                INSTANT.uncertain()
            }
            _ => COPY,
        };
        recollation.and(resize)
    }

    /// Returns the cost of changing a string's maximum byte length. It needs a copy if the string shrinks or its length
    /// prefix changes between one byte and two.
    fn lengthening(&self, Pair { old, new }: Pair<i64>) -> Cost {
        let keeps_prefix =
            (old > 255) == (new > 255) || (old < 128 && self.has(Feature::InstantLongerStrings));
        if new >= old && keeps_prefix { self.instant_with(Feature::InstantLongerStrings) } else { COPY }
    }
}

fn is_computed(default: &Expression) -> bool {
    let is_clock = default.normal().contains("now");
    default.text().starts_with('(') || (!is_clock && default.references().next().is_some())
}

pub fn is_virtual(column: &Column) -> bool {
    column.generated.as_ref().is_some_and(|generated| generated.storage == GeneratedStorage::Virtual)
}
