//! The result of an operation, with its warnings and notes.

use ddlplan_model::{Diagnostic, Error, ErrorExt};

/// The value that a workspace operation has produced, with the warnings and notes that came up on the way.
///
/// If the operation fails, those are in [`Error::warnings`].
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "the diagnostics may say that the result is not what the user meant"]
pub struct Reported<T> {
    /// The result of the operation.
    pub value: T,
    /// The warnings and notes, in the order in which they came up.
    pub diagnostics: Vec<Diagnostic>,
}

/// Runs an operation, and returns the diagnostics that it gathers with its value or with its error.
pub fn reporting<T>(
    operation: impl FnOnce(&mut Vec<Diagnostic>) -> Result<T, Error>,
) -> Result<Reported<T>, Error> {
    let mut diagnostics = Vec::new();
    match operation(&mut diagnostics) {
        Ok(value) => Ok(Reported { value, diagnostics }),
        Err(error) => Err(error.with_warnings(diagnostics)),
    }
}
