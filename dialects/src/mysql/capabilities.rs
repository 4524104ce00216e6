//! What `ALTER TABLE` can change in place, and what it would harm in passing.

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
            // `ALTER EVENT` keeps an end that the new schedule leaves out.
            (Item::Event(old), Item::Event(new)) => {
                let has_end = Pair::new(old, new)
                    .map(|event| matches!(event.schedule, Schedule::Every { ends: Some(_), .. }));
                in_place_if(has_end.new || !has_end.old)
            }
            _ => ChangeStrategy::InPlace,
        }
    }

    /// A view that changes along with its source could not be changed back before it.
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

    /// A view or trigger keeps the old name, and would be broken without a word.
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
            // A statement that copies the table cannot rename a foreign key's column. Restating a generated column does.
            Kind::Column if matches!(dependent, Item::ForeignKey(..)) => {
                let column = schema.item(&rename.ids.old);
                let mut involved = schema.dependents(&rename.ids.old).into_iter().chain(column);
                column.and_then(Item::relation).is_some_and(|table| self.checks_force_copy(table)) ||
                involved.any(|item| matches!(item, Item::Column(table, own) if own.generated.is_some() && !self.renames_reach_expressions(table)))
            }
            Kind::Column if rename.changes_only_case() => dependent.kind() == Kind::View,
            Kind::Column => {
                matches!(dependent.kind(), Kind::View | Kind::Trigger)
                    || (is_expression
                        && !dependent.relation().is_some_and(|table| self.renames_reach_expressions(table)))
            }
            Kind::Sequence => dependent.kind() == Kind::View || is_expression,
            _ => dependent.kind() == Kind::View,
        }
    }

    fn items_to_recreate<'a>(
        &self,
        tables: Pair<&'a Relation>,
        Pair { old, .. }: Pair<&'a Schema>,
        is_redone: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        let is_created = &|item: Item<'_>| is_redone(Side::New, item);
        let mut displaced = unsettled_foreign_keys(tables, old);
        // Each index would keep the table's old block size as its own.
        let block_sizes = tables.map(|table| table.storage.options.get("KEY_BLOCK_SIZE"));
        let is_resized = block_sizes.old.is_some() && block_sizes.old != block_sizes.new;
        let superseded = tables.old.indexes.iter().filter(|index| {
            is_resized || (may_be_implicit(tables.old, index) && is_superseded(index, tables.new, is_created))
        });
        displaced.extend(superseded.map(|index| Item::Index(tables.old, index)));
        displaced.extend(triggers_out_of_turn(tables, is_created));
        displaced
    }
}

impl MySql {
    /// MariaDB loses track of a renamed column when it alters a partitioned table in place.
    pub(super) fn renames_reach_expressions(&self, table: &Relation) -> bool {
        self.has(Feature::RenamesReachExpressions) && table.scheme().is_none()
    }

    /// MySQL takes a column of these types for retyped whenever another column is changed or renamed, and copies
    /// the table to evaluate its checks again.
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

/// The engine lets neither end of a foreign key change its type, its nullability or its storage.
fn unsettled_foreign_keys<'a>(tables: Pair<&'a Relation>, old: &'a Schema) -> Vec<Item<'a>> {
    let is_restored = tables.differs(|table| (&table.storage.method, table.scheme().is_some()));
    let is_unsettled = |before: &&Column| {
        tables.new.column(&before.name).is_some_and(|after| {
            before.needs_conversion_to(after)
                || Pair::new(*before, after).differs(|column| {
                    (column.not_null.is_some(), column.traits().auto_increment, &column.generated)
                })
        })
    };
    let unsettled: Vec<&Name> =
        tables.old.columns.iter().filter(is_unsettled).map(|column| &column.name).collect();
    if unsettled.is_empty() && !is_restored {
        return Vec::new();
    }
    let name = &tables.old.name;
    let is_hit = |columns: &[Name]| is_restored || columns.iter().any(|column| unsettled.contains(&column));
    let mut keys = Vec::new();
    for container in old.users_of_name(name).filter_map(|user| user.item().relation()).chain([tables.old]) {
        let hit = container.foreign_keys.iter().filter(|key| {
            (container.name == *name && is_hit(&key.definition.columns))
                || (key.definition.table == *name && is_hit(&key.definition.referenced))
        });
        keys.extend(hit.map(|key| Item::ForeignKey(container, key)));
    }
    keys
}

/// A dump does not tell an index that a foreign key made from one that its author did.
fn may_be_implicit(table: &Relation, index: &Index) -> bool {
    let is_made_for = |name: &Name, columns: &[Name]| {
        index.definition.columns().eq(columns)
            && (index.name == *name || index.name.starts_with(columns[0].as_str()))
    };
    *index.implicit
        || (index.definition.kind == IndexKind::Plain
            && table.foreign_keys.iter().any(|key| is_made_for(&key.name, &key.definition.columns)))
}

/// Whether the engine would drop an implicit index for something that the plan adds.
fn is_superseded(index: &Index, table: &Relation, is_created: &dyn Fn(Item<'_>) -> bool) -> bool {
    let own: Vec<_> = index.definition.columns().collect();
    let by_index = table.indexes.iter().any(|other| {
        other.definition.columns().take(own.len()).eq(own.iter().copied())
            && is_created(Item::Index(table, other))
    });
    let by_key = table.foreign_keys.iter().any(|key| {
        let columns = &key.definition.columns;
        let makes_the_same = key.name == index.name && columns.len() == own.len();
        columns.iter().take(own.len()).eq(own.iter().copied())
            && !makes_the_same
            && is_created(Item::ForeignKey(table, key))
    });
    by_index || by_key
}

/// A new trigger fires after those that are there. So any that is to fire after it has to be made again.
fn triggers_out_of_turn<'a>(
    tables: Pair<&'a Relation>,
    is_created: &dyn Fn(Item<'_>) -> bool,
) -> Vec<Item<'a>> {
    let old_position = |name: &Name| tables.old.triggers.iter().position(|old| old.name == *name);
    let late = tables.new.triggers.iter().enumerate().filter_map(|(position, trigger)| {
        let own = old_position(&trigger.name)?;
        let mut earlier = tables.new.triggers[..position]
            .iter()
            .filter(|earlier| earlier.definition.fires_with(&trigger.definition));
        let is_late = earlier.any(|earlier| {
            is_created(Item::Trigger(tables.new, earlier)) || old_position(&earlier.name) > Some(own)
        });
        is_late.then(|| Item::Trigger(tables.old, &tables.old.triggers[own]))
    });
    late.collect()
}
