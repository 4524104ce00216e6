//! Keeps the objects that only the old schema has, for a plan that only adds and changes.

use ddlplan_model::{IndexKind, Item, ObjectId};

use super::Changes;

impl<'a> Changes<'a, '_> {
    pub(super) fn retain_extra_objects(&mut self) {
        let mut pending: Vec<_> =
            self.dropped.values().copied().filter(|item| self.is_extra(*item)).collect();
        while let Some(item) = pending.pop() {
            for part in item.flatten() {
                let id = part.id();
                if self.dropped.contains_key(&id)
                    && !self.has_temporary_name(&id)
                    && self.retained.insert(id, part).is_none()
                {
                    // The dependencies of a retained item are retained too.
                    self.schemas.old.dependencies(part, &mut |needed| {
                        pending.extend(
                            self.dropped.get(&needed).filter(|_| !self.retained.contains_key(&needed)),
                        )
                    });
                }
            }
        }
        self.dropped.retain(|id, _| !self.retained.contains_key(id));
    }

    fn has_temporary_name(&self, id: &ObjectId) -> bool {
        self.prepared.temporary_ids.contains(&id.top_level())
    }

    /// Returns whether dropping `item` is a removal, rather than part of a change to something that remains.
    fn is_extra(&self, item: Item<'a>) -> bool {
        let new = self.schemas.new;
        let wanted = item.relation().and_then(|container| new.relation(&container.name));
        match item {
            Item::NotNull(..)
            | Item::Default(..)
            | Item::Identity(..)
            | Item::DomainDefault(..)
            | Item::DefaultGrants(_) => false,
            Item::SequenceOwner(..) | Item::IndexAttachment(..) | Item::Parents(..) => false,
            Item::Column(container, _) => container.table().is_some(),
            Item::Sequence(sequence) => {
                let owner = sequence
                    .owner
                    .as_ref()
                    .and_then(|owner| new.relation(&owner.table)?.column(&owner.column));
                owner.is_none_or(|column| !sequence.is_identity() && new.sequence_of(column).is_none())
            }
            Item::Routine(_) => {
                let mut uses_replaced_type = false;
                self.schemas
                    .old
                    .dependencies(item, &mut |needed| uses_replaced_type |= self.has_temporary_name(&needed));
                !uses_replaced_type
            }
            Item::Index(table, index) => {
                let has_other_key = index.definition.kind == IndexKind::PrimaryKey
                    && wanted.is_some_and(|table| table.primary_key().is_some());
                !has_other_key && !new.has_relation_name(&table.name.sibling(index.name.clone()))
            }
            Item::Check(..) | Item::ForeignKey(..) => !wanted
                .is_some_and(|table| table.constraint_names().any(|name| Some(name) == item.part_name())),
            Item::Namespace(_) | Item::Extension(_) | Item::Verbatim(_) => true,
            Item::Relation(_) | Item::Type(_) | Item::Event(_) => true,
            Item::Label(..) | Item::Attribute(..) | Item::DomainCheck(..) => true,
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => true,
        }
    }
}
