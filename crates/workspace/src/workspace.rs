//! A folder to work in, with its project and the options that apply to every operation.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ddlplan_core::{Dialect, DiffOptions};
use ddlplan_deploy::CancelToken;
use ddlplan_model::{Error, ErrorKind};
use ddlplan_text::Encoding;

use crate::git::{Git, Tree};
use crate::{PlanOptions, Project, Result, SchemaText, Source, Versions, dialect_named};

/// A folder and the project that it belongs to, with a method for each operation of the `ddlplan` command.
///
/// The project is the nearest `ddlplan.toml` in the folder or above it. Operations on versions and migrations need one,
/// and the others work without. Nothing is printed: warnings and notes come back in a [`Reported`](crate::Reported).
#[derive(Debug)]
#[non_exhaustive]
pub struct Workspace {
    pub(crate) folder: PathBuf,
    pub(crate) project: Option<Project>,
    pub(crate) git: Git,
    pub(crate) cancel_token: CancelToken,
    /// The dialect that overrides the project's, as it was written and as it was resolved.
    pub(crate) dialect_option: Option<(String, Dialect)>,
    encoding_option: Option<Encoding>,
    diff_options: DiffOptions,
    /// The versions are read when they are first needed, and again after one is recorded.
    pub(crate) versions: OnceLock<Versions>,
}

/// The options that override `ddlplan.toml` in every operation of a [`Workspace`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct WorkspaceOptions {
    dialect: Option<String>,
    encoding: Option<Encoding>,
    cancel_token: CancelToken,
    started_in: PathBuf,
}

impl WorkspaceOptions {
    /// Sets the dialect of the schema: a name such as `postgres` or `postgres:15`, or the path of a plug-in's TOML file.
    pub fn dialect(mut self, name: impl Into<String>) -> Self {
        self.dialect = Some(name.into());
        self
    }

    /// Sets the code page of files that are not Unicode, such as `windows-1252`.
    ///
    /// # Errors
    ///
    /// Fails if there is no encoding of that name.
    pub fn encoding(mut self, name: &str) -> Result<Self, Error> {
        self.encoding = Some(
            name.parse().map_err(|message: String| Error::new(ErrorKind::InvalidArgument, message, ""))?,
        );
        Ok(self)
    }

    /// Lets another thread stop the work on every database that the workspace connects to.
    pub fn cancel_token(mut self, token: &CancelToken) -> Self {
        self.cancel_token = token.clone();
        self
    }

    /// Names the folder in which the process started, for a program that has changed its working folder since.
    ///
    /// Git gives a hook `GIT_DIR` and `GIT_WORK_TREE` relative to that folder.
    pub fn started_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.started_in = folder.into();
        self
    }
}

impl Workspace {
    /// Opens `folder`, and reads the `ddlplan.toml` in it or above it if there is one.
    ///
    /// The paths that operations return start with `folder` as it is given here. Pass `"."` for the working folder.
    ///
    /// # Errors
    ///
    /// Fails if the folder does not exist, if the settings have a mistake, or if the dialect in `options` is unknown.
    pub fn open(folder: impl AsRef<Path>, options: &WorkspaceOptions) -> Result<Self, Error> {
        let folder = folder.as_ref().strip_prefix(".").unwrap_or(folder.as_ref());
        let resolve =
            |name: &String| dialect_named(name, Path::new("")).map(|dialect| (name.clone(), dialect));
        let dialect_option = options.dialect.as_ref().map(resolve).transpose()?;
        let project = Project::discover(folder, options.encoding)?;
        Ok(Self {
            folder: folder.to_owned(),
            git: Git::new(folder, &options.started_in),
            cancel_token: options.cancel_token.clone(),
            dialect_option,
            encoding_option: options.encoding,
            diff_options: diff_options_of(project.as_ref())?,
            project,
            versions: OnceLock::new(),
        })
    }

    /// Returns the project's schema as a source, or `schema.sql` if there is no project.
    pub fn schema_source(&self) -> Source {
        Source::path(self.schema_path())
    }

    /// Returns whether the project lists data sources. Its versions and generated files are then those of a warehouse.
    pub fn has_data_sources(&self) -> bool {
        self.project.as_ref().is_some_and(|project| !project.config().sources.is_empty())
    }

    /// Returns this workspace with the project as it is in a commit or the index.
    pub(crate) fn at_tree(&self, tree: &Tree) -> Result<Self> {
        let project = self.project.as_ref().map(|project| project.at_tree(tree)).transpose()?;
        Ok(Self {
            folder: self.folder.clone(),
            git: self.git.clone(),
            cancel_token: self.cancel_token.clone(),
            dialect_option: self.dialect_option.clone(),
            encoding_option: self.encoding(),
            diff_options: diff_options_of(project.as_ref())?,
            project,
            versions: OnceLock::new(),
        })
    }

    pub(crate) fn encoding(&self) -> Option<Encoding> {
        self.project.as_ref().and_then(Project::encoding).or(self.encoding_option)
    }

    pub(crate) fn schema_path(&self) -> PathBuf {
        self.project
            .as_ref()
            .map_or_else(|| self.folder.join(Project::default_schema_path()), Project::schema_path)
    }

    /// Sets the encoding and the ORM settings of `text`, unless they are already set.
    pub(crate) fn with_settings(&self, text: SchemaText) -> SchemaText {
        let text = text.in_encoding(self.encoding());
        self.project.iter().fold(text, |text, project| text.with_model_settings(&project.config().model))
    }

    /// Returns the options for [`diff`](ddlplan_core::diff), combining the project's settings with `options`.
    pub fn diff_options(&self, options: &PlanOptions) -> DiffOptions {
        let diff_options = self.diff_options.clone().online(options.online).skip_drops(options.skip_drops);
        options.manage_owners.into_iter().fold(diff_options, DiffOptions::manage_owners)
    }
}

fn diff_options_of(project: Option<&Project>) -> Result<DiffOptions> {
    project.map_or_else(|| Ok(DiffOptions::default()), Project::diff_options)
}

/// What ddlplan's own crates read from a [`Workspace`].
pub trait WorkspaceExt {
    /// Returns the project, or an error if the workspace has none.
    fn project(&self) -> Result<&Project>;

    fn recorded_versions(&self) -> Result<&Versions>;

    /// Returns the versions for recording a new one. The next operation reads them again.
    fn versions_to_extend(&mut self) -> Result<Versions>;

    /// Returns the dialect that overrides the project's.
    fn dialect_option(&self) -> Option<&Dialect>;
}

#[doc(hidden)]
impl WorkspaceExt for Workspace {
    fn project(&self) -> Result<&Project> {
        self.project.as_ref().ok_or_else(|| {
            let message = "there is no ddlplan.toml in this folder or above it";
            Error::new(ErrorKind::NotFound, message, "run `ddlplan init`, or name the project with -C")
        })
    }

    fn recorded_versions(&self) -> Result<&Versions> {
        if let Some(versions) = self.versions.get() {
            return Ok(versions);
        }
        let versions = self.project()?.versions()?;
        Ok(self.versions.get_or_init(|| versions))
    }

    fn versions_to_extend(&mut self) -> Result<Versions> {
        self.versions.take();
        self.project()?.versions()
    }

    fn dialect_option(&self) -> Option<&Dialect> {
        self.dialect_option.as_ref().map(|(_, dialect)| dialect)
    }
}
