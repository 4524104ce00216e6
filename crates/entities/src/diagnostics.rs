//! Collects the errors and warnings of a model, so that all of them are reported at once.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, in_source_order};

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    /// Returns the value of `outcome`, or records its error and returns `None`.
    pub fn ok_or_record<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|problem| self.errors.push(problem)).ok()
    }

    pub fn error(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.errors.push(Diagnostic::at(origin, message, remedy));
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.warnings.push(Diagnostic::at(origin, message, remedy));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Returns the warnings in source order, or the errors if there are any.
    pub fn into_warnings(self) -> std::result::Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        if self.has_errors() { Err(in_source_order(self.errors)) } else { Ok(in_source_order(self.warnings)) }
    }
}
