//! The entities, and how they inherit from one another.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::attributes::{self, Access};
use super::library;
use super::properties::{Flattener, Override, Property};
use crate::diagnostics::Diagnostics;
use crate::java::{Ancestor, Annotation, Class, ClassId, Program};
use crate::settings::{Framework, Settings};

pub struct Entities<'p> {
    /// The entities, with each parent before its subclasses.
    list: Vec<Entity<'p>>,
    positions: FxHashMap<ClassId, usize>,
}

pub struct Entity<'p> {
    pub class: &'p Class,
    /// The entity's class and its mapped superclasses, up to but not including its parent entity.
    pub declaring_classes: Vec<&'p Class>,
    /// The nearest superclass that is an entity.
    pub parent: Option<ClassId>,
    pub strategy: Strategy,
    pub has_subclasses: bool,
    /// The properties that `declaring_classes` declare.
    pub properties: Vec<Property<'p>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    SingleTable,
    Joined,
    TablePerClass,
}

impl<'p> Entities<'p> {
    pub fn gather(
        program: &'p Program,
        settings: &Settings,
        framework: Framework,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let classes = program.classes.iter().filter(|class| is_entity(class));
        let mut lineages: Vec<_> =
            classes.filter_map(|class| diagnostics.ok_or_record(program.lineage(class, &[]))).collect();
        lineages.sort_by_key(|lineage| lineage.iter().filter(|ancestor| is_entity(ancestor.class)).count());

        let mut entities = Self { list: Vec::new(), positions: FxHashMap::default() };
        for mut lineage in lineages {
            if let Some(last) = lineage.last() {
                diagnostics.ok_or_record(library::check_superclass(last.class, settings));
            }
            lineage.retain(|ancestor| {
                is_entity(ancestor.class) || ancestor.class.annotations.has("MappedSuperclass")
            });
            let entity = Entity::new(program, &lineage, settings, framework, diagnostics);
            if let Some(&parent) = entity.parent.and_then(|parent| entities.positions.get(&parent)) {
                entities.list[parent].has_subclasses = true;
            }
            entities.positions.insert(entity.class.id, entities.list.len());
            entities.list.push(entity);
        }
        entities
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entity<'p>> {
        self.list.iter()
    }

    pub fn get(&self, class: ClassId) -> Option<&Entity<'p>> {
        self.positions.get(&class).map(|position| &self.list[*position])
    }

    pub fn parent(&self, entity: &Entity<'p>) -> Option<&Entity<'p>> {
        self.get(entity.parent?)
    }

    /// Returns the entity and its ancestors, up to the root of the hierarchy.
    pub fn hierarchy<'e>(&'e self, entity: &'e Entity<'p>) -> impl Iterator<Item = &'e Entity<'p>> {
        successors(Some(entity), |subclass| self.parent(subclass))
    }

    pub fn root<'e>(&'e self, entity: &'e Entity<'p>) -> &'e Entity<'p> {
        self.hierarchy(entity).last().unwrap_or(entity)
    }

    /// Returns the entity whose table stores the rows of `entity`.
    pub fn table_owner<'e>(&'e self, entity: &'e Entity<'p>) -> &'e Entity<'p> {
        if entity.strategy == Strategy::SingleTable { self.root(entity) } else { entity }
    }

    /// Returns the entity's own and inherited properties, starting with those of the root.
    pub fn all_properties<'e>(&'e self, entity: &'e Entity<'p>) -> Vec<&'e Property<'p>> {
        let hierarchy: Vec<_> = self.hierarchy(entity).collect();
        hierarchy.iter().rev().flat_map(|ancestor| &ancestor.properties).collect()
    }

    /// Returns the properties that the entity adds to its table.
    pub fn stored_properties<'e>(&'e self, entity: &'e Entity<'p>) -> Vec<&'e Property<'p>> {
        match entity.strategy {
            Strategy::TablePerClass => self.all_properties(entity),
            _ => entity.properties.iter().collect(),
        }
    }
}

impl<'p> Entity<'p> {
    /// Creates the entity for the first class of `lineage`, which must contain only entities and mapped superclasses.
    fn new(
        program: &'p Program,
        lineage: &[Ancestor<'p>],
        settings: &Settings,
        framework: Framework,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let declaring_count =
            1 + lineage[1..].iter().take_while(|ancestor| !is_entity(ancestor.class)).count();
        let (declaring, above) = lineage.split_at(declaring_count);
        let access = Access::of_hierarchy(lineage, framework);
        let inherited = attributes::of(above, access, diagnostics);
        let mut attributes = attributes::of(declaring, access, diagnostics);
        attributes.retain(|attribute| inherited.iter().all(|other| other.name != attribute.name));

        let declaring_classes: Vec<_> =
            declaring.iter().map(|declaring_class| declaring_class.class).collect();
        let annotations = declaring_classes.iter().flat_map(|class| &class.annotations.understood);
        let overrides: Vec<_> = Override::among(annotations).collect();
        Self {
            class: lineage[0].class,
            declaring_classes,
            parent: above.first().map(|parent| parent.class.id),
            strategy: Strategy::of(lineage, diagnostics),
            has_subclasses: false,
            properties: Flattener::new(program, settings, diagnostics).entity(attributes, &overrides),
        }
    }

    /// Returns the annotation `name` from the entity's class, or from the nearest mapped superclass that has it.
    pub fn annotation(&self, name: &str) -> Option<&'p Annotation> {
        self.declaring_classes.iter().find_map(|class| class.annotations.get(name))
    }

    /// Returns whether the entity is stored in a table. A query is not, and neither is an abstract `TABLE_PER_CLASS`
    /// class.
    pub fn is_stored(&self) -> bool {
        let is_query = ["View", "Sql", "Subselect"].iter().any(|name| self.class.annotations.has(name));
        !(is_query || (self.strategy == Strategy::TablePerClass && self.class.modifiers.is_abstract))
    }

    /// Returns whether one table has every instance, so that a foreign key can refer to them.
    pub fn has_one_table(&self) -> bool {
        self.is_stored() && !(self.strategy == Strategy::TablePerClass && self.has_subclasses)
    }

    pub fn shares_table(&self) -> bool {
        self.strategy == Strategy::SingleTable && self.parent.is_some()
    }
}

impl Strategy {
    /// Returns the inheritance strategy, which the root of the hierarchy sets.
    fn of(lineage: &[Ancestor<'_>], diagnostics: &mut Diagnostics) -> Self {
        let explicit = |ancestor: &Ancestor<'_>| {
            let annotation = ancestor.class.annotations.get("Inheritance")?;
            let strategy = match annotation.constant("strategy") {
                Some("JOINED") => Self::Joined,
                Some("TABLE_PER_CLASS") => Self::TablePerClass,
                _ => Self::SingleTable,
            };
            Some((strategy, annotation.origin))
        };
        let root = lineage.iter().rposition(|ancestor| is_entity(ancestor.class)).unwrap_or(0);
        let strategy =
            lineage[root..].iter().find_map(explicit).map_or(Self::SingleTable, |(strategy, _)| strategy);
        if let Some((_, origin)) =
            lineage[..root].iter().filter_map(explicit).find(|(other, _)| *other != strategy)
        {
            diagnostics.error(
                origin,
                "a hierarchy cannot mix strategies",
                "state @Inheritance on its root only",
            );
        }
        strategy
    }
}

fn is_entity(class: &Class) -> bool {
    class.annotations.has("Entity")
}
