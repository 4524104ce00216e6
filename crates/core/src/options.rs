//! The choices that shape a plan.

use std::time::Duration;

use ddlplan_model::Locking;
use ddlplan_plan::{Direction, Leftovers, Options, Owners};
use ddlplan_review::Policy;

use crate::hazard::unknown_rule;
use crate::{Error, Level, Schema};

const USUAL_LOCK_TIMEOUT: Duration = Duration::from_secs(5);

/// How [`diff`](crate::diff) plans. By default it drops what is no longer wanted, and leaves owners alone.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct DiffOptions {
    planning: Options,
    lock_timeout: Option<Duration>,
    pub(crate) policy: Policy,
    pub(crate) between: Vec<Schema>,
}

impl DiffOptions {
    /// Only adds and changes: what the new schema no longer has is left in place, and listed in
    /// [`Plan::notes`](crate::Plan::notes).
    pub fn skip_drops(mut self, skip: bool) -> Self {
        self.planning.leftovers = if skip { Leftovers::Keep } else { Leftovers::Drop };
        self
    }

    /// Hands each object to the owner that the new schema states for it.
    pub fn manage_owners(mut self, manage: bool) -> Self {
        self.planning.owners = if manage { Owners::Manage } else { Owners::Ignore };
        self
    }

    /// Says that the plan takes a change back, so that `from` is the later schema. A rename that it
    /// declares is then reversed even if something new has taken the old name.
    pub fn undoing(mut self, undoing: bool) -> Self {
        self.planning.direction = if undoing { Direction::Back } else { Direction::Forward };
        self
    }

    /// The versions that lie between the two, in the order passed through. The plan goes straight
    /// to the end, but follows the renames that they declare.
    pub fn via(mut self, versions: Vec<Schema>) -> Self {
        self.between = versions;
        self
    }

    /// Takes the weakest locks that the engine allows. The plan reaches the same schema, but may
    /// commit several times on the way.
    pub fn online(mut self, online: bool) -> Self {
        self.planning.locking =
            if online { Locking::Online { timeout: USUAL_LOCK_TIMEOUT } } else { Locking::Plain };
        self
    }

    /// How long an online plan waits for a lock before it fails. Five seconds unless set.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        // An engine takes zero to mean that it may wait for ever.
        self.lock_timeout = Some(timeout.max(Duration::from_millis(1)));
        self
    }

    /// Sets the level of a hazard rule, or of a category of them.
    ///
    /// # Errors
    ///
    /// If there is none of that name.
    pub fn hazard_level(mut self, name: &str, level: Level) -> Result<Self, Error> {
        self.policy.set(name, level.into_internal()).map_err(|unknown| unknown_rule(name, &unknown))?;
        Ok(self)
    }

    pub(crate) fn planning(&self) -> Options {
        match (self.planning.locking, self.lock_timeout) {
            (Locking::Online { .. }, Some(timeout)) => {
                Options { locking: Locking::Online { timeout }, ..self.planning }
            }
            _ => self.planning,
        }
    }
}
