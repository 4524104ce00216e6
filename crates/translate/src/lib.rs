//! Internal to ddlplan: writes a schema of one dialect in another.
//!
//! ```text
//! Schema ─ recognise ─▶ behaviours ─ write ─▶ the target's SQL ─ its own reader ─▶ Schema
//! ```
//!
//! The result is an ordinary schema of the target, whose origins are in the user's files. Each engine's features and
//! syntax are described as data, in a [`Portable`].

mod expression;
mod findings;
mod former_names;
mod job;
mod names;
mod native;
mod options;
mod portable;
mod recognise;
mod script;
mod selection;
mod supplied;
mod template;
mod types;
mod write;

use ddlplan_model::{Column, DataType, Diagnostic, Relation, Schema, ValueType};
use ddlplan_read::{Reading, SourceFile, Syntax};

use self::job::Job;
pub use self::native::complete;
pub use self::options::{Casing, Exclusion, Options, Patterns};
pub use self::portable::Portable;
pub use self::script::{SqlFragment, TranslatedScript};
use self::write::Writer;

/// What a translation needs from an engine, as its source or as its target.
pub trait Portability: Syntax {
    fn portable(&self) -> &Portable;

    /// Returns the values that `data_type` holds, or `None` if it has no equivalent in other engines.
    fn portable_type(&self, data_type: &DataType) -> Option<ValueType>;

    /// Returns whether the engine auto-numbers this column although its definition does not say so.
    fn is_implicitly_auto_numbered(&self, _table: &Relation, _column: &Column) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub schema: &'a Schema,
    pub casing: &'a Casing,
    /// The number of files that `schema` was read from. In origins, the files of `own` are numbered after them.
    pub file_count: usize,
    pub source: &'a dyn Portability,
    pub target: &'a dyn Portability,
    /// The name of the target dialect, for messages.
    pub target_name: &'a str,
    pub options: &'a Options,
    /// The user's SQL for the target (`--own`). It replaces the translation of the objects that it defines.
    pub own: &'a [SourceFile],
}

/// Translates the schema. Fails with an error for each item that cannot be translated, in source order.
pub fn translate(request: Request<'_>) -> Result<Reading, Vec<Diagnostic>> {
    let job = Job::new(request);
    let mut writer = Writer::new(&job);
    writer.schema();
    writer.read_onto(&request.target.empty_schema())
}
