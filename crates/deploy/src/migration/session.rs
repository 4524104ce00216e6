//! Restores, in a new session, the state that an unfinished script had built up in its old one.

use std::collections::HashMap;

use ddlplan_model::{DatabaseEffect, Error, ErrorExt, ErrorKind, SessionValue, TransactionEffect};

use super::script::{MigrationScript, TrackedStatement};
use super::transactions::Context;

/// A statement to send before a script resumes.
pub(super) enum Replay {
    /// The statement with this index, which changes nothing in the database.
    Statement(usize),
    /// A `COMMIT` in place of a statement that is not sent again, but that ended a transaction.
    Commit,
}

/// Returns the statements that restore the session's state after the first `done` statements.
///
/// Fails if a statement from `next` on needs a value that cannot be recomputed with the same result and without
/// changing the database.
pub(super) fn restoring_statements(
    script: &MigrationScript,
    done: usize,
    next: usize,
) -> Result<Vec<Replay>, Error> {
    let past = &script.statements[..done];
    let last_change = past.iter().rposition(|statement| statement.effects().changes_database());
    // `lost` maps each value that cannot be restored to the index of the statement that set it.
    let (mut lost, mut replays) = (HashMap::new(), Vec::new());
    for (index, statement) in script.statements[..next].iter().enumerate() {
        let effects = statement.effects();
        let is_repeatable = match effects.database {
            DatabaseEffect::None => true,
            DatabaseEffect::Read => last_change.is_none_or(|change| change < index),
            _ => false,
        };
        if index < done && is_repeatable && !effects.reads.iter().any(|value| lost.contains_key(value)) {
            lost.retain(|value, _| !effects.sets.contains(value));
            replays.extend(changes_session(statement).then_some(Replay::Statement(index)));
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
            let message = format!(
                "this statement needs {value} from line {line}, which was lost when its session ended"
            );
            let remedy = "edit the statements that have not run so that they do without it or set it again, and resume with --retry";
            return Err(Error::new(ErrorKind::HistoryMismatch, message, remedy)
                .with_location(script.locate(index))
                .into_finding());
        }
        lost.retain(|value, _| !effects.sets.contains(value));
    }
    Ok(replays)
}

/// Returns whether a statement changes the session's state. That includes `BEGIN` and `COMMIT`, since resending them
/// reopens a chained transaction.
fn changes_session(statement: &TrackedStatement) -> bool {
    !statement.effects().sets.is_empty()
        || statement.before != statement.after
        || statement.effects().transaction == TransactionEffect::Configure
}
