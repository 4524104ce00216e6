//! What the `ddlplan` binary needs beyond the API. Nothing here is promised to stay.
//!
//! Each trait hands on the private methods of the same names.

use std::io::{self, Read};
use std::path::Path;

use ddlplan_dialects::Engine;
pub use ddlplan_model::{MASK, redact_message, redact_value};
use ddlplan_model::{Origin, Provenance};
use ddlplan_project::model::Settings;
use ddlplan_read::SourceFile;
use ddlplan_text::Encoding;

use crate::schema::decode_checked;
use crate::{Database, Dialect, Error, Migration, Plan, Schema, SqlFile};

pub trait DialectExt {
    fn serves(&self, server: &Dialect) -> bool;
    fn on(&self, server: &Dialect) -> Dialect;
}

impl DialectExt for Dialect {
    fn serves(&self, server: &Dialect) -> bool {
        Dialect::serves(self, server)
    }

    fn on(&self, server: &Dialect) -> Dialect {
        Dialect::on(self, server)
    }
}

pub trait DatabaseExt {
    fn dump(&mut self) -> Result<SqlFile, Error>;
    fn respell(&mut self, held: &Schema, wanted: &Schema) -> Result<Schema, Error>;
    fn last_migration(&mut self, migrations: &[Migration]) -> Result<Option<String>, Error>;
}

impl DatabaseExt for Database {
    fn dump(&mut self) -> Result<SqlFile, Error> {
        Database::dump(self)
    }

    fn respell(&mut self, held: &Schema, wanted: &Schema) -> Result<Schema, Error> {
        Database::respell(self, held, wanted)
    }

    fn last_migration(&mut self, migrations: &[Migration]) -> Result<Option<String>, Error> {
        Database::last_migration(self, migrations)
    }
}

pub trait PlanExt {
    fn summary(&self) -> String;
}

impl PlanExt for Plan {
    fn summary(&self) -> String {
        Plan::summary(self)
    }
}

pub fn model(schema: &Schema) -> &ddlplan_model::Schema {
    schema.model()
}

pub fn with_provenance(schema: &Schema, provenance: Provenance) -> Schema {
    schema.with_provenance(provenance)
}

pub fn engine(schema: &Schema) -> &dyn Engine {
    schema.dialect().engine()
}

pub fn error_at(schema: &Schema, origin: Origin, message: String, remedy: String) -> Error {
    Error::new(message, remedy, schema.locate(origin))
}

/// [`Migration::read_folder`], for files that may be in a code page.
pub fn read_migrations(
    folder: &Path,
    dialect: &Dialect,
    encoding: Option<Encoding>,
) -> Result<Vec<Migration>, Error> {
    Migration::read_folder_in(folder, dialect, encoding)
}

/// [`Schema::read`], without a copy of the text.
pub fn read_schema(dialect: &Dialect, files: impl IntoIterator<Item = SqlFile>) -> Result<Schema, Error> {
    Schema::of_files(dialect, files)
}

/// A script that reads as `dump` does, and lacks its rows.
pub fn without_rows(dump: impl Read, dialect: &Dialect, encoding: Option<Encoding>) -> io::Result<Vec<u8>> {
    ddlplan_read::without_rows(dump, dialect.engine(), encoding)
}

/// The `ansi` schema that an ORM model stands for.
pub fn read_entities(files: &[SqlFile], settings: &Settings) -> Result<Schema, Error> {
    let neutral: Dialect = "ansi".parse()?;
    let files = decode_checked(files.iter().cloned(), SourceFile::check_intact)?;
    match ddlplan_entities::read(&files, settings, neutral.engine()) {
        Ok((reading, casing)) => Ok(Schema::of_reading(&neutral, reading, casing, files)),
        Err(problems) => Err(crate::target::all(problems, &files)),
    }
}
