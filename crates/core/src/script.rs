//! Lays the steps of a plan out as a script, with its transactions and settings.

use ddlplan_dialects::Engine;
use ddlplan_model::{
    Atomicity, ClientCommands, DatabaseEffect, Effects, Instruction, Script, ScriptExt, Statement,
    StatementExt, TransactionEffect,
};
use ddlplan_render::Frame;

use crate::{Step, StepExt};

pub(crate) fn lay_out(frame: &Frame, steps: &[Step], engine: &dyn Engine) -> Script {
    let statements = |all: &[String], transaction: &TransactionEffect| -> Vec<_> {
        let statement = |sql: &String| {
            // Effects hold the most that a statement may do, and a step may copy or convert rows.
            let effects = Effects::new(DatabaseEffect::Rows, transaction.clone());
            Statement::new(sql, effects).with_client_text(&engine.for_client(sql))
        };
        all.iter().map(statement).map(Instruction::Statement).collect()
    };
    let paragraph = |step: &Step, transaction| {
        let mut paragraph: Vec<_> = step.comments().map(Instruction::Comment).collect();
        paragraph.extend(statements(step.sql(), transaction));
        paragraph
    };
    let outside = &TransactionEffect::NonTransactional;
    let inside = &match engine.is_transactional() {
        true => TransactionEffect::Transactional,
        false => TransactionEffect::ImplicitCommit,
    };

    let mut paragraphs = vec![statements(&frame.before, outside), statements(&frame.session_setup, outside)];
    for steps in steps.chunk_by(Step::commits_with) {
        if !steps.iter().all(Step::is_in_transaction) {
            paragraphs.extend(steps.iter().map(|step| paragraph(step, outside)));
            continue;
        }
        let boundary = |word| Vec::from_iter(engine.is_transactional().then_some(word));
        paragraphs.push([boundary(Instruction::Begin), statements(&frame.setup, inside)].concat());
        paragraphs.extend(steps.iter().map(|step| paragraph(step, inside)));
        paragraphs.extend([statements(&frame.checks, inside), boundary(Instruction::Commit)]);
    }
    paragraphs.push(statements(&frame.after, outside));
    paragraphs.retain(|paragraph| !paragraph.is_empty() && !steps.is_empty());

    let with_gaps =
        paragraphs.into_iter().flat_map(|paragraph| [Instruction::Gap].into_iter().chain(paragraph));
    let instructions: Vec<_> = with_gaps.skip(1).collect();
    let atomicity = match &instructions[..] {
        _ if !engine.is_transactional() => Atomicity::EachStatement,
        [Instruction::Begin, inside @ .., Instruction::Commit] if !inside.contains(&Instruction::Commit) => {
            Atomicity::OneTransaction
        }
        [] => Atomicity::OneTransaction,
        _ => Atomicity::OwnTransactions,
    };
    let client = ClientCommands {
        preamble: if steps.is_empty() { Vec::new() } else { engine.client_preamble().to_vec() },
        begin: engine.for_client(engine.begin()).into(),
        commit: engine.for_client("COMMIT;").into(),
    };
    Script::new(instructions, atomicity, client)
}
