//! JPA's annotations, which Ebean shares.
//!
//! ```text
//! a class ─ attributes ─▶ slots, with embedded values opened ─▶ columns, keys and tables
//! ```

mod attributes;
mod collections;
mod columns;
mod entities;
mod generators;
mod indexes;
mod keys;
mod library;
mod links;
mod names;
mod side_tables;
mod slots;
mod tables;
mod types;

use self::entities::Entities;
use crate::design::Design;
use crate::findings::Findings;
use crate::java::{Annotation, Class, ClassId, ClassKind, Program, Vocabulary};
use crate::naming::{Naming, Words};
use crate::settings::{Convention, Framework, Settings};

const EBEAN_PACKAGES: [&str; 3] = ["io.ebean", "com.avaje.ebean", "play.db.ebean"];
const MARKERS: [&str; 4] = ["Entity", "MappedSuperclass", "Embeddable", "Converter"];

/// Each module beside this one adds the methods for its part of the work.
struct Mapper<'p> {
    program: &'p Program,
    entities: &'p Entities<'p>,
    settings: &'p Settings,
    framework: Framework,
    naming: Naming,
    automatic_converters: Vec<&'p Class>,
}

pub fn read(program: &mut Program, settings: &Settings, design: &mut Design, findings: &mut Findings) {
    let vocabulary = Vocabulary::parse(include_str!("vocabulary.toml"));
    let mapped = mapped_classes(program, &vocabulary, findings);
    vocabulary.sift(program, &mapped, settings, findings);
    library::add_inherited_keys(program);

    let usual = if program.imports_from(&EBEAN_PACKAGES) { Framework::Ebean } else { Framework::Jpa };
    let framework = settings.framework.unwrap_or(usual);
    let naming = match framework {
        Framework::Jpa => Naming::new(settings, Convention::AsWritten),
        Framework::Ebean => Naming::new(settings, Convention::SnakeCase).parting(Words::BeforeCapitals),
    };
    let entities = Entities::gather(program, settings, framework, findings);
    let applies_itself =
        |class: &&Class| class.annotations.all("Converter").any(|own| own.says("autoApply", true));
    let automatic_converters = program.classes.iter().filter(applies_itself).collect();
    let mapper = Mapper { program, entities: &entities, settings, framework, naming, automatic_converters };

    // Each pass may add to the tables of any entity, and an index may be on whatever they have added.
    entities.iter().for_each(|entity| mapper.add_entity(entity, design, findings));
    for entity in entities.iter() {
        findings.settle(mapper.add_generators(entity, design));
        mapper.add_collections(entity, design, findings);
    }
    entities.iter().for_each(|entity| mapper.add_entity_indexes(entity, design, findings));
    indexes::make_referenced_columns_unique(design);
}

/// Those whose annotations count.
fn mapped_classes(program: &Program, vocabulary: &Vocabulary, findings: &mut Findings) -> Vec<ClassId> {
    let is_marker = |own: &Annotation| MARKERS.contains(&own.name.simple()) && vocabulary.reads(&own.name);
    let is_mapped = |class: &&Class| {
        matches!(class.kind, ClassKind::Enum | ClassKind::Package)
            || class.annotations.written.iter().any(is_marker)
    };
    for annotation in program.classes.iter().flat_map(|class| &class.annotations.written) {
        if annotation.is("Entity") && annotation.name.lacks_import() {
            let remedy = "import jakarta.persistence.Entity or javax.persistence.Entity";
            findings.refuse(annotation.origin, "@Entity is not imported", remedy);
        }
    }
    program.classes.iter().filter(is_mapped).map(|class| class.id).collect()
}

impl Mapper<'_> {
    fn is_ebean(&self) -> bool {
        self.framework == Framework::Ebean
    }
}
