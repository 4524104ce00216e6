//! What the `ddlplan` binary needs beyond the API. Nothing here is promised to stay.

use ddlplan_dialects::Engine;
use ddlplan_model::Origin;

use ddlplan_project::model::Settings;

use crate::schema::decode;
use crate::{Dialect, Error, Schema, SqlFile};

pub fn model(schema: &Schema) -> &ddlplan_model::Schema {
    schema.model()
}

pub fn engine(schema: &Schema) -> &dyn Engine {
    schema.dialect().engine()
}

pub fn error_at(schema: &Schema, origin: Origin, message: String, remedy: String) -> Error {
    Error::new(message, remedy, schema.locate(origin))
}

/// The `ansi` schema that an ORM model stands for.
pub fn read_entities(files: &[SqlFile], settings: &Settings) -> Result<Schema, Error> {
    let neutral: Dialect = "ansi".parse()?;
    let files = decode(&neutral, files)?;
    match ddlplan_entities::read(&files, settings, neutral.engine()) {
        Ok((reading, casing)) => Ok(Schema::of_reading(&neutral, reading, casing, files)),
        Err(problems) => Err(crate::target::all(problems, &files)),
    }
}
