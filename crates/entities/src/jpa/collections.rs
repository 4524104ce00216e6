//! Maps a collection to columns in the table of its elements, or to a table of its own.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::entities::Entity;
use super::links::{Join, Link};
use super::names::Named;
use super::properties::{Property, Role};
use super::types::{Basic, Size};
use crate::diagnostics::{Diagnostics, Result};
use crate::java::{Annotation, Type};
use crate::orm_schema::{Column, OrmSchema};

/// An attribute whose values are not in the table of its entity.
#[derive(Clone, Copy)]
pub struct Collection<'p> {
    pub owner: &'p Entity<'p>,
    pub property: &'p Property<'p>,
    /// The annotation that maps the attribute, such as `@OneToMany`.
    pub mapping: &'p Annotation,
}

impl<'p> Collection<'p> {
    pub fn element_type(self) -> Option<&'p Type> {
        let declared = &self.property.attribute.java_type;
        if matches!(self.property.role(), Role::ToOne(_)) {
            Some(declared)
        } else {
            declared.arguments.last()
        }
    }

    pub fn is_set(self) -> bool {
        self.property.attribute.java_type.name.simple().ends_with("Set")
    }

    fn is_map(self) -> bool {
        self.property.attribute.java_type.name.simple().ends_with("Map")
    }
}

impl<'p> Mapper<'p> {
    pub fn add_collections(
        &self,
        owner: &'p Entity<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) {
        for property in &owner.properties {
            let outcome = match property.role() {
                Role::Basic => continue,
                Role::Elements(mapping) => {
                    self.add_element_table(Collection { owner, property, mapping }, orm_schema, diagnostics)
                }
                Role::ToOne(mapping) | Role::ToMany(mapping) => {
                    self.add_relation(Collection { owner, property, mapping }, orm_schema, diagnostics)
                }
            };
            diagnostics.ok_or_record(outcome);
        }
    }

    fn add_relation(
        &self,
        collection: Collection<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let Collection { owner, property, mapping } = collection;
        let target = self.target(property, mapping, collection.element_type())?;
        let has_join_table = property.join_table().is_some();
        let owner_link = match (mapping.text("mappedBy"), property.role()) {
            (Some(name), _) => {
                self.check_owning_side(collection, target, name)?;
                None
            }
            (None, Role::ToOne(_)) if !has_join_table => return Ok(()),
            _ if has_join_table || mapping.is("ManyToMany") => {
                return self.add_join_table(collection, target, orm_schema, diagnostics);
            }
            // Ebean finds the other side by itself.
            _ if self.is_ebean() && self.has_reference(target, owner) => None,
            _ if self.is_ebean() || !property.join_columns().is_empty() => {
                Some(self.link_to_owner(collection)?)
            }
            _ => return self.add_join_table(collection, target, orm_schema, diagnostics),
        };
        let position = if mapping.is("OneToMany") { self.position_column(collection)? } else { None };
        for entity in self.entities.iter().filter(|other| self.stores(other, target)) {
            let Some(table) = orm_schema.table_mut(&self.table_name(entity)) else { continue };
            owner_link.iter().for_each(|link| link.constrain(table));
            // The elements may map these columns themselves.
            for column in owner_link.iter().flat_map(|link| &link.columns).chain(&position) {
                if table.column(&column.name).is_none() {
                    let is_required = column.is_required && !target.shares_table();
                    table.columns.push(Column { is_required, ..column.clone() });
                }
            }
        }
        Ok(())
    }

    /// Returns the column for the position in a list or for the key of a map, if the collection has one.
    pub fn position_column(&self, collection: Collection<'p>) -> Result<Option<Column>> {
        let attribute = &collection.property.attribute;
        let implicit_name = |suffix: &str, of_ebean: &str| match self.is_ebean() {
            true => self.word(of_ebean),
            false => self.property_stem(collection.property).joined(&self.word(suffix)),
        };
        if let explicit @ Some(_) = attribute.get("OrderColumn") {
            let named = implicit_name("ORDER", "orderColumn").or_explicit(explicit);
            return self
                .annotated_column(named, explicit, attribute.origin, || Ok("INTEGER".to_owned()))
                .map(Some);
        }
        if !collection.is_map() || attribute.has("MapKey") {
            return Ok(None);
        }
        let explicit = attribute.get("MapKeyColumn");
        let of_class = attribute.get("MapKeyClass").and_then(|annotation| annotation.classes("value").next());
        let key_type = of_class.or(attribute.java_type.arguments.first()).filter(|key| {
            let class = self.program.class_of(key);
            !class.is_some_and(|class| class.annotations.has("Entity") || class.annotations.has("Embeddable"))
        });
        let Some(java_type) = key_type else {
            let message = format!("the key of the map {} is not of a basic type", attribute.name);
            return Err(Diagnostic::at(
                attribute.origin,
                message,
                "give it one, or make an entity of its entries",
            ));
        };
        let mut converts = attribute.all("Convert").into_iter();
        let basic = Basic {
            java_type,
            origin: attribute.origin,
            size: Size::of(explicit),
            is_lob: false,
            enumerated: attribute.get("MapKeyEnumerated"),
            temporal: attribute.get("MapKeyTemporal"),
            convert: converts.find(|convert| convert.text("attributeName") == Some("key")),
        };
        let named = implicit_name("KEY", "mkey").or_explicit(explicit);
        self.annotated_column(named, explicit, attribute.origin, || self.sql_type(&basic)).map(Some)
    }

    /// Returns the link from the table of the elements back to their owner.
    fn link_to_owner(&self, Collection { owner, property, .. }: Collection<'p>) -> Result<Link> {
        let stem = match self.is_ebean() {
            true => Named::new(&owner.class.name, &owner.class.comments, |name| self.naming.column(name)),
            false => self.property_stem(property),
        };
        let mut link = self.link(&Join::of_property(owner, property, stem), 0)?;
        link.hint(&property.attribute.comments);
        if self.is_ebean() && !property.join_columns().iter().any(|column| column.is_set_to("nullable", true))
        {
            link.require();
        }
        Ok(link)
    }

    fn check_owning_side(
        &self,
        collection: Collection<'p>,
        target: &'p Entity<'p>,
        name: &str,
    ) -> Result<()> {
        let family = self
            .entities
            .iter()
            .filter(|other| self.is_subtype_of(other, target) || self.is_subtype_of(target, other));
        let is_owning = |property: &Property<'p>| match property.role() {
            Role::ToOne(relation) | Role::ToMany(relation) => relation.text("mappedBy").is_none(),
            _ => true,
        };
        if family
            .flat_map(|other| &other.properties)
            .any(|property| property.path == name && is_owning(property))
        {
            return Ok(());
        }
        let message = format!("{} has no attribute `{name}` that owns this relation", target.class.name);
        Err(Diagnostic::at(
            collection.mapping.origin,
            message,
            "name the field at the other end in `mappedBy`",
        ))
    }

    fn has_reference(&self, from: &'p Entity<'p>, to: &'p Entity<'p>) -> bool {
        self.entities.all_properties(from).iter().any(|property| {
            let referenced = property.attribute.java_type.class().and_then(|class| self.entities.get(class));
            property.attribute.has("ManyToOne")
                && referenced.is_some_and(|other| self.is_subtype_of(to, other))
        })
    }

    /// Returns whether the table of `entity` has the attributes that `target` declares.
    fn stores(&self, entity: &'p Entity<'p>, target: &'p Entity<'p>) -> bool {
        entity.class.id == target.class.id || (!target.has_one_table() && self.is_subtype_of(entity, target))
    }

    pub fn is_subtype_of(&self, entity: &'p Entity<'p>, ancestor: &Entity<'p>) -> bool {
        self.entities.hierarchy(entity).any(|other| other.class.id == ancestor.class.id)
    }
}
