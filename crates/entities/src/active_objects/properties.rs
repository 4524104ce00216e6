//! Groups the accessors of an interface into properties.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::{ENTITY, RAW_ENTITY};
use crate::diagnostics::Result;
use crate::java::{Annotation, Class, Member, Program, Type};
use crate::naming::property_name;
use crate::settings::Settings;

const WITHOUT_COLUMN: [&str; 4] = ["Ignore", "OneToOne", "OneToMany", "ManyToMany"];
const WITHOUT_ACCESSORS: [&str; 5] =
    [ENTITY, RAW_ENTITY, "java.io.Serializable", "java.lang.Cloneable", "java.lang.Comparable"];

/// A getter and its setter. Either may be missing, and either may have the annotations.
pub struct Property<'p> {
    pub name: String,
    pub origin: Origin,
    pub java_type: Type,
    pub methods: Vec<&'p Member>,
}

impl<'p> Property<'p> {
    pub fn get(&self, annotation: &str) -> Option<&'p Annotation> {
        self.methods.iter().find_map(|method| method.annotations.get(annotation))
    }

    pub fn has(&self, annotation: &str) -> bool {
        self.get(annotation).is_some()
    }

    pub fn explicit_name(&self) -> Option<&'p str> {
        ["Accessor", "Mutator", "PrimaryKey"].into_iter().find_map(|name| self.get(name)?.text("value"))
    }

    pub fn comments(&self) -> String {
        self.methods.iter().map(|method| method.comments.as_str()).collect()
    }
}

/// Returns the properties of `class` that have a column, including inherited ones.
pub fn of<'p>(program: &'p Program, class: &'p Class) -> Vec<Property<'p>> {
    let mut properties: Vec<Property<'p>> = Vec::new();
    for ancestor in program.ancestors(class) {
        for method in ancestor.class.methods.iter().filter(|method| method.modifiers.is_abstract) {
            let explicit = ["Accessor", "Mutator"]
                .iter()
                .find_map(|annotation| method.annotations.get(annotation)?.text("value"));
            let Some(name) = method.getter_suffix().or(method.setter_suffix()).or(explicit) else { continue };
            let is_same = |property: &&mut Property<'_>| {
                property.name == property_name(name)
                    || (explicit.is_some() && property.explicit_name() == explicit)
            };
            match properties.iter_mut().find(is_same) {
                Some(known) => known.methods.push(method),
                None => properties.push(Property {
                    name: property_name(name),
                    origin: method.origin,
                    java_type: ancestor.specialize(method.parameters.first().unwrap_or(&method.java_type)),
                    methods: vec![method],
                }),
            }
        }
    }
    properties.retain(|property| !WITHOUT_COLUMN.iter().any(|annotation| property.has(annotation)));
    properties
}

pub fn check_supertypes(program: &Program, class: &Class, settings: &Settings) -> Result<()> {
    let is_known = |parent: &&Type| {
        parent.class().is_some()
            || WITHOUT_ACCESSORS.iter().any(|name| parent.name.is(name))
            || settings.ignore.iter().any(|name| parent.name.is_called(name))
    };
    for subclass in program.ancestors(class).iter().map(|ancestor| ancestor.class) {
        if subclass.interfaces.iter().any(|parent| parent.class() == Some(class.id)) {
            return Err(Diagnostic::at(
                class.origin,
                format!("{} extends itself", class.name),
                "break the cycle",
            ));
        }
        if let Some(parent) = subclass.interfaces.iter().find(|parent| !is_known(parent)) {
            return Err(parent.unknown_supertype_error(subclass));
        }
    }
    Ok(())
}
