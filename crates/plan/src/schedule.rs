//! Finds a place between two transactions for each slow share of an online plan.
//!
//! A plan is cut only where the schema is fit for use: before it starts, or once all its quick
//! changes are made and nothing that was taken down is still missing. A step whose shares have no
//! such place runs whole, under its lock.

use ddlplan_model::{Item, ObjectId, Pair, Phase, QualifiedName, Reference, Schema, Step, TransactionMode};
use rustc_hash::FxHashMap;

use crate::{StepPhases, order};

/// Each position is of the step that a cut comes before.
pub(crate) fn schedule_steps<'a>(
    steps: &[Step<'a>],
    phases_by_step: Vec<Option<StepPhases<'a>>>,
    schemas: Pair<&Schema>,
) -> Vec<(usize, Phase<'a>)> {
    if phases_by_step.iter().all(Option::is_none) {
        return (0..steps.len()).map(|position| (position, Phase::Whole)).collect();
    }
    let cuts = Cuts::of(steps, &phases_by_step);
    let (mut between, mut main) = (vec![Vec::new(); steps.len() + 1], vec![Phase::Whole; steps.len()]);
    let mut needs = Needs::default();
    for (position, (step, step_phases)) in steps.iter().zip(phases_by_step).enumerate() {
        let Some(step_phases) = step_phases else {
            needs.note(step, position + 1);
            continue;
        };
        let before = if step_phases.before.is_empty() {
            Some(position)
        } else {
            cuts.within(needs.of(step, schemas), position)
        };
        let fits = step_phases.main.transaction_mode() == TransactionMode::Shared || cuts.is_at(position);
        if let (Some(before), true) = (before, fits) {
            between[before].extend(step_phases.before.iter().map(|phase| (position, *phase)));
            between[cuts.pause_after(position)].extend(step_phases.after.map(|phase| (position, phase)));
            main[position] = step_phases.main;
        }
    }

    let mut schedule = Vec::new();
    for (position, mut phases) in between.into_iter().enumerate() {
        // Guards join the transaction before them, and validations share one.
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

/// The positions at which the plan may commit, in order.
struct Cuts {
    all: Vec<usize>,
    /// Those that are not in the middle of adding constraints. The end is one.
    pauses: Vec<usize>,
}

impl Cuts {
    fn of(steps: &[Step<'_>], phases_by_step: &[Option<StepPhases<'_>>]) -> Self {
        let is_quick_change =
            |position: &usize| phases_by_step[*position].is_none() && order::builds(&steps[*position]);
        let settled = (0..steps.len()).rfind(is_quick_change).map_or(0, |last| last + 1);
        let (mut all, mut missing_until) = (Vec::new(), 0);
        for (position, returns) in returns(steps).into_iter().enumerate() {
            all.extend((position == 0 || position >= settled.max(missing_until)).then_some(position));
            missing_until = missing_until.max(returns.map_or(0, |at| at + 1));
        }
        all.push(steps.len());
        let adds_constraint = |position: usize| {
            phases_by_step
                .get(position)
                .is_some_and(|step_phases| step_phases.is_some() && !steps[position].drops_permanently())
        };
        Self { pauses: all.iter().copied().filter(|cut| !adds_constraint(*cut)).collect(), all }
    }

    fn is_at(&self, position: usize) -> bool {
        self.all.binary_search(&position).is_ok()
    }

    /// The earliest, so that a row at fault stops the plan before it has changed more than it must.
    fn within(&self, first: usize, last: usize) -> Option<usize> {
        self.all.get(self.all.partition_point(|cut| *cut < first)).copied().filter(|cut| *cut <= last)
    }

    fn pause_after(&self, position: usize) -> usize {
        self.pauses[self.pauses.partition_point(|cut| *cut <= position)]
    }
}

/// For each step that takes something down or sets it aside, the step that makes up for that.
fn returns(steps: &[Step<'_>]) -> Vec<Option<usize>> {
    let (mut created, mut dropped) = (FxHashMap::default(), FxHashMap::default());
    let mut returns = vec![None; steps.len()];
    for (position, step) in steps.iter().enumerate().rev() {
        match step {
            Step::Create(bundle) => created.extend(bundle.items().map(|item| (item.id(), position))),
            Step::Drop(bundle) => {
                dropped.insert(bundle.head.id(), position);
                returns[position] = bundle.counterpart.and_then(|item| created.get(&item.id()).copied());
            }
            Step::Rename(rename) => returns[position] = dropped.get(&rename.ids.new).copied(),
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
    returns
}

/// The positions up to which the steps so far have to have run, before work on a table can start.
#[derive(Default)]
struct Needs {
    renames: usize,
    /// Types, routines and whatever else an expression may use.
    definitions: usize,
    tables: FxHashMap<QualifiedName, usize>,
    new_columns: FxHashMap<QualifiedName, usize>,
}

impl Needs {
    fn note(&mut self, step: &Step<'_>, end: usize) {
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
            | Step::CombinedAlter(_) => self.note_change(step, end),
        }
    }

    fn note_change(&mut self, step: &Step<'_>, end: usize) {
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
            let own = &index.definition;
            own.has_expressions() || own.method.is_some() || own.keys.iter().any(|key| key.detail.is_some())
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
