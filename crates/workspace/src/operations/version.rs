//! Recording and listing the versions of a project's schema.

use std::path::PathBuf;

use ddlplan_model::Error;

use crate::resolver::Resolver;
use crate::source::DumpReader;
use crate::{Reported, Result, Source, Version, VersionName, Workspace, WorkspaceExt, reporting};

/// A recorded version of a project's schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedVersion {
    /// The version's name, without an `@`.
    pub name: String,
    /// When the version was recorded, as `2025-01-31 09:30:00 UTC`.
    pub recorded_at: String,
    /// A sentence for each file that was changed, added or removed after recording. The list is empty for an intact
    /// version.
    pub edits: Vec<String>,
}

impl Workspace {
    /// Records `source`, or by default the project's schema, as a new version. Returns the version's folder.
    ///
    /// # Errors
    ///
    /// Fails if the name is malformed or taken, or if the schema cannot be read. Nothing is written then.
    pub fn record_version(
        &mut self,
        name: &str,
        source: Option<&Source>,
    ) -> Result<Reported<PathBuf>, Error> {
        reporting(|diagnostics| {
            let name: VersionName = name.parse()?;
            self.check_single_schema()?;
            self.project()?.versions()?.check_unused(&name)?;
            let source = source.cloned().unwrap_or_else(|| self.schema_source());
            let (resolver, text) = Resolver::new(self).load_verbatim(&source, diagnostics)?;
            let (dialect, _) =
                resolver.parse_as_written(DumpReader::new(&resolver).copy(&text)?, diagnostics)?;
            Ok(self.versions_to_extend()?.record(name, &dialect.to_string(), &text)?.folder().to_owned())
        })
    }

    /// Returns the project's versions in the order in which they were recorded, each checked against its checksums.
    ///
    /// # Errors
    ///
    /// Fails if there is no project, or if a version's files cannot be read.
    pub fn versions(&self) -> Result<Vec<RecordedVersion>, Error> {
        let describe = |version: &Version| {
            Ok(RecordedVersion {
                name: version.name().to_string(),
                recorded_at: version.date().to_string(),
                edits: version.edits()?.iter().map(ToString::to_string).collect(),
            })
        };
        self.recorded_versions()?.all().iter().map(describe).collect()
    }
}
