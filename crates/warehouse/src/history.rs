//! Applies a project's recorded versions to a warehouse's tables, one after another.

use std::mem;

use ddlplan_core::{DialectExt, Schema, SchemaExt};
use ddlplan_model::{Diagnostic, Error, ErrorExt, ErrorKind};
use ddlplan_workspace::{Project, SchemaText, Snapshot, Version, VersionName, WorkspaceExt};

use crate::{ChangeNote, MirrorSet, Result, SourceSchema, Warehouse};

pub struct History<'a> {
    project: &'a Project,
    pub mirrors: MirrorSet,
    /// The versions that have not been applied yet.
    pending: &'a [Version],
}

impl<'a> History<'a> {
    pub fn new(Warehouse { workspace, settings }: &'a Warehouse) -> Result<Self> {
        let (project, versions) = (workspace.project()?, workspace.recorded_versions()?);
        // The setting may name the version that is about to be recorded.
        let first = settings
            .since
            .as_ref()
            .map_or(0, |since| versions.position(since).unwrap_or(versions.all().len()));
        Ok(Self { project, mirrors: MirrorSet::new(settings)?, pending: &versions.all()[first..] })
    }

    /// Applies the versions up to and including `last`, and returns notes on what each of them changed.
    pub fn advance_to(
        &mut self,
        last: &VersionName,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(&'a VersionName, ChangeNote)>> {
        let position = self.pending.iter().position(|version| version.name() == last).ok_or_else(|| {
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
        if self.pending.is_empty() {
            return Err(no_version());
        }
        self.advance(self.pending.len(), diagnostics)?;
        Ok(self.mirrors)
    }

    /// Applies all recorded versions and then the unrecorded `snapshots`. Returns notes on what the snapshots change.
    pub fn finish_with(
        mut self,
        name: &VersionName,
        snapshots: &[Snapshot],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<ChangeNote>> {
        self.advance(self.pending.len(), diagnostics)?;
        let schemas = self.parse(&mut snapshots.to_vec(), diagnostics)?;
        diagnostics.extend(schemas.iter().flat_map(Schema::warnings).cloned());
        self.apply_version(name, snapshots, &schemas)
    }

    fn advance(
        &mut self,
        count: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(&'a VersionName, ChangeNote)>> {
        let mut notes = Vec::new();
        for version in self.pending.split_off(..count).unwrap_or_default() {
            let (name, mut snapshots) = (version.name(), version.snapshots()?);
            let schemas = self.parse(&mut snapshots, diagnostics)?;
            let version_notes = self.apply_version(name, &snapshots, &schemas).map_err(|error| {
                let remedy = format!(
                    "{}. Version {name} is recorded with its settings, so withdraw it and record it again; \
                     or set `since` under [warehouse] to start a new warehouse from it",
                    error.remedy()
                );
                error.with_remedy(remedy)
            })?;
            notes.extend(version_notes.into_iter().map(|note| (name, note)));
        }
        Ok(notes)
    }

    /// Takes the text out of each snapshot, and parses it.
    fn parse(&self, snapshots: &mut [Snapshot], diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<Schema>> {
        let parse = |snapshot: &mut Snapshot| {
            let dialect = self.project.data_source_dialect(&snapshot.source, &snapshot.dialect)?;
            mem::replace(&mut snapshot.text, SchemaText::empty()).parse(&dialect, diagnostics)
        };
        snapshots.iter_mut().map(parse).collect()
    }

    fn apply_version(
        &mut self,
        version: &VersionName,
        snapshots: &[Snapshot],
        schemas: &[Schema],
    ) -> Result<Vec<ChangeNote>> {
        let sources = snapshots.iter().zip(schemas).map(|(snapshot, schema)| SourceSchema {
            name: &snapshot.source,
            dialect: schema.dialect().name(),
            tables: &snapshot.tables,
            schema: schema.model(),
            engine: schema.dialect().engine(),
            files: schema.files(),
        });
        self.mirrors.apply_version(version, &sources.collect::<Vec<_>>())
    }
}

pub fn no_version() -> Error {
    Error::new(
        ErrorKind::NotFound,
        "no version is recorded yet",
        "record one with `ddlplan version record NAME`",
    )
}
