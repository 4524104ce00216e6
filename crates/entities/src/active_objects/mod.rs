//! ActiveObjects: an interface is a table, and its accessors are the columns.

mod properties;
mod tables;

use self::tables::Mapper;
use crate::design::Design;
use crate::findings::Findings;
use crate::java::{Class, ClassKind, Program, Vocabulary};
use crate::naming::{Naming, Words};
use crate::settings::{Convention, Settings};

/// It declares `int getID()` as a numbered key.
const ENTITY: &str = "net.java.ao.Entity";
const RAW_ENTITY: &str = "net.java.ao.RawEntity";

pub fn read(program: &mut Program, settings: &Settings, design: &mut Design, findings: &mut Findings) {
    let vocabulary = Vocabulary::parse(include_str!("vocabulary.toml"));
    // An annotated interface whose base is not among the files must not pass for an ordinary one.
    let is_annotated = |class: &Class| {
        let own = class.methods.iter().map(|method| &method.annotations).chain([&class.annotations]);
        own.flat_map(|own| &own.written).any(|annotation| vocabulary.reads(&annotation.name))
    };
    let interfaces = program.classes.iter().filter(|class| class.kind == ClassKind::Interface);
    let mapped = interfaces.filter(|class| is_entity(program, class) || is_annotated(class));
    let mapped: Vec<_> = mapped.map(|class| class.id).collect();
    vocabulary.sift(program, &mapped, settings, findings);

    let naming = Naming::new(settings, Convention::UpperSnake).parting(Words::BeforeCapitals);
    let mapper = Mapper { program, settings, naming };
    for class in mapped.iter().map(|id| &program[*id]) {
        findings.settle(properties::check_supertypes(program, class, settings));
    }
    design.tables.extend(mapper.tables(findings));
}

fn is_entity(program: &Program, class: &Class) -> bool {
    class.kind == ClassKind::Interface && program.library_supertype(class, &[ENTITY, RAW_ENTITY]).is_some()
}
