//! SQL in the order in which it runs, for a client, a driver or a migration runner.

use crate::{Effects, Origin};

/// A list of SQL statements with their transaction boundaries and comments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    instructions: Vec<Instruction>,
    atomicity: Atomicity,
    client: ClientCommands,
}

/// What the engine's own client needs besides the statements.
#[derive(Clone, Debug, Default)]
pub struct ClientCommands {
    pub preamble: Vec<String>,
    pub begin: String,
    pub commit: String,
}

/// One entry of a [`Script`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Instruction {
    /// Starts a transaction.
    Begin,
    /// Commits the open transaction.
    Commit,
    /// A one-line comment, without its `--`.
    Comment(String),
    /// A SQL statement to run.
    Statement(Statement),
    /// A blank line between two steps.
    Gap,
}

/// One SQL statement of a [`Script`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Statement {
    sql: String,
    /// The text for the engine's own client, or `None` if it is the same as `sql`.
    for_client: Option<String>,
    effects: Box<Effects>,
    origin: Option<Origin>,
}

/// Whether a migration runner may wrap a [`Script`] in a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atomicity {
    /// The script is exactly one transaction, so the runner's transaction may replace it.
    OneTransaction,
    /// The script has several transactions, or statements that work only outside one. It must not be wrapped.
    OwnTransactions,
    /// The engine commits each statement, whatever the runner does.
    EachStatement,
}

impl Script {
    /// Returns the statements, transaction boundaries and comments in the order in which they run.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// Returns whether a runner may wrap the script in a transaction.
    pub fn atomicity(&self) -> Atomicity {
        self.atomicity
    }

    /// Returns the script as text for the engine's own client, such as `psql` or `sqlcmd`.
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
    /// Returns the text for a driver to send. In a plan, it ends with `;`.
    pub fn sql(&self) -> &str {
        &self.sql
    }

    /// Returns the text for the engine's own client, which may need `DELIMITER` lines or a `GO` around it.
    pub fn for_client(&self) -> &str {
        self.for_client.as_deref().unwrap_or(&self.sql)
    }
}

/// How ddlplan's own crates build a [`Script`]. The public API does not export this trait.
pub trait ScriptExt {
    fn new(instructions: Vec<Instruction>, atomicity: Atomicity, client: ClientCommands) -> Self;
}

#[doc(hidden)]
impl ScriptExt for Script {
    fn new(instructions: Vec<Instruction>, atomicity: Atomicity, client: ClientCommands) -> Self {
        Self { instructions, atomicity, client }
    }
}

/// How ddlplan's own crates build a [`Statement`] and read its effects. The public API does not export this trait.
pub trait StatementExt {
    fn new(sql: impl Into<String>, effects: Effects) -> Self;

    #[must_use]
    fn with_client_text(self, text: &str) -> Self;

    #[must_use]
    fn with_origin(self, origin: Origin) -> Self;

    fn effects(&self) -> &Effects;

    /// Returns where the statement starts, if it was read from a file.
    fn origin(&self) -> Option<Origin>;
}

#[doc(hidden)]
impl StatementExt for Statement {
    fn new(sql: impl Into<String>, effects: Effects) -> Self {
        Self { sql: sql.into(), for_client: None, effects: Box::new(effects), origin: None }
    }

    fn with_client_text(self, text: &str) -> Self {
        Self { for_client: (text != self.sql).then(|| text.to_owned()), ..self }
    }

    fn with_origin(self, origin: Origin) -> Self {
        Self { origin: Some(origin), ..self }
    }

    fn effects(&self) -> &Effects {
        &self.effects
    }

    fn origin(&self) -> Option<Origin> {
        self.origin
    }
}
