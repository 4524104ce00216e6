//! Takes the steps of a plan through the rules.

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
    /// Under its new name, or the one that its author knew it by if it is dropped.
    pub object: Target,
    pub message: String,
    /// Finds the rows at fault, in the database as it is before the plan.
    pub query: Option<String>,
    /// In the new schema, where the object or else what held it is written. In the old one, where it was if it is dropped.
    pub places: Pair<Option<Origin>>,
}

/// What one step puts at risk.
#[derive(Clone, Debug, Default)]
pub struct Assessment {
    pub hazards: Vec<Hazard>,
    pub impacts: Vec<Impact>,
    /// The data that its undo cannot bring back.
    pub irrecoverable: Vec<String>,
}

/// The whole plan, as far as a rule needs it to judge one step.
pub struct Assessor<'a> {
    pub(crate) schemas: Pair<&'a Schema>,
    pub original_names: OriginalNames<'a>,
    pub(crate) risks: &'a dyn Risks,
    policy: &'a Policy,
    /// The tables and sequences whose contents are moved elsewhere before they are dropped.
    pub(crate) salvaged: FxHashSet<ObjectId>,
    /// For each table that is rebuilt, the one that has its rows.
    pub(crate) predecessors: FxHashMap<QualifiedName, &'a Relation>,
    /// The tables and columns that the plan adds, by the table that they are added to.
    pub(crate) additions: FxHashMap<Option<ObjectId>, Vec<Item<'a>>>,
    /// What had to make way before the schemas were compared, and so only seems new when it comes back.
    pub(crate) lifted: FxHashSet<ObjectId>,
    /// By a routine that changes, what keeps its old results.
    pub(crate) stale: FxHashMap<ObjectId, Vec<Item<'a>>>,
    pub(crate) misordered: FxHashMap<ObjectId, Vec<Misordered<'a>>>,
    /// The strongest lock on each table in the transaction so far.
    held: FxHashMap<QualifiedName, Lock>,
}

impl<'a> Assessor<'a> {
    /// The old one of `schemas` is as the plan's renames leave it, and `start` as it is before them.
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
            salvaged: FxHashSet::default(),
            predecessors: FxHashMap::default(),
            additions: FxHashMap::default(),
            lifted: FxHashSet::default(),
            stale: stale_items(steps, schemas),
            misordered: misordered(steps, schemas, risks),
            held: FxHashMap::default(),
        };
        steps.iter().flat_map(Step::members).for_each(|step| assessor.note(step));
        let is_rebuilt = |item: &Item<'_>| matches!(item, Item::Relation(table) if assessor.predecessors.contains_key(&table.name));
        assessor.additions.values_mut().for_each(|added| added.retain(|item| !is_rebuilt(item)));
        assessor
    }

    fn note(&mut self, step: &Step<'a>) {
        match step {
            Step::CopyRows(tables) => {
                let tree = self.schemas.old.descendants(&tables.old.name).into_iter().chain([tables.old]);
                self.salvaged.extend(tree.map(|table| Item::Relation(table).id()));
                self.predecessors.insert(tables.new.name.clone(), tables.old);
            }
            Step::SyncSequence(Counter::Sequence(source), _) => {
                self.salvaged.extend([Item::Sequence(source).id()])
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
                self.lifted.insert(bundle.head.id());
            }
            _ => {}
        }
    }

    /// The hazards of what a step changes.
    pub fn assess(&self, step: &Step<'a>, into: &mut Assessment) {
        let changes: Vec<_> = step.members().iter().map(|member| Change::of(self, member)).collect();
        for rule in RULES {
            if let Check::Change(check) = rule.check {
                changes.iter().flat_map(check).for_each(|finding| self.record(rule, finding, into));
            }
        }
    }

    /// The hazards of how one share of it runs. Shares have to come in order.
    pub fn assess_locks(&mut self, step: &Step<'a>, phase: Phase<'a>, into: &mut Assessment) {
        let (mut impacts, old) = (self.risks.impacts(step, phase, self.schemas), self.schemas.old);
        // Nobody uses a table that the plan creates, unless it takes the place of another.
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
            // A foreign key holds up both of its tables for as long as it is checked.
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

    /// Lets go of the locks that the steps so far have taken.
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
        if let Some(own) = place(new, id) {
            return Pair::new(None, Some(own));
        }
        let holder = id.top_level();
        let before = match (id, id.qualified_name().and_then(|name| self.predecessors.get(name))) {
            (ObjectId::Part(_, part, name), Some(aside)) => {
                old.item(&ObjectId::part(&aside.name, *part, name))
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
            column.or_else(|| place(new, &holder)),
        )
    }

    /// The table that has the rows of the new `table` when the plan starts.
    pub(crate) fn source_of(&self, table: &QualifiedName) -> Option<&'a Relation> {
        self.predecessors.get(table).copied().or_else(|| self.schemas.old.relation(table))
    }
}
