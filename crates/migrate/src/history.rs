//! A folder of migrations, read as SQL.

use ddlplan_core::{Dialect, Filter, Schema, SchemaExt, SqlFile};
use ddlplan_files::SchemaFile;
use ddlplan_model::{Diagnostic, DiagnosticExt, Provenance};

use crate::{Engine, MigrationFiles, MigrationFolder, Result};

/// The migrations of one target, with the dialect to read them in.
pub struct History {
    pub folder: MigrationFolder,
    pub dialect: Dialect,
    filter: Filter,
}

impl History {
    /// Adds a warning to `diagnostics` for each file whose effect will be missing from the schema.
    pub fn new(
        folder: MigrationFolder,
        dialect: Dialect,
        filter: Filter,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        diagnostics.extend(folder.ignored_files());
        diagnostics.extend(folder.programs().map(|program| {
            Diagnostic::warning(format!("{} is not SQL, so what it does is not known", program.display()), "")
        }));
        Self { folder, dialect, filter }
    }

    pub(crate) fn engine(&self) -> Engine {
        Engine::of_dialect(self.dialect.base_name())
    }

    /// Returns the schema of a new database after all the migrations.
    pub fn schema(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<Schema> {
        let schema = self.replay(self.folder.all())?.filtered(&self.filter);
        diagnostics.extend_from_slice(schema.warnings());
        Ok(schema)
    }

    /// Returns the schema of a new database after `migrations` have run in the order given.
    pub(crate) fn replay<'m>(
        &self,
        migrations: impl IntoIterator<Item = &'m MigrationFiles>,
    ) -> Result<Schema> {
        read_history(&self.dialect, self.folder.up_parts(migrations, &self.engine())?)
    }
}

/// Reads the schema that up scripts produce. It counts as observed, since it may be past a rename and not show it.
pub fn read_history(dialect: &Dialect, up_scripts: Vec<SchemaFile>) -> Result<Schema> {
    Ok(Schema::of_files(dialect, up_scripts.into_iter().map(sql_file))?.with_provenance(Provenance::Observed))
}

/// Converts a saved file to Unicode, so that it can be read without knowing its code page.
pub fn sql_file(file: SchemaFile) -> SqlFile {
    let file = file.into_unicode();
    SqlFile::new(file.name, file.bytes)
}
