//! Checks the steps of a plan against the rules.

use ddlplan_model::{
    Blocked, Counter, Impact, Item, Lock, ObjectId, Origin, Pair, Phase, QualifiedName, Relation, Schema,
    Step, Target, Work,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::change::Change;
use crate::misordered::{Misordered, misordered};
use crate::rules::{Check, Finding};
use crate::stale::stale_items;
use crate::{Level, OriginalNames, Policy, RULES, Risks, Rule};

#[derive(Clone, Debug)]
pub struct Hazard {
    pub rule: &'static Rule,
    pub level: Level,
    /// The object under its new name or, if it is dropped, its original name.
    pub object: Target,
    pub message: String,
    /// A query that finds the violating rows. It is written for the database as it is before the plan.
    pub query: Option<String>,
    /// `new` is where the new schema defines the object, or its container if the object is dropped. `old` is where the
    /// old schema defined a dropped object.
    pub places: Pair<Option<Origin>>,
}

/// What one step puts at risk.
#[derive(Clone, Debug, Default)]
pub struct Assessment {
    pub hazards: Vec<Hazard>,
    pub impacts: Vec<Impact>,
    /// The data that undoing the step cannot restore.
    pub irrecoverable: Vec<String>,
}

/// The facts about the whole plan that a rule needs to check one step.
pub struct Assessor<'a> {
    pub(crate) schemas: Pair<&'a Schema>,
    pub original_names: OriginalNames<'a>,
    pub(crate) risks: &'a dyn Risks,
    policy: &'a Policy,
    /// The tables and sequences whose contents are moved elsewhere before they are dropped.
    pub(crate) preserved: FxHashSet<ObjectId>,
    /// Maps each rebuilt table to the old table that holds its rows.
    pub(crate) predecessors: FxHashMap<QualifiedName, &'a Relation>,
    /// The tables and columns that the plan adds. Columns are keyed by their table, and tables by `None`.
    pub(crate) additions: FxHashMap<Option<ObjectId>, Vec<Item<'a>>>,
    /// The constraints and indexes that were dropped before the schemas were compared. They look new when they are
    /// recreated, but are not.
    pub(crate) dropped_early: FxHashSet<ObjectId>,
    /// Maps each changed routine to the items that still hold its old results.
    pub(crate) stale: FxHashMap<ObjectId, Vec<Item<'a>>>,
    pub(crate) misordered: FxHashMap<ObjectId, Vec<Misordered<'a>>>,
    /// The strongest lock on each table in the transaction so far.
    held: FxHashMap<QualifiedName, Lock>,
}

impl<'a> Assessor<'a> {
    /// `start` is the old schema before the plan's renames, and `schemas.old` is the same schema after them.
    pub fn new(
        steps: &[Step<'a>],
        start: &'a Schema,
        schemas: Pair<&'a Schema>,
        risks: &'a dyn Risks,
        policy: &'a Policy,
    ) -> Self {
        let mut assessor = Self {
            schemas,
            original_names: OriginalNames::new(start, steps),
            risks,
            policy,
            preserved: FxHashSet::default(),
            predecessors: FxHashMap::default(),
            additions: FxHashMap::default(),
            dropped_early: FxHashSet::default(),
            stale: stale_items(steps, schemas),
            misordered: misordered(steps, schemas, risks),
            held: FxHashMap::default(),
        };
        steps.iter().flat_map(Step::members).for_each(|step| assessor.index_step(step));
        let is_rebuilt = |item: &Item<'_>| matches!(item, Item::Relation(table) if assessor.predecessors.contains_key(&table.name));
        assessor.additions.values_mut().for_each(|added| added.retain(|item| !is_rebuilt(item)));
        assessor
    }

    fn index_step(&mut self, step: &Step<'a>) {
        match step {
            Step::CopyRows(tables) => {
                let tree = self.schemas.old.descendants(&tables.old.name).into_iter().chain([tables.old]);
                self.preserved.extend(tree.map(|table| Item::Relation(table).id()));
                self.predecessors.insert(tables.new.name.clone(), tables.old);
            }
            Step::SyncSequence(Counter::Sequence(source), _) => {
                self.preserved.extend([Item::Sequence(source).id()])
            }
            Step::Create(bundle)
                if bundle.counterpart.is_none()
                    && matches!(bundle.head, Item::Relation(_) | Item::Column(..)) =>
            {
                self.additions.entry(bundle.head.container().map(Item::id)).or_default().push(bundle.head);
            }
            Step::Drop(bundle)
                if matches!(bundle.head, Item::Check(..) | Item::ForeignKey(..) | Item::Index(..))
                    && self.schemas.old.item(&bundle.head.id()).is_none() =>
            {
                self.dropped_early.insert(bundle.head.id());
            }
            _ => {}
        }
    }

    /// Adds the hazards of what `step` changes to `into`.
    pub fn assess(&self, step: &Step<'a>, into: &mut Assessment) {
        let changes: Vec<_> = step.members().iter().map(|member| Change::of(self, member)).collect();
        for rule in RULES {
            if let Check::Change(check) = rule.check {
                changes.iter().flat_map(check).for_each(|finding| self.record(rule, finding, into));
            }
        }
    }

    /// Adds the locking hazards of one phase of `step` to `into`. Call it for each phase in execution order.
    pub fn assess_locks(&mut self, step: &Step<'a>, phase: Phase<'a>, into: &mut Assessment) {
        let (mut impacts, old) = (self.risks.impacts(step, phase, self.schemas), self.schemas.old);
        // Nobody uses a table that the plan creates, unless it replaces another.
        let is_new =
            |name: &QualifiedName| old.relation(name).is_none() && !self.predecessors.contains_key(name);
        if step
            .item()
            .and_then(Item::relation)
            .is_some_and(|table| self.schemas.new.relation(&table.name).is_some() && is_new(&table.name))
        {
            impacts.retain(|impact| impact.work > Work::Catalog);
        }
        impacts.retain(|impact| !is_new(&impact.table));
        for impact in &impacts {
            let held = self.held.entry(impact.table.clone()).or_insert(impact.lock);
            if impact.lock.blocks >= held.blocks {
                *held = impact.lock;
            }
            let held = *held;
            // A foreign key locks both of its tables while it is validated.
            let others = impacts
                .iter()
                .filter(|other| other.work < impact.work && other.lock.blocks > Blocked::Nothing);
            let others: String =
                others.map(|other| format!("; {} is locked meanwhile", other.table)).collect();
            for rule in RULES {
                if let Check::Lock(check) = rule.check
                    && let Some(message) = check(impact, held)
                {
                    self.record(rule, Finding::new(step.target(), message + &others), into);
                }
            }
        }
        into.impacts = impacts;
    }

    /// Releases the locks that the steps so far have taken.
    pub fn commit(&mut self) {
        self.held.clear();
    }

    fn record(&self, rule: &'static Rule, finding: Finding, into: &mut Assessment) {
        let Finding { object, message, query, irrecoverable } = finding;
        into.irrecoverable.extend(irrecoverable);
        let level = self.policy.level(rule);
        if level != Level::Off {
            let places = self.places(&object.id);
            into.hazards.push(Hazard { rule, level, object, message, query, places });
        }
    }

    fn places(&self, id: &ObjectId) -> Pair<Option<Origin>> {
        let Pair { old, new } = self.schemas;
        let place = |schema: &Schema, id: &ObjectId| schema.item(id)?.origin();
        if let Some(origin) = place(new, id) {
            return Pair::new(None, Some(origin));
        }
        let container = id.top_level();
        let before = match (id, id.qualified_name().and_then(|name| self.predecessors.get(name))) {
            (ObjectId::Part(_, part, name), Some(old_table)) => {
                old.item(&ObjectId::part(&old_table.name, *part, name))
            }
            _ => old.item(id).or_else(|| self.original_names.schema.item(id)),
        };
        let column = match (id, before.and_then(Item::container)) {
            (ObjectId::Part(table, ..), Some(Item::Column(_, column))) => {
                place(new, &ObjectId::column(table, &column.name))
            }
            _ => None,
        };
        Pair::new(
            before.and_then(Item::origin).filter(|_| column.is_none()),
            column.or_else(|| place(new, &container)),
        )
    }

    /// Returns the table that holds the rows of the new `table` when the plan starts.
    pub(crate) fn source_of(&self, table: &QualifiedName) -> Option<&'a Relation> {
        self.predecessors.get(table).copied().or_else(|| self.schemas.old.relation(table))
    }
}
