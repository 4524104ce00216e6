//! Runs one script, and keeps its entry in the history accurate at every point.

use std::time::Instant;

use ddlplan_core::DialectExt;
use ddlplan_model::{DatabaseEffect, Error, ErrorKind, TransactionEffect};
use ddlplan_read::mentions;

use super::resume::ResumeAction;
use super::script::{Framing, MigrationScript};
use super::session::{Replay, restoring_statements};
use super::transactions::Context;
use super::{Migration, Resume};
use crate::driver::InvalidIndex;
use crate::driver::history::{Direction, Entry, State};
use crate::{Database, Event};

/// A script to run, with its entry in the history.
pub(super) struct Task<'t> {
    pub migration: &'t Migration,
    pub direction: Direction,
    /// The migration's entry from before this run.
    pub entry: Option<&'t Entry>,
    pub run_order: u64,
    /// For an unfinished script, the migrations that produced the schema on which it started.
    pub predecessors: Vec<&'t Migration>,
}

/// A script that is being run.
pub(super) struct Run<'r> {
    pub database: &'r mut Database,
    pub task: Task<'r>,
    pub script: &'r MigrationScript,
    /// The invalid indexes from before the running statement, or `None` if that statement cannot leave a new one.
    pub invalid_indexes: Option<Vec<InvalidIndex>>,
    started: Instant,
}

pub(super) struct Failure {
    pub error: Error,
    /// The index of the failed statement, or `None` if it was one of the runner's own.
    pub statement: Option<usize>,
}

/// When a statement is recorded in the history. The record is always written in the script's own session, so that the
/// script's transactions commit it or roll it back too.
#[derive(Clone, Copy)]
enum Recording {
    /// The statement and its record share a transaction of the runner's. After a kill, the history shows whether it ran.
    Together,
    /// A record is written before and after the statement. After a kill, it may or may not have run.
    Around,
    /// The record is written first, since the statement commits it along with the preceding statements.
    Before,
    After,
    /// The record is left to a later statement.
    Deferred,
}

impl Database {
    /// Runs a migration's script. If its entry is unfinished, it resumes where that stopped.
    pub(super) fn run_migration(&mut self, task: Task<'_>, resume: Resume) -> Result<(), Error> {
        let (name, script) = (
            &task.migration.name,
            MigrationScript::read(task.migration.script_file(task.direction)?, self.dialect())?,
        );
        let (done, action) = match task.entry.filter(|entry| entry.state.unfinished().is_some()) {
            Some(entry) => (entry.statements, self.resume_action(&task, &script, entry, resume)?),
            None => (0, ResumeAction::Run),
        };
        let next = done + usize::from(action == ResumeAction::Skip);
        let replays = restoring_statements(&script, done, next)?;

        let verb = if task.direction == Direction::Up { "applying" } else { "undoing" };
        self.emit(Event::Heading(&format!("{verb} {name}")));
        if let Some(location) = script.locate(done).filter(|_| next > done) {
            let reason =
                if resume == Resume::Skip { "as asked" } else { "since the schema shows that it has run" };
            self.warn(&format!(
                "the statement at {}:{} is skipped, {reason}",
                location.file(),
                location.line()
            ));
        }
        for location in script.rollbacks_of_changes() {
            self.warn(&format!(
                "the ROLLBACK at {}:{} discards the work before it",
                location.file(),
                location.line()
            ));
        }
        let mut run =
            Run { database: self, task, script: &script, invalid_indexes: None, started: Instant::now() };
        let outcome = if script.framing == Framing::Atomic && next == 0 {
            run.in_one_transaction()
        } else {
            run.one_by_one(&replays, next)
        };
        outcome.map_err(|failure| run.after_failure(&failure))
    }
}

impl Run<'_> {
    /// Returns the entry for a script whose first `statements` have run.
    pub fn progress(&self, state: State, statements: usize) -> Entry {
        let checksum = self.script.checksum(statements);
        let entry = Entry::new(&self.task.migration.name, self.task.run_order, state, &checksum);
        Entry { statements, duration: self.started.elapsed(), ..entry }
    }

    fn in_one_transaction(&mut self) -> Result<(), Failure> {
        self.begin()?;
        (0..self.script.statements.len()).try_for_each(|index| self.send(index))?;
        self.finish(self.task.entry.is_some())
    }

    fn one_by_one(&mut self, replays: &[Replay], next: usize) -> Result<(), Failure> {
        let start = self.progress(State::Partial(self.task.direction), next);
        if self.task.entry.is_some() {
            self.database.history(|history| history.update(&start))
        } else {
            self.database.history(|history| history.insert(&start))
        }?;
        if self.script.framing == Framing::Opened {
            self.begin()?;
        }
        for replay in replays {
            match replay {
                // The script has not failed at this statement, so `--skip` must not lead back to it.
                Replay::Statement(index) => self.send(*index).map_err(|failure| failure.error)?,
                Replay::Commit => {
                    self.database.connection.expect_committable()?;
                    self.database.connection.execute("COMMIT")?;
                }
            }
        }
        (next..self.script.statements.len()).try_for_each(|index| self.step(index))?;
        self.finish(true)
    }

    fn step(&mut self, index: usize) -> Result<(), Failure> {
        let done = State::Partial(self.task.direction);
        match self.recording(index) {
            Recording::Together => match self.send_with_record(index) {
                // Only the server knows every statement that cannot run in a transaction, such as an extension's
                // commands.
                Err(failure) if failure.error.kind() == ErrorKind::NonTransactional => {
                    self.database.connection.roll_back()?;
                    self.send_between_records(index)
                }
                outcome => outcome,
            },
            Recording::Around => self.send_between_records(index),
            Recording::Before => self.record(done, index + 1).and_then(|()| self.send(index)),
            Recording::After => self.send(index).and_then(|()| self.record(done, index + 1)),
            Recording::Deferred => self.send(index),
        }
    }

    fn recording(&self, index: usize) -> Recording {
        let statement = &self.script.statements[index];
        let (effects, start) = (statement.effects(), statement.transaction_start(index));
        let is_in_transaction = matches!(statement.after, Context::Transaction { .. });
        let has_transactional_ddl = self.database.dialect().engine().is_transactional();
        match effects.transaction {
            TransactionEffect::Commit(_) | TransactionEffect::Release(_)
                if statement.before != statement.after && self.script.changes_database(start..index + 1) =>
            {
                Recording::Before
            }
            TransactionEffect::Configure => Recording::Deferred,
            _ if is_in_transaction && (has_transactional_ddl || !effects.changes_database()) => {
                Recording::Deferred
            }
            _ if !effects.changes_database() => Recording::After,
            TransactionEffect::Transactional if statement.before == Context::Autocommit => {
                Recording::Together
            }
            _ => Recording::Around,
        }
    }

    fn send_with_record(&mut self, index: usize) -> Result<(), Failure> {
        self.begin()?;
        self.send(index)?;
        self.record(State::Partial(self.task.direction), index + 1)?;
        // A deferred constraint fails here.
        self.database.connection.commit().map_err(|error| Failure { error, statement: Some(index) })
    }

    fn send_between_records(&mut self, index: usize) -> Result<(), Failure> {
        let statement = &self.script.statements[index];
        if statement.effects().transaction == TransactionEffect::NonTransactional {
            let is_build = statement.effects().database == DatabaseEffect::IndexBuild;
            let rest = self
                .database
                .drop_invalid_indexes(|index| is_build && mentions(statement.sql(), &index.name))?;
            self.invalid_indexes = Some(rest);
        }
        self.record(State::Started(self.task.direction), index)?;
        self.send(index)?;
        self.invalid_indexes = None;
        self.record(State::Partial(self.task.direction), index + 1)
    }

    fn send(&mut self, index: usize) -> Result<(), Failure> {
        let statement = &self.script.statements[index];
        let outcome = match &statement.effects().transaction {
            // The history table must be locked too, or the session could not write to it.
            TransactionEffect::LockTables(tables) => {
                let history = self.database.connection.history_table();
                self.database.run(&format!("LOCK TABLES {history} WRITE, {tables}"))
            }
            TransactionEffect::Commit(_) => self
                .database
                .connection
                .expect_committable()
                .and_then(|()| self.database.run(statement.sql())),
            _ => self.database.run(statement.sql()),
        };
        outcome.map_err(|error| Failure { error, statement: Some(index) })
    }

    fn begin(&mut self) -> Result<(), Failure> {
        let begin = self.database.dialect().engine().begin().to_owned();
        Ok(self.database.connection.execute(&begin)?)
    }

    fn record(&mut self, state: State, statements: usize) -> Result<(), Failure> {
        let entry = self.progress(state, statements);
        Ok(self.database.history(|history| history.update(&entry))?)
    }

    /// Commits the last record together with any transaction that is still open.
    fn finish(&mut self, has_entry: bool) -> Result<(), Failure> {
        let done = self.progress(State::Applied, self.script.statements.len());
        let entry = Entry { checksum: self.task.migration.checksum.clone(), ..done };
        match self.task.direction {
            Direction::Down => self.database.history(|history| history.remove(&entry.name)),
            Direction::Up if has_entry => self.database.history(|history| history.update(&entry)),
            Direction::Up => self.database.history(|history| history.insert(&entry)),
        }?;
        self.database.connection.commit()?;
        // The migration is recorded. If the session is lost, its next use reports that.
        let _ = self.database.connection.reset();
        Ok(())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, statement: None }
    }
}
