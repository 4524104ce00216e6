//! What a step puts at risk.

use ddlplan_model::ErrorKind;
use ddlplan_review::UnknownRule;

use crate::Error;

/// Something that a step puts at risk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hazard(pub(crate) ddlplan_review::Hazard);

/// How seriously a hazard rule is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// It is never raised.
    Off,
    /// It is shown.
    Warn,
    /// It is shown, and fails a review unless it is allowed.
    Block,
}

impl Hazard {
    /// The stable name of the rule that raised it, such as `drop-column`.
    pub fn rule(&self) -> &str {
        self.0.rule.name
    }

    /// What may happen, and to which object.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The level of its rule.
    pub fn level(&self) -> Level {
        match self.0.level {
            ddlplan_review::Level::Off => Level::Off,
            ddlplan_review::Level::Warn => Level::Warn,
            ddlplan_review::Level::Block => Level::Block,
        }
    }

    /// The query that finds the rows at fault, in the database as it is before the plan.
    pub fn query(&self) -> Option<&str> {
        self.0.query.as_deref()
    }
}

/// What ddlplan's own crates read from a [`Hazard`].
pub trait HazardExt {
    /// Returns the hazard with its rule and its object as types.
    fn details(&self) -> &ddlplan_review::Hazard;
}

impl HazardExt for Hazard {
    fn details(&self) -> &ddlplan_review::Hazard {
        &self.0
    }
}

impl Level {
    pub(crate) fn into_internal(self) -> ddlplan_review::Level {
        match self {
            Self::Off => ddlplan_review::Level::Off,
            Self::Warn => ddlplan_review::Level::Warn,
            Self::Block => ddlplan_review::Level::Block,
        }
    }
}

pub(crate) fn unknown_rule(name: &str, unknown: &UnknownRule) -> Error {
    Error::new(
        ErrorKind::InvalidArgument,
        format!("there is no hazard rule `{name}`"),
        format!("the nearest is `{}`", unknown.nearest),
    )
}
