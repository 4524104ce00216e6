//! Finds the persistent fields and getters of a class.

use ddlplan_model::Origin;

use crate::diagnostics::Diagnostics;
use crate::java::{Ancestor, Annotation, Annotations, Class, ClassKind, Member, Type};
use crate::naming::property_name;
use crate::settings::Framework;

/// The Bean Validation annotations, which apply on a field and on its getter alike.
const VALIDATIONS: [&str; 6] = ["NotNull", "NotBlank", "NotEmpty", "Size", "Length", "Digits"];
const WITHOUT_COLUMN: [&str; 3] = ["Transient", "Formula", "Aggregation"];
pub const KEYS: [&str; 2] = ["Id", "EmbeddedId"];

/// JPA's access type: whether a class has its annotations on fields or on getters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Field,
    Property,
}

#[derive(Clone)]
pub struct Attribute<'p> {
    pub name: String,
    pub origin: Origin,
    pub comments: String,
    pub java_type: Type,
    /// The access type of the attribute's class, which an embedded value inherits.
    pub access: Access,
    annotations: Vec<&'p Annotation>,
}

impl Access {
    /// Returns the default access type of a hierarchy, which depends on where its key is annotated.
    pub fn of_hierarchy(lineage: &[Ancestor<'_>], framework: Framework) -> Self {
        let mut methods = lineage.iter().flat_map(|ancestor| &ancestor.class.methods);
        let is_on_getter = methods.any(|method| KEYS.iter().any(|key| method.annotations.has(key)));
        if is_on_getter && framework == Framework::Jpa { Self::Property } else { Self::Field }
    }

    fn explicit(annotations: &Annotations) -> Option<Self> {
        let is_field = annotations.get("Access")?.constant("value")? == "FIELD";
        Some(if is_field { Self::Field } else { Self::Property })
    }
}

impl<'p> Attribute<'p> {
    pub fn get(&self, name: &str) -> Option<&'p Annotation> {
        self.annotations.iter().copied().find(|annotation| annotation.is(name))
    }

    pub fn first_of(&self, names: &[&str]) -> Option<&'p Annotation> {
        names.iter().find_map(|name| self.get(name))
    }

    pub fn all(&self, name: &str) -> Vec<&'p Annotation> {
        self.annotations.iter().copied().filter(|annotation| annotation.is(name)).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Returns the attribute for one element of this collection. Validations apply to the whole collection, so they are
    /// left out.
    pub fn element(&self, java_type: Type) -> Self {
        let annotations = self
            .annotations()
            .filter(|annotation| !VALIDATIONS.contains(&annotation.name.simple()))
            .collect();
        Self { java_type, annotations, ..self.clone() }
    }

    pub fn annotations(&self) -> impl Iterator<Item = &'p Annotation> {
        self.annotations.iter().copied()
    }
}

/// Returns the persistent attributes of a class and its mapped superclasses. Inherited attributes come first.
pub fn of<'p>(
    declaring_classes: &[Ancestor<'p>],
    default_access: Access,
    diagnostics: &mut Diagnostics,
) -> Vec<Attribute<'p>> {
    let mut attributes: Vec<Attribute<'p>> = Vec::new();
    for attribute in declaring_classes
        .iter()
        .rev()
        .flat_map(|declaring_class| declared(declaring_class, default_access, diagnostics))
    {
        match attributes.iter_mut().find(|inherited| inherited.name == attribute.name) {
            Some(_) if attribute.annotations.is_empty() => {}
            Some(inherited) => *inherited = attribute,
            None => attributes.push(attribute),
        }
    }
    attributes.retain(|attribute| attribute.first_of(&WITHOUT_COLUMN).is_none());
    attributes
}

fn declared<'p>(
    declaring_class: &Ancestor<'p>,
    default_access: Access,
    diagnostics: &mut Diagnostics,
) -> Vec<Attribute<'p>> {
    let class = declaring_class.class;
    let default_access = if class.kind == ClassKind::Record { Access::Field } else { default_access };
    let access = Access::explicit(&class.annotations).unwrap_or(default_access);
    let mut attributes = Vec::new();
    for (name, field, getter) in pairs(class) {
        let explicit = |member: Option<&Member>| Access::explicit(&member?.annotations);
        let (chosen, other) = match explicit(getter).or(explicit(field)).unwrap_or(access) {
            Access::Field => (field, getter),
            Access::Property => (getter, field),
        };
        let (validations, misplaced): (Vec<_>, Vec<_>) = other
            .iter()
            .flat_map(|member| &member.annotations.understood)
            .partition(|annotation| VALIDATIONS.contains(&annotation.name.simple()));
        let is_transient = |member: &Member| member.annotations.has("Transient");
        if let Some(first) =
            misplaced.first().filter(|_| !other.is_some_and(is_transient) || chosen.is_some())
        {
            let place = if access == Access::Field { "fields" } else { "getters" };
            diagnostics.warn(
                first.origin,
                format!(
                    "@{} has no effect here, since {} is mapped by its {place}",
                    first.name.simple(),
                    class.name
                ),
                "move it, or add @Access",
            );
        }
        let Some(member) = chosen else { continue };
        // A computed getter, with no field, setter or annotation, is not persistent.
        if field.is_none() && member.annotations.understood.is_empty() && !has_setter_for(class, member) {
            continue;
        }
        attributes.push(Attribute {
            name,
            origin: member.origin,
            comments: field.iter().chain(&getter).map(|member| member.comments.as_str()).collect(),
            java_type: declaring_class.specialize(&member.java_type),
            access,
            annotations: member.annotations.understood.iter().chain(validations).collect(),
        });
    }
    attributes
}

fn has_setter_for(class: &Class, getter: &Member) -> bool {
    class.methods.iter().any(|method| method.setter_suffix() == getter.getter_suffix())
}

/// Returns each property name with its field and its getter.
fn pairs(class: &Class) -> Vec<(String, Option<&Member>, Option<&Member>)> {
    let is_state = |member: &&Member| !member.modifiers.is_static && !member.modifiers.is_transient;
    let mut pairs: Vec<_> =
        class.fields.iter().filter(is_state).map(|field| (field.name.clone(), Some(field), None)).collect();
    for getter in class.methods.iter().filter(is_state) {
        let Some(name) = getter.getter_suffix().map(property_name) else { continue };
        match pairs.iter_mut().find(|(existing, ..)| *existing == name) {
            Some((.., place)) => *place = Some(getter),
            None => pairs.push((name, None, Some(getter))),
        }
    }
    pairs
}
