//! What the `ddlplan` binary needs beyond the API. Nothing here is promised to stay.

use ddlplan_dialects::Engine;
use ddlplan_model::Origin;

use crate::{Error, Schema};

pub fn model(schema: &Schema) -> &ddlplan_model::Schema {
    schema.model()
}

pub fn engine(schema: &Schema) -> &dyn Engine {
    schema.dialect().engine()
}

pub fn error_at(schema: &Schema, origin: Origin, message: String, remedy: String) -> Error {
    Error::new(message, remedy, schema.locate(origin))
}
