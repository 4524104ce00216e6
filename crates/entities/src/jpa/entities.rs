//! The entities, and how they inherit from one another.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::attributes::{self, Access};
use super::library;
use super::slots::{Opener, Override, Slot};
use crate::findings::Findings;
use crate::java::{Ancestor, Annotation, Class, ClassId, Program};
use crate::settings::{Framework, Settings};

pub struct Entities<'p> {
    /// A parent comes before its heirs.
    list: Vec<Entity<'p>>,
    positions: FxHashMap<ClassId, usize>,
}

pub struct Entity<'p> {
    pub class: &'p Class,
    /// Itself and its mapped superclasses, up to its parent.
    pub layers: Vec<&'p Class>,
    /// The nearest superclass that is an entity.
    pub parent: Option<ClassId>,
    pub strategy: Strategy,
    pub has_heirs: bool,
    /// Those of its layers.
    pub slots: Vec<Slot<'p>>,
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
        findings: &mut Findings,
    ) -> Self {
        let classes = program.classes.iter().filter(|class| is_entity(class));
        let mut lineages: Vec<_> =
            classes.filter_map(|own| findings.settle(program.lineage(own, &[]))).collect();
        lineages.sort_by_key(|lineage| lineage.iter().filter(|own| is_entity(own.class)).count());

        let mut entities = Self { list: Vec::new(), positions: FxHashMap::default() };
        for mut lineage in lineages {
            if let Some(last) = lineage.last() {
                findings.settle(library::check_superclass(last.class, settings));
            }
            lineage.retain(|own| is_entity(own.class) || own.class.annotations.has("MappedSuperclass"));
            let entity = Entity::new(program, &lineage, settings, framework, findings);
            if let Some(&parent) = entity.parent.and_then(|parent| entities.positions.get(&parent)) {
                entities.list[parent].has_heirs = true;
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

    /// From the entity up to its root.
    pub fn line<'e>(&'e self, entity: &'e Entity<'p>) -> impl Iterator<Item = &'e Entity<'p>> {
        successors(Some(entity), |heir| self.parent(heir))
    }

    pub fn root<'e>(&'e self, entity: &'e Entity<'p>) -> &'e Entity<'p> {
        self.line(entity).last().unwrap_or(entity)
    }

    /// The entity whose table has the rows of this one.
    pub fn holder<'e>(&'e self, entity: &'e Entity<'p>) -> &'e Entity<'p> {
        if entity.strategy == Strategy::SingleTable { self.root(entity) } else { entity }
    }

    /// Its own and inherited ones, those of the root first.
    pub fn all_slots<'e>(&'e self, entity: &'e Entity<'p>) -> Vec<&'e Slot<'p>> {
        let line: Vec<_> = self.line(entity).collect();
        line.iter().rev().flat_map(|own| &own.slots).collect()
    }

    /// Those that the entity adds to its table.
    pub fn stored_slots<'e>(&'e self, entity: &'e Entity<'p>) -> Vec<&'e Slot<'p>> {
        match entity.strategy {
            Strategy::TablePerClass => self.all_slots(entity),
            _ => entity.slots.iter().collect(),
        }
    }
}

impl<'p> Entity<'p> {
    /// `lineage` starts with it, and has only entities and mapped superclasses.
    fn new(
        program: &'p Program,
        lineage: &[Ancestor<'p>],
        settings: &Settings,
        framework: Framework,
        findings: &mut Findings,
    ) -> Self {
        let own_count = 1 + lineage[1..].iter().take_while(|own| !is_entity(own.class)).count();
        let (own, above) = lineage.split_at(own_count);
        let access = Access::of_hierarchy(lineage, framework);
        let inherited = attributes::of(above, access, findings);
        let mut attributes = attributes::of(own, access, findings);
        attributes.retain(|attribute| inherited.iter().all(|other| other.name != attribute.name));

        let layers: Vec<_> = own.iter().map(|layer| layer.class).collect();
        let annotations = layers.iter().flat_map(|class| &class.annotations.understood);
        let overrides: Vec<_> = Override::among(annotations).collect();
        Self {
            class: lineage[0].class,
            layers,
            parent: above.first().map(|parent| parent.class.id),
            strategy: Strategy::of(lineage, findings),
            has_heirs: false,
            slots: Opener::new(program, settings, findings).entity(attributes, &overrides),
        }
    }

    /// From the nearest layer that has it.
    pub fn annotation(&self, name: &str) -> Option<&'p Annotation> {
        self.layers.iter().find_map(|class| class.annotations.get(name))
    }

    /// Whether its rows are in a table, and not the result of a query or only those of its heirs.
    pub fn is_stored(&self) -> bool {
        let is_query = ["View", "Sql", "Subselect"].iter().any(|name| self.class.annotations.has(name));
        !(is_query || (self.strategy == Strategy::TablePerClass && self.class.modifiers.is_abstract))
    }

    /// Whether one table has every instance, so that a foreign key can refer to them.
    pub fn has_one_table(&self) -> bool {
        self.is_stored() && !(self.strategy == Strategy::TablePerClass && self.has_heirs)
    }

    pub fn shares_table(&self) -> bool {
        self.strategy == Strategy::SingleTable && self.parent.is_some()
    }
}

impl Strategy {
    /// The root decides.
    fn of(lineage: &[Ancestor<'_>], findings: &mut Findings) -> Self {
        let stated = |own: &Ancestor<'_>| {
            let annotation = own.class.annotations.get("Inheritance")?;
            let strategy = match annotation.constant("strategy") {
                Some("JOINED") => Self::Joined,
                Some("TABLE_PER_CLASS") => Self::TablePerClass,
                _ => Self::SingleTable,
            };
            Some((strategy, annotation.origin))
        };
        let root = lineage.iter().rposition(|own| is_entity(own.class)).unwrap_or(0);
        let strategy = lineage[root..].iter().find_map(stated).map_or(Self::SingleTable, |own| own.0);
        if let Some((_, origin)) = lineage[..root].iter().filter_map(stated).find(|own| own.0 != strategy) {
            findings.refuse(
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
