//! Which fields or getters of a class are persistent.

use ddlplan_model::Origin;

use crate::findings::Findings;
use crate::java::{Ancestor, Annotation, Annotations, Class, ClassKind, Member, Type};
use crate::naming::property_name;
use crate::settings::Framework;

/// These count on a field and on its getter alike.
const VALIDATIONS: [&str; 6] = ["NotNull", "NotBlank", "NotEmpty", "Size", "Length", "Digits"];
const WITHOUT_COLUMN: [&str; 3] = ["Transient", "Formula", "Aggregation"];
pub const KEYS: [&str; 2] = ["Id", "EmbeddedId"];

/// Where the annotations of a class are.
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
    /// That of its class, which an embedded value takes over.
    pub access: Access,
    annotations: Vec<&'p Annotation>,
}

impl Access {
    /// A hierarchy follows its key.
    pub fn of_hierarchy(lineage: &[Ancestor<'_>], framework: Framework) -> Self {
        let mut methods = lineage.iter().flat_map(|ancestor| &ancestor.class.methods);
        let is_on_getter = methods.any(|method| KEYS.iter().any(|key| method.annotations.has(key)));
        if is_on_getter && framework == Framework::Jpa { Self::Property } else { Self::Field }
    }

    fn stated(annotations: &Annotations) -> Option<Self> {
        let is_field = annotations.get("Access")?.constant("value")? == "FIELD";
        Some(if is_field { Self::Field } else { Self::Property })
    }
}

impl<'p> Attribute<'p> {
    pub fn get(&self, name: &str) -> Option<&'p Annotation> {
        self.annotations.iter().copied().find(|own| own.is(name))
    }

    pub fn first_of(&self, names: &[&str]) -> Option<&'p Annotation> {
        names.iter().find_map(|name| self.get(name))
    }

    pub fn all(&self, name: &str) -> Vec<&'p Annotation> {
        self.annotations.iter().copied().filter(|own| own.is(name)).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// One of its elements. Validations are about the collection as a whole, and stay behind.
    pub fn element(&self, java_type: Type) -> Self {
        let annotations =
            self.annotations().filter(|own| !VALIDATIONS.contains(&own.name.simple())).collect();
        Self { java_type, annotations, ..self.clone() }
    }

    pub fn annotations(&self) -> impl Iterator<Item = &'p Annotation> {
        self.annotations.iter().copied()
    }
}

/// Those of `layers`, which lead from a class up through its mapped superclasses. Inherited ones come first.
pub fn of<'p>(layers: &[Ancestor<'p>], usual: Access, findings: &mut Findings) -> Vec<Attribute<'p>> {
    let mut attributes: Vec<Attribute<'p>> = Vec::new();
    for attribute in layers.iter().rev().flat_map(|layer| declared(layer, usual, findings)) {
        match attributes.iter_mut().find(|inherited| inherited.name == attribute.name) {
            Some(_) if attribute.annotations.is_empty() => {}
            Some(inherited) => *inherited = attribute,
            None => attributes.push(attribute),
        }
    }
    attributes.retain(|attribute| attribute.first_of(&WITHOUT_COLUMN).is_none());
    attributes
}

fn declared<'p>(layer: &Ancestor<'p>, usual: Access, findings: &mut Findings) -> Vec<Attribute<'p>> {
    let class = layer.class;
    let usual = if class.kind == ClassKind::Record { Access::Field } else { usual };
    let access = Access::stated(&class.annotations).unwrap_or(usual);
    let mut attributes = Vec::new();
    for (name, field, getter) in pairs(class) {
        let stated = |member: Option<&Member>| Access::stated(&member?.annotations);
        let (chosen, other) = match stated(getter).or(stated(field)).unwrap_or(access) {
            Access::Field => (field, getter),
            Access::Property => (getter, field),
        };
        let (validations, misplaced): (Vec<_>, Vec<_>) = other
            .iter()
            .flat_map(|member| &member.annotations.understood)
            .partition(|own| VALIDATIONS.contains(&own.name.simple()));
        let is_transient = |own: &Member| own.annotations.has("Transient");
        if let Some(first) =
            misplaced.first().filter(|_| !other.is_some_and(is_transient) || chosen.is_some())
        {
            let place = if access == Access::Field { "fields" } else { "getters" };
            findings.warn(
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
        // A getter that only works something out has nothing behind it.
        if field.is_none() && member.annotations.understood.is_empty() && !has_setter_for(class, member) {
            continue;
        }
        attributes.push(Attribute {
            name,
            origin: member.origin,
            comments: field.iter().chain(&getter).map(|own| own.comments.as_str()).collect(),
            java_type: layer.specialize(&member.java_type),
            access,
            annotations: member.annotations.understood.iter().chain(validations).collect(),
        });
    }
    attributes
}

fn has_setter_for(class: &Class, getter: &Member) -> bool {
    class.methods.iter().any(|method| method.sets() == getter.gets())
}

/// Each name, with the field and the getter that have it.
fn pairs(class: &Class) -> Vec<(String, Option<&Member>, Option<&Member>)> {
    let is_state = |member: &&Member| !member.modifiers.is_static && !member.modifiers.is_transient;
    let mut pairs: Vec<_> =
        class.fields.iter().filter(is_state).map(|field| (field.name.clone(), Some(field), None)).collect();
    for getter in class.methods.iter().filter(is_state) {
        let Some(name) = getter.gets().map(property_name) else { continue };
        match pairs.iter_mut().find(|(own, ..)| *own == name) {
            Some((.., place)) => *place = Some(getter),
            None => pairs.push((name, None, Some(getter))),
        }
    }
    pairs
}
