//! Propagates changes: whatever depends on a dropped item, or blocks an in-place change, is dropped and recreated.

use ddlplan_model::{Call, Diagnostic, Item, ObjectId, Pair, Side};
use indexmap::IndexSet;

use super::Changes;
use super::compare::by_id;
use crate::{ChangeStrategy, TableChanges, refusal};

impl<'a> Changes<'a, '_> {
    pub(super) fn choose_strategies(&mut self) -> Result<(), Diagnostic> {
        for item in self.dropped.values() {
            if matches!(item, Item::Verbatim(verbatim) if verbatim.removal.is_none()) {
                let message = format!("{} is not modelled, so no plan can remove it", item.target());
                return Err(refusal(
                    Side::Old,
                    *item,
                    message,
                    "remove it by hand and from both versions, or pass --skip-drops",
                ));
            }
        }
        self.unpropagated.extend(self.dropped.values());
        for pair in self.altered().collect::<Vec<_>>() {
            match pair {
                Pair { old: Item::Verbatim(old), new: Item::Verbatim(new) }
                    if !new.statements.starts_with(&old.statements)
                        && !self.capabilities.can_redefine(Pair::new(old, new)) =>
                {
                    let message = format!("{} is not modelled, so no plan can change it", pair.new.target());
                    return Err(refusal(
                        Side::New,
                        pair.new,
                        message,
                        "keep its statements as they were, and add an ALTER after them",
                    ));
                }
                // Objects that hold data have already been renamed to temporary names.
                _ if pair.old.kind() != pair.new.kind()
                    || self.capabilities.change_strategy(pair) != ChangeStrategy::InPlace =>
                {
                    let is_rebuild = pair.old.kind() == pair.new.kind()
                        && self.capabilities.change_strategy(pair) == ChangeStrategy::Rebuild;
                    self.recreate(pair.old.container().filter(|_| is_rebuild).unwrap_or(pair.old));
                }
                _ => {}
            }
        }
        for pair in self.altered().collect::<Vec<_>>() {
            let id = pair.old.id();
            // Finding the dependents of one column is much faster than finding those of its whole table.
            let dependents = if matches!(pair.old, Item::Column(..)) {
                self.schemas.old.dependents(&id)
            } else {
                self.dependents_of(&id)
            };
            for dependent in dependents {
                if self.capabilities.blocks_alter(pair, dependent) {
                    self.blockers.push((dependent.id(), id.clone()));
                    self.remove_dependency(dependent, pair.old)?;
                }
            }
        }
        Ok(())
    }

    /// Recreates the indirect callers of a changed routine, in the cases where a direct caller would be recreated.
    pub(super) fn recreate_indirect_callers(&mut self) {
        let Pair { old, new } = self.schemas;
        for Call { caller, origin, .. } in old.transitive_calls_to(&self.changed_routines) {
            let Pair { old: Some(before), new: Some(after) } =
                Pair::new(old.item(&origin), new.item(&origin))
            else {
                continue;
            };
            if self.capabilities.blocks_alter(Pair::new(before, after), caller) && self.can_recreate(caller) {
                self.blockers.push((caller.id(), origin));
                self.recreate(caller);
            }
        }
    }

    pub fn propagate(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.propagate_to_dependents()?;
            self.recreate_affected_items();
            if self.unpropagated.is_empty() {
                return Ok(());
            }
        }
    }

    fn recreate_affected_items(&mut self) {
        let Pair { old, new } = self.schemas;
        let touched = self.matched.keys().chain(self.created.keys()).filter_map(ObjectId::qualified_name);
        let tables = touched
            .collect::<IndexSet<_>>()
            .into_iter()
            .filter_map(|name| Some(Pair::new(old.relation(name)?, new.relation(name)?)));
        let is_dropped_or_created =
            |side, item: Item<'_>| Pair::new(&self.dropped, &self.created).on(side).contains_key(&item.id());
        let affected: Vec<_> = tables
            .flat_map(|tables| {
                self.capabilities.items_to_recreate(tables, self.schemas, &is_dropped_or_created)
            })
            .collect();
        affected.into_iter().for_each(|item| self.recreate(item));
    }

    fn propagate_to_dependents(&mut self) -> Result<(), Diagnostic> {
        while let Some(item) = self.unpropagated.pop() {
            for dependent in self.dependents_of(&item.id()) {
                self.remove_dependency(dependent, item)?;
            }
            // A partition's attached index can be dropped only by dropping the parent's index.
            if let Item::IndexAttachment(partition, index) = item
                && !self.dropped.contains_key(&Item::Relation(partition).id())
            {
                self.recreate(Item::Index(partition, index));
                self.schemas
                    .old
                    .parent_index(partition, index)
                    .into_iter()
                    .for_each(|parent_index| self.recreate(parent_index));
            }
        }
        Ok(())
    }

    fn dependents_of(&mut self, id: &ObjectId) -> Vec<Item<'a>> {
        let old = self.schemas.old;
        let within = self
            .dependents
            .entry(id.top_level())
            .or_insert_with_key(|container| old.dependents_within(container));
        within.get(id).cloned().unwrap_or_default()
    }

    /// Removes the dependency of `dependent` on `cause`. Unless its own change does that, it is dropped and recreated.
    /// Fails if that would lose data.
    fn remove_dependency(&mut self, dependent: Item<'a>, cause: Item<'a>) -> Result<(), Diagnostic> {
        let (id, cause_id) = (dependent.id(), cause.id());
        if self.dropped.contains_key(&id) || !self.capabilities.enforces_references(dependent) {
            return Ok(());
        }
        // No in-place change can point a foreign key at another unique key.
        let is_altered = |pair: &&Pair<Item<'a>>| {
            !pair.old.same_definition(pair.new) && !matches!(pair.old, Item::ForeignKey(..))
        };
        if let Some(pair) = self.matched.get(&id).filter(is_altered) {
            let mut still_depends = false;
            self.schemas.new.dependencies(pair.new, &mut |needed| still_depends |= needed == cause_id);
            if !still_depends {
                return Ok(());
            }
        }
        if self.capabilities.table_changes() == TableChanges::AtOnce && is_redefined_with(dependent, cause) {
            return Ok(());
        }
        let is_stranded =
            self.retained.contains_key(&id) && self.prepared.temporary_ids.contains(&cause_id.top_level());
        if is_stranded || !self.can_recreate(dependent) {
            let message = format!(
                "{} has to be replaced, but {} depends on it and cannot be recreated",
                cause.target(),
                dependent.target()
            );
            return Err(refusal(
                Side::Old,
                dependent,
                message,
                "make the change in two versions: first remove that dependency",
            ));
        }
        self.recreate(dependent);
        Ok(())
    }

    /// Returns whether `item` can be dropped and recreated without losing anything.
    pub fn can_recreate(&self, item: Item<'a>) -> bool {
        match item {
            Item::Relation(relation) => relation.view().is_some(),
            Item::Column(..) => {
                matches!(self.successor(item), Some(Item::Column(_, column)) if column.generated.is_some())
            }
            Item::Namespace(_)
            | Item::Extension(_)
            | Item::Sequence(_)
            | Item::Identity(..)
            | Item::Parents(..) => false,
            Item::Type(_) | Item::Attribute(..) | Item::Verbatim(_) => false,
            Item::DefaultGrants(_) | Item::Routine(_) | Item::Event(_) => true,
            Item::Label(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => true,
            Item::NotNull(..) | Item::Default(..) => true,
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => true,
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) | Item::SequenceOwner(..) => true,
        }
    }

    /// Marks an old item and its parts as dropped, and their new versions as created.
    pub fn recreate(&mut self, item: Item<'a>) {
        if self.dropped.contains_key(&item.id()) {
            return;
        }
        let wanted = self.successor(item);
        for (id, part) in by_id(item) {
            if self.retained.contains_key(&id) {
                self.created.insert(id.clone(), part);
            }
            if self.dropped.insert(id, part).is_none() {
                self.unpropagated.push(part);
            }
        }
        self.created.extend(wanted.into_iter().flat_map(by_id));
    }
}

/// Returns whether `dependent` is a table or stored column that is redefined by the statement that drops `cause`.
fn is_redefined_with(dependent: Item<'_>, cause: Item<'_>) -> bool {
    let tables = Pair::new(dependent, cause).map(|item| item.relation().map(|table| &table.name));
    let holds_data = matches!(dependent, Item::Relation(_))
        || matches!(dependent, Item::Column(_, column) if column.generated.is_none());
    holds_data && tables.old == tables.new
}
