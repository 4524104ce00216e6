//! What Hive and Spark can change in place. Tables are never rebuilt: rendering rejects what `ALTER` cannot do.

use ddlplan_model::{Item, Kind, Pair, Relation, Rename, Schema};
use ddlplan_plan::{Capabilities, ChangeStrategy, TableChanges};

use super::Hive;

impl Capabilities for Hive {
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy {
        match (change.old, change.new) {
            (Item::Relation(old), Item::Relation(new)) if new.view().is_some() => {
                let is_plain = new.kind() == Kind::View && !Pair::new(old, new).differs(Relation::files);
                if is_plain { ChangeStrategy::InPlace } else { ChangeStrategy::Replace }
            }
            (_, Item::Index(..) | Item::ForeignKey(..) | Item::Check(..) | Item::NotNull(..)) => {
                ChangeStrategy::Replace
            }
            _ => ChangeStrategy::InPlace,
        }
    }

    /// A view keeps the column types that it had when it was created.
    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        matches!(change.new, Item::Column(..)) && is_view(dependent)
    }

    /// Whether existing files stay readable depends on all the columns together, and on their order.
    fn table_changes(&self) -> TableChanges {
        TableChanges::AtOnce
    }

    fn can_rename(&self, item: Item<'_>) -> bool {
        match item {
            Item::Column(container, _) => container.table().is_some(),
            _ => matches!(item.kind(), Kind::Table | Kind::View | Kind::Namespace),
        }
    }

    /// A view is stored as text, which a rename does not update.
    fn blocks_rename(&self, rename: &Rename, dependent: Item<'_>, _: &Schema) -> bool {
        is_view(dependent) && !rename.changes_only_case()
    }
}

fn is_view(item: Item<'_>) -> bool {
    matches!(item.kind(), Kind::View | Kind::MaterializedView)
}
