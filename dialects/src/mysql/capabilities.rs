//! What `ALTER TABLE` can change in place, and which dependent objects must be dropped and recreated around it.

use ddlplan_model::{
    Column, GeneratedStorage, Index, IndexKind, Item, Kind, Name, Pair, Reference, Relation, Rename,
    Schedule, Schema, Side, Validity,
};
use ddlplan_plan::{Capabilities, ChangeStrategy, TableChanges};

use super::types::{self, Class};
use super::{Feature, MySql};

impl Capabilities for MySql {
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy {
        let in_place_if = |possible| if possible { ChangeStrategy::InPlace } else { ChangeStrategy::Replace };
        match (change.old, change.new) {
            (Item::Column(_, old), Item::Column(_, new)) => {
                let storage = Pair::new(old, new)
                    .map(|column| column.generated.as_ref().map(|generated| generated.storage));
                in_place_if(
                    storage.old == storage.new
                        || (storage.old, storage.new) == (Some(GeneratedStorage::Stored), None),
                )
            }
            (Item::Index(_, old), Item::Index(_, new)) => in_place_if(old.definition == new.definition),
            (Item::Check(..) | Item::ForeignKey(..) | Item::Trigger(..), _) => ChangeStrategy::Replace,
            // `ALTER EVENT` keeps the old `ENDS` if the new schedule omits it.
            (Item::Event(old), Item::Event(new)) => {
                let has_end = Pair::new(old, new)
                    .map(|event| matches!(event.schedule, Schedule::Every { ends: Some(_), .. }));
                in_place_if(has_end.new || !has_end.old)
            }
            _ => ChangeStrategy::InPlace,
        }
    }

    /// A view that loses a column blocks its dependent views: when undoing, they could not be reverted before it.
    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        let Pair { old: Item::Relation(old), new: Item::Relation(new) } = change else { return false };
        old.view().is_some()
            && dependent.kind() == Kind::View
            && old.column_names().any(|name| new.column(name).is_none())
    }

    fn table_changes(&self) -> TableChanges {
        TableChanges::AtOnce
    }

    fn can_rename(&self, item: Item<'_>) -> bool {
        match item {
            Item::Column(container, _) => container.table().is_some(),
            other => {
                matches!(other, Item::Relation(_) | Item::Index(..) | Item::Sequence(_) | Item::Event(_))
            }
        }
    }

    /// A view or trigger keeps the old name, so a rename would silently break it.
    fn blocks_rename(&self, rename: &Rename, dependent: Item<'_>, schema: &Schema) -> bool {
        let is_expression = match dependent {
            Item::Index(_, index) => index.definition.has_expressions(),
            Item::Default(.., value) => {
                value.references().next().is_some()
                    && dependent.container().is_some_and(|column| column.id() != rename.ids.old)
            }
            other => matches!(other, Item::Check(..)),
        };
        match rename.kind {
            // A statement that copies the table cannot rename a foreign key's column, and redefining a generated column
            // forces a copy.
            Kind::Column if matches!(dependent, Item::ForeignKey(..)) => {
                let column = schema.item(&rename.ids.old);
                let mut involved = schema.dependents(&rename.ids.old).into_iter().chain(column);
                column.and_then(Item::relation).is_some_and(|table| self.checks_force_copy(table)) ||
                involved.any(|item| matches!(item, Item::Column(table, column) if column.generated.is_some() && !self.renames_update_expressions(table)))
            }
            Kind::Column if rename.changes_only_case() => dependent.kind() == Kind::View,
            Kind::Column => {
                matches!(dependent.kind(), Kind::View | Kind::Trigger)
                    || (is_expression
                        && !dependent.relation().is_some_and(|table| self.renames_update_expressions(table)))
            }
            Kind::Sequence => dependent.kind() == Kind::View || is_expression,
            _ => dependent.kind() == Kind::View,
        }
    }

    fn items_to_recreate<'a>(
        &self,
        tables: Pair<&'a Relation>,
        Pair { old, .. }: Pair<&'a Schema>,
        is_recreated: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        let is_created = &|item: Item<'_>| is_recreated(Side::New, item);
        let mut displaced = blocking_foreign_keys(tables, old);
        // Each index would keep the table's old block size as its own.
        let block_sizes = tables.map(|table| table.storage.options.get("KEY_BLOCK_SIZE"));
        let is_resized = block_sizes.old.is_some() && block_sizes.old != block_sizes.new;
        let superseded = tables.old.indexes.iter().filter(|index| {
            is_resized || (may_be_implicit(tables.old, index) && is_superseded(index, tables.new, is_created))
        });
        displaced.extend(superseded.map(|index| Item::Index(tables.old, index)));
        displaced.extend(misordered_triggers(tables, is_created));
        displaced
    }
}

impl MySql {
    /// Returns whether the server updates expressions when a column of `table` is renamed. MariaDB fails to do so when
    /// it alters a partitioned table in place.
    pub(super) fn renames_update_expressions(&self, table: &Relation) -> bool {
        self.has(Feature::RenamesReachExpressions) && table.scheme().is_none()
    }

    /// Returns whether the table's checks force a table copy. MySQL treats a column of certain types as changed
    /// whenever another column is changed or renamed, and copies the table to evaluate the checks on it again.
    pub(super) fn checks_force_copy(&self, table: &Relation) -> bool {
        let seems_retyped = |column: &Column| match types::class(&column.data_type) {
            Class::Date | Class::Time | Class::DateTime | Class::Enum | Class::Set => true,
            _ => types::large_size(&column.data_type).is_some_and(|bytes| bytes != u64::from(u16::MAX)),
        };
        let enforced = table.checks.iter().filter(|check| check.definition.validity != Validity::NotEnforced);
        let mut checked = enforced.flat_map(|check| check.definition.condition.references());
        self.has(Feature::ChecksForceCopies)
            && checked.any(|used| matches!(used, Reference::OwnColumn(name) if table.column(name).is_some_and(seems_retyped)))
    }
}

/// Returns the foreign keys that must be dropped and recreated. The engine does not let either side of a foreign key
/// change its type, nullability or storage.
fn blocking_foreign_keys<'a>(tables: Pair<&'a Relation>, old: &'a Schema) -> Vec<Item<'a>> {
    let storage_changes = tables.differs(|table| (&table.storage.method, table.scheme().is_some()));
    let is_changed = |before: &&Column| {
        tables.new.column(&before.name).is_some_and(|after| {
            before.needs_conversion_to(after)
                || Pair::new(*before, after).differs(|column| {
                    (column.not_null.is_some(), column.traits().auto_increment, &column.generated)
                })
        })
    };
    let changed: Vec<&Name> =
        tables.old.columns.iter().filter(is_changed).map(|column| &column.name).collect();
    if changed.is_empty() && !storage_changes {
        return Vec::new();
    }
    let name = &tables.old.name;
    let is_affected =
        |columns: &[Name]| storage_changes || columns.iter().any(|column| changed.contains(&column));
    let mut keys = Vec::new();
    for container in old.users_of_name(name).filter_map(|user| user.item().relation()).chain([tables.old]) {
        let affected = container.foreign_keys.iter().filter(|key| {
            (container.name == *name && is_affected(&key.definition.columns))
                || (key.definition.table == *name && is_affected(&key.definition.referenced))
        });
        keys.extend(affected.map(|key| Item::ForeignKey(container, key)));
    }
    keys
}

/// Returns whether a foreign key may have created this index implicitly. A dump does not distinguish such an index from
/// an explicit one.
fn may_be_implicit(table: &Relation, index: &Index) -> bool {
    let is_created_for = |name: &Name, columns: &[Name]| {
        index.definition.columns().eq(columns)
            && (index.name == *name || index.name.starts_with(columns[0].as_str()))
    };
    *index.implicit
        || (index.definition.kind == IndexKind::Plain
            && table.foreign_keys.iter().any(|key| is_created_for(&key.name, &key.definition.columns)))
}

/// Returns whether the engine would drop an implicit index in favour of an index or key that the plan adds.
fn is_superseded(index: &Index, table: &Relation, is_created: &dyn Fn(Item<'_>) -> bool) -> bool {
    let indexed: Vec<_> = index.definition.columns().collect();
    let by_index = table.indexes.iter().any(|other| {
        other.definition.columns().take(indexed.len()).eq(indexed.iter().copied())
            && is_created(Item::Index(table, other))
    });
    let by_key = table.foreign_keys.iter().any(|key| {
        let columns = &key.definition.columns;
        let recreates_index = key.name == index.name && columns.len() == indexed.len();
        columns.iter().take(indexed.len()).eq(indexed.iter().copied())
            && !recreates_index
            && is_created(Item::ForeignKey(table, key))
    });
    by_index || by_key
}

/// Returns the triggers that must be recreated to get the firing order right. A new trigger always fires after the
/// existing ones.
fn misordered_triggers<'a>(
    tables: Pair<&'a Relation>,
    is_created: &dyn Fn(Item<'_>) -> bool,
) -> Vec<Item<'a>> {
    let old_position = |name: &Name| tables.old.triggers.iter().position(|old| old.name == *name);
    let late = tables.new.triggers.iter().enumerate().filter_map(|(position, trigger)| {
        let old_index = old_position(&trigger.name)?;
        let mut earlier = tables.new.triggers[..position]
            .iter()
            .filter(|earlier| earlier.definition.fires_with(&trigger.definition));
        let is_late = earlier.any(|earlier| {
            is_created(Item::Trigger(tables.new, earlier)) || old_position(&earlier.name) > Some(old_index)
        });
        is_late.then(|| Item::Trigger(tables.old, &tables.old.triggers[old_index]))
    });
    late.collect()
}
