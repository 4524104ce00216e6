//! Suggests what the user may have meant by a source that cannot be read.

use std::path::Path;

use ddlplan_model::{Error, ErrorKind, redact_value};

use super::{SchemaText, Source, SourceKind};
use crate::git::Repository;
use crate::{Result, Workspace, WorkspaceExt};

/// Returns the `error` from reading `path`, with a more specific remedy if the path does not exist and looks like
/// another kind of source.
pub fn explain(workspace: &Workspace, path: &Path, error: Error) -> Error {
    let is_missing = error.kind() == ErrorKind::NotFound && !path.exists();
    match is_missing.then(|| remedy(workspace, path)).flatten() {
        Some(remedy) => {
            let message = format!("{} does not exist", redact_value(&path.to_string_lossy()));
            Error::new(ErrorKind::NotFound, message, remedy)
        }
        None => error,
    }
}

pub fn check_not_database_file(source: &Source, text: &SchemaText) -> Result<()> {
    match (&source.0, &text.files[..]) {
        (SourceKind::Path(_), [file]) if file.bytes.starts_with(b"SQLite format 3\0") => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("{} is a SQLite database, not SQL text", file.name),
            format!("write sqlite:{}", file.name),
        )),
        _ => Ok(()),
    }
}

fn remedy(workspace: &Workspace, path: &Path) -> Option<String> {
    let text = path.to_str()?;
    let is_version = |name: &str| {
        let versions = workspace.recorded_versions();
        versions.is_ok_and(|versions| versions.all().iter().any(|version| version.name().as_str() == name))
    };
    let is_revision =
        |name: &str| Repository::discover(&workspace.git).is_ok_and(|git| git.merge_base(name).is_ok());
    let schema = workspace.schema_path();
    if let Some(project) = workspace.project.as_ref().filter(|_| schema == path) {
        Some(format!("create it, or correct `schema` in {}", project.config_path().display()))
    } else if redact_value(text) != text {
        Some(
            "write a database as a URL that starts with postgres://, mysql://, mssql:// or sqlite:"
                .to_owned(),
        )
    } else if is_version(text) {
        Some(format!("write @{text} for the recorded version"))
    } else if text.split_once(':').is_some_and(|(revision, _)| is_revision(revision)) {
        Some(format!("write git:{text} for the file at that revision"))
    } else if is_revision(text) {
        Some(format!(
            "write git:{text}:{} for the schema at that revision, or run `review --base {text}`",
            schema.display()
        ))
    } else if schema == path {
        Some(
            "write your CREATE statements there, or run `ddlplan init --dialect NAME` to start from nothing"
                .to_owned(),
        )
    } else {
        None
    }
}
