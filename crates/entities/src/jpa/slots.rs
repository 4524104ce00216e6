//! Opens embedded values into their attributes, and hands each the overrides that are meant for it.

use super::attributes::{self, Attribute, KEYS};
use super::library;
use crate::findings::Findings;
use crate::java::{Ancestor, Annotation, Class, ClassId, DEEPEST, Program, Type, scalars};
use crate::settings::Settings;

/// More than any engine lets a table have. It stops values that embed others without measure.
const MOST_STEPS: usize = 50_000;

/// An attribute that is not itself embedded.
#[derive(Clone)]
pub struct Slot<'p> {
    /// From the entity, as in `address.city`.
    pub path: String,
    pub attribute: Attribute<'p>,
    pub is_key: bool,
    /// What Ebean puts before the columns of an embedded value.
    pub prefix: String,
    pub overrides: Vec<Override<'p>>,
}

/// An `@AttributeOverride`, `@AssociationOverride` or `@Convert`.
#[derive(Clone, Copy)]
pub struct Override<'p> {
    /// What is left of the way to its attribute.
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

impl<'p> Slot<'p> {
    pub fn role(&self) -> Role<'p> {
        let own = &self.attribute;
        let to_one = own.first_of(&["ManyToOne", "OneToOne"]).map(Role::ToOne);
        let to_many = own.first_of(&["OneToMany", "ManyToMany"]).map(Role::ToMany);
        to_one.or(to_many).or(own.get("ElementCollection").map(Role::Elements)).unwrap_or(Role::Basic)
    }

    /// The primitives of an embedded value are null when it is.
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
        let own = self.attribute.first_of(&["JoinTable", "CollectionTable"]);
        self.overriding("AssociationOverride", "joinTable").next().or(own)
    }

    pub fn foreign_key(&self) -> Option<&'p Annotation> {
        self.overriding("AssociationOverride", "foreignKey").next()
    }

    /// The outermost one of that name.
    pub fn overridden_by(&self, name: &str) -> Option<&'p Annotation> {
        self.overrides
            .iter()
            .find(|own| own.path.is_empty() && own.annotation.is(name))
            .map(|own| own.annotation)
    }

    fn overriding(&self, name: &str, element: &'static str) -> impl Iterator<Item = &'p Annotation> {
        self.overridden_by(name).into_iter().flat_map(move |own| own.nested(element))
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

    /// As the attribute `name` sees it, if it leads there.
    pub fn within(self, name: &str) -> Option<Self> {
        let (first, path) = self.path.split_once('.').unwrap_or((self.path, ""));
        (first == name).then_some(Self { path, ..self })
    }
}

pub struct Opener<'a, 'p> {
    program: &'p Program,
    settings: &'a Settings,
    findings: &'a mut Findings,
    /// The embeddables that are being opened.
    trail: Vec<ClassId>,
    steps: usize,
    slots: Vec<Slot<'p>>,
}

impl<'a, 'p> Opener<'a, 'p> {
    pub fn new(program: &'p Program, settings: &'a Settings, findings: &'a mut Findings) -> Self {
        Self { program, settings, findings, trail: Vec::new(), steps: 0, slots: Vec::new() }
    }

    pub fn entity(mut self, attributes: Vec<Attribute<'p>>, overrides: &[Override<'p>]) -> Vec<Slot<'p>> {
        self.add_all(attributes, overrides, None);
        self.slots
    }

    /// For one element of a collection, which may be basic or embedded.
    pub fn element(mut self, element: Slot<'p>) -> Vec<Slot<'p>> {
        self.add_value(element);
        self.slots
    }

    fn add_all(
        &mut self,
        attributes: Vec<Attribute<'p>>,
        overrides: &[Override<'p>],
        outer: Option<&Slot<'p>>,
    ) {
        let is_stray = |own: &&Override<'p>| attributes.iter().all(|inner| own.within(&inner.name).is_none());
        overrides.iter().filter(is_stray).for_each(|stray| self.refuse_stray(stray));
        for attribute in attributes {
            let name = &attribute.name;
            let handed_down = overrides.iter().filter_map(|own| own.within(name));
            let own_prefix = outer.and_then(|outer| outer.attribute.get("Embedded")?.text("prefix"));
            let slot = Slot {
                path: outer.map_or_else(|| name.clone(), |outer| format!("{}.{name}", outer.path)),
                is_key: outer.map_or_else(|| attribute.first_of(&KEYS).is_some(), |outer| outer.is_key),
                prefix: outer.map(|outer| outer.prefix.as_str()).into_iter().chain(own_prefix).collect(),
                overrides: handed_down.chain(Override::among(attribute.annotations())).collect(),
                attribute,
            };
            match slot.role() {
                Role::Basic => self.add_value(slot),
                _ => self.slots.push(slot),
            }
        }
    }

    fn add_value(&mut self, slot: Slot<'p>) {
        let Attribute { java_type, origin, access, .. } = &slot.attribute;
        let Some(class) = self.embeddable(&slot) else {
            if slot.attribute.first_of(&["Embedded", "EmbeddedId"]).is_some() {
                let message = format!("{java_type} is not an @Embeddable among the files");
                return self.findings.refuse(*origin, message, "add its file to the model, or annotate it");
            }
            slot.overrides.iter().filter(|own| !own.path.is_empty()).for_each(|own| self.refuse_stray(own));
            return self.slots.push(slot);
        };
        if self.trail.contains(&class.id) {
            return self.findings.refuse(*origin, format!("{java_type} embeds itself"), "break the circle");
        }
        if self.trail.len() == DEEPEST || self.steps > MOST_STEPS {
            return self.findings.refuse(
                *origin,
                "too many values are embedded here",
                "make an entity of one",
            );
        }
        let layers = layers(self.program, class, java_type, self.settings, self.findings);
        let attributes = attributes::of(&layers, *access, self.findings);
        self.steps += 1 + attributes.len();
        self.trail.push(class.id);
        self.add_all(attributes, &slot.overrides, Some(&slot));
        self.trail.pop();
    }

    fn embeddable(&self, slot: &Slot<'p>) -> Option<&'p Class> {
        let own = &slot.attribute;
        let is_one_value = slot.overridden_by("Convert").is_some()
            || own.first_of(&["DbJson", "DbJsonB"]).is_some()
            || scalars::configured(&own.java_type, self.settings).is_some();
        self.program
            .class_of(&own.java_type)
            .filter(|class| class.annotations.has("Embeddable") && !is_one_value)
    }

    fn refuse_stray(&mut self, stray: &Override<'p>) {
        let Annotation { name, origin, .. } = stray.annotation;
        let message = format!("@{} finds no attribute `{}`", name.simple(), stray.path);
        self.findings.refuse(*origin, message, "name a persistent field, with dots for embedded ones");
    }
}

/// An embeddable and those of its superclasses that have columns.
fn layers<'p>(
    program: &'p Program,
    class: &'p Class,
    java_type: &Type,
    settings: &Settings,
    findings: &mut Findings,
) -> Vec<Ancestor<'p>> {
    let mut lineage = findings.settle(program.lineage(class, &java_type.arguments)).unwrap_or_default();
    if let Some(last) = lineage.last() {
        findings.settle(library::check_superclass(last.class, settings));
    }
    lineage
        .retain(|own| ["Embeddable", "MappedSuperclass"].iter().any(|kind| own.class.annotations.has(kind)));
    lineage
}
