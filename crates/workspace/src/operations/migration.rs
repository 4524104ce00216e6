//! Writing, checking and renumbering a project's migrations.

use std::path::{Path, PathBuf};

use ddlplan_core::{DiffOptions, Schema};
use ddlplan_migrate::{DesiredSchema, Draft, History, MigrationCheck, MigrationFormat, MigrationName};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind, Provenance};

use crate::git::Repository;
use crate::resolver::Resolver;
use crate::target::Target;
use crate::{PlanOptions, PlanOptionsExt, Reported, Result, Workspace, WorkspaceExt, reporting};

/// How [`Workspace::new_migration`] writes a migration.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct MigrationOptions {
    format: Option<MigrationFormat>,
    follow_hints: bool,
}

impl MigrationOptions {
    /// Sets the format to write. The default is the project's `migration-format`, then the format of the existing
    /// migrations, then up and down files.
    pub fn format(mut self, format: MigrationFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Applies a rename hint even if the new name is in use, which swaps or replaces the object that has that name.
    pub fn follow_hints(mut self, follow: bool) -> Self {
        self.follow_hints = follow;
        self
    }
}

/// Which files [`Workspace::check_migrations`] reads, and whether it may write checksum records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CheckMode {
    /// Checks the files on disk.
    #[default]
    WorkingTree,
    /// Checks the files as they are staged in git.
    Staged,
    /// Records the checksums of the files on disk as they are now, and then checks them.
    Renew,
}

impl Workspace {
    /// Writes a migration from the schema that the existing migrations produce to the project's schema. Returns the new
    /// files.
    ///
    /// One migration is written for each of the project's targets, or only for the target that `options` name. Nothing
    /// is written if the migrations already produce the schema.
    ///
    /// # Errors
    ///
    /// Fails if the existing migrations collide or have lost files, if the change cannot be planned or written in their
    /// format, or if `options` include or exclude objects, which only `ddlplan.toml` may do. Nothing is written then.
    pub fn new_migration(
        &self,
        name: &str,
        options: &PlanOptions,
        migration_options: &MigrationOptions,
    ) -> Result<Reported<Vec<PathBuf>>, Error> {
        reporting(|diagnostics| {
            let name: MigrationName = name.parse()?;
            if (PlanOptions { target: None, ..options.clone() }).selects_objects() {
                let message = "a migration has to cover the same objects as those before it";
                let remedy = "set `include`, `exclude` or a target's `own` in ddlplan.toml";
                return Err(Error::new(ErrorKind::InvalidArgument, message, remedy));
            }
            let histories =
                self.histories(options.target.as_deref(), migration_options.format, diagnostics)?;
            let (path, options) = (&self.schema_path(), &self.diff_options(options));
            let provenance =
                if migration_options.follow_hints { Provenance::Declared } else { Provenance::Observed };
            let mut drafts = Vec::new();
            for (history, schema) in &histories {
                drafts.extend(history.draft_next(
                    &name,
                    &DesiredSchema { schema, path, options },
                    provenance,
                    diagnostics,
                )?);
            }
            if drafts.is_empty() {
                diagnostics
                    .push(Diagnostic::note("the migrations add up to the schema, so nothing was written"));
            }
            Draft::write_all(&drafts)
        })
    }

    /// Checks that the migrations match their recorded checksums, do not collide, and produce the project's schema.
    ///
    /// The migrations of every target are checked, unless `target` names one.
    ///
    /// # Errors
    ///
    /// Fails if the schema or a migration cannot be read. Problems that the check finds are returned in the result, not
    /// as an error.
    pub fn check_migrations(
        &self,
        target: Option<&str>,
        mode: CheckMode,
    ) -> Result<Reported<MigrationCheck>, Error> {
        reporting(|diagnostics| {
            let staged =
                (mode == CheckMode::Staged).then(|| self.at_tree(&Repository::discover(&self.git)?.index()?));
            let staged = staged.transpose()?;
            let workspace = staged.as_ref().unwrap_or(self);
            let options = &DiffOptions::default().manage_owners(workspace.project()?.config().manage_owners);
            let mut all = MigrationCheck::default();
            for (history, schema) in &workspace.histories(target, None, diagnostics)? {
                let desired = DesiredSchema { schema, path: &workspace.schema_path(), options };
                let check = match mode {
                    CheckMode::Renew => history.renew(&desired, diagnostics),
                    CheckMode::WorkingTree | CheckMode::Staged => history.check(&desired, diagnostics),
                }?;
                all.findings.extend(check.findings);
                all.renewed.extend(check.renewed);
            }
            Ok(all)
        })
    }

    /// Moves a migration to the end, with those that were planned on top of it. Returns each file's old and new path.
    ///
    /// `migration` is the migration's name or one of its files. It must not have been run on any database. The default
    /// `target` is the one whose folder contains that file.
    ///
    /// # Errors
    ///
    /// Fails if there is no such migration, or if it cannot be moved. Nothing is renamed then.
    pub fn renumber_migration(
        &self,
        migration: &Path,
        target: Option<&str>,
    ) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
        let (project, mut targets) = (self.project()?, Resolver::new(self).project_targets(target)?);
        if targets.len() > 1 {
            let file = migration.canonicalize().unwrap_or_default();
            let folder = |target: &Target| target.within(project.migrations_folder()).canonicalize();
            targets.retain(|target| folder(target).is_ok_and(|folder| file.starts_with(folder)));
        }
        let [target] = &targets[..] else {
            let message = format!("cannot tell which target {} belongs to", migration.display());
            return Err(Error::new(ErrorKind::InvalidArgument, message, "name it with --target"));
        };
        project.migrations(target.name.as_deref(), None)?.renumber(migration)
    }

    /// Returns the migrations of `target`, or by default of each target, with the schema that they should produce.
    fn histories(
        &self,
        target: Option<&str>,
        format: Option<MigrationFormat>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(History, Schema)>> {
        let (project, resolver) = (self.project()?, Resolver::new(self));
        let (dialect, written) = resolver.parse_as_written(resolver.load_schema()?, diagnostics)?;
        let of_target = |target: Target| {
            let desired = target.translate(&written, &dialect)?;
            diagnostics.extend(desired.warnings().iter().skip(written.warnings().len()).cloned());
            let folder = project.migrations(target.name.as_deref(), format)?;
            Ok((
                History::new(folder, target.dialect_for(&dialect).clone(), target.filter, diagnostics),
                desired,
            ))
        };
        resolver.project_targets(target)?.into_iter().map(of_target).collect()
    }
}
