//! Takes a warehouse's tables through the recorded versions of a project.

use std::mem;

use ddlplan_core::{DialectExt, Schema, SchemaExt};
use ddlplan_model::{Diagnostic, Error, ErrorExt, ErrorKind};
use ddlplan_workspace::{Project, SchemaText, Snapshot, Version, VersionName, WorkspaceExt};

use crate::{MirrorSet, Remark, Result, SourceSchema, Warehouse};

pub struct History<'a> {
    project: &'a Project,
    pub mirrors: MirrorSet,
    /// The versions that have yet to be followed.
    ahead: &'a [Version],
}

impl<'a> History<'a> {
    pub fn new(Warehouse { workspace, settings }: &'a Warehouse) -> Result<Self> {
        let (project, versions) = (workspace.project()?, workspace.recorded_versions()?);
        // The setting may name the version that is about to be recorded.
        let first = settings
            .since
            .as_ref()
            .map_or(0, |since| versions.position(since).unwrap_or(versions.all().len()));
        Ok(Self { project, mirrors: MirrorSet::new(settings)?, ahead: &versions.all()[first..] })
    }

    /// Follows the versions up to and including `last`, and returns what each of them has done.
    pub fn advance_to(
        &mut self,
        last: &VersionName,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(&'a VersionName, Remark)>> {
        let position = self.ahead.iter().position(|version| version.name() == last).ok_or_else(|| {
            let remedy = "correct `since` under [warehouse], or name a later version";
            Error::new(
                ErrorKind::InvalidArgument,
                format!("the warehouse does not follow version {last}"),
                remedy,
            )
        })?;
        self.advance(position + 1, diagnostics)
    }

    /// Returns the tables at the latest version.
    pub fn finish(mut self, diagnostics: &mut Vec<Diagnostic>) -> Result<MirrorSet> {
        if self.ahead.is_empty() {
            return Err(no_version());
        }
        self.advance(self.ahead.len(), diagnostics)?;
        Ok(self.mirrors)
    }

    /// Follows all versions and then `snapshots`, which are yet to be recorded, and returns what those do.
    pub fn finish_with(
        mut self,
        name: &VersionName,
        snapshots: &[Snapshot],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Remark>> {
        self.advance(self.ahead.len(), diagnostics)?;
        let schemas = self.parse(&mut snapshots.to_vec(), diagnostics)?;
        diagnostics.extend(schemas.iter().flat_map(Schema::warnings).cloned());
        self.follow(name, snapshots, &schemas)
    }

    fn advance(
        &mut self,
        count: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(&'a VersionName, Remark)>> {
        let mut remarks = Vec::new();
        for version in self.ahead.split_off(..count).unwrap_or_default() {
            let (name, mut snapshots) = (version.name(), version.snapshots()?);
            let schemas = self.parse(&mut snapshots, diagnostics)?;
            let followed = self.follow(name, &snapshots, &schemas).map_err(|error| {
                let remedy = format!(
                    "{}. Version {name} is recorded with its settings, so withdraw it and record it again; \
                     or set `since` under [warehouse] to start a new warehouse from it",
                    error.remedy()
                );
                error.with_remedy(remedy)
            })?;
            remarks.extend(followed.into_iter().map(|remark| (name, remark)));
        }
        Ok(remarks)
    }

    /// Takes the text out of each snapshot, and parses it.
    fn parse(&self, snapshots: &mut [Snapshot], diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<Schema>> {
        let parse = |snapshot: &mut Snapshot| {
            let dialect = self.project.data_source_dialect(&snapshot.source, &snapshot.dialect)?;
            mem::replace(&mut snapshot.text, SchemaText::empty()).parse(&dialect, diagnostics)
        };
        snapshots.iter_mut().map(parse).collect()
    }

    fn follow(
        &mut self,
        version: &VersionName,
        snapshots: &[Snapshot],
        schemas: &[Schema],
    ) -> Result<Vec<Remark>> {
        let sources = snapshots.iter().zip(schemas).map(|(snapshot, schema)| SourceSchema {
            name: &snapshot.source,
            dialect: schema.dialect().name(),
            tables: &snapshot.tables,
            schema: schema.model(),
            engine: schema.dialect().engine(),
            files: schema.files(),
        });
        self.mirrors.follow(version, &sources.collect::<Vec<_>>())
    }
}

pub fn no_version() -> Error {
    Error::new(
        ErrorKind::NotFound,
        "no version is recorded yet",
        "record one with `ddlplan version record NAME`",
    )
}
