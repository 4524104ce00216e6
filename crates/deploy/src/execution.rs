//! Sends the statements of a plan, and keeps count of what is committed.

use std::ops::Range;

use ddlplan_core::{Action, HazardExt, Plan, PlanExt, ReviewOptions, ReviewOptionsExt, Step, StepExt};
use ddlplan_model::{Error, ErrorKind, ObjectId};

use crate::Database;

const COMMIT: &str = "COMMIT;";

/// The statement at which a plan failed, and how much was committed before it.
pub(super) struct ExecutionFailure {
    pub error: Error,
    pub sql: String,
    pub committed: Progress,
}

impl ExecutionFailure {
    fn at_commit(error: Error, committed: Progress) -> Self {
        Self { error, sql: COMMIT.to_owned(), committed }
    }
}

/// How much of a plan is committed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Progress {
    pub steps: usize,
    /// The number of committed statements in the next step.
    pub statements: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose<'o> {
    /// The user has asked for the plan, and has accepted its drops and these hazards.
    Change(&'o ReviewOptions),
    /// The plan is an automatic undo, which nobody has reviewed and the listener cannot stop. It drops a table or a
    /// column only if that proves to be empty under a lock.
    Undo,
}

/// A query that must find no rows while its table is locked.
struct Guard {
    table: String,
    query: String,
    refusal: String,
}

impl Database {
    pub(super) fn execute(&mut self, plan: &Plan, purpose: Purpose<'_>) -> Result<(), ExecutionFailure> {
        let (frame, steps) = (plan.frame(), plan.steps());
        self.send_all(purpose, frame.before.iter().chain(&frame.session_setup), Progress::default())?;
        for part in parts(steps) {
            let start = Progress { steps: part.start, statements: 0 };
            let is_atomic = is_atomic(plan, &steps[part.start]);
            let reached = |steps, statements| if is_atomic { start } else { Progress { steps, statements } };
            let is_in_transaction = steps[part.start].is_in_transaction();
            let begin = is_atomic.then(|| plan.pipeline().engine().begin().to_owned());
            self.send_all(
                purpose,
                begin.iter().chain(frame.setup.iter().filter(|_| is_in_transaction)),
                start,
            )?;
            if let (Purpose::Change(allowed), true) = (purpose, is_atomic) {
                for guard in cast_guards(plan, part.clone(), allowed) {
                    self.lock_and_expect_no_rows(&guard, start)?;
                }
            }
            for position in part.clone() {
                let step = &steps[position];
                let checked =
                    step.rendered().dropped_data.iter().filter(|_| matches!(purpose, Purpose::Undo));
                for data in checked.clone() {
                    let (table, query) = (data.before_step.table.clone(), data.before_step.query());
                    let guard = Guard { table, query, refusal: format!("{} now holds values", data.object) };
                    self.lock_and_expect_no_rows(&guard, reached(position, 0))?;
                }
                for (done, sql) in step.sql().iter().enumerate() {
                    self.send_all(purpose, [sql], reached(position, done))?;
                }
                if !is_atomic && checked.count() > 0 {
                    self.connection
                        .commit()
                        .map_err(|error| ExecutionFailure::at_commit(error, reached(position + 1, 0)))?;
                }
            }
            let committed = reached(part.end, 0);
            self.send_all(purpose, frame.checks.iter().filter(|_| is_in_transaction), committed)?;
            if is_atomic {
                self.connection
                    .expect_committable()
                    .map_err(|error| ExecutionFailure::at_commit(error, committed))?;
                self.send_all(purpose, [&COMMIT.to_owned()], committed)?;
            }
        }
        // The plan is committed, and these only restore settings. If the session is lost, its next use reports that.
        let restore =
            |database: &mut Self| frame.after.iter().try_for_each(|sql| database.run_regardless(sql));
        let _ = self.ignoring_cancellation(restore).and(self.connection.reset());
        Ok(())
    }

    fn send_all<'s>(
        &mut self,
        purpose: Purpose<'_>,
        statements: impl IntoIterator<Item = &'s String>,
        committed: Progress,
    ) -> Result<(), ExecutionFailure> {
        let run = if matches!(purpose, Purpose::Undo) { Self::run_regardless } else { Self::run };
        statements.into_iter().try_for_each(|sql| {
            run(self, sql).map_err(|error| ExecutionFailure { error, sql: sql.clone(), committed })
        })
    }

    /// Locks the guard's table and runs its query. The lock waits for uncommitted writes, and blocks later ones.
    fn lock_and_expect_no_rows(
        &mut self,
        guard: &Guard,
        committed: Progress,
    ) -> Result<(), ExecutionFailure> {
        self.send_all(Purpose::Undo, &self.connection.table_lock(&guard.table), committed)?;
        let error = match self.watch(|connection| connection.query(&guard.query, 1)) {
            Ok(rows) if rows.is_empty() => return Ok(()),
            Ok(_) => Error::new(ErrorKind::InvalidValue, &guard.refusal, ""),
            Err(error) => error,
        };
        Err(ExecutionFailure { error, sql: guard.query.clone(), committed })
    }
}

/// Returns the guards for the casts in `part` that were accepted because no row would be altered. Their queries use
/// the names from before the plan, so there are none once a rename is committed.
fn cast_guards(plan: &Plan, part: Range<usize>, allowed: &ReviewOptions) -> Vec<Guard> {
    let (earlier, steps) = (&plan.steps()[..part.start], &plan.steps()[part]);
    let guard = |hazard: &ddlplan_review::Hazard| {
        let holder = hazard.object.id.top_level();
        let ids = plan.touched().iter().find(|ids| ids.new.as_ref() == Some(&holder))?;
        let Some(ObjectId::Relation(table)) = &ids.old else { return None };
        Some(Guard {
            table: plan.pipeline().engine().names().quote_qualified(table),
            query: hazard.query.clone()?,
            refusal: format!("a violating row was written since the check: {}", hazard.message),
        })
    };
    let hazards = steps.iter().flat_map(Step::hazards).map(|hazard| hazard.details());
    let cleared =
        hazards.filter(|hazard| hazard.rule.is_cleared_by_query() && !allowed.names(hazard.rule.name));
    cleared.filter(|_| earlier.iter().all(|step| step.action() != Action::Rename)).filter_map(guard).collect()
}

/// Returns the step indexes up to `end` at which everything before is committed, in order.
pub(super) fn commit_points(plan: &Plan, end: usize) -> Vec<usize> {
    let steps = plan.steps();
    let starts = |part: Range<usize>| {
        if is_atomic(plan, &steps[part.start]) { part.start..part.start + 1 } else { part }
    };
    parts(steps).into_iter().flat_map(starts).take_while(|position| *position <= end).collect()
}

/// Returns the ranges of steps between one commit and the next.
fn parts(steps: &[Step]) -> Vec<Range<usize>> {
    let place = |end: &mut usize, part: &[Step]| Some(std::mem::replace(end, *end + part.len())..*end);
    steps.chunk_by(Step::commits_with).scan(0, place).collect()
}

fn is_atomic(plan: &Plan, step: &Step) -> bool {
    step.is_in_transaction() && plan.pipeline().engine().is_transactional()
}
