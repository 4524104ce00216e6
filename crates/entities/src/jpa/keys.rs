//! Primary keys, which may be taken from a parent or through a relation.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::entities::{Entity, Strategy};
use super::links::{Join, Link};
use super::slots::{Role, Slot};
use crate::design::Column;
use crate::findings::Result;
use crate::java::DEEPEST;

/// No engine takes more in a key.
const WIDEST: usize = 64;

impl<'p> Mapper<'p> {
    /// The columns, as the entity's table has them. `depth` counts the keys that wait for this one.
    pub fn key(&self, entity: &'p Entity<'p>, depth: usize) -> Result<Vec<Column>> {
        let fault = |what: &str, remedy: &str| {
            Err(Diagnostic::at(
                entity.class.origin,
                format!("the key of {} {what}", entity.class.name),
                remedy,
            ))
        };
        if depth > DEEPEST {
            return fault("depends on itself", "break the circle");
        }
        if let Some(link) = self.parent_link(entity, depth)? {
            return Ok(link.columns);
        }
        let root = self.entities.root(entity);
        let mut columns: Vec<Column> = Vec::new();
        for slot in root.slots.iter().filter(|slot| slot.is_key) {
            for column in self.key_part(root, slot, depth)? {
                if columns.iter().all(|known| known.name != column.name) {
                    columns.push(column);
                }
            }
        }
        if columns.len() > WIDEST {
            fault("has too many columns", "give it a key of its own")
        } else {
            Ok(columns)
        }
    }

    /// From the table of an heir to that of its parent, where they are joined.
    pub fn parent_link(&self, entity: &'p Entity<'p>, depth: usize) -> Result<Option<Link>> {
        let parent = self.entities.parent(entity).filter(|_| entity.strategy == Strategy::Joined);
        let link = |parent| {
            let annotations = &entity.class.annotations;
            let join = Join {
                columns: annotations.all("PrimaryKeyJoinColumn").collect(),
                actions: annotations.get("OnDelete"),
                ..Join::new(parent, entity.class.origin)
            };
            self.link(&join, depth + 1)
        };
        parent.map(link).transpose()
    }

    /// The relation that gives a part of the key its columns, by `@MapsId`.
    pub fn key_giver(&self, root: &'p Entity<'p>, part: &Slot<'p>) -> Option<&'p Slot<'p>> {
        root.slots.iter().find(|own| maps(own, part))
    }

    fn key_part(&self, root: &'p Entity<'p>, part: &'p Slot<'p>, depth: usize) -> Result<Vec<Column>> {
        let slot = self.key_giver(root, part).unwrap_or(part);
        match slot.role() {
            Role::Basic => Ok(vec![self.basic_column(slot)?]),
            Role::ToOne(relation) => Ok(self.relation_link(slot, relation, depth + 1)?.columns),
            Role::ToMany(_) | Role::Elements(_) => Err(Diagnostic::at(
                slot.attribute.origin,
                "a collection cannot be a key",
                "give it an @Id of its own",
            )),
        }
    }
}

/// Whether the `@MapsId` of `relation` covers that part of the key.
pub fn maps(relation: &Slot<'_>, part: &Slot<'_>) -> bool {
    // The name is that of an @Id field, or of one within the @EmbeddedId.
    let covers = |name: &str| part.path.split('.').take(2).any(|own| own == name);
    part.is_key && relation.attribute.get("MapsId").is_some_and(|own| own.text("value").is_none_or(covers))
}
