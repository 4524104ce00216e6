//! The hooks with which the shared statements parse columns, constraints and indexes.
//!
//! They cover the clauses that [`Session`] can apply, and leave the rest to the dialect's [`crate::Syntax`].

mod column;
mod constraint;
mod index;
mod like;

pub use column::{AFTER_DEFAULT, collation};
pub(super) use column::{generation, identity};
pub(crate) use constraint::OtherConstraint;
use ddlplan_model::QualifiedName;
pub use index::{options, partition_key};

use crate::Session;

pub(super) struct DefaultHooks<'h, 's> {
    session: &'h Session<'s>,
    /// The parent of the partition that is being defined, from which its columns take their types.
    parent: Option<&'h QualifiedName>,
}

impl<'h, 's> DefaultHooks<'h, 's> {
    pub fn new(session: &'h Session<'s>) -> Self {
        Self { session, parent: None }
    }

    pub fn with_parent(self, parent: Option<&'h QualifiedName>) -> Self {
        Self { parent, ..self }
    }
}
