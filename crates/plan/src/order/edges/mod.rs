//! Adds the edges of the graph, which say which step has to run before which.

mod creates;
mod drops;

use ddlplan_model::{
    Counter, ForeignKey, Item, Kind, ObjectId, Pair, Part, QualifiedName, Reference, Relation, Schema, Side,
    Step,
};
use indexmap::IndexMap;

use super::graph::{Endpoint, Graph};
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
    // Creations come last, because they wait only for the milestones that other steps are known to reach.
    for (id, item) in &nodes.work.dropped {
        edges.dropped(id, *item);
    }
    for (id, pair) in &nodes.work.altered {
        edges.altered(id, *pair);
    }
    for (position, step) in nodes.steps.iter().enumerate() {
        step.members().iter().for_each(|member| edges.other(&Endpoint::whole(position), member));
    }
    for (id, item) in &nodes.work.created {
        edges.created(id, *item);
    }
    for (blocker, change) in &changes.blockers {
        edges.blocker(blocker, change);
    }
    edges.milestones.add_to(graph);
    add_ordering_constraints(changes, &nodes.steps, graph);
    routines::add(changes, nodes, graph);
    for (first, second) in &nodes.cascaded.ordered_pairs {
        if let (Some(first), Some(second)) = (nodes.step_of.get(first), nodes.step_of.get(second)) {
            graph.run_before(&Endpoint::whole(*first), *second);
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
        let table_steps: Vec<_> = positions.iter().map(|position| &steps[*position]).collect();
        for (first, second) in changes.capabilities.ordering_constraints(&table_steps) {
            graph.run_before(&Endpoint::whole(positions[first]), positions[second]);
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

    fn endpoint(&self, side: Side, id: &ObjectId, item: Item<'a>) -> Endpoint {
        let key = (side, id.clone());
        let step = self.nodes.step_of[&key];
        let is_separable = if let Step::CombinedAlter(combined_alter) = &self.nodes.steps[step] {
            matches!(item, Item::ForeignKey(..))
                && self.nodes.main_alters.get(&combined_alter.tables.new.name) == Some(&step)
        } else {
            self.can_stand_alone(item)
                && (side == Side::New || self.changes.capabilities.can_drop_separately(item))
                && !self.is_head(step, id)
                && !self.nodes.cascaded.sources.contains_key(&key)
        };
        Endpoint { step, part: is_separable.then_some(key) }
    }

    fn can_stand_alone(&self, item: Item<'_>) -> bool {
        match self.changes.capabilities.table_changes() {
            TableChanges::OneByOne => can_stand_alone(item),
            TableChanges::AtOnce => matches!(item, Item::ForeignKey(..) | Item::Trigger(..)),
            TableChanges::MostlyRebuilt => matches!(item.kind(), Kind::Index | Kind::Trigger),
        }
    }

    /// Returns the combined `ALTER` steps of the two tables of a foreign key, which may use any of their indexes.
    fn combined_alters_around(&self, table: &Relation, key: &ForeignKey) -> Vec<usize> {
        [&table.name, &key.table]
            .into_iter()
            .filter_map(|name| self.nodes.main_alters.get(name).copied())
            .collect()
    }

    /// Orders the step after the steps that rename, create or alter `id`.
    fn run_after_creating(&mut self, endpoint: &Endpoint, id: ObjectId) {
        for provider in [self.nodes.renamed.get(&id).copied(), self.step(Side::New, id)].into_iter().flatten()
        {
            self.graph.run_after(endpoint, provider);
        }
    }

    /// Orders the step before the step that drops `id`.
    fn run_before_dropping(&mut self, endpoint: &Endpoint, id: ObjectId) {
        if let Some(dropper) = self.step(Side::Old, id) {
            self.graph.run_before(endpoint, dropper);
        }
    }

    fn frees_names(&mut self, endpoint: &Endpoint, item: Item<'a>) {
        for milestone in Milestone::freed_by(item, self.new.naming()) {
            self.milestones.reach(endpoint, milestone);
        }
    }

    fn altered(&mut self, id: &ObjectId, pair: Pair<Item<'a>>) {
        let (endpoint, old) = (&Endpoint::whole(self.nodes.step_of[&(Side::New, id.clone())]), self.old);
        old.dependencies(pair.old, &mut |needed| self.run_before_dropping(endpoint, needed));
        self.run_after_creating(endpoint, id.clone());
        self.created_or_altered(endpoint, pair.new);
        if let Item::Column(table, column) = pair.old
            && column.generated.is_some()
        {
            self.milestones
                .reach(endpoint, Milestone::ValueSourceFree(table.name.clone(), column.name.clone()));
        }
        if matches!(pair.old, Item::NotNull(..)) {
            self.frees_names(endpoint, pair.old);
        }
        // Changing the type of an identity column changes the type of its sequence, and may change its bounds.
        if let Item::Sequence(sequence) = pair.new
            && let Some(owner) = sequence.owner.as_ref().filter(|_| sequence.is_identity())
        {
            self.run_after_creating(endpoint, ObjectId::column(&owner.table, &owner.column));
        }
    }

    /// Adds the edges that creating an item and altering it have in common.
    fn created_or_altered(&mut self, endpoint: &Endpoint, item: Item<'a>) {
        let new = self.new;
        if !self.changes.capabilities.enforces_references(item) {
            return new.dependencies(item, &mut |needed| {
                self.graph.prefer(self.nodes.step_of.get(&(Side::New, needed)).copied(), Some(endpoint.step))
            });
        }
        new.dependencies(item, &mut |needed| self.run_after_creating(endpoint, needed));
        for used in mentioned(new, item) {
            self.graph.prefer(self.step(Side::New, used), Some(endpoint.step));
        }
        self.order_against_children(endpoint, item);
        let reads_rows = matches!(item, Item::Relation(_) | Item::ForeignKey(..));
        let is_other = |name: &QualifiedName| item.relation().is_none_or(|relation| relation.name != *name);
        item.references(&mut |reference| match reference {
            Reference::Routine(name, _) => {
                self.milestones.wait_if_reached(endpoint, Milestone::OverloadsDropped(name.clone()))
            }
            Reference::Relation(name)
                if reads_rows && self.changes.prepared.predecessors.contains_key(name) && is_other(name) =>
            {
                self.milestones.wait(endpoint, Milestone::RowsCopied(name.clone()));
            }
            Reference::Relation(_)
            | Reference::Column(..)
            | Reference::OwnColumn(_)
            | Reference::PrimaryKey(_)
            | Reference::Type(_)
            | Reference::Label(..) => {}
        });
    }

    /// Orders a change to a parent table after the drops of its children, and before new children are added.
    fn order_against_children(&mut self, endpoint: &Endpoint, item: Item<'a>) {
        let counts = match item {
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Check(..) | Item::Index(..) => {
                true
            }
            // A foreign key that a table still had when it was attached would be treated as its copy of the parent's.
            Item::ForeignKey(..) => matches!(self.nodes.steps[endpoint.step], Step::Drop(_)),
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
            self.milestones.reach(endpoint, Milestone::StructureFinal(name.clone()));
        }
        if self.old.children(name).next().is_some() && !matches!(item, Item::ForeignKey(..)) {
            self.milestones.wait(endpoint, Milestone::ChildrenDropped(name.clone()));
        }
    }

    /// Adds the edges of a step that is not a create, an alter or a drop.
    fn other(&mut self, endpoint: &Endpoint, step: &Step<'a>) {
        match *step {
            Step::Rename(ref rename) => {
                let (Some(old), Some(new)) = (self.old.item(&rename.ids.old), self.new.item(&rename.ids.new))
                else {
                    return;
                };
                self.frees_names(endpoint, old);
                for milestone in Milestone::freed_by(new, self.new.naming()) {
                    self.milestones.wait(endpoint, milestone);
                }
                self.order_against_children(endpoint, old);
            }
            Step::Comment(pair) | Step::Owner(pair) => self.run_after_creating(endpoint, pair.new.id()),
            // Revoking on a table also revokes on its columns, whose grants are then restored.
            Step::Grants(pair) => pair.new.walk(&mut |item| {
                if item.meta().is_some_and(|meta| !meta.grants.is_empty()) {
                    self.run_after_creating(endpoint, item.id());
                }
            }),
            Step::SyncSequence(Counter::Sequence(source), sequence) => {
                self.run_after_creating(endpoint, Item::Sequence(sequence).id());
                self.run_before_dropping(endpoint, Item::Sequence(source).id());
            }
            Step::SyncSequence(Counter::Column(table, column), sequence) => {
                self.run_after_creating(endpoint, Item::Sequence(sequence).id());
                self.run_after_creating(endpoint, Item::Column(table, column).id());
                self.milestones.wait(endpoint, Milestone::RowsCopied(table.name.clone()));
            }
            Step::CopyRows(tables) => self.copies(endpoint, tables),
            Step::Create(_)
            | Step::Drop(_)
            | Step::Alter(_)
            | Step::AddLabels(_)
            | Step::Detach(..)
            | Step::CombinedAlter(_) => {}
        }
    }

    fn copies(&mut self, endpoint: &Endpoint, tables: Pair<&'a Relation>) {
        let tree = |schema: &'a Schema, root: &'a Relation| {
            schema.descendants(&root.name).into_iter().chain([root]).map(Item::Relation)
        };
        for item in tree(self.new, tables.new).flat_map(Item::flatten) {
            // Indexes are created first so that violating rows stop the copy, instead of leaving an index missing.
            let is_early = matches!(item, Item::Index(..))
                && self.changes.capabilities.table_changes() == TableChanges::MostlyRebuilt;
            if is_early || matches!(item, Item::Relation(_) | Item::Column(..) | Item::Parents(..)) {
                self.run_after_creating(endpoint, item.id());
            }
        }
        for table in tree(self.old, tables.old) {
            self.run_before_dropping(endpoint, table.id());
        }
        self.milestones.reach(endpoint, Milestone::RowsCopied(tables.new.name.clone()));
    }

    /// Orders an in-place change after the step that removes `blocker`. The same applies to the change of a parent's
    /// column that cascades to it.
    fn blocker(&mut self, blocker: &ObjectId, change: &ObjectId) {
        let dropper =
            self.nodes.work.dropped.get(blocker).map(|item| self.endpoint(Side::Old, blocker, *item));
        let Some(remover) = dropper.or_else(|| self.step(Side::New, blocker.clone()).map(Endpoint::whole))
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
                self.graph.run_before(&remover, waiter);
            }
        }
    }
}

/// Returns whether a part can be created after its container, or dropped before it.
fn can_stand_alone(item: Item<'_>) -> bool {
    match item {
        Item::Column(table, column) => table.table().is_some() && column.generated.is_some(),
        Item::Index(_, index) => !index.attached,
        // A default that uses a sequence may be part of a `serial`.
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

/// Returns the objects and columns that the item's body seems to use, where the engine does not track dependencies.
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
