//! Gives a new session the state that a half-done script had built up in its old one.

use std::collections::HashMap;

use ddlplan_model::{DatabaseEffect, Error, ErrorExt, ErrorKind, SessionValue, TransactionEffect};

use super::script::{MigrationScript, TrackedStatement};
use super::transactions::Context;

/// One thing to send before a script goes on.
pub(super) enum Replay {
    /// The statement with this index, which changes nothing in the database.
    Statement(usize),
    /// Stands in for a statement that is not sent again, but has ended a transaction.
    Commit,
}

/// What restores the session after the first `done` statements.
///
/// Fails if a statement from `next` on needs a value that cannot be had again without changing it or the database.
pub(super) fn restoration(script: &MigrationScript, done: usize, next: usize) -> Result<Vec<Replay>, Error> {
    let past = &script.statements[..done];
    let last_change = past.iter().rposition(|statement| statement.effects().changes_database());
    // For each value that is gone, the index of the statement that set it.
    let (mut lost, mut replays) = (HashMap::new(), Vec::new());
    for (index, statement) in script.statements[..next].iter().enumerate() {
        let effects = statement.effects();
        let gives_the_same = match effects.database {
            DatabaseEffect::None => true,
            DatabaseEffect::Read => last_change.is_none_or(|change| change < index),
            _ => false,
        };
        if index < done && gives_the_same && !effects.reads.iter().any(|value| lost.contains_key(value)) {
            lost.retain(|value, _| !effects.sets.contains(value));
            replays.extend(shapes_session(statement).then_some(Replay::Statement(index)));
            continue;
        }
        lost.extend(effects.sets.iter().map(|value| (value.clone(), index)));
        let is_in_transaction = matches!(statement.before, Context::Transaction { .. });
        if is_in_transaction && effects.transaction == TransactionEffect::ImplicitCommit {
            replays.push(Replay::Commit);
        }
    }
    for (index, effects) in script.statements.iter().map(TrackedStatement::effects).enumerate().skip(next) {
        let is_needed = |value: &SessionValue| {
            let is_implied = matches!(value, SessionValue::Setting(_)) && !effects.sets.contains(value);
            effects.reads.contains(value) || (is_implied && effects.changes_database())
        };
        let needed = lost.iter().filter(|(value, _)| is_needed(value));
        if let Some((value, source)) = needed.min_by_key(|(value, source)| (**source, value.to_string())) {
            let line = script.locate(*source).map_or(0, |location| location.line());
            let message =
                format!("this statement needs {value} from line {line}, which has gone with its session");
            let remedy = "edit the statements that have not run so that they do without it or set it again, and go on with --retry";
            return Err(Error::new(ErrorKind::HistoryMismatch, message, remedy)
                .with_location(script.locate(index))
                .into_finding());
        }
        lost.retain(|value, _| !effects.sets.contains(value));
    }
    Ok(replays)
}

/// Sending the script's own `BEGIN` and `COMMIT` again reopens a transaction that was chained to those.
fn shapes_session(statement: &TrackedStatement) -> bool {
    !statement.effects().sets.is_empty()
        || statement.before != statement.after
        || statement.effects().transaction == TransactionEffect::Configure
}
