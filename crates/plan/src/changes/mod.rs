//! The differences between two schemas, item by item, with the dependent objects that have to be recreated.

mod compare;
mod extra_objects;
mod propagate;

use ddlplan_model::{
    Diagnostic, Index, Item, Lineage, Locking, ObjectId, Pair, Schema, Side, Step, Target, changed_routines,
};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Capabilities, ExtraObjects, Options, Prepared, StepPhases, refusal};

pub(crate) type ById<T> = IndexMap<ObjectId, T, FxBuildHasher>;

pub(crate) struct Changes<'a, 'e> {
    pub prepared: &'a Prepared,
    pub schemas: Pair<&'a Schema>,
    pub capabilities: &'e dyn Capabilities,
    pub options: Options,
    /// The items of the old schema that are dropped, permanently or to be recreated.
    pub dropped: ById<Item<'a>>,
    pub created: ById<Item<'a>>,
    /// The items that exist on both sides, by their old id. Unchanged objects and columns are omitted. An item that is
    /// also in `dropped` is dropped and recreated.
    pub matched: ById<Pair<Item<'a>>>,
    /// The items that only the old schema has, but that are not dropped.
    pub retained: ById<Item<'a>>,
    /// Pairs of an old item and an in-place change that has to wait until that item is dropped or altered.
    pub blockers: Vec<(ObjectId, ObjectId)>,
    /// The routines whose results may differ afterwards.
    pub changed_routines: Vec<ObjectId>,
    /// The dropped items whose dependents have not been examined yet.
    unpropagated: Vec<Item<'a>>,
    dependents: FxHashMap<ObjectId, FxHashMap<ObjectId, Vec<Item<'a>>>>,
}

impl<'a, 'e> Changes<'a, 'e> {
    pub fn between(
        prepared: &'a Prepared,
        capabilities: &'e dyn Capabilities,
        options: Options,
    ) -> Result<Self, Diagnostic> {
        let mut changes = Self {
            prepared,
            schemas: Pair::new(&prepared.schemas.old, &prepared.schemas.new),
            capabilities,
            options,
            dropped: ById::default(),
            created: ById::default(),
            matched: ById::default(),
            retained: ById::default(),
            blockers: Vec::new(),
            changed_routines: changed_routines(prepared.schemas.as_ref()),
            unpropagated: Vec::new(),
            dependents: FxHashMap::default(),
        };
        changes.compare();
        if options.extra_objects == ExtraObjects::Keep {
            changes.retain_extra_objects();
        }
        changes.choose_strategies()?;
        changes.recreate_indirect_callers();
        changes.propagate()?;
        changes.check_new_partitions()?;
        Ok(changes)
    }

    /// Fails if a new partition lacks an index for one of its parent's. The engine adds those to every new partition.
    fn check_new_partitions(&self) -> Result<(), Diagnostic> {
        for item in self.created.values() {
            let Item::Parents(partition, Lineage::PartitionOf(parent, _)) = *item else { continue };
            let has_attached_index = |parent_index: &&Index| {
                partition
                    .indexes
                    .iter()
                    .any(|index| index.attached && index.definition == parent_index.definition)
            };
            if let Some(parent_index) = self.schemas.new.relation(parent).and_then(|parent| {
                parent.indexes.iter().find(|parent_index| !has_attached_index(parent_index))
            }) {
                let message = format!(
                    "the new partition {} has no index attached to {}, which would leave that index invalid",
                    partition.name, parent_index.name
                );
                return Err(refusal(
                    Side::New,
                    *item,
                    message,
                    "create that index without ONLY, or attach one of the partition's indexes to it",
                ));
            }
        }
        Ok(())
    }

    /// Returns the matched items that are not dropped and recreated.
    pub fn surviving(&self) -> impl Iterator<Item = Pair<Item<'a>>> + use<'a, '_> {
        self.matched.iter().filter(|(id, _)| !self.dropped.contains_key(*id)).map(|(_, pair)| *pair)
    }

    /// Returns the surviving items whose definition changes.
    pub fn altered(&self) -> impl Iterator<Item = Pair<Item<'a>>> + use<'a, '_> {
        self.surviving().filter(|pair| !pair.old.same_definition(pair.new))
    }

    /// Returns the version of an old item that exists after the plan, if there is one.
    pub fn successor(&self, old: Item<'a>) -> Option<Item<'a>> {
        let id = old.id();
        // Only an index or a constraint can have its name taken over by another item.
        let keeps_its_name = id.column_name().is_some();
        let unchanged = || {
            self.schemas
                .new
                .item(&id)
                .filter(|_| keeps_its_name || !self.matched.contains_key(&id.top_level()))
        };
        self.matched
            .get(&id)
            .map(|pair| pair.new)
            .or_else(|| self.retained.get(&id).copied())
            .or_else(unchanged)
    }

    pub fn online_phases(&self, step: &Step<'a>) -> Option<StepPhases<'a>> {
        let table = &step.item()?.relation()?.name;
        let stays = self.schemas.old.relation(table).is_some() && self.schemas.new.relation(table).is_some();
        (stays && self.options.locking != Locking::Plain)
            .then(|| self.capabilities.online_phases(step, self.schemas))?
    }

    pub fn extra_objects(&self) -> Vec<Target> {
        let outermost = |item: &&Item<'a>| {
            item.container().is_none_or(|container| !self.retained.contains_key(&container.id()))
        };
        let mut targets: Vec<_> =
            self.retained.values().filter(outermost).map(|item| item.target()).collect();
        targets.sort_by(|a, b| a.id.cmp(&b.id));
        targets
    }
}
