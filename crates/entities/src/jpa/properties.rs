//! Flattens embedded values into their attributes, and gives each attribute the overrides that apply to it.

use super::attributes::{self, Attribute, KEYS};
use super::library;
use crate::diagnostics::Diagnostics;
use crate::java::{Ancestor, Annotation, Class, ClassId, MAX_DEPTH, Program, Type, scalars};
use crate::settings::Settings;

/// The limit on flattened attributes. It exceeds every engine's column limit, and stops runaway embedding.
const MAX_STEPS: usize = 50_000;

/// A persistent attribute of an entity, after embedded values have been flattened.
#[derive(Clone)]
pub struct Property<'p> {
    /// The path from the entity, such as `address.city`.
    pub path: String,
    pub attribute: Attribute<'p>,
    pub is_key: bool,
    /// The prefix that Ebean adds to the columns of an embedded value.
    pub prefix: String,
    pub overrides: Vec<Override<'p>>,
}

/// An `@AttributeOverride`, `@AssociationOverride` or `@Convert`.
#[derive(Clone, Copy)]
pub struct Override<'p> {
    /// The rest of the path to the overridden attribute.
    pub path: &'p str,
    annotation: &'p Annotation,
}

#[derive(Clone, Copy)]
pub enum Role<'p> {
    Basic,
    /// `@ManyToOne` or `@OneToOne`.
    ToOne(&'p Annotation),
    /// `@OneToMany` or `@ManyToMany`.
    ToMany(&'p Annotation),
    Elements(&'p Annotation),
}

impl<'p> Property<'p> {
    pub fn role(&self) -> Role<'p> {
        let attribute = &self.attribute;
        let to_one = attribute.first_of(&["ManyToOne", "OneToOne"]).map(Role::ToOne);
        let to_many = attribute.first_of(&["OneToMany", "ManyToMany"]).map(Role::ToMany);
        to_one.or(to_many).or(attribute.get("ElementCollection").map(Role::Elements)).unwrap_or(Role::Basic)
    }

    /// Returns whether the attribute is inside an embedded value. Even a primitive is then nullable, because the value
    /// may be null.
    pub fn is_embedded(&self) -> bool {
        self.path.contains('.')
    }

    pub fn column(&self) -> Option<&'p Annotation> {
        self.overriding("AttributeOverride", "column").next().or(self.attribute.get("Column"))
    }

    pub fn join_columns(&self) -> Vec<&'p Annotation> {
        let overriding: Vec<_> = self.overriding("AssociationOverride", "joinColumns").collect();
        if overriding.is_empty() { self.attribute.all("JoinColumn") } else { overriding }
    }

    pub fn join_table(&self) -> Option<&'p Annotation> {
        let declared = self.attribute.first_of(&["JoinTable", "CollectionTable"]);
        self.overriding("AssociationOverride", "joinTable").next().or(declared)
    }

    pub fn foreign_key(&self) -> Option<&'p Annotation> {
        self.overriding("AssociationOverride", "foreignKey").next()
    }

    /// Returns the outermost override of this attribute whose annotation is called `name`.
    pub fn overridden_by(&self, name: &str) -> Option<&'p Annotation> {
        self.overrides
            .iter()
            .find(|entry| entry.path.is_empty() && entry.annotation.is(name))
            .map(|entry| entry.annotation)
    }

    fn overriding(&self, name: &str, element: &'static str) -> impl Iterator<Item = &'p Annotation> {
        self.overridden_by(name).into_iter().flat_map(move |annotation| annotation.nested(element))
    }
}

impl<'p> Override<'p> {
    pub fn among(annotations: impl Iterator<Item = &'p Annotation>) -> impl Iterator<Item = Self> {
        annotations.filter_map(|annotation| {
            let path = match annotation.name.simple() {
                "AttributeOverride" | "AssociationOverride" => annotation.text("name"),
                "Convert" => annotation.text("attributeName"),
                _ => return None,
            };
            Some(Self { path: path.unwrap_or_default(), annotation })
        })
    }

    /// Returns the override relative to the attribute `name`, if its path starts with that attribute.
    pub fn within(self, name: &str) -> Option<Self> {
        let (first, path) = self.path.split_once('.').unwrap_or((self.path, ""));
        (first == name).then_some(Self { path, ..self })
    }
}

pub struct Flattener<'a, 'p> {
    program: &'p Program,
    settings: &'a Settings,
    diagnostics: &'a mut Diagnostics,
    /// The embeddables that are being flattened, outermost first.
    stack: Vec<ClassId>,
    steps: usize,
    properties: Vec<Property<'p>>,
}

impl<'a, 'p> Flattener<'a, 'p> {
    pub fn new(program: &'p Program, settings: &'a Settings, diagnostics: &'a mut Diagnostics) -> Self {
        Self { program, settings, diagnostics, stack: Vec::new(), steps: 0, properties: Vec::new() }
    }

    pub fn entity(mut self, attributes: Vec<Attribute<'p>>, overrides: &[Override<'p>]) -> Vec<Property<'p>> {
        self.add_all(attributes, overrides, None);
        self.properties
    }

    /// Flattens one element of a collection, which may be basic or embedded.
    pub fn element(mut self, element: Property<'p>) -> Vec<Property<'p>> {
        self.add_value(element);
        self.properties
    }

    fn add_all(
        &mut self,
        attributes: Vec<Attribute<'p>>,
        overrides: &[Override<'p>],
        outer: Option<&Property<'p>>,
    ) {
        let is_unmatched =
            |entry: &&Override<'p>| attributes.iter().all(|inner| entry.within(&inner.name).is_none());
        overrides.iter().filter(is_unmatched).for_each(|unmatched| self.report_unmatched(unmatched));
        for attribute in attributes {
            let name = &attribute.name;
            let inherited = overrides.iter().filter_map(|entry| entry.within(name));
            let embedded_prefix = outer.and_then(|outer| outer.attribute.get("Embedded")?.text("prefix"));
            let property = Property {
                path: outer.map_or_else(|| name.clone(), |outer| format!("{}.{name}", outer.path)),
                is_key: outer.map_or_else(|| attribute.first_of(&KEYS).is_some(), |outer| outer.is_key),
                prefix: outer.map(|outer| outer.prefix.as_str()).into_iter().chain(embedded_prefix).collect(),
                overrides: inherited.chain(Override::among(attribute.annotations())).collect(),
                attribute,
            };
            match property.role() {
                Role::Basic => self.add_value(property),
                _ => self.properties.push(property),
            }
        }
    }

    fn add_value(&mut self, property: Property<'p>) {
        let Attribute { java_type, origin, access, .. } = &property.attribute;
        let Some(class) = self.embeddable(&property) else {
            if property.attribute.first_of(&["Embedded", "EmbeddedId"]).is_some() {
                let message = format!("{java_type} is not an @Embeddable among the files");
                return self.diagnostics.error(*origin, message, "add its file to the model, or annotate it");
            }
            property
                .overrides
                .iter()
                .filter(|entry| !entry.path.is_empty())
                .for_each(|entry| self.report_unmatched(entry));
            return self.properties.push(property);
        };
        if self.stack.contains(&class.id) {
            return self.diagnostics.error(*origin, format!("{java_type} embeds itself"), "break the cycle");
        }
        if self.stack.len() == MAX_DEPTH || self.steps > MAX_STEPS {
            return self.diagnostics.error(
                *origin,
                "too many values are embedded here",
                "make an entity of one",
            );
        }
        let declaring_classes =
            declaring_classes(self.program, class, java_type, self.settings, self.diagnostics);
        let attributes = attributes::of(&declaring_classes, *access, self.diagnostics);
        self.steps += 1 + attributes.len();
        self.stack.push(class.id);
        self.add_all(attributes, &property.overrides, Some(&property));
        self.stack.pop();
    }

    fn embeddable(&self, property: &Property<'p>) -> Option<&'p Class> {
        let attribute = &property.attribute;
        let is_one_value = property.overridden_by("Convert").is_some()
            || attribute.first_of(&["DbJson", "DbJsonB"]).is_some()
            || scalars::configured(&attribute.java_type, self.settings).is_some();
        self.program
            .class_of(&attribute.java_type)
            .filter(|class| class.annotations.has("Embeddable") && !is_one_value)
    }

    fn report_unmatched(&mut self, unmatched: &Override<'p>) {
        let Annotation { name, origin, .. } = unmatched.annotation;
        let message = format!("@{} finds no attribute `{}`", name.simple(), unmatched.path);
        self.diagnostics.error(*origin, message, "name a persistent field, with dots for embedded ones");
    }
}

/// Returns an embeddable and those of its superclasses that have columns.
fn declaring_classes<'p>(
    program: &'p Program,
    class: &'p Class,
    java_type: &Type,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Vec<Ancestor<'p>> {
    let mut lineage =
        diagnostics.ok_or_record(program.lineage(class, &java_type.arguments)).unwrap_or_default();
    if let Some(last) = lineage.last() {
        diagnostics.ok_or_record(library::check_superclass(last.class, settings));
    }
    lineage.retain(|ancestor| {
        ["Embeddable", "MappedSuperclass"].iter().any(|kind| ancestor.class.annotations.has(kind))
    });
    lineage
}
