//! The hazards of a step, and the levels of their rules.

use ddlplan_model::ErrorKind;
use ddlplan_review::UnknownRule;

use crate::Error;

/// A risk of running a [`Step`](crate::Step), such as losing data or failing on existing rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hazard(pub(crate) ddlplan_review::Hazard);

/// The severity of a hazard rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The rule's hazards are not reported.
    Off,
    /// The rule's hazards are reported, but do not fail a review.
    Warn,
    /// The rule's hazards are reported, and fail a review unless they are allowed.
    Block,
}

impl Hazard {
    /// Returns the stable name of the rule that raised the hazard, such as `drop-column`.
    pub fn rule(&self) -> &str {
        self.0.rule.name
    }

    /// Returns a sentence that says what may happen, and to which object.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns the level of the rule that raised the hazard.
    pub fn level(&self) -> Level {
        match self.0.level {
            ddlplan_review::Level::Off => Level::Off,
            ddlplan_review::Level::Warn => Level::Warn,
            ddlplan_review::Level::Block => Level::Block,
        }
    }

    /// Returns the query that finds the violating rows, if the rule has one. Run it before the plan.
    pub fn query(&self) -> Option<&str> {
        self.0.query.as_deref()
    }
}

/// The methods of a [`Hazard`] that only ddlplan's own crates may call.
pub trait HazardExt {
    /// Returns the hazard with its rule and its object as types.
    fn details(&self) -> &ddlplan_review::Hazard;
}

#[doc(hidden)]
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
