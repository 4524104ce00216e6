//! A plan split at each commit, since a migration runner records only whole files as applied.

use crate::{Error, Script};

/// The part of a [`Plan`](crate::Plan) between two commits, with its down script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    pub(crate) up: Script,
    pub(crate) down: Result<Script, Error>,
}

impl Stage {
    /// Returns the stage's up script: at most one transaction, or one statement that cannot run in a transaction. On
    /// an engine that commits each statement, it is the whole plan.
    pub fn up(&self) -> &Script {
        &self.up
    }

    /// Returns the script that reverts this stage. Later stages must be reverted first.
    ///
    /// # Errors
    ///
    /// Fails if no SQL can revert the stage, as after DDL that ddlplan does not model.
    pub fn down(&self) -> Result<&Script, &Error> {
        self.down.as_ref()
    }
}
