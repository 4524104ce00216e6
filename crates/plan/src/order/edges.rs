//! Says which step has to run before which.

use ddlplan_model::{
    Column, Counter, ForeignKey, Item, Kind, Named, ObjectId, Pair, Part, QualifiedName, Reference, Relation,
    Schema, Side, Step, Trigger,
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
    add_precedences(changes, &nodes.steps, graph);
    routines::add(changes, nodes, graph);
    for (first, second) in &nodes.echoes.sequences {
        if let (Some(first), Some(second)) = (nodes.step_of.get(first), nodes.step_of.get(second)) {
            graph.run_before(&Actor::whole(*first), *second);
        }
    }
}

fn add_precedences(changes: &Changes<'_, '_>, steps: &[Step<'_>], graph: &mut Graph) {
    let mut by_table: IndexMap<_, Vec<_>> = IndexMap::new();
    for (position, step) in steps.iter().enumerate() {
        if let Some(table) = step.item().and_then(Item::container).and_then(Item::relation) {
            by_table.entry(&table.name).or_default().push(position);
        }
    }
    for positions in by_table.values() {
        let own: Vec<_> = positions.iter().map(|position| &steps[*position]).collect();
        for (first, second) in changes.abilities.precedences(&own) {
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
        let is_separable = match &self.nodes.steps[step] {
            Step::Reshape(reshape) => {
                matches!(item, Item::ForeignKey(..))
                    && self.nodes.reshaped.get(&reshape.tables.new.name) == Some(&step)
            }
            _ => {
                self.can_stand_alone(item)
                    && (side == Side::New || self.changes.abilities.drops_alone(item))
                    && !self.is_head(step, id)
                    && !self.nodes.echoes.sources.contains_key(&key)
            }
        };
        Actor { step, part: is_separable.then_some(key) }
    }

    fn can_stand_alone(&self, item: Item<'_>) -> bool {
        match self.changes.abilities.table_changes() {
            TableChanges::OneByOne => can_stand_alone(item),
            TableChanges::AtOnce => matches!(item, Item::ForeignKey(..) | Item::Trigger(..)),
            TableChanges::MostlyRebuilt => matches!(item.kind(), Kind::Index | Kind::Trigger),
        }
    }

    /// The steps that reshape the tables at either end of a foreign key. It may rest on any index of theirs.
    fn reshapes_around(&self, table: &Relation, key: &ForeignKey) -> Vec<usize> {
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

    fn dropped(&mut self, id: &ObjectId, item: Item<'a>) {
        let (actor, old) = (&self.actor(Side::Old, id, item), self.old);
        if self.changes.abilities.enforces_references(item) {
            old.dependencies(item, &mut |needed| self.holds(actor, needed));
        }
        for used in mentioned(old, item) {
            self.graph.prefer(Some(actor.step), self.step(Side::Old, used));
        }
        if let Some(successor) = self.step(Side::New, id.clone()) {
            let is_merged = matches!(self.nodes.steps[actor.step], Step::Reshape(_));
            self.graph
                .run_before(&if is_merged { actor.clone() } else { Actor::whole(actor.step) }, successor);
        }
        self.vacates(actor, item);
        self.reshapes(actor, item);
        match item {
            Item::ForeignKey(table, key) if self.changes.abilities.enforces_references(item) => {
                self.unreferences(actor, &key.definition);
                for reshape in self.reshapes_around(table, &key.definition) {
                    self.graph.run_before(actor, reshape);
                }
            }
            Item::Column(table, _)
                if self.changes.abilities.views_hold_tables() && self.is_head(actor.step, id) =>
            {
                self.milestones.reach(actor, Milestone::ColumnsGone(table.name.clone()))
            }
            Item::Routine(routine) => {
                self.milestones.reach(actor, Milestone::OverloadsGone(routine.name.clone()))
            }
            Item::Index(table, index) if index.definition.kind.is_unique() => {
                self.milestones.reach(actor, Milestone::KeysGone(table.name.clone()));
            }
            Item::Relation(table) => {
                for ancestor in old.ancestors(table) {
                    self.milestones.reach(actor, Milestone::ChildrenGone(ancestor.name.clone()));
                }
            }
            _ => {}
        }
    }

    /// A foreign key goes before any partition that it reaches. It also goes before a new key that
    /// it could rest on, so that its undo finds only the old one.
    fn unreferences(&mut self, actor: &Actor, key: &ForeignKey) {
        for partition in self.old.descendants(&key.table).into_iter().filter(|table| table.is_partition()) {
            self.holds(actor, Item::Relation(partition).id());
        }
        let Some(table) = self.new.relation(&key.table) else { return };
        for index in table.indexes.iter().filter(|index| index.definition.is_key_for(&key.referenced)) {
            if let Some(creator) = self.step(Side::New, Item::Index(table, index).id()) {
                self.graph.run_before(actor, creator);
            }
        }
    }

    fn vacates(&mut self, actor: &Actor, item: Item<'a>) {
        for milestone in Milestone::vacated_by(item, self.new.naming()) {
            self.milestones.reach(actor, milestone);
        }
    }

    fn created(&mut self, id: &ObjectId, item: Item<'a>) {
        let (actor, old, new) = (&self.actor(Side::New, id, item), self.old, self.new);
        self.takes_effect(actor, item);
        if self.changes.retained.contains_key(id) {
            old.dependencies(item, &mut |needed| self.needs(actor, needed));
        }
        for milestone in Milestone::vacated_by(item, self.new.naming()) {
            self.milestones.wait_if_reached(actor, milestone);
        }
        match item {
            Item::Parents(table, _) => {
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait(actor, Milestone::Shaped(member.name.clone()));
                    self.milestones.wait_if_reached(actor, Milestone::ChildrenGone(member.name.clone()));
                }
            }
            Item::ForeignKey(table, key) if self.changes.abilities.enforces_references(item) => {
                self.milestones.wait_if_reached(actor, Milestone::KeysGone(key.definition.table.clone()));
                for reshape in self.reshapes_around(table, &key.definition) {
                    self.graph.run_after(actor, reshape);
                }
            }
            Item::Relation(_) => item.references(&mut |used| {
                if let Reference::Relation(table) = used {
                    self.milestones.wait_if_reached(actor, Milestone::ColumnsGone(table.clone()));
                }
            }),
            Item::Trigger(table, _) | Item::Rule(table, _) => {
                if let Item::Trigger(_, trigger) = item
                    && trigger.definition.body().is_some()
                {
                    self.follows_earlier_trigger(actor, table, trigger);
                }
                for member in new.ancestors(table).into_iter().chain([table]) {
                    self.milestones.wait_if_reached(actor, Milestone::Filled(member.name.clone()));
                }
            }
            Item::Column(table, column) if self.is_head(actor.step, id) => {
                self.follows_earlier(actor, &table.columns, column, |earlier| Item::Column(table, earlier));
            }
            Item::Attribute(holder, attribute) if self.is_head(actor.step, id) => {
                let attributes = holder.attributes().unwrap_or_default();
                self.follows_earlier(actor, attributes, attribute, |earlier| {
                    Item::Attribute(holder, earlier)
                });
            }
            _ => {}
        }
    }

    /// Triggers with a body fire in an order that follows from the order of their creation.
    fn follows_earlier_trigger(&mut self, actor: &Actor, table: &'a Relation, trigger: &Named<Trigger>) {
        let mut earlier = table.triggers[..table.triggers.element_offset(trigger).unwrap_or(0)].iter();
        if let Some(previous) = earlier.rfind(|earlier| earlier.definition.fires_with(&trigger.definition)) {
            self.needs(actor, Item::Trigger(table, previous).id());
        }
    }

    /// New columns are added in the order declared.
    fn follows_earlier(
        &mut self,
        actor: &Actor,
        columns: &'a [Column],
        column: &Column,
        item: impl Fn(&'a Column) -> Item<'a>,
    ) {
        let earlier = columns[..columns.element_offset(column).unwrap_or(0)].iter().rev();
        let previous =
            earlier.map(|earlier| item(earlier).id()).find(|id| self.nodes.work.created.contains_key(id));
        self.graph.prefer(previous.and_then(|id| self.step(Side::New, id)), Some(actor.step));
    }

    fn altered(&mut self, id: &ObjectId, pair: Pair<Item<'a>>) {
        let (actor, old) = (&Actor::whole(self.nodes.step_of[&(Side::New, id.clone())]), self.old);
        old.dependencies(pair.old, &mut |needed| self.holds(actor, needed));
        self.needs(actor, id.clone());
        self.takes_effect(actor, pair.new);
        match (pair.old, pair.new) {
            (Item::Column(table, column), _) if column.generated.is_some() => {
                self.milestones
                    .reach(actor, Milestone::ValueSourceFree(table.name.clone(), column.name.clone()));
            }
            (Item::NotNull(..), _) => self.vacates(actor, pair.old),
            // Retyping an identity column retypes its sequence, and may move its bounds.
            (_, Item::Sequence(sequence))
                if let Some(owner) = sequence.owner.as_ref().filter(|_| sequence.is_identity()) =>
            {
                self.needs(actor, ObjectId::column(&owner.table, &owner.column));
            }
            _ => {}
        }
    }

    /// What creating an item and changing it have in common.
    fn takes_effect(&mut self, actor: &Actor, item: Item<'a>) {
        let new = self.new;
        if !self.changes.abilities.enforces_references(item) {
            return new.dependencies(item, &mut |needed| {
                self.graph.prefer(self.nodes.step_of.get(&(Side::New, needed)).copied(), Some(actor.step))
            });
        }
        new.dependencies(item, &mut |needed| self.needs(actor, needed));
        for used in mentioned(new, item) {
            self.graph.prefer(self.step(Side::New, used), Some(actor.step));
        }
        self.reshapes(actor, item);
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
            _ => {}
        });
    }

    /// Children are dropped before their parent changes shape, and are added after.
    fn reshapes(&mut self, actor: &Actor, item: Item<'a>) {
        let counts = match item {
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Check(..) | Item::Index(..) => {
                true
            }
            // A key that a joining table still had would be taken for its share of its parent's.
            Item::ForeignKey(..) => matches!(self.nodes.steps[actor.step], Step::Drop(_)),
            _ => false,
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
                self.reshapes(actor, old);
            }
            Step::Comment(pair) | Step::Owner(pair) => self.needs(actor, pair.new.id()),
            // Revoking from a table revokes from its columns, whose grants are then given again.
            Step::Grants(pair) => pair.new.walk(&mut |item| {
                if item.meta().is_some_and(|meta| !meta.grants.is_empty()) {
                    self.needs(actor, item.id());
                }
            }),
            Step::CarryCounter(Counter::Sequence(source), sequence) => {
                self.needs(actor, Item::Sequence(sequence).id());
                self.holds(actor, Item::Sequence(source).id());
            }
            Step::CarryCounter(Counter::Column(table, column), sequence) => {
                self.needs(actor, Item::Sequence(sequence).id());
                self.needs(actor, Item::Column(table, column).id());
                self.milestones.wait(actor, Milestone::Filled(table.name.clone()));
            }
            Step::CopyRows(tables) => self.copies(actor, tables),
            _ => {}
        }
    }

    fn copies(&mut self, actor: &Actor, tables: Pair<&'a Relation>) {
        let tree = |schema: &'a Schema, root: &'a Relation| {
            schema.descendants(&root.name).into_iter().chain([root]).map(Item::Relation)
        };
        for item in tree(self.new, tables.new).flat_map(Item::flatten) {
            // An index that the rows break then stops the copy, rather than go missing after it.
            let is_early = matches!(item, Item::Index(..))
                && self.changes.abilities.table_changes() == TableChanges::MostlyRebuilt;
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
        _ => false,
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
