//! Records the state of a failed script in the history, and describes it.

use ddlplan_model::{DatabaseEffect, Diagnostic, Error, ErrorExt, ErrorKind};
use ddlplan_read::mentions;

use super::resume::RETRY_OR_SKIP;
use super::run::{Failure, Run};
use crate::driver::history::{Direction, Entry, State};
use crate::{Result, statement_failure};

const RUN_AGAIN: &str = "once the cause is gone, run this again";

/// The state in which a failed script has left the database.
enum FailureState {
    /// The script was one transaction, which is rolled back.
    RolledBack,
    /// No statement of the script that changes the database has succeeded.
    NotStarted,
    /// The script is partly applied, and the history has this entry.
    Partial { entry: Entry, uncertainty: Option<String> },
}

impl Run<'_> {
    pub fn after_failure(&mut self, failure: &Failure) -> Error {
        let location = failure.statement.and_then(|index| self.script.locate(index));
        let cause = match location {
            Some(_) => statement_failure(&failure.error, "", location),
            None => failure.error.clone(),
        };
        let migration = self.task.migration;
        let (name, total) = (&migration.name, self.script.statements.len());
        let state = if self.task.direction == Direction::Up { "still pending" } else { "still applied" };
        let failure_state =
            self.database.recover_from(&failure.error).and_then(|()| self.record_failure(failure));
        let (description, remedy) = match failure_state {
            Ok(FailureState::RolledBack) => (format!("{name} is rolled back, and is {state}"), RUN_AGAIN),
            Ok(FailureState::NotStarted) => (
                format!("{name} has completed no statement that changes the database, and is {state}"),
                RUN_AGAIN,
            ),
            Ok(FailureState::Partial { entry, uncertainty }) => {
                let uncertainty =
                    uncertainty.map(|uncertainty| format!(", and {uncertainty}")).unwrap_or_default();
                let remedy = if matches!(entry.state, State::Failed(_)) {
                    RETRY_OR_SKIP
                } else {
                    "run this again to resume"
                };
                (
                    format!(
                        "{name} is unfinished: {} of its {total} statements have run{uncertainty}",
                        entry.statements
                    ),
                    remedy,
                )
            }
            Err(error) => {
                (format!("the state of {name} is not known: {}", error.message()), "see `migration status`")
            }
        };
        cause.followed_by([Diagnostic::new(description + &self.clean_up_indexes(failure), remedy)])
    }

    /// Marks the entry as failed or partial, or restores it if the script has left no change.
    fn record_failure(&mut self, failure: &Failure) -> Result<FailureState> {
        let name = &self.task.migration.name;
        let entry =
            self.database.history(|history| history.entries())?.into_iter().find(|entry| entry.name == *name);
        let Some(entry) = entry.filter(|entry| entry.state.unfinished().is_some()) else {
            return Ok(FailureState::RolledBack);
        };
        let (done, uncertainty) = match failure.statement {
            Some(index) => {
                let done = entry.statements.max(self.script.statements[index].transaction_start(index));
                (done, self.uncertainty(&entry, done, index, failure.error.kind())?)
            }
            // Writing the record after a statement has failed, so the next run has to find out what the statement did.
            None if matches!(entry.state, State::Started(_)) => {
                return Ok(FailureState::Partial { entry, uncertainty: None });
            }
            None => (entry.statements, None),
        };
        if uncertainty.is_none() && !self.script.changes_database(0..done) {
            return self.restore(entry).map(|()| FailureState::NotStarted);
        }
        let is_interrupted = failure.statement.is_none() || self.database.cancel_token.is_cancelled();
        let direction = self.task.direction;
        let state = if is_interrupted && uncertainty.is_none() {
            State::Partial(direction)
        } else {
            State::Failed(direction)
        };
        let entry = self.progress(state, done);
        self.database
            .history(|history| history.update(&entry))
            .map(|()| FailureState::Partial { entry, uncertainty })
    }

    /// Describes the changes that may remain from the statements from `done` to the failed one at `index`.
    fn uncertainty(
        &mut self,
        entry: &Entry,
        done: usize,
        index: usize,
        kind: ErrorKind,
    ) -> Result<Option<String>> {
        if kind == ErrorKind::NotSent && done == index {
            return Ok(None);
        }
        let was_outside_transaction = matches!(entry.state, State::Started(_)) && done == index;
        if was_outside_transaction && self.script.statements[index].effects().may_fail_halfway() {
            return Ok(Some("the next may have committed part of its work".to_owned()));
        }
        let table = self.database.table_without_rollback(self.script, done)?;
        Ok(table.map(|table| format!("later statements may have changed {table}, which has no rollback")))
    }

    fn restore(&mut self, entry: Entry) -> Result<()> {
        let earlier = self.task.entry.filter(|earlier| earlier.state.unfinished().is_none());
        match (earlier, self.task.direction) {
            (Some(earlier), _) => self.database.history(|history| history.update(earlier)),
            (None, Direction::Down) => {
                let applied =
                    Entry { state: State::Applied, checksum: self.task.migration.checksum.clone(), ..entry };
                self.database.history(|history| history.update(&applied))
            }
            (None, Direction::Up) => self.database.history(|history| history.remove(&entry.name)),
        }
    }

    /// Drops the invalid indexes that the failed statement has created, and describes any that are left.
    fn clean_up_indexes(&mut self, failure: &Failure) -> String {
        let Some((earlier, index)) = self.invalid_indexes.take().zip(failure.statement) else {
            return String::new();
        };
        let statement = &self.script.statements[index];
        // An index that a failed `DROP INDEX` has made invalid has to stay, or the statement could not be retried.
        let is_build = statement.effects().database == DatabaseEffect::IndexBuild;
        let _ = self.database.drop_invalid_indexes(|index| {
            !earlier.contains(index) && (is_build || !mentions(statement.sql(), &index.name))
        });
        self.database.describe_new_invalid_indexes(&earlier)
    }
}
