//! Reads the declarations in Java source without a compiler, resolving names and evaluating constants.

mod ancestors;
mod annotation;
mod constants;
mod expressions;
mod link;
mod literals;
mod parse;
mod program;
pub mod scalars;
mod scopes;
mod source;
mod vocabulary;

pub use self::ancestors::Ancestor;
pub use self::annotation::{Annotation, Annotations};
pub use self::program::{Class, ClassId, ClassKind, Member, Modifiers, Program, Reference, Type};
pub use self::vocabulary::Vocabulary;
use crate::diagnostics::Diagnostics;
use crate::files::File;
use crate::orm_schema::OrmSchema;
use crate::settings::Settings;
use crate::{active_objects, jpa};

/// How deeply types, values and classes may nest or depend on one another. It bounds every recursion.
pub const MAX_DEPTH: usize = 64;

pub fn read(
    files: &[File<'_>],
    settings: &Settings,
    orm_schema: &mut OrmSchema,
    diagnostics: &mut Diagnostics,
) {
    // Stop if any file is unreadable, because every reference to its classes would become an error too.
    let Some(mut program) = parse::program(files, diagnostics) else { return };
    link::link(&mut program);
    jpa::read(&mut program, settings, orm_schema, diagnostics);
    active_objects::read(&mut program, settings, orm_schema, diagnostics);
}
