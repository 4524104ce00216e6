//! A plan laid out in the order in which it runs, for a client, a driver or a migration runner.

use ddlplan_dialects::Engine;
use ddlplan_render::Frame;

use crate::Step;

/// Statements with their transaction boundaries and comments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    instructions: Vec<Instruction>,
    atomicity: Atomicity,
    client: ClientWords,
}

/// What the engine's own client needs besides the statements.
#[derive(Clone, Debug)]
struct ClientWords {
    preamble: Vec<String>,
    begin: String,
    commit: String,
}

/// One entry of a [`Script`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Instruction {
    /// Starts a transaction.
    Begin,
    /// Ends it.
    Commit,
    /// One line for people, without its `--`.
    Comment(String),
    /// SQL to run.
    Statement(Statement),
    /// A blank line between two steps.
    Gap,
}

/// One statement of a [`Script`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Statement {
    sql: String,
    for_client: String,
}

/// Whether a script may run inside a transaction of its runner's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atomicity {
    /// It is one transaction and nothing else, so a runner's own may take the place of that.
    OneTransaction,
    /// It has several transactions, or statements that work only outside one.
    OwnTransactions,
    /// The engine commits each statement, whatever the runner does.
    EachStatement,
}

impl Script {
    pub(crate) fn new(frame: &Frame, steps: &[Step], engine: &dyn Engine) -> Self {
        let statements = |all: &[String]| -> Vec<_> {
            let one =
                |sql: &String| Statement { for_client: engine.for_client(sql).into(), sql: sql.clone() };
            all.iter().map(one).map(Instruction::Statement).collect()
        };
        let paragraph = |step: &Step| {
            [step.comments().map(Instruction::Comment).collect(), statements(step.sql())].concat()
        };

        let mut paragraphs = vec![statements(&frame.before), statements(&frame.unbound)];
        for steps in steps.chunk_by(Step::commits_with) {
            if !steps.iter().all(Step::is_in_transaction) {
                paragraphs.extend(steps.iter().map(paragraph));
                continue;
            }
            let boundary = |word| Vec::from_iter(engine.is_transactional().then_some(word));
            paragraphs.push([boundary(Instruction::Begin), statements(&frame.setup)].concat());
            paragraphs.extend(steps.iter().map(paragraph));
            paragraphs.extend([statements(&frame.checks), boundary(Instruction::Commit)]);
        }
        paragraphs.push(statements(&frame.after));
        paragraphs.retain(|paragraph| !paragraph.is_empty() && !steps.is_empty());

        let instructions = paragraphs.join(&Instruction::Gap);
        let atomicity = match &instructions[..] {
            _ if !engine.is_transactional() => Atomicity::EachStatement,
            [Instruction::Begin, inside @ .., Instruction::Commit]
                if !inside.contains(&Instruction::Commit) =>
            {
                Atomicity::OneTransaction
            }
            [] => Atomicity::OneTransaction,
            _ => Atomicity::OwnTransactions,
        };
        let client = ClientWords {
            preamble: if steps.is_empty() { Vec::new() } else { engine.client_preamble().to_vec() },
            begin: engine.for_client(engine.begin()).into(),
            commit: engine.for_client("COMMIT;").into(),
        };
        Self { instructions, atomicity, client }
    }

    /// In order.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// How it has to be run.
    pub fn atomicity(&self) -> Atomicity {
        self.atomicity
    }

    /// The text for the engine's own client.
    pub fn to_sql(&self) -> String {
        let lines = self.instructions.iter().flat_map(|instruction| match instruction {
            Instruction::Begin => ["", &self.client.begin, "\n"],
            Instruction::Commit => ["", &self.client.commit, "\n"],
            Instruction::Comment(text) => ["-- ", text, "\n"],
            Instruction::Statement(statement) => ["", statement.for_client(), "\n"],
            Instruction::Gap => ["", "", "\n"],
        });
        let preamble = self.client.preamble.iter().flat_map(|command| [command.as_str(), "\n"]);
        preamble.chain(self.client.preamble.first().map(|_| "\n")).chain(lines).collect()
    }
}

impl Statement {
    /// As a driver sends it, with its `;`.
    pub fn sql(&self) -> &str {
        &self.sql
    }

    /// As the engine's own client has to be given it, such as between `DELIMITER` lines.
    pub fn for_client(&self) -> &str {
        &self.for_client
    }
}
