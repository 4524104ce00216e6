//! The options of one operation that reads schemas or makes plans.

use std::path::PathBuf;

/// The planning options for one operation of a [`Workspace`](crate::Workspace), in addition to those in `ddlplan.toml`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct PlanOptions {
    pub(crate) target: Option<String>,
    pub(crate) include: Vec<String>,
    pub(crate) exclude: Vec<String>,
    pub(crate) own: Vec<PathBuf>,
    pub(crate) online: bool,
    pub(crate) skip_drops: bool,
    pub(crate) manage_owners: Option<bool>,
}

impl PlanOptions {
    /// Translates the schema for the project's target of this name. If there is no such target, the name is read as a
    /// dialect.
    pub fn target(mut self, name: impl Into<String>) -> Self {
        self.target = Some(name.into());
        self
    }

    /// Compares only the objects that match this pattern or another included one. [`Filter`](ddlplan_core::Filter)
    /// describes the patterns.
    pub fn include(mut self, pattern: impl Into<String>) -> Self {
        self.include.push(pattern.into());
        self
    }

    /// Leaves out the objects that match this pattern. With a target it may also name a kind of part, such as `triggers`.
    pub fn exclude(mut self, pattern: impl Into<String>) -> Self {
        self.exclude.push(pattern.into());
        self
    }

    /// Adds a file of SQL in the target's dialect, which replaces the translation of the objects that it defines.
    pub fn own(mut self, path: impl Into<PathBuf>) -> Self {
        self.own.push(path.into());
        self
    }

    /// Takes the weakest locks that the engine allows, in several transactions if need be.
    pub fn online(mut self, online: bool) -> Self {
        self.online = online;
        self
    }

    /// Only adds and changes: objects that the new schema no longer has are left in place.
    pub fn skip_drops(mut self, skip: bool) -> Self {
        self.skip_drops = skip;
        self
    }

    /// Overrides the project's `manage-owners`, which says whether plans change the owners of objects.
    pub fn manage_owners(mut self, manage: bool) -> Self {
        self.manage_owners = Some(manage);
        self
    }
}

/// What ddlplan's own crates read from [`PlanOptions`].
pub trait PlanOptionsExt {
    /// Returns whether the options set a target, hand-written SQL, or objects to include or exclude.
    fn selects_objects(&self) -> bool;
}

#[doc(hidden)]
impl PlanOptionsExt for PlanOptions {
    fn selects_objects(&self) -> bool {
        self.target.is_some() || !self.own.is_empty() || !self.include.is_empty() || !self.exclude.is_empty()
    }
}
