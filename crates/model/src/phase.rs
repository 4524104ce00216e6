//! The shares in which an online plan takes a step, so that the slow ones hold no strong lock.

use std::time::Duration;

use crate::{Index, Relation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Locking {
    /// As few statements and transactions as will do.
    #[default]
    Plain,
    /// The weakest locks, and none waited for longer than this.
    Online { timeout: Duration },
}

/// How much of a step runs at one place in a plan.
#[derive(Clone, Copy, Debug)]
pub enum Phase<'a> {
    Whole,
    /// Builds one index beside the traffic.
    BuildConcurrently(&'a Relation, &'a Index),
    /// Holds new rows to a constraint, without looking at the old ones.
    AddNotValid,
    /// Checks the old rows beside the traffic.
    Validate,
    /// Puts in place what was built or proven.
    Attach,
    /// Drops an index beside the traffic.
    DropConcurrently,
}

/// Which transaction a share runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransactionMode {
    /// With its neighbours.
    Shared,
    /// Only with others that hold no strong lock.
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
