//! What is wrong with a model, gathered so that all of it is told at once.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, in_source_order};

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Default)]
pub struct Findings {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Findings {
    /// Keeps the error, if it is one.
    pub fn settle<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|problem| self.errors.push(problem)).ok()
    }

    pub fn refuse(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.errors.push(Diagnostic::at(origin, message, remedy));
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.warnings.push(Diagnostic::at(origin, message, remedy));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Or else the errors.
    pub fn into_warnings(self) -> std::result::Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        if self.has_errors() { Err(in_source_order(self.errors)) } else { Ok(in_source_order(self.warnings)) }
    }
}
