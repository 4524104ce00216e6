use std::fmt;

use ddlplan_model::Origin;
use ddlplan_project::Identifier;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Error {
    pub message: String,
    pub remedy: String,
    /// A data source, and a place in its files.
    pub place: Option<(Identifier, Origin)>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { message: message.into(), remedy: remedy.into(), place: None }
    }

    pub(crate) fn at(self, source: &Identifier, origin: Option<Origin>) -> Self {
        Self { place: origin.map(|origin| (source.clone(), origin)), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nhelp: {}", self.message, self.remedy)
    }
}

impl std::error::Error for Error {}

impl From<ddlplan_live::Error> for Error {
    fn from(error: ddlplan_live::Error) -> Self {
        Self::new(error.message, error.remedy)
    }
}
