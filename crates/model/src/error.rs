//! The one error type of the library.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::{Diagnostic, DiagnosticExt, Location};

/// The reason why an operation has failed.
///
/// Match on [`Error::kind`] to tell failures apart, since the wording of messages may change. An error displays as its
/// [diagnostics](Error::diagnostics). Its [`source`](std::error::Error::source) is the error of the driver or of the
/// operating system, where there is one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    kind: ErrorKind,
    first: Diagnostic,
    more: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    is_finding: bool,
    sqlstate: Option<String>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// The category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, an option or a URL is malformed, or conflicts with the others.
    InvalidArgument,
    /// `ddlplan.toml`, a plug-in or another file that ddlplan stores has a mistake, or is in a newer format.
    InvalidConfig,
    /// SQL or an ORM model cannot be read, as with a syntax error or a reference to a table that does not exist.
    InvalidSchema,
    /// A change cannot be planned, translated, or written in the chosen dialect or migration format.
    Unsupported,
    /// A file, a project, a version or a migration does not exist.
    NotFound,
    /// A file or a version exists already, and is not overwritten.
    AlreadyExists,
    /// The operating system has refused to read or write a file, or to start a thread or a program.
    Io,
    /// Git cannot provide the requested revision or file.
    Git,
    /// A hazard of the plan blocks it, and is not allowed.
    HazardBlocked,
    /// Versions or migrations differ from what was recorded, collide with each other, or are half applied.
    HistoryMismatch,
    /// A database does not have the schema that a plan starts from, or the one that the plan should have left.
    SchemaMismatch,
    /// The server cannot be reached, or its certificate is not trusted.
    Connection,
    /// The connection has broken, so the last statement may or may not have run.
    ConnectionLost,
    /// The server has refused the login, or the user lacks a privilege.
    PermissionDenied,
    /// A statement or a deployment has waited too long for a lock, or was the victim of a deadlock.
    LockTimeout,
    /// A stored value does not fit a type or violates a constraint.
    InvalidValue,
    /// The server cannot run a statement inside a transaction.
    NonTransactional,
    /// The server has refused a statement for any other reason. See [`Error::sqlstate`] for the cause.
    Statement,
    /// A cancel token has interrupted a running statement.
    Cancelled,
    /// A cancel token or the listener has stopped the work before its next statement reached the server.
    NotSent,
    /// A plan has failed its self-check, which is a bug in ddlplan or in a plug-in.
    Internal,
}

impl Error {
    /// Creates an error with one diagnostic and no location. Pass an empty `remedy` if there is none.
    pub fn new(kind: ErrorKind, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::of(kind, Diagnostic::new(message, remedy))
    }

    /// Returns the category of the error. If there are several diagnostics, the first one decides the category.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the five-character SQLSTATE, if the error comes from a PostgreSQL, MySQL or MariaDB server.
    pub fn sqlstate(&self) -> Option<&str> {
        self.0.sqlstate.as_deref()
    }

    /// Returns whether a check has stopped the operation and left the database unchanged.
    ///
    /// This is the case when a hazard blocks the plan, when rows would violate the new schema, when a plan fails on a
    /// scratch database, and when the history table does not match the migrations. The command then exits with 1.
    pub fn is_finding(&self) -> bool {
        self.0.is_finding
    }

    /// Returns the error's first diagnostic, which has its message, its remedy and its location.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.first
    }

    /// Returns all of the error's diagnostics. A translation or a deployment may fail with more than one.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        [&self.0.first].into_iter().chain(&self.0.more)
    }

    /// Returns the warnings and notes that a workspace operation had gathered before it failed.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }
}

/// How ddlplan's own crates build an [`Error`]. The public API does not export this trait.
pub trait ErrorExt: Sized {
    fn of(kind: ErrorKind, diagnostic: Diagnostic) -> Self;

    /// Returns a function that turns a failure to read `path` into an error.
    fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self;

    /// Returns a function that turns a failure to write `path` into an error.
    fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self;

    /// Returns the message of the first diagnostic, for quoting it in another.
    fn message(&self) -> &str;

    /// Returns the remedy of the first diagnostic, or an empty string if it has none.
    fn remedy(&self) -> &str;

    /// Changes the first diagnostic. The kind, the SQLSTATE and the source stay.
    #[must_use]
    fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self;

    /// Puts `prefix` in front of the first message.
    #[must_use]
    fn prefixed(self, prefix: impl fmt::Display) -> Self {
        self.map(|diagnostic| diagnostic.prefixed(prefix))
    }

    #[must_use]
    fn with_message(self, message: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_message(message))
    }

    #[must_use]
    fn with_remedy(self, remedy: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_remedy(remedy))
    }

    #[must_use]
    fn with_location(self, location: Option<Location>) -> Self {
        self.map(|diagnostic| diagnostic.with_location(location))
    }

    #[must_use]
    fn with_kind(self, kind: ErrorKind) -> Self;

    #[must_use]
    fn with_sqlstate(self, sqlstate: Option<&str>) -> Self;

    #[must_use]
    fn with_source(self, source: impl std::error::Error + Send + Sync + 'static) -> Self;

    #[must_use]
    fn with_warnings(self, warnings: Vec<Diagnostic>) -> Self;

    /// Adds further diagnostics.
    #[must_use]
    fn followed_by(self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self;

    /// Adds the diagnostics of another error.
    #[must_use]
    fn and(self, other: Error) -> Self {
        self.followed_by([other.0.first].into_iter().chain(other.0.more))
    }

    /// Marks the error as [a finding](Error::is_finding).
    #[must_use]
    fn into_finding(self) -> Self;
}

#[doc(hidden)]
impl ErrorExt for Error {
    fn of(kind: ErrorKind, first: Diagnostic) -> Self {
        let (more, warnings) = Default::default();
        Self(Box::new(Parts { kind, first, more, warnings, is_finding: false, sqlstate: None, source: None }))
    }

    fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| of_file("read", path, cause)
    }

    fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| of_file("write", path, cause)
    }

    fn message(&self) -> &str {
        self.0.first.message()
    }

    fn remedy(&self) -> &str {
        self.0.first.remedy().unwrap_or_default()
    }

    fn map(mut self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        self.0.first = change(self.0.first);
        self
    }

    fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    fn with_sqlstate(mut self, sqlstate: Option<&str>) -> Self {
        self.0.sqlstate = sqlstate.map(str::to_owned);
        self
    }

    fn with_source(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Arc::new(source));
        self
    }

    fn with_warnings(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.0.warnings = warnings;
        self
    }

    fn followed_by(mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        self.0.more.extend(diagnostics);
        self
    }

    fn into_finding(mut self) -> Self {
        self.0.is_finding = true;
        self
    }
}

fn of_file(verb: &str, path: &Path, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {cause}", path.display()), "").with_source(cause)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.first.fmt(f)?;
        self.0.more.iter().try_for_each(|diagnostic| write!(f, "\n\n{diagnostic}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

// The source is only ever read, and programs rely on an error being usable across `catch_unwind`.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}
