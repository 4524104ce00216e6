//! The places that a schema can be read from.

mod dump;
mod includes;
mod load;
mod mistakes;
mod parse;
mod text;

use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use ddlplan_model::Error;

pub(crate) use self::dump::DumpReader;
pub(crate) use self::load::OpenSource;
pub use self::text::SchemaText;
use crate::Result;
use crate::git::GitSource;
use crate::versions::VersionName;

/// The place that a schema is read from. It never displays a password.
///
/// | written as | means |
/// |---|---|
/// | a path | a file, or a folder of SQL, of migrations or of an ORM model |
/// | `@NAME` | a recorded version of the project's schema |
/// | `@NAME/SOURCE` | one data source in a recorded version |
/// | `git:REV:PATH` | a file or a folder at a revision, where the path is relative to the workspace's folder |
/// | a URL | a live database |
/// | `-` | standard input |
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source(pub(crate) SourceKind);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SourceKind {
    Stdin,
    Path(PathBuf),
    Version(VersionName),
    Snapshot(VersionName, String),
    Git(GitSource),
    Database(SecretUrl),
}

/// A URL, which may hold a password.
#[derive(Clone, PartialEq)]
pub(crate) struct SecretUrl(pub String);

impl Source {
    /// Parses a source as the command line does. Write `./PATH` for a path that looks like one of the other forms.
    ///
    /// # Errors
    ///
    /// Fails for a malformed version name, and for a malformed `git:REV:PATH`.
    pub fn parse(argument: impl AsRef<OsStr>) -> Result<Self, Error> {
        let argument = argument.as_ref();
        let text = argument.to_str().unwrap_or_default();
        Ok(Self(if text == "-" {
            SourceKind::Stdin
        } else if let Some(name) = text.strip_prefix('@') {
            match name.split_once('/') {
                Some((name, source)) => SourceKind::Snapshot(name.parse()?, source.to_owned()),
                None => SourceKind::Version(name.parse()?),
            }
        } else if url_scheme(text).is_some() {
            SourceKind::Database(SecretUrl(text.to_owned()))
        } else if let Some(spec) = text.strip_prefix("git:") {
            SourceKind::Git(GitSource::parse(spec)?)
        } else {
            SourceKind::Path(argument.into())
        }))
    }

    /// Creates the source for a file or a folder, whatever its name looks like.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(SourceKind::Path(path.into()))
    }

    /// Returns whether the source is a live database.
    pub fn is_database(&self) -> bool {
        matches!(self.0, SourceKind::Database(_))
    }

    /// Returns whether the source is standard input.
    pub fn is_stdin(&self) -> bool {
        self.0 == SourceKind::Stdin
    }
}

impl FromStr for Source {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

fn url_scheme(text: &str) -> Option<&str> {
    let (scheme, rest) = text.split_once(':')?;
    // A single letter is a Windows drive.
    let is_scheme = scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
    (is_scheme && (rest.starts_with("//") || matches!(scheme, "sqlite" | "jdbc"))).then_some(scheme)
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            SourceKind::Stdin => f.write_str("<stdin>"),
            SourceKind::Path(path) => path.display().fmt(f),
            SourceKind::Version(name) => write!(f, "@{name}"),
            SourceKind::Snapshot(name, source) => write!(f, "@{name}/{source}"),
            SourceKind::Git(git) => git.fmt(f),
            SourceKind::Database(url) => write!(f, "{url:?}"),
        }
    }
}

impl fmt::Debug for SecretUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:…", url_scheme(&self.0).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_that_resemble_other_forms_stay_paths() {
        for path in ["./@1.0", "./-", "./git:a:b", "C://db/schema.sql", "v1:2.sql", "a@b.sql"] {
            assert_eq!(Source::parse(path).unwrap(), Source::path(path));
        }
    }

    #[test]
    fn a_url_is_shown_without_its_password() {
        for url in ["postgres://ann:secret@host/db", "jdbc:h2:mem:;PASSWORD=secret"] {
            let source = Source::parse(url).unwrap();
            assert!(source.is_database());
            assert!(!format!("{source} {source:?}").contains("secret"));
        }
    }
}
