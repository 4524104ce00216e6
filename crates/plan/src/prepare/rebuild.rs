//! Renames objects that hold data and cannot change in place to temporary names. The comparison then sees one object to
//! create, one to drop, and dependents to move from the old object to the new.

use ddlplan_model::{
    Index, Item, Lineage, Object, ObjectId, Pair, PartitionBound, QualifiedName, Relation, Rename,
    RenamePropagation, Schema, Sequence,
};
use rustc_hash::FxHashMap;

use super::Prepared;
use crate::{Capabilities, ChangeStrategy, TableChanges};

impl Prepared {
    pub(super) fn rename_rebuilt_objects(&mut self, capabilities: &dyn Capabilities) {
        let changed = self.schemas.old.differing_objects(&self.schemas.new);
        let mut candidates: Vec<_> = changed.filter_map(|(id, _, new)| new.map(|_| id.clone())).collect();
        candidates.extend(candidates.iter().filter_map(|id| self.rehashed_parent(id)).collect::<Vec<_>>());
        // Renaming one object changes its dependents, which may then need a rebuild too.
        while !candidates.is_empty() {
            candidates.sort();
            candidates.dedup();
            for id in std::mem::take(&mut candidates) {
                if self.needs_rebuild(&id, capabilities) {
                    candidates.extend(self.rebuild(&id, capabilities));
                }
            }
        }
    }

    /// Returns the parent of a hash partition whose bounds change. Its rows have to be redistributed.
    fn rehashed_parent(&self, id: &ObjectId) -> Option<ObjectId> {
        let lineages =
            Pair::new(self.schemas.old.item(id)?.relation()?, self.schemas.new.item(id)?.relation()?)
                .map(Relation::lineage);
        match lineages.old {
            Some(Lineage::PartitionOf(parent, PartitionBound::Hash { .. }))
                if lineages.old != lineages.new =>
            {
                Some(ObjectId::Relation(parent.clone()))
            }
            _ => None,
        }
    }

    fn needs_rebuild(&self, id: &ObjectId, capabilities: &dyn Capabilities) -> bool {
        let (Some(old), Some(new)) = (self.schemas.old.object(id), self.schemas.new.object(id)) else {
            return false;
        };
        let may_hold_data = match (old, new) {
            (Object::Sequence(old), Object::Sequence(new)) => {
                return (old.is_identity() || new.is_identity()) && old.owner != new.owner;
            }
            (Object::Relation(old), Object::Relation(new))
                if capabilities.table_changes() == TableChanges::MostlyRebuilt =>
            {
                let schemas = Pair::new(&self.schemas.old, &self.schemas.new);
                return old.table().is_some()
                    && new.table().is_some()
                    && capabilities.needs_rebuild(Pair::new(old, new), schemas);
            }
            (Object::Relation(old), Object::Relation(new)) => {
                let mut partitions = self.schemas.old.children(&old.name);
                if partitions.any(|partition| self.rehashed_parent(&Item::Relation(partition).id()).is_some())
                {
                    return true;
                }
                old.table().is_some()
                    && new.table().is_some()
                    && (old.partitioning().is_some() || new.partitioning().is_some())
            }
            (Object::Type(_), Object::Type(_)) => is_stored(&self.schemas.old, id),
            (Object::Sequence(_) | Object::Relation(_) | Object::Type(_), _) => false,
            (Object::Namespace(_) | Object::Extension(_) | Object::Routine(_), _) => false,
            (Object::Event(_) | Object::DefaultGrants(_) | Object::Verbatim(_), _) => false,
        };
        may_hold_data && {
            let wanted: FxHashMap<_, _> =
                new.item().flatten().into_iter().map(|item| (item.id(), item)).collect();
            let mut pairs = old
                .item()
                .flatten()
                .into_iter()
                .filter_map(|item| Some(Pair::new(item, *wanted.get(&item.id())?)));
            pairs.any(|pair| {
                !pair.old.same_definition(pair.new)
                    && capabilities.change_strategy(pair) == ChangeStrategy::Rebuild
            })
        }
    }

    /// Renames an object to a temporary name, and returns its dependents, which now differ from the new schema.
    fn rebuild(&mut self, id: &ObjectId, capabilities: &dyn Capabilities) -> Vec<ObjectId> {
        let mut members = vec![id.clone()];
        if let ObjectId::Relation(table) = id {
            // The rows are read through the table, so its partitions are renamed with it.
            self.detach(table);
            members.extend(
                self.schemas
                    .old
                    .descendants(table)
                    .into_iter()
                    .map(|partition| Item::Relation(partition).id()),
            );
        }
        let users =
            members.iter().flat_map(|member| self.schemas.old.referrers(member)).map(Object::id).collect();
        self.remember_owners(id, &members);
        for member in &members {
            for index in self.indexes_with_reused_names(member, capabilities) {
                self.rename_to_temporary(&index, capabilities);
            }
            let temporary = self.rename_to_temporary(member, capabilities);
            if let (ObjectId::Relation(table), Some(temporary), true) = (id, temporary, member == id) {
                self.predecessors.insert(table.clone(), temporary);
            }
        }
        users
    }

    /// Records the owners of the rebuilt objects. A new partition gets the owner of the table whose rows it takes.
    fn remember_owners(&mut self, rebuilt: &ObjectId, members: &[ObjectId]) {
        let Pair { old, new } = &self.schemas;
        let owner_of = |id: &ObjectId| old.item(id)?.meta()?.owner.as_deref().cloned();
        let partitions =
            if let ObjectId::Relation(table) = rebuilt { new.descendants(table) } else { Vec::new() };
        let new_partitions = partitions.into_iter().map(|partition| Item::Relation(partition).id());
        let inherited = new_partitions.filter(|id| old.item(id).is_none()).map(|id| (id, owner_of(rebuilt)));
        let owners = members.iter().map(|id| (id.clone(), owner_of(id))).chain(inherited);
        self.former_owners.extend(owners.filter_map(|(id, owner)| Some((id, owner?))));
    }

    fn rename_to_temporary(
        &mut self,
        id: &ObjectId,
        capabilities: &dyn Capabilities,
    ) -> Option<QualifiedName> {
        let Pair { old, new } = &self.schemas;
        let item = old.item(id)?;
        let name = if let Item::Index(table, index) = item {
            table.name.sibling(index.name.clone())
        } else {
            id.name()?
        };
        let target = item.target();
        let is_free = |name: &QualifiedName| {
            [old, new]
                .iter()
                .all(|schema| !schema.has_relation_name(name) && schema.user_type(name).is_none())
        };
        let (propagation, suffix) = match capabilities.table_changes() {
            // A client that continues after an error must not mistake a user's own copy for the renamed table.
            TableChanges::MostlyRebuilt => (RenamePropagation::Nowhere, "_before_rebuild"),
            TableChanges::OneByOne | TableChanges::AtOnce => (RenamePropagation::Everywhere, "_old"),
        };
        let suffixes =
            std::iter::once(suffix.to_owned()).chain((2..).map(|number| format!("{suffix}{number}")));
        let temporary = suffixes
            .map(|suffix| name.sibling(capabilities.names().suffixed(&name.name, &suffix)))
            .find(is_free)?;
        let rename = Rename { propagation, ..Rename::new(target, temporary.clone()) };
        self.temporary_ids.insert(rename.ids.new.clone());
        self.rename(rename, capabilities);
        Some(temporary)
    }

    /// Returns the indexes of a table whose names the new schema uses too.
    fn indexes_with_reused_names(&self, table: &ObjectId, capabilities: &dyn Capabilities) -> Vec<ObjectId> {
        let Some(Item::Relation(table)) = self.schemas.old.item(table) else { return Vec::new() };
        let is_wanted =
            |index: &&Index| self.schemas.new.has_relation_name(&table.name.sibling(index.name.clone()));
        let reused = table.indexes.iter().filter(is_wanted).map(|index| Item::Index(table, index));
        reused
            .filter(|index| {
                capabilities.table_changes() == TableChanges::OneByOne && capabilities.can_rename(*index)
            })
            .map(Item::id)
            .collect()
    }

    /// Renames the sequences that columns own. Such a sequence keeps its value when it is renamed with its column.
    pub(super) fn rename_owned_sequences(&mut self, capabilities: &dyn Capabilities) {
        let mut wanted: Vec<Sequence> = (self.schemas.new.objects())
            .filter_map(
                |(_, object)| if let Object::Sequence(sequence) = object { Some(sequence) } else { None },
            )
            .filter(|sequence| self.sequence_to_rename(sequence).is_some())
            .cloned()
            .collect();
        wanted.sort_by(|a, b| a.name.cmp(&b.name));
        for sequence in &wanted {
            // Another sequence may have this name. It gets a temporary name now, and its own new name in its iteration.
            self.rename_to_temporary(&Item::Sequence(sequence).id(), capabilities);
            if let Some(current) = self
                .sequence_to_rename(sequence)
                .filter(|_| !self.schemas.old.has_relation_name(&sequence.name))
            {
                let rename = Rename::new(Item::Sequence(current).target(), sequence.name.clone());
                self.temporary_ids.remove(&rename.ids.old);
                self.rename(rename, capabilities);
            }
        }
    }

    /// Returns the old sequence that corresponds to `wanted` but has another name.
    fn sequence_to_rename<'p>(&'p self, wanted: &'p Sequence) -> Option<&'p Sequence> {
        let Pair { old, new } = &self.schemas;
        let owner = wanted.owner.as_ref()?;
        if old
            .sequence(&wanted.name)
            .is_some_and(|current| current.owner == wanted.owner || current.owner.is_none())
        {
            return None;
        }
        let is_taken = |current: &Sequence| {
            new.sequence(&current.name)
                .is_some_and(|other| other.owner.is_none() || other.owner == current.owner)
        };
        old.owned_sequences(&owner.table).find(|current| current.owner == wanted.owner && !is_taken(current))
    }
}

/// Returns whether a column or another type uses this type.
fn is_stored(schema: &Schema, id: &ObjectId) -> bool {
    schema
        .dependents(id)
        .iter()
        .any(|user| matches!(user, Item::Column(..) | Item::Attribute(..) | Item::Type(_)))
}
