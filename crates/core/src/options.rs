//! The options that shape a plan.

use std::time::Duration;

use ddlplan_model::Locking;
use ddlplan_plan::{Direction, ExtraObjects, Options, Owners};
use ddlplan_review::Policy;

use crate::hazard::unknown_rule;
use crate::{Error, Level, Schema};

const DEFAULT_LOCK_TIMEOUT: Duration = Duration::from_secs(5);

/// The options of [`diff`](crate::diff). By default a plan drops what the new schema lacks, and ignores owners.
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
    /// Sets whether to keep the objects that the new schema lacks. [`Plan::notes`](crate::Plan::notes) lists them.
    pub fn skip_drops(mut self, skip: bool) -> Self {
        self.planning.extra_objects = if skip { ExtraObjects::Keep } else { ExtraObjects::Drop };
        self
    }

    /// Sets whether the plan gives each object the owner that the new schema states for it.
    pub fn manage_owners(mut self, manage: bool) -> Self {
        self.planning.owners = if manage { Owners::Manage } else { Owners::Ignore };
        self
    }

    /// Sets whether the plan is a down migration, in which `from` is the later schema. A rename that `from` declares
    /// is then reversed, even if a new object has taken the old name.
    pub fn undoing(mut self, undoing: bool) -> Self {
        self.planning.direction = if undoing { Direction::Back } else { Direction::Forward };
        self
    }

    /// Sets the versions between the two schemas, in order from `from` to `to`. The plan goes straight to the last
    /// schema, but follows the renames that these versions declare.
    pub fn via(mut self, versions: Vec<Schema>) -> Self {
        self.between = versions;
        self
    }

    /// Sets whether the plan takes the weakest locks that the engine allows. An online plan reaches the same schema,
    /// but may use several transactions.
    pub fn online(mut self, online: bool) -> Self {
        self.planning.locking =
            if online { Locking::Online { timeout: DEFAULT_LOCK_TIMEOUT } } else { Locking::Plain };
        self
    }

    /// Sets how long an online plan waits for a lock before it fails. The default is five seconds.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        // To an engine, zero means no time limit.
        self.lock_timeout = Some(timeout.max(Duration::from_millis(1)));
        self
    }

    /// Sets the level of a hazard rule, or of every rule in a category.
    ///
    /// # Errors
    ///
    /// Fails if no rule or category has that name.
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
