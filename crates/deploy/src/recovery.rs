//! Recovers from a failed plan: cleans up, undoes what it safely can, and describes the resulting state.

use ddlplan_core::{DiffOptions, Plan, PlanExt, Schema, StepExt, summary};
use ddlplan_model::{Diagnostic, Error, ErrorExt};

use super::execution::{ExecutionFailure, Progress, Purpose};
use super::undo::{Choice, undo_inputs};
use super::{Event, statement_failure};
use crate::Database;
use crate::driver::InvalidIndex;

const APPLY_AGAIN: &str =
    "once the cause is gone, apply again: that plans from the state that the database is in";

/// The result of trying to undo the committed steps of a failed plan.
struct Outcome {
    /// How much of the plan is believed to remain. An inspection confirms it before it is reported.
    kept: Progress,
    /// The reason why the remaining steps were not undone.
    obstacle: Option<String>,
}

impl Database {
    /// Recovers from a failed plan, and returns the error to report. `invalid_indexes` existed before the plan.
    pub(super) fn after_failure(
        &mut self,
        plan: &Plan,
        failure: &ExecutionFailure,
        invalid_indexes: &[InvalidIndex],
    ) -> Error {
        let description = match self.recover_from(&failure.error) {
            Ok(()) => {
                let outcome = self.clean_up(plan, failure.committed, invalid_indexes);
                self.ignoring_cancellation(|database| {
                    database.describe(plan, failure.committed, &outcome)
                        + &database.describe_new_invalid_indexes(invalid_indexes)
                })
            }
            Err(_) => format!(
                "the connection is lost. {} of {} steps were committed before, and the last statement may have run",
                failure.committed.steps,
                plan.steps().len()
            ),
        };
        statement_failure(&failure.error, &failure.sql, None)
            .followed_by([Diagnostic::new(description, APPLY_AGAIN)])
    }

    fn clean_up(&mut self, plan: &Plan, committed: Progress, invalid_indexes: &[InvalidIndex]) -> Outcome {
        if self.cancel_token.is_cancelled() {
            return Outcome { kept: committed, obstacle: Some("the run was interrupted".to_owned()) };
        }
        // An index that cannot be dropped is reported later, with the rest of the state.
        let _ = self.drop_invalid_indexes(|index| !invalid_indexes.contains(index));
        let Choice { undo, obstacle } = self.choose_undo(plan, committed);
        let Some((undo, steps)) = undo else { return Outcome { kept: committed, obstacle } };
        self.emit(Event::Heading("undoing what has been done"));
        match self.execute(&undo, Purpose::Undo) {
            Ok(()) => Outcome { kept: Progress { steps, statements: 0 }, obstacle },
            Err(failure) => {
                let _ = self.recover_from(&failure.error);
                let obstacle =
                    format!("the undo has failed too: {}, in:\n{}", failure.error.message(), failure.sql);
                Outcome { kept: committed, obstacle: Some(obstacle) }
            }
        }
    }

    fn describe(&mut self, plan: &Plan, committed: Progress, outcome: &Outcome) -> String {
        let state = match self.changes_since(&plan.pipeline().schemas.old) {
            Ok(changes) if changes.is_empty() => "the schema is as it was".to_owned(),
            Ok(changes) => {
                let reason = outcome
                    .obstacle
                    .iter()
                    .map(|obstacle| format!("\nthis is not undone, because {obstacle}"));
                let left = self.describe_kept_steps(plan, outcome.kept);
                left.unwrap_or_else(|| format!("the schema now differs in {}", changes.summary()))
                    + &reason.collect::<String>()
            }
            Err(error) => format!("the schema could not be inspected: {}", error.diagnostic().message()),
        };
        let lost: Vec<_> = plan.steps()[..committed.steps]
            .iter()
            .flat_map(|step| step.rendered().assessment.irrecoverable.clone())
            .collect();
        if lost.is_empty() {
            state
        } else {
            format!("{state}\nan undo could not bring back {}", lost.join(", or "))
        }
    }

    /// Describes the steps that remain. Returns `None` unless an inspection shows exactly the state after them.
    fn describe_kept_steps(&mut self, plan: &Plan, kept: Progress) -> Option<String> {
        let state = undo_inputs(plan, 0, kept).ok()?.schemas.old;
        self.changes_since(&state).ok().filter(Plan::is_empty)?;
        let (steps, total) = (plan.steps(), plan.steps().len());
        let begun = if kept.statements > 0 { ", and so is part of the next" } else { "" };
        let objects = summary(&steps[..kept.steps + usize::from(kept.statements > 0)]);
        Some(format!("the first {} of {total} steps are committed{begun}: {objects}", kept.steps))
    }

    fn changes_since(&mut self, schema: &Schema) -> Result<Plan, Error> {
        self.plan(&schema.without_renames(), &DiffOptions::default().undoing(true))
    }
}
