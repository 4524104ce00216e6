//! The one type for errors, warnings and notes.

mod location;
mod redact;

use std::fmt;

pub use self::location::{Location, SourceLine};
pub use self::redact::{redact_message, redact_value};
use crate::{Origin, Side};

/// An error, a warning or a note, with its remedy and its location where it has them.
///
/// It displays as `file:line:column: message`, then the source line with passwords masked, then `help: remedy`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic(Box<Parts>);

/// These are boxed so that a `Result` stays small in the reader's recursive calls.
#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    message: String,
    remedy: Option<String>,
    /// The byte offset that a stage has reported, until it is turned into a location.
    origin: Option<Origin>,
    side: Side,
    location: Option<Location>,
}

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The operation has failed, or a check has found a problem.
    Error,
    /// The operation has gone ahead, but its result may not be what the user meant.
    Warning,
    /// The diagnostic only informs.
    Note,
}

impl Diagnostic {
    /// Creates an error diagnostic with no location. Pass an empty `remedy` if there is none.
    pub fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            severity: Severity::Error,
            message: message.into(),
            remedy: Some(remedy.into()).filter(|text| !text.is_empty()),
            origin: None,
            side: Side::New,
            location: None,
        }))
    }

    /// Returns whether this diagnostic is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Returns the text that says what is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns the text that says what the user can do about the problem.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// Returns the file, line and column that the diagnostic is about, if it is about a file.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

/// How ddlplan's own crates build a [`Diagnostic`]. The public API does not export this trait.
pub trait DiagnosticExt: Sized {
    /// Creates an error diagnostic about a byte offset in the files of a schema.
    fn at(origin: impl Into<Option<Origin>>, message: impl Into<String>, remedy: impl Into<String>) -> Self;

    /// Creates a warning with no location. Pass an empty `remedy` if there is none.
    fn warning(message: impl Into<String>, remedy: impl Into<String>) -> Self;

    /// Creates a note with no location.
    fn note(message: impl Into<String>) -> Self;

    /// Returns the byte offset that the diagnostic is about.
    fn origin(&self) -> Option<Origin>;

    /// Returns which of a plan's two schemas the origin is in. The default is the new one.
    fn side(&self) -> Side;

    #[must_use]
    fn with_origin(self, origin: impl Into<Option<Origin>>) -> Self;

    #[must_use]
    fn with_side(self, side: Side) -> Self;

    #[must_use]
    fn with_location(self, location: Option<Location>) -> Self;

    #[must_use]
    fn with_severity(self, severity: Severity) -> Self;

    #[must_use]
    fn with_message(self, message: impl Into<String>) -> Self;

    #[must_use]
    fn with_remedy(self, remedy: impl Into<String>) -> Self;

    /// Puts `prefix` in front of the message.
    #[must_use]
    fn prefixed(self, prefix: impl fmt::Display) -> Self;
}

#[doc(hidden)]
impl DiagnosticExt for Diagnostic {
    fn at(origin: impl Into<Option<Origin>>, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(message, remedy).with_origin(origin)
    }

    fn warning(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(message, remedy).with_severity(Severity::Warning)
    }

    fn note(message: impl Into<String>) -> Self {
        Self::new(message, "").with_severity(Severity::Note)
    }

    fn origin(&self) -> Option<Origin> {
        self.0.origin
    }

    fn side(&self) -> Side {
        self.0.side
    }

    fn with_origin(mut self, origin: impl Into<Option<Origin>>) -> Self {
        self.0.origin = origin.into();
        self
    }

    fn with_side(mut self, side: Side) -> Self {
        self.0.side = side;
        self
    }

    fn with_location(mut self, location: Option<Location>) -> Self {
        self.0.location = location;
        self
    }

    fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    fn with_message(mut self, message: impl Into<String>) -> Self {
        self.0.message = message.into();
        self
    }

    fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into()).filter(|text| !text.is_empty());
        self
    }

    fn prefixed(mut self, prefix: impl fmt::Display) -> Self {
        self.0.message.insert_str(0, &prefix.to_string());
        self
    }
}

/// Sorts diagnostics by their origins, with those that have none last, and removes repeats.
pub fn in_source_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    fn key(diagnostic: &Diagnostic) -> (bool, Option<Origin>, &str) {
        (diagnostic.origin().is_none(), diagnostic.origin(), diagnostic.message())
    }
    diagnostics.sort_by(|a, b| key(a).cmp(&key(b)));
    diagnostics.dedup_by(|a, b| key(a) == key(b));
    diagnostics
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location() {
            // The first line keeps the form that editors and CI systems turn into a link.
            Some(location) => write!(f, "{location}: {}\n{}", self.message(), location.snippet())?,
            None => f.write_str(self.message())?,
        }
        self.remedy().iter().try_for_each(|remedy| write!(f, "\nhelp: {remedy}"))
    }
}
