//! Says which step has to run before which.

mod creates;
mod drops;

use ddlplan_model::{
    Counter, ForeignKey, Item, Kind, ObjectId, Pair, Part, QualifiedName, Reference, Relation, Schema, Side,
    Step,
};
use indexmap::IndexMap;

use super::graph::{Actor, Graph};
use super::milestones::{Milestone, Milestones};
use super::nodes::Nodes;
use super::routines;
use crate::TableChanges;
use crate::changes::Changes;

struct Edges<'a, 'c> {
    changes: &'c Changes<'a, 'c>,
    nodes: &'c Nodes<'a>,
    old: &'a Schema,
    new: &'a Schema,
    graph: &'c mut Graph,
    milestones: Milestones,
}

pub(super) fn add<'a>(changes: &Changes<'a, '_>, nodes: &Nodes<'a>, graph: &mut Graph) {
    let Pair { old, new } = changes.schemas;
    let mut edges = Edges { changes, nodes, old, new, graph, milestones: Milestones::default() };
    // Creations come last, when all that is freed for them is known.
    for (id, item) in &nodes.work.dropped {
        edges.dropped(id, *item);
    }
    for (id, pair) in &nodes.work.altered {
        edges.altered(id, *pair);
    }
    for (position, step) in nodes.steps.iter().enumerate() {
        step.members().iter().for_each(|member| edges.other(&Actor::whole(position), member));
    }
    for (id, item) in &nodes.work.created {
        edges.created(id, *item);
    }
    for (obstacle, change) in &changes.obstacles {
        edges.obstacle(obstacle, change);
    }
    edges.milestones.add_to(graph);
    add_ordering_constraints(changes, &nodes.steps, graph);
    routines::add(changes, nodes, graph);
    for (first, second) in &nodes.cascaded.sequences {
        if let (Some(first), Some(second)) = (nodes.step_of.get(first), nodes.step_of.get(second)) {
            graph.run_before(&Actor::whole(*first), *second);
        }
    }
}

fn add_ordering_constraints(changes: &Changes<'_, '_>, steps: &[Step<'_>], graph: &mut Graph) {
    let mut by_table: IndexMap<_, Vec<_>> = IndexMap::new();
    for (position, step) in steps.iter().enumerate() {
        if let Some(table) = step.item().and_then(Item::container).and_then(Item::relation) {
            by_table.entry(&table.name).or_default().push(position);
        }
    }
    for positions in by_table.values() {
        let own: Vec<_> = positions.iter().map(|position| &steps[*position]).collect();
        for (first, second) in changes.capabilities.ordering_constraints(&own) {
            graph.run_before(&Actor::whole(positions[first]), positions[second]);
        }
    }
}

impl<'a> Edges<'a, '_> {
    fn step(&self, side: Side, id: ObjectId) -> Option<usize> {
        self.nodes.step_of.get(&(side, id)).copied()
    }

    fn is_head(&self, step: usize, id: &ObjectId) -> bool {
        self.nodes.steps[step].bundle().is_none_or(|bundle| bundle.head.id() == *id)
    }

    fn actor(&self, side: Side, id: &ObjectId, item: Item<'a>) -> Actor {
        let key = (side, id.clone());
        let step = self.nodes.step_of[&key];
        let is_separable = if let Step::CombinedAlter(combined_alter) = &self.nodes.steps[step] {
            matches!(item, Item::ForeignKey(..))
                && self.nodes.reshaped.get(&combined_alter.tables.new.name) == Some(&step)
        } else {
            self.can_stand_alone(item)
                && (side == Side::New || self.changes.capabilities.can_drop_separately(item))
                && !self.is_head(step, id)
                && !self.nodes.cascaded.sources.contains_key(&key)
        };
        Actor { step, part: is_separable.then_some(key) }
    }

    fn can_stand_alone(&self, item: Item<'_>) -> bool {
        match self.changes.capabilities.table_changes() {
            TableChanges::OneByOne => can_stand_alone(item),
            TableChanges::AtOnce => matches!(item, Item::ForeignKey(..) | Item::Trigger(..)),
            TableChanges::MostlyRebuilt => matches!(item.kind(), Kind::Index | Kind::Trigger),
        }
    }

    /// The steps that reshape the tables at either end of a foreign key. It may rest on any index of theirs.
    fn combined_alters_around(&self, table: &Relation, key: &ForeignKey) -> Vec<usize> {
        [&table.name, &key.table]
            .into_iter()
            .filter_map(|name| self.nodes.reshaped.get(name).copied())
            .collect()
    }

    /// Has the step wait until `id` exists in its new form.
    fn needs(&mut self, actor: &Actor, id: ObjectId) {
        for provider in [self.nodes.renamed.get(&id).copied(), self.step(Side::New, id)].into_iter().flatten()
        {
            self.graph.run_after(actor, provider);
        }
    }

    /// Has `id` stay until the step has run.
    fn holds(&mut self, actor: &Actor, id: ObjectId) {
        if let Some(dropper) = self.step(Side::Old, id) {
            self.graph.run_before(actor, dropper);
        }
    }

    fn vacates(&mut self, actor: &Actor, item: Item<'a>) {
        for milestone in Milestone::vacated_by(item, self.new.naming()) {
            self.milestones.reach(actor, milestone);
        }
    }

    fn altered(&mut self, id: &ObjectId, pair: Pair<Item<'a>>) {
        let (actor, old) = (&Actor::whole(self.nodes.step_of[&(Side::New, id.clone())]), self.old);
        old.dependencies(pair.old, &mut |needed| self.holds(actor, needed));
        self.needs(actor, id.clone());
        self.takes_effect(actor, pair.new);
        if let Item::Column(table, column) = pair.old
            && column.generated.is_some()
        {
            self.milestones.reach(actor, Milestone::ValueSourceFree(table.name.clone(), column.name.clone()));
        }
        if matches!(pair.old, Item::NotNull(..)) {
            self.vacates(actor, pair.old);
        }
        // Retyping an identity column retypes its sequence, and may move its bounds.
        if let Item::Sequence(sequence) = pair.new
            && let Some(owner) = sequence.owner.as_ref().filter(|_| sequence.is_identity())
        {
            self.needs(actor, ObjectId::column(&owner.table, &owner.column));
        }
    }

    /// What creating an item and changing it have in common.
    fn takes_effect(&mut self, actor: &Actor, item: Item<'a>) {
        let new = self.new;
        if !self.changes.capabilities.enforces_references(item) {
            return new.dependencies(item, &mut |needed| {
                self.graph.prefer(self.nodes.step_of.get(&(Side::New, needed)).copied(), Some(actor.step))
            });
        }
        new.dependencies(item, &mut |needed| self.needs(actor, needed));
        for used in mentioned(new, item) {
            self.graph.prefer(self.step(Side::New, used), Some(actor.step));
        }
        self.combined_alters(actor, item);
        let reads_rows = matches!(item, Item::Relation(_) | Item::ForeignKey(..));
        let is_other = |name: &QualifiedName| item.relation().is_none_or(|own| own.name != *name);
        item.references(&mut |reference| match reference {
            Reference::Routine(name, _) => {
                self.milestones.wait_if_reached(actor, Milestone::OverloadsGone(name.clone()))
            }
            Reference::Relation(name)
                if reads_rows && self.changes.prepared.predecessors.contains_key(name) && is_other(name) =>
            {
                self.milestones.wait(actor, Milestone::Filled(name.clone()));
            }
            Reference::Relation(_)
            | Reference::Column(..)
            | Reference::OwnColumn(_)
            | Reference::PrimaryKey(_)
            | Reference::Type(_)
            | Reference::Label(..) => {}
        });
    }

    /// Children are dropped before their parent changes shape, and are added after.
    fn combined_alters(&mut self, actor: &Actor, item: Item<'a>) {
        let counts = match item {
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Check(..) | Item::Index(..) => {
                true
            }
            // A key that a joining table still had would be taken for its share of its parent's.
            Item::ForeignKey(..) => matches!(self.nodes.steps[actor.step], Step::Drop(_)),
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => false,
            Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {
                false
            }
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => false,
            Item::Identity(..) | Item::IndexAttachment(..) => false,
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => false,
            Item::SequenceOwner(..) | Item::Parents(..) => false,
        };
        let Some(name) = item.relation().filter(|_| counts).map(|table| &table.name) else { return };
        let Some(wanted) = self.new.relation(name) else { return };
        if wanted.lineage().is_some() || self.new.children(name).next().is_some() {
            self.milestones.reach(actor, Milestone::Shaped(name.clone()));
        }
        if self.old.children(name).next().is_some() && !matches!(item, Item::ForeignKey(..)) {
            self.milestones.wait(actor, Milestone::ChildrenGone(name.clone()));
        }
    }

    /// The steps that neither create, alter nor drop.
    fn other(&mut self, actor: &Actor, step: &Step<'a>) {
        match *step {
            Step::Rename(ref rename) => {
                let (Some(old), Some(new)) = (self.old.item(&rename.ids.old), self.new.item(&rename.ids.new))
                else {
                    return;
                };
                self.vacates(actor, old);
                for milestone in Milestone::vacated_by(new, self.new.naming()) {
                    self.milestones.wait(actor, milestone);
                }
                self.combined_alters(actor, old);
            }
            Step::Comment(pair) | Step::Owner(pair) => self.needs(actor, pair.new.id()),
            // Revoking from a table revokes from its columns, whose grants are then given again.
            Step::Grants(pair) => pair.new.walk(&mut |item| {
                if item.meta().is_some_and(|meta| !meta.grants.is_empty()) {
                    self.needs(actor, item.id());
                }
            }),
            Step::SyncSequence(Counter::Sequence(source), sequence) => {
                self.needs(actor, Item::Sequence(sequence).id());
                self.holds(actor, Item::Sequence(source).id());
            }
            Step::SyncSequence(Counter::Column(table, column), sequence) => {
                self.needs(actor, Item::Sequence(sequence).id());
                self.needs(actor, Item::Column(table, column).id());
                self.milestones.wait(actor, Milestone::Filled(table.name.clone()));
            }
            Step::CopyRows(tables) => self.copies(actor, tables),
            Step::Create(_)
            | Step::Drop(_)
            | Step::Alter(_)
            | Step::AddLabels(_)
            | Step::Detach(..)
            | Step::CombinedAlter(_) => {}
        }
    }

    fn copies(&mut self, actor: &Actor, tables: Pair<&'a Relation>) {
        let tree = |schema: &'a Schema, root: &'a Relation| {
            schema.descendants(&root.name).into_iter().chain([root]).map(Item::Relation)
        };
        for item in tree(self.new, tables.new).flat_map(Item::flatten) {
            // An index that the rows break then stops the copy, rather than go missing after it.
            let is_early = matches!(item, Item::Index(..))
                && self.changes.capabilities.table_changes() == TableChanges::MostlyRebuilt;
            if is_early || matches!(item, Item::Relation(_) | Item::Column(..) | Item::Parents(..)) {
                self.needs(actor, item.id());
            }
        }
        for table in tree(self.old, tables.old) {
            self.holds(actor, table.id());
        }
        self.milestones.reach(actor, Milestone::Filled(tables.new.name.clone()));
    }

    /// A change in place waits for what stands in its way, and so does the parent's change that makes it.
    fn obstacle(&mut self, obstacle: &ObjectId, change: &ObjectId) {
        let dropper =
            self.nodes.work.dropped.get(obstacle).map(|item| self.actor(Side::Old, obstacle, *item));
        let Some(clearer) = dropper.or_else(|| self.step(Side::New, obstacle.clone()).map(Actor::whole))
        else {
            return;
        };
        let mut waiting = vec![change.clone()];
        if let ObjectId::Part(table, Part::Column, name) = change
            && let Some(table) = self.old.relation(table)
        {
            waiting.extend(
                self.old.ancestors(table).into_iter().map(|ancestor| ObjectId::column(&ancestor.name, name)),
            );
        }
        for id in waiting {
            if self.nodes.work.altered.contains_key(&id)
                && let Some(waiter) = self.step(Side::New, id)
            {
                self.graph.run_before(&clearer, waiter);
            }
        }
    }
}

/// Whether a part can be created after its container, or dropped before it.
fn can_stand_alone(item: Item<'_>) -> bool {
    match item {
        Item::Column(table, column) => table.table().is_some() && column.generated.is_some(),
        Item::Index(_, index) => !index.attached,
        // One that draws on a sequence may be part of a `serial`.
        Item::Default(_, _, default) => {
            !default.references().any(|used| matches!(used, Reference::Relation(_)))
        }
        Item::Check(..) | Item::ForeignKey(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => true,
        Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => true,
        Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => false,
        Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => false,
        Item::Label(..) | Item::Attribute(..) | Item::NotNull(..) | Item::Identity(..) => false,
        Item::IndexAttachment(..) | Item::SequenceOwner(..) | Item::Parents(..) => false,
    }
}

/// The objects, and their columns, that text which the engine does not track seems to use.
fn mentioned(schema: &Schema, item: Item<'_>) -> Vec<ObjectId> {
    let names = item.mentions();
    let mut ids = Vec::new();
    for name in names {
        schema.objects_named(name, &mut |id| ids.push(id));
        let columns = schema.relation(name).into_iter().flat_map(Relation::column_names);
        let named = columns.filter(|column| names.iter().any(|word| word.name == **column));
        ids.extend(named.map(|column| ObjectId::column(name, column)));
    }
    ids
}
