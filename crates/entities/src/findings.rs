//! What is wrong with a model, gathered so that all of it is told at once.

use ddlplan_model::Origin;
use ddlplan_read::Problem;

pub type Result<T> = std::result::Result<T, Box<Problem>>;

#[derive(Default)]
pub struct Findings {
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Findings {
    /// Keeps the error, if it is one.
    pub fn settle<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|problem| self.errors.push(*problem)).ok()
    }

    pub fn refuse(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.errors.push(*Problem::new(origin, message, remedy));
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>, remedy: impl Into<String>) {
        self.warnings.push(*Problem::new(origin, message, remedy));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Or else the errors.
    pub fn into_warnings(self) -> std::result::Result<Vec<Problem>, Vec<Problem>> {
        if self.has_errors() { Err(in_order(self.errors)) } else { Ok(in_order(self.warnings)) }
    }
}

/// A fault in a superclass is met once for each of its heirs.
fn in_order(mut problems: Vec<Problem>) -> Vec<Problem> {
    problems.sort_by(|a, b| (a.origin, &a.message).cmp(&(b.origin, &b.message)));
    problems.dedup_by(|a, b| (a.origin, &a.message) == (b.origin, &b.message));
    problems
}
