//! Java source, read without a compiler: its declarations, with names resolved and constants worked out.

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
use crate::design::Design;
use crate::files::File;
use crate::findings::Findings;
use crate::settings::Settings;
use crate::{active_objects, jpa};

/// How far types, values and classes may nest, or rest on one another. It bounds every recursion.
pub const DEEPEST: usize = 64;

pub fn read(files: &[File<'_>], settings: &Settings, design: &mut Design, findings: &mut Findings) {
    // A file that is left out would make faults of all that refers to it.
    let Some(mut program) = parse::program(files, findings) else { return };
    link::link(&mut program);
    jpa::read(&mut program, settings, design, findings);
    active_objects::read(&mut program, settings, design, findings);
}
