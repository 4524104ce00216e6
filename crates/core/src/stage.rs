//! A plan cut at each commit, since a migration runner records only whole files as done.

use crate::{Error, Script};

/// The part of a plan between two commits, with its way back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    pub(crate) up: Script,
    pub(crate) down: Result<Script, Error>,
}

impl Stage {
    /// At most one transaction, or else one statement that cannot run in any. Where the engine
    /// commits each statement, the whole plan.
    pub fn up(&self) -> &Script {
        &self.up
    }

    /// What takes this stage back, once the later ones have been.
    ///
    /// # Errors
    ///
    /// If no SQL can, as after DDL that ddlplan does not model.
    pub fn down(&self) -> Result<&Script, &Error> {
        self.down.as_ref()
    }
}
