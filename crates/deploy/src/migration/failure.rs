//! Records where a failed script stands, and says so.

use ddlplan_model::{DatabaseEffect, Diagnostic, Error, ErrorExt, ErrorKind};
use ddlplan_read::mentions;

use super::resume::RETRY_OR_SKIP;
use super::run::{Failure, Run};
use crate::driver::history::{Entry, State, Way};
use crate::{Result, statement_failure};

const RUN_AGAIN: &str = "once the cause is gone, run this again";

/// What a failed script has left.
enum Standing {
    /// The script was one transaction, which is rolled back.
    RolledBack,
    /// No statement of the script that changes the database has succeeded.
    NotStarted,
    /// The history has this entry.
    HalfDone { entry: Entry, doubt: Option<String> },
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
        let state = if self.task.way == Way::Up { "still pending" } else { "still applied" };
        let standing = self.database.recover_from(&failure.error).and_then(|()| self.settle(failure));
        let (account, remedy) = match standing {
            Ok(Standing::RolledBack) => (format!("{name} is rolled back, and is {state}"), RUN_AGAIN),
            Ok(Standing::NotStarted) => (
                format!("{name} has completed no statement that changes the database, and is {state}"),
                RUN_AGAIN,
            ),
            Ok(Standing::HalfDone { entry, doubt }) => {
                let doubt = doubt.map(|doubt| format!(", and {doubt}")).unwrap_or_default();
                let remedy = if matches!(entry.state, State::Failed(_)) {
                    RETRY_OR_SKIP
                } else {
                    "run this again to go on"
                };
                (
                    format!(
                        "{name} is half done: {} of its {total} statements have run{doubt}",
                        entry.statements
                    ),
                    remedy,
                )
            }
            Err(error) => {
                (format!("what became of {name} is not known: {}", error.message()), "see `migration status`")
            }
        };
        cause.followed_by([Diagnostic::new(account + &self.clean_up_indexes(failure), remedy)])
    }

    /// Marks the entry as failed, or puts it back as it was if nothing of the script lasts.
    fn settle(&mut self, failure: &Failure) -> Result<Standing> {
        let name = &self.task.migration.name;
        let entry =
            self.database.history(|history| history.entries())?.into_iter().find(|entry| entry.name == *name);
        let Some(entry) = entry.filter(|entry| entry.state.unfinished().is_some()) else {
            return Ok(Standing::RolledBack);
        };
        let (done, doubt) = match failure.statement {
            Some(index) => {
                let done = entry.statements.max(self.script.statements[index].transaction_start(index));
                (done, self.doubt(&entry, done, index, failure.error.kind())?)
            }
            // The record after a statement has failed, so the next run has to find out what the statement did.
            None if matches!(entry.state, State::Started(_)) => {
                return Ok(Standing::HalfDone { entry, doubt: None });
            }
            None => (entry.statements, None),
        };
        if doubt.is_none() && !self.script.changes_database(0..done) {
            return self.restore(entry).map(|()| Standing::NotStarted);
        }
        let is_blameless = failure.statement.is_none() || self.database.cancel_token.is_cancelled();
        let way = self.task.way;
        let state = if is_blameless && doubt.is_none() { State::Partial(way) } else { State::Failed(way) };
        let entry = self.progress(state, done);
        self.database.history(|history| history.update(&entry)).map(|()| Standing::HalfDone { entry, doubt })
    }

    /// What the statements from `done` to the one that has failed at `index` may have left.
    fn doubt(&mut self, entry: &Entry, done: usize, index: usize, kind: ErrorKind) -> Result<Option<String>> {
        if kind == ErrorKind::NotSent && done == index {
            return Ok(None);
        }
        let was_outside_transaction = matches!(entry.state, State::Started(_)) && done == index;
        if was_outside_transaction && self.script.statements[index].effects().may_fail_halfway() {
            return Ok(Some("the next may have committed part of its work".to_owned()));
        }
        let table = self.database.table_without_rollback(self.script, done)?;
        Ok(table.map(|table| format!("what follows may have changed {table}, which has no rollback")))
    }

    fn restore(&mut self, entry: Entry) -> Result<()> {
        let earlier = self.task.entry.filter(|earlier| earlier.state.unfinished().is_none());
        match (earlier, self.task.way) {
            (Some(earlier), _) => self.database.history(|history| history.update(earlier)),
            (None, Way::Down) => {
                let applied =
                    Entry { state: State::Applied, checksum: self.task.migration.checksum.clone(), ..entry };
                self.database.history(|history| history.update(&applied))
            }
            (None, Way::Up) => self.database.history(|history| history.remove(&entry.name)),
        }
    }

    /// Drops the invalid indexes that the failed statement has made, and gives a sentence about any that are left.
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
