//! What hangs on a change: whatever depends on something dropped or disturbed is taken down and put up again.

use ddlplan_model::{Call, Diagnostic, Item, ObjectId, Pair, Side};
use indexmap::IndexSet;

use super::Changes;
use super::compare::by_id;
use crate::{ChangeStrategy, TableChanges, refusal};

impl<'a> Changes<'a, '_> {
    pub(super) fn choose_approaches(&mut self) -> Result<(), Diagnostic> {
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
        self.unspread.extend(self.dropped.values());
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
                // What holds data has been set aside by now.
                _ if pair.old.kind() != pair.new.kind()
                    || self.capabilities.change_strategy(pair) != ChangeStrategy::InPlace =>
                {
                    let is_rebuild = pair.old.kind() == pair.new.kind()
                        && self.capabilities.change_strategy(pair) == ChangeStrategy::Rebuild;
                    self.take_down(pair.old.container().filter(|_| is_rebuild).unwrap_or(pair.old));
                }
                _ => {}
            }
        }
        for pair in self.altered().collect::<Vec<_>>() {
            let id = pair.old.id();
            // Asking about one column is much quicker than working out all that hangs on its table.
            let dependents = if matches!(pair.old, Item::Column(..)) {
                self.schemas.old.dependents(&id)
            } else {
                self.dependents_of(&id)
            };
            for dependent in dependents {
                if self.capabilities.blocks_alter(pair, dependent) {
                    self.obstacles.push((dependent.id(), id.clone()));
                    self.clear_away(dependent, pair.old)?;
                }
            }
        }
        Ok(())
    }

    /// Takes down what reaches a changed routine through other routines, if a direct call would have to go too.
    pub(super) fn take_down_stale(&mut self) {
        let Pair { old, new } = self.schemas;
        for Call { caller, origin, .. } in old.transitive_calls_to(&self.changed_routines) {
            let Pair { old: Some(before), new: Some(after) } =
                Pair::new(old.item(&origin), new.item(&origin))
            else {
                continue;
            };
            if self.capabilities.blocks_alter(Pair::new(before, after), caller) && self.can_take_down(caller)
            {
                self.obstacles.push((caller.id(), origin));
                self.take_down(caller);
            }
        }
    }

    pub fn spread(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.spread_to_dependents()?;
            self.take_down_displaced();
            if self.unspread.is_empty() {
                return Ok(());
            }
        }
    }

    fn take_down_displaced(&mut self) {
        let Pair { old, new } = self.schemas;
        let touched = self.matched.keys().chain(self.created.keys()).filter_map(ObjectId::qualified_name);
        let tables = touched
            .collect::<IndexSet<_>>()
            .into_iter()
            .filter_map(|name| Some(Pair::new(old.relation(name)?, new.relation(name)?)));
        let is_redone =
            |side, item: Item<'_>| Pair::new(&self.dropped, &self.created).on(side).contains_key(&item.id());
        let displaced: Vec<_> = tables
            .flat_map(|tables| self.capabilities.items_to_recreate(tables, self.schemas, &is_redone))
            .collect();
        displaced.into_iter().for_each(|item| self.take_down(item));
    }

    fn spread_to_dependents(&mut self) -> Result<(), Diagnostic> {
        while let Some(item) = self.unspread.pop() {
            for dependent in self.dependents_of(&item.id()) {
                self.clear_away(dependent, item)?;
            }
            // A partition's share of an index can only go with the whole.
            if let Item::IndexAttachment(partition, index) = item
                && !self.dropped.contains_key(&Item::Relation(partition).id())
            {
                self.take_down(Item::Index(partition, index));
                self.schemas
                    .old
                    .parent_index(partition, index)
                    .into_iter()
                    .for_each(|whole| self.take_down(whole));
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

    /// Gets `dependent` off `cause`: by its own change if that does it, or else by dropping it for now.
    fn clear_away(&mut self, dependent: Item<'a>, cause: Item<'a>) -> Result<(), Diagnostic> {
        let (id, cause_id) = (dependent.id(), cause.id());
        if self.dropped.contains_key(&id) || !self.capabilities.enforces_references(dependent) {
            return Ok(());
        }
        // No change in place moves a foreign key onto another key.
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
        if self.capabilities.table_changes() == TableChanges::AtOnce && is_restated(dependent, cause) {
            return Ok(());
        }
        let is_stranded =
            self.retained.contains_key(&id) && self.prepared.set_aside.contains(&cause_id.top_level());
        if is_stranded || !self.can_take_down(dependent) {
            let message = format!(
                "{} has to be replaced, but {} depends on it and cannot follow",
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
        self.take_down(dependent);
        Ok(())
    }

    /// Whether dropping `item` and creating it again loses nothing.
    pub fn can_take_down(&self, item: Item<'a>) -> bool {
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

    /// Drops an old item with its parts, and creates whatever succeeds them.
    pub fn take_down(&mut self, item: Item<'a>) {
        if self.dropped.contains_key(&item.id()) {
            return;
        }
        let wanted = self.successor(item);
        for (id, part) in by_id(item) {
            if self.retained.contains_key(&id) {
                self.created.insert(id.clone(), part);
            }
            if self.dropped.insert(id, part).is_none() {
                self.unspread.push(part);
            }
        }
        self.created.extend(wanted.into_iter().flat_map(by_id));
    }
}

/// Whether `dependent` is a table or stored column that the statement which drops `cause` defines anew.
fn is_restated(dependent: Item<'_>, cause: Item<'_>) -> bool {
    let holders = Pair::new(dependent, cause).map(|item| item.relation().map(|table| &table.name));
    let holds_data = matches!(dependent, Item::Relation(_))
        || matches!(dependent, Item::Column(_, column) if column.generated.is_none());
    holds_data && holders.old == holders.new
}
