//! Follows a script's transactions from one statement to the next.

use ddlplan_model::{Chain, Name, TransactionEffect};

/// The session's transaction state between two statements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Context {
    Autocommit,
    /// A transaction of the script's own, which started at the statement with this index.
    Transaction {
        start: usize,
    },
    /// Each statement commits, and starting a transaction would release the tables.
    LockedTables,
}

#[derive(Default)]
pub(super) struct Tracker {
    /// The index of the statement at which the open transaction started.
    open: Option<usize>,
    /// The open savepoints. They are tracked only in a transaction that a savepoint has started.
    savepoints: Vec<Name>,
    is_autocommit_off: bool,
    has_locked_tables: bool,
}

impl Tracker {
    /// Creates the tracker for a script that starts within its runner's transaction.
    pub fn in_transaction() -> Self {
        Self { open: Some(0), ..Self::default() }
    }

    pub fn context(&self) -> Context {
        match self.open {
            Some(start) => Context::Transaction { start },
            None if self.has_locked_tables => Context::LockedTables,
            None => Context::Autocommit,
        }
    }

    /// Returns the start of a transaction that the script has begun and not ended.
    pub fn unfinished(&self) -> Option<usize> {
        self.open.filter(|_| !self.is_autocommit_off)
    }

    /// Moves past the statement at `index`. Without transactional DDL, `BEGIN` also commits the open transaction.
    pub fn pass(&mut self, index: usize, effect: &TransactionEffect, has_transactional_ddl: bool) {
        match effect {
            TransactionEffect::Begin if has_transactional_ddl => self.open = self.open.or(Some(index)),
            TransactionEffect::Begin => (self.open, self.has_locked_tables) = (Some(index), false),
            TransactionEffect::Commit(chain) | TransactionEffect::Rollback(chain) => self.end(index, *chain),
            TransactionEffect::ImplicitCommit => self.end(index, Chain::No),
            TransactionEffect::Savepoint(name) if self.open.is_none() || !self.savepoints.is_empty() => {
                self.open = self.open.or(Some(index));
                self.savepoints.push(name.clone());
            }
            TransactionEffect::Release(name) => {
                match self.savepoints.iter().rposition(|savepoint| savepoint == name) {
                    Some(0) => self.end(index, Chain::No),
                    Some(position) => self.savepoints.truncate(position),
                    None => {}
                }
            }
            TransactionEffect::AutocommitOff => {
                (self.is_autocommit_off, self.open) = (true, self.open.or(Some(index + 1)));
            }
            TransactionEffect::AutocommitOn if self.is_autocommit_off => {
                self.is_autocommit_off = false;
                self.end(index, Chain::No);
            }
            TransactionEffect::LockTables(_) => {
                self.has_locked_tables = true;
                self.end(index, Chain::No);
            }
            TransactionEffect::UnlockTables if self.has_locked_tables => {
                self.has_locked_tables = false;
                self.end(index, Chain::No);
            }
            _ => {}
        }
    }

    fn end(&mut self, index: usize, chain: Chain) {
        self.savepoints.clear();
        self.open = (chain == Chain::Yes || self.is_autocommit_off).then_some(index + 1);
    }
}
