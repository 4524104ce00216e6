//! Dialects that are extended in Rust.

use ddlplan_read::{Rewriter, Syntax};

/// Rewrites statements for an engine that is close to an existing dialect. Pass one to
/// [`Dialect::extended`](crate::Dialect::extended).
///
/// Statements are passed and returned without their `;`. Every plan is checked by reading it back, so each statement
/// that `write` returns must be understood by the extended dialect or by `read`.
pub trait Plugin: Send + Sync {
    /// Returns the name of the new dialect.
    fn name(&self) -> &str;

    /// Returns the statements to run in place of one that the extended dialect has written, or `None` to keep it.
    fn write(&self, _statement: &str) -> Option<Vec<String>> {
        None
    }

    /// Returns the text that the extended dialect should read in place of a statement, or `None` to keep it. Return
    /// an empty string for a statement that does not change the schema.
    fn read(&self, _statement: &str) -> Option<String> {
        None
    }
}

pub(crate) struct Adapter<P>(pub P);

impl<P: Plugin> Rewriter for Adapter<P> {
    fn write(&self, statement: &str, _: &dyn Syntax) -> Option<Vec<String>> {
        self.0.write(statement)
    }

    fn read(&self, statement: &str, _: &dyn Syntax) -> Option<String> {
        self.0.read(statement)
    }
}
