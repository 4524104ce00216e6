//! Chooses how much of a failed plan can be undone safely.
//!
//! An undo is a plan like any other, so it is read back and has its hazards and locks. It always leads to a state that
//! the failed plan has passed through.

use ddlplan_core::{Hazard, HazardExt, Pipeline, Plan, PlanExt, Step, StepExt};
use ddlplan_model::{Blocked, Error, ErrorExt, Impact, Item, Kind, ObjectId, Pair, QualifiedName, Work};
use ddlplan_review::{Category, DroppedData};

use super::execution::{Progress, commit_points};
use crate::Database;

/// The largest table to search for values. The search locks the table, which is brief only if it is small.
const MOST_ROWS_TO_SEARCH: usize = 100_000;

/// The largest undo that is safe.
#[derive(Default)]
pub(super) struct Choice {
    /// The undo's plan, and how many steps of the failed plan it leaves in place.
    pub undo: Option<(Plan, usize)>,
    /// The reason why no more can be undone.
    pub obstacle: Option<String>,
}

impl Database {
    pub(super) fn choose_undo(&mut self, plan: &Plan, committed: Progress) -> Choice {
        let mut candidates = commit_points(plan, committed.steps);
        candidates.retain(|kept| *kept < committed.steps || committed.statements > 0);
        // The whole undo is tried first. After that, a binary search keeps this fast on a long plan.
        let (mut choice, mut range, mut position) = (Choice::default(), 0..candidates.len(), 0);
        while !range.is_empty() {
            match self.safe_undo(plan, candidates[position], committed) {
                Ok(undo) => (choice.undo, range.end) = (Some((undo, candidates[position])), position),
                Err(obstacle) => (choice.obstacle, range.start) = (Some(obstacle), position + 1),
            }
            position = range.start.midpoint(range.end);
        }
        choice
    }

    /// Returns the plan that reverts all but the first `kept` steps, or the reason why it must not run.
    fn safe_undo(&mut self, plan: &Plan, kept: usize, committed: Progress) -> Result<Plan, String> {
        let undo = undo_inputs(plan, kept, committed)
            .and_then(Pipeline::into_plan)
            .map_err(|error| format!("no undo could be planned: {}", error.diagnostic().message()))?;
        let undone = &plan.steps()[kept..committed.steps + usize::from(committed.statements > 0)];
        if let Some(item) = temporarily_dropped(plan, &undo) {
            return Err(format!("the undo would leave the database without {}", item.target()));
        }
        for step in undo.steps() {
            step.rendered().dropped_data.iter().try_for_each(|data| self.expect_empty(data, &undo))?;
            step.rendered()
                .assessment
                .impacts
                .iter()
                .try_for_each(|impact| expect_no_heavier_lock(impact, undone, plan))?;
            step.hazards().iter().try_for_each(|hazard| self.expect_harmless(hazard, step, &undo))?;
        }
        Ok(undo)
    }

    fn expect_empty(&mut self, data: &DroppedData, undo: &Plan) -> Result<(), String> {
        let (object, probe) = (&data.object, &data.before_plan);
        let mut count = |sql: &str, limit| {
            let rows = self.query_for(undo, sql, limit);
            rows.map(|rows| rows.len())
                .map_err(|error| format!("{object} could not be searched for values: {}", error.message()))
        };
        if count(&probe.query(), 1)? > 0 {
            return Err(format!("{object} holds values"));
        }
        if count(&format!("SELECT 1 FROM {}", probe.table), MOST_ROWS_TO_SEARCH + 1)? > MOST_ROWS_TO_SEARCH {
            return Err(format!("proving that {object} holds no values would lock a large table"));
        }
        Ok(())
    }

    fn expect_harmless(&mut self, hazard: &Hazard, step: &Step, undo: &Plan) -> Result<(), String> {
        let (category, object) = (hazard.details().rule.category, &hazard.details().object);
        let is_searched = step.rendered().dropped_data.iter().any(|data| data.object.kind == object.kind);
        let is_harmful = match (category, hazard.query()) {
            (Category::DataLoss | Category::MayFail, Some(query)) => {
                !self.query_for(undo, query, 1).is_ok_and(|rows| rows.is_empty())
            }
            (Category::DataLoss, None) => !is_searched && object.kind != Kind::Sequence,
            _ => false,
        };
        if is_harmful {
            Err(format!("the undo has the hazard {}: {}", hazard.rule(), hazard.message()))
        } else {
            Ok(())
        }
    }
}

/// Returns the inputs of the plan from the committed state back to the state after the first `kept` steps.
pub(super) fn undo_inputs(plan: &Plan, kept: usize, committed: Progress) -> Result<Pipeline, Error> {
    let (steps, next) = plan.steps().split_at(committed.steps);
    let begun = next.iter().flat_map(Step::sql).take(committed.statements);
    let undone = steps[kept..].iter().flat_map(Step::sql).chain(begun);
    plan.pipeline().undo_of(
        plan.frame(),
        steps[..kept].iter().flat_map(Step::sql).collect(),
        undone.collect(),
    )
}

/// Returns an item that `plan` drops and recreates, and that `undo` would leave dropped although it exists now.
fn temporarily_dropped<'p>(plan: &Plan, undo: &'p Plan) -> Option<Item<'p>> {
    let (ends, Pair { old: now, new: afterwards }) = (plan.pipeline().models(), undo.pipeline().models());
    let changed = undo.touched().iter().filter_map(|ids| now.object(ids.old.as_ref()?));
    changed.flat_map(|object| object.item().flatten()).find(|item| {
        let id = item.id();
        afterwards.item(&id).is_none() && ends.old.item(&id).is_some() && ends.new.item(&id).is_some()
    })
}

/// Fails if `impact` blocks more traffic, or for longer, than the undone steps were expected to.
fn expect_no_heavier_lock(impact: &Impact, undone: &[Step], plan: &Plan) -> Result<(), String> {
    let Impact { table, lock, work } = impact;
    let id = ObjectId::Relation(table.clone());
    if plan.pipeline().models().old.object(&id).is_none()
        && plan.touched().contains(&Pair::new(None, Some(id.clone())))
    {
        return Ok(());
    }
    if *work >= Work::Rewrite && undone.iter().any(|step| step.rendered().target.kind == Kind::Type) {
        return Err(format!("undoing the change of a type would rewrite {table}"));
    }
    let renamed =
        plan.touched().iter().find(|ids| ids.old.as_ref() == Some(&id)).and_then(|ids| ids.new.as_ref());
    let is_same_table =
        |name: &QualifiedName| name == table || renamed.and_then(ObjectId::qualified_name) == Some(name);
    let mut planned_impacts = undone
        .iter()
        .flat_map(|step| &step.rendered().assessment.impacts)
        .filter(|planned| is_same_table(&planned.table));
    if lock.blocks == Blocked::Nothing
        || planned_impacts.any(|planned| planned.lock.blocks >= lock.blocks && planned.work >= *work)
    {
        return Ok(());
    }
    let duration = if *work == Work::Catalog { String::new() } else { format!(" during a {}", work.name()) };
    Err(format!("the undo would block {} on {table}{duration}, which the plan did not", lock.blocks.name()))
}
