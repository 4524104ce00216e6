//! A statement on a parent table also affects its children. This module decides which of the children's changes cascade
//! from the parent's, and which need their own statement.

use ddlplan_model::{Item, Name, ObjectId, Pair, Part, QualifiedName, Relation, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ChangeKey;
use crate::changes::{ById, Changes};

#[derive(Default)]
pub(super) struct CascadedItems {
    /// Maps each change that needs no statement to the change that it cascades from.
    pub sources: FxHashMap<ChangeKey, ChangeKey>,
    /// Pairs of changes that need their own steps, and must run in this order.
    pub ordered_pairs: Vec<(ChangeKey, ChangeKey)>,
}

/// The changes to plan: those from the comparison, plus those that correct a child after its parent's statement.
pub(super) struct PendingChanges<'a> {
    pub dropped: ById<Item<'a>>,
    pub created: ById<Item<'a>>,
    /// The items that change in place, by their new id.
    pub altered: ById<Pair<Item<'a>>>,
}

impl<'a> PendingChanges<'a> {
    pub fn item(&self, (side, id): &ChangeKey) -> Option<Item<'a>> {
        match side {
            Side::Old => self.dropped.get(id).copied(),
            Side::New => self.created.get(id).copied().or_else(|| self.altered.get(id).map(|pair| pair.new)),
        }
    }

    fn has(&self, side: Side, id: &ObjectId) -> bool {
        self.item(&(side, id.clone())).is_some()
    }
}

pub(super) fn find<'a>(changes: &Changes<'a, '_>, work: &mut PendingChanges<'a>) -> CascadedItems {
    let mut finder = Finder { changes, work, cascaded: CascadedItems::default() };
    finder.columns();
    finder.indexes();
    finder.cascaded
}

struct Finder<'a, 'c> {
    changes: &'c Changes<'a, 'c>,
    work: &'c mut PendingChanges<'a>,
    cascaded: CascadedItems,
}

impl<'a> Finder<'a, '_> {
    /// Returns both versions of each table that is a child of `parent` throughout the plan.
    fn surviving_children(&self, parent: &QualifiedName) -> Vec<Pair<&'a Relation>> {
        let Pair { old, new } = self.changes.schemas;
        old.children(parent).filter_map(|child| Some(Pair::new(child, new.relation(&child.name)?))).collect()
    }

    fn columns(&mut self) {
        let ids = self.work.dropped.keys().chain(self.work.created.keys()).chain(self.work.altered.keys());
        let mut pending: Vec<_> = ids
            .filter_map(|id| {
                let ObjectId::Part(table, part @ (Part::Column | Part::NotNull | Part::Default), name) = id
                else {
                    return None;
                };
                self.changes.schemas.old.children(table).next().map(|_| (table.clone(), *part, name.clone()))
            })
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(change) = pending.pop() {
            let (table, part, name) = &change;
            let children = self.surviving_children(table);
            if seen.insert(change.clone()) {
                for child in &children {
                    let ids = Pair::new(table, &child.new.name)
                        .map(|container| ObjectId::part(container, *part, name));
                    let (parent, child_change) = (ids.old, ids.new);
                    if *part == Part::Column {
                        self.column(parent, child_change, *child, &children, name);
                    } else if self.attribute(parent, child_change, child.new) {
                        pending.push((child.new.name.clone(), *part, name.clone()));
                    }
                }
            }
        }
    }

    fn column(
        &mut self,
        parent: ObjectId,
        child_change: ObjectId,
        child: Pair<&Relation>,
        siblings: &[Pair<&Relation>],
        name: &Name,
    ) {
        let is_local = |table: &Relation| table.column(name).is_some_and(|column| *column.local);
        let keys = |side| ((side, parent.clone()), (side, child_change.clone()));
        if self.work.dropped.contains_key(&parent) && self.work.dropped.contains_key(&child_change) {
            // If any child keeps the column, the parent's statement must not cascade to any child.
            let all_drop = siblings.iter().all(|table| {
                is_local(table.old) || self.work.has(Side::Old, &ObjectId::column(&table.old.name, name))
            });
            self.record(keys(Side::Old), all_drop && !is_local(child.old));
        }
        if self.work.created.contains_key(&parent)
            && self.work.created.contains_key(&child_change)
            && is_local(child.new)
        {
            // The child's column is added first, so that it stays local when the parent's is merged with it.
            let (parent, child_change) = keys(Side::New);
            self.cascaded.ordered_pairs.push((child_change, parent));
        } else if self.work.has(Side::New, &parent) && self.work.has(Side::New, &child_change) {
            self.record(
                keys(Side::New),
                self.work.created.contains_key(&parent) && self.work.created.contains_key(&child_change),
            );
        }
    }

    /// Handles a default or `NOT NULL`. Returns whether the child now has a change to pass on to its own children.
    fn attribute(&mut self, parent: ObjectId, child_change: ObjectId, child: &'a Relation) -> bool {
        let new = self.changes.schemas.new;
        let (passed_down, wanted) = (new.item(&parent), new.item(&child_change));
        let agrees = match (passed_down, wanted) {
            (Some(a), Some(b)) => a.same_definition(b),
            (a, b) => a.is_none() && b.is_none(),
        };
        let last = (if self.work.has(Side::New, &parent) { Side::New } else { Side::Old }, parent.clone());
        match (wanted, passed_down) {
            _ if agrees => {
                for side in [Side::Old, Side::New] {
                    if self.work.has(side, &child_change) && self.work.has(side, &parent) {
                        self.record(((side, parent.clone()), (side, child_change.clone())), true);
                    }
                }
                return self.work.has(Side::New, &child_change) || self.work.has(Side::Old, &child_change);
            }
            (Some(wanted), _) => {
                if !self.work.has(Side::New, &child_change) {
                    self.work.created.insert(child_change.clone(), wanted);
                }
                self.record((last, (Side::New, child_change)), false);
            }
            (None, Some(Item::Default(_, column, value))) => {
                self.work.dropped.entry(child_change.clone()).or_insert(Item::Default(child, column, value));
                self.record((last, (Side::Old, child_change)), false);
            }
            (None, _) => return false,
        }
        true
    }

    fn record(&mut self, (parent, child_change): (ChangeKey, ChangeKey), is_cascaded: bool) {
        if is_cascaded {
            self.cascaded.sources.insert(child_change, parent);
        } else {
            self.cascaded.ordered_pairs.push((parent, child_change));
        }
    }

    /// Marks a partition's index attachment as cascading from the attachment or detachment of the partition, or
    /// otherwise from the parent's index.
    fn indexes(&mut self) {
        let Pair { old, new } = self.changes.schemas;
        for (side, schema, items) in
            [(Side::Old, old, &self.work.dropped), (Side::New, new, &self.work.created)]
        {
            for (id, item) in items {
                let Item::IndexAttachment(partition, index) = *item else { continue };
                let parent_link = ObjectId::part(&partition.name, Part::Parents, &Name::default());
                let parent_index = schema
                    .parent_index(partition, index)
                    .map(Item::id)
                    .filter(|parent_index| items.contains_key(parent_index));
                let partition_index = Item::Index(partition, index).id();
                if items.contains_key(&parent_link) {
                    self.cascaded.sources.insert((side, id.clone()), (side, parent_link));
                } else if let Some(parent_index) = parent_index {
                    let cascaded =
                        [id.clone(), partition_index].into_iter().filter(|id| items.contains_key(id));
                    self.cascaded
                        .sources
                        .extend(cascaded.map(|id| ((side, id), (side, parent_index.clone()))));
                }
            }
        }
    }
}
