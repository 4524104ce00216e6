//! Errors and warnings, with their place in the user's text.

use ddlplan_model::{Diagnostic, DiagnosticExt, Location};

/// Why a schema cannot be read, or a plan cannot be made or run.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{first}{}", more.iter().map(|next| format!("\n\n{next}")).collect::<String>())]
#[non_exhaustive]
pub struct Error {
    first: Box<Diagnostic>,
    more: Vec<Diagnostic>,
    verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Fault,
    Finding,
}

impl Error {
    pub(crate) fn new(
        message: impl Into<String>,
        remedy: impl Into<String>,
        location: Option<Location>,
    ) -> Self {
        Diagnostic::new(message, remedy).with_location(location).into()
    }

    pub(crate) fn and(mut self, other: Self) -> Self {
        self.more.extend([*other.first].into_iter().chain(other.more));
        self
    }

    pub(crate) fn into_finding(self) -> Self {
        Self { verdict: Verdict::Finding, ..self }
    }

    /// Whether a check has done its job: a hazard blocks, rows are at fault, a rehearsal fails or a history does
    /// not fit. The database is then unchanged.
    pub fn is_finding(&self) -> bool {
        self.verdict == Verdict::Finding
    }

    /// The parts of the error, or of the first if there are several.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.first
    }

    /// Each fault. A [translation](crate::Schema::translate) or a deployment may have more than one.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        [&*self.first].into_iter().chain(&self.more)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { first: Box::new(diagnostic), more: Vec::new(), verdict: Verdict::Fault }
    }
}
