//! What running a statement does to the database, to the session and to the transaction.

use std::fmt;

use crate::Name;

/// A dialect's account of one statement. Where its text does not tell, this holds the most that it may do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effects {
    pub database: DatabaseEffect,
    pub transaction: TransactionEffect,
    /// What it leaves in the session for later statements.
    pub sets: Vec<SessionValue>,
    /// What it needs from earlier statements of the session, besides their settings.
    pub reads: Vec<SessionValue>,
}

/// What a statement does to the stored schema and rows, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DatabaseEffect {
    None,
    /// It changes nothing, but may give another result if it is run later.
    Read,
    /// Running it twice does the same as running it once, as with `VACUUM`.
    Maintenance,
    /// It builds an index outside a transaction, and leaves an invalid one if it is interrupted.
    IndexBuild,
    /// It changes definitions, and does nothing to rows that those do not show.
    Schema,
    /// It may change, move or remove rows, or move a counter.
    Rows,
}

/// How a statement stands to the transaction around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TransactionEffect {
    /// It runs within a transaction, and leaves that open.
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
    /// A savepoint that starts a transaction if none is open.
    Savepoint(Name),
    /// It commits if that savepoint started the transaction.
    Release(Name),
    /// It sets the characteristics of the transaction that is open, or else of the next one.
    Configure,
    AutocommitOn,
    AutocommitOff,
    /// It commits, and then the session can use only these tables, which are given as the statement lists them.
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

/// Something that lasts only as long as the session.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SessionValue {
    /// Any later statement may depend on it, as on the search path.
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

    /// The effects of a statement that acts on the transaction alone.
    pub fn transaction_control(transaction: TransactionEffect) -> Self {
        Self::new(DatabaseEffect::None, transaction)
    }

    /// The effects of a statement about which nothing is known.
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

    /// Whether the statement may leave something that outlasts the session.
    pub fn changes_database(&self) -> bool {
        self.database > DatabaseEffect::Read
    }

    /// Whether a failure may leave part of its work on rows, even where every table has transactions.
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
