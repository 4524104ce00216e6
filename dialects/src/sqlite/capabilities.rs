//! The few changes that SQLite's `ALTER TABLE` supports. Any other change rebuilds the table.

use ddlplan_model::{
    Column, Expression, GeneratedStorage, Item, Kind, Pair, Reference, Relation, Rename, RenamePropagation,
    Schema,
};
use ddlplan_plan::{Capabilities, ChangeStrategy, TableChanges};

use super::Sqlite;
use super::read::is_constant;

impl Capabilities for Sqlite {
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy {
        match change.new {
            Item::Relation(_) | Item::Index(..) | Item::Trigger(..) => ChangeStrategy::Replace,
            _ => ChangeStrategy::InPlace,
        }
    }

    fn blocks_alter(&self, _: Pair<Item<'_>>, _: Item<'_>) -> bool {
        false
    }

    fn table_changes(&self) -> TableChanges {
        TableChanges::MostlyRebuilt
    }

    fn needs_rebuild(&self, tables: Pair<&Relation>, schemas: Pair<&Schema>) -> bool {
        let Pair { old, new } = tables;
        let stays = |column: &Column| match new.column(&column.name) {
            Some(wanted) => wanted == column,
            // `DROP COLUMN` checks every view and trigger, and rewrites every string in double quotes.
            None => !schemas.new.has_dangling_names,
        };
        let is_new = |column: &Column| old.column(&column.name).is_none();
        let can_come_with_column = |constraint: Item<'_>| match declaring_column(constraint) {
            Some(column) if is_new(column) => {
                !matches!(constraint, Item::ForeignKey(..)) || column.default.is_none()
            }
            _ => false,
        };
        let is_alterable = Item::Relation(old).same_definition(Item::Relation(new))
            && old.columns.iter().all(stays)
            && new.columns.iter().filter(|column| is_new(column)).all(can_be_added)
            && added_constraints(tables).is_some_and(|added| added.into_iter().all(can_come_with_column));
        let kept = old.column_names().filter(|name| new.column(name).is_some());
        let appended = new.columns.iter().filter(|column| is_new(column)).map(|column| &column.name);
        let is_in_order = kept.chain(appended).eq(new.column_names());
        !is_alterable || (!is_in_order && self.is_used_by_position(new, schemas.new))
    }

    fn declared_with<'a>(&self, constraint: Item<'a>) -> Option<Item<'a>> {
        Some(Item::Column(constraint.relation()?, declaring_column(constraint)?))
    }

    fn enforces_references(&self, item: Item<'_>) -> bool {
        !matches!(item, Item::ForeignKey(..))
    }

    fn can_rename(&self, item: Item<'_>) -> bool {
        matches!(item.kind(), Kind::Table | Kind::Column | Kind::Constraint)
            && item.relation().is_some_and(|container| container.table().is_some())
            && !matches!(item, Item::Column(table, _) if table.module().is_some())
    }

    /// SQLite rewrites views and triggers during a rename, but fails if a view's column names would change.
    fn blocks_rename(&self, rename: &Rename, dependent: Item<'_>, _: &Schema) -> bool {
        matches!(dependent.kind(), Kind::View | Kind::Trigger)
            && rename.propagation == RenamePropagation::Everywhere
            && !rename.changes_only_case()
    }
}

pub(super) fn can_be_added(column: &Column) -> bool {
    match &column.generated {
        Some(generated) => generated.storage == GeneratedStorage::Virtual,
        None => column
            .default
            .as_ref()
            .map_or(column.not_null.is_none(), |value: &Expression| is_constant(value.text())),
    }
}

/// Returns the column whose definition can include the constraint: the last column that a check uses, or a foreign
/// key's only column.
fn declaring_column(constraint: Item<'_>) -> Option<&Column> {
    match constraint {
        Item::Check(table, check) => {
            let is_used = |column: &&Column| {
                check
                    .definition
                    .condition
                    .references()
                    .any(|used| *used == Reference::OwnColumn(column.name.clone()))
            };
            table.columns.iter().rfind(is_used)
        }
        Item::ForeignKey(table, key) if let [only] = &key.definition.columns[..] => table.column(only),
        _ => None,
    }
}

/// Returns the constraints that only the new table has, or `None` if any constraint was removed.
fn added_constraints(tables: Pair<&Relation>) -> Option<Vec<Item<'_>>> {
    let Pair { old, mut new } = tables.map(|table| {
        let mut parts = Item::Relation(table).flatten();
        parts.retain(|part| part.kind() == Kind::Constraint);
        parts
    });
    for constraint in old {
        new.remove(new.iter().position(|wanted| wanted.same_definition(constraint))?);
    }
    Some(new)
}
