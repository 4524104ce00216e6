//! Reads a schema from SQL.

use std::fmt;
use std::sync::Arc;

use ddlplan_model::{DiagnosticExt, ErrorExt, ErrorKind, Origin, Provenance, Severity};
use ddlplan_read::{Reading, SourceFile, locate_in, location_in};
use ddlplan_review::Diagram;
use ddlplan_translate::Casing;

use crate::filter::FilteredOut;
use crate::{Diagnostic, Dialect, DialectExt, Error, Location};

/// The bytes of a SQL file, in UTF-8 or UTF-16, and the name to show in messages about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SqlFile {
    name: String,
    bytes: Vec<u8>,
}

impl SqlFile {
    /// Creates a file from its contents. Nothing is read from disk: `name` is only for messages.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }

    /// Returns the file's name, as messages show it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the file's contents, undecoded.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// One version of a database's structure. Cloning it is cheap.
#[derive(Clone)]
#[non_exhaustive]
pub struct Schema(Arc<Contents>);

struct Contents {
    dialect: Dialect,
    /// The dialect that the files are written in, if the schema is a translation.
    written_in: Option<Dialect>,
    casing: Casing,
    model: ddlplan_model::Schema,
    files: Arc<[SourceFile]>,
    warnings: Vec<Diagnostic>,
    /// The excluded objects that the rest depends on. They may be needed to resolve an expression.
    filtered_out: Arc<FilteredOut>,
}

impl Schema {
    /// Returns the schema of a new, empty database.
    pub fn empty(dialect: &Dialect) -> Self {
        Self::of_model(dialect, dialect.engine().empty_schema())
    }

    pub(crate) fn of_model(dialect: &Dialect, model: ddlplan_model::Schema) -> Self {
        Self(Arc::new(Contents {
            dialect: dialect.clone(),
            written_in: None,
            casing: Casing::Stored,
            model,
            files: Arc::default(),
            warnings: Vec::new(),
            filtered_out: Arc::default(),
        }))
    }

    /// Parses the schema that one SQL script defines.
    ///
    /// # Errors
    ///
    /// Fails on a syntax error, a duplicate object, or a reference to an object that does not exist.
    pub fn parse(dialect: &Dialect, sql: &str) -> Result<Self, Error> {
        Self::of_files(dialect, [SqlFile::new("<sql>", sql)])
    }

    /// Parses the schema that `files` define when they are run in order. A statement may refer to an object that a
    /// later one creates, so the files can be a history of migrations or a file for each object.
    ///
    /// # Errors
    ///
    /// Fails on text that cannot be decoded, a syntax error, a duplicate object, or a reference to an object that
    /// does not exist.
    pub fn read(dialect: &Dialect, files: &[SqlFile]) -> Result<Self, Error> {
        Self::of_files(dialect, files.iter().cloned())
    }

    /// Builds the result of translating this schema to `dialect`. `files` must start with this schema's files.
    pub(crate) fn translated(&self, dialect: &Dialect, reading: Reading, files: Vec<SourceFile>) -> Self {
        let added = reading
            .warnings
            .into_iter()
            .map(|problem| locate_in(&files, problem).with_severity(Severity::Warning));
        Self(Arc::new(Contents {
            dialect: dialect.clone(),
            written_in: Some(self.written_in().unwrap_or(self.dialect()).clone()),
            casing: Casing::Stored,
            model: reading.schema,
            warnings: self.warnings().iter().cloned().chain(added).collect(),
            filtered_out: if dialect == self.dialect() {
                Arc::clone(&self.0.filtered_out)
            } else {
                Arc::default()
            },
            files: files.into(),
        }))
    }

    /// Returns the schema without its rename hints and the record of its `RENAME` statements. Use it when planning
    /// from a history whose renames have already run, so that none is followed again.
    #[must_use]
    pub fn without_renames(&self) -> Self {
        self.with_model(self.model().without_renames()).with_provenance(Provenance::Observed)
    }

    pub(crate) fn filtered_out(&self) -> &FilteredOut {
        &self.0.filtered_out
    }

    pub(crate) fn with_filtered_out(
        &self,
        model: ddlplan_model::Schema,
        filtered_out: Arc<FilteredOut>,
    ) -> Self {
        let Contents { dialect, written_in, casing, files, warnings, .. } = &*self.0;
        Self(Arc::new(Contents {
            dialect: dialect.clone(),
            written_in: written_in.clone(),
            casing: casing.clone(),
            model,
            files: Arc::clone(files),
            warnings: warnings.clone(),
            filtered_out,
        }))
    }

    /// Returns the warnings from reading or translating the schema.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// Returns a diagram of the schema's tables and foreign keys, as a Mermaid `erDiagram`.
    pub fn to_mermaid(&self) -> String {
        Diagram::of(self.model()).to_mermaid()
    }

    /// Returns a diagram of the schema's tables and foreign keys, in the DOT language of Graphviz.
    pub fn to_dot(&self) -> String {
        Diagram::of(self.model()).to_dot()
    }

    /// Returns the dialect that the schema was read in, or translated to.
    pub fn dialect(&self) -> &Dialect {
        &self.0.dialect
    }

    pub(crate) fn casing(&self) -> &Casing {
        &self.0.casing
    }

    pub(crate) fn written_in(&self) -> Option<&Dialect> {
        self.0.written_in.as_ref()
    }
}

/// Decodes `files`, and makes the substitutions that the dialect's client would make before sending them.
pub fn decode(dialect: &Dialect, files: impl IntoIterator<Item = SqlFile>) -> Result<Vec<SourceFile>, Error> {
    let engine = dialect.engine();
    let mut files = decode_checked(files, |file, position| file.check_merged(position, engine.lexicon()))?;
    for file in &mut files {
        if let Some(text) = engine.client().and_then(|client| client.substitute(&file.text)) {
            file.text = text;
        }
    }
    Ok(files)
}

/// Decodes `files`, and calls `check` with each decoded file and its index. Fails at the first error.
pub fn decode_checked(
    files: impl IntoIterator<Item = SqlFile>,
    check: impl Fn(&SourceFile, usize) -> ddlplan_read::Result<()>,
) -> Result<Vec<SourceFile>, Error> {
    let mut decoded = Vec::new();
    for (position, file) in files.into_iter().enumerate() {
        let (file, outcome) = SourceFile::decode(position, &file.name, file.bytes);
        let outcome = outcome.and_then(|()| check(&file, position));
        decoded.push(file);
        outcome.map_err(|problem| error_in(&decoded, ErrorKind::InvalidSchema, [problem.into()]))?;
    }
    Ok(decoded)
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.0.files.iter().map(|file| &file.name).collect();
        f.debug_struct("Schema")
            .field("dialect", &self.0.dialect)
            .field("files", &files)
            .finish_non_exhaustive()
    }
}

/// The methods of a [`Schema`] that only ddlplan's own crates may call.
pub trait SchemaExt: Sized {
    /// Reads a schema as [`Schema::read`] does, without copying the text.
    fn of_files(dialect: &Dialect, files: impl IntoIterator<Item = SqlFile>) -> Result<Self, Error>;

    fn of_reading(dialect: &Dialect, reading: Reading, casing: Casing, files: Vec<SourceFile>) -> Self;

    fn model(&self) -> &ddlplan_model::Schema;

    fn files(&self) -> &[SourceFile];

    fn locate(&self, origin: Origin) -> Option<Location>;

    /// Returns this schema with another model, whose origins must point into the same files.
    fn with_model(&self, model: ddlplan_model::Schema) -> Self;

    fn with_provenance(&self, provenance: Provenance) -> Self;
}

#[doc(hidden)]
impl SchemaExt for Schema {
    fn of_files(dialect: &Dialect, files: impl IntoIterator<Item = SqlFile>) -> Result<Self, Error> {
        let files: Vec<_> = files.into_iter().collect();
        let is_dump = files.first().is_some_and(|file| Dialect::detect(file).is_some());
        let files = decode(dialect, files)?;
        let mut reading = ddlplan_read::read(&files, dialect.engine())
            .map_err(|problem| error_in(&files, ErrorKind::InvalidSchema, [problem.into()]))?;
        log::debug!(
            "read {} objects from {} files as {dialect}",
            reading.schema.objects().count(),
            files.len()
        );
        if is_dump {
            reading.schema.provenance = Provenance::Observed;
        }
        Ok(Self::of_reading(dialect, reading, Casing::Stored, files))
    }

    fn of_reading(dialect: &Dialect, reading: Reading, casing: Casing, files: Vec<SourceFile>) -> Self {
        let warnings = reading
            .warnings
            .into_iter()
            .map(|problem| locate_in(&files, problem).with_severity(Severity::Warning))
            .collect();
        Self(Arc::new(Contents {
            dialect: dialect.clone(),
            written_in: None,
            casing,
            model: reading.schema,
            files: files.into(),
            warnings,
            filtered_out: Arc::default(),
        }))
    }

    fn model(&self) -> &ddlplan_model::Schema {
        &self.0.model
    }

    fn files(&self) -> &[SourceFile] {
        &self.0.files
    }

    fn locate(&self, origin: Origin) -> Option<Location> {
        location_in(&self.0.files, origin)
    }

    fn with_model(&self, model: ddlplan_model::Schema) -> Self {
        self.with_filtered_out(model, Arc::clone(&self.0.filtered_out))
    }

    fn with_provenance(&self, provenance: Provenance) -> Self {
        let mut model = self.model().clone();
        model.provenance = provenance;
        self.with_model(model)
    }
}

/// Creates the error for the diagnostics of a stage, whose origins count positions in `files`.
pub fn error_in(
    files: &[SourceFile],
    kind: ErrorKind,
    diagnostics: impl IntoIterator<Item = Diagnostic>,
) -> Error {
    let mut located = diagnostics.into_iter().map(|diagnostic| locate_in(files, diagnostic));
    match located.next() {
        Some(first) => Error::of(kind, first).followed_by(located),
        None => {
            Error::new(ErrorKind::Internal, "a stage has failed without a message", "please report this bug")
        }
    }
}
