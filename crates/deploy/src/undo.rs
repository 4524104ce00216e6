//! Chooses how much of a failed plan can be undone without doing harm of its own.
//!
//! An undo is a plan like any other, so it is read back and has its hazards and locks. It always leads to a state that
//! the failed plan has passed through.

use ddlplan_core::{Hazard, HazardExt, Pipeline, Plan, PlanExt, Step, StepExt};
use ddlplan_model::{Blocked, Error, ErrorExt, Impact, Item, Kind, ObjectId, Pair, QualifiedName, Work};
use ddlplan_review::{Category, DroppedData};

use super::execution::{Progress, commit_points};
use crate::Database;

/// A column is searched for values under a lock on its table, which is brief only if the table is small.
const MOST_ROWS_TO_SEARCH: usize = 100_000;

/// The most that can safely be undone.
#[derive(Default)]
pub(super) struct Choice {
    /// The plan, and how many steps of the failed one it leaves in place.
    pub undo: Option<(Plan, usize)>,
    /// Why no more is undone.
    pub obstacle: Option<String>,
}

impl Database {
    pub(super) fn choose_undo(&mut self, plan: &Plan, committed: Progress) -> Choice {
        let mut candidates = commit_points(plan, committed.steps);
        candidates.retain(|kept| *kept < committed.steps || committed.statements > 0);
        // The whole undo is tried first. After that, halving keeps the search short on a long plan.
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

    /// The plan that takes back all but the first `kept` steps, or else why it must not run.
    fn safe_undo(&mut self, plan: &Plan, kept: usize, committed: Progress) -> Result<Plan, String> {
        let undo = undo_inputs(plan, kept, committed)
            .and_then(Pipeline::into_plan)
            .map_err(|error| format!("no undo could be planned: {}", error.diagnostic().message()))?;
        let undone = &plan.steps()[kept..committed.steps + usize::from(committed.statements > 0)];
        if let Some(item) = dropped_for_the_time_being(plan, &undo) {
            return Err(format!("the undo would leave the database without {}", item.target()));
        }
        for step in undo.steps() {
            step.rendered().dropped_data.iter().try_for_each(|data| self.expect_empty(data, &undo))?;
            step.rendered()
                .assessment
                .impacts
                .iter()
                .try_for_each(|impact| expect_promised(impact, undone, plan))?;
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

/// The schemas after all that is committed and after the first `kept` steps, as the inputs of a plan.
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

/// Something that is there now and at both ends of `plan`, but not where `undo` ends, since `plan` drops and recreates it.
fn dropped_for_the_time_being<'p>(plan: &Plan, undo: &'p Plan) -> Option<Item<'p>> {
    let (ends, Pair { old: now, new: afterwards }) = (plan.pipeline().models(), undo.pipeline().models());
    let changed = undo.touched().iter().filter_map(|ids| now.object(ids.old.as_ref()?));
    changed.flat_map(|object| object.item().flatten()).find(|item| {
        let id = item.id();
        afterwards.item(&id).is_none() && ends.old.item(&id).is_some() && ends.new.item(&id).is_some()
    })
}

/// Fails if `impact` holds up more traffic, or for longer, than the steps that it undoes were said to.
fn expect_promised(impact: &Impact, undone: &[Step], plan: &Plan) -> Result<(), String> {
    let Impact { table, lock, work } = impact;
    let id = ObjectId::Relation(table.clone());
    if plan.pipeline().models().old.object(&id).is_none()
        && plan.touched().contains(&Pair::new(None, Some(id.clone())))
    {
        return Ok(());
    }
    if *work >= Work::Rewrite && undone.iter().any(|step| step.rendered().target.kind == Kind::Type) {
        return Err(format!("taking back the change of a type would rewrite {table}"));
    }
    let renamed =
        plan.touched().iter().find(|ids| ids.old.as_ref() == Some(&id)).and_then(|ids| ids.new.as_ref());
    let is_same_table =
        |name: &QualifiedName| name == table || renamed.and_then(ObjectId::qualified_name) == Some(name);
    let mut promises = undone
        .iter()
        .flat_map(|step| &step.rendered().assessment.impacts)
        .filter(|promise| is_same_table(&promise.table));
    if lock.blocks == Blocked::Nothing
        || promises.any(|promise| promise.lock.blocks >= lock.blocks && promise.work >= *work)
    {
        return Ok(());
    }
    let duration = if *work == Work::Catalog { String::new() } else { format!(" during a {}", work.name()) };
    Err(format!("the undo would block {} on {table}{duration}, which the plan did not", lock.blocks.name()))
}
