//! Primary keys, which may be taken from a parent or through a relation.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::entities::{Entity, Strategy};
use super::links::{Join, Link};
use super::properties::{Property, Role};
use crate::diagnostics::Result;
use crate::java::MAX_DEPTH;
use crate::orm_schema::Column;

/// The most columns that a key may have. No engine allows more.
const MAX_KEY_COLUMNS: usize = 64;

impl<'p> Mapper<'p> {
    /// Returns the primary key columns, as they are in the entity's table. `depth` counts the keys that are being
    /// derived from this one.
    pub fn key(&self, entity: &'p Entity<'p>, depth: usize) -> Result<Vec<Column>> {
        let error = |what: &str, remedy: &str| {
            Err(Diagnostic::at(
                entity.class.origin,
                format!("the key of {} {what}", entity.class.name),
                remedy,
            ))
        };
        if depth > MAX_DEPTH {
            return error("depends on itself", "break the cycle");
        }
        if let Some(link) = self.parent_link(entity, depth)? {
            return Ok(link.columns);
        }
        let root = self.entities.root(entity);
        let mut columns: Vec<Column> = Vec::new();
        for property in root.properties.iter().filter(|property| property.is_key) {
            for column in self.key_part(root, property, depth)? {
                if columns.iter().all(|known| known.name != column.name) {
                    columns.push(column);
                }
            }
        }
        if columns.len() > MAX_KEY_COLUMNS {
            error("has too many columns", "give it a key of its own")
        } else {
            Ok(columns)
        }
    }

    /// Returns the link from a subclass's table to its parent's, if the strategy is `JOINED`.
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

    /// Returns the relation whose `@MapsId` supplies the columns for a part of the key.
    pub fn maps_id_relation(&self, root: &'p Entity<'p>, part: &Property<'p>) -> Option<&'p Property<'p>> {
        root.properties.iter().find(|relation| maps(relation, part))
    }

    fn key_part(&self, root: &'p Entity<'p>, part: &'p Property<'p>, depth: usize) -> Result<Vec<Column>> {
        let property = self.maps_id_relation(root, part).unwrap_or(part);
        match property.role() {
            Role::Basic => Ok(vec![self.basic_column(property)?]),
            Role::ToOne(relation) => Ok(self.relation_link(property, relation, depth + 1)?.columns),
            Role::ToMany(_) | Role::Elements(_) => Err(Diagnostic::at(
                property.attribute.origin,
                "a collection cannot be a key",
                "give it an @Id of its own",
            )),
        }
    }
}

/// Returns whether the `@MapsId` of `relation` covers that part of the key.
pub fn maps(relation: &Property<'_>, part: &Property<'_>) -> bool {
    // The name is that of an @Id field, or of one within the @EmbeddedId.
    let covers = |name: &str| part.path.split('.').take(2).any(|segment| segment == name);
    part.is_key
        && relation.attribute.get("MapsId").is_some_and(|maps_id| maps_id.text("value").is_none_or(covers))
}
