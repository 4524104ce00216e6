//! Reads the files of a source as a schema: plain SQL, the up scripts of migrations, or an ORM model.

use ddlplan_core::{Dialect, DiffOptions, Schema, SchemaExt};
use ddlplan_migrate::{Engine, detect_format, read_history, sql_file, up_scripts_of};
use ddlplan_model::{Diagnostic, ErrorKind};

use super::{SchemaText, dump};
use crate::Result;

impl SchemaText {
    /// Creates a one-file source with the statements that create `schema`.
    pub fn of_schema(schema: &Schema, options: &DiffOptions) -> Result<Self> {
        Ok(Self::single(String::new(), schema.to_sql(options)?.into_bytes()))
    }

    /// Returns the dialect of each file that starts with the header of a dump.
    pub(crate) fn detected_dialects(&self) -> impl Iterator<Item = Dialect> {
        self.files.iter().filter_map(|file| dump::dialect_of(&file.bytes))
    }

    /// Returns whether the source is a dump of `dialect`, or of any dialect if none is given.
    pub(crate) fn is_dump(&self, dialect: Option<&Dialect>) -> bool {
        self.detected_dialects().any(|found| dialect.is_none_or(|wanted| wanted.base_name() == found.name()))
    }

    /// Parses the files. The schema of an ORM model always has the dialect `ansi`, whatever `dialect` is.
    ///
    /// The schema's own warnings are not added to `diagnostics`.
    pub fn parse(self, dialect: &Dialect, diagnostics: &mut Vec<Diagnostic>) -> Result<Schema> {
        if self.is_model() {
            return self.parse_model(diagnostics);
        }
        let is_history = detect_format(&self.files).is_some();
        let files =
            up_scripts_of(self.files, self.layout, &Engine::of_dialect(dialect.base_name()), diagnostics)?;
        if is_history {
            read_history(dialect, files)
        } else {
            Schema::of_files(dialect, files.into_iter().map(sql_file))
        }
    }

    #[cfg(feature = "orm")]
    fn parse_model(self, diagnostics: &mut Vec<Diagnostic>) -> Result<Schema> {
        use ddlplan_core::{DialectExt, decode_checked, error_in};
        use ddlplan_model::DiagnosticExt;

        let neutral = "ansi".parse::<Dialect>()?;
        let files = self.files.into_iter().chain(self.included).map(sql_file);
        let files = decode_checked(files, ddlplan_read::SourceFile::check_intact)?;
        let (reading, casing) =
            ddlplan_entities::read(&files, &self.model.unwrap_or_default(), neutral.engine())
                .map_err(|errors| error_in(&files, ErrorKind::InvalidSchema, errors))?;
        if let (None, [first, others @ ..]) = (reading.schema.relations().next(), &files[..]) {
            let others = if others.is_empty() { "" } else { " or the files beside it" };
            let message = format!("no table is mapped in {}{others}, so the schema is empty", first.name);
            diagnostics.push(Diagnostic::warning(message, ""));
        }
        Ok(Schema::of_reading(&neutral, reading, casing, files))
    }

    #[cfg(not(feature = "orm"))]
    fn parse_model(self, _: &mut Vec<Diagnostic>) -> Result<Schema> {
        let name = self.files.first().map_or("", |file| &file.name);
        let message = format!("{name} is an ORM model, which this build of ddlplan cannot read");
        Err(ddlplan_model::Error::new(ErrorKind::Unsupported, message, "build it with the feature `orm`"))
    }
}
