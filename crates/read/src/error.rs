//! Why a statement cannot be applied.

use ddlplan_model::{Diagnostic, DiagnosticExt, ObjectId, Origin, QualifiedName};

pub type Result<T, E = ReadError> = std::result::Result<T, E>;

/// The diagnostic of a statement that has failed, with how the reader can recover from that.
#[derive(Clone, Debug)]
pub struct ReadError {
    pub diagnostic: Diagnostic,
    recovery: Option<Box<Recovery>>,
}

/// How the reader can recover from a failed statement.
#[derive(Clone, Debug)]
pub(crate) enum Recovery {
    None,
    /// Retry after the other statements, one of which may define these names.
    Await(Vec<QualifiedName>, Requirement),
    /// Keep the statement verbatim, appended to this unmodelled object if there is one.
    Keep(Option<ObjectId>),
    /// Skip the statement, because it is about a temporary object.
    Skip,
    /// The object already exists. Skip the statement if it is guarded by [`crate::Guard::IfAbsent`].
    Duplicate,
}

/// What a statement needs of an object that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requirement {
    /// The statement changes or extends the object.
    Definition,
    /// The statement only refers to the object, which may come from an extension.
    Existence,
}

impl ReadError {
    pub fn new(origin: Origin, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Diagnostic::at(origin, message, remedy).into()
    }

    /// Changes the diagnostic, and keeps the way to recover.
    #[must_use]
    pub fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        Self { diagnostic: change(self.diagnostic), ..self }
    }

    pub(crate) fn with(self, recovery: Recovery) -> Self {
        Self { recovery: Some(Box::new(recovery)), ..self }
    }

    pub(crate) fn recovery(&self) -> &Recovery {
        self.recovery.as_deref().unwrap_or(&Recovery::None)
    }
}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, recovery: None }
    }
}

impl From<ReadError> for Diagnostic {
    fn from(error: ReadError) -> Self {
        error.diagnostic
    }
}
