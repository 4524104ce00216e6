//! A statement on a parent table also reaches its children. This tells which of the children's
//! changes are such echoes, and which need a statement of their own after the parent's.

use ddlplan_model::{Item, Name, ObjectId, Pair, Part, QualifiedName, Relation, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Key;
use crate::changes::{ById, Changes};

#[derive(Default)]
pub(super) struct CascadedItems {
    /// Each change that needs no statement, and the change that brings it about.
    pub sources: FxHashMap<Key, Key>,
    /// Pairs of changes that need their own steps, in this order.
    pub sequences: Vec<(Key, Key)>,
}

/// The changes to plan: those found, and those that put a child right after its parent's statement.
pub(super) struct Work<'a> {
    pub dropped: ById<Item<'a>>,
    pub created: ById<Item<'a>>,
    /// By their new identity.
    pub altered: ById<Pair<Item<'a>>>,
}

impl<'a> Work<'a> {
    pub fn item(&self, (side, id): &Key) -> Option<Item<'a>> {
        match side {
            Side::Old => self.dropped.get(id).copied(),
            Side::New => self.created.get(id).copied().or_else(|| self.altered.get(id).map(|pair| pair.new)),
        }
    }

    fn has(&self, side: Side, id: &ObjectId) -> bool {
        self.item(&(side, id.clone())).is_some()
    }
}

pub(super) fn find<'a>(changes: &Changes<'a, '_>, work: &mut Work<'a>) -> CascadedItems {
    let mut finder = Finder { changes, work, cascaded: CascadedItems::default() };
    finder.columns();
    finder.indexes();
    finder.cascaded
}

struct Finder<'a, 'c> {
    changes: &'c Changes<'a, 'c>,
    work: &'c mut Work<'a>,
    cascaded: CascadedItems,
}

impl<'a> Finder<'a, '_> {
    /// Both versions of each table that is a child of `parent` throughout the plan.
    fn lasting_children(&self, parent: &QualifiedName) -> Vec<Pair<&'a Relation>> {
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
            let children = self.lasting_children(table);
            if seen.insert(change.clone()) {
                for child in &children {
                    let ids = Pair::new(table, &child.new.name)
                        .map(|container| ObjectId::part(container, *part, name));
                    let (parent, own) = (ids.old, ids.new);
                    if *part == Part::Column {
                        self.column(parent, own, *child, &children, name);
                    } else if self.attribute(parent, own, child.new) {
                        pending.push((child.new.name.clone(), *part, name.clone()));
                    }
                }
            }
        }
    }

    fn column(
        &mut self,
        parent: ObjectId,
        own: ObjectId,
        child: Pair<&Relation>,
        siblings: &[Pair<&Relation>],
        name: &Name,
    ) {
        let is_local = |table: &Relation| table.column(name).is_some_and(|column| *column.local);
        let keys = |side| ((side, parent.clone()), (side, own.clone()));
        if self.work.dropped.contains_key(&parent) && self.work.dropped.contains_key(&own) {
            // If any child keeps the column, the parent's statement must reach none of them.
            let all_drop = siblings.iter().all(|table| {
                is_local(table.old) || self.work.has(Side::Old, &ObjectId::column(&table.old.name, name))
            });
            self.record(keys(Side::Old), all_drop && !is_local(child.old));
        }
        if self.work.created.contains_key(&parent)
            && self.work.created.contains_key(&own)
            && is_local(child.new)
        {
            // Declared first, it stays the child's own when the parent's merges with it.
            let (parent, own) = keys(Side::New);
            self.cascaded.sequences.push((own, parent));
        } else if self.work.has(Side::New, &parent) && self.work.has(Side::New, &own) {
            self.record(
                keys(Side::New),
                self.work.created.contains_key(&parent) && self.work.created.contains_key(&own),
            );
        }
    }

    /// Handles a default or `NOT NULL`, and tells whether the child now has a change to pass on.
    fn attribute(&mut self, parent: ObjectId, own: ObjectId, child: &'a Relation) -> bool {
        let new = self.changes.schemas.new;
        let (passed_down, wanted) = (new.item(&parent), new.item(&own));
        let agrees = match (passed_down, wanted) {
            (Some(a), Some(b)) => a.same_definition(b),
            (a, b) => a.is_none() && b.is_none(),
        };
        let last = (if self.work.has(Side::New, &parent) { Side::New } else { Side::Old }, parent.clone());
        match (wanted, passed_down) {
            _ if agrees => {
                for side in [Side::Old, Side::New] {
                    if self.work.has(side, &own) && self.work.has(side, &parent) {
                        self.record(((side, parent.clone()), (side, own.clone())), true);
                    }
                }
                return self.work.has(Side::New, &own) || self.work.has(Side::Old, &own);
            }
            (Some(wanted), _) => {
                if !self.work.has(Side::New, &own) {
                    self.work.created.insert(own.clone(), wanted);
                }
                self.record((last, (Side::New, own)), false);
            }
            (None, Some(Item::Default(_, column, value))) => {
                self.work.dropped.entry(own.clone()).or_insert(Item::Default(child, column, value));
                self.record((last, (Side::Old, own)), false);
            }
            (None, _) => return false,
        }
        true
    }

    fn record(&mut self, (parent, own): (Key, Key), is_cascaded: bool) {
        if is_cascaded {
            self.cascaded.sources.insert(own, parent);
        } else {
            self.cascaded.sequences.push((parent, own));
        }
    }

    /// A partition's share of an index comes and goes with the whole, or else with the
    /// partition's tie to its parent.
    fn indexes(&mut self) {
        let Pair { old, new } = self.changes.schemas;
        for (side, schema, items) in
            [(Side::Old, old, &self.work.dropped), (Side::New, new, &self.work.created)]
        {
            for (id, item) in items {
                let Item::IndexAttachment(partition, index) = *item else { continue };
                let tie = ObjectId::part(&partition.name, Part::Parents, &Name::default());
                let whole = schema
                    .parent_index(partition, index)
                    .map(Item::id)
                    .filter(|whole| items.contains_key(whole));
                let share = Item::Index(partition, index).id();
                if items.contains_key(&tie) {
                    self.cascaded.sources.insert((side, id.clone()), (side, tie));
                } else if let Some(whole) = whole {
                    let cascaded = [id.clone(), share].into_iter().filter(|id| items.contains_key(id));
                    self.cascaded.sources.extend(cascaded.map(|id| ((side, id), (side, whole.clone()))));
                }
            }
        }
    }
}
