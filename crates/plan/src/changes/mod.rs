//! What differs between two schemas, item by item, with everything that has to be redone because of it.

mod compare;
mod extra_objects;
mod spread;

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
    /// Items of the old schema that go, for good or to come back.
    pub dropped: ById<Item<'a>>,
    pub created: ById<Item<'a>>,
    /// By their old identity: the items on both sides, within the objects and columns that differ at all.
    /// Those that are also `dropped` are taken down and put up again.
    pub matched: ById<Pair<Item<'a>>>,
    /// The items that only the old schema has and that stay all the same.
    pub retained: ById<Item<'a>>,
    /// An old item, and a change in place that has to wait until that item is out of the way.
    pub obstacles: Vec<(ObjectId, ObjectId)>,
    /// The routines whose results may differ afterwards.
    pub changed_routines: Vec<ObjectId>,
    /// Dropped items whose dependents have not been looked at yet.
    unspread: Vec<Item<'a>>,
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
            obstacles: Vec::new(),
            changed_routines: changed_routines(prepared.schemas.as_ref()),
            unspread: Vec::new(),
            dependents: FxHashMap::default(),
        };
        changes.compare();
        if options.extra_objects == ExtraObjects::Keep {
            changes.retain_extra_objects();
        }
        changes.choose_approaches()?;
        changes.take_down_stale();
        changes.spread()?;
        changes.check_new_partitions()?;
        Ok(changes)
    }

    /// A table gets a share of every index on its parent as it joins, wanted or not.
    fn check_new_partitions(&self) -> Result<(), Diagnostic> {
        for item in self.created.values() {
            let Item::Parents(partition, Lineage::PartitionOf(parent, _)) = *item else { continue };
            let has_phase = |whole: &&Index| {
                partition.indexes.iter().any(|own| own.attached && own.definition == whole.definition)
            };
            if let Some(whole) = self
                .schemas
                .new
                .relation(parent)
                .and_then(|parent| parent.indexes.iter().find(|whole| !has_phase(whole)))
            {
                let message = format!(
                    "the new partition {} has no index attached to {}, which would leave that invalid",
                    partition.name, whole.name
                );
                return Err(refusal(
                    Side::New,
                    *item,
                    message,
                    "create that index without ONLY, or attach one of the partition's to it",
                ));
            }
        }
        Ok(())
    }

    /// The pairs that are the same item before and after, without having been dropped in between.
    pub fn surviving(&self) -> impl Iterator<Item = Pair<Item<'a>>> + use<'a, '_> {
        self.matched.iter().filter(|(id, _)| !self.dropped.contains_key(*id)).map(|(_, pair)| *pair)
    }

    /// The surviving items whose definition changes.
    pub fn altered(&self) -> impl Iterator<Item = Pair<Item<'a>>> + use<'a, '_> {
        self.surviving().filter(|pair| !pair.old.same_definition(pair.new))
    }

    /// What an old item becomes, if anything.
    pub fn successor(&self, old: Item<'a>) -> Option<Item<'a>> {
        let id = old.id();
        // Only an index or a constraint can lose its name to another.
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
