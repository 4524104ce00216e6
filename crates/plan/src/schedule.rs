//! Schedules each slow phase of an online plan between two transactions.
//!
//! A plan commits only where the schema is usable: before it starts, or once all its quick changes are made and every
//! object to be recreated exists again. If there is no such point for a step's phases, the step runs whole, under its
//! lock.

use ddlplan_model::{
    IndexDefinition, Item, ObjectId, Pair, Phase, QualifiedName, Reference, Schema, Step, TransactionMode,
};
use rustc_hash::FxHashMap;

use crate::{StepPhases, order};

/// Returns the order in which to run the steps, as (index, phase) pairs.
pub(crate) fn schedule_steps<'a>(
    steps: &[Step<'a>],
    phases_by_step: Vec<Option<StepPhases<'a>>>,
    schemas: Pair<&Schema>,
) -> Vec<(usize, Phase<'a>)> {
    if phases_by_step.iter().all(Option::is_none) {
        return (0..steps.len()).map(|position| (position, Phase::Whole)).collect();
    }
    let commit_points = CommitPoints::of(steps, &phases_by_step);
    let (mut between, mut main) = (vec![Vec::new(); steps.len() + 1], vec![Phase::Whole; steps.len()]);
    let mut prerequisites = Prerequisites::default();
    for (position, (step, step_phases)) in steps.iter().zip(phases_by_step).enumerate() {
        let Some(step_phases) = step_phases else {
            prerequisites.record(step, position + 1);
            continue;
        };
        let before = if step_phases.before.is_empty() {
            Some(position)
        } else {
            commit_points.within(prerequisites.of(step, schemas), position)
        };
        let can_run_here =
            step_phases.main.transaction_mode() == TransactionMode::Shared || commit_points.is_at(position);
        if let (Some(before), true) = (before, can_run_here) {
            between[before].extend(step_phases.before.iter().map(|phase| (position, *phase)));
            between[commit_points.pause_after(position)]
                .extend(step_phases.after.map(|phase| (position, phase)));
            main[position] = step_phases.main;
        }
    }

    let mut schedule = Vec::new();
    for (position, mut phases) in between.into_iter().enumerate() {
        // `AddNotValid` phases join the preceding transaction, and validations share one transaction.
        phases.sort_by_key(|(_, phase)| {
            (
                phase.transaction_mode() != TransactionMode::Shared,
                phase.transaction_mode() == TransactionMode::Separate,
            )
        });
        schedule.extend(phases.into_iter().chain(main.get(position).map(|phase| (position, *phase))));
    }
    schedule
}

/// The points at which the plan may commit, in order. Each is the index of the step that follows it.
struct CommitPoints {
    all: Vec<usize>,
    /// The points that are not in the middle of adding constraints. The end of the plan is always one.
    pauses: Vec<usize>,
}

impl CommitPoints {
    fn of(steps: &[Step<'_>], phases_by_step: &[Option<StepPhases<'_>>]) -> Self {
        let is_quick_change = |position: &usize| {
            phases_by_step[*position].is_none() && order::is_constructive(&steps[*position])
        };
        let settled = (0..steps.len()).rfind(is_quick_change).map_or(0, |last| last + 1);
        let (mut all, mut missing_until) = (Vec::new(), 0);
        for (position, completed_by) in completing_steps(steps).into_iter().enumerate() {
            all.extend((position == 0 || position >= settled.max(missing_until)).then_some(position));
            missing_until = missing_until.max(completed_by.map_or(0, |at| at + 1));
        }
        all.push(steps.len());
        let adds_constraint = |position: usize| {
            phases_by_step
                .get(position)
                .is_some_and(|step_phases| step_phases.is_some() && !steps[position].drops_permanently())
        };
        Self { pauses: all.iter().copied().filter(|point| !adds_constraint(*point)).collect(), all }
    }

    fn is_at(&self, position: usize) -> bool {
        self.all.binary_search(&position).is_ok()
    }

    /// Returns the earliest point in `first..=last`, so that a violating row stops the plan as early as possible.
    fn within(&self, first: usize, last: usize) -> Option<usize> {
        self.all.get(self.all.partition_point(|point| *point < first)).copied().filter(|point| *point <= last)
    }

    fn pause_after(&self, position: usize) -> usize {
        self.pauses[self.pauses.partition_point(|point| *point <= position)]
    }
}

/// Returns, for each step, the later step that recreates what it drops, or drops what it gives a temporary name.
fn completing_steps(steps: &[Step<'_>]) -> Vec<Option<usize>> {
    let (mut created, mut dropped) = (FxHashMap::default(), FxHashMap::default());
    let mut completing_steps = vec![None; steps.len()];
    for (position, step) in steps.iter().enumerate().rev() {
        match step {
            Step::Create(bundle) => created.extend(bundle.items().map(|item| (item.id(), position))),
            Step::Drop(bundle) => {
                dropped.insert(bundle.head.id(), position);
                completing_steps[position] =
                    bundle.counterpart.and_then(|item| created.get(&item.id()).copied());
            }
            Step::Rename(rename) => completing_steps[position] = dropped.get(&rename.ids.new).copied(),
            Step::Alter(_)
            | Step::Comment(_)
            | Step::Grants(_)
            | Step::Owner(_)
            | Step::AddLabels(_)
            | Step::Detach(..)
            | Step::SyncSequence(..)
            | Step::CopyRows(_)
            | Step::CombinedAlter(_) => {}
        }
    }
    completing_steps
}

/// How many steps must have run before a concurrent phase on a table can start, by the kind of prerequisite.
#[derive(Default)]
struct Prerequisites {
    renames: usize,
    /// The end of the last change to a type, a routine or anything else that an expression may use.
    definitions: usize,
    tables: FxHashMap<QualifiedName, usize>,
    new_columns: FxHashMap<QualifiedName, usize>,
}

impl Prerequisites {
    fn record(&mut self, step: &Step<'_>, end: usize) {
        match step {
            Step::Rename(_) => self.renames = end,
            Step::Comment(_) | Step::Grants(_) | Step::Owner(_) => {}
            Step::Create(_)
            | Step::Drop(_)
            | Step::Alter(_)
            | Step::AddLabels(_)
            | Step::Detach(..)
            | Step::SyncSequence(..)
            | Step::CopyRows(_)
            | Step::CombinedAlter(_) => self.record_change(step, end),
        }
    }

    fn record_change(&mut self, step: &Step<'_>, end: usize) {
        let ObjectId::Relation(table) = step.target().id.top_level() else {
            if !step.drops_permanently() {
                self.definitions = end;
            }
            return;
        };
        let item = step.item();
        if matches!(item, Some(Item::Column(..)))
            && step.bundle().is_some_and(|bundle| bundle.counterpart.is_none())
        {
            self.new_columns.insert(table, end);
        } else if !matches!(
            item,
            Some(Item::Default(..) | Item::Trigger(..) | Item::Rule(..) | Item::Policy(..))
        ) {
            self.tables.insert(table, end);
        }
    }

    fn of(&self, step: &Step<'_>, Pair { old, new }: Pair<&Schema>) -> usize {
        let Some((item, table)) = step.item().and_then(|item| Some((item, item.relation()?))) else {
            return usize::MAX;
        };
        let is_new =
            |name: &str| old.relation(&table.name).is_none_or(|before| before.column(name).is_none());
        let mut uses_new_column = matches!(item, Item::NotNull(_, column, _) if is_new(&column.name));
        item.references(&mut |used| {
            uses_new_column |= matches!(used, Reference::OwnColumn(name) if is_new(name))
        });
        let uses_definitions = matches!(item, Item::Index(_, index) if {
            let IndexDefinition { method, keys, .. } = &index.definition;
            index.definition.has_expressions() || method.is_some() || keys.iter().any(|key| key.detail.is_some())
        });

        let family = new.ancestors(table).into_iter().chain([table]).chain(new.descendants(&table.name));
        let of_tables = family.flat_map(|member| {
            [self.tables.get(&member.name), self.new_columns.get(&member.name).filter(|_| uses_new_column)]
        });
        of_tables
            .flatten()
            .copied()
            .chain(uses_definitions.then_some(self.definitions))
            .fold(self.renames, usize::max)
    }
}
