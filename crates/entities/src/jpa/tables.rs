//! Builds the table of each entity.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::Mapper;
use super::columns::{comment, is_read_only};
use super::entities::{Entity, Strategy};
use super::keys::maps;
use super::links::{Join, Link};
use super::properties::{Property, Role};
use super::types::{Size, varchar};
use crate::diagnostics::{Diagnostics, Result};
use crate::java::Annotation;
use crate::orm_schema::{Column, IndexKind, OrmSchema, Table};

const DISCRIMINATOR_LENGTH: i64 = 31;

impl<'p> Mapper<'p> {
    pub fn add_entity(
        &self,
        entity: &'p Entity<'p>,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) {
        if !entity.is_stored() {
            return;
        }
        if entity.shares_table() {
            if let Some(table) = orm_schema.table_mut(&self.table_name(entity)) {
                self.add_subclass(entity, table, diagnostics);
            }
            return;
        }
        let mut table = Table::new(self.table_name(entity), entity.class.origin);
        let annotations = &entity.class.annotations;
        table.former_names = self.table_named(entity).former;
        let explicit =
            annotations.get("Table").and_then(|annotation| annotation.text("comment")).map(str::to_owned);
        table.comment = explicit.or_else(|| comment(annotations.understood.iter()));
        diagnostics.ok_or_record(self.add_key(entity, &mut table));
        self.add_properties(&self.entities.stored_properties(entity), &mut table, diagnostics);
        diagnostics.ok_or_record(self.add_discriminator(entity, &mut table));
        orm_schema.tables.push(table);
    }

    /// Adds the columns that the properties have in the table itself. A read-only property may map a column that
    /// another one writes.
    pub fn add_properties(
        &self,
        properties: &[&Property<'p>],
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) {
        let is_read_only_property = |property: &&Property<'p>| {
            property.column().into_iter().chain(property.join_columns()).any(is_read_only)
        };
        let (read_only, writable): (Vec<_>, Vec<_>) =
            properties.iter().copied().partition(is_read_only_property);
        for property in writable.into_iter().chain(read_only) {
            let Some(columns) = diagnostics.ok_or_record(self.columns_of(property, properties, table)) else {
                continue;
            };
            for column in columns {
                let is_relation = !matches!(property.role(), Role::Basic);
                let may_share = is_read_only_property(&property)
                    || (is_relation && table.primary_key.contains(&column.name));
                if !may_share || table.column(&column.name).is_none() {
                    table.columns.push(column);
                }
            }
        }
    }

    /// Returns the columns of one property. It adds their foreign keys and indexes to `table`, but not the columns
    /// themselves.
    fn columns_of(
        &self,
        property: &Property<'p>,
        others: &[&Property<'p>],
        table: &mut Table,
    ) -> Result<Vec<Column>> {
        let attribute = &property.attribute;
        if attribute.has("MapsId") && !others.iter().any(|part| maps(property, part)) {
            let message = format!("@MapsId on {} finds no such part of the key", property.path);
            return Err(Diagnostic::at(
                attribute.origin,
                message,
                "name a field of the @EmbeddedId of this class",
            ));
        }
        let columns = match property.role() {
            Role::Basic if property.is_key && others.iter().any(|relation| maps(relation, property)) => {
                Vec::new()
            }
            Role::Basic => {
                let column = self.basic_column(property)?;
                if property.column().is_some_and(|explicit| explicit.is_set_to("unique", true)) {
                    table.add_index(IndexKind::Unique, std::slice::from_ref(&column.name), attribute.origin);
                }
                vec![column]
            }
            Role::ToOne(relation)
                if relation.text("mappedBy").is_some() || property.join_table().is_some() =>
            {
                Vec::new()
            }
            Role::ToOne(relation)
                if attribute.has("PrimaryKeyJoinColumn") && !property.is_key && !attribute.has("MapsId") =>
            {
                self.share_key(property, relation, table)?;
                Vec::new()
            }
            Role::ToOne(relation) => {
                let link = self.relation_link(property, relation, 0)?;
                link.constrain(table);
                link.columns
            }
            Role::ToMany(_) | Role::Elements(_) => Vec::new(),
        };
        self.add_attribute_indexes(attribute, &columns, table);
        Ok(if property.is_key { Vec::new() } else { columns })
    }

    fn add_key(&self, entity: &'p Entity<'p>, table: &mut Table) -> Result<()> {
        table.columns = self.key(entity, 0)?;
        table.primary_key = table.columns.iter().map(|column| column.name.clone()).collect();
        // Ebean allows an entity without a key.
        if table.columns.is_empty() && !self.is_ebean() {
            let class = self.entities.root(entity).class;
            let message = format!("the entity {} has no key", class.name);
            return Err(Diagnostic::at(class.origin, message, "mark a field with @Id or @EmbeddedId"));
        }
        self.parent_link(entity, 0)?.iter().for_each(|link| link.constrain(table));
        Ok(())
    }

    /// Adds the columns of a `SINGLE_TABLE` subclass. They are nullable, because its siblings' rows leave them empty. A
    /// sibling may use the same column.
    fn add_subclass(&self, entity: &'p Entity<'p>, table: &mut Table, diagnostics: &mut Diagnostics) {
        let known = table.columns.len();
        self.add_properties(&self.entities.stored_properties(entity), table, diagnostics);
        let properties = self.entities.all_properties(entity);
        let belongs_to_sibling =
            |other: &Column| properties.iter().all(|property| property.attribute.origin != other.origin);
        for column in table.columns.split_off(known) {
            let same = table.column(&column.name).filter(|other| other.sql_type == column.sql_type);
            // Siblings may also inherit the column from the same mapped superclass.
            if !same.is_some_and(|other| belongs_to_sibling(other) || other.origin == column.origin) {
                table.columns.push(Column { is_required: false, ..column });
            }
        }
    }

    /// Adds a foreign key from the primary key for a `@PrimaryKeyJoinColumn`. Only a mandatory relation can have one.
    fn share_key(&self, property: &Property<'p>, relation: &Annotation, table: &mut Table) -> Result<()> {
        let attribute = &property.attribute;
        let target = self.target(property, relation, Some(&attribute.java_type))?;
        let columns = attribute.all("PrimaryKeyJoinColumn");
        let Link { foreign_key, .. } =
            self.link(&Join { columns, ..Join::new(target, attribute.origin) }, 0)?;
        if let Some(mut key) = foreign_key.filter(|_| relation.is_set_to("optional", false)) {
            key.columns.clone_from(&table.primary_key);
            table.add_foreign_key(key);
        }
        Ok(())
    }

    fn add_discriminator(&self, entity: &'p Entity<'p>, table: &mut Table) -> Result<()> {
        let explicit = entity.annotation("DiscriminatorColumn");
        let is_needed = match entity.strategy {
            _ if entity.parent.is_some() => false,
            Strategy::SingleTable => {
                let is_announced = self.is_ebean() && entity.annotation("Inheritance").is_some();
                entity.has_subclasses || explicit.is_some() || is_announced
            }
            Strategy::Joined => explicit.is_some(),
            Strategy::TablePerClass => false,
        };
        if !is_needed {
            return Ok(());
        }
        let default_type = || {
            Ok(match explicit.and_then(|annotation| annotation.constant("discriminatorType")) {
                Some("INTEGER") => "INTEGER".to_owned(),
                Some("CHAR") => "CHAR(1)".to_owned(),
                _ => varchar(Size::of(explicit).length.or(Some(DISCRIMINATOR_LENGTH))),
            })
        };
        let named = self.word("DTYPE").or_explicit(explicit);
        let origin = explicit.map_or(table.origin, |annotation| annotation.origin);
        let column =
            Column { is_required: true, ..self.annotated_column(named, explicit, origin, default_type)? };
        // An attribute may also map the discriminator column.
        match table.columns.iter_mut().find(|existing| existing.name == column.name) {
            Some(existing) => *existing = column,
            None => table.columns.insert(table.primary_key.len(), column),
        }
        Ok(())
    }
}
