//! Adapts a script to what a runner expects of transactions and delimiters.

use std::borrow::Cow;

use ddlplan_model::{Atomicity, Effects, Instruction, Script, Statement, StatementExt, TransactionEffect};

use crate::Engine;

/// Returns a statement without its `;`, unless the engine's client would send the `;` too.
pub fn for_driver(statement: &Statement) -> &str {
    let is_sent = statement.for_client().strip_prefix(statement.sql()).is_some_and(|end| !end.is_empty());
    if is_sent { statement.sql() } else { body(statement) }
}

/// Returns a statement without its `;`.
pub fn body(statement: &Statement) -> &str {
    statement.sql().strip_suffix(';').unwrap_or(statement.sql())
}

/// Returns whether the runner has to be told not to start a transaction.
pub fn forbids_transaction(script: &Script) -> bool {
    script.atomicity() == Atomicity::OwnTransactions
}

/// Returns the instructions for a runner that wraps them in a transaction.
pub fn within_transaction(script: &Script) -> Vec<Instruction> {
    let is_boundary =
        |instruction: &&Instruction| matches!(instruction, Instruction::Begin | Instruction::Commit);
    script.instructions().iter().filter(|instruction| !is_boundary(instruction)).cloned().collect()
}

/// Returns the instructions for a runner that was told not to start a transaction.
///
/// In SQLite a savepoint starts a transaction too. Unlike `BEGIN`, it works inside one, and a runner that splits
/// statements cannot take it for the start of a block.
pub fn outside_transaction(script: &Script, engine: &Engine) -> Vec<Instruction> {
    let control =
        |sql, effect| Instruction::Statement(Statement::new(sql, Effects::transaction_control(effect)));
    let adapted = |instruction: &Instruction| match (instruction, engine) {
        (Instruction::Begin, Engine::Sqlite) => {
            control("SAVEPOINT migration;", TransactionEffect::Savepoint("migration".into()))
        }
        (Instruction::Commit, Engine::Sqlite) => {
            control("RELEASE migration;", TransactionEffect::Release("migration".into()))
        }
        _ => instruction.clone(),
    };
    script.instructions().iter().map(adapted).collect()
}

/// Returns the instructions for a runner that always starts a transaction. Its rollback still undoes a failed script.
pub fn leaving_transaction(script: &Script) -> Vec<Instruction> {
    let comment = |text: &str| Instruction::Comment(text.to_owned());
    let opening = [
        comment("Ends the runner's transaction, in which a PRAGMA has no effect."),
        Instruction::Commit,
        Instruction::Gap,
    ];
    let ending =
        [Instruction::Gap, comment("Starts a transaction for the runner to commit."), Instruction::Begin];
    [&opening[..], script.instructions(), &ending].concat()
}

/// Returns whether the script has a statement that must run outside a transaction, along with other statements.
pub fn mixes_non_transactional(script: &Script) -> bool {
    let mut effects = script.instructions().iter().filter_map(|instruction| match instruction {
        Instruction::Statement(statement) => Some(&statement.effects().transaction),
        _ => None,
    });
    effects.clone().count() > 1 && effects.any(|effect| *effect == TransactionEffect::NonTransactional)
}

/// Returns an instruction as a driver takes it, without a line end.
pub fn text_of(instruction: &Instruction) -> Cow<'_, str> {
    match instruction {
        Instruction::Begin => "BEGIN;".into(),
        Instruction::Commit => "COMMIT;".into(),
        Instruction::Comment(text) => format!("-- {text}").into(),
        Instruction::Statement(statement) => statement.sql().into(),
        _ => "".into(),
    }
}

/// Writes each instruction with `write`, and ends its line. No blank line is left at either end.
pub fn lines<'i>(
    instructions: &'i [Instruction],
    write: impl FnMut(&'i Instruction) -> Cow<'i, str>,
) -> String {
    let is_content = |instruction: &Instruction| *instruction != Instruction::Gap;
    let start = instructions.iter().position(is_content).unwrap_or(0);
    let end = instructions.iter().rposition(is_content).map_or(0, |last| last + 1);
    instructions[start..end].iter().map(write).flat_map(|text| [text, "\n".into()]).collect()
}
