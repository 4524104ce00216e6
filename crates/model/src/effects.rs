//! What running a statement does to the database, to the session and to the transaction.

use std::fmt;

use crate::Name;

/// The effects of one statement. If they cannot be determined from its text, the worst case is assumed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effects {
    pub database: DatabaseEffect,
    pub transaction: TransactionEffect,
    /// The session state that the statement sets for later statements.
    pub sets: Vec<SessionValue>,
    /// The session state that the statement needs from earlier statements, apart from settings.
    pub reads: Vec<SessionValue>,
}

/// What a statement does to the stored schema and rows, ordered from the least effect to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DatabaseEffect {
    None,
    /// It changes nothing, but may give another result if it is run later.
    Read,
    /// Running it twice does the same as running it once, as with `VACUUM`.
    Maintenance,
    /// It builds an index outside a transaction, and leaves an invalid one if it is interrupted.
    IndexBuild,
    /// It changes definitions, and affects rows only in ways that the definitions show.
    Schema,
    /// It may change, move or delete rows, or advance a counter.
    Rows,
}

/// How a statement interacts with the enclosing transaction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TransactionEffect {
    /// It runs inside a transaction and leaves the transaction open.
    Transactional,
    /// The engine refuses or ignores it within a transaction.
    NonTransactional,
    /// It commits any open transaction, and then its own work.
    ImplicitCommit,
    /// It runs code that may commit, as a procedure can.
    MayCommit,
    Begin,
    Commit(Chain),
    Rollback(Chain),
    /// It sets a savepoint, and starts a transaction if none is open.
    Savepoint(Name),
    /// It releases a savepoint, and commits if that savepoint started the transaction.
    Release(Name),
    /// It sets the characteristics of the open transaction, or of the next one if none is open.
    Configure,
    AutocommitOn,
    AutocommitOff,
    /// It commits, and restricts the session to the locked tables. The string is the statement's list of tables.
    LockTables(String),
    UnlockTables,
    /// It is a step of a two-phase commit, whose transaction outlives the session.
    TwoPhase,
}

/// Whether the end of a transaction starts the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Chain {
    No,
    Yes,
}

/// A piece of session state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SessionValue {
    /// A setting, such as the search path, which any later statement may depend on.
    Setting(Name),
    Variable(Name),
    PreparedStatement(Name),
    TemporaryTable(Name),
    /// The key that the last insert generated.
    LastInsertId,
}

impl Effects {
    pub fn new(database: DatabaseEffect, transaction: TransactionEffect) -> Self {
        Self { database, transaction, sets: Vec::new(), reads: Vec::new() }
    }

    pub fn transactional(database: DatabaseEffect) -> Self {
        Self::new(database, TransactionEffect::Transactional)
    }

    /// Returns the effects of a statement that only controls the transaction.
    pub fn transaction_control(transaction: TransactionEffect) -> Self {
        Self::new(DatabaseEffect::None, transaction)
    }

    /// Returns the worst-case effects, for a statement about which nothing is known.
    pub fn unknown() -> Self {
        Self::new(DatabaseEffect::Rows, TransactionEffect::MayCommit)
    }

    #[must_use]
    pub fn setting(mut self, value: SessionValue) -> Self {
        self.sets.push(value);
        self
    }

    #[must_use]
    pub fn reading(mut self, value: SessionValue) -> Self {
        self.reads.push(value);
        self
    }

    /// Returns whether the statement may make a change that outlasts the session.
    pub fn changes_database(&self) -> bool {
        self.database > DatabaseEffect::Read
    }

    /// Returns whether a failure may leave rows partly changed, even if every table is transactional.
    pub fn may_fail_halfway(&self) -> bool {
        self.database == DatabaseEffect::Rows && self.transaction != TransactionEffect::Transactional
    }
}

impl fmt::Display for SessionValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting(name) => write!(f, "the setting {name}"),
            Self::Variable(name) => write!(f, "the variable @{name}"),
            Self::PreparedStatement(name) => write!(f, "the prepared statement {name}"),
            Self::TemporaryTable(name) => write!(f, "the temporary table {name}"),
            Self::LastInsertId => f.write_str("the last inserted key"),
        }
    }
}
