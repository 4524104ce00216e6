//! Reads JPA's annotations, which Ebean uses too.
//!
//! ```text
//! a class ─ attributes ─▶ properties, with embedded values flattened ─▶ columns, keys and tables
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
mod properties;
mod side_tables;
mod tables;
mod types;

use self::entities::Entities;
use crate::diagnostics::Diagnostics;
use crate::java::{Annotation, Class, ClassId, ClassKind, Program, Vocabulary};
use crate::naming::{Naming, WordBoundaries};
use crate::orm_schema::OrmSchema;
use crate::settings::{Convention, Framework, Settings};

const EBEAN_PACKAGES: [&str; 3] = ["io.ebean", "com.avaje.ebean", "play.db.ebean"];
const MARKERS: [&str; 4] = ["Entity", "MappedSuperclass", "Embeddable", "Converter"];

/// Maps entities to tables. Each submodule adds the methods for its part of the work.
struct Mapper<'p> {
    program: &'p Program,
    entities: &'p Entities<'p>,
    settings: &'p Settings,
    framework: Framework,
    naming: Naming,
    automatic_converters: Vec<&'p Class>,
}

pub fn read(
    program: &mut Program,
    settings: &Settings,
    orm_schema: &mut OrmSchema,
    diagnostics: &mut Diagnostics,
) {
    let vocabulary = Vocabulary::parse(include_str!("vocabulary.toml"));
    let mapped = mapped_classes(program, &vocabulary, diagnostics);
    vocabulary.filter_annotations(program, &mapped, settings, diagnostics);
    library::add_inherited_keys(program);

    let detected = if program.imports_from(&EBEAN_PACKAGES) { Framework::Ebean } else { Framework::Jpa };
    let framework = settings.framework.unwrap_or(detected);
    let naming = match framework {
        Framework::Jpa => Naming::new(settings, Convention::AsWritten),
        Framework::Ebean => {
            Naming::new(settings, Convention::SnakeCase).with_word_boundaries(WordBoundaries::BeforeCapitals)
        }
    };
    let entities = Entities::gather(program, settings, framework, diagnostics);
    let is_auto_apply = |class: &&Class| {
        class.annotations.all("Converter").any(|annotation| annotation.is_set_to("autoApply", true))
    };
    let automatic_converters = program.classes.iter().filter(is_auto_apply).collect();
    let mapper = Mapper { program, entities: &entities, settings, framework, naming, automatic_converters };

    // Each pass may add to the tables of any entity, and an index may be on whatever they have added.
    entities.iter().for_each(|entity| mapper.add_entity(entity, orm_schema, diagnostics));
    for entity in entities.iter() {
        diagnostics.ok_or_record(mapper.add_generators(entity, orm_schema));
        mapper.add_collections(entity, orm_schema, diagnostics);
    }
    entities.iter().for_each(|entity| mapper.add_entity_indexes(entity, orm_schema, diagnostics));
    indexes::make_referenced_columns_unique(orm_schema);
}

/// Returns the classes whose annotations affect the schema.
fn mapped_classes(program: &Program, vocabulary: &Vocabulary, diagnostics: &mut Diagnostics) -> Vec<ClassId> {
    let is_marker = |annotation: &Annotation| {
        MARKERS.contains(&annotation.name.simple()) && vocabulary.reads(&annotation.name)
    };
    let is_mapped = |class: &&Class| {
        matches!(class.kind, ClassKind::Enum | ClassKind::Package)
            || class.annotations.written.iter().any(is_marker)
    };
    for annotation in program.classes.iter().flat_map(|class| &class.annotations.written) {
        if annotation.is("Entity") && annotation.name.lacks_import() {
            let remedy = "import jakarta.persistence.Entity or javax.persistence.Entity";
            diagnostics.error(annotation.origin, "@Entity is not imported", remedy);
        }
    }
    program.classes.iter().filter(is_mapped).map(|class| class.id).collect()
}

impl Mapper<'_> {
    fn is_ebean(&self) -> bool {
        self.framework == Framework::Ebean
    }
}
