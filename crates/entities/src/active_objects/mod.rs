//! Reads ActiveObjects models, in which an interface is a table and its accessors are the columns.

mod properties;
mod tables;

use self::tables::Mapper;
use crate::diagnostics::Diagnostics;
use crate::java::{Class, ClassKind, Program, Vocabulary};
use crate::naming::{Naming, WordBoundaries};
use crate::orm_schema::OrmSchema;
use crate::settings::{Convention, Settings};

/// The base interface that declares `int getID()` as an auto-increment key.
const ENTITY: &str = "net.java.ao.Entity";
const RAW_ENTITY: &str = "net.java.ao.RawEntity";

pub fn read(
    program: &mut Program,
    settings: &Settings,
    orm_schema: &mut OrmSchema,
    diagnostics: &mut Diagnostics,
) {
    let vocabulary = Vocabulary::parse(include_str!("vocabulary.toml"));
    // An annotated interface counts as mapped even if its base is not among the files, so that the missing base is
    // reported.
    let is_annotated = |class: &Class| {
        let all_annotations =
            class.methods.iter().map(|method| &method.annotations).chain([&class.annotations]);
        all_annotations
            .flat_map(|annotations| &annotations.written)
            .any(|annotation| vocabulary.reads(&annotation.name))
    };
    let interfaces = program.classes.iter().filter(|class| class.kind == ClassKind::Interface);
    let mapped = interfaces.filter(|class| is_entity(program, class) || is_annotated(class));
    let mapped: Vec<_> = mapped.map(|class| class.id).collect();
    vocabulary.filter_annotations(program, &mapped, settings, diagnostics);

    let naming =
        Naming::new(settings, Convention::UpperSnake).with_word_boundaries(WordBoundaries::BeforeCapitals);
    let mapper = Mapper { program, settings, naming };
    for class in mapped.iter().map(|id| &program[*id]) {
        diagnostics.ok_or_record(properties::check_supertypes(program, class, settings));
    }
    orm_schema.tables.extend(mapper.tables(diagnostics));
}

fn is_entity(program: &Program, class: &Class) -> bool {
    class.kind == ClassKind::Interface && program.library_supertype(class, &[ENTITY, RAW_ENTITY]).is_some()
}
