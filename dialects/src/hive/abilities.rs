//! No table is ever rebuilt: what `ALTER` cannot do is refused when it is rendered.

use ddlplan_model::{Item, Kind, Pair, Relation, Rename, Schema};
use ddlplan_plan::{Abilities, Approach, TableChanges};

use super::Hive;

impl Abilities for Hive {
    fn approach(&self, change: Pair<Item<'_>>) -> Approach {
        match (change.old, change.new) {
            (Item::Relation(old), Item::Relation(new)) if new.view().is_some() => {
                let is_plain = new.kind() == Kind::View && !Pair::new(old, new).differs(Relation::files);
                if is_plain { Approach::InPlace } else { Approach::Replace }
            }
            (_, Item::Index(..) | Item::ForeignKey(..) | Item::Check(..) | Item::NotNull(..)) => {
                Approach::Replace
            }
            _ => Approach::InPlace,
        }
    }

    /// A view keeps the types that its columns had when it was made.
    fn disturbs(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool {
        matches!(change.new, Item::Column(..)) && is_view(dependent)
    }

    /// What the files can follow is a matter of all the columns together, and of their order.
    fn table_changes(&self) -> TableChanges {
        TableChanges::AtOnce
    }

    fn renames(&self, item: Item<'_>) -> bool {
        match item {
            Item::Column(holder, _) => holder.table().is_some(),
            _ => matches!(item.kind(), Kind::Table | Kind::View | Kind::Namespace),
        }
    }

    /// A view is text, which no rename follows.
    fn hinders(&self, rename: &Rename, dependent: Item<'_>, _: &Schema) -> bool {
        is_view(dependent) && !rename.is_respelling()
    }
}

fn is_view(item: Item<'_>) -> bool {
    matches!(item.kind(), Kind::View | Kind::MaterializedView)
}
