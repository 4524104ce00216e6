//! Copies the retained parts of a table into the new schema, for engines whose statements restate the whole table.

use ddlplan_model::{IndexKind, Item, Object, ObjectId, Relation, Rename};

use super::Prepared;
use crate::Capabilities;

impl Prepared {
    pub(super) fn keep_extra_parts(&mut self) {
        let changed = self.changed_relations().filter(|pair| !pair.differs(Relation::kind));
        let tables: Vec<_> =
            changed.filter(|pair| pair.new.table().is_some()).map(|pair| pair.old.clone()).collect();
        for table in &tables {
            Item::Relation(table).walk(&mut |item| self.keep(item));
        }
    }

    /// Keeps the `blockers` that the new schema lacks, in the form that they have after `rename`.
    pub(super) fn keep_through(
        &mut self,
        rename: &Rename,
        blockers: &[ObjectId],
        capabilities: &dyn Capabilities,
    ) {
        let mut renamed = self.schemas.old.clone();
        renamed.rename(rename, capabilities.names());
        blockers.iter().filter_map(|id| renamed.item(id)).for_each(|item| self.keep(item));
    }

    fn keep(&mut self, item: Item<'_>) {
        let new = &mut self.schemas.new;
        let Some(container) = item.relation().filter(|_| new.item(&item.id()).is_none()) else { return };
        let is_kept = if let ObjectId::Part(table, part, name) = item.id() {
            let name = table.sibling(name);
            let is_name_taken = new.namespace_wide_part(part, &name).is_some()
                || (matches!(item, Item::Index(..)) && new.relation_of_index(&name).is_some());
            !is_name_taken && new.edit_relation(&container.name, |table| add(table, item)) == Some(true)
        } else {
            new.insert(Object::Relation(container.clone()));
            true
        };
        self.kept.extend(is_kept.then(|| item.target()));
    }
}

/// Adds a part to `table`, unless a new part replaces it. Returns whether it was added.
fn add(table: &mut Relation, item: Item<'_>) -> bool {
    let alias = |item: Item<'_>| item.meta().and_then(|meta| meta.alias.0.clone());
    let succeeds = |other: Item<'_>| match (item, other) {
        _ if alias(item).is_some() && alias(item) == alias(other) => true,
        (Item::Index(_, old), Item::Index(_, new)) => {
            let is_primary =
                [old, new].map(|index| index.definition.kind == IndexKind::PrimaryKey) == [true; 2];
            is_primary || old.definition == new.definition
        }
        (Item::ForeignKey(_, old), Item::ForeignKey(_, new)) => {
            (&old.definition.columns, &old.definition.table)
                == (&new.definition.columns, &new.definition.table)
        }
        (Item::Check(..), Item::Check(..)) => item.same_definition(other),
        _ => false,
    };
    if Item::Relation(table).flatten().into_iter().any(succeeds) {
        return false;
    }
    match item {
        Item::Column(old, column) => {
            let earlier = old.column_names().take_while(|name| **name != column.name).last();
            let position = table.column_names().position(|name| Some(name) == earlier);
            table.columns.insert(position.map_or(0, |earlier| earlier + 1), column.clone());
        }
        Item::Index(_, index) => table.indexes.push(index.clone()),
        Item::Check(_, check) => table.checks.push(check.clone()),
        Item::ForeignKey(_, key) => table.foreign_keys.push(key.clone()),
        Item::Trigger(old, trigger) => {
            let position = old.triggers.element_offset(trigger).unwrap_or_default();
            table.triggers.insert(position.min(table.triggers.len()), trigger.clone());
        }
        Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => return false,
        Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {
            return false;
        }
        Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {
            return false;
        }
        Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => return false,
        Item::IndexAttachment(..) | Item::Rule(..) | Item::Policy(..) => return false,
        Item::SequenceOwner(..) | Item::Parents(..) => return false,
    }
    true
}
