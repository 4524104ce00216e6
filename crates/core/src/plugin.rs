//! Dialects that are extended in Rust.

use ddlplan_read::{Rewording, Syntax};

/// Words statements for an engine that is near an existing dialect. See [`Dialect::extended`](crate::Dialect::extended).
///
/// Statements come and go without their `;`, and `None` leaves one as it is. Every plan is read back before it is
/// returned, so whatever `write` gives, either the extended dialect or `read` has to understand.
pub trait Plugin: Send + Sync {
    /// The name of the new dialect.
    fn name(&self) -> &str;

    /// What to run in place of a statement that the extended dialect has written.
    fn write(&self, _statement: &str) -> Option<Vec<String>> {
        None
    }

    /// What the extended dialect is to read in place of a statement. Empty for one that changes no schema.
    fn read(&self, _statement: &str) -> Option<String> {
        None
    }
}

pub(crate) struct Adapter<P>(pub P);

impl<P: Plugin> Rewording for Adapter<P> {
    fn write(&self, statement: &str, _: &dyn Syntax) -> Option<Vec<String>> {
        self.0.write(statement)
    }

    fn read(&self, statement: &str, _: &dyn Syntax) -> Option<String> {
        self.0.read(statement)
    }
}
