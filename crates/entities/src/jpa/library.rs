//! The base classes of libraries, which are not among the files.

use crate::diagnostics::Result;
use crate::java::{Annotation, Annotations, Class, Member, Modifiers, Program, Reference, Type};
use crate::settings::Settings;

const WITHOUT_COLUMNS: [&str; 8] = [
    "java.lang.Object",
    "io.ebean.Model",
    "com.avaje.ebean.Model",
    "play.db.ebean.Model",
    "play.db.jpa.GenericModel",
    "play.db.jpa.JPABase",
    "org.activejpa.entity.Model",
    "io.quarkus.hibernate.orm.panache.PanacheEntityBase",
];

/// The base class that declares `@Id @GeneratedValue Long id`.
const WITH_KEY: &str = "play.db.jpa.Model";

pub fn add_inherited_keys(program: &mut Program) {
    let inherits_key = |class: &&mut Class| {
        class.superclass.as_ref().is_some_and(|parent| parent.class().is_none() && parent.name.is(WITH_KEY))
    };
    for class in program.classes.iter_mut().filter(inherits_key) {
        let understood = ["Id", "GeneratedValue"].map(|name| Annotation::marker(name, class.origin)).into();
        let key = Member {
            name: "id".to_owned(),
            origin: class.origin,
            comments: String::new(),
            modifiers: Modifiers::default(),
            annotations: Annotations { written: Vec::new(), understood },
            java_type: Type { name: Reference::library("java.lang.Long"), ..Type::default() },
            parameters: Vec::new(),
            constant: None,
        };
        class.fields.insert(0, key);
    }
}

/// Fails if `class`, the topmost class among the files, extends an unknown class that may have columns.
pub fn check_superclass(class: &Class, settings: &Settings) -> Result<()> {
    let Some(parent) = &class.superclass else { return Ok(()) };
    if WITHOUT_COLUMNS.iter().chain([&WITH_KEY]).any(|name| parent.name.is(name))
        || settings.ignore.iter().any(|name| parent.name.is_called(name))
    {
        return Ok(());
    }
    Err(parent.unknown_supertype_error(class))
}
