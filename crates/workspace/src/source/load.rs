//! Fetches the files of a source from disk, a version, git, standard input or a database.

use std::path::Path;
use std::{fs, io};

use ddlplan_core::DialectExt;
use ddlplan_deploy::{ConnectOptions, Database, DatabaseExt};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind};

use super::{DumpReader, SchemaText, SecretUrl, Source, SourceKind, mistakes};
use crate::resolver::Resolver;
use crate::{Result, WorkspaceExt};

/// A source, with its session if it is a database.
pub(crate) struct OpenSource<'s> {
    pub source: &'s Source,
    pub database: Option<Database>,
}

impl<'w> Resolver<'w> {
    /// Connects to `source` if it is a database.
    pub fn open<'s>(&self, source: &'s Source) -> Result<OpenSource<'s>> {
        let database = match &source.0 {
            SourceKind::Database(SecretUrl(url)) => {
                Some(self.connect(url, ConnectOptions::default().read_only(true))?)
            }
            _ => None,
        };
        Ok(OpenSource { source, database })
    }

    /// Loads the only source of an operation. Returns its files, and a resolver that takes that source into account.
    pub fn load_single(
        self,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(Self, SchemaText)> {
        let resolver = self.for_sources(&[source])?;
        let mut open = resolver.open(source)?;
        let resolver = resolver.on_server(open.database.as_ref());
        if let Some(server) = open.database.as_ref().map(Database::dialect) {
            let chosen = resolver.dialect(&[])?;
            if !chosen.is_compatible_with(server) {
                let message = format!("the database is {server}, not {chosen}");
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    message,
                    format!("give --dialect {}", server.name()),
                ));
            }
        }
        let text = resolver.load(&mut open, diagnostics)?;
        diagnostics.extend(open.warnings());
        Ok((resolver, text))
    }

    /// Loads the files of a source for parsing. The rows of a large dump are stripped.
    pub fn load(&self, open: &mut OpenSource<'_>, diagnostics: &mut Vec<Diagnostic>) -> Result<SchemaText> {
        let mut reader = DumpReader::new(self);
        match (&mut open.database, &open.source.0) {
            (Some(database), _) => {
                let dump = database.dump()?;
                Ok(SchemaText::single(dump.name().to_owned(), dump.bytes().to_vec()))
            }
            (None, SourceKind::Stdin) => Ok(self.workspace.with_settings(reader.stdin()?)),
            (None, _) => self.load_files(open.source, |path| reader.file(path), diagnostics),
        }
    }

    /// Loads a source like [`Resolver::load_single`], but without stripping rows, so that an exact copy can be stored.
    pub fn load_verbatim(
        self,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(Self, SchemaText)> {
        if source.is_database() {
            return self.load_single(source, diagnostics);
        }
        let resolver = self.for_sources(&[source])?;
        let text = resolver.load_files(source, |path| fs::read(path), diagnostics)?;
        Ok((resolver, text))
    }

    /// Returns the files of the project's schema.
    pub fn load_schema(&self) -> Result<SchemaText> {
        let (mut reader, project) = (DumpReader::new(self), self.workspace.project()?);
        let text = project.read_schema_with(|path| reader.file(path));
        text.map_err(|error| mistakes::explain(self.workspace, &project.schema_path(), error))
    }

    /// Loads the files of `source`, calling `read` for the contents of each file on disk.
    fn load_files(
        &self,
        source: &Source,
        read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<SchemaText> {
        let workspace = self.workspace;
        let text = match &source.0 {
            SourceKind::Path(path) => {
                match workspace.project.as_ref().filter(|project| project.is_schema(path)) {
                    Some(project) => project.read_schema_with(read)?,
                    None => SchemaText::from_path_with(path, read)
                        .map_err(|error| mistakes::explain(workspace, path, error))?,
                }
            }
            SourceKind::Version(name) => workspace.recorded_versions()?.get(name)?.read()?,
            SourceKind::Snapshot(name, source) => {
                workspace.recorded_versions()?.get(name)?.snapshot(source)?.text
            }
            SourceKind::Git(revision) => revision.read(&workspace.git)?,
            SourceKind::Stdin => {
                let (name, mut bytes) = (source.to_string(), Vec::new());
                io::Read::read_to_end(&mut io::stdin(), &mut bytes)
                    .map_err(Error::reading(Path::new(&name)))?;
                SchemaText::single(name, bytes)
            }
            SourceKind::Database(_) => return self.load(&mut self.open(source)?, diagnostics),
        };
        log::debug!("loaded {} files from {source}", text.files.len());
        mistakes::check_not_database_file(source, &text)?;
        if text.files.is_empty() {
            let message = format!("{source} holds no .sql files, so it is read as an empty schema");
            diagnostics.push(Diagnostic::warning(message, ""));
        }
        Ok(workspace.with_settings(text))
    }
}

impl OpenSource<'_> {
    /// Returns the warnings from inspecting the database.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.database.iter().flat_map(Database::warnings)
    }
}
