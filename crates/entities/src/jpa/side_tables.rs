//! Builds the tables that belong to no entity: join tables and collection tables.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::collections::Collection;
use super::entities::Entity;
use super::links::{Join, Link};
use super::names::{Named, table_schema};
use super::properties::{Flattener, Property, Role};
use crate::diagnostics::{Diagnostics, Result};
use crate::orm_schema::{Column, IndexKind, ObjectName, OrmSchema, Table};

impl<'p> Mapper<'p> {
    pub fn add_join_table(
        &self,
        collection: Collection<'p>,
        target: &'p Entity<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let Collection { owner, property, mapping } = collection;
        let (owner_stem, target_stem) = match self.inverse_side(collection, target) {
            _ if self.is_ebean() => (self.entity_stem(owner), self.entity_stem(target)),
            Some(other) if mapping.is("ManyToMany") => {
                (self.property_stem(other), self.property_stem(property))
            }
            _ => (self.entity_stem(owner), self.property_stem(property)),
        };
        let owner_link = self.side_link(property, owner, owner_stem, ["joinColumns", "foreignKey"])?;
        let mut target_link =
            self.side_link(property, target, target_stem, ["inverseJoinColumns", "inverseForeignKey"])?;
        if mapping.is("OneToMany") || mapping.is("OneToOne") {
            target_link.index = Some(IndexKind::Unique);
        }
        let position = self.position_column(collection)?;

        let mut table = self.side_table(property, self.table_named(owner).joined(&self.table_named(target)));
        table.primary_key = match (&position, property.role()) {
            (_, Role::ToOne(_)) => owner_link.names(),
            (Some(position), _) => [owner_link.names(), vec![position.name.clone()]].concat(),
            _ if collection.is_set() || self.is_ebean() => [owner_link.names(), target_link.names()].concat(),
            // A list may hold an element twice.
            _ => Vec::new(),
        };
        for link in [owner_link, target_link] {
            link.constrain(&mut table);
            table.columns.extend(link.columns);
        }
        table.columns.extend(position);
        self.add_side_table(property, table, orm_schema, diagnostics);
        Ok(())
    }

    pub fn add_element_table(
        &self,
        collection: Collection<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let Collection { owner, property, .. } = collection;
        let start = match self.is_ebean() {
            true => self.table_named(owner),
            false => {
                Named::new(self.entity_name(owner), &owner.class.comments, |name| self.naming.table(name))
            }
        };
        let end = Named::new(&property.attribute.name, &property.attribute.comments, |name| {
            self.naming.table_word(name)
        });
        let mut table = self.side_table(property, start.joined(&end));
        let link = self.side_link(property, owner, self.entity_stem(owner), ["joinColumns", "foreignKey"])?;
        link.constrain(&mut table);
        let mut key = link.names();
        table.columns = link.columns;

        let position = self.position_column(collection)?;
        key.extend(position.iter().map(|column| column.name.clone()));
        let is_positioned = position.is_some();
        table.columns.extend(position);
        self.add_elements(collection, &mut table, diagnostics)?;

        // Only values that cannot be null can be in a key.
        let is_distinct = collection.is_set() && table.columns.iter().all(|column| column.is_required);
        if is_positioned && !self.is_ebean() {
            table.primary_key = key;
        } else if is_distinct && !self.is_ebean() {
            table.primary_key = table.columns.iter().map(|column| column.name.clone()).collect();
        }
        self.add_side_table(property, table, orm_schema, diagnostics);
        Ok(())
    }

    fn add_elements(
        &self,
        collection: Collection<'p>,
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let Collection { property, mapping, .. } = collection;
        let origin = property.attribute.origin;
        let Some(java_type) = mapping.classes("targetClass").next().or(collection.element_type()) else {
            let message = format!("{} does not say what it holds", property.path);
            return Err(Diagnostic::at(origin, message, "give its type an argument, or set `targetClass`"));
        };
        let mut element = property.clone();
        element.attribute = property.attribute.element(java_type.clone());
        element.overrides.retain(|entry| entry.within("key").is_none());
        element.overrides.iter_mut().for_each(|entry| *entry = entry.within("value").unwrap_or(*entry));

        match &Flattener::new(self.program, self.settings, diagnostics).element(element)[..] {
            [value] if value.path == property.path => {
                let implicit_name =
                    if self.is_ebean() { self.word("value") } else { self.property_stem(value) };
                let column = self.value_column(value, implicit_name)?;
                if value.column().is_some_and(|explicit| explicit.is_set_to("unique", true)) {
                    table.add_index(IndexKind::Unique, std::slice::from_ref(&column.name), origin);
                }
                table.columns.push(Column { is_required: column.is_required || self.is_ebean(), ..column });
            }
            parts => {
                let needs_table = |part: &&Property<'p>| {
                    matches!(part.role(), Role::ToMany(_) | Role::Elements(_)) || part.join_table().is_some()
                };
                if let Some(part) = parts.iter().find(needs_table) {
                    let message = format!("{} is a collection within the element of another", part.path);
                    return Err(Diagnostic::at(origin, message, "make an entity of the element"));
                }
                self.add_properties(&parts.iter().collect::<Vec<_>>(), table, diagnostics);
            }
        }
        Ok(())
    }

    /// Returns the inverse side of a relation: the attribute of `target` whose `mappedBy` names this one.
    fn inverse_side(&self, collection: Collection<'p>, target: &'p Entity<'p>) -> Option<&'p Property<'p>> {
        self.entities.all_properties(target).into_iter().find(|&property| {
            let Role::ToMany(mapping) = property.role() else { return false };
            let other = Collection { owner: target, property, mapping };
            mapping.text("mappedBy") == Some(&collection.property.path)
                && self
                    .target(property, mapping, other.element_type())
                    .is_ok_and(|entity| self.is_subtype_of(entity, collection.owner))
        })
    }

    fn side_table(&self, property: &Property<'p>, implicit_name: Named) -> Table {
        let explicit = property.join_table();
        let Named { name, former } =
            implicit_name.or_explicit_table(explicit).hinted(&property.attribute.comments);
        Table {
            former_names: former,
            comment: explicit.and_then(|annotation| annotation.text("comment")).map(str::to_owned),
            ..Table::new(ObjectName { schema: table_schema(explicit), name }, property.attribute.origin)
        }
    }

    /// Returns a link from a join or collection table to an entity. `elements` name the annotation's elements for the
    /// columns and for the foreign key.
    fn side_link(
        &self,
        property: &Property<'p>,
        to: &'p Entity<'p>,
        stem: Named,
        elements: [&str; 2],
    ) -> Result<Link> {
        if let Some(misplaced) = property.attribute.get("JoinColumn") {
            let message = "a @JoinColumn on the attribute does not apply to a table of its own";
            return Err(Diagnostic::at(
                misplaced.origin,
                message,
                "put it within @JoinTable or @CollectionTable",
            ));
        }
        let [columns, mut foreign_key] = elements.map(|element| {
            property.join_table().into_iter().flat_map(move |annotation| annotation.nested(element))
        });
        let join = Join {
            columns: columns.collect(),
            foreign_key: foreign_key.next(),
            ..Join::of_property(to, property, stem)
        };
        let mut link = self.link(&join, 0)?;
        link.require();
        Ok(link)
    }

    /// Adds a join or collection table unless it exists, because both ends of a relation may claim to own it and
    /// describe the same table.
    fn add_side_table(
        &self,
        property: &Property<'p>,
        mut table: Table,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) {
        self.add_explicit_indexes(property.join_table(), &[], &mut table, diagnostics);
        let is_same = |other: &Table| {
            let has = |column: &Column| {
                other.column(&column.name).is_some_and(|existing| existing.sql_type == column.sql_type)
            };
            let refers_alike = table.foreign_keys.iter().all(|key| {
                other
                    .foreign_keys
                    .iter()
                    .any(|existing| (&existing.columns, &existing.table) == (&key.columns, &key.table))
            });
            other.columns.len() == table.columns.len() && table.columns.iter().all(has) && refers_alike
        };
        let is_named = property.join_table().is_some_and(|annotation| annotation.text("name").is_some());
        if !(is_named && orm_schema.table_mut(&table.name).is_some_and(|other| is_same(other))) {
            orm_schema.tables.push(table);
        }
    }
}
