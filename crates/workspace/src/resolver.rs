//! Determines the dialect of one operation from the options, the project, and the sources and servers that it uses.

use std::path::Path;

use ddlplan_core::{Dialect, DialectExt};
use ddlplan_deploy::{ConnectOptions, Database};
use ddlplan_model::{Error, ErrorKind};

use crate::source::SourceKind;
use crate::{Project, Result, SchemaText, Source, Workspace, WorkspaceExt};

/// A workspace, with what an operation's sources and servers say about the dialect.
///
/// Loading a source never changes a resolver. [`Resolver::for_sources`] and [`Resolver::on_server`] return a new one.
#[derive(Clone)]
pub(crate) struct Resolver<'w> {
    pub workspace: &'w Workspace,
    /// The dialect of the first source that is a recorded data source.
    recorded: Option<Dialect>,
    /// The dialect of the first database that the operation has connected to.
    pub server: Option<Dialect>,
}

impl<'w> Resolver<'w> {
    pub fn new(workspace: &'w Workspace) -> Self {
        Self { workspace, recorded: None, server: None }
    }

    pub fn for_sources(self, sources: &[&Source]) -> Result<Self> {
        for source in sources.iter().filter(|_| self.recorded.is_none()) {
            if let SourceKind::Snapshot(version, name) = &source.0
                && let Some(setting) = self.workspace.recorded_versions()?.get(version)?.dialect_of(name)
            {
                return Ok(Self {
                    recorded: Some(self.workspace.project()?.data_source_dialect(name, setting)?),
                    ..self
                });
            }
        }
        Ok(self)
    }

    pub fn on_server(self, database: Option<&Database>) -> Self {
        Self { server: self.server.or_else(|| Some(database?.dialect().clone())), ..self }
    }

    pub fn project(&self) -> Option<&'w Project> {
        self.workspace.project.as_ref()
    }

    /// Connects with the chosen dialect, the project's lock time-out and the workspace's cancel token.
    pub fn connect(&self, url: &str, mut options: ConnectOptions) -> Result<Database> {
        if Path::new(url).exists() {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("{url} is a path, not the URL of a database"),
                format!("check the order of the arguments; for a SQLite database, write sqlite:{url}"),
            ));
        }
        if let Some(dialect) = self.chosen_dialect()? {
            options = options.dialect(&dialect);
        }
        if let Some(timeout) = self.project().and_then(Project::lock_timeout) {
            options = options.lock_timeout(timeout);
        }
        Database::connect(url, &options.cancel_token(&self.workspace.cancel_token))
    }

    /// Returns the dialect in which to read `texts`.
    ///
    /// The first of these that applies is used: the chosen dialect, at the server's version if there is a server; the
    /// server's dialect; `ansi` for ORM models; the dialect that the headers of the dumps name.
    pub fn dialect(&self, texts: &[&SchemaText]) -> Result<Dialect> {
        let (dialect, reason) = match (self.chosen_dialect()?, &self.server) {
            (Some(chosen), Some(server)) => {
                (chosen.for_server(server), "it is chosen, and the server has that version")
            }
            (Some(chosen), None) => (chosen, "it is chosen"),
            (None, Some(server)) => (server.clone(), "the server has it"),
            (None, None) if !texts.is_empty() && texts.iter().all(|text| text.is_model()) => {
                ("ansi".parse()?, "the sources are ORM models")
            }
            (None, None) => (dialect_of_dumps(texts)?, "a dump's header names it"),
        };
        log::debug!("using the dialect {dialect}, since {reason}");
        Ok(dialect)
    }

    /// Returns the first dialect that is set: in the workspace's options, by a recorded data source, or in the project.
    fn chosen_dialect(&self) -> Result<Option<Dialect>> {
        if let Some(dialect) = self.workspace.dialect_option().or(self.recorded.as_ref()) {
            return Ok(Some(dialect.clone()));
        }
        let of_project = |project: &Project| {
            let setting = || format!("`dialect` in {}", project.config_path().display());
            Some(project.dialect_setting(project.config().dialect.as_ref()?, setting))
        };
        self.project().and_then(of_project).transpose()
    }
}

fn dialect_of_dumps(texts: &[&SchemaText]) -> Result<Dialect> {
    let mut detected = texts.iter().flat_map(|text| text.detected_dialects());
    let first = detected.next().ok_or_else(|| {
        let remedy = "name it, as in `--dialect postgres`, or set `dialect` in ddlplan.toml";
        Error::new(ErrorKind::InvalidArgument, "cannot tell which SQL dialect to use", remedy)
    })?;
    match detected.find(|other| other.name() != first.name()) {
        Some(other) => {
            let message = format!("these are dumps of both {first} and {other}");
            Err(Error::new(ErrorKind::InvalidArgument, message, "choose one with --dialect"))
        }
        None => Ok(first),
    }
}
