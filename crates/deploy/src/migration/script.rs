//! A migration's file as statements, each with its effects and the transaction that it is in.

use ddlplan_core::{Dialect, DialectExt, decode};
use ddlplan_files::Checksum;
use ddlplan_model::{
    Chain, Effects, Error, ErrorExt, ErrorKind, Location, Statement, StatementExt, TransactionEffect,
};
use ddlplan_read::SourceFile;

use super::ScriptFile;
use super::transactions::{Context, Tracker};

pub(super) struct MigrationScript {
    pub statements: Vec<TrackedStatement>,
    pub framing: Framing,
    files: Vec<SourceFile>,
}

/// How the runner's own transaction relates to a script.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Framing {
    /// The runner's transaction holds the whole script and its entry in the history.
    Atomic,
    /// The runner's transaction is open when the script starts, since the script chains further transactions to it.
    Opened,
    None,
}

/// A statement of a migration, with the transaction state before and after it.
pub(super) struct TrackedStatement {
    statement: Statement,
    pub before: Context,
    pub after: Context,
    /// The running checksum of the script up to and including this statement.
    checksum: String,
}

impl MigrationScript {
    pub fn read(script_file: &ScriptFile, dialect: &Dialect) -> Result<Self, Error> {
        let (engine, files) = (dialect.engine(), decode(dialect, [script_file.file.clone()])?);
        let mut split_for_server = ddlplan_read::split_for_server(&files[0], engine)
            .map_err(|problem| ddlplan_core::error_in(&files, ErrorKind::InvalidSchema, [problem.into()]))?;
        let is_marked = strip_outer_transaction(&mut split_for_server, engine.is_transactional())
            .unwrap_or(script_file.no_transaction);
        let expects_transaction = engine.is_transactional() && !is_marked;

        let first_boundary =
            split_for_server.iter().map(|sendable| sendable.effects()).find(|effects| is_boundary(effects));
        let is_non_transactional =
            |sendable: &Statement| sendable.effects().transaction == TransactionEffect::NonTransactional;
        let framing = match first_boundary.map(|effects| &effects.transaction) {
            None if expects_transaction && !split_for_server.iter().any(is_non_transactional) => {
                Framing::Atomic
            }
            Some(TransactionEffect::Commit(Chain::Yes)) if expects_transaction => Framing::Opened,
            _ => Framing::None,
        };

        let mut tracker =
            if framing == Framing::Opened { Tracker::in_transaction() } else { Tracker::default() };
        let (mut statements, mut checksum) = (Vec::with_capacity(split_for_server.len()), String::new());
        for (index, statement) in split_for_server.into_iter().enumerate() {
            let before = tracker.context();
            tracker.pass(index, &statement.effects().transaction, engine.is_transactional());
            checksum = Checksum::of(format!("{checksum}{}", statement.sql()).as_bytes()).to_string();
            let (after, checksum) = (tracker.context(), checksum.clone());
            statements.push(TrackedStatement { statement, before, after, checksum });
        }
        let script = Self { statements, framing, files };
        script.check_transactions(tracker.unfinished(), expects_transaction).map(|()| script)
    }

    /// Fails if the script's transactions are unsafe. `unfinished` is the start of a transaction that is open at the end.
    fn check_transactions(&self, unfinished: Option<usize>, expects_transaction: bool) -> Result<(), Error> {
        let refuse = |index, message, remedy| {
            Err(Error::new(ErrorKind::Unsupported, message, remedy).with_location(self.locate(index)))
        };
        // A script that commits its runner's transaction leaves one open for the runner to commit.
        let mut leaves_one_to_runner = self.framing != Framing::None;
        for (index, statement) in self.statements.iter().enumerate() {
            match (&statement.effects().transaction, statement.before) {
                (TransactionEffect::TwoPhase, _) => {
                    return refuse(index, "a migration cannot take part in a two-phase commit", "use COMMIT");
                }
                (TransactionEffect::Rollback(_), Context::Autocommit) if expects_transaction => {
                    let message =
                        "this would roll back the migration's own transaction, with the statements before it";
                    return refuse(
                        index,
                        message,
                        "remove it, or write a BEGIN before what it should roll back",
                    );
                }
                (TransactionEffect::Commit(_), Context::Autocommit) => leaves_one_to_runner = true,
                _ => {}
            }
        }
        match unfinished {
            Some(start) if !leaves_one_to_runner && self.changes_database(start..self.statements.len()) => {
                refuse(start, "the transaction that starts here is never committed", "end it with COMMIT")
            }
            _ => Ok(()),
        }
    }

    /// Returns the location of each `ROLLBACK` that discards changes which the script has made.
    pub fn rollbacks_of_changes(&self) -> Vec<Location> {
        let discards = |(index, statement): &(usize, &TrackedStatement)| {
            matches!(statement.effects().transaction, TransactionEffect::Rollback(_))
                && self.changes_database(statement.transaction_start(*index)..*index)
        };
        self.statements
            .iter()
            .enumerate()
            .filter(discards)
            .filter_map(|(index, _)| self.locate(index))
            .collect()
    }

    pub fn locate(&self, index: usize) -> Option<Location> {
        ddlplan_read::location_in(&self.files, self.statements.get(index)?.statement.origin()?)
    }

    /// Returns the checksum of the first `count` statements.
    pub fn checksum(&self, count: usize) -> String {
        let last = count.checked_sub(1).and_then(|last| self.statements.get(last));
        last.map(|statement| statement.checksum.clone()).unwrap_or_default()
    }

    /// Returns whether any statement in `range` may make a change that outlasts the session.
    pub fn changes_database(&self, range: std::ops::Range<usize>) -> bool {
        self.statements
            .get(range)
            .unwrap_or_default()
            .iter()
            .any(|statement| statement.effects().changes_database())
    }
}

impl TrackedStatement {
    /// Returns the statement's text, without its delimiter.
    pub fn sql(&self) -> &str {
        self.statement.sql()
    }

    pub fn effects(&self) -> &Effects {
        self.statement.effects()
    }

    /// Returns the index of the first statement that is rolled back with this one, which is at `index`.
    pub fn transaction_start(&self, index: usize) -> usize {
        match self.before {
            Context::Transaction { start } => start,
            Context::Autocommit | Context::LockedTables => index,
        }
    }
}

fn is_boundary(effects: &Effects) -> bool {
    use TransactionEffect::{Begin, Commit, Rollback};
    matches!(effects.transaction, Begin | Commit(_) | Rollback(_))
}

/// Removes a `BEGIN` and `COMMIT` around a whole script, which the runner's own replace, or a `COMMIT` and `BEGIN` by
/// which it leaves the runner's transaction. If it removes either pair, it returns whether the rest runs outside a
/// transaction.
fn strip_outer_transaction(statements: &mut Vec<Statement>, is_transactional: bool) -> Option<bool> {
    use TransactionEffect::{Begin, Commit};
    let [first, inside @ .., last] = &statements[..] else { return None };
    if first.effects().changes_database() || last.effects().changes_database() {
        return None;
    }
    let has_inner_boundary = inside.iter().any(|statement| is_boundary(statement.effects()));
    // A `BEGIN` that names an isolation level has to be sent.
    let is_plain = |begin: &Statement| begin.sql().split_whitespace().count() <= 2;
    let is_marked = match (&first.effects().transaction, &last.effects().transaction) {
        (Commit(Chain::No), Begin) => true,
        (Begin, Commit(Chain::No)) if is_transactional && is_plain(first) && !has_inner_boundary => false,
        _ => return None,
    };
    statements.pop();
    statements.remove(0);
    Some(is_marked)
}
