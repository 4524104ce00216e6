//! Gathers changes into steps. A part is created or dropped in the step of its container.

use ddlplan_model::{
    Bundle, Counter, Item, ObjectId, Pair, QualifiedName, Relation, Rename, RenamePropagation, Schema, Side,
    Step,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ChangeKey;
use super::inheritance::{self, CascadedItems, PendingChanges};
use crate::changes::Changes;
use crate::{Owners, Prepared, TableChanges};

pub(super) struct Nodes<'a> {
    pub steps: Vec<Step<'a>>,
    pub work: PendingChanges<'a>,
    pub cascaded: CascadedItems,
    /// The index of the step that makes each change.
    pub step_of: FxHashMap<ChangeKey, usize>,
    /// The index of the step that renames an item, by the item's new id.
    pub renamed: FxHashMap<ObjectId, usize>,
    /// The index of each table's main combined `ALTER`, which has all its changes except split-out foreign keys.
    pub main_alters: FxHashMap<QualifiedName, usize>,
}

impl<'a> Nodes<'a> {
    pub fn gather(changes: &Changes<'a, '_>, split: &FxHashSet<ChangeKey>) -> Self {
        let altered = changes.altered().map(|pair| (pair.new.id(), pair)).collect();
        let mut work =
            PendingChanges { dropped: changes.dropped.clone(), created: changes.created.clone(), altered };
        let cascaded = inheritance::find(changes, &mut work);
        let mut nodes = Self {
            steps: Vec::new(),
            work,
            cascaded,
            step_of: FxHashMap::default(),
            renamed: FxHashMap::default(),
            main_alters: FxHashMap::default(),
        };
        nodes.add_definitions(changes, split);
        changes.surviving().for_each(|pair| nodes.add_annotations(pair, changes.options.owners));
        nodes.add_transfers(changes);
        if changes.capabilities.table_changes() == TableChanges::AtOnce {
            nodes.merge_by_table(changes, split);
        }
        nodes
    }

    fn add_definitions(&mut self, changes: &Changes<'a, '_>, split: &FxHashSet<ChangeKey>) {
        let sequenced = self.cascaded.ordered_pairs.iter().flat_map(|(first, second)| [first, second]);
        let in_child = |(_, id): &&ChangeKey| {
            id.qualified_name()
                .and_then(|name| changes.schemas.new.relation(name))
                .is_some_and(|table| table.lineage().is_some())
        };
        let separate: FxHashSet<_> = sequenced.filter(in_child).chain(split).cloned().collect();
        let keys =
            |side, ids: Vec<&ObjectId>| ids.into_iter().map(|id| (side, id.clone())).collect::<Vec<_>>();
        let mut all = keys(Side::Old, self.work.dropped.keys().collect());
        all.extend(keys(Side::New, self.work.created.keys().chain(self.work.altered.keys()).collect()));

        let mut bundled = Vec::new();
        for key in all {
            let Some(item) = self.work.item(&key) else { continue };
            let bundle_parents =
                std::iter::successors(self.bundle_parent(changes, &key, &separate), |bundle_parent| {
                    self.bundle_parent(changes, bundle_parent, &separate)
                });
            if let Some(outermost) = bundle_parents.last() {
                bundled.push((key, item, outermost));
                continue;
            }
            self.steps.push(match (key.0, self.work.altered.get(&key.1)) {
                (Side::Old, _) => {
                    Step::Drop(Bundle { counterpart: changes.successor(item), ..Bundle::of(item) })
                }
                (Side::New, Some(pair)) => Step::Alter(*pair),
                (Side::New, None) => {
                    let counterpart =
                        changes.dropped.get(&key.1).copied().filter(|old| changes.successor(*old).is_some());
                    Step::Create(Bundle { counterpart, ..Bundle::of(item) })
                }
            });
            self.step_of.insert(key, self.steps.len() - 1);
        }
        for (key, item, bundle_parent) in bundled {
            let node = self.step_of[&bundle_parent];
            if let Step::Create(bundle) | Step::Drop(bundle) = &mut self.steps[node] {
                if self.cascaded.sources.contains_key(&key) {
                    &mut bundle.cascaded
                } else {
                    &mut bundle.parts
                }
                .push(item);
            }
            self.step_of.insert(key, node);
        }
        for step in &mut self.steps {
            if let Step::Create(bundle) | Step::Drop(bundle) = step {
                put_in_declared_order(bundle);
            }
        }
    }

    /// Returns the change whose step also makes this change.
    fn bundle_parent(
        &self,
        changes: &Changes<'a, '_>,
        key: &ChangeKey,
        separate: &FxHashSet<ChangeKey>,
    ) -> Option<ChangeKey> {
        if let Some(source) = self.cascaded.sources.get(key) {
            return Some(source.clone());
        }
        let (items, schema) = match key.0 {
            Side::Old => (&self.work.dropped, changes.schemas.old),
            Side::New => (&self.work.created, changes.schemas.new),
        };
        let item = *items.get(&key.1).filter(|_| !separate.contains(key))?;
        let bundle_parent = match item {
            Item::Sequence(_) | Item::SequenceOwner(..) => sequence_container(changes, schema, item)
                .filter(|_| items.contains_key(&key.1.top_level()))?,
            // No trigger or rule may fire while rows are being copied, in the plan or in its undo.
            Item::Trigger(table, _) | Item::Rule(table, _) if is_rebuilt(changes, table) => return None,
            Item::Trigger(..) if key.0 == Side::Old && has_unpropagated_rename(changes) => return None,
            // The index's name may be needed again before the rows have been copied.
            Item::Index(table, index)
                if key.0 == Side::Old
                    && !index.definition.kind.is_constraint()
                    && has_unpropagated_rename(changes)
                    && is_rebuilt(changes, table) =>
            {
                return None;
            }
            Item::Namespace(_)
            | Item::Extension(_)
            | Item::DefaultGrants(_)
            | Item::Verbatim(_)
            | Item::Relation(_)
            | Item::Type(_)
            | Item::Routine(_)
            | Item::Event(_)
            | Item::Label(..)
            | Item::Attribute(..)
            | Item::DomainDefault(..)
            | Item::DomainCheck(..)
            | Item::Column(..)
            | Item::NotNull(..)
            | Item::Default(..)
            | Item::Identity(..)
            | Item::Check(..)
            | Item::Index(..)
            | Item::IndexAttachment(..)
            | Item::ForeignKey(..)
            | Item::Trigger(..)
            | Item::Rule(..)
            | Item::Policy(..)
            | Item::Parents(..) => changes
                .capabilities
                .declared_with(item)
                .filter(|column| {
                    key.0 == Side::New
                        && items.contains_key(&column.id())
                        && !items.contains_key(&key.1.top_level())
                })
                .or(item.container())?,
        };
        let bundle_parent = (key.0, bundle_parent.id());
        (items.contains_key(&bundle_parent.1) && !self.cascaded.sources.contains_key(&bundle_parent))
            .then_some(bundle_parent)
    }

    fn add_annotations(&mut self, pair: Pair<Item<'a>>, owners: Owners) {
        if pair.differs(Item::part_name) {
            self.renamed.insert(pair.new.id(), self.steps.len());
            self.steps.push(Step::Rename(Rename {
                kind: pair.new.kind(),
                ids: pair.map(Item::id),
                propagation: RenamePropagation::Everywhere,
            }));
        }
        let (Some(old), Some(new)) = (pair.old.meta(), pair.new.meta()) else { return };
        self.steps.extend((!pair.old.same_comment(pair.new)).then_some(Step::Comment(pair)));
        self.steps.extend((old.grants != new.grants).then_some(Step::Grants(pair)));
        let changes_owner = owners == Owners::Manage && new.owner.is_some() && old.owner != new.owner;
        // A column's sequence changes owner together with its table.
        let follows_table = matches!(pair.new, Item::Sequence(sequence) if sequence.owner.is_some());
        self.steps.extend((changes_owner && !follows_table).then_some(Step::Owner(pair)));
    }

    /// Adds the steps that move rows and sequence values from dropped objects to their replacements.
    fn add_transfers(&mut self, changes: &Changes<'a, '_>) {
        let Pair { old, new } = changes.schemas;
        let predecessors = &changes.prepared.predecessors;
        let copies = predecessors
            .iter()
            .filter_map(|(table, temporary)| Some(Pair::new(old.relation(temporary)?, new.relation(table)?)));
        self.steps.extend(copies.map(Step::CopyRows));

        let mut carried = FxHashSet::default();
        for item in self.work.created.values().chain(self.work.altered.values().map(|pair| &pair.new)) {
            let (Item::Default(table, column, _) | Item::Identity(table, column, _)) = *item else {
                continue;
            };
            let before = old
                .relation(predecessors.get(&table.name).unwrap_or(&table.name))
                .and_then(|table| table.column(&column.name));
            let (Some(before), Some(sequence)) = (before, new.sequence_of(column)) else { continue };
            let counts_rows = sequence.owner.is_some() && column.data_type == sequence.definition.data_type;
            let source = old
                .sequence_of(before)
                .map(Counter::Sequence)
                .or(counts_rows.then_some(Counter::Column(table, column)));
            if old.sequence(&sequence.name).is_none() && carried.insert(&sequence.name) {
                self.steps.extend(source.map(|source| Step::SyncSequence(source, sequence)));
            }
        }
    }
}

/// Returns whether rows are copied into or out of `table`, or a table that it is a partition of.
fn is_rebuilt(changes: &Changes<'_, '_>, table: &Relation) -> bool {
    let Prepared { predecessors, temporary_ids, .. } = changes.prepared;
    let mut lineage = changes.schemas.new.ancestors(table).into_iter().chain([table]);
    temporary_ids.contains(&Item::Relation(table).id())
        || lineage.any(|table| predecessors.contains_key(&table.name))
}

/// Returns whether the plan renames a table to a temporary name without updating the references to it.
fn has_unpropagated_rename(changes: &Changes<'_, '_>) -> bool {
    changes.capabilities.table_changes() == TableChanges::MostlyRebuilt
        && !changes.prepared.predecessors.is_empty()
}

/// Returns the identity or the serial column that a sequence is created and dropped with.
fn sequence_container<'a>(changes: &Changes<'a, '_>, schema: &'a Schema, item: Item<'a>) -> Option<Item<'a>> {
    let (Item::Sequence(sequence) | Item::SequenceOwner(sequence, _)) = item else { return None };
    let owner = sequence.owner.as_ref()?;
    let table = schema.relation(&owner.table)?;
    let column = table.column(&owner.column)?;
    match &column.identity {
        Some(identity) if sequence.is_identity() => Some(Item::Identity(table, column, identity)),
        _ => changes
            .capabilities
            .implies_sequence(table, column, sequence)
            .then_some(Item::Column(table, column)),
    }
}

/// Sorts the parts into the author's order. They were collected in the order in which changes propagated.
fn put_in_declared_order(bundle: &mut Bundle<'_>) {
    if bundle.parts.len() > 1 {
        let positions: FxHashMap<_, _> = bundle.head.flatten().into_iter().map(Item::id).zip(0..).collect();
        bundle.parts.sort_by_cached_key(|part| positions.get(&part.id()).copied().unwrap_or(usize::MAX));
    }
}
