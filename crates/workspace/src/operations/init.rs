//! Starting a project, from nothing, a schema, a database or a folder of migrations.

use std::fs;
use std::path::{Path, PathBuf};

use ddlplan_core::{Dialect, DiffOptions, Filter, Schema};
use ddlplan_files::Disk;
use ddlplan_migrate::{History, MigrationFolder, detect_format};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, Instruction, Severity};

use crate::dialect_choice::is_plugin;
use crate::git::{Hook, Repository};
use crate::project::{InitialSchema, or_current};
use crate::resolver::Resolver;
use crate::source::{DumpReader, SourceKind};
use crate::{PlanOptions, Project, Reported, Result, SchemaText, Source, Workspace, reporting};

/// The inputs from which [`Workspace::init`] starts a project. The default is `schema.sql` if it exists, and otherwise
/// the folder `migrations`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct InitOptions {
    source: Option<Source>,
    migrations: Option<PathBuf>,
    hook_program: Option<PathBuf>,
}

impl InitOptions {
    /// Starts from this schema. A source inside the workspace's folder is used in place, and any other is copied.
    pub fn source(mut self, source: Source) -> Self {
        self.source = Some(source);
        self
    }

    /// Keeps the migrations in this folder, and adopts those that it already holds.
    pub fn migrations(mut self, folder: impl Into<PathBuf>) -> Self {
        self.migrations = Some(folder.into());
        self
    }

    /// Installs a git pre-commit hook that runs `ddlplan review --staged`, or `program` if no `ddlplan` is on the `PATH`.
    ///
    /// In an existing project, with no other option, only the hook is installed.
    pub fn hook(mut self, program: impl Into<PathBuf>) -> Self {
        self.hook_program = Some(program.into());
        self
    }
}

impl Workspace {
    /// Starts a project in the workspace's folder, and returns the paths that it has created.
    ///
    /// Open the folder again to work on the new project.
    ///
    /// # Errors
    ///
    /// Fails if the schema cannot be read, or if a file would be overwritten.
    pub fn init(self, options: &InitOptions) -> Result<Reported<Vec<PathBuf>>, Error> {
        reporting(|diagnostics| {
            let is_only_hook =
                options.hook_program.is_some() && options.source.is_none() && options.migrations.is_none();
            let existing = self.project.as_ref().filter(|_| is_only_hook);
            // The hook is prepared first, so that nothing is written if it cannot be installed.
            let folder = existing.map_or(&*self.folder, Project::root);
            let prepare =
                |program: &PathBuf| Hook::prepare(&Repository::discover(&self.git)?, folder, program);
            let hook = options.hook_program.as_ref().map(prepare).transpose()?;
            let mut created =
                if existing.is_some() { Vec::new() } else { self.start_project(options, diagnostics)? };
            match hook.map(Hook::install).transpose()? {
                Some(None) => diagnostics.push(Diagnostic::note("the hook is installed already")),
                installed => created.extend(installed.flatten()),
            }
            Ok(created)
        })
    }

    fn start_project(
        &self,
        options: &InitOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<PathBuf>> {
        Project::check_no_project_in(&self.folder)?;
        let (source, migrations_setting) = self.source_and_migrations(options)?;
        let default = self.folder.join(Project::default_schema_path());
        let migrations =
            MigrationFolder::load(&Disk, self.folder.join(&migrations_setting), None, self.encoding());
        let (mut created, migrations) = match source.or(default.exists().then(|| Source::path(default))) {
            Some(source) => {
                let created = self.start_from_schema(&source, &migrations_setting, diagnostics)?;
                // Unreadable migrations of another tool are only a warning, since the schema is still usable.
                let warn = |error: &Error| {
                    diagnostics.push(error.diagnostic().clone().with_severity(Severity::Warning))
                };
                (created, migrations.inspect_err(warn).ok())
            }
            None => {
                let history = History::new(
                    migrations?,
                    Resolver::new(self).dialect(&[])?,
                    Filter::default(),
                    diagnostics,
                );
                let sql = create_statements(&history.dialect, &history.schema(diagnostics)?)?;
                let text = (!sql.is_empty()).then(|| SchemaText::single(String::new(), sql.into_bytes()));
                let initial_schema = text.as_ref().map_or(InitialSchema::Empty, InitialSchema::Copy);
                (
                    self.create_project(&history.dialect, &initial_schema, &migrations_setting)?,
                    Some(history.folder),
                )
            }
        };
        if let Some(migrations) = migrations.filter(|migrations| migrations.unrecorded().next().is_some()) {
            migrations.record_missing()?;
            created.push(migrations.records_folder().to_owned());
        }
        Ok(created)
    }

    /// Returns the schema source and the migrations folder. A source that is a folder of migrations cannot also be the
    /// desired schema, so it is used as the migrations folder.
    fn source_and_migrations(&self, options: &InitOptions) -> Result<(Option<Source>, PathBuf)> {
        let default = Project::default_migrations_folder();
        if let Some(folder) = &options.migrations {
            return Ok((options.source.clone(), self.path_within(folder).unwrap_or(folder.clone())));
        }
        if let Some(Source(SourceKind::Path(path))) = &options.source
            && let Some(folder) =
                self.path_within(path).filter(|folder| folder.iter().next().is_some() && path.is_dir())
            && (folder == default || self.contains_migrations(path)?)
        {
            return Ok((None, folder));
        }
        Ok((options.source.clone(), default.to_owned()))
    }

    fn contains_migrations(&self, folder: &Path) -> Result<bool> {
        let resolver = Resolver::new(self);
        let mut reader = DumpReader::new(&resolver);
        Ok(detect_format(&SchemaText::from_path_with(folder, |path| reader.file(path))?.files).is_some())
    }

    fn start_from_schema(
        &self,
        source: &Source,
        migrations: &Path,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Vec<PathBuf>> {
        let in_place = if let SourceKind::Path(path) = &source.0 { self.path_within(path) } else { None };
        if in_place.is_none() && !source.is_database() {
            let (resolver, text) = Resolver::new(self).load_verbatim(source, diagnostics)?;
            let (dialect, _) =
                resolver.parse_as_written(DumpReader::new(&resolver).copy(&text)?, diagnostics)?;
            return self.create_project(&dialect, &InitialSchema::Copy(&text), migrations);
        }
        let (resolver, text) = Resolver::new(self).load_single(source, diagnostics)?;
        let (dialect, schema) = resolver.parse_as_written(text, diagnostics)?;
        match in_place {
            Some(path) => self.create_project(&dialect, &InitialSchema::InPlace(&path), migrations),
            None => {
                let text = SchemaText::of_schema(&schema, &self.diff_options(&PlanOptions::default()))?;
                self.create_project(&dialect, &InitialSchema::Copy(&text), migrations)
            }
        }
    }

    fn create_project(
        &self,
        dialect: &Dialect,
        initial_schema: &InitialSchema<'_>,
        migrations: &Path,
    ) -> Result<Vec<PathBuf>> {
        let setting = match &self.dialect_option {
            Some((path, _)) if is_plugin(path) && self.folder.as_os_str().is_empty() => path.clone(),
            // The option is relative to the working folder, and the setting to the project.
            Some((path, _)) if is_plugin(path) => {
                let outside = || std::path::absolute(path).unwrap_or_else(|_| path.into());
                self.path_within(Path::new(path)).unwrap_or_else(outside).display().to_string()
            }
            _ => dialect.to_string(),
        };
        Project::create(&self.folder, &setting, self.encoding(), initial_schema, migrations)
    }

    /// Returns `path` relative to the workspace's folder, if it lies within that folder.
    fn path_within(&self, path: &Path) -> Option<PathBuf> {
        let folder = or_current(&self.folder);
        // A symbolic link in this folder counts as inside it, wherever it points.
        let unresolved = std::path::absolute(path).ok().filter(|path| !path.iter().any(|part| part == ".."));
        [(unresolved, std::path::absolute(folder)), (fs::canonicalize(path).ok(), fs::canonicalize(folder))]
            .into_iter()
            .find_map(|(path, folder)| Some(path?.strip_prefix(folder.ok()?).ok()?.to_owned()))
    }
}

/// Returns the statements that create `schema`, without the transactions of a plan.
fn create_statements(dialect: &Dialect, schema: &Schema) -> Result<String> {
    let stages = ddlplan_core::diff(&Schema::empty(dialect), schema, &DiffOptions::default())?.stages()?;
    let instructions = stages.iter().flat_map(|stage| stage.up().instructions());
    let paragraphs = instructions.filter_map(|instruction| match instruction {
        Instruction::Statement(statement) => Some(format!("{}\n", statement.for_client())),
        _ => None,
    });
    Ok(paragraphs.collect::<Vec<_>>().join("\n"))
}
