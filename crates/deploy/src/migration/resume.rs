//! Decides where to resume an unfinished script, so that no statement takes effect twice.

use ddlplan_core::{DialectExt, DiffOptions, PlanExt, Schema, SchemaExt};
use ddlplan_model::{DatabaseEffect, Error, ErrorExt, ErrorKind, Schema as Model, TransactionEffect};
use ddlplan_read::mentions;

use super::run::Task;
use super::script::{MigrationScript, TrackedStatement};
use super::transactions::Context;
use super::{Resume, up_scripts};
use crate::driver::history::{Entry, State};
use crate::{Database, DatabaseExt};

pub(super) const RETRY_OR_SKIP: &str =
    "remove the cause and resume with --retry, or do that statement's work by hand and resume with --skip";

/// What to do with the statement at which a script has stopped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ResumeAction {
    Run,
    Skip,
}

impl Database {
    /// Decides whether to run or skip the statement at which the unfinished `entry` stopped. Fails if neither is safe.
    pub(super) fn resume_action(
        &mut self,
        task: &Task<'_>,
        script: &MigrationScript,
        entry: &Entry,
        resume: Resume,
    ) -> Result<ResumeAction, Error> {
        let (name, done) = (&task.migration.name, entry.statements);
        let refuse = |message: String, remedy| {
            Err(Error::new(ErrorKind::HistoryMismatch, message, remedy)
                .with_location(script.locate(done))
                .into_finding())
        };
        if done > script.statements.len() || script.checksum(done) != entry.checksum {
            let message = format!("the {done} statements of {name} that have run were edited since");
            return Err(Error::new(
                ErrorKind::HistoryMismatch,
                message,
                "restore those, and change only what follows",
            )
            .into_finding());
        }
        let Some(statement) = script.statements.get(done) else { return Ok(ResumeAction::Run) };
        let uncertainty = match (resume, entry.state) {
            (Resume::Retry, _) => return Ok(ResumeAction::Run),
            (Resume::Skip, _) if starts_transaction(statement, done) => {
                return refuse(
                    format!(
                        "{name} has stopped in the transaction that starts here, so no single statement can be skipped"
                    ),
                    "take the statements whose work is done out of that transaction, and resume with --retry",
                );
            }
            (Resume::Skip, _) => return Ok(ResumeAction::Skip),
            (Resume::IfCertain, State::Failed(_)) => {
                return refuse(format!("{name} is unfinished: it stopped at this statement"), RETRY_OR_SKIP);
            }
            (Resume::IfCertain, State::Started(_)) => match self.action_after_kill(task, script, done)? {
                Some(action) => return Ok(action),
                None => "this statement may have run, and repeating it may change rows again".to_owned(),
            },
            (Resume::IfCertain, _) => match self.table_without_rollback(script, done)? {
                Some(table) => {
                    format!("the statements from here on may have changed {table}, which has no rollback")
                }
                None => return Ok(ResumeAction::Run),
            },
        };
        refuse(
            format!("{name} is unfinished: {uncertainty}"),
            "look at the database, and resume with --skip if the statement has run, or with --retry if it has not",
        )
    }

    /// Returns a non-transactional table that may keep changes from the statement at `index` or from its transaction,
    /// despite the rollback.
    pub(super) fn table_without_rollback(
        &mut self,
        script: &MigrationScript,
        index: usize,
    ) -> crate::Result<Option<String>> {
        let is_in_transaction =
            |statement: &&TrackedStatement| statement.before == Context::Transaction { start: index };
        let mut rest = script.statements.iter().skip(index);
        let mut statements = rest.next().into_iter().chain(rest.take_while(is_in_transaction));
        if statements.any(|statement| statement.effects().database == DatabaseEffect::Rows) {
            self.connection.non_transactional_table()
        } else {
            Ok(None)
        }
    }

    /// Decides about a statement that was sent outside a transaction, and that the server may have finished after the
    /// client was killed. Returns `None` unless it has provably run, or is provably safe to repeat.
    fn action_after_kill(
        &mut self,
        task: &Task<'_>,
        script: &MigrationScript,
        index: usize,
    ) -> Result<Option<ResumeAction>, Error> {
        let (sql, effects) = (script.statements[index].sql(), script.statements[index].effects());
        match effects.database {
            // Earlier releases recorded nothing while tables were locked.
            _ if matches!(effects.transaction, TransactionEffect::LockTables(_)) => return Ok(None),
            DatabaseEffect::Rows => return Ok(None),
            DatabaseEffect::IndexBuild | DatabaseEffect::Schema => {}
            _ => return Ok(Some(ResumeAction::Run)),
        }
        // An index stays invalid from the start of a concurrent build or drop until its end.
        let invalid_indexes = self.connection.invalid_indexes()?;
        if invalid_indexes.iter().any(|invalid| mentions(sql, &invalid.name)) {
            return Ok(Some(ResumeAction::Run));
        }
        let dump = self.dump()?;
        let live = Schema::read(self.dialect(), &[dump])?;
        if has_result_of(&live, task, script, index) {
            return Ok(Some(ResumeAction::Skip));
        }
        let Some(once) = replay(&live, live.model(), script, index) else { return Ok(None) };
        let is_idempotent =
            replay(&live, &once, script, index).is_none_or(|twice| twice.objects().eq(once.objects()));
        Ok(is_idempotent.then_some(ResumeAction::Run))
    }
}

/// Returns whether the statement at `index` starts a transaction, all of which was rolled back.
fn starts_transaction(statement: &TrackedStatement, index: usize) -> bool {
    statement.after == Context::Transaction { start: index }
}

/// Returns the schema after the statement at `index` has run on `start`, under the script's settings so far.
fn replay(context: &Schema, start: &Model, script: &MigrationScript, index: usize) -> Option<Model> {
    let engine = context.dialect().engine();
    let is_setting = |statement: &&TrackedStatement| {
        !statement.effects().changes_database() && !statement.effects().sets.is_empty()
    };
    let statements = script.statements[..index].iter().filter(is_setting).chain([&script.statements[index]]);
    ddlplan_read::replay(start.clone(), &client_text(context, statements), context.model(), engine).ok()
}

fn client_text<'s>(context: &Schema, statements: impl Iterator<Item = &'s TrackedStatement>) -> String {
    let engine = context.dialect().engine();
    statements
        .map(|statement| engine.for_client(&format!("{};", statement.sql())).into_owned() + "\n")
        .collect()
}

/// Returns whether every object that the statement at `index` changes is already in that changed state in `live`.
fn has_result_of(live: &Schema, task: &Task<'_>, script: &MigrationScript, index: usize) -> bool {
    let after = |count: usize| {
        let history = up_scripts(task.predecessors.iter().copied()).into_iter();
        let statements = ddlplan_core::SqlFile::new(
            &task.migration.name,
            client_text(live, script.statements[..count].iter()),
        );
        Schema::of_files(live.dialect(), history.chain([statements])).ok()
    };
    let touched = |from: &Schema, to: &Schema| {
        let plan =
            ddlplan_core::diff(&from.without_renames(), &to.without_renames(), &DiffOptions::default())
                .ok()?;
        Some(plan.touched().iter().cloned().flat_map(|ids| [ids.old, ids.new]).flatten().collect::<Vec<_>>())
    };
    let proof = || {
        let expected = after(index + 1)?;
        let (changed, differing) = (touched(&after(index)?, &expected)?, touched(live, &expected)?);
        Some(!changed.is_empty() && !changed.iter().any(|id| differing.contains(id)))
    };
    proof().unwrap_or(false)
}
