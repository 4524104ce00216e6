//! What somebody may have meant by a source that does not exist.

use std::path::Path;

use anyhow::anyhow;
use ddlplan_project::{Error, Project, Repository};

use crate::context::Context;

/// `error`, with a closer remedy if it is about a path that names something else.
pub fn explain(context: &Context, error: Error) -> anyhow::Error {
    match &error {
        Error::MissingSource { path } if let Some(remedy) = remedy(context, path) => {
            anyhow!("{} does not exist\nhelp: {remedy}", path.display())
        }
        _ => error.into(),
    }
}

fn remedy(context: &Context, path: &Path) -> Option<String> {
    let text = path.to_str()?;
    let is_version = |name: &str| {
        context.versions().is_ok_and(|versions| versions.all().iter().any(|own| own.name().as_str() == name))
    };
    let is_revision = |name: &str| Repository::discover().is_ok_and(|git| git.merge_base(name).is_ok());
    if is_version(text) {
        Some(format!("write @{text} for the recorded version"))
    } else if text.split_once(':').is_some_and(|(revision, _)| is_revision(revision)) {
        Some(format!("write git:{text} for the file at that revision"))
    } else if is_revision(text) {
        let schema = context.schema_path();
        Some(format!(
            "write git:{text}:{} for the schema at that revision, or run `review --base {text}`",
            schema.display()
        ))
    } else if context.optional_project().is_none() && path == Project::default_schema_path() {
        Some(
            "write your CREATE statements there, or run `ddlplan init --dialect NAME` to start from nothing"
                .to_owned(),
        )
    } else {
        None
    }
}
