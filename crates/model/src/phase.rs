//! The phases into which an online plan splits a step, so that the slow work holds no strong lock.

use std::time::Duration;

use crate::{Index, Relation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Locking {
    /// The plan uses as few statements and transactions as possible.
    #[default]
    Plain,
    /// The plan takes the weakest possible locks, and waits at most `timeout` for each.
    Online { timeout: Duration },
}

/// The part of a step that runs at one position in a plan.
#[derive(Clone, Copy, Debug)]
pub enum Phase<'a> {
    Whole,
    /// Builds one index without blocking writes.
    BuildConcurrently(&'a Relation, &'a Index),
    /// Enforces a constraint for new rows, without checking existing rows.
    AddNotValid,
    /// Checks the existing rows without blocking writes.
    Validate,
    /// Completes the step with the index that was built or the constraint that was validated.
    Attach,
    /// Drops an index without blocking reads or writes.
    DropConcurrently,
}

/// Which transaction a phase runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransactionMode {
    /// The phase shares a transaction with the neighbouring steps.
    Shared,
    /// The phase shares a transaction only with other phases that hold no strong lock.
    Separate,
    None,
}

impl Phase<'_> {
    pub fn transaction_mode(self) -> TransactionMode {
        match self {
            Self::Whole | Self::AddNotValid | Self::Attach => TransactionMode::Shared,
            Self::Validate => TransactionMode::Separate,
            Self::BuildConcurrently(..) | Self::DropConcurrently => TransactionMode::None,
        }
    }
}
