//! Internal to ddlplan: writes a schema of one dialect in another.
//!
//! ```text
//! Schema ─ recognise ─▶ behaviours ─ write ─▶ the target's SQL ─ its own reader ─▶ Schema
//! ```
//!
//! The result is an ordinary schema of the target, whose origins are in the user's files. What an engine has
//! and how it spells that is data: a [`Portable`].

mod expression;
mod findings;
mod former_names;
mod job;
mod names;
mod native;
mod options;
mod own;
mod portable;
mod recognise;
mod script;
mod selection;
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

    /// `None` for a type whose values no other engine knows.
    fn portable_type(&self, data_type: &DataType) -> Option<ValueType>;

    /// Whether the engine numbers new rows in this column although its definition does not say so.
    fn is_implicitly_auto_numbered(&self, _table: &Relation, _column: &Column) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub schema: &'a Schema,
    pub casing: &'a Casing,
    /// How many files `schema` was read from. In origins, those of `own` follow them.
    pub file_count: usize,
    pub source: &'a dyn Portability,
    pub target: &'a dyn Portability,
    /// For messages.
    pub target_name: &'a str,
    pub options: &'a Options,
    /// SQL of the target that stands in for the objects that it names.
    pub own: &'a [SourceFile],
}

/// Fails with all that cannot be carried over, in the order of the source.
pub fn translate(request: Request<'_>) -> Result<Reading, Vec<Diagnostic>> {
    let job = Job::new(request);
    let mut writer = Writer::new(&job);
    writer.schema();
    writer.read_onto(&request.target.empty_schema())
}
